"""Those who stayed, in each group and zone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from studio.analyses.common.by_group import period_count
from studio.data.grouped import group_populations
from studio.data.tables.cells import loose
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem
from studio.wording import number

# A table of stayers and migrants holds nearly everyone; one of moves within and between zones holds far fewer.
_FEWEST_COVERED = 0.5
_ROUNDING = 1e-9

Flows = Mapping[str, sparse.csr_array]


def find_stayers(system: ZoneSystem, by: str, flows: Flows, source: str | None) -> tuple[str, Floats, list[Note]]:
    """Their source, and their numbers as groups × zones."""
    share = system.flows.diagonal().sum() / system.flows.sum()
    people = group_populations(system, pd.DataFrame({by: list(flows)}))
    if source == "diagonal" or (source is None and share > 0.5):
        if not share:
            raise InputError("The flows have nothing on the diagonal, so it can't be those who stayed.", "stayers")
        stayers = np.array([own.diagonal() for own in flows.values()])
        return "diagonal", stayers, _diagonal_notes(system, by, people is not None)
    why = f"The diagonal is only {number(100 * share, 3)}% of the table's sum" if share else "The diagonal is empty"
    why = "" if source else f"{why}, so it does not hold those who stayed. "
    if people is None:
        raise InputError(
            f"{why}They are to come from each group's population, and there is none for every value of {by} "
            f"({first_few(flows)}). Add a table of the populations at the end of the period, with a column “{by}”.",
            None,
            [Remedy("Add a table of populations", "population")],
        )
    text = (
        f"{why}The stayers are each group's population less its inflow. That is right if the populations are those "
        "at the end of the period, and nobody is counted as moving twice."
    )
    notes = [Note(text, "info"), *_left_out_notes(system, by, flows)]
    return "population", _less_inflow(system, by, flows, period_count(system) * np.array(people)), notes


def _less_inflow(system: ZoneSystem, by: str, flows: Flows, people: Floats) -> Floats:
    inflows = np.array([own.sum(axis=0) - own.diagonal() for own in flows.values()])
    if len(short := np.argwhere(inflows > people * (1 + _ROUNDING))):
        group, zone = short[0]
        others = f" So it is in {counted(len(short) - 1, 'more case')}." if len(short) > 1 else ""
        raise InputError(
            f"{system.labels[zone]} has {number(inflows[group, zone])} arrivals where {by} is {list(flows)[group]}, "
            f"but only {number(people[group, zone])} such people.{others} The populations must be those at the end "
            "of the period that the flows cover, and in the same unit."
        )
    return np.maximum(people - inflows, 0)


def is_diagonal_too_small(system: ZoneSystem) -> bool:
    """Whether the table holds so few of the people that its diagonal is rather the moves within zones."""
    return _covered(system) < _FEWEST_COVERED


def _covered(system: ZoneSystem) -> float:
    return float(system.flows.sum() / period_count(system) / (np.nansum(system.population) or np.nan))


def _diagonal_notes(system: ZoneSystem, by: str, has_people: bool) -> list[Note]:
    if not is_diagonal_too_small(system):
        return []
    text = (
        f"The diagonal was taken for those who stayed, but the table holds only {number(100 * _covered(system), 2)}% "
        f"of the population. If the diagonal is moves within each {system.unit}, the impacts are far too large: the "
        f"stayers should then come from populations by {by}."
    )
    return [Note(text, remedies=(Remedy("Use the populations", "stayers", "population"),) if has_people else ())]


def _left_out_notes(system: ZoneSystem, by: str, flows: Flows) -> list[Note]:
    assert system.grouped_population is not None
    levels, known = system.grouped_population.rename(columns=loose)[loose(by)].unique(), set(map(loose, flows))
    others = first_few(level for level in levels if loose(level) not in known)
    return [Note(f"No flow has {by} = {others}, so those people are not counted among everyone.")] if others else []
