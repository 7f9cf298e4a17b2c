"""Structured meshes, and a builder that numbers them into one Model."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...materials import Material
from ...numerics.arrays import Floats, Ints
from ...solver import Beam, Inertia, Nodes, Part, Shell, Solid, Truss

# By how much an element may be longer than its finer neighbour.
GROWTH = 0.4


def divide(planes: Sequence[float], size: float) -> Floats:
    """Coordinates that include the planes, with each gap cut into equal parts as near to `size` as may be."""
    pieces = [np.linspace(a, b, max(round((b - a) / size), 1) + 1)[1:] for a, b in pairwise(planes)]
    return np.concatenate([planes[:1], *pieces])


class Grading(NamedTuple):
    """Elements of size `finest` within `reach` of a plane, which grow from there to `size`."""

    size: float
    finest: float
    reach: float


def graded(planes: Sequence[float], grading: Grading) -> Floats:
    """Like `divide`, with the finest elements at the first plane. The planes may run either way."""
    fine = np.linspace(planes[0], planes[-1], 20001)
    beyond = (np.abs(fine - planes[0]) - grading.reach).clip(min=0)
    local = (grading.finest + GROWTH * beyond).clip(max=grading.size)
    count = np.append(0.0, np.cumsum(np.abs(np.diff(fine)) / local[1:]))
    order = slice(None, None, 1 if planes[-1] > planes[0] else -1)
    at_planes = np.interp(planes, fine[order], count[order])
    return np.asarray(np.interp(divide(at_planes.tolist(), 1.0), count, fine))


def mirrored(half: Floats) -> Floats:
    """Coordinates from zero upwards, with their images below zero."""
    return np.concatenate([-half[:0:-1], half])


def lattice(x: Floats, y: Floats, z: Floats) -> Floats:
    return np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1)


def quads(ids: Ints) -> Ints:
    """The faces of a two-dimensional array of node ids."""
    return np.stack([ids[:-1, :-1], ids[1:, :-1], ids[1:, 1:], ids[:-1, 1:]], axis=-1).reshape(-1, 4)


def bricks(ids: Ints) -> Ints:
    """The bricks of a three-dimensional array of node ids, whose axes are right-handed."""
    return np.concatenate(
        [np.hstack([quads(ids[:, :, k]), quads(ids[:, :, k + 1])]) for k in range(ids.shape[2] - 1)]
    )


def upright_skin(bricks: Ints) -> Ints:
    """The side faces that belong to one brick alone."""
    faces = bricks[:, [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]].reshape(-1, 4)
    _, index, count = np.unique(np.sort(faces, axis=1), axis=0, return_inverse=True, return_counts=True)
    return faces[count[index.ravel()] == 1]


def chain(ids: Ints) -> Ints:
    """Two-node elements along a row of node ids."""
    return np.column_stack([ids[:-1], ids[1:]])


def disc(divisions: int) -> tuple[Floats, Ints]:
    """Points and anticlockwise faces (as indices) of the unit circle: a square, and rings around it.

    `divisions` is about the number of faces along a radius.
    """
    inner = -(-divisions // 2)
    ticks = np.linspace(-0.5, 0.5, 2 * inner + 1)
    square = np.stack(np.meshgrid(ticks, ticks, indexing="ij"), axis=-1).reshape(-1, 2)
    ids = np.arange(len(square)).reshape(len(ticks), -1)
    edge = np.concatenate([ids[:-1, 0], ids[-1, :-1], ids[:0:-1, -1], ids[0, :0:-1]])
    angles = np.pi * (2 * np.arange(len(edge)) / len(edge) - 0.75)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = np.linspace(square[edge], rim, inner + 1)[1:]
    around = np.vstack([edge, len(square) + np.arange(inner * len(edge)).reshape(inner, -1)])
    faces = np.vstack([quads(ids), quads(np.column_stack([around, around[:, 0]]))])
    return np.vstack([square, rings.reshape(-1, 2)]), faces


class Builder:
    """Numbers nodes, elements and parts as they are added, after any ids that are taken."""

    def __init__(self, nodes: int = 0, elements: int = 0, parts: int = 0) -> None:
        self._first_node, self._first_element, self._first_part = nodes + 1, elements + 1, parts + 1
        self._points: list[Floats] = []
        self.parts: list[Part] = []

    def add_nodes(self, points: Floats) -> Ints:
        """Their ids, in the shape of the points."""
        first = self._first_node + sum(map(len, self._points))
        self._points.append(points.reshape(-1, 3))
        return first + np.arange(len(self._points[-1])).reshape(points.shape[:-1])

    def add_part(
        self,
        name: str,
        material: Material,
        section: Solid | Shell | Truss | Beam,
        cells: Ints,
        inertia: Inertia | None = None,
    ) -> Part:
        first = self._first_element + sum(len(part.element_ids) for part in self.parts)
        part = Part(
            id=self._first_part + len(self.parts),
            name=name,
            material=material,
            section=section,
            element_ids=first + np.arange(len(cells)),
            connectivity=cells,
            inertia=inertia,
        )
        self.parts.append(part)
        return part

    def move(self, by: tuple[float, float, float], last: int | None = None) -> None:
        """Moves the nodes so far, or those up to the id `last`."""
        self._points = [np.concatenate(self._points)]
        self._points[0][:last] += by

    def points(self, ids: Ints) -> Floats:
        self._points = [np.concatenate(self._points)]
        return self._points[0][ids - self._first_node]

    def nodes(self) -> Nodes:
        # To a picometre, so that a keyword deck's 16 columns hold them to the last bit.
        points = np.concatenate(self._points).round(12) + 0.0
        return Nodes(ids=self._first_node + np.arange(len(points)), coordinates=points)
