"""Contact surfaces: nodes, edges and segments, on the rows of the solver's nodal arrays."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..numerics.arrays import Flags, Floats, Ints
from ..numerics.jit import inline, kernel
from ..numerics.tensors import Vec, add_vec, cross, dot, norm, vec_at

# An edge keeps this many of the segments that meet in it, its wings.
WINGS = 4
# How an edge stands out from its surface.
FLAT, CURVED, SHARP = range(3)
_CURVED, _SHARP = math.sin(math.radians(3.0)), math.sin(math.radians(15.0))


class Pieces(NamedTuple):
    """Nodes, edges or segments. `radius` is half the thickness."""

    corners: Ints
    radius: Floats
    present: Flags


class Surface(NamedTuple):
    """A `solid` segment has an inside, and its corners run anticlockwise as seen from outside.

    `wings` has each edge's segments and `sides` each segment's edges, or −1.
    """

    nodes: Pieces
    edges: Pieces
    segments: Pieces
    solid: Flags
    wings: Ints
    sides: Ints


class Source(Protocol):
    """Makes one side of a contact from the mesh, and keeps it in step with erosion."""

    surface: Surface

    def on_erosion(self, alive: Flags) -> None:
        """Marks the pieces that have gone, and makes a new `surface` if any have been laid bare."""

    def solids(self) -> Ints:
        """The bricks that its segments bound."""

    def is_open(self) -> bool:
        """Whether a solid has lost faces and taken on no new ones."""


def make_surface(nodes: Pieces, segments: Pieces, solid: Flags, bars: Pieces) -> tuple[Surface, Ints]:
    """Finds the edges, and returns the edge of each bar too."""
    rims = np.stack([segments.corners, np.roll(segments.corners, -1, axis=1)], axis=-1).reshape(-1, 2)
    lines = np.sort(np.concatenate([rims, bars.corners]), axis=1)
    real, width = lines[:, 0] != lines[:, 1], int(lines.max(initial=0)) + 1
    keys, found = np.unique(lines[real] @ [width, 1], return_inverse=True)
    edge = np.full(len(lines), -1)
    edge[real] = found
    radius = np.zeros(len(keys))
    np.maximum.at(radius, found, np.append(np.repeat(segments.radius, 4), bars.radius)[real])

    order = np.flatnonzero(real[: len(rims)])
    order = order[np.argsort(edge[order], kind="stable")]
    place = np.arange(len(order)) - np.searchsorted(edge[order], edge[order])
    wings = np.full((len(keys), WINGS), -1)
    wings[edge[order][place < WINGS], place[place < WINGS]] = order[place < WINGS] // 4
    edges = Pieces(np.column_stack(np.divmod(keys, width)), radius, np.ones(len(keys), dtype=np.bool_))
    return Surface(nodes, edges, segments, solid, wings, edge[: len(rims)].reshape(-1, 4)), edge[len(rims) :]


def joined(first: Surface, second: Surface) -> Surface:
    """Both in one table, the first's pieces before the second's."""
    return Surface(
        _stacked(first.nodes, second.nodes),
        _stacked(first.edges, second.edges),
        _stacked(first.segments, second.segments),
        np.append(first.solid, second.solid),
        np.vstack([first.wings, np.where(second.wings < 0, -1, second.wings + len(first.solid))]),
        np.vstack([first.sides, np.where(second.sides < 0, -1, second.sides + len(first.wings))]),
    )


def _stacked(a: Pieces, b: Pieces) -> Pieces:
    return Pieces(
        np.vstack([a.corners, b.corners]), np.append(a.radius, b.radius), np.append(a.present, b.present)
    )


def edge_lengths(surface: Surface, position: Floats) -> Floats:
    ends = surface.edges.corners
    return np.asarray(np.linalg.norm(position[ends[:, 0], :3] - position[ends[:, 1], :3], axis=1))


@inline
def unit(vector: Vec) -> Vec:
    return vector * (1.0 / max(norm(vector), 1e-300))


@inline
def normal_of(position: Floats, corners: Ints, segment: int) -> Vec:
    first = vec_at(position, corners[segment, 2]) - vec_at(position, corners[segment, 0])
    return unit(cross(first, vec_at(position, corners[segment, 3]) - vec_at(position, corners[segment, 1])))


@inline
def wing_of(surface: Surface, edge: int, place: int) -> int:
    """The segment, or −1 if there is none or it has gone."""
    segment = surface.wings[edge, place]
    return segment if segment >= 0 and surface.segments.present[segment] else -1


@inline
def wing_direction(surface: Surface, position: Floats, edge: int, segment: int, share: float) -> Vec:
    """Square to the edge, into the segment, at this share of the edge: a warped one turns along it."""
    first, corners, side = surface.edges.corners[edge, 0], surface.segments.corners, 0
    while surface.sides[segment, side] != edge:
        side += 1
    # Short of the ends, where a triangle has no width.
    share = min(max(share if corners[segment, side] == first else 1.0 - share, 0.05), 0.95)
    start = vec_at(position, first)
    chord = vec_at(position, surface.edges.corners[edge, 1]) - start
    way = vec_at(position, corners[segment, (side + 3) & 3]) * (1.0 - share) - start
    way += vec_at(position, corners[segment, (side + 2) & 3]) * share
    return unit(way - chord * (dot(way, chord) / max(dot(chord, chord), 1e-300)))


class Relief(NamedTuple):
    """A surface's shape at the last search.

    By edge: how it `stands` out, and whether it is a `rim`, beyond which nothing is behind its segments.
    By row: `outward` is the sum of a node's solid normals, and `kink` that of its edges' directions.
    """

    stands: Ints
    rim: Flags
    outward: Floats
    kink: Floats


@kernel
def survey(surface: Surface, position: Floats, relief: Relief, planes: Floats) -> None:
    """`planes` has, by row, a bit for each plane of symmetry. An edge in one has its wing's image too."""
    edges, segments = surface.edges, surface.segments
    for node in range(len(surface.nodes.corners)):
        for axis in range(3):
            row = surface.nodes.corners[node, 0]
            relief.outward[row, axis] = relief.kink[row, axis] = 0.0
    for segment in range(len(surface.solid)):
        if segments.present[segment] and surface.solid[segment]:
            normal = normal_of(position, segments.corners, segment)
            for corner in range(4):
                if surface.sides[segment, corner] >= 0:
                    add_vec(relief.outward, segments.corners[segment, corner], normal)
    for edge in range(len(edges.corners)):
        if not edges.present[edge]:
            continue
        a, b = edges.corners[edge, 0], edges.corners[edge, 1]
        along = unit(vec_at(position, b) - vec_at(position, a))
        add_vec(relief.kink, a, along)
        add_vec(relief.kink, b, -along)
        count, first, second = 0, -1, -1
        for place in range(WINGS):
            segment = wing_of(surface, edge, place)
            if segment >= 0:
                count, first, second = count + 1, segment, first
        bend, solid = 1.0, count > 0 and surface.solid[first]
        plane = int(planes[a]) & int(planes[b]) if count == 1 else 0
        if plane:
            count, second = 2, first
        if count == 2:
            one = wing_direction(surface, position, edge, first, 0.5)
            other = wing_direction(surface, position, edge, second, 0.5)
            other = Vec(-other.x if plane & 1 else other.x, -other.y if plane & 2 else other.y, other.z)
            bend = -dot(other, normal_of(position, segments.corners, first))
            if not (solid and surface.solid[second]):
                bend = abs(bend)
            if dot(one, other) > 0.0:
                bend = math.copysign(1.0, bend)
        relief.stands[edge] = SHARP if bend > _SHARP else CURVED if bend > _CURVED else FLAT
        relief.rim[edge] = bend > _SHARP if solid else count < 2
