"""From zones and a zonation to regions, which are a zone system too."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from studio.aggregation.merging_distances import centre_distances, distance_rule, mean_distance_table
from studio.aggregation.merging_effective import ZoneModel, fallback_note, why_not_effective, zones_fit
from studio.aggregation.merging_sums import region_totals
from studio.aggregation.region_settings import chosen_distance
from studio.distances import Distances, Indices
from studio.limits import MOST_DENSE_ZONES
from studio.problems import InputError, Note, counted
from studio.system import Zonation, ZoneSystem, neighbour_matrix


def aggregate(
    system: ZoneSystem,
    zonation: Zonation,
    region_distance: str | None = None,
    *,
    decay: str = "power",
    criterion: str = "likelihood",
) -> ZoneSystem:
    """Merge zones into regions. Flows between zones of one region become moves within it.

    `region_distance` is "mean", over all pairs of two regions' zones; "centre", between their population-weighted
    centres; or "effective", from the zones' doubly constrained model with this `decay` and `criterion`, so that merging
    alone does not change β. Left out, it is "mean" up to 5,000 zones.

    >>> result = studio.sweep(studio.sample_country(40), studio.SweepSettings(scales=(10, 20), configurations=5))
    >>> regions = studio.aggregate(result.system, result.zonation(scale=10, configuration=3))
    >>> len(regions), regions.migrants < result.system.migrants
    (10, True)
    """
    labels = checked_labels(system, zonation)
    rule, notes = distance_rule(system, region_distance, zonation.scale)
    if rule != "effective":
        return merged(system, zonation, region_distances(system, labels, rule), notes)
    system = for_model(system, decay, criterion)
    fit = zones_fit(system, decay, criterion)
    if reason := why_not_effective(system, fit):
        rule, _ = distance_rule(system, None, zonation.scale)
        distances, notes = region_distances(system, labels, rule), [fallback_note(reason, rule)]
    else:
        distances = region_distances(system, labels, ZoneModel.of(system, fit, len(system) <= MOST_DENSE_ZONES))
    return merged(system, zonation, replace(distances, effective_for=(decay, criterion)), notes)


def aggregate_like(system: ZoneSystem, zonation: Zonation, regions: ZoneSystem) -> ZoneSystem:
    """`aggregate`, with distances measured in the way that they were for other `regions`."""
    model = dict(zip(("decay", "criterion"), regions.distances.effective_for, strict=False))
    return aggregate(system, zonation, chosen_distance(regions), **model)


def for_model(system: ZoneSystem, decay: str, criterion: str) -> ZoneSystem:
    """Regions whose effective distances are for this decay and criterion. Any others are returned as they are."""
    if not system.merged_from or system.distances.effective_for in ((), (decay, criterion)):
        return system
    return replace(aggregate(*system.merged_from, "effective", decay=decay, criterion=criterion), name=system.name)


def region_distances(system: ZoneSystem, labels: Indices, rule: str | ZoneModel) -> Distances:
    """By the rule "mean" or "centre", or else the effective distances of a model."""
    distances, scale = centre_distances(system, labels), int(labels.max()) + 1
    if isinstance(rule, ZoneModel):
        table = rule.distances(labels, np.empty((scale, scale)))
        return replace(distances, table=table, floored=False, effective=True)
    if rule == "mean":
        return replace(distances, table=mean_distance_table(system, labels, scale), floored=False)
    return distances


def merged(system: ZoneSystem, zonation: Zonation, distances: Distances, notes: Sequence[Note] = ()) -> ZoneSystem:
    """The regions, once their distances are known."""
    labels, scale = np.array(zonation.labels, dtype=np.int32), zonation.scale
    neighbours = system.neighbours.tocoo()
    moves = system.flows_through(
        lambda cells: _summed_cells(cells, labels, scale),
        lambda rows: _summed_groups(rows, labels, "flow", "origin", "destination"),
    )
    return ZoneSystem(
        name=f"{system.name}: {zonation.name or counted(scale, 'region')}",
        codes=zonation.regions,
        names=tuple(f"Region {code}" if code.isdigit() else code for code in zonation.regions),
        **moves,
        totals=system.totals and system.totals.merged(labels),
        population=region_totals(labels, system.population),
        area=region_totals(labels, system.area),
        distances=distances,
        neighbours=neighbour_matrix(scale, labels[np.column_stack(neighbours.coords)]),
        attributes=_summed_attributes(system.attributes, labels),
        grouped_population=_summed_groups(system.grouped_population, labels, "population", "zone"),
        merged_from=(system, zonation),
        notes=(*zonation.notes, *notes),
        simulated=system.simulated,
        estimated=system.estimated,
        picked=system.picked,
        group=system.group,
    )


def checked_labels(system: ZoneSystem, zonation: Zonation) -> Indices:
    labels = np.array(zonation.labels, dtype=np.int32)
    if labels.shape != (len(system),):
        raise InputError(f"The zonation is for {counted(labels.size, 'zone')}, but the data has {len(system):,}.")
    if not np.array_equal(np.unique(labels), np.arange(zonation.scale)):
        raise InputError("The zonation must put every zone in one of its regions, and leave no region empty.")
    return labels


def _summed_cells(matrix: sparse.csr_array, labels: Indices, scale: int) -> sparse.coo_array:
    cells = matrix.tocoo()
    return sparse.coo_array((cells.data, (labels[cells.row], labels[cells.col])), shape=(scale, scale))


def _summed_attributes(attributes: pd.DataFrame, labels: Indices) -> pd.DataFrame:
    numbers = attributes.select_dtypes("number")
    return pd.DataFrame({name: region_totals(labels, column) for name, column in numbers.items()})


def _summed_groups(grouped: pd.DataFrame | None, labels: Indices, count: str, *places: str) -> pd.DataFrame | None:
    if grouped is None:
        return None
    merged = grouped.assign(**{place: labels[grouped[place]] for place in places})
    sums = merged.groupby(list(grouped.columns.drop(count)), observed=True, dropna=False, sort=False)[count].sum()
    return sums.reset_index()[grouped.columns]
