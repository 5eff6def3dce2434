"""A report that the user puts together herself, from her own words and single figures and tables."""
