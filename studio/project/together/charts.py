"""Charts with a colour for each run."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.common.model_schedule import schedule_rates
from studio.analyses.sweep.beta import cautions
from studio.analyses.sweep.views import MEASURES, ScaleAxis
from studio.charts.axes import inches, legend, say_nothing_to_show, shortened
from studio.charts.chart import Chart, Points
from studio.charts.theme import DASHES, MARKERS, Theme
from studio.indicators.catalogue import SWEPT
from studio.interaction.design import INTERCEPT
from studio.interaction.errors import Z_95
from studio.project.naming import unused
from studio.project.together.estimates import gravity_estimates, gravity_interval_words, movers_estimates
from studio.project.together.picking import Picked
from studio.wording import listed, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Makers = dict[str, Callable[[], Chart]]
Keys = dict[str, Any]

MOST_LINES, MOST_TERMS, LONGEST_NAME = 20, 24, 70

_BANDS = "5–95% of zonations"
_SCALES = {"regions": "By number of regions", "population": "By mean population", "area": "By mean area"}


def charts_of(picked: Picked) -> Makers:
    match picked.analysis:
        case "sweep":
            return {title: partial(sweeps_chart, picked, measure) for measure, title in _SCALES.items()}
        case "model":
            return {"Flow against distance": partial(decay_chart, picked)}
        case "gravity":
            return {"Coefficients, with 95% intervals": partial(coefficients_chart, picked)}
        case "movers":
            return {"Odds ratios, with 95% intervals": partial(odds_chart, picked)}
        case "schedule":
            return {"Migration by age": partial(schedules_chart, picked)}
        case "acmi":
            return {"Intensity by size of region": partial(acmi_chart, picked)}
    return {}


def sweeps_chart(picked: Picked, measure: str = "regions") -> Chart:
    """A line and a band for each sweep, or each group of one. Countries of unlike size meet by population or area."""
    indicator, along = SWEPT[picked.indicator], ScaleAxis(measure)
    curves, blank = {}, {}
    for name, result in picked.results.items():
        reason = result.why_blank(picked.indicator)
        if reason or not along.places(result, 1) > 0:
            blank[name] = reason or f"The data does not give the zones' {measure}."
            continue
        rows = result.summary[result.summary["indicator"] == picked.indicator]
        rows = rows.assign(x=along.places(result, rows["scale"]))
        for group in result.groups or [""]:
            curves[f"{name}, {group}" if group else name] = rows[rows["group"] == group] if group else rows
    decays = {result.settings.decay for name, result in picked.results.items() if name not in blank}
    unlike = "β of power decay and β of exponential decay are in different units, and can't share a chart."
    refusal = unlike if picked.indicator.startswith("beta") and len(decays) > 1 else ""

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, points = figure.subplots(), []
        keys: Keys = {}
        if refusal or not curves:
            say_nothing_to_show(axes, theme, refusal or next(iter(blank.values())))
            return []
        for place, (name, rows) in enumerate(list(curves.items())[:MOST_LINES]):
            style = _line(theme, place)
            (line,) = axes.plot(rows["x"], rows["mean"], marker=_marker(place) if len(rows) < 12 else "", **style)
            axes.fill_between(rows["x"], rows["p5"], rows["p95"], color=style["color"], alpha=0.18, linewidth=0)
            keys[name] = line
            points.append(Points(axes, rows["x"], rows["mean"], partial(_at_scale, name, rows)))
        axes.set(xlabel=MEASURES[measure], ylabel=indicator.heading)
        if measure != "regions" or _far_apart([rows["x"].max() for rows in curves.values()]):
            axes.set_xscale("log")
        else:
            axes.set_xlim(left=0)
        # The legend says what the bands are, since a journal's figure has no subtitle.
        keys[unused(_BANDS, keys)] = axes.fill_between([], [], color=theme.muted, alpha=0.25, linewidth=0)
        _legend(figure, keys, blank)
        return points

    subtitle = f"{picked.subtitle} · means over the zonations{_first_of(len(curves))}"
    notes = _how_measured(picked) if picked.indicator == "beta" and curves and not refusal else ()
    return Chart(f"{indicator.label} by scale", draw, subtitle, explanation=" ".join(notes), footnotes=notes)


def _how_measured(picked: Picked) -> tuple[str, ...]:
    which = listed([name for name, result in picked.results.items() if cautions(result)])
    caution = f"Without effective distances ({which}), part of the trend comes from how distance is measured."
    return (caution,) if which else ()


def _at_scale(name: str, rows: pd.DataFrame, place: int) -> str:
    row = rows.iloc[place]
    return f"{name}, {row['scale']:,} regions\n{number(row['mean'])} ({number(row['p5'])} to {number(row['p95'])})"


def decay_chart(picked: Picked) -> Chart:
    """The mean flow that each model predicts at each distance. Fits of the same flows share their observed points."""
    fits = {name: result for name, result in picked.results.items() if result.assessment}
    blank = [name for name in picked.runs if name not in fits]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, points = figure.subplots(), []
        keys: Keys = {}
        if not fits:
            say_nothing_to_show(axes, theme, "None of these models could be fitted.")
            return []
        same_flows = len({result.system.fingerprint for result in fits.values()}) == 1
        for place, (name, result) in enumerate(list(fits.items())[:MOST_LINES]):
            km, observed, predicted = result.assessment.means_by_distance()
            (keys[name],) = axes.plot(km, predicted, **_line(theme, place))
            if place == 0 or not same_flows:
                colour = theme.text if same_flows else theme.colour(place)
                (dots,) = axes.plot(km, np.where(observed > 0, observed, np.nan), "o", color=colour, ms=3, alpha=0.7)
                keys |= {"Observed": dots} if same_flows and name != "Observed" else {name: (keys[name], dots)}
            points.append(Points(axes, km, predicted, partial(_at_distance, name, km, observed, predicted)))
        axes.set(xscale="log", yscale="log", xlabel="Distance (km)", ylabel="Mean flow (migrants)")
        least = min(
            np.min(flows[flows > 0]) for flows in (one.assessment.means_by_distance()[1] for one in fits.values())
        )
        axes.set_ylim(bottom=max(axes.get_ylim()[0], least / 30))  # an exponential curve falls without end
        _legend(figure, dict(sorted(keys.items(), key=lambda key: key[0] not in fits)), blank)
        return points

    return Chart("Flow against distance", draw, f"{picked.subtitle} · lines are predicted, and points observed")


def _at_distance(name: str, km: Any, observed: Any, predicted: Any, at: int) -> str:
    return f"{name}, {number(km[at], 3)} km\nObserved {number(observed[at], 3)}, predicted {number(predicted[at], 3)}"


def coefficients_chart(picked: Picked) -> Chart:
    frames = {}
    for name, estimates in gravity_estimates(picked).items():
        estimates["se"] = estimates["se"].fillna(estimates["other_se"])
        rows = estimates[estimates["se"].notna() & (estimates["term"] != INTERCEPT)]
        frames[name] = rows.assign(low=rows["estimate"] - Z_95 * rows["se"], high=rows["estimate"] + Z_95 * rows["se"])
    several = any(len(result.settings.terms) > 1 for result in picked.results.values())
    subtitle = picked.subtitle + (" · each run's model with the lowest AIC" if several else "")
    heading = f"Coefficient, and its {gravity_interval_words(picked)}"
    return _intervals_chart("Coefficients, with 95% intervals", subtitle, frames, heading, ratios=False)


def odds_chart(picked: Picked) -> Chart:
    frames = movers_estimates(picked)
    return _intervals_chart("Odds ratios, with 95% intervals", picked.subtitle, frames, "Odds ratio", ratios=True)


def _intervals_chart(title: str, subtitle: str, frames: Mapping[str, pd.DataFrame], unit: str, ratios: bool) -> Chart:
    """A row for each term, with each run's `estimate` between its `low` and `high`."""
    known = {
        name: frame[np.isfinite(frame["estimate"])].drop_duplicates("term")
        for name, frame in list(frames.items())[:MOST_LINES]
    }
    every = list(dict.fromkeys(term for frame in known.values() for term in frame["term"]))
    terms = every[:MOST_TERMS]

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, keys, points = figure.subplots(), {}, []
        if not terms:
            say_nothing_to_show(axes, theme, "No term has an estimate.")
            return []
        for place, (name, frame) in enumerate(known.items()):
            rows = frame.set_index("term").reindex(terms)
            y = np.arange(len(terms)) + (place - (len(known) - 1) / 2) * min(0.25, 0.7 / len(known))
            axes.hlines(y, rows["low"], rows["high"], color=theme.colour(place), linewidth=1.4)
            (keys[name],) = axes.plot(rows["estimate"], y, _marker(place), color=theme.colour(place), markersize=4.5)
            points.append(Points(axes, rows["estimate"], y, partial(_at_term, name, rows)))
        _name_rows(axes, terms, inches(figure)[0])
        axes.axvline(1 if ratios else 0, color=theme.muted, linewidth=0.9)
        axes.set(xlabel=unit, xscale="log" if ratios else "linear")
        _legend(figure, keys)
        return points

    cut = f" · the first {MOST_TERMS} of {len(every):,} terms" if len(every) > MOST_TERMS else ""
    height = float(np.clip(1.4 + len(terms) * (0.2 + 0.06 * len(known)), 2.6, 8))
    return Chart(title, draw, subtitle + cut + _first_of(len(frames)), (6.8, height))


