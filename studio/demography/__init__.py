"""Migration by age, time and birthplace, and who moves."""
