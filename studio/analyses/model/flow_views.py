"""A model's flows and residuals on the map and in tables."""

import numpy as np
import pandas as pd

from studio.charts.flows import flow_map
from studio.charts.maps import Map, choropleth
from studio.display import Listing, decimals_for
from studio.indicators.catalogue import BETA
from studio.interaction.errors import BY_ZONE_IN_WORDS, FEWEST_ZONES_FOR_ERRORS, interval
from studio.interaction.models import ModelResult
from studio.interaction.prediction import Cells, cells_of_zone
from studio.system import ZoneSystem

MOST_ZONES_WITH_VISIBLE_FLOWS = 120

# Label, and what it means.
VALUES = {
    "beta": (BETA.label, BETA.meaning),
    "intercept": ("Intercept", "The logarithm of the constant that scales all flows."),
    "origin_mass": ("Power of the origin's mass", "Per cent more migrants from an origin that is 1% larger."),
    "destination_mass": ("Power of the destination's mass", "Per cent more migrants to a destination 1% larger."),
    "competition": (
        "Power of the destination's access",
        "Per cent more migrants to a destination with 1% more mass around it. Below zero suggests competition.",
    ),
    "deviance": ("Deviance", "Poisson deviance: 0 for a perfect fit. Comparable between models of the same flows."),
    "r2": ("R²", "The squared correlation of observed and predicted flows."),
    "srmse": ("SRMSE", "The root mean square error over the mean flow: 0 for a perfect fit."),
    "sorensen": ("Sørensen index", "The share of migrants whom the model puts in the right flow."),
    "distance_observed": ("Mean distance, observed (km)", "How far migrants moved, on average."),
    "distance_predicted": ("Mean distance, predicted (km)", "How far they move in the model."),
    "dispersion": ("Dispersion", "How many times as much as Poisson counts the flows vary around the model."),
    "iterations": ("Iterations", "The steps that the fit took."),
}


def value_label(result: ModelResult, name: str) -> str:
    return "Common β" if name == "beta" and result.settings.beta_by else VALUES[name][0]


def parameter_listing(result: ModelResult) -> Listing:
    """A fit that version 1.0 saved has only Poisson errors."""
    values, by_zone = result.values, "beta_se_zone" in result.values
    rows = []
    for name in (name for name in VALUES if name in values):
        error = values.get(f"{name}_se_zone", np.nan)
        errors = error, *interval(values[name], error), values.get(f"{name}_se", np.nan)
        rows.append((value_label(result, name), values[name], *errors, VALUES[name][1]))
    figures = ("value", "se", "low", "high", "se_poisson")
    frame = pd.DataFrame(rows, columns=["measure", *figures, "meaning"])
    rough = "Rough " if len(result.system) < FEWEST_ZONES_FOR_ERRORS else ""
    headings = {"se": "Error by zone", "low": f"{rough}95% from", "high": "To", "se_poisson": "Poisson error"}
    hints = {
        "se": BY_ZONE_IN_WORDS,
        "se_poisson": "It takes every migrant to move independently, and is usually far too small",
    }
    frame = frame if by_zone else frame.drop(columns=["se", "low", "high"])
    return Listing("Parameters and fit", frame, headings, hints, mixed=tuple(name for name in figures if name in frame))


def residual_listing(result: ModelResult, zone: int | None = None, most: int | None = None) -> Listing:
    """The flows that the model misses by most migrants: of all zones, or into and out of one."""
    cells, names = _by_residual(result, zone).take(slice(most)), np.array(result.system.labels, dtype=object)
    frame = cells.table(result.system).assign(origin=names[cells.origins], destination=names[cells.destinations])
    title = "Largest residuals" if zone is None else f"Residuals of {names[zone]}"
    decimals = dict.fromkeys(("predicted", "residual"), decimals_for(frame["residual"]))
    decimals["distance"] = decimals_for(frame["distance"])
    hints = {"residual": "Observed less predicted migrants"}
    return Listing(title, frame, {"distance": "Distance (km)"}, hints, decimals=decimals)


def residual_map(result: ModelResult, most: int, zone: int | None = None) -> Map:
    cells = _by_residual(result, zone).take(slice(most))
    title = f"{_title(result.system, len(cells.origins), 'residuals', zone)} (observed − predicted)"
    signs = "More than predicted", "Fewer than predicted"
    return flow_map(result.system, cells.origins, cells.destinations, cells.residual, title, signs)


def misfit_map(result: ModelResult) -> Map:
    return choropleth(result.system, result.fitted[1].misplaced, "Migrants whom the model puts in another flow (%)")


def _by_residual(result: ModelResult, zone: int | None) -> Cells:
    factors, assessment = result.fitted
    return assessment.worst if zone is None else cells_of_zone(result.system, factors, zone).worst()


def _title(system: ZoneSystem, count: int, things: str, zone: int | None) -> str:
    return f"The {count:,} largest {things}" + ("" if zone is None else f" into and out of {system.labels[zone]}")
