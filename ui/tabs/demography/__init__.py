"""The Demography tab: analyses of age, time, birthplace and who moves."""
