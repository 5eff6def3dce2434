"""The neighbours of a zone system: its pieces and islands, the links that join them, and changes by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from studio.data.geometry.centres import SKETCH_COLUMNS, in_space
from studio.data.needs import lacking
from studio.distances import Floats, Indices
from studio.matrices import linked_pieces
from studio.problems import InputError, Note, Remedy, counted, first_few
from studio.system import ZoneSystem, neighbour_matrix
from studio.wording import number

Link = tuple[int, int]

_LINKED, _APART, _BY_HAND = "Island linked: ", "The zones form ", "Changed by hand: "
_GAPS = "The polygons have gaps between them: "


def pairs_of(neighbours: sparse.csr_array) -> Indices:
    """Each pair of neighbours once, as a row of two positions."""
    return np.column_stack(sparse.triu(neighbours, format="csr").nonzero())


def neighbour_counts(neighbours: sparse.csr_array) -> Indices:
    return np.diff(neighbours.indptr)


def neighbours_of(system: ZoneSystem, zone: int) -> list[int]:
    return system.neighbours[[zone]].indices.tolist()


def piece_labels(neighbours: sparse.csr_array) -> Indices:
    """The connected piece of each zone, numbered from 0 for the piece with most zones."""
    labels = linked_pieces(neighbours.shape[0], *neighbours.nonzero())
    return np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]


def pieces(neighbours: sparse.csr_array) -> list[Indices]:
    """The zones of each connected piece, the largest first."""
    labels = piece_labels(neighbours)
    return np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])


def unlinked(system: ZoneSystem) -> sparse.csr_array:
    """The neighbours without the links that were added for islands."""
    return system.neighbours > neighbour_matrix(len(system), np.array(system.links_added))


def check_figures(system: ZoneSystem) -> dict[str, float]:
    """What a system holds; pairs and pieces are counted before any island is linked."""
    neighbours, known = unlinked(system), "neighbours" not in lacking(system)
    return {
        "zones": len(system),
        "migrants": system.migrants,
        "population": float(system.population.sum()),
        "area": float(system.area.sum()),
        "neighbour_pairs": neighbours.nnz // 2 if known else np.nan,
        "pieces": int(piece_labels(neighbours).max()) + 1 if known else np.nan,
        "links_added": len(system.links_added),
    }


def with_neighbours(
    system: ZoneSystem, neighbours: sparse.csr_array, islands: str = "link", edited: ZoneSystem | None = None
) -> ZoneSystem:
    """The system with these neighbours and, unless `islands` is "keep", the shortest links that make it one piece.

    Changes by hand are made again: the system's own, or those of `edited`, an earlier reading of the same zones.
    """
    earlier, place = edited or system, {code: zone for zone, code in enumerate(system.codes)}
    by_code = [(earlier.codes[one], earlier.codes[other], linked) for one, other, linked in earlier.links_edited]
    edits = [(place[one], place[other], linked) for one, other, linked in by_code if one in place and other in place]
    added, removed = (
        neighbour_matrix(len(system), np.array([edit[:2] for edit in edits if edit[2] == linked]))
        for linked in (True, False)
    )
    system = replace(system, neighbours=(neighbours + added) > removed)
    gaps = {link: km for km, link in sorted(_shortest_links(system))} if islands == "link" else {}
    notes = [note for note in system.notes if not is_link_note(note)]
    named = {} if any(note.text.startswith(_GAPS) for note in notes) else gaps  # that one warning stands for them all
    joined = replace(
        system,
        neighbours=system.neighbours + neighbour_matrix(len(system), np.array(list(gaps))),
        links_added=tuple(gaps),
        links_edited=tuple(edit for edit in edits if edit[:2] not in gaps),
        notes=(*notes, *(_link_note(system, link, km) for link, km in named.items())),
    )
    return _with_state_noted(joined)


def is_link_note(note: Note) -> bool:
    return note.text.startswith(_LINKED)


def links_together(notes: Sequence[Note], most: int = 10) -> list[Note]:
    """Above `most` links to islands, one note stands for them all, so that they don't bury the other warnings."""
    links = [note for note in notes if is_link_note(note)]
    if len(links) <= most:
        return list(notes)
    text = f"{counted(len(links), 'link')} were added, to join each island to the nearest zone."
    longest = links[-1].text.removeprefix(_LINKED).replace(" were made neighbours", "")
    zones = tuple(dict.fromkeys(zone for link in links for zone in link.zones))
    return [
        *(note for note in notes if not is_link_note(note)),
        Note(f"{text} The longest joins {longest}", zones=zones),
    ]


def with_link(system: ZoneSystem, one: int, other: int, linked: bool = True) -> ZoneSystem:
    """The system with the link between two zones, given by position, added or removed."""
    if one == other:
        raise InputError(f"{system.labels[one]} can't be its own neighbour. Choose two zones.")
    if bool(system.neighbours[one, other]) == linked:
        return system
    one, other = sorted((int(one), int(other)))
    link, zones = neighbour_matrix(len(system), np.array([one, other])), (system.codes[one], system.codes[other])
    others = tuple(edit for edit in system.links_edited if edit[:2] != (one, other))
    takes_back = len(others) < len(system.links_edited)
    edited = replace(
        system,
        neighbours=system.neighbours + link if linked else system.neighbours > link,
        links_added=tuple(added for added in system.links_added if added != (one, other)),
        links_edited=others if takes_back else (*others, (one, other, linked)),
        notes=tuple(note for note in system.notes if not (is_link_note(note) and note.zones == zones)),
    )
    return _with_state_noted(edited)