def _at_term(name: str, rows: pd.DataFrame, place: int) -> str:
    row = rows.iloc[place]
    return f"{name}\n{row.name}: {number(row['estimate'])} ({number(row['low'])} to {number(row['high'])})"


def _name_rows(axes: Axes, terms: list[str], width: float) -> None:
    letters = max(16, int(width * 7))
    axes.set_yticks(range(len(terms)), [textwrap.fill(shortened(term, 2 * letters), letters) for term in terms], size=8)
    axes.set_ylim(len(terms) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)


def schedules_chart(picked: Picked) -> Chart:
    """Curves in different units are each drawn as shares of their own sum, so that their shapes can be compared."""
    results, parts = picked.results, picked.parts
    shares = {result.of_shares or result.settings.standardise for result in results.values()}
    unit = "Share of the moves at all ages" if True in shares else "Moves per person and year"

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes, keys, points = figure.subplots(), {}, []
        for place, (name, part) in enumerate(list(parts.items())[:MOST_LINES]):
            ages, whole = np.linspace(part.ages[0], part.ages[-1], 400), part.rates.sum() if len(shares) > 1 else 1
            (keys[name],) = axes.plot(ages, schedule_rates(part.parameters, ages) / whole, **_line(theme, place))
            points.append(Points(axes, part.ages, part.rates / whole, partial(_at_age, name, part, whole)))
        axes.set(xlabel="Age", ylabel=unit)
        axes.set_ylim(bottom=0)
        _legend(figure, keys)
        return points

    return Chart("Migration by age", draw, picked.subtitle + _first_of(len(parts)), (6.8, 3.7))


