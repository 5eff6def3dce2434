"""A sweep as charts and tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from studio.analyses.sweep import beta, chance
from studio.analyses.sweep.effects import effects_chart, effects_listing, in_words
from studio.analyses.sweep.headlines import charted, middle_scale
from studio.analyses.view import View, Views
from studio.arguments import check_choice
from studio.charts.axes import inches, legend, say_nothing_to_show
from studio.charts.boxes import add_boxes
from studio.charts.chart import Chart, Points
from studio.charts.theme import Theme
from studio.data.needs import lacking
from studio.display import Listing
from studio.indicators.catalogue import SWEPT
from studio.interaction.errors import interval_name
from studio.problems import counted
from studio.settings import Settings, setting
from studio.sweeps.beta_by_scale import beta_by_scale
from studio.sweeps.result import SweepResult
from studio.sweeps.settings import MEAN_BETA, METHODS
from studio.wording import capitalised, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MEASURES = {
    "regions": "Number of regions",
    "area": "Mean area of a region (km²)",
    "population": "Mean population of a region",
}
MOST_DOTS = 12_000
_BOXES = "A box spans the middle half of the zonations, and its line is their median"
_SUMMARY_HEADINGS = {"scale": "Regions", "sd": "Standard deviation", "min": "Minimum", "max": "Maximum"}
_SUMMARY_HEADINGS |= {"p5": "5th percentile", "p95": "95th percentile"}

Keys = dict[str, Any]


@dataclass(frozen=True)
class ScaleAxis(Settings):
    """What the horizontal axis of a scale chart shows."""

    measure: str = setting("regions", "Horizontal axis", "What stands for the scale.", choices=MEASURES)
    log: bool = setting(False, "Logarithmic", "Whether equal steps along the axis are equal ratios.")

    def places(self, result: SweepResult, scales: Any) -> Any:
        scales = np.asarray(scales, dtype=float)
        return scales if self.measure == "regions" else getattr(result.system, self.measure).sum() / scales


def views(result: SweepResult, indicators: Sequence[str] | None = None, **marks: Any) -> Views:
    """Of some `indicators`, or else of the headline ones. `marks` are further arguments of `scale_chart`."""
    names = charted(result) if indicators is None else list(indicators)
    return Views([*_charts(result, names, marks), *_tables(result, names)], result.system.caption([result.settings.by]))


def _charts(result: SweepResult, names: list[str], marks: Keys) -> Iterator[View]:
    for name in names:
        chart = partial(scale_chart, result, name, **marks)
        yield View(f"scale/{name}", f"{SWEPT[name].label} by scale", "chart", chart)
    for name in names:
        yield View(f"boxes/{name}", f"{SWEPT[name].label}: box plots", "chart", partial(box_chart, result, name))
    yield View("effects", "Scale or zonation?", "chart", partial(effects_chart, result))


def _tables(result: SweepResult, names: list[str]) -> Iterator[View]:
    yield View("means", "Means by scale", "table", partial(_means, result, charted(result)))
    for name in names:
        yield View(f"by_scale/{name}", f"{SWEPT[name].label}: summary", "table", partial(summary_listing, result, name))
    yield View("summary", "All indicators by scale", "table", partial(summary_listing, result))
    yield View("one_scale", "All indicators at a middle scale", "table", partial(_at_middle_scale, result))
    yield View("runs", "Every zonation", "table", partial(runs_listing, result))
    yield View("shares", "Scale or zonation?", "table", partial(effects_listing, result))


def scale_chart(
    result: SweepResult,
    indicator: str,
    axis: ScaleAxis | None = None,
    picked: tuple[int, int] | None = None,
    own: tuple[int, Mapping[str, float]] | None = None,
    own_name: str = "My regions",
    *,
    intramax: pd.Series | None = None,
) -> Chart:
    """The mean at each scale, with the spread of its zonations. A point's key is its scale and configuration.

    `picked` rings one zonation. `own` marks the user's regions: their number, and their indicators by name.
    `intramax` draws the indicator of functional regions, by scale, as a line.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> studio.scale_chart(result, "cmi", studio.ScaleAxis("population", log=True)).save("cmi.svg")
    """
    check_choice(indicator, SWEPT, "an indicator of a sweep", "indicator")
    along = axis or ScaleAxis()
    is_beta = indicator == "beta" and not result.why_blank(indicator)
    notes = tuple(filter(None, (beta.verdict(result), beta.explanation(result)))) if is_beta else ()
    notes += tuple(filter(None, [chance.explanation(result, indicator)]))

    def draw(figure: Figure, theme: Theme) -> list[Points]:
        axes = figure.subplots()
        if reason := result.why_blank(indicator) or _why_no_axis(result, along):
            say_nothing_to_show(axes, theme, reason)
            return []
        runs = result.runs[result.runs[indicator].notna()]
        dots = runs[runs["configuration"] <= max(1, MOST_DOTS // (len(result.scales) * max(1, len(result.groups))))]
        x, y = along.places(result, dots["scale"]), dots[indicator].to_numpy()
        keys = _draw_groups(axes, theme, result, indicator, along)
        if is_beta:
            keys = _draw_beta(axes, theme, result, along, keys)
        keys |= chance.draw(axes, theme, result, indicator, partial(along.places, result))
        if not result.groups:
            keys["One zonation"] = _draw_dots(axes, theme, x, y, len(dots) / len(result.scales))
            keys |= _draw_marks(axes, theme, result, indicator, along, picked, own, own_name)
        if intramax is not None and intramax.notna().any():
            across = along.places(result, intramax.index)
            (keys["Intramax"],) = axes.plot(across, intramax, color=theme.colour(2), linewidth=1.5, zorder=4)
        axes.set(xlabel=MEASURES[along.measure], xscale="log" if along.log else "linear")
        axes.set_ylabel(_heading(result, indicator))
        # The whole range from the start, so that a chart that is still growing holds still.
        axes.update_datalim([(along.places(result, len(result.system)), y[0])], updatey=False)
        axes.autoscale_view()
        if not along.log:
            axes.set_xlim(left=0)
        legend(figure, list(keys.values()), list(keys))
        return [_points(axes, x, y, dots, indicator)]

    title = f"{SWEPT[indicator].label} by scale"
    # Edited limits and labels suit only one measure of scale.
    subtitle, key = _subtitle(result, indicator), f"scale/{indicator}/{along.measure}".removesuffix("/regions")
    return Chart(title, draw, subtitle, explanation=" ".join(notes), key=key, footnotes=notes)


def _draw_dots(axes: Axes, theme: Theme, x: Any, y: Any, at_a_scale: float) -> Any:
    """The more there are, the smaller and fainter, but a lone one is always seen. Returns their key."""
    look: Keys = {"color": theme.accent, "markeredgewidth": 0, "markersize": np.interp(len(x), (200, 3000), (4, 2.1))}
    axes.plot(x, y, "o", alpha=np.interp(at_a_scale, (10, 100), (0.55, 0.22)), rasterized=len(x) > 3000, **look)
    return axes.plot([], [], "o", alpha=0.55, **look)[0]


def _draw_beta(axes: Axes, theme: Theme, result: SweepResult, along: ScaleAxis, keys: Keys) -> Keys:
    """Add the zones' interval and the line from mean distances, and name the other lines to match."""
    if not result.groups:
        name = capitalised(beta.DISTANCES[result.rule_of()])
        keys = {name: keys["Mean"], "5–95% of zonations": keys["5–95%"], "Extremes": keys["Minimum, maximum"]}
    if beta.has_mean_line(result):
        for position, (_, runs) in enumerate(_by_group(result, result.runs)):
            means = runs.groupby("scale")[MEAN_BETA].mean().dropna()
            style = {"color": theme.colour(position), "linewidth": 1} if result.groups else {"color": theme.colour(2)}
            (line,) = axes.plot(along.places(result, means.index), means, dashes=(3, 1.5), zorder=3, **style)
            if position == 0:
                keys["Mean distances"] = _grey(axes, theme, line) if result.groups else line
        if not result.groups:  # the two lines stand together in the legend
            keys = {label: keys[label] for label in (name, "Mean distances", *keys)}
    if not result.groups and np.isfinite((found := beta_by_scale(result)).low):
        strip = axes.axhspan(found.low, found.high, color=theme.muted, alpha=0.2, linewidth=0, zorder=1)
        keys[capitalised(interval_name(len(result.system)))] = strip
    return keys


