"""Functional regions at every scale: the tree of Intramax's merges, and the zonations that are cut from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from studio.aggregation.design_settings import DesignSettings
from studio.aggregation.growing import check_scale, pieces_of
from studio.aggregation.intramax import merge_order
from studio.aggregation.region_settings import making_run
from studio.data.needs import lacking, require
from studio.distances import Floats, Indices
from studio.problems import InputError, Note, counted, first_few
from studio.progress import Progress
from studio.system import Zonation, ZoneSystem
from studio.tabular import FrameMakers, Tabular

MOST_STOPS = 150

# A slider asks for one cut after another, and a project keeps only the cut.
_made: WeakKeyDictionary[ZoneSystem, dict[bool, Floats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Hierarchy(Tabular):
    """Intramax's tree of regions. Its table lists the merges.

    Each merge joins the regions whose first zones are its `pairs`, with its `scores` and the `moves` between them.

    `connected` is whether only neighbours were to merge, which holds where the data has neighbours.
    """

    system: ZoneSystem
    pairs: Indices
    scores: Floats
    moves: Floats
    connected: bool = True

    def _in_brief(self) -> str:
        return f"{self.system.caption()}: from {len(self.system):,} regions to {self.fewest:,}"

    def _frames(self) -> FrameMakers:
        return {"merges": self._merges}

    def _merges(self) -> pd.DataFrame:
        first, second = np.array(self.system.codes, object)[self.pairs.T]
        regions = np.arange(len(self.system) - 1, self.fewest - 1, -1)
        values = {"score": self.scores, "moves": self.moves, "share_inside": self.shares_inside[1:]}
        return pd.DataFrame({"regions": regions, "first": first, "second": second, **values})

    @property
    def fewest(self) -> int:
        """One region, unless islands are kept apart."""
        return len(self.system) - len(self.pairs)

    @property
    def of_neighbours(self) -> bool:
        return _keeps_to_neighbours(self.system, self.connected)

    @cached_property
    def shares_inside(self) -> Floats:
        """The per cent of all moves, with those within zones, that stay in a region: at first, and after each merge."""
        flows = self.system.flows
        return 100 * np.cumsum(np.r_[flows.diagonal().sum(), self.moves]) / flows.sum()

    def share_inside(self, regions: int) -> float:
        return float(self.shares_inside[len(self.system) - regions])

    def first_zones(self, regions: int) -> Indices:
        """For each zone, the first zone of its region."""
        owner, made = np.arange(len(self.system)), self.pairs[: len(self.system) - regions]
        owner[made[:, 1]] = made[:, 0]
        while not np.array_equal(owner, higher := owner[owner]):
            owner = higher
        return owner

    def labels(self, regions: int) -> Indices:
        return pd.factorize(self.first_zones(regions))[0].astype(np.int32)

    def zonation(self, regions: int) -> Zonation:
        """The tree cut at this number of regions, as `optimise` gives it."""
        settings = DesignSettings(regions, "intramax", connected=self.connected)
        check_scale(settings.regions, self.labels(self.fewest), "regions")
        zonation = Zonation.numbered(self.labels(settings.regions), f"{settings.regions:,} Intramax regions")
        source = making_run(self.system, "optimise", settings)
        return replace(zonation, zones=self.system.codes, notes=self._notes_at(settings.regions), source=source)

    def _notes_at(self, regions: int) -> tuple[Note, ...]:
        system, made = self.system, len(self.system) - regions
        kept = (
            f"The {regions:,} regions keep {self.moves[:made].sum() / system.migrants:.1%} of the moves between zones"
        )
        if self.shares_inside[0]:
            kept += f", and {self.share_inside(regions):.1f}% of all moves,"
        notes = [Note(f"{kept} inside them.", "info")]
        if not self.of_neighbours:
            why = "The zones have no neighbours, so any" if self.connected else "Any"
            notes.append(Note(f"{why} two could merge, and a region may be in several pieces.", "info"))
        if blind := int((self.moves[:made] == 0).sum()):
            text = f"No one moves between the places of {counted(blind, 'merge')}, so the order of their codes decided."
            notes.append(Note(text))
        labels = self.labels(regions)
        crossing = np.bincount(labels, system.inflow + system.outflow)
        if len(idle := np.flatnonzero(crossing[labels] == 0)) and self.moves[:made].any():
            text = (
                f"Zones that no one leaves or reaches merge last, and take up {len(set(labels[idle])):,} of the "
                f"{regions:,} regions: {first_few(system.names[zone] for zone in idle)}."
            )
            notes.append(Note(text, zones=tuple(system.codes[zone] for zone in idle)))
        return tuple(notes)


def intramax(system: ZoneSystem, connected: bool = True, progress: Progress | None = None) -> Hierarchy:
    """Functional regions at every scale. Only neighbours merge, unless the data has none or `connected` is false.

    >>> tree = studio.intramax(studio.sample_country(40))
    >>> tree.zonation(6)
    <Zonation 6 Intramax regions: 40 zones in 6 regions>
    >>> list(tree.to_frame())
    ['regions', 'first', 'second', 'score', 'moves', 'share_inside']
    """
    require(system, "flows", "Intramax")
    if not system.migrants:
        raise InputError("No one moves between these zones, so there are no flows to design regions by.", "objective")
    known = _made.setdefault(system, {})
    if connected not in known:
        neighbours = system.neighbours if _keeps_to_neighbours(system, connected) else None
        known[connected] = merge_order(system.flows, neighbours, progress or Progress())
    merges = known[connected]
    return Hierarchy(system, merges[:, :2].astype(np.int64), merges[:, 2].copy(), merges[:, 3].copy(), connected)


def hierarchy_of(regions: ZoneSystem) -> Hierarchy | None:
    """The tree that these regions were cut from, if they were, and still have the flows that made it."""
    zones, zonation = regions.merged_from or (regions, None)
    design = zonation and DesignSettings.of(zonation)
    if not (zonation and design and design.objective == "intramax" and zones.migrants):
        return None
    tree = intramax(zones, design.connected)
    return (
        tree if zonation.scale >= tree.fewest and np.array_equal(tree.labels(zonation.scale), zonation.labels) else None
    )


def possible_scales(system: ZoneSystem, connected: bool) -> range:
    """The numbers of regions that a tree of these zones can be cut into, known without making it."""
    pieces = int(pieces_of(system.neighbours).max()) + 1 if _keeps_to_neighbours(system, connected) else 1
    return range(max(2, pieces), len(system) + 1)


def slider_stops(possible: range, scale: int) -> list[int]:
    """Some of the scales, with this one among them: every one where regions are few, and then in even ratios."""
    spread = np.geomspace(possible[0], possible[-1], MOST_STOPS).round().astype(int).tolist()
    return sorted({*(possible if len(possible) <= MOST_STOPS else spread), scale})


def _keeps_to_neighbours(system: ZoneSystem, connected: bool) -> bool:
    return connected and "neighbours" not in lacking(system)
