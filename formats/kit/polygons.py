"""Closed loops in a plane, and the prisms that they sweep. A loop does not repeat its first point."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats
from ...solver.model.selections import Way, unit_vector

# In metres: what counts as the same place.
ROUNDING = 1e-6
# The cosine of the least turn that makes a corner.
_CORNER = 0.94
_ARC_POINTS = 96


def cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def sides(loop: Floats) -> Floats:
    return np.asarray(np.roll(loop, -1, axis=0) - loop)


def area(loop: Floats) -> float:
    """Positive if it runs anticlockwise."""
    return float(cross(loop, sides(loop)).sum() / 2)


def box_loop(half: Floats) -> Floats:
    return np.asarray(np.array([[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]]) * half)


def round_points(radius: float, count: int) -> Floats:
    """Evenly round a circle, from the first axis on."""
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def square_points(reach: float, count: int) -> Floats:
    """One in each corner, and the rest evenly along the sides. `count` is a multiple of 4."""
    ticks, edge = np.linspace(-reach, reach, count // 4 + 1)[:-1], np.full(count // 4, reach)
    return np.column_stack([np.r_[ticks, edge, -ticks, -edge], np.r_[-edge, ticks, edge, -ticks]])


def round_loop(radius: float, straight: float = 0.0) -> Floats:
    """A circle, or its halves `straight` apart along the first axis. It starts on that axis."""
    loop = round_points(radius, _ARC_POINTS)
    if not straight:
        return loop
    quarter, shift = _ARC_POINTS // 4, np.array([straight / 2, 0.0])
    return np.vstack(
        [loop[: quarter + 1] + shift, loop[quarter : 3 * quarter + 1] - shift, loop[3 * quarter :] + shift]
    )


def depth(loops: list[Floats], points: Floats) -> Floats:
    """How far each point lies inside the first loop and outside the others. Negative if it does not."""
    nearest, inside = np.full(len(points), np.inf), np.zeros(len(points), dtype=np.bool_)
    for loop in loops:
        for start, end in zip(loop, np.roll(loop, -1, axis=0), strict=True):
            arm, side = points - start, end - start
            share = (arm @ side / (side @ side)).clip(0, 1)
            nearest = np.minimum(nearest, np.hypot(*(arm - share[:, None] * side).T))
            spans = (start[1] > points[:, 1]) != (end[1] > points[:, 1])
            inside ^= spans & (cross(side, arm) * side[1] > 0)
    return np.asarray(np.where(inside, nearest, -nearest))


def crosses_itself(loops: list[Floats]) -> bool:
    starts, along = np.vstack(loops), np.vstack([sides(loop) for loop in loops])
    arms = starts[None] - starts[:, None]
    straddles = cross(along[:, None], arms) * cross(along[:, None], arms + along[None]) < -1e-24
    return bool((straddles & straddles.T).any())


def inset(loop: Floats, by: float) -> Floats | None:
    """With each side moved to its left, or None if that turns one round."""
    ahead = sides(loop) / np.linalg.norm(sides(loop), axis=1, keepdims=True)
    left = ahead[:, ::-1] * [-1, 1]
    before = np.roll(left, 1, axis=0)
    moved = loop + by * (left + before) / (1 + (left * before).sum(axis=1, keepdims=True))
    return moved if ((sides(moved) * ahead).sum(axis=1) > ROUNDING).all() else None


def chords(loops: list[Floats], axis: int, level: float) -> Floats:
    """From where to where a line along this axis is inside, as a row for each stretch."""
    starts, ends = np.vstack(loops), np.vstack([np.roll(loop, -1, axis=0) for loop in loops])
    first, second = starts[:, 1 - axis] - level, ends[:, 1 - axis] - level
    cut = (first > 1e-12) != (second > 1e-12)
    share = first[cut] / (first[cut] - second[cut])
    return np.sort(starts[cut, axis] + share * (ends - starts)[cut, axis]).reshape(-1, 2)


def corners(loop: Floats) -> Flags:
    ahead = sides(loop) / np.linalg.norm(sides(loop), axis=1, keepdims=True)
    return np.asarray((ahead * np.roll(ahead, 1, axis=0)).sum(axis=1) < _CORNER)


def runs(loop: Floats) -> list[Floats]:
    """The lines from corner to corner, or the whole loop closed if it has none."""
    starts = np.flatnonzero(corners(loop)).tolist() or [0]
    twice = np.vstack([loop, loop])
    return [twice[start : end + 1] for start, end in pairwise([*starts, starts[0] + len(loop)])]


def length(line: Floats) -> float:
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())


def evenly(line: Floats, pieces: int) -> Floats:
    """The points that cut a line into equal pieces, with both its ends."""
    travelled = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    wanted = np.linspace(0.0, travelled[-1], pieces + 1)
    return np.column_stack([np.interp(wanted, travelled, column) for column in line.T])


class Frame(NamedTuple):
    """`axes` has a row for each of its own."""

    origin: Floats
    axes: Floats

    def place(self, local: Floats) -> Floats:
        return np.asarray(self.origin + local @ self.axes)

    def local(self, points: Floats) -> Floats:
        return np.asarray((points - self.origin) @ self.axes.T)

    def nearest(self, way: Way) -> tuple[int, float]:
        """Which of its axes lies nearest to a direction, and with what sign."""
        cosines = self.axes @ unit_vector(way)
        return int(axis := np.abs(cosines).argmax()), float(np.sign(cosines[axis]))


def frame_along(origin: Floats, third: Floats, degrees: float = 0.0) -> Frame:
    """Its second axis points up, or its first along x if the third is upright. It is then turned."""
    first = np.eye(3)[0] if abs(third[2]) > 1 - 1e-12 else np.cross(np.eye(3)[2], third)
    first = first / np.linalg.norm(first)
    second, angle = np.cross(third, first), np.radians(degrees)
    turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    return Frame(np.asarray(origin, dtype=np.float64), turn.round(15) @ np.array([first, second, third]))


class Prism(NamedTuple):
    """Loops swept from `start` to `end` along the frame's third axis.

    `slack` is how far the facets of its mesh may stand from a curved side.
    """

    frame: Frame
    loops: list[Floats]
    start: float
    end: float
    slack: float = 0.0

    def depths(self, points: Floats) -> tuple[Floats, Floats]:
        """Below its sides, and below its ends."""
        local = self.frame.local(points)
        return depth(self.loops, local[:, :2]), np.minimum(local[:, 2] - self.start, self.end - local[:, 2])

    def holds(self, points: Floats, margin: float = 0.0) -> Flags:
        """Within it, on it, or no farther off than `margin`."""
        aside, along = self.depths(points)
        return np.asarray((aside > -self.slack - margin - ROUNDING) & (along > -margin - ROUNDING))

    def buries(self, points: Floats, margin: float = 0.0) -> Flags:
        aside, along = self.depths(points)
        return np.asarray((aside > self.slack + margin + ROUNDING) & (along > margin + ROUNDING))

    def bounds(self) -> Floats:
        """The least and the most along each of its own axes."""
        low, high = self.loops[0].min(axis=0), self.loops[0].max(axis=0)
        return np.array([[*low, self.start], [*high, self.end]])

    def along(self, axis: int) -> "Prism":
        """The same box, as swept along another of its axes."""
        order = [*np.delete(np.arange(3), axis), axis]
        low, high = self.bounds()[:, order]
        loop = box_loop((high - low)[:2] / 2) + (high + low)[:2] / 2
        return Prism(Frame(self.frame.origin, self.frame.axes[order]), [loop], low[2], high[2])
