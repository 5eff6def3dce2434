"""Tables with a column for each run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from studio.analyses.clusters.views import in_words as clusters_in_words
from studio.analyses.clusters.views import whole_map_listing
from studio.analyses.model.flow_views import VALUES
from studio.analyses.overview.indicators import global_listing
from studio.analyses.robust.views import STATISTICS
from studio.analyses.scatter.views import line_listing
from studio.analyses.scatter.views import title_of as scatter_title
from studio.display import Listing
from studio.indicators.catalogue import LOCAL, SWEPT
from studio.project.kept_run import system_of
from studio.project.naming import unused
from studio.project.together.estimates import gravity_estimates, movers_estimates
from studio.project.together.picking import Picked, data_in_words
from studio.settings import Run, Settings
from studio.wording import capitalised

Makers = dict[str, Callable[[], Listing]]

_ERROR = {"se": "Standard error"}
# A run that version 1.0 saved has no errors by zone, and shows those that it has.
_ERROR_KINDS = {"se": "Standard error by zone", "other_se": "Standard error, not by zone"}
_INTERVAL = {"low": "95% interval, from", "high": "95% interval, to"}
_BAND = {"mean": "Mean", "p5": "5th percentile", "p95": "95th percentile"}
_ACMI = {"acmi": "Intensity of all moves (%)", "slope": "Slope", "r2": "R²", "courgeau_k": "Courgeau's k"}


def tables_of(picked: Picked) -> Makers:
    def with_places(make: Callable[[], Listing]) -> Listing:
        """Where all the runs are of the same places, a table of those can be saved with their boundaries."""
        listing = make()
        if not (alike and "zone" in listing.frame):
            return listing
        # The file says whose data it is, which is that of all the runs.
        plain: dict[str, Any] = {"simulated": False, "estimated": "", "group": (), "picked": (), "grouped_flows": None}
        return replace(listing, places=replace(systems[0], name=picked.subtitle, **plain))

    systems = [system for result in picked.results.values() if (system := system_of(result))]
    alike = bool(systems) and all(not system.merged_from and system.codes == systems[0].codes for system in systems)
    return {title: partial(with_places, make) for title, make in _OWN.get(picked.analysis, _any)(picked).items()}


def beside(
    title: str, frames: Mapping[str, pd.DataFrame], value: str, headings: Mapping[str, str] | None = None
) -> Listing:
    """The column `value` of each frame, under the frame's name. Rows are matched by all the other columns.

    A row that a run lacks is blank there.
    """
    keys = list(dict.fromkeys(column for frame in frames.values() for column in frame if column != value))
    parts = [frame.reindex(columns=keys).astype(object).fillna("") for frame in frames.values()]
    rows = pd.concat([part.assign(_repeat=part.groupby(keys).cumcount()) for part in parts], ignore_index=True)
    places = rows.groupby(list(rows.columns), sort=False).ngroup().to_numpy()
    table = rows[~rows.duplicated()][keys].reset_index(drop=True).infer_objects()
    words, first = dict(headings or {}), 0
    for name, frame in frames.items():
        column = unused(name, map(str, table.columns))
        table[column] = pd.Series(frame[value].to_numpy(), places[first : first + len(frame)])
        words[column], first = name, first + len(frame)
    return Listing(title, table, words, mixed=tuple(table.columns))


def differences_listing(picked: Picked) -> Listing:
    """The data of each run, the settings that are not the same in all, and the user's notes."""
    described = {
        name: {
            "Data": data_in_words(run, by_files=True),
            "Regions": run.zonation.name if run.zonation else "",
            "Note": run.note,
        }
        | {label: words for settings in _settings_of(run.result) for label, words in settings.in_words()}
        for name, run in picked.runs.items()
    }
    table = pd.DataFrame(described).fillna("")
    table = table[(table.nunique(axis=1) > 1) | ((table.index == "Data") & table.any(axis=1))]
    frames = {name: pd.DataFrame({"setting": table.index, "value": table[name].to_numpy()}) for name in table}
    return beside("How the runs differ", frames, "value")


def _settings_of(result: Any) -> Sequence[Settings]:
    system = system_of(result)
    if system is not None and system is result:
        return system.zonation_source.settings if isinstance(system.zonation_source, Run) else ()
    return [result.settings]


