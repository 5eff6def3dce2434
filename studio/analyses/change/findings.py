"""A change in sentences, which claim no more than was measured."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from studio.analyses.change.result import ChangeResult
from studio.analyses.change.scales import NO_CHANGE, directions
from studio.analyses.common.zone_notes import named
from studio.problems import counted, first_few
from studio.wording import capitalised, listed, number

# With fewer zonations at a scale, a band from 5% to 95% rests on less than one at each end.
FEWEST_TELLING_ZONATIONS = 20
SMALL_FLOW = 30


class Measure(NamedTuple):
    """A change as a sentence names it, as a list does, and its unit."""

    subject: str
    label: str
    unit: str = "points"

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def amount(self, value: float) -> str:
        return signed(value) + (self.unit if self.unit in ("%", "") else f" {self.unit}")


MEASURES = {
    "cmi_change_percent": Measure("migration intensity", "Relative change in intensity", "%"),
    "migrants_change_percent": Measure("the number of migrants", "Relative change in migrants", "%"),
    "cmi_change": Measure("migration intensity", "Change in intensity"),
    "mei_change": Measure("migration effectiveness", "Change in effectiveness"),
    "anmr_change": Measure("the aggregate net migration rate", "Change in the net migration rate"),
    "anmr_by_intensity": Measure("net migration through intensity", "Net rate: the part from intensity"),
    "anmr_by_effectiveness": Measure("net migration through effectiveness", "Net rate: the part from effectiveness"),
    "mei_corrected_change": Measure("the corrected effectiveness", "Change in corrected effectiveness"),
    "anmr_corrected_change": Measure("the corrected net migration rate", "Change in the corrected net rate"),
    "distance_mean_between_change": Measure("the mean length of a move", "Change in the mean distance", "km"),
    "beta_change": Measure("the distance decay β", "Change in distance decay β", ""),
    "density_slope_change": Measure("the slope of net rates on density", "Change in the slope on density", ""),
}


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + number(value, digits)


def findings(result: ChangeResult) -> tuple[str, ...]:
    """The most telling first."""
    lead, *others = verdicts(result) or [""]
    said = (
        borders(result),
        _intensity(result),
        lead,
        _strata(result),
        _redistribution(result),
        *others,
        _reversals(result),
        _routes(result),
    )
    return tuple(filter(None, said))


def verdicts(result: ChangeResult) -> list[str]:
    """On the intensity, the effectiveness and the net migration rate, if they were measured by scale."""
    names = ("cmi_change_percent", "migrants_change_percent", "mei_change", "anmr_change")
    return [verdict(result, name) for name in names if result.runs is not None and name in result.runs]


def borders(result: ChangeResult) -> str:
    """The warning that must go before any figure, if the two dates have different zones."""
    if not result.absent.any():
        return ""
    return (
        f"{named(result.system, result.absent, 3)} had flows at only one of the two dates, so part of the change may "
        "be one of borders or of coverage, and not of migration."
    )


def verdict(result: ChangeResult, name: str) -> str:
    """Whether a change holds at every scale, or depends on the map."""
    assert result.by_scale is not None
    rows = result.by_scale[(result.by_scale["name"] == name) & (result.by_scale["configurations"] > 0)]
    measure, zones = MEASURES[name], counted(len(result.system), result.system.unit)
    merged = rows[rows["scale"] < len(result.system)]
    if merged.empty:
        return f"Only the {zones} give {measure.subject}, so nothing can be said of other scales."
    if (fewest := int(merged["configurations"].min())) < FEWEST_TELLING_ZONATIONS:
        return (
            f"With only {counted(fewest, 'zonation')} at a scale, it can't be said whether the change in "
            f"{measure.subject} depends on the map. That takes at least {FEWEST_TELLING_ZONATIONS}."
        )
    if not (rows["falling"] + rows["rising"]).any():
        return f"There is no change in {measure.subject} at any scale."
    ways = directions(rows)
    if ways[0] and (ways == ways[0]).all():
        return _holds(result, measure, rows, merged, ways[0])
    parts = [
        f"it {word} at {_scales(result, rows, ways == way)}" for way, word in ((-1, "fell"), (1, "rose")) if way in ways
    ]
    if 0 in ways:
        parts.append(f"at {_scales(result, rows, ways == 0)}, the borders decide whether it fell or rose")
    if -1 in ways and 1 in ways:
        lead = "depends on the scale"
    else:
        lead = "holds only at some scales" if ways[: len(merged)].any() else "may be an effect of the map"
    return f"The change in {measure.subject} {lead}: {'; '.join(parts)}."


def _holds(result: ChangeResult, measure: Measure, rows: pd.DataFrame, merged: pd.DataFrame, way: int) -> str:
    word, shares = ("fall", merged["falling"]) if way < 0 else ("rise", merged["rising"])
    where = f"all {merged['configurations'].sum():,} random zonations"
    if shares.min() < 100:
        where = f"at least {np.floor(shares.min()):.0f}% of the random zonations at each"
    ends = [f"{measure.amount(rows['mean'].iat[at])} at {_scale(result, rows['scale'].iat[at])}" for at in (0, -1)]
    return (
        f"The {word} in {measure.subject} holds at every scale tried, in {where}, so it is not an effect of how the "
        f"{result.system.unit}s are grouped. On average it is {listed(ends)}."
    )


def _scale(result: ChangeResult, scale: int) -> str:
    return f"the {counted(scale, result.system.unit)}" if scale == len(result.system) else counted(scale, "region")


def _scales(result: ChangeResult, rows: pd.DataFrame, chosen: np.ndarray) -> str:
    """'10 to 50 regions and the 120 zones'; if they are scattered, how many they are."""
    scales = rows["scale"].tolist()
    runs = [
        [scale for scale, _ in run]
        for taken, run in groupby(zip(scales, chosen, strict=True), lambda pair: pair[1])
        if taken
    ]
    if len(runs) > 3:
        return f"{chosen.sum():,} of the {len(scales):,} scales, between {runs[0][0]:,} and {runs[-1][-1]:,} regions"
    return listed([_scale(result, run[0]) if len(run) == 1 else f"{run[0]:,} to {run[-1]:,} regions" for run in runs])


def _went(before: float, after: float, unit: str) -> str:
    """With as many digits as tell the two apart."""
    if abs(after - before) <= NO_CHANGE:
        return f"stayed at {number(after, 3)}{unit}"
    digits = next((digits for digits in (3, 4, 5) if number(before, digits) != number(after, digits)), 6)
    return (
        f"{'rose' if after > before else 'fell'} from {number(before, digits)}{unit} to {number(after, digits)}{unit}"
    )


def _intensity(result: ChangeResult) -> str:
    has_rates = result.table["cmi"].notna().all()
    name, subject, unit = (
        ("cmi", "the crude migration intensity", "%") if has_rates else ("migrants", "the number of migrants", "")
    )
    before, after = result.table[name]
    if np.isnan(after - before):
        return ""
    relative = f" ({signed(100 * (after / before - 1), 2)}%)" if before and abs(after - before) > NO_CHANGE else ""
    between = counted(len(result.system), result.system.unit)
    return f"From {result.period}, {subject} between the {between} {_went(before, after, unit)}{relative}."


def _strata(result: ChangeResult) -> str:
    if result.strata is None:
        return ""
    rates, make_up = result.values["cmi_by_rates"], result.values["cmi_by_composition"]
    column, share = result.settings.standardise, ", the other way" if rates * make_up else ""
    if rates * make_up > 0:
        share = f", which is {100 * make_up / (rates + make_up):.0f}% of it"
    return (
        f"Of the change in intensity, {signed(rates, 2)} points came from people of the same {column} moving "
        f"{'less' if rates < 0 else 'more'}, and {signed(make_up, 2)} from the population's make-up by {column}{share}."
    )


def _redistribution(result: ChangeResult) -> str:
    values, (before, after) = result.values, result.table["anmr"]
    if np.isnan(values["anmr_by_intensity"] + values["anmr_by_effectiveness"]):
        before, after = result.table["mei"]
        return "" if np.isnan(after - before) else f"Migration effectiveness {_went(before, after, '%')}."
    moving, sided = ("less" if values[name] < 0 else "more" for name in ("cmi_change", "mei_change"))
    return (
        f"The aggregate net migration rate {_went(before, after, '%')}: {signed(values['anmr_by_intensity'], 2)} "
        f"points from {moving} moving, and {signed(values['anmr_by_effectiveness'], 2)} from {sided} one-sided moving."
    )


def _reversals(result: ChangeResult) -> str:
    system, turned, gain = result.system, result.local["reversed"].to_numpy(), result.local["net_change"].to_numpy()
    parts = []
    for sign, words in ((-1, "from gaining migrants to losing them"), (1, "from losing migrants to gaining them")):
        zones = np.flatnonzero(turned & (sign * gain > 0))
        if len(zones):
            names = first_few((system.labels[zone] for zone in zones[np.argsort(-sign * gain[zones])]), 3)
            parts.append(f"{counted(len(zones), system.unit)} turned {words} ({names})")
    return capitalised(", and ".join(parts) or f"no {system.unit}'s net migration changed its sign") + "."


def _routes(result: ChangeResult) -> str:
    if np.isnan(share := result.values["dissimilarity"]):
        return ""
    are_small = any(part.is_sample or np.median(part.flows_between.data) < SMALL_FLOW for part in result.pair)
    doubt = " Many flows rest on few people, so some of that is chance." if are_small else ""
    return f"To give both the same pattern, {number(share, 2)}% of migrants would have to change their route.{doubt}"
