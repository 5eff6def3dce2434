"""The sample: an imaginary country, with flows drawn from a known model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import RandomState
from scipy import sparse

from studio.distances import Floats, Indices
from studio.limits import MOST_ZONES
from studio.problems import InputError, Note
from studio.system import Outlines, ZoneSystem

SAMPLE_BETA = 1.6
SAMPLE_NAME = "Meridia"

# Age group: its share of the moves, how much faster than all moves its own fall with distance, and its pull to cities.
_AGES = {
    "0-14": (0.16, 0.25, -0.5),
    "15-29": (0.42, -0.2, 0.9),
    "30-44": (0.25, 0.1, 0.0),
    "45-64": (0.12, 0.2, -0.6),
    "65+": (0.05, 0.05, -1.0),
}
_MOVING_BETWEEN, _MOVING_WITHIN = 0.042, 0.055  # shares of the population
_CRS = "+proj=laea +lat_0=44 +lon_0=-36 +x_0=320000 +y_0=320000 +ellps=WGS84"  # open sea
_STARTS = (
    "Al Ar Bel Bran Cal Cor Dal Dun El Es Fal Fen Gal Glen Hal Hol Is Kel Kir Lan "
    "Lor Mar Mel Nor Or Pen Ros Sal Sel Tal Tor Ul Val Ver Wen Yar"
)
_MIDDLES = "a e i o an en er in is ol ar em"
_ENDS = "by dale den field ford haven holm ley mere mont mouth ness port stead ton vik wick wood"


def sample_country(zones: int = 300, seed: int = 0) -> ZoneSystem:
    """A simulated country with a coast, an island, cities that gain migrants and countryside that loses them.

    Its flows are Poisson counts that fall with distance to the power 1.6, and are split into age groups.

    >>> country = studio.sample_country(40)
    >>> country.title, len(country), country.groupings
    ('Meridia (simulated)', 40, ('age',))
    """
    from studio.data.geometry.contiguity import with_contiguity

    system, urban, random = settled_land(zones, seed)
    note = Note(f"{SAMPLE_NAME} is imaginary. Its flows are simulated, with a β of {SAMPLE_BETA}.", "info")
    system = replace(system, flows=_flows(system, urban, random), notes=(note,))
    return with_contiguity(replace(system, grouped_flows=_by_age(system, urban, random)))


def settled_land(zones: int, seed: int) -> tuple[ZoneSystem, Floats, RandomState]:
    """The zones before anybody moves, how urban each is, and the random numbers to go on with."""
    import shapely

    from studio.data.geometry.measuring import measure
    from studio.data.geometry.projections import WGS84, Ground
    from studio.data.sample.land import sample_map

    if not 4 <= zones <= MOST_ZONES:
        raise InputError(f"The sample can have from 4 to {MOST_ZONES:,} zones, not {zones:,}.")
    if not 0 <= seed < 2**32:
        raise InputError(f"The sample's seed must be from 0 to {2**32 - 1:,}, not {seed:,}.", "seed")
    random = RandomState(seed)  # unlike the newer generators, it gives the same numbers in every version of NumPy
    drawn = sample_map(zones, random)
    order = np.argsort(-drawn.seats[:, 1])
    ground, urban = Ground.named(_CRS), drawn.urban[order]
    outlines = Outlines(shapely.transform(drawn.polygons[order], lambda km: ground.degrees(km * 1000)), WGS84)
    area, distances = measure(outlines)
    size = np.exp(1.7 * urban + random.normal(0, 0.35, zones))
    nothing = sparse.csr_array((zones, zones))
    system = ZoneSystem(
        name=SAMPLE_NAME,
        codes=tuple(str(zone + 1) for zone in range(zones)),
        names=_names(zones, random),
        flows=nothing,
        population=np.ceil(size * 12e6 / size.sum()),
        area=area,
        distances=distances,
        neighbours=nothing,
        outlines=outlines,
        simulated=True,
    )
    return system, urban, random


def _names(count: int, random: RandomState) -> tuple[str, ...]:
    starts, middles, ends = _STARTS.split(), _MIDDLES.split(), _ENDS.split()
    names: dict[str, None] = {}
    while len(names) < count:
        syllables = random.randint(2 if count < 3000 else 3)
        stem = starts[random.randint(len(starts))] + "".join(random.choice(middles, syllables))
        end = ends[random.randint(len(ends))]
        if stem[-1] != end[0]:
            names[stem + end] = None
    return tuple(names)


def _decays(system: ZoneSystem) -> Iterator[tuple[Indices, Floats]]:
    """Blocks of origins, with the decay from each to every other zone."""
    zones = np.arange(len(system))
    for origins in np.array_split(zones, 1 + len(system) ** 2 // 1_000_000):
        yield origins, system.distance(origins[:, None], zones) ** -SAMPLE_BETA * (origins[:, None] != zones)


def _flows(system: ZoneSystem, urban: Floats, random: RandomState) -> sparse.csr_array:
    people = system.population
    # Without this, people would move many times as often where zones lie close together.
    mass = people * np.concatenate([decay @ people for _, decay in _decays(system)]) ** -0.45
    east, north = (system.distances.centres - system.distances.centres.mean(axis=0)).T
    appeal = np.exp(0.2 * urban + 0.045 * east - 0.09 * north + random.normal(0, 0.025, len(system)))
    push, pull = mass / appeal, mass * appeal
    push *= _MOVING_BETWEEN * people.sum() / sum(push[origins] @ decay @ pull for origins, decay in _decays(system))
    rows = [sparse.csr_array(random.poisson(push[origins, None] * decay * pull)) for origins, decay in _decays(system)]
    return sparse.vstack(rows) + sparse.diags_array(random.poisson(_MOVING_WITHIN * people).astype(float))


def _by_age(system: ZoneSystem, urban: Floats, random: RandomState) -> pd.DataFrame:
    """Each flow shared out among the age groups: the young go further, and to the cities."""
    flows = system.flows.tocoo()
    shares, steeper, townward = np.array(list(_AGES.values())).T[..., None]
    km, gain = system.distance(flows.row, flows.col), urban[flows.col] - urban[flows.row]
    weights = shares * (km / 30) ** -steeper * np.exp(0.6 * townward * gain)
    left, groups = flows.data.astype(int), []
    for place, age in enumerate(_AGES):
        moves = random.binomial(left, weights[place] / weights[place:].sum(axis=0))
        left = left - moves
        groups.append(pd.DataFrame({"origin": flows.row, "destination": flows.col, "flow": moves * 1.0, "age": age}))
    table = pd.concat(groups)
    return table[table["flow"] > 0].reset_index(drop=True)
