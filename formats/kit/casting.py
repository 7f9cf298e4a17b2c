"""Cuts upright members that meet from one mesh, so that they share their nodes.

In plan that mesh is a grid. A cylinder stands in a square block of it, and a wall's ends stand clear of it.
"""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.errors import InputError, suggest
from ...solver.assembly.rigid_groups import components
from . import plans
from .draft import named
from .members import Box, Cylinder, Wall
from .plans import Plan
from .polygons import ROUNDING, Frame, Prism
from .spacing import SLIVER, Spacing, Stationed

# In diameters: the side of a cylinder's block.
BLOCK = 1.25
_UPRIGHT = "It must be joined, stand along z unturned, and have the size_factor of those that it meets."


class Cast(NamedTuple):
    """A member's share of the mesh, in its own axes, but for its `voids`. `first` names the mesh."""

    first: str
    plan: Plan
    planes: dict[int, Floats]
    voids: list[Prism]


def cast_together(solids: Mapping[str, Stationed], size: float, symmetry: str) -> dict[str, Cast]:
    """By member. Boxes that would have slivers are left out, and so tied, unless their mesh is asked for."""
    able = [
        own
        for own in solids.values()
        if (isinstance(own.member, Box) or _is_round(own))
        and own.member.joined
        and np.allclose(own.member._frame().axes, np.eye(3), atol=1e-12)
    ]
    bounds = [_bounds(own) for own in able]
    pairs = [
        (a, b)
        for a, b in combinations(range(len(able)), 2)
        if able[a].member.size_factor == able[b].member.size_factor
        and (_common(bounds[a], bounds[b]) > -ROUNDING).all()
    ]
    label, found = components(len(able), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T), dict[str, Cast]()
    for first in np.flatnonzero(np.bincount(label) > 1):
        group = [able[index] for index in np.flatnonzero(label == first)]
        spacing = Spacing(size * group[0].member.size_factor, [own.member for own in group], symmetry)
        if any(map(_insists, group)) or not _has_slivers(group, spacing.size):
            found |= _Grid(group, spacing).casts()
    for name, member, _ in solids.values():
        if _is_round(solids[name]) and name not in found:
            raise InputError(f"it is 'shared', but meets no box. {_UPRIGHT}", named(name, member))
        for other in around(member):
            if other not in solids:
                raise InputError(
                    f"there is no solid {other!r}. {suggest(other, solids)}", named(name, member)
                )
            if name not in found or other not in found or found[other].first != found[name].first:
                raise InputError(
                    f"it can be cast 'around' {other!r} only if that is a box or a 'shared' cylinder, "
                    f"and meets it. {_UPRIGHT}",
                    named(name, member),
                )
            found[name].voids.append(solids[other].member._prism())
    return found


def around(member: object) -> tuple[str, ...]:
    names = getattr(member, "around", ())
    return (names,) if isinstance(names, str) else names


def _is_round(solid: Stationed) -> bool:
    return isinstance(solid.member, Cylinder | Wall) and solid.member.shared


def _insists(solid: Stationed) -> bool:
    return bool(_is_round(solid) or around(solid.member) or any(solid.stations))


def _bounds(solid: Stationed) -> Floats:
    return np.asarray(solid.member._prism().bounds() + solid.member.at)


def _common(a: Floats, b: Floats) -> Floats:
    """How far two boxes overlap along each axis."""
    return np.asarray(np.minimum(a[1], b[1]) - np.maximum(a[0], b[0]))


def _has_slivers(group: list[Stationed], size: float) -> bool:
    bounds = np.array([_bounds(own) for own in group])
    gaps = np.diff(np.sort(bounds.reshape(-1, 3), axis=0), axis=0)
    return bool((gaps[gaps > ROUNDING] < min(SLIVER * size, np.ptp(bounds, axis=1).min() - ROUNDING)).any())


class _Round(NamedTuple):
    """What a round member adds to the grid, and the planes that it must have there, by axis.

    `block` is the part of the grid that the `plan` replaces.
    """

    solid: Stationed
    plan: Plan
    block: Floats
    planes: dict[int, Floats]


