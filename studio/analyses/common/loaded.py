"""A zone system's flows as the tables that the demographic analyses take."""

from dataclasses import replace

import pandas as pd

from studio.analyses.common.zone_variables import moves_table
from studio.data.groups import Input, Inputs, named_input
from studio.data.tables.names import AGE, is_named
from studio.problems import InputError, counted
from studio.system import ZoneSystem


def loaded_flows(system: ZoneSystem) -> Input:
    """Origin, destination and flow between the zones or regions, with whatever columns split the flows."""
    return replace(named_input(moves_between(system), table_name(system)), system=system)


def age_column(system: ZoneSystem) -> str | None:
    return next((column for column in system.groupings if is_named(column, AGE)), None)


def table_name(system: ZoneSystem) -> str:
    """With the group that was chosen. Nothing is added up yet: the other groupings are its columns."""
    return " · ".join(
        filter(None, [f"{system.title}, {counted(len(system), system.unit)}", system.group_words(system.groupings)])
    )


def moves_between(system: ZoneSystem) -> pd.DataFrame:
    moves = moves_table(system)
    moves = moves[moves["origin"] != moves["destination"]].reset_index(drop=True)
    if moves.empty:
        raise InputError(f"{system.title} has no moves between its {system.unit}s.")
    return moves


def has_ages(system: ZoneSystem) -> bool:
    return age_column(system) is not None


def loaded_moves(system: ZoneSystem) -> Inputs:
    """Places are written as "Seoul (11)", so that the population table may have either names or codes."""
    places = zip(system.names, system.codes, strict=True)
    labels = tuple(f"{name} ({code})" if name not in ("", code) and code.isalnum() else name for name, code in places)
    return {"moves": replace(loaded_flows(replace(system, names=labels)), system=system)}
