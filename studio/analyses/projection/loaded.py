"""The loaded flows as the moves of a projection."""

from studio.analyses.common.ages import AgeGroups, age_groups, rows_with_an_age
from studio.analyses.common.loaded import age_column
from studio.analyses.common.loaded import loaded_moves as loaded_tables
from studio.analyses.projection.widths import evened
from studio.problems import InputError
from studio.system import ZoneSystem

__all__ = ["loaded_tables", "suits"]


def suits(system: ZoneSystem) -> bool:
    """Whether the flows have age groups that can be of one width. They may lack the youngest."""
    if system.grouped_flows is None or (age := age_column(system)) is None:
        return False
    labels = system.grouped_flows[age].drop_duplicates().astype(object)
    try:
        ages = age_groups(labels[rows_with_an_age(labels)[0]])
        evened(AgeGroups(("", *ages.labels), (0, *ages.bounds)) if ages.bounds[0] else ages, system.title)
    except InputError:
        return False
    return True
