"""Spatial interaction models and gravity regression."""
