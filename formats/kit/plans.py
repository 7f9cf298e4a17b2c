"""Meshes of quadrilaterals in a plane, and the bricks that they sweep."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from . import polygons
from .builder import disc, divide, quads
from .polygons import ROUNDING

# As shares of a disc's radius: how far its core reaches along the axes, and along the diagonals.
_CORE, _CORE_CORNER = 0.55, 0.65


class Plan(NamedTuple):
    """Points in x and y, and anticlockwise faces as indices of them."""

    points: Floats
    faces: Ints

    def where(self, test: Callable[[Floats, Floats], Flags]) -> "Plan":
        """The faces whose centres pass a test on x and y."""
        return Plan(self.points, self.faces[test(*self.centres.T)])

    def moved(self, x: float, y: float = 0.0) -> "Plan":
        return Plan(self.points + np.array([x, y]), self.faces)

    @property
    def centres(self) -> Floats:
        return np.asarray(self.points[self.faces].mean(axis=1))

    @property
    def areas(self) -> Floats:
        a, b, c, d = self.points[self.faces].transpose(1, 0, 2)
        return polygons.cross(c - a, d - b) / 2

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    def swept(self, levels: Floats) -> tuple[Floats, Ints]:
        """Points and bricks. A level is one height, or a row with one for each point."""
        count = len(levels)
        heights = np.broadcast_to(levels.reshape(count, -1), (count, len(self.points))).T
        lowest = np.hstack([count * self.faces, count * self.faces + 1])
        points = np.column_stack([self.points.repeat(count, axis=0), heights.ravel()])
        return points, (np.arange(count - 1)[:, None, None] + lowest).reshape(-1, 8)


def rectangle(x: Floats, y: Floats) -> Plan:
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    return Plan(points.reshape(-1, 2), quads(np.arange(len(x) * len(y)).reshape(len(x), -1)))


def joined(plans: Sequence[Plan]) -> Plan:
    starts = np.cumsum([0, *(len(plan.points) for plan in plans)])
    faces = [plan.faces + start for plan, start in zip(plans, starts, strict=False)]
    return Plan(np.vstack([plan.points for plan in plans]), np.vstack(faces))


def welded(points: Floats, cells: Ints) -> tuple[Floats, Ints]:
    """With one point at each place, and none unused."""
    from scipy.spatial import KDTree

    first = np.arange(len(points))
    pairs = KDTree(points).query_pairs(ROUNDING, output_type="ndarray")
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    used, index = np.unique(first[cells], return_inverse=True)
    return points[used], index.reshape(cells.shape)


def _mirror(plan: Plan, axis: int) -> Plan:
    image = Plan(plan.points * np.where(np.arange(2) == axis, -1, 1), plan.faces[:, ::-1])
    return Plan(*welded(*joined([plan, image])))


def circle(radius: float, sides: int, true_area: bool = True) -> Plan:
    """A disc about a square core, which can meet a grid. `sides` is a multiple of 8, and its rim comes last.

    With `true_area` its facets enclose the circle's area; without, their corners lie on the circle.
    """
    unit = Plan(*disc(sides // 4))
    return Plan(unit.points * radius * (math.sqrt(math.pi / unit.area) if true_area else 1.0), unit.faces)


def collar(inner: Plan, sides: int, reach: float) -> Plan:
    """One ring of faces, from a `circle` to the square that goes `reach` each way from its centre."""
    ids = np.arange(2 * sides).reshape(2, -1)
    points = np.vstack([inner.points[-sides:], polygons.square_points(reach, sides)])
    return Plan(points, quads(np.column_stack([ids, ids[:, 0]])))


def round_plan(radius: float, size: float, bore: float = 0.0, straight: float = 0.0) -> Plan:
    """A disc, a ring about a `bore` of that radius, or two half discs `straight` apart, with their true area.

    Its core is rounded, so its faces are more even than a `circle`'s, and allow a longer step.
    """
    half = max(round(math.pi * radius / 4 / (1.15 * size)), 2)
    angles = np.linspace(0, np.pi / 2, 2 * half + 1)
    facet = float(angles[1])
    rim = np.column_stack([np.cos(angles), np.sin(angles)]) * math.sqrt(facet / math.sin(facet))
    pieces, inner, rings = [], bore * rim, max(round((radius - bore) / size), 2)
    if not bore:
        core = rectangle(*[np.linspace(0, 1, half + 1)] * 2)
        drawn_in = 1 - (1 - _CORE_CORNER / _CORE / math.sqrt(2)) * core.points[:, ::-1] ** 2
        pieces.append(Plan(_CORE * radius * core.points * drawn_in, core.faces))
        grid = pieces[0].points.reshape(half + 1, half + 1, 2)
        inner, rings = np.vstack([grid[-1], grid[-2::-1, -1]]), max(round(0.4 * radius / size), 1)
    around = np.linspace(inner, radius * rim, rings + 1)
    pieces.append(Plan(around.reshape(-1, 2), quads(np.arange(around[..., 0].size).reshape(rings + 1, -1))))
    quarter = joined(pieces)
    if straight:
        across = np.unique(quarter.points[np.abs(quarter.points[:, 0]) < ROUNDING, 1].round(12))
        # The straight part keeps the true thickness, so the rim meets it there.
        quarter.points[(np.abs(quarter.points - [0, across[-1]]) < ROUNDING).all(axis=1), 1] = across[-1] = (
            radius
        )
        quarter = joined([quarter.moved(straight / 2), rectangle(divide([0.0, straight / 2], size), across)])
    return _mirror(_mirror(quarter, 0), 1)


def is_rectilinear(loops: list[Floats]) -> bool:
    return all((np.abs(polygons.sides(loop)).min(axis=1) < ROUNDING).all() for loop in loops)


def any_plan(loops: list[Floats], size: float) -> Plan | None:
    """Triangles, each cut into three faces. What is symmetric about an axis has a mesh that is too."""
    every = np.vstack(loops)
    axes = [
        axis
        for axis, flip in enumerate(([-1, 1], [1, -1]))
        if np.abs(polygons.depth(loops, every * flip)).max() < ROUNDING
    ]
    wanted = (abs(polygons.area(loops[0])) - sum(abs(polygons.area(own)) for own in loops[1:])) / 2 ** len(
        axes
    )
    # Delaunay's triangles follow a side only where its points are close enough.
    for spacing in 2.4 * size * 0.75 ** np.arange(6):
        points, triangles = _triangles(loops, axes, spacing)
        corners = points[triangles]
        middles, centres = (corners + np.roll(corners, -1, axis=1)) / 2, corners.mean(axis=1, keepdims=True)
        faces = np.stack([corners, middles, centres.repeat(3, axis=1), np.roll(middles, 1, axis=1)], axis=2)
        plan = Plan(*welded(faces.reshape(-1, 2), np.arange(12 * len(corners)).reshape(-1, 4)))
        if math.isclose(plan.area, wanted, rel_tol=1e-6):
            plan = _smoothed(plan)
            for axis in axes:
                plan = _mirror(plan, axis)
            return plan
    return None


def _smoothed(plan: Plan) -> Plan:
    """Each inner point goes towards the mean of its neighbours, while that makes the worst corner better."""

    def worst(points: Floats) -> float:
        ahead = np.roll(points[plan.faces], -1, axis=1) - points[plan.faces]
        ahead /= np.linalg.norm(ahead, axis=2, keepdims=True)
        return float(polygons.cross(np.roll(ahead, 1, axis=1), ahead).min())

    starts, ends, points = plan.faces.ravel(), np.roll(plan.faces, -1, axis=1).ravel(), plan.points
    inner = np.ones(len(points), dtype=np.bool_)
    inner[starts[~np.isin(starts * len(points) + ends, ends * len(points) + starts)]] = False
    for _ in range(10):
        means = np.column_stack([np.bincount(starts, own[ends]) / np.bincount(starts) for own in points.T])
        moved = np.where(inner[:, None], (points + means) / 2, points)
        if worst(moved) < worst(points) - 1e-9:
            break
        points = moved
    return Plan(points, plan.faces)


def _triangles(loops: list[Floats], axes: list[int], spacing: float) -> tuple[Floats, Ints]:
    from scipy.spatial import Delaunay

    edges = [
        (start, start + side)
        for loop in loops
        for start, side in zip(loop, polygons.sides(loop), strict=True)
    ]
    for axis in axes:
        along = np.eye(2)[1 - axis]
        edges += [(start * along, end * along) for start, end in polygons.chords(loops, 1 - axis, 0.0)]
    for axis in axes:
        edges = [
            (a, b) if a[axis] < b[axis] else (b, a) for a, b in edges if max(a[axis], b[axis]) > -ROUNDING
        ]
        edges = [(a if a[axis] > -ROUNDING else a + (b - a) * a[axis] / (a - b)[axis], b) for a, b in edges]
    rim = np.vstack([np.linspace(a, b, max(round(math.dist(a, b) / spacing), 1) + 1) for a, b in edges])
    low, high = rim.min(axis=0), rim.max(axis=0)
    x, y = np.meshgrid(np.arange(low[0], high[0], spacing), np.arange(low[1], high[1], 0.866 * spacing))
    x[1::2] += spacing / 2
    inner = np.column_stack([x.ravel(), y.ravel()])
    clear = np.column_stack([polygons.depth(loops, inner), inner[:, axes]]).min(axis=1) > 0.6 * spacing
    points = np.vstack([welded(rim, np.arange(len(rim)))[0], inner[clear]])
    triangles = Delaunay(points).simplices
    a, b, c = points[triangles].transpose(1, 0, 2)
    kept = (polygons.depth(loops, (a + b + c) / 3) > 0) & (polygons.cross(b - a, c - a) > ROUNDING * spacing)
    return points, triangles[kept]