def _grey(axes: Axes, theme: Theme, line: Any) -> Any:
    """A key for the legend that stands for such a line in any colour."""
    (key,) = axes.plot([], [])
    key.update_from(line)
    key.set_color(theme.muted)
    return key


def _draw_groups(axes: Axes, theme: Theme, result: SweepResult, indicator: str, along: ScaleAxis) -> Keys:
    from matplotlib.patheffects import withStroke

    keys: Keys = {}
    for position, (group, rows) in enumerate(_by_group(result, _summary_of(result, indicator))):
        x, style = along.places(result, rows["scale"]), theme.line(position)
        (mean,) = axes.plot(x, rows["mean"], marker="o" if len(rows) < 12 else "", zorder=3, **style)
        band = axes.fill_between(x, rows["p5"], rows["p95"], color=style["color"], alpha=0.2, linewidth=0)
        if result.groups:
            keys[group] = mean
        else:
            extremes = axes.plot(x, rows[["min", "max"]], ":", color=style["color"], linewidth=1)
            mean.set_path_effects([withStroke(linewidth=3.4, foreground=theme.background)])  # clear of the dots
            keys = {"Mean": mean, "5–95%": band, "Minimum, maximum": extremes[0]}
    return keys


def _draw_marks(
    axes: Axes,
    theme: Theme,
    result: SweepResult,
    indicator: str,
    along: ScaleAxis,
    picked: tuple[int, int] | None,
    own: tuple[int, Mapping[str, float]] | None,
    own_name: str,
) -> Keys:
    keys: Keys = {}
    runs, style = result.runs, {"markersize": 8, "zorder": 5, "linestyle": ""}
    if picked:
        values = runs.loc[(runs["scale"] == picked[0]) & (runs["configuration"] == picked[1]), indicator]
        ring = {"marker": "o", "color": theme.text, "markerfacecolor": "none", "markeredgewidth": 1.5}
        axes.plot(along.places(result, [picked[0]] * len(values)), values, **ring, **style)  # type: ignore[arg-type]
    if own and np.isfinite(value := own[1].get(indicator, np.nan)):
        mark = {"marker": "D", "color": theme.highlight, "markeredgecolor": theme.background}
        (keys[own_name],) = axes.plot(along.places(result, own[0]), value, **mark, **style)  # type: ignore[arg-type]
    return keys


