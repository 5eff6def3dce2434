"""Each analysis's part of a report."""
