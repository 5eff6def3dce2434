"""The regions' populations, which turn their net migration into rates."""

import numpy as np

from studio.analyses.common.counts import first_cells, has_column, read_counts, summed
from studio.analyses.components.flows import FlowCube
from studio.data.tables.table import Table
from studio.distances import Floats
from studio.problems import Note, first_few


def read_populations(table: Table, cube: FlowCube) -> tuple[Floats, list[Note]]:
    """By period and region; NaN where the table has none. One without periods serves for them all."""
    dated = has_column(table, "year")
    counts = read_counts(table, ["region", "year"] if dated else ["region"], ["population"])
    periods = counts.positions("year", cube.periods) if dated else np.zeros(len(counts.table), np.int64)
    shape = len(cube.periods) if dated else 1, len(cube.regions)
    people = summed(counts.values["population"], [periods, counts.positions("region", cube.regions)], shape)
    people, notes = np.repeat(people, 1 if dated else len(cube.periods), axis=0), list(counts.notes)
    if not people.any():
        wanted = f"{first_few(cube.regions)}; {first_few(cube.periods)}"
        raise counts.error(f"{table.name} has no population for the flows' regions and periods: {wanted}.")
    if not people.all():
        cells = first_cells(people == 0, "{1} in {0}", cube.periods, cube.regions)
        notes.append(Note(f"{table.name} has no population for {cells}. Those rates of net migration are blank."))
    if not dated and len(cube.periods) > 1:
        notes.append(Note(f"{table.name} has no periods, so its populations stand for every period.", "info"))
    return np.where(people > 0, people, np.nan), notes
