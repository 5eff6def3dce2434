"""The Aggregation tab: random, designed and the user's own regions."""
