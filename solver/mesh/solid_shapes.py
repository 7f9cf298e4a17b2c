"""The shapes of solids and their faces. Wedges and four-node tetrahedra are bricks with repeated nodes."""

import numpy as np

from ...contact.segments import BRICK_FACES, face_labels, has_area
from ...numerics.arrays import Floats, Ints, slices
from ..model.sections import Section, Solid
from . import ten_node

# Which of an element's own nodes stands at each corner of the brick, by their number.
AS_BRICK = {4: (0, 1, 2, 2, 3, 3, 3, 3), 6: (0, 1, 2, 2, 3, 4, 5, 5), 8: tuple(range(8))}
# LS-DYNA's ways to write the same two shapes, and the order of corners that turns each into ours.
_OTHER_FORMS = {
    (0, 1, 2, 3, 3, 3, 3, 3): (0, 1, 2, 2, 3, 3, 3, 3),
    (0, 1, 2, 3, 4, 4, 5, 5): (0, 4, 1, 1, 3, 6, 2, 2),
}
# By the number of nodes: the faces of a shell or a solid.
_SIDES = {4: np.arange(4)[None], 8: BRICK_FACES, 10: ten_node.SIDES}
# The eight pieces of a ten-node tetrahedron, each as a brick.
PIECES_AS_BRICKS = ten_node.PIECES[:, AS_BRICK[4]]


def sides_of(cells: Ints) -> Ints:
    """All the faces of shells or solids, element after element. A six-node face is four triangles."""
    return np.asarray(cells[:, _SIDES[cells.shape[1]]].reshape(-1, 4))


def outer_sides(solids: list[Ints]) -> Ints:
    """The faces that belong to just one of these solids, and have not collapsed to a line."""
    sides = np.concatenate([np.empty((0, 4), np.int64), *map(sides_of, solids)])
    sides = sides[has_area(sides)]
    labels = face_labels(sides)
    return np.asarray(sides[np.bincount(labels)[labels] == 1])


def in_pieces(cells: Ints) -> tuple[Ints, Ints]:
    """Bricks that fill these solids, and the element that each is of."""
    bricks = cells[:, PIECES_AS_BRICKS].reshape(-1, 8) if cells.shape[1] == 10 else cells
    return bricks, np.repeat(np.arange(len(cells)), len(bricks) // len(cells))


def by_corners(cells: Ints) -> Ints:
    """Solids as bricks, without their mid-side nodes."""
    return as_bricks(cells[:, :4]) if cells.shape[1] == 10 else cells


def averages_pressure(section: Section, cells: Ints) -> bool:
    return (
        isinstance(section, Solid) and section.pressure_averaging and bool((count_corners(cells) == 4).all())
    )


def _has_form(cells: Ints, form: tuple[int, ...]) -> np.ndarray:
    first = [form.index(node) for node in form]
    return np.asarray((cells == cells[:, first]).all(axis=1) & (count_corners(cells) == len(set(form))))


def count_corners(cells: Ints) -> Ints:
    """The number of distinct nodes in each row."""
    counts = np.empty(len(cells), np.int64)
    for some in slices(len(cells)):
        counts[some] = 1 + (np.diff(np.sort(cells[some], axis=1), axis=1) > 0).sum(axis=1)
    return counts


def as_bricks(cells: Ints) -> Ints:
    """Rows of four, six or eight nodes as rows of eight, with tetrahedra and wedges in one form each."""
    if cells.shape[1] == 10:
        return cells
    if cells.shape[1] < 8:
        return cells[:, AS_BRICK[cells.shape[1]]]
    collapsed = np.flatnonzero(count_corners(cells) < 8)
    cells = cells.copy() if len(collapsed) else cells
    for form, order in _OTHER_FORMS.items():
        chosen = collapsed[_has_form(cells[collapsed], form)]
        cells[chosen] = cells[chosen][:, order]
    return cells


def misshapen(cells: Ints) -> Ints:
    """Indices of rows on too few nodes that are not tetrahedra in our form."""
    if cells.shape[1] == 10:
        return np.flatnonzero(count_corners(cells) < 10)
    few = np.flatnonzero(count_corners(cells) <= 4)
    return np.asarray(few[~_has_form(cells[few], AS_BRICK[4])])


def corner_shares(cells: Ints) -> Floats:
    """Each corner's share of its element's mass, such that distinct nodes get equal parts."""
    if cells.shape[1] == 10:
        return np.tile(ten_node.MASS_SHARES, (len(cells), 1))
    shares, counts = np.full(cells.shape, 1 / cells.shape[1]), count_corners(cells)
    few = counts < cells.shape[1]
    shares[few] = 1 / (counts[few, None] * (cells[few, :, None] == cells[few, None, :]).sum(axis=2))
    return shares
