"""Each place's out-migrants and person-years by age, from the loaded flows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from studio.analyses.common.ages import AgeGroups, age_groups, rows_with_an_age
from studio.analyses.common.by_group import period_count
from studio.analyses.common.loaded import age_column
from studio.data.grouped import group_flows, group_populations
from studio.data.needs import require
from studio.distances import Floats
from studio.problems import InputError, Note
from studio.system import ZoneSystem


def age_profiles(system: ZoneSystem, interval: float, notes: list[Note]) -> tuple[AgeGroups, Floats, Floats | None]:
    """Arrays [place, age group], from the first age with migrants. Without populations by age, no person-years."""
    require(system, "flows", "A schedule by region")
    if (age := age_column(system)) is None or system.grouped_flows is None:
        raise InputError(f"Schedules need flows by age, and those of {system.caption()} have no column of ages.")
    flows = group_flows(system, age)
    known, said = rows_with_an_age(labels := pd.Series(list(flows), dtype=object), system.title)
    groups = age_groups(labels[known], system.title)
    notes += [*said, *groups.notes]
    migrants = np.zeros((len(system), len(groups)))
    for label, at in zip(labels[known], groups.positions(labels[known]), strict=True):
        migrants[:, at] += flows[label].sum(axis=1) - flows[label].diagonal()
    if not (migrants > 0).any():
        raise InputError(f"{system.title} has no moves between its {system.unit}s.")
    if first := int((migrants > 0).any(axis=0).argmax()):
        notes.append(Note(f"There are no migrants below age {groups.bounds[first]}, so the schedules start there."))
    groups = replace(groups, labels=groups.labels[first:], bounds=groups.bounds[first:])
    people = group_populations(system, pd.DataFrame({age: groups.labels}))
    if people is None:
        text = (
            "The populations are not split into the flows' age groups, so there are no rates and no moves in a "
            "lifetime. The ages are those of the migrants, and also reflect how many people a place has of each age."
        )
        notes.append(Note(text))
        return groups, migrants[:, first:], None
    return groups, migrants[:, first:], np.column_stack(people) * period_count(system) * interval
