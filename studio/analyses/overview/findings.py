"""What a report says of any set of zones or regions: the sections on the data and on regions share it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from studio.analyses.overview.density import density_finding
from studio.analyses.overview.views import views
from studio.data.estimated import estimate_notes
from studio.display import Listing
from studio.indicators.chance import ERRORS_IN_INTERVAL, is_mostly_chance, net_variances, within_chance
from studio.indicators.global_values import global_indicators
from studio.indicators.local import local_indicators
from studio.problems import counted
from studio.reports.blocks import Block
from studio.system import ZoneSystem
from studio.wording import number

DEFINITIONS = (
    "M[i,j] is the flow from zone i to zone j, and d[i,j] its distance. A zone's outflow O, its inflow D and the total "
    "M leave out moves within zones, which stand on the diagonal. P is the population at risk, and the cells are the "
    "N = n(n − 1) flows between n zones, empty ones included. Rates are per 100 people, over the period that the flows "
    "cover. A value that is not defined is left out.",
    "The indicators are those of Bell et al. (2002) and of the IMAGE Studio (Stillwell et al. 2014), with the Gini "
    "index of Plane and Mulligan (1997) and the aggregate coefficient of variation of Rogers and Raymer (1998). The "
    "table of global indicators defines each. A zone's net migration is D − O, its turnover D + O, and its "
    "effectiveness 100 (D − O) / (D + O).",
)
_VARIANCES = {
    "weight": "K (W − 1) (D + O), for a weight W and a party size K",
    "margins": "the sum of the squared standard errors of its flows in and out",
    "answers": "K Σ w (w − 1) over the weights of those who moved in or out, for a party size K",
}


def indicator_parts(system: ZoneSystem) -> tuple[tuple[str, ...], tuple[Block, ...], tuple[Listing, ...]]:
    """The findings, the blocks and the supplement."""
    local = local_indicators(system)
    own = views(system, local)
    blocks: list[Block] = own.blocks("local", "density")
    overall = own["global"].block()
    blocks.append(replace(overall, frame=overall.frame.dropna(subset="value").drop(columns="needs", errors="ignore")))
    if "needs" in overall.frame:
        blocks.append(_left_out(overall.frame))
    blocks += own.blocks("flows", "largest_flows", "main_indicators")
    return _findings(system), tuple(blocks), (own["indicators"].block(),)


def _left_out(overall: pd.DataFrame) -> str:
    wanting = overall[overall["needs"] != ""].groupby("needs", sort=False)["indicator"]
    return " ".join(f"Left out for want of {needs.lower()}: {'; '.join(names)}." for needs, names in wanting)


def sample_method(system: ZoneSystem) -> str:
    """Empty for a full count."""
    if not system.sampling or not system.is_sample:
        return ""
    return (
        f"The flows come from {system.sampling.words}. The variance v of a {system.unit}'s net migration is "
        f"{_VARIANCES[system.sampling.source]}; it takes the flows as independent, and covers no other error, such as "
        "people who were missed. Noise never cancels in Σ abs(D − O), so it inflates effectiveness. The correction for "
        "that is Migration Studio's own, and not a published method."
    )


def _findings(system: ZoneSystem) -> tuple[str, ...]:
    values = global_indicators(system).dropna().to_dict()
    sentences = (
        " ".join([_intensity(system, values), *(note.text for note in estimate_notes(system))]),
        _impact(system, values),
        _lengths(system, values),
        _gains(system),
        density_finding(system),
    )
    return tuple(filter(None, sentences))


def _intensity(system: ZoneSystem, values: dict[str, float]) -> str:
    places = counted(len(system), system.unit) + (" of this simulated country" if system.simulated else "")
    which = f" ({system.group_words()})" if system.group_words() else ""
    if "migrants" not in values:
        return f"The zones' totals give the net migration of the {places}{which}, but not the moves between them."
    migrants = f"{'An estimated ' if system.is_sample or system.estimated else ''}{counted(system.migrants, 'migrant')}"
    moved = f"{migrants} {'arrived in' if system.totals else 'moved between'} the {places}{which}"
    if "cmi" not in values:
        return f"{moved}."
    return (
        f"{moved}: {number(values['cmi'], 3)} per 100 in a population of {values['population']:,.0f}, over the period "
        f"that the data covers. Moves within a {system.unit} don't count, so smaller {system.unit}s would give more."
    )


def _impact(system: ZoneSystem, values: dict[str, float]) -> str:
    known, unit = {name: number(value, 3) for name, value in values.items()}, system.unit
    if "mei" not in known:
        shifted = f"The {unit}s that gained took a net {number(values['net_migration'])} people from those that lost"
        share = f", which is {known['anmr']}% of the population" if "anmr" in known else ""
        noise = " As the totals come from a sample, chance inflates that." if system.is_sample else ""
        return f"{shifted}{share}.{noise}" if values["net_migration"] else ""
    shift = f"Every 100 moves between {unit}s brought a net shift of {known['mei']} people from losing to gaining ones"
    shift += f"; in all, that is {known['anmr']}% of the population." if "anmr" in known else "."
    if not system.is_sample:
        return shift
    chance = f"chance alone would give {known['mei_chance']} in a sample like this"
    if not values["mei_corrected"]:
        return f"{shift} But {chance}, so these flows don't show that there was any shift."
    rate = f", or {known['anmr_corrected']}% of the population" if "anmr_corrected" in known else ""
    about = "very roughly" if is_mostly_chance(values) else "about"
    return f"{shift} But {chance}. Corrected for that, the shift is {about} {known['mei_corrected']} people{rate}."


def _lengths(system: ZoneSystem, values: dict[str, float]) -> str:
    if "distance_mean_between" not in values:
        return ""
    mean, median = (number(values[f"distance_{average}_between"], 3) for average in ("mean", "median"))
    unit = system.unit
    lengths = f"the mean move between {unit}s was {mean} km long, and half were of {median} km or less"
    if system.distances.table is not None:
        return f"With one distance for each pair of {unit}s, {lengths}. Both depend on how large the {unit}s are."
    return (
        f"From centre to centre, {lengths}. Both depend on how large the {unit}s are, and take a short move across a "
        "border for a long one."
    )


def _gains(system: ZoneSystem) -> str:
    net, errors = system.net, np.sqrt(net_variances(system))
    if not net.any():
        return ""
    gained = f"Of the {counted(len(system), system.unit)}, {(net > 0).sum():,} gained people by migration"
    has_errors = bool(np.nansum(errors))
    if has_errors:
        gains, losses = (((sign * net > 0) & ~within_chance(system)).sum() for sign in (1, -1))
        gained += (
            f" in this sample. Beyond their 95% intervals are {counted(gains, 'gain')} and "
            f"{counted(losses, 'loss', 'losses')}; chance alone puts 1 {system.unit} in 20 there"
        )
    extremes = []
    for kind, sizes in (("gain", net), ("loss", -net)):
        if sizes.max() > 0:
            place, ties = int(sizes.argmax()), int((sizes == sizes.max()).sum()) - 1
            margin = f" ± {ERRORS_IN_INTERVAL * errors[place]:,.0f}" if has_errors else ""
            others = f" and {counted(ties, f'other {system.unit}')}" if ties else ""
            extremes.append(
                f"largest net {kind} was {number(sizes[place])}{margin}, in {_placed(system, place)}{others}"
            )
    return f"{gained}. The {', and the '.join(extremes)}."


def _placed(system: ZoneSystem, place: int) -> str:
    """A name. A region that has only a number is known by its most populous zone."""
    name = system.labels[place]
    if not system.merged_from or not system.codes[place].isdigit() or not name.endswith(system.codes[place]):
        return name
    zones, zonation = system.merged_from
    sizes = np.where(zonation.labels == place, np.nan_to_num(zones.population), -1)
    return f"the region of {zones.labels[sizes.argmax()]} (number {system.codes[place]})"