def _round(solid: Stationed, size: float) -> _Round:
    member, (x, y, _) = solid.member, solid.member.at
    if isinstance(member, Cylinder):
        sides = 8 * max(round(math.pi * member.diameter / (size * min(member.aspect[:2])) / 8), 2)
        reach, disc = BLOCK * member.diameter / 2, plans.circle(member.diameter / 2, sides)
        ticks = np.linspace(-reach, reach, sides // 4 + 1)
        plan = plans.joined([disc, plans.collar(disc, sides, reach)]).moved(x, y)
        return _Round(solid, plan, np.add.outer([-reach, reach], [x, y]), {0: x + ticks, 1: y + ticks})
    assert isinstance(member, Wall)
    radius, straight = member.size[1] / 2, (member.size[0] - member.size[1]) / 2
    across = 4 * max(round(radius / (size * member.aspect[1]) / 2), 2)
    disc = plans.circle(radius, 2 * across, true_area=False)
    ends = [disc.where(lambda x, _: x < 0).moved(-straight), disc.where(lambda x, _: x > 0).moved(straight)]
    planes = {1: y + np.linspace(-radius, radius, across + 1)}
    return _Round(solid, plans.joined(ends).moved(x, y), np.zeros((2, 2)), planes)


class _Grid:
    def __init__(self, group: list[Stationed], spacing: Spacing) -> None:
        self._group, self._spacing = group, spacing
        self._rounds: list[_Round] = []
        for own in (_round(solid, spacing.size) for solid in group if _is_round(solid)):
            # One that stands on its like has that one's mesh.
            if not any(_are_alike(own.plan.points, other.plan.points) for other in self._rounds):
                self._rounds.append(own)
        self._planes = [self._planes_along(axis) for axis in range(3)]

    def _gridded(self, solid: Stationed) -> Floats:
        """The bounds of what it has of the grid."""
        bounds, member = _bounds(solid), solid.member
        if isinstance(member, Cylinder):
            bounds[:, :2] += np.array([[-1.0], [1.0]]) * (BLOCK - 1) * member.diameter / 2
        elif isinstance(member, Wall):
            bounds[:, 0] -= np.array([-1.0, 1.0]) * member.size[1] / 2
        return bounds

    def _planes_along(self, axis: int) -> Floats:
        ends = {own.name: self._gridded(own)[:, axis].tolist() for own in self._group}
        asked = {own.name: [at + own.member.at[axis] for at in own.stations[axis]] for own in self._group}
        stretches = [(*ends[own.name], self._spacing.size * own.member.aspect[axis]) for own in self._group]
        corners, others = ([at for own in each.values() for at in own] for each in (ends, asked))
        spacing = self._spacing._replace(stretches=stretches)
        planes = spacing.planes(Frame(np.zeros(3), np.eye(3)), axis, corners, others)
        fixed = [(own.solid, own.planes[axis]) for own in self._rounds if axis in own.planes]
        for solid, ticks in fixed:
            needed = [(name, at) for name in ends for at in ends[name] + asked[name]]
            for name, at in needed + [(own.name, at) for own, others in fixed for at in others]:
                if ticks[0] < at < ticks[-1] and np.abs(ticks - at).min() > ROUNDING:
                    raise InputError(
                        f"its mesh takes up {'xy'[axis]} = {ticks[0]:g} to {ticks[-1]:g} m, and {name!r} "
                        f"needs a plane at {at:g} m. Move that clear, or remove 'shared'.",
                        named(solid.name, solid.member),
                    )
            planes = np.sort(
                np.append(planes[(planes < ticks[0] - ROUNDING) | (planes > ticks[-1] + ROUNDING)], ticks)
            )
        return planes

    def casts(self) -> dict[str, Cast]:
        self._refuse_clashes()
        grid = plans.rectangle(*self._planes[:2])
        for own in self._rounds:
            grid = Plan(grid.points, grid.faces[~_within(own.block, grid.centres)])
        whole, found = plans.joined([grid, *(own.plan for own in self._rounds)]), {}
        for solid in self._group:
            prism, (x, y, z), (low, high) = solid.member._prism(), solid.member.at, self._gridded(solid)
            middle = np.column_stack([whole.centres, np.full(len(whole.faces), z)])
            plan = Plan(*plans.welded(whole.points, whole.faces[prism.depths(middle)[0] > 0])).moved(-x, -y)
            planes = {
                axis: own[(own > low[axis] - ROUNDING) & (own < high[axis] + ROUNDING)]
                - solid.member.at[axis]
                for axis, own in enumerate(self._planes)
                if axis == 2 or isinstance(solid.member, Box)
            }
            found[solid.name] = Cast(self._group[0].name, plan, planes, [])
        return found

    def _refuse_clashes(self) -> None:
        """Blocks may not overlap, and nothing else may lie over or under a wall's ends."""
        for own in self._rounds:
            faces = own.plan.centres
            for other in self._group:
                is_twin = _are_alike(self._gridded(other)[:, :2], self._gridded(own.solid)[:, :2])
                clashes = _is_round(other) or isinstance(own.solid.member, Wall)
                carries = isinstance(other.member, Wall) and isinstance(own.solid.member, Cylinder)
                if clashes and not (is_twin or carries) and _within(self._gridded(other)[:, :2], faces).any():
                    raise InputError(
                        f"in plan its round mesh runs into that of {other.name!r}. Remove 'shared', and they "
                        "are tied.",
                        named(own.solid.name, own.solid.member),
                    )


def _are_alike(a: Floats, b: Floats) -> bool:
    return a.shape == b.shape and bool(np.abs(a - b).max() < ROUNDING)


def _within(bounds: Floats, points: Floats) -> np.ndarray:
    return np.asarray(((points > bounds[0]) & (points < bounds[1])).all(axis=1))