def _points(axes: Axes, x: Any, y: Any, runs: pd.DataFrame, indicator: str) -> Points:
    def key(row: int) -> tuple[int, int]:
        return int(runs["scale"].iat[row]), int(runs["configuration"].iat[row])

    def describe(row: int) -> str:
        group = f"{runs['group'].iat[row]}: " if "group" in runs else ""
        scale, configuration = key(row)
        return f"{group}{scale:,} regions, zonation {configuration:,}\n{SWEPT[indicator].heading}: {number(y[row])}"

    return Points(axes, x, y, describe, key)


def box_chart(result: SweepResult, indicator: str) -> Chart:
    """The zonations' spread at each scale, or at as many scales as there is room for."""

    def draw(figure: Figure, theme: Theme) -> None:
        from matplotlib.patches import Patch

        axes = figure.subplots()
        if reason := result.why_blank(indicator):
            say_nothing_to_show(axes, theme, reason)
            return
        groups = _by_group(result, result.runs)
        room = max(2, int(inches(figure)[0] * 7 / len(groups)))
        scales = result.scales[:: -(-len(result.scales) // room)]
        width = 0.7 / len(groups)
        for position, (_, runs) in enumerate(groups):
            values = {scale: part.dropna().to_numpy() for scale, part in runs.groupby("scale")[indicator]}
            colour, places = theme.colour(position), np.arange(len(scales)) + (position - (len(groups) - 1) / 2) * width
            add_boxes(axes, [values[scale] for scale in scales], places, width * 0.9, colour)
        every = -(-len(scales) // max(2, int(inches(figure)[0] * 1.8)))
        axes.set_xticks(range(0, len(scales), every), [f"{scale:,}" for scale in scales[::every]])
        axes.set(xlabel=MEASURES["regions"], xlim=(-0.8, len(scales) - 0.2))
        axes.grid(axis="x", visible=False)
        axes.set_ylabel(_heading(result, indicator))
        if result.groups:
            legend(figure, [Patch(color=theme.colour(place)) for place in range(len(groups))], result.groups)

    title = f"{SWEPT[indicator].label}: spread at each scale"
    notes = beta.cautions(result) if indicator == "beta" else ()
    explanation = " ".join([f"{_BOXES}.", *notes]) if notes else _BOXES
    return Chart(title, draw, _subtitle(result, indicator), explanation=explanation, footnotes=notes)


def summary_listing(result: SweepResult, indicator: str | None = None) -> Listing:
    """One indicator's summary at each scale, or with None every indicator's."""
    if indicator is None:
        statistics = ("mean", "sd", "min", "p5", "median", "p95", "max")
        return Listing("Summary of all indicators by scale", result.summary, _SUMMARY_HEADINGS, mixed=statistics)
    rows = _summary_of(result, indicator).drop(columns="indicator")
    return Listing(f"{SWEPT[indicator].heading} by scale", rows, _SUMMARY_HEADINGS)


def runs_listing(result: SweepResult) -> Listing:
    headings = {"scale": "Regions", **{name: indicator.heading for name, indicator in SWEPT.items()}}
    headings[MEAN_BETA] = "β with mean distances"
    return Listing("Every zonation", result.runs, headings, {name: each.hint for name, each in SWEPT.items()})


def _means(result: SweepResult, names: list[str]) -> Listing:
    keys = ["group", "scale"] if result.groups else ["scale"]
    names = [*names, MEAN_BETA] if "beta" in names and beta.has_mean_line(result) else names
    names = [own for name in names for own in (name, *chance.companions(result, name))]
    means = result.runs.groupby(keys, sort=False)[names].mean().reset_index()
    return replace(runs_listing(result), title="Means over the zonations of each scale", frame=means)


def _at_middle_scale(result: SweepResult) -> Listing:
    summary, scale = summary_listing(result), middle_scale(result)
    rows = summary.frame[(summary.frame["scale"] == scale) & summary.frame["mean"].notna()]
    rows = rows[[SWEPT[name].changes_with_scale for name in rows["indicator"]]]
    title = f"The indicators over the zonations into {scale:,} regions"
    return replace(summary, title=title, frame=in_words(rows.drop(columns=["scale", "configurations"])))


def _summary_of(result: SweepResult, indicator: str) -> pd.DataFrame:
    return result.summary[result.summary["indicator"] == indicator]


def _by_group(result: SweepResult, rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(group, rows[rows["group"] == group]) for group in result.groups] or [("", rows)]


def _heading(result: SweepResult, indicator: str) -> str:
    form = {"power": " (power)", "exponential": " (exponential, per km)"}[result.settings.decay]
    return SWEPT[indicator].heading + (form if indicator == "beta" else "")


def _subtitle(result: SweepResult, indicator: str) -> str:
    settings = result.settings
    words = [
        result.system.caption([settings.by]),
        f"{counted(settings.configurations, f'{METHODS[settings.method]} zonation')} at each scale",
    ]
    words += [f"equal in {settings.equalise}"] if settings.equalise else []
    if "distance" in SWEPT[indicator].needs and "distance" not in lacking(result.system):
        rules = dict.fromkeys(beta.DISTANCES[result.rule_of(group)] for group in result.groups or [""])
        words += [] if indicator == "beta" and beta.has_mean_line(result) else [" or ".join(rules)]
    return " · ".join([*words, f"by {settings.by}"] if settings.by else words)


def _why_no_axis(result: SweepResult, along: ScaleAxis) -> str:
    return "" if along.places(result, 1) > 0 else f"The data does not give the zones' {along.measure}."