def _with_errors(title: str, frames: Mapping[str, pd.DataFrame], errors: Mapping[str, str]) -> Listing:
    """Each estimate, with its errors in the rows beneath, as journals set them. Measures of fit come last."""
    rows = {}
    for name, frame in frames.items():
        long = frame.melt("term", ["estimate", *errors], var_name="figure", value_name="value")
        long = long[long["value"].notna() | (long["figure"] == "estimate")]
        rows[name] = long.assign(figure=long["figure"].map({"estimate": "", **errors}))
    listing = beside(title, rows, "value", {"figure": ""})
    table = listing.frame
    has_errors = table["term"].isin(table.loc[table["figure"] != "", "term"])
    order = np.lexsort((table["figure"] != "", pd.factorize(table["term"])[0], ~has_errors))
    table = table.assign(figure=table["figure"].mask(has_errors & (table["figure"] == ""), "Estimate"))
    return Listing(title, table.iloc[order].reset_index(drop=True), listing.headings, mixed=listing.mixed)


def _each(picked: Picked, frame: Callable[[Any], pd.DataFrame]) -> dict[str, pd.DataFrame]:
    return {name: frame(result) for name, result in picked.results.items()}


def _sweeps(picked: Picked) -> Makers:
    def listing(statistic: str) -> Listing:
        def frame(result: Any) -> pd.DataFrame:
            rows = result.summary[result.summary["indicator"] == picked.indicator]
            return rows[[*(["group"] if result.groups else []), "scale", statistic]]

        title = f"{SWEPT[picked.indicator].heading} by scale: {_BAND[statistic].lower()}"
        made = beside(title, _each(picked, frame), statistic, {"scale": "Regions"})
        return Listing(title, made.frame.sort_values("scale", kind="stable", ignore_index=True), made.headings)

    return {f"{words} at each scale": partial(listing, statistic) for statistic, words in _BAND.items()}


def _models(picked: Picked) -> Makers:
    def frame(result: Any) -> pd.DataFrame:
        values, rows = result.values, []
        for name in (name for name in VALUES if name in values):
            # β is a power under one decay and a rate per km under the other, so they don't share a row.
            label = (
                f"{'Common β' if result.settings.beta_by else 'β'}, {result.settings.decay} decay"
                if name == "beta"
                else VALUES[name][0]
            )
            by_zone = values.get(f"{name}_se_zone")
            errors = (np.nan, values.get(f"{name}_se", np.nan)) if by_zone is None else (by_zone, np.nan)
            rows.append((label, values[name], *errors))
        return pd.DataFrame(rows, columns=["term", "estimate", *_ERROR_KINDS])

    return {"Parameters and fit": lambda: _with_errors("Parameters and fit", _each(picked, frame), _ERROR_KINDS)}


def _gravity(picked: Picked) -> Makers:
    several = any(len(result.settings.terms) > 1 for result in picked.results.values())
    title = "Coefficients of each run's model with the lowest AIC" if several else "Coefficients"
    return {"Coefficients": lambda: _with_errors(title, gravity_estimates(picked), _ERROR_KINDS)}


def _movers(picked: Picked) -> Makers:
    return {"Odds ratios": lambda: _with_errors("Odds ratios", movers_estimates(picked), _INTERVAL)}


def _schedules(picked: Picked) -> Makers:
    def parameters() -> Listing:
        frames = {}
        for name, part in picked.parts.items():
            rows = [(term, value, part.errors.get(term, np.nan)) for term, value in part.values.items()]
            frames[name] = pd.DataFrame(rows, columns=["term", "estimate", "se"]).dropna(subset="estimate")
        return _with_errors("Parameters and measures", frames, _ERROR)

    def rates() -> Listing:
        frames = {name: pd.DataFrame({"age": part.ages, "rate": part.rates}) for name, part in picked.parts.items()}
        return beside("Rates in single years of age", frames, "rate")

    return {"Parameters and measures": parameters, "Rates in single years of age": rates}


def _regions(picked: Picked) -> Makers:
    def indicators(regions: Any) -> pd.DataFrame:
        return global_listing(regions).frame[["indicator", "value"]]

    def members() -> Listing:
        return beside("The region of each zone", _each(picked, lambda regions: regions.members()), "region")

    tables: Makers = {"Global indicators": lambda: beside("Global indicators", _each(picked, indicators), "value")}
    return tables | ({"The region of each zone": members} if _share_zones(picked) else {})


def _robust(picked: Picked) -> Makers:
    def listing(statistic: str) -> Listing:
        def frame(robust: Any) -> pd.DataFrame:
            return robust.table[["zone", "name", statistic]]

        frames = {
            f"{name} ({LOCAL[robust.indicator].label}, {robust.scale:,} regions)": frame(robust)
            for name, robust in picked.results.items()
        }
        return beside(f"Each zone's region: {STATISTICS[statistic].lower()}", frames, statistic, {"zone": "Code"})

    return {words: partial(listing, statistic) for statistic, words in STATISTICS.items()}


