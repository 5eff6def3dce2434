"""Whether the loaded flows are believable: by themselves, and beside the populations."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from studio.data.grouped import group_levels, period_groupings
from studio.data.matching.locating import described
from studio.data.matching.zone_totals import balance_notes
from studio.data.receipt import accounted
from studio.data.settings import DataSettings
from studio.distances import Floats
from studio.problems import InputError, Note, Remedy, counted
from studio.system import ZoneSystem

IGNORE_DIAGONAL = Remedy("Ignore the diagonal", "ignore_diagonal", True)
_FEW = 0.25  # of the zones


def with_sense_checked(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    if not system.migrants:
        raise _nobody_moves(system, settings)
    notes = list(balance_notes(system) if system.totals else _shares(system))
    if settings.ignore_diagonal:
        system = _without_diagonal(system)
    years = math.prod(len(group_levels(system, name)) for name in period_groupings(system))
    return system.with_notes([*notes, *_diagonal(system, years), *_beside_populations(system, years)])


def _nobody_moves(system: ZoneSystem, settings: DataSettings) -> InputError:
    if system.totals:
        return InputError("Nobody moves from one zone to another: every inflow is zero.", "totals")
    source, within = system.receipt.file if system.receipt else system.name, system.flows.sum()
    found = f"All {counted(within, 'person', 'people')} in {source} stay in their own zones" if within else ""
    hint = "the two ends may have been read from columns about one place" if within else "its counts may be elsewhere"
    return InputError(
        f"Nobody moves from one zone to another. {found or f'Every flow in {source} is zero'}: {hint}.",
        "flows" if settings.flows else "path",
        [Remedy("Point out the layout", "block")] if settings.flows else [],
    )


def _without_diagonal(system: ZoneSystem) -> ZoneSystem:
    within = system.flows.diagonal().sum()
    notes = [Note(f"The diagonal was left out: {counted(within, 'move')} within zones.", "info")] if within else []
    moves = system.flows_through(
        lambda cells: cells - sparse.diags_array(cells.diagonal()),
        lambda rows: rows[rows["origin"] != rows["destination"]].reset_index(drop=True),
    )
    after = replace(system, **moves)
    return accounted(system, after, "diagonal").with_notes(notes)


def _diagonal(system: ZoneSystem, years: int) -> Iterator[Note]:
    within, active = system.flows.diagonal(), (system.inflow > 0) & (system.outflow > 0)
    if within.sum() > years * system.population.sum() / 2:
        text = (
            f"The flows from zones to themselves add up to {counted(within.sum(), 'person', 'people')}, more than half "
            "of the population. They are probably people who stayed, and not moves within a zone."
        )
        yield Note(text, remedies=(IGNORE_DIAGONAL,))
    elif 0 < np.count_nonzero(within) < _FEW * active.sum():
        text = (
            f"Moves within a zone are given for only {described(system, within > 0)} of {active.sum():,}, so whatever "
            "counts them, such as the distances moved with moves within zones, means little."
        )
        yield Note(text, remedies=(IGNORE_DIAGONAL,))


def _beside_populations(system: ZoneSystem, years: int) -> Iterator[Note]:
    """Over several `years`, more people may leave a zone than it ever has."""
    people, emptied = system.population.sum(), system.outflow > years * system.population
    if system.migrants > years * people:
        yield Note(
            f"There are more migrants than people ({counted(people, 'person', 'people')}). Check the units of both."
        )
    elif emptied.any():
        first = int(np.argmax(np.where(emptied, system.outflow - system.population, 0)))
        text = (
            f"More people leave than live in {described(system, emptied)}: {system.labels[first]} has "
            f"{counted(system.outflow[first], 'leaver')} and a population of {system.population[first]:,.0f}. "
            "Check that no population is missing, or in another unit."
        )
        yield Note(text, zones=tuple(np.array(system.codes, dtype=object)[emptied]))


def _shares(system: ZoneSystem) -> Iterator[Note]:
    for end, axis in (("from", 1), ("to", 0)):
        sums = system.flows.sum(axis=axis)
        for whole, name in ((100, "per cent"), (1, "shares")):
            if (sums > 0).sum() > 2 and (np.abs(sums[sums > 0] / whole - 1) <= 0.03).mean() >= 0.8:
                yield Note(
                    f"The flows {end} each zone add up to {whole}, so they are probably {name} and not people. "
                    "Every result then gives each zone the same weight. Use the table of counts, if there is one."
                )
                return


def lost_thousands(values: Floats, source: str) -> list[Note]:
    """A spreadsheet that takes the point in 1.350 for a decimal one saves 1.35, beside whole numbers below 1,000."""
    if not len(values) or values.max() >= 1000:
        return []
    values = values[:: max(1, len(values) // 100_000)]
    whole, broken = values[(values % 1 == 0) & (values > 0)], values[values % 1 != 0]
    if not len(whole) or not len(broken) or broken.min() < 1 or not np.allclose(broken, broken.round(3), 0, 1e-9):
        return []
    if (broken * 4 % 1 == 0).all() or (len(whole) < len(broken) / 3 and np.median(whole) < 5 * np.median(broken)):
        return []
    return [
        Note(
            f"{source} has counts such as {broken[0]:g} among whole numbers below 1,000. A spreadsheet may have taken "
            f"the mark of the thousands in {broken[0] * 1000:,.0f} for a decimal one. If so, use the file as published."
        )
    ]