def with_contiguity(system: ZoneSystem, rule: str = "queen", tolerance: float = 1, islands: str = "link") -> ZoneSystem:
    """The system with its neighbours found afresh from its boundaries."""
    from studio.data.geometry.borders import find_neighbours
    from studio.data.geometry.gaps import gap_note

    if system.outlines is None:
        raise InputError(f"{system.title} has no boundaries to find neighbours from. Attach some first.", "boundaries")
    neighbours = find_neighbours(system.outlines, rule, tolerance)
    notes = [note for note in system.notes if not note.text.startswith(_GAPS)]
    alone = neighbour_counts(neighbours) == 0
    if alone.mean() > 0.5 and (note := gap_note(system, alone, rule, tolerance, _GAPS)):
        notes.append(note)
    return with_neighbours(replace(system, notes=tuple(notes)), neighbours, islands)


def _link_note(system: ZoneSystem, link: Link, km: float) -> Note:
    one, other = (system.labels[zone] for zone in link)
    gap = f"{'borders' if system.outlines else 'centres'} {number(km, 2)} km apart"
    return Note(f"{_LINKED}{one} and {other} were made neighbours ({gap}).", zones=tuple(system.codes[z] for z in link))


def _with_state_noted(system: ZoneSystem) -> ZoneSystem:
    """The system with fresh notes on its changes by hand and its separate pieces."""
    notes = [note for note in system.notes if not note.text.startswith((_APART, _BY_HAND))]
    for one, other, linked in system.links_edited:
        text = f"{_BY_HAND}{system.labels[one]} and {system.labels[other]} are {'' if linked else 'not '}neighbours."
        notes.append(Note(text, "info", (system.codes[one], system.codes[other])))
    labels = piece_labels(system.neighbours)
    if labels.any():
        apart = np.flatnonzero(labels)
        text = (
            f"{_APART}{labels.max() + 1:,} separate pieces, so no zonation can have fewer regions than that. "
            f"Apart from the largest piece: {first_few(system.labels[zone] for zone in apart)}."
        )
        remedy = Remedy("Link the islands", "islands", "link")
        notes.append(Note(text, zones=tuple(system.codes[zone] for zone in apart), remedies=(remedy,)))
    return replace(system, notes=tuple(notes))


def _shortest_links(system: ZoneSystem) -> Iterator[tuple[float, Link]]:
    """The links, with their km, that come of joining the two closest pieces again and again.

    They are the pieces' minimum spanning tree, which Borůvka's method finds in few rounds however many islands
    there are: in each, every piece but the largest is joined to its nearest.
    """
    neighbours = system.neighbours
    labels = piece_labels(neighbours)
    if not labels.any():
        return
    from scipy.cluster.hierarchy import DisjointSet

    points, zones = _landmarks(system)
    while labels.any():
        joined, links = DisjointSet(range(labels.max() + 1)), []
        for km, one, other in sorted(_nearest_outside(points, labels[zones])):
            link = int(min(zones[one], zones[other])), int(max(zones[one], zones[other]))
            if joined.merge(labels[link[0]], labels[link[1]]):
                links.append(link)
                yield km, link
        neighbours = neighbours + neighbour_matrix(len(system), np.array(links))
        labels = piece_labels(neighbours)


def _landmarks(system: ZoneSystem) -> tuple[Floats, Indices]:
    """Points in km by which zones are near or far, and the zone of each: along the borders, or else the centres."""
    if system.outlines:
        from studio.data.geometry.measuring import border_points

        return border_points(system.outlines)
    points = in_space(system.distances.centres, system.distances.metric != "plane")
    if np.isnan(points).any() and set(SKETCH_COLUMNS) <= set(system.attributes):
        points = system.attributes[SKETCH_COLUMNS].to_numpy(float) / 1000
    if np.isnan(points).any():
        raise InputError(
            f"The zones form {counted(len(pieces(system.neighbours)), 'separate piece')}, and without boundaries or "
            "centres the nearest zones can't be found to link them. Add the links to the neighbours' file.",
            "islands",
            [Remedy("Keep the islands apart", "islands", "keep")],
        )
    return points, np.arange(len(system))


def _nearest_outside(points: Floats, labels: Indices) -> Iterator[tuple[float, int, int]]:
    """For each piece but the first: the km to the nearest point of another piece, and the points at both ends."""
    from scipy.spatial import KDTree

    km, nearest = np.full(len(points), np.inf), np.zeros(len(points), dtype=int)
    best = np.full(labels.max() + 1, np.inf)  # so far, for each piece
    # Two labels differ in some bit, so splitting the points by each bit in turn sets every piece against every other.
    for bit in range(int(labels.max()).bit_length()):
        side = (labels >> bit) & 1 == 1
        for asked in (side, ~side):
            sources, targets = np.flatnonzero(asked & (labels > 0)), np.flatnonzero(~asked)
            if len(sources):
                tree = KDTree(points[targets], balanced_tree=False, compact_nodes=False)
                found, which = tree.query(points[sources], distance_upper_bound=best[labels[sources]].max())
                np.minimum.at(best, labels[sources], found)
                better = found < km[sources]
                km[sources[better]], nearest[sources[better]] = found[better], targets[which[better]]
    order = np.lexsort((km, labels))
    for point in order[np.flatnonzero(np.diff(labels[order])) + 1]:
        yield float(km[point]), point, nearest[point]