def _clusters(picked: Picked) -> Makers:
    named = {f"{name} ({LOCAL[found.settings.indicator].label})": found for name, found in picked.results.items()}
    places = {name: clusters_in_words(found)[["zone", "name", "cluster"]] for name, found in named.items()}
    wholes = {name: whole_map_listing(found).frame for name, found in named.items()}
    return {
        "The places": partial(beside, "Each place's cluster", places, "cluster", {"zone": "Code"}),
        "The whole map": partial(beside, "Global Moran's I", wholes, "value"),
    }


def _scatters(picked: Picked) -> Makers:
    lines = {f"{name} ({scatter_title(found)})": line_listing(found).frame for name, found in picked.results.items()}
    return {"The line": partial(beside, "The lines", lines, "value")}


def _flows(picked: Picked) -> Makers:
    def listing(title: str, name: str, keys: list[str], value: str) -> Listing:
        frames = _each(picked, lambda flows: flows.to_frame(name)[[*keys, value]])
        return beside(title, frames, value, {"zone": "Code", "origin_name": "From", "destination_name": "To"})

    ends, blank = ["origin_name", "destination_name", "origin", "destination"], "blank where a run does not show it"
    return {
        "Migrants": partial(listing, f"Migrants in each flow, {blank}", "flows", ends, "flow"),
        "Net migrants": partial(listing, f"Net migrants in each flow, {blank}", "flows", ends, "net"),
        "Main destinations": partial(
            listing, "Main destinations", "main_destinations", ["zone", "name"], "destination_name"
        ),
    }


def _acmi(picked: Picked) -> Makers:
    def frame(fit: Any) -> pd.DataFrame:
        return pd.DataFrame([(_ACMI[name], value) for name, value in fit.values.items()], columns=["measure", "value"])

    return {"The fitted line": lambda: beside("The fitted line", _each(picked, frame), "value")}


def _comparisons(picked: Picked) -> Makers:
    def frame(comparison: Any) -> pd.DataFrame:
        headings = {name: measure.heading for name, measure in comparison.measures.items()}
        rows = comparison.table.melt(list(about), list(headings), var_name="measure")
        return rows.assign(measure=rows["measure"].map(headings))[["measure", *about, "value"]]

    about = {"dataset": "Data set", "interval_years": "Interval (years)"}
    return {"Measures": lambda: beside("Measures", _each(picked, frame), "value", about)}


def _any(picked: Picked) -> Makers:
    """A table for each column of fractions in the tables that all runs have. Other columns say which row is which."""
    results, makers = picked.results, {}
    first, *others = (result.frame_names for result in results.values())
    for table in (name for name in first if all(name in names for names in others)):
        frames = {name: result.to_frame(table) for name, result in results.items()}
        known = (frame.select_dtypes("floating").dropna(axis=1, how="all") for frame in frames.values())
        figures = dict.fromkeys(figure for frame in known for figure in frame)
        for figure in figures:
            title = _in_words(table if len(figures) == 1 else f"{table}: {figure}")
            makers[title] = partial(_one_figure, title, frames, figure)
    return dict(makers)


def _one_figure(title: str, frames: Mapping[str, pd.DataFrame], figure: str) -> Listing:
    own = {}
    for name, frame in frames.items():
        keys = frame.select_dtypes(exclude="floating").drop(columns=figure, errors="ignore")
        keys = keys if keys.shape[1] else keys.assign(row=range(1, len(keys) + 1))
        own[name] = keys.assign(**{figure: frame.get(figure, np.nan)})
    return beside(title, own, figure)


def _in_words(column: str) -> str:
    return capitalised(column.replace("_", " "))


def _share_zones(picked: Picked) -> bool:
    return len({run.zones.codes for run in picked.runs.values() if run.zones}) == 1


# The analyses whose runs are best compared by something other than their main table.
_OWN: dict[str, Callable[[Picked], Makers]] = {
    "sweep": _sweeps,
    "robust": _robust,
    "clusters": _clusters,
    "scatter": _scatters,
    "flows": _flows,
    "regions": _regions,
    "model": _models,
    "gravity": _gravity,
    "comparison": _comparisons,
    "acmi": _acmi,
    "schedule": _schedules,
    "movers": _movers,
}
