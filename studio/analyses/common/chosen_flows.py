"""The flows that are worth an arrow: the largest, the longest, those of one place, or each place's main one."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from studio.charts.axes import shortened
from studio.charts.flows import flow_map
from studio.charts.maps import Key, Map
from studio.distances import Floats, Indices
from studio.problems import counted
from studio.system import ZoneSystem
from studio.wording import capitalised, compact, number

MOST_ARROWS = 5_000  # more would be a blot, and slow to draw
_TINTS = ("#eedd88", "#ffc4d0", "#a8dcc8", "#d3c5ea", "#f7c0a4")
_ROUNDING = 1e-12  # weighted flows that differ by a smaller share of their size balance


@dataclass(frozen=True, eq=False)
class FlowChoice:
    """`kind` is "gross", "net" or "main". `place` is a position. Flows must be more than `above` and `longer_than`."""

    kind: str = "gross"
    most: int | None = None
    above: float | None = None
    longer_than: float | None = None
    place: int | None = None


@dataclass(frozen=True, eq=False)
class ChosenFlows:
    """From the largest down. `among` counts all that meet the conditions, and `total` sums all of their kind."""

    system: ZoneSystem
    choice: FlowChoice
    origins: Indices
    destinations: Indices
    sizes: Floats
    among: int
    total: float

    def first(self, count: int) -> "ChosenFlows":
        return replace(self, **{name: getattr(self, name)[:count] for name in ("origins", "destinations", "sizes")})

    @property
    def title(self) -> str:
        choice, count = self.choice, len(self.sizes)
        limits = [f"of more than {compact(choice.above)} migrants"] if choice.above else []
        limits += [f"longer than {compact(choice.longer_than)} km"] if choice.longer_than else []
        where = "" if choice.place is None else f"into and out of {self.system.labels[choice.place]}"
        if choice.kind == "main" and count == self.among and not (limits or where):
            return f"Each {self.system.unit}'s main destination"
        flows = ("net flow" if choice.kind == "net" else "flow") + ("" if count == 1 else "s")
        number = "no" if not count else "the" if count == 1 else f"the {count:,}"
        words = [number, "largest" if count < self.among else "", flows]
        words += ["to a main destination" if choice.kind == "main" else "", " and ".join(limits)]
        return capitalised(" ".join(filter(None, words)) + (f"{',' if limits else ''} {where}" if where else ""))


def net_flows(system: ZoneSystem) -> sparse.csr_array:
    """From the place that loses by an exchange to the one that gains."""
    gross = system.flows_between
    net = sparse.csr_array(gross - gross.T)
    return sparse.csr_array(net.multiply(net > _ROUNDING * gross))


def main_flows(system: ZoneSystem) -> tuple[Indices, Indices, Floats]:
    """The largest outflow of each place that has any. Equal largest ones all count."""
    flows = system.flows_between.tocoo()
    main = flows.data == system.flows_between.max(axis=1).toarray().ravel()[flows.row]
    return flows.row[main], flows.col[main], flows.data[main]


def choose_flows(system: ZoneSystem, choice: FlowChoice) -> ChosenFlows:
    if choice.kind == "main":
        origins, destinations, sizes = main_flows(system)
    else:
        flows = (net_flows(system) if choice.kind == "net" else system.flows_between).tocoo()
        origins, destinations, sizes = flows.row, flows.col, flows.data
    own = sizes > 0 if choice.place is None else (origins == choice.place) | (destinations == choice.place)
    kept = np.flatnonzero(own & (sizes > (choice.above or 0)))
    if choice.longer_than:
        kept = kept[system.distance(origins[kept], destinations[kept]) > choice.longer_than]
    among = len(kept)
    if choice.most and among > choice.most:  # which spares sorting them all
        kept = kept[sizes[kept] >= np.partition(sizes[kept], -choice.most)[-choice.most]]
    kept = kept[np.lexsort((destinations[kept], origins[kept], -sizes[kept]))[: choice.most]]
    return ChosenFlows(system, choice, origins[kept], destinations[kept], sizes[kept], among, float(sizes[own].sum()))


def chosen_map(chosen: ChosenFlows) -> Map:
    """One place's inflows and outflows have a colour each."""
    drawn, system, place = chosen.first(MOST_ARROWS), chosen.system, chosen.choice.place
    is_net, ends = chosen.choice.kind == "net", (system, drawn.origins, drawn.destinations)
    unit = "net migrants" if is_net else "migrants"
    if place is None:
        shown = flow_map(*ends, drawn.sizes, drawn.title, unit=unit)
        return _with_catchments(shown, drawn) if chosen.choice.kind == "main" else shown
    name, flows = system.labels[place], system.flows_between
    signs = (f"Gain of {name}", f"Loss of {name}") if is_net else (f"Into {name}", f"Out of {name}")
    shown = flow_map(*ends, np.where(drawn.origins == place, -drawn.sizes, drawn.sizes), drawn.title, signs, unit)

    def describe(zone: int) -> str:
        if zone == place or shown.fills[zone] != "land":
            return shown.describe(zone)
        return f"To {name}: {counted(flows[zone, place], 'migrant')}\nFrom {name}: {number(flows[place, zone])}"

    return replace(shown, describe=describe)


def largest_flow_map(system: ZoneSystem, most: int, zone: int | None = None, long: bool = False) -> Map:
    """The largest flows: of all zones, or into and out of one.

    Among many zones those are all too short to see, so `long` keeps the ones of over twice the mean distance.
    """
    flows, shortest = system.flows_between.tocoo(), None
    if long and flows.nnz and np.isfinite(lengths := system.distance(flows.row, flows.col)).all():
        shortest = float(f"{2 * np.average(lengths, weights=flows.data):.1g}")
    return chosen_map(choose_flows(system, FlowChoice(most=most, longer_than=shortest, place=zone)))


def _with_catchments(shown: Map, main: ChosenFlows) -> Map:
    """The places that share one of the commonest main destinations share a tint, unless they have a second one."""
    system, fills, keys = main.system, list(shown.fills), []
    alone = np.bincount(main_flows(system)[0], minlength=len(system))[main.origins] == 1
    counts = np.bincount(main.destinations[alone], minlength=len(system))
    for tint, zone in zip(_TINTS, np.argsort(-counts, kind="stable"), strict=False):
        if counts[zone] > 1:
            keys.append(Key(f"To {shortened(system.labels[zone], 24)}", tint))
            for origin in main.origins[alone & (main.destinations == zone)]:
                fills[origin] = tint

    def describe(zone: int) -> str:
        own = np.flatnonzero(main.origins == zone)
        lines = (f"To {system.labels[main.destinations[at]]}: {counted(main.sizes[at], 'migrant')}" for at in own)
        return "\n".join([*lines, shown.describe(zone)])

    return replace(shown, fills=fills, legend=(*keys, *shown.legend), describe=describe)
