"""The loaded flows as the moves of a life table."""

from studio.analyses.common.loaded import has_ages as suits
from studio.analyses.common.loaded import loaded_moves as loaded_tables

__all__ = ["loaded_tables", "suits"]
