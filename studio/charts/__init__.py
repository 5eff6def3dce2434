"""Results as charts and maps."""
