"""A zone system's flows as the tables that the demographic analyses take."""

from dataclasses import replace

import numpy as np
import pandas as pd

from studio.data.groups import Input, named_input
from studio.data.tables.names import AGE, is_named
from studio.demography.ages import age_groups, rows_with_an_age
from studio.demography.components_flows import region_key
from studio.problems import InputError, Note, counted
from studio.system import ZoneSystem


def age_column(system: ZoneSystem) -> str | None:
    return next((column for column in system.groupings if is_named(column, AGE)), None)


def has_ages(system: ZoneSystem) -> bool:
    return age_column(system) is not None


def loaded_flows(system: ZoneSystem) -> Input:
    """Origin, destination and flow between the zones or regions, with whatever columns split the flows."""
    return named_input(_moves(system), _name(system))


def loaded_age_profile(system: ZoneSystem) -> Input:
    """Age and rate, where the rate is the share of migrants in each year of age: zones have no population by age."""
    moves, age = _moves(system), age_column(system)
    if age is None:
        raise InputError(f"The flows of {system.title} are not split by age.")
    known, notes = rows_with_an_age(moves[age], system.title)
    moves = moves[known]
    groups = age_groups(moves[age], system.title)
    further = [column for column in system.groupings if column != age]
    ages = pd.Categorical.from_codes(groups.positions(moves[age]), groups.labels)
    table = moves.assign(**{age: ages}).groupby([*further, age], observed=False)["flow"].sum().reset_index()
    totals = table.groupby(further)["flow"].transform("sum") if further else table["flow"].sum()
    table["rate"] = table.pop("flow") / totals / groups.widths[table[age].cat.codes]
    given = named_input(table, f"{_name(system)}: migrants' ages")
    note = Note(
        "The loaded data has no population by age, so the schedule is of the migrants' age composition, not of rates. "
        "Its shape also reflects how many people there are of each age, and its level is one."
    )
    return Input(replace(given.table, notes=(note, *notes)))


def _name(system: ZoneSystem) -> str:
    return f"{system.title}, {counted(len(system), system.unit)}"


def _moves(system: ZoneSystem) -> pd.DataFrame:
    flows = system.flows.tocoo()
    moves = system.grouped_flows
    if moves is None:
        moves = pd.DataFrame({"origin": flows.row, "destination": flows.col, "flow": flows.data})
    distinct = len(set(map(region_key, filter(None, system.names)))) == len(system)
    labels = np.array(system.names if distinct else system.codes, dtype=object)
    moves = moves[moves["origin"] != moves["destination"]]
    if moves.empty:
        raise InputError(f"{system.title} has no moves between its {system.unit}s.")
    return moves.assign(origin=labels[moves["origin"]], destination=labels[moves["destination"]]).reset_index(drop=True)
