"""How well shaped a part's solids or shells are."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...solver.mesh.solid_shapes import by_corners, count_corners

# The usual limits of mesh checks, beyond which an element is counted as poor.
MOST_ASPECT_RATIO, LEAST_JACOBIAN, MOST_WARP = 10.0, 0.3, 15.0
_AT_ONCE = 5_000
# By the number of distinct nodes: each corner with its neighbours in right-handed order, and what the
# regular element has for the determinant of the unit edges there.
_BRICK = [
    [0, 1, 3, 4],
    [1, 2, 0, 5],
    [2, 3, 1, 6],
    [3, 0, 2, 7],
    [4, 7, 5, 0],
    [5, 4, 6, 1],
    [6, 5, 7, 2],
    [7, 6, 4, 3],
]
_SOLIDS = {
    4: ([[0, 1, 2, 4], [1, 2, 0, 4], [2, 0, 1, 4], [4, 0, 2, 1]], 0.5**0.5),
    6: ([[0, 1, 2, 4], [1, 2, 0, 5], [2, 0, 1, 6], [4, 6, 5, 0], [5, 4, 6, 1], [6, 5, 4, 2]], 0.75**0.5),
    8: (_BRICK, 1.0),
}
_SHELLS = {
    3: ([[0, 1, 2], [1, 2, 0], [2, 0, 1]], 0.75**0.5),
    4: ([[0, 1, 3], [1, 2, 0], [2, 3, 1], [3, 0, 2]], 1.0),
}


@dataclass(frozen=True)
class Quality:
    """A part's worst values, each with the id of its element, and how many elements are `poor`.

    The aspect ratio is the longest edge over the shortest. The scaled Jacobian is 1 for a regular element and
    0 for one with a flat corner. The warp is the angle between a shell's two halves, in degrees.
    """

    part: int
    aspect_ratio: float
    aspect_ratio_element: int
    scaled_jacobian: float
    scaled_jacobian_element: int
    warp: float | None
    poor: int


def quality_of(part: int, ids: Ints, cells: Ints, points: Floats) -> Quality:
    cells = by_corners(cells)
    measures = np.tile([1.0, 1.0, 0.0], (len(cells), 1))
    counts, shapes = count_corners(cells), _SOLIDS if cells.shape[1] == 8 else _SHELLS
    for count in np.unique(counts).tolist():
        # Other collapsed forms are judged as bricks, by the corners that they have left.
        corners, regular = shapes.get(count, shapes[cells.shape[1]])
        rows = np.flatnonzero(counts == count)
        for chosen in np.array_split(rows, 1 + len(rows) // _AT_ONCE):
            measures[chosen] = _measure(points[cells[chosen][:, corners]], regular)
    aspect, jacobian, warp = measures.T
    return Quality(
        part=part,
        aspect_ratio=float(aspect.max()),
        aspect_ratio_element=int(ids[aspect.argmax()]),
        scaled_jacobian=float(jacobian.min()),
        scaled_jacobian_element=int(ids[jacobian.argmin()]),
        warp=float(warp.max()) if shapes is _SHELLS else None,
        poor=int(((aspect > MOST_ASPECT_RATIO) | (jacobian < LEAST_JACOBIAN) | (warp > MOST_WARP)).sum()),
    )


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


def _measure(corners: Floats, regular: float) -> Floats:
    edges = corners[:, :, 1:] - corners[:, :, :1]
    lengths = np.linalg.norm(edges, axis=-1)
    aspect = lengths.max(axis=(1, 2)) / np.where(lengths > 0, lengths, np.inf).min(axis=(1, 2))
    edges = _unit(edges)
    normals, warp = np.cross(edges[:, :, 0], edges[:, :, 1]), np.zeros(len(corners))
    third = edges[:, :, 2] if edges.shape[2] == 3 else _unit(normals.sum(axis=1, keepdims=True))
    if edges.shape[1:3] == (4, 2):
        cosines = (_unit(normals[:, :2]) * _unit(normals[:, 2:])).sum(axis=-1).min(axis=1)
        warp = np.degrees(np.arccos(cosines.clip(-1, 1)))
    jacobian = np.where(lengths.all(axis=2), (normals * third).sum(axis=-1), 1.0).min(axis=1) / regular
    return np.column_stack([aspect, np.minimum(jacobian, 1.0), warp])
