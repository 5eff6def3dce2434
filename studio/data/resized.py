"""A zone system with further zones that have nothing yet, or with some of its zones merged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from studio.data.matching.fields import field_texts
from studio.distances import Floats, Indices
from studio.problems import InputError
from studio.system import Totals, ZoneSystem, code_order, neighbour_matrix


def widened(system: ZoneSystem, codes: Sequence[str]) -> ZoneSystem:
    """With more zones after its own, and without outlines: enough to read a table into."""
    size, unknown = len(system) + len(codes), np.full(len(codes), np.nan)

    def padded(matrix: sparse.csr_array) -> sparse.csr_array:
        matrix = matrix.copy()
        matrix.resize((size, size))
        return matrix

    centres = np.vstack([system.distances.centres, np.column_stack([unknown, unknown])])
    return replace(
        system,
        codes=(*system.codes, *codes),
        names=(*system.names, *codes),
        **system.flows_through(padded, lambda rows: rows),
        totals=system.totals
        and Totals(*np.pad([system.totals.inflow, system.totals.outflow], ((0, 0), (0, len(codes))))),
        population=np.r_[system.population, unknown],
        area=np.r_[system.area, unknown],
        distances=replace(system.distances, centres=centres, table=None),
        neighbours=padded(system.neighbours),
        outlines=None,
        attributes=system.attributes.reindex(range(size)) if len(system.attributes) else system.attributes,
    )


def folded_moves(system: ZoneSystem, weights: sparse.csr_array) -> dict[str, Any]:
    """The fields that hold the flows. Variances are shared out as the flows are, so that the parts add up again."""
    return system.flows_through(lambda cells: folded_flows(cells, weights), lambda rows: folded_groups(rows, weights))


def folded_flows(flows: sparse.csr_array, weights: sparse.csr_array) -> sparse.csr_array:
    """WᵀMW. The diagonal stays on the diagonals of an old zone's parts, so that stayers don't become migrants."""
    stayers = flows.diagonal()
    return weights.T @ (flows - sparse.diags_array(stayers)) @ weights + sparse.diags_array(weights.T @ stayers)


def folded_population(population: Floats, weights: sparse.csr_array) -> Floats:
    """WᵀP, which is unknown for a zone that nothing known goes to."""
    return np.where(weights.T @ ~np.isnan(population) > 0, weights.T @ np.nan_to_num(population), np.nan)


def folded_groups(grouped: pd.DataFrame | None, weights: sparse.csr_array) -> pd.DataFrame | None:
    """The same for the flows or the populations of groups."""
    if grouped is None:
        return None
    places = ["zone"] if grouped.columns[0] == "zone" else ["origin", "destination"]
    count = grouped.columns[len(places)]
    ends = [grouped[place].to_numpy() for place in places]
    rows, first, shares = _spread(ends[0], weights)
    moved = grouped.iloc[rows].assign(**{places[0]: first, count: grouped[count].to_numpy()[rows] * shares})
    if len(places) == 2:
        stays = (ends[0] == ends[1])[rows]
        movers = moved[~stays]
        rows, second, shares = _spread(movers["destination"].to_numpy(), weights)
        movers = movers.iloc[rows].assign(destination=second, flow=movers["flow"].to_numpy()[rows] * shares)
        moved = pd.concat([movers, moved[stays].assign(destination=first[stays])])
    sums = moved.groupby(list(grouped.columns.drop(count)), observed=True, dropna=False, sort=False)[count].sum()
    return sums.reset_index()[grouped.columns]


def _spread(zones: Indices, weights: sparse.csr_array) -> tuple[Indices, Indices, Floats]:
    """For each part of each of these zones: the zone's place among them, the part, and its share."""
    parts = weights[zones].tocoo()
    return parts.row, parts.col, parts.data


def with_zones_merged(system: ZoneSystem, labels: Indices) -> ZoneSystem:
    """The zones with equal labels as one, called by all their codes and names."""
    order = sorted(range(len(system)), key=lambda zone: (labels[zone], code_order(system.codes[zone])))
    members = np.split(np.array(order), np.cumsum(np.bincount(labels))[:-1])
    weights = sparse.csr_array((np.ones(len(system)), (np.arange(len(system)), labels)))
    if system.distances.table is not None:
        raise InputError(f"The distances of {system.title} don't hold for merged zones. Give shares.", "recode")
    outlines = system.outlines
    if outlines:
        from studio.data.geometry.repair import united

        shapes = [united(outlines.polygons[own]) if len(own) > 1 else outlines.polygons[own[0]] for own in members]
        outlines = replace(outlines, polygons=np.array(shapes, dtype=object))
    sizes = np.where(system.area > 0, system.area, 1)
    centres = weights.T @ (system.distances.centres * sizes[:, None]) / (weights.T @ sizes)[:, None]
    return replace(
        system,
        codes=tuple("+".join(system.codes[zone] for zone in own) for own in members),
        names=tuple(" + ".join(system.names[zone] for zone in own) for own in members),
        **folded_moves(system, weights),
        population=weights.T @ system.population,
        area=weights.T @ system.area,
        distances=replace(system.distances, centres=centres),
        neighbours=neighbour_matrix(len(members), labels[np.column_stack(system.neighbours.nonzero())]),
        links_added=(),
        outlines=outlines,
        attributes=_merged_attributes(system.attributes, members),
        grouped_population=folded_groups(system.grouped_population, weights),
    )


def _merged_attributes(attributes: pd.DataFrame, members: list[Indices]) -> pd.DataFrame:
    """Numbers are added up. Of other values, the region has those that its zones agree on."""
    if not len(attributes):
        return attributes
    result = attributes.iloc[[own[0] for own in members]].reset_index(drop=True)
    regions = [region for region, own in enumerate(members) if len(own) > 1]
    for name, values in attributes.items():
        if values.dtype.kind in "iuf":
            result[name] = [values.to_numpy()[own].sum() for own in members]
        else:
            differing = [region for region in regions if len(set(field_texts(values.iloc[members[region]]))) > 1]
            result[name] = result[name].mask(result.index.isin(differing), False if values.dtype == bool else None)
    return result
