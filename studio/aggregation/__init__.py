"""Growing and designing zonations, and merging zones into their regions."""
