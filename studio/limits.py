"""The sizes beyond which the program refuses, or changes its method."""

MOST_ZONES = 50_000
MOST_MODEL_REGIONS = 10_000
MOST_ZONATIONS = 1_000_000
MOST_FILE_BYTES = 2 * 1024**3

# Above this, nothing of size zones × zones is held, except in a model fit.
MOST_DENSE_ZONES = 5_000

OLDEST = 130  # years of age
MOST_COMPONENT_FLOWS = 30_000_000  # regions × regions × ages × periods
