"""The engine of Migration Studio."""
