"""A user's work, and the .mstudio file that keeps it."""
