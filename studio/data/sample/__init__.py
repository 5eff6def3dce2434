"""The simulated country."""

# The words that stand for it wherever data is named: as it is, and over twenty years.
PLAIN, OVER_YEARS = SAMPLES = ("sample", "sample-years")
