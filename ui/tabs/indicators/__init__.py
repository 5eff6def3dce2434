"""The Indicators tab: global and local, by scale and on the map."""
