"""From zones and a zonation to regions, which are a zone system too."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from studio.aggregation.merging_sums import mean_distances
from studio.distances import Distances, Floats, Indices, longitude_latitude, unit_vectors, within_distance
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, Remedy, counted
from studio.system import Zonation, ZoneSystem, neighbour_matrix


def aggregate(system: ZoneSystem, zonation: Zonation, region_distance: str | None = None) -> ZoneSystem:
    """Merge zones into regions. Flows between zones of one region become moves within it.

    `region_distance` is "mean", over all pairs of two regions' zones, or "centre", between their population-weighted
    centres. Left out, it is "mean" up to 5,000 zones.
    """
    labels, scale = _checked_labels(system, zonation), zonation.scale
    rule, notes = distance_rule(system, region_distance, scale)
    distances = centre_distances(system, labels, scale)
    if rule == "mean":
        distances = replace(distances, table=mean_distance_table(system, labels, scale), floored=False)
    flows, neighbours = system.flows.tocoo(), system.neighbours.tocoo()
    return ZoneSystem(
        name=f"{system.name}: {zonation.name or counted(scale, 'region')}",
        codes=zonation.regions,
        names=tuple(f"Region {code}" if code.isdigit() else code for code in zonation.regions),
        flows=sparse.coo_array((flows.data, (labels[flows.row], labels[flows.col])), shape=(scale, scale)),
        population=np.bincount(labels, system.population, scale),
        area=np.bincount(labels, system.area, scale),
        distances=distances,
        neighbours=neighbour_matrix(scale, labels[np.column_stack(neighbours.coords)]),
        attributes=_summed_attributes(system.attributes, labels),
        grouped_flows=_summed_groups(system.grouped_flows, labels),
        merged_from=(system, zonation),
        notes=(*zonation.notes, *notes),
        simulated=system.simulated,
    )


def distance_rule(system: ZoneSystem, wanted: str | None, scale: int) -> tuple[str, list[Note]]:
    """How distances between up to `scale` regions are measured, and what the user should know about that."""
    tabled, large = system.distances.table is not None, len(system) > MOST_DENSE_ZONES
    if wanted not in (None, "mean", "centre"):
        raise InputError(f"The distance between regions must be mean or centre, not “{wanted}”.", "region_distance")
    if wanted == "mean" and scale > MOST_DENSE_ZONES and not tabled:
        raise InputError(
            f"Mean distances can be kept for {MOST_DENSE_ZONES:,} regions at most, not for {scale:,}.",
            "region_distance",
            [Remedy("Measure between the regions' centres", "region_distance", "centre")],
        )
    if wanted == "centre" and tabled:
        if np.isnan(system.distances.centres).any():
            raise InputError(
                "The distances come from a table and the zones' centres are unknown, so the regions have none.",
                "region_distance",
                [Remedy("Use the mean over their zones", "region_distance", "mean")],
            )
        return "centre", [Note("Distances between regions are measured between their centres, not from the table.")]
    if wanted is None and large and not tabled:
        text = (
            f"With more than {MOST_DENSE_ZONES:,} zones, distances between regions are measured between their "
            "population-weighted centres, not as the mean over all pairs of their zones."
        )
        return "centre", [Note(text, "info")]
    return wanted or "mean", []


def centre_distances(system: ZoneSystem, labels: Indices, scale: int) -> Distances:
    """Distances between population-weighted centres. In a region of no known people, all zones weigh the same."""
    zones = system.distances
    weights = np.where((np.bincount(labels, system.population, scale) > 0)[labels], system.population, 1)
    points = zones.centres if zones.metric == "plane" else unit_vectors(zones.centres)
    sums = np.column_stack([np.bincount(labels, weights * axis, scale) for axis in points.T])
    centres = sums / np.bincount(labels, weights)[:, None] if zones.metric == "plane" else longitude_latitude(sums)
    return Distances(centres, zones.metric, floored=zones.floored)


def mean_distance_table(system: ZoneSystem, labels: Indices, scale: int) -> Floats:
    """The mean distance over all pairs of zones of two regions, with within-distances on the diagonal."""
    means, area = np.zeros((scale, scale)), np.bincount(labels, system.area)
    if len(system) <= MOST_DENSE_ZONES:
        mean_distances(system.distance_matrix(), labels.view(np.uint32), area, means)
        return means
    zones = np.arange(len(system))
    shares = sparse.csr_array((1 / np.bincount(labels)[labels], (labels, zones)))
    for block in np.array_split(zones, len(zones) // 32):
        to_regions = shares @ system.distance(block, zones[:, None])
        np.add.at(means, labels[block], (to_regions / np.bincount(labels)[labels[block]]).T)
    np.fill_diagonal(means, within_distance(area))
    return means


def _checked_labels(system: ZoneSystem, zonation: Zonation) -> Indices:
    labels = np.array(zonation.labels, dtype=np.int32)
    if labels.shape != (len(system),):
        raise InputError(f"The zonation is for {counted(labels.size, 'zone')}, but the data has {len(system):,}.")
    if not np.array_equal(np.unique(labels), np.arange(zonation.scale)):
        raise InputError("The zonation must put every zone in one of its regions, and leave no region empty.")
    return labels


def _summed_attributes(attributes: pd.DataFrame, labels: Indices) -> pd.DataFrame:
    numbers = attributes.select_dtypes("number")
    return pd.DataFrame({name: np.bincount(labels, column.astype(float)) for name, column in numbers.items()})


def _summed_groups(grouped: pd.DataFrame | None, labels: Indices) -> pd.DataFrame | None:
    if grouped is None:
        return None
    origin, destination, flow, *groups = grouped.columns
    merged = grouped.assign(**{end: labels[grouped[end]] for end in (origin, destination)})
    sums = merged.groupby([origin, destination, *groups], observed=True, dropna=False, sort=False)[flow].sum()
    return sums.reset_index()[grouped.columns]
