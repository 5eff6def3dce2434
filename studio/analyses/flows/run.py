"""A choice among the flows of zones or regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from studio.aggregation.region_settings import run_on
from studio.analyses.analysis import Result
from studio.analyses.common.chosen_flows import MOST_ARROWS, ChosenFlows, FlowChoice, choose_flows, main_flows
from studio.analyses.common.zone_notes import note_on
from studio.analyses.flows.settings import FlowSettings
from studio.data.matching.codes import Matcher
from studio.data.needs import lacking, require
from studio.distances import Indices
from studio.problems import InputError, Note, counted, first_few
from studio.progress import Progress
from studio.settings import Run
from studio.system import ZoneSystem
from studio.tabular import FrameMakers

_AT_A_TIME = 5_000  # SciPy holds up every other thread while it looks flows up
_SHORT = 0.08  # of the typical distance between places


@dataclass(frozen=True, eq=False, repr=False)
class FlowResult(Result):
    """The flows that the settings choose. They are picked again when needed, so that a project need not hold them."""

    system: ZoneSystem
    settings: FlowSettings
    notes: tuple[Note, ...] = ()

    @cached_property
    def _chosen(self) -> ChosenFlows:
        settings, places = self.settings, len(self.system)
        place = _position(self.system, settings.place) if settings.place else None
        usual = 30 if places <= 30 else 50 if places <= 1000 or settings.place else 100
        most = settings.largest or (usual if settings.above is None and settings.kind != "main" else None)
        return choose_flows(self.system, FlowChoice(settings.kind, most, settings.above, settings.longer_than, place))

    def _frames(self) -> FrameMakers:
        return {
            "flows": lambda: _pairs(self.system, self._chosen.origins, self._chosen.destinations),
            "main_destinations": lambda: _main_destinations(self.system),
        }

    def _in_brief(self) -> str:
        return f"{self.system.caption()}: {self._chosen.title}"

    def made_from(self) -> ZoneSystem:
        return self.system

    def repeat(self) -> Run:
        return run_on(self.system, "flows", self.settings)


def flows(system: ZoneSystem, settings: FlowSettings | None = None, progress: Progress | None = None) -> FlowResult:
    """The largest gross or net flows, those of one place, or each place's main destination.

    >>> chosen = studio.flows(studio.sample_country(40), studio.FlowSettings(kind="net", place="Halenport", largest=3))
    >>> chosen.to_frame()["destination_name"].tolist()
    ['Halenport', 'Halenport', 'Halenport']
    """
    settings = settings or FlowSettings()
    require(system, "flows", "A map or list of flows")
    if not system.flows_between.nnz:
        raise InputError(f"Nobody moves from one {system.unit} to another, so there are no flows to show.")
    if settings.longer_than and "distance" in lacking(system):
        raise InputError("The data has no distances, so flows can't be chosen by their length.", "longer_than")
    result = FlowResult(system, settings)
    noted = replace(result, notes=_notes(chosen_in(result)))
    vars(noted)["_chosen"] = chosen_in(result)  # so that they are not picked twice
    return noted


def chosen_in(result: FlowResult) -> ChosenFlows:
    return result._chosen


def _position(system: ZoneSystem, place: str) -> int:
    for known in (system.labels, system.codes):
        if place in known:
            return known.index(place)
    named = [zone for zone, name in enumerate(system.names) if name.casefold() == place.casefold()]
    if len(named) > 1:
        others = first_few(f"“{system.labels[zone]}”" for zone in named)
        raise InputError(f"{counted(len(named), system.unit)} are called “{place}”: {others}. Choose one.", "place")
    if (position := named[0] if named else int(Matcher(system.codes, system.names).positions([place])[0])) < 0:
        like = first_few(f"“{label}”" for label in system.labels if place.casefold() in label.casefold())
        hint = f" Some have it in their names: {like}." if like else ""
        raise InputError(f"No {system.unit} has the name or the code “{place}”.{hint}", "place")
    return position


def categories(texts: Sequence[str]) -> pd.Categorical:
    """A column that is taken from these shares their strings, so a million rows are made and read in a moment."""
    return pd.Categorical(texts, pd.Index(list(dict.fromkeys(texts)), dtype=object))


def _pairs(system: ZoneSystem, origins: Indices, destinations: Indices) -> pd.DataFrame:
    codes, names, matrix = categories(system.codes), categories(system.names), system.flows_between
    there, back = np.empty((2, len(origins)))
    for start in range(0, len(origins), _AT_A_TIME):
        some = slice(start, start + _AT_A_TIME)
        there[some], back[some] = matrix[origins[some], destinations[some]], matrix[destinations[some], origins[some]]
    return pd.DataFrame(
        {
            "origin": codes[origins],
            "destination": codes[destinations],
            "origin_name": names[origins],
            "destination_name": names[destinations],
            "flow": there,
            "counterflow": back,
            "net": there - back,
            "share_of_outflow": 100 * there / system.outflow[origins],
            "distance": system.distance(origins, destinations),
        }
    )


def _main_destinations(system: ZoneSystem) -> pd.DataFrame:
    pairs = _pairs(system, *main_flows(system)[:2]).rename(columns={"origin": "zone", "origin_name": "name"})
    pairs = pairs.astype({"zone": str, "name": str})
    return pairs[["zone", "name", "destination", "destination_name", "flow", "share_of_outflow", "distance"]]


def _are_short(chosen: ChosenFlows) -> bool:
    system, shown = chosen.system, chosen.first(MOST_ARROWS)
    if chosen.choice.kind == "main" or not len(shown.sizes) or "distance" in lacking(system):
        return False
    across = np.median(system.distance(shown.origins[:1], np.arange(len(system))))
    return bool(np.median(system.distance(shown.origins, shown.destinations)) < _SHORT * across)


def _notes(chosen: ChosenFlows) -> tuple[Note, ...]:
    system, notes = chosen.system, []
    if not len(chosen.sizes):
        notes.append(Note("No flow meets these conditions."))
    if len(chosen.sizes) > MOST_ARROWS:
        text = (
            f"The map draws the {MOST_ARROWS:,} largest of these {len(chosen.sizes):,} flows. The table has them all."
        )
        notes.append(Note(text, "info"))
    if chosen.choice.kind == "main":
        tied = np.bincount(chosen.origins) > 1
        notes += note_on(system, tied, "Equal largest outflows all count as main destinations, in", level="info")
    if _are_short(chosen):
        text = "Most of these flows are too short to see on a map of the country. Longer ones, or regions, show more."
        notes.append(Note(text, "info"))
    if system.is_sample:
        notes.append(Note("The flows are a sample, so small flows, net flows and their order may be chance."))
    return tuple(notes)
