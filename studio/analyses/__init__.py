"""The analyses, each in a folder of its own."""

import importlib

from studio.analyses.analysis import Analysis

# The one list, in the order of the report, the tabs' pages and --help.
_FOLDERS = (
    "sweep",
    "robust",
    "clusters",
    "trend",
    "change",
    "scatter",
    "flows",
    "composition",
    "regions",
    "model",
    "model_trend",
    "gravity",
    "estimate",
    "comparison",
    "acmi",
    "components",
    "schedule",
    "regional_schedules",
    "life_table",
    "birthplace",
    "histories",
    "movers",
    "projection",
)

ANALYSES: dict[str, Analysis] = {key: importlib.import_module(f"{__name__}.{key}").ANALYSIS for key in _FOLDERS}


def analysis_of(result: object) -> Analysis | None:
    """The analysis that gives results of this type. A zone system is a result only if it is a set of regions."""
    if not getattr(result, "merged_from", True):
        return None
    place = f"{type(result).__module__}.{type(result).__qualname__}"
    return next((each for each in ANALYSES.values() if next(iter(each.record_places.values())) == place), None)
