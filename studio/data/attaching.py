"""Boundaries for a system that came without any."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from studio.data.boundaries import Boundaries, read_boundaries
from studio.data.boundary_layers import read_layers
from studio.data.centres import in_space
from studio.data.contiguity import pairs_of, unlinked
from studio.data.geometry import measure
from studio.data.settings import DataSettings
from studio.data.tables.cells import loose
from studio.distances import Distances, Indices
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem

_CHOOSE_FIELD = Remedy("Choose the code field", "id_field")


def attach_boundaries(system: ZoneSystem, settings: DataSettings) -> ZoneSystem:
    """The system with outlines, matched by its zones' names or else their codes.

    Its own areas, centres and neighbours stay, so no result changes; only blank areas and centres are filled in.
    """
    layers = read_layers(settings.boundaries or "")
    # Names come first, since an archive's 1, 2, 3 … match any field that counts the rows.
    keys = [labels for labels in (system.names, system.codes) if len(set(map(loose, labels))) == len(system)]
    errors = []
    for labels in keys or [system.codes]:
        try:
            boundaries = read_boundaries(settings, labels, layers)
            return _attached(system, boundaries.take(_positions(boundaries, labels)))
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _positions(boundaries: Boundaries, labels: tuple[str, ...]) -> Indices:
    places = {loose(code): place for place, code in enumerate(boundaries.codes)}
    for place in boundaries.empty:
        places.pop(loose(boundaries.codes[place]), None)
    if missing := [label for label in labels if loose(label) not in places]:
        raise InputError(
            f"{boundaries.source} has no polygon, by its field {boundaries.id_field}, for "
            f"{counted(len(missing), 'zone')}: {first_few(missing)}. Give it a field with the zones' numbers or names.",
            "id_field",
            [_CHOOSE_FIELD],
        )
    return np.array([places[loose(label)] for label in labels])


def _attached(system: ZoneSystem, boundaries: Boundaries) -> ZoneSystem:
    area, distances = measure(boundaries.outlines)
    if not _keeps_neighbours_close(system, distances):
        raise InputError(
            f"Matched by the field {boundaries.id_field}, the polygons of {boundaries.source} don't lie where the "
            "zones do: most neighbours end up far apart. That field numbers them in another way.",
            "id_field",
            [_CHOOSE_FIELD],
        )
    text = f"The maps use {boundaries.source}. Areas, centres and neighbours are still those of {system.title}."
    if np.isnan(system.distances.centres).any():
        distances = replace(system.distances, centres=distances.centres, metric=distances.metric)
        system = replace(system, area=area, distances=distances)
        text = f"The maps use {boundaries.source}, which also gives the areas and distances that were blank."
    attached = replace(system, outlines=boundaries.outlines, attributes=boundaries.attributes)
    return attached.with_notes([*boundaries.notes, Note(text, "info")])


def _keeps_neighbours_close(system: ZoneSystem, distances: Distances) -> bool:
    """Whether most of the system's neighbours are among each other's nearest polygons, as they are on any real map."""
    points = in_space(distances.centres, distances.metric != "plane")
    one, other = pairs_of(unlinked(system)).T
    nearest = KDTree(points).query(points, min(len(system), int(np.clip(len(system) // 3, 9, 20))))[1]
    return not len(one) or (nearest[one] == other[:, None]).any(axis=1).mean() > 0.6
