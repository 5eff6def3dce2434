"""Comparison between countries."""