def _at_age(name: str, part: Any, whole: float, at: int) -> str:
    return f"{name}, age {part.ages[at]}: {number(part.rates[at] / whole)}"


def acmi_chart(picked: Picked) -> Chart:
    def draw(figure: Figure, theme: Theme) -> None:
        axes, keys = figure.subplots(), {}
        for place, (name, fit) in enumerate(picked.results.items()):
            sizes, colour = fit.households / np.r_[1, fit.regions], theme.colour(place)
            for ends, dashes in (([sizes.min(), sizes.max()], "-"), ([1, sizes.min()], ":")):
                axes.plot(ends, fit.acmi + fit.slope * np.log(ends), dashes, color=colour, linewidth=1.4)
            (dots,) = axes.plot(sizes, np.r_[0, fit.intensities], _marker(place), color=colour, markersize=5)
            keys[f"{name}: {number(fit.acmi, 3)}%"] = dots
        axes.set(xscale="log", xlabel="Households in a region", ylabel=SWEPT["cmi"].heading)
        _legend(figure, keys)

    subtitle = "Dotted where the line is extended to one household in each region"
    return Chart("Intensity by size of region", draw, subtitle, (6.8, 3.8))


def _line(theme: Theme, place: int) -> dict[str, Any]:
    return {"color": theme.colour(place), "linestyle": DASHES[place % len(DASHES)], "zorder": 3}


def _marker(place: int) -> str:
    return MARKERS[place % len(MARKERS)]


def _far_apart(sizes: list[float]) -> bool:
    """Whether the smallest would be squeezed against the axis."""
    return max(sizes) > 8 * min(sizes)


def _first_of(lines: int) -> str:
    return f" · the first {MOST_LINES} of {lines:,}" if lines > MOST_LINES else ""


def _legend(figure: Figure, keys: Keys, blank: Any = ()) -> None:
    """A run with nothing to draw is named too, so that it does not seem to lie under another."""
    from matplotlib.lines import Line2D

    names = [*(shortened(name, LONGEST_NAME) for name in keys), *(f"{shortened(one, 50)}: no values" for one in blank)]
    legend(figure, [*keys.values(), *(Line2D([], [], linestyle="") for _ in blank)], names)
