"""Bushings: springs, dampers, friction and stops in the six freedoms between two nodes or rigid bodies.

Each end carries the bushing's point on a rigid arm, so the forces balance in moment too. The angles are sums
of the relative turn about the first end's axes, which is exact for any turn about one of them, or Euler's.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...numerics.jit import inline, kernel
from ...numerics.state import State
from ...numerics.tensors import (
    Mat,
    Vec,
    add_vec,
    apply,
    apply_transpose,
    cross,
    dot,
    put_vec,
    rotation_matrix,
    turn,
    vec_at,
)
from ..assembly.link_ends import End, ends_of
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..mesh.indexed import place_of
from ..model.links import Bushing, Slide, Twist
from ..model.selections import ZERO

# Columns of a freedom's constants, and of its state.
STIFFNESS, DAMPING, FRICTION, LOWEST, HIGHEST, GRIP, PRELOAD = range(7)
TRAVEL, STUCK, ELASTIC, VISCOUS = range(4)
# Euler's first and last axes fall together where the cosine of the middle angle is 0. Below this they fade.
_LEAST_COSINE = 0.2


class _Table(NamedTuple):
    """Two rows for each bushing's ends, three for its axes and six for its freedoms.

    `start` gives each freedom's runs of `points`: those of its spring, and then those of its damper.
    `marks` are the second end's axes at the start if the angles are Euler's, and else zero.
    """

    rows: Ints
    arms: Floats
    attitude: Floats
    axes: Floats
    marks: Floats
    constants: Floats
    start: Ints
    points: Floats
    state: Floats
    forces: Floats
    impulses: Floats


class Bushings:
    """All of a model's, as one connector."""

    def __init__(self, structure: Structure, items: list[Bushing]) -> None:
        ends, arms, bounds = list[End](), list[Floats](), list[tuple[int, float, float]]()
        for item in items:
            pair = ends_of(structure, item)
            point = item.point or np.mean([end.named for end in pair if end.named is not None], axis=0)
            for end in pair:
                if end.row >= 0 and end.spin < 0 and any(item._laws()[3:]):
                    text = "has no rotation, so it takes no moment. Remove rx, ry and rz"
                    raise InputError(f"{structure.describe(end.row)} {text}.", place_of(item))
                ends.append(end)
                arms.append(point - end.place)
                bounds += _bounds(structure, item, end, float(np.linalg.norm(arms[-1])))
        self.rows, self.stiffness, self.drag = (np.array(column) for column in zip(*bounds, strict=True))
        laws = [law or Slide() for item in items for law in item._laws()]
        curves = [np.reshape(own, (-1, 2)) for law in laws for own in (law.curve, law.damping_curve)]
        self._table = _Table(
            np.array([(end.row, end.spin) for end in ends]),
            np.array(arms),
            np.tile([0.0, 0.0, 0.0, 1.0], (len(ends), 1)),
            np.concatenate([item._axes() for item in items]),
            np.concatenate([item._second_axes() * bool(item.euler_angles) for item in items]),
            np.array([_constants(law) for law in laws]),
            np.cumsum([0, *map(len, curves)]),
            np.concatenate([*curves, np.zeros((1, 2))]),
            np.zeros((len(laws), 4)),
            *np.zeros((2, len(ends), 3)),
        )
        self._table.state[:, TRAVEL] = np.ravel([(*ZERO, *(item.euler_angles or ZERO)) for item in items])
        self._endings = [f"{item.id}.{kind}{axis}" for item in items for kind in "fm" for axis in "xyz"]
        self.energy = sum(map(_stored, laws, self._table.state[:, TRAVEL].tolist()))

    def attach(self, position: Floats) -> None:
        """It acts in every stage, and so is never attached late."""

    def impulses(self) -> dict[str, float]:
        return dict(zip(self._endings, self._table.impulses.ravel().tolist(), strict=True))

    def clear_impulses(self) -> None:
        self._table.impulses[:] = 0.0

    def exchange(self, state: State) -> None:
        for name in ("attitude", "state", "forces", "impulses"):
            state.array(name, getattr(self._table, name))
        self.energy = state.value("energy", self.energy)

    def apply(self, nodal: Nodal, last_dt: float) -> float:
        stored, damped = _resist(self._table, nodal, last_dt)
        self.energy += stored
        return damped


def _constants(law: Slide | Twist) -> list[float]:
    lowest, highest = law.stops or (-math.inf, math.inf)
    return [law.stiffness, law.damping, law.friction, lowest, highest, law.grip, law.preload]


def _steepest(points: tuple[tuple[float, float], ...]) -> float:
    x, y = np.reshape(points, (-1, 2)).T
    return float(np.abs(np.diff(y) / np.diff(x)).max(initial=0.0))


def _stored(law: Slide | Twist, travel: float) -> float:
    """About what it can give back at the start, so that the energy balance has something to go by."""
    force = (
        law.preload
        + law.stiffness * travel
        + (np.interp(travel, *np.transpose(law.curve)) if law.curve else 0.0)
    )
    stiffness = law.stiffness + _steepest(law.curve)
    return float(force * force / (2 * stiffness)) if stiffness else 0.0


def _bounds(structure: Structure, item: Bushing, end: End, arm: float) -> list[tuple[int, float, float]]:
    """Rows, each with a stiffness and a drag that bound the bushing's. A body's turn counts on its centre."""
    slopes = [
        (
            law.stiffness + _steepest(law.curve) + law.grip * (bool(law.friction) + bool(law.stops)),
            law.damping + _steepest(law.damping_curve),
        )
        for law in (own or Slide() for own in item._laws())
    ]
    sliding, turning = (2 + 2 * (arm > 0)) * np.reshape(slopes, (2, 3, 2)).max(axis=1)
    turning = turning + sliding * arm**2
    if end.body >= 0:
        mass, _, tensor = list(structure.bodies.values())[end.body].properties
        both = sliding + turning * mass / np.linalg.eigvalsh(tensor)[0]
        return [(end.row, both[0], both[1])]
    return [(row, own[0], own[1]) for row, own in ((end.row, sliding), (end.spin, turning)) if row >= 0]


@inline
def _at(t: _Table, run: int, x: float) -> float:
    """Straight on beyond the ends."""
    point, last = t.start[run], t.start[run + 1] - 2
    if last < point:
        return 0.0
    while point < last and x > t.points[point + 1, 0]:
        point += 1
    p = t.points
    return float(
        p[point, 1] + (p[point + 1, 1] - p[point, 1]) * (x - p[point, 0]) / (p[point + 1, 0] - p[point, 0])
    )


@inline
def _freedom(t: _Table, i: int, travel: float, dt: float) -> tuple[float, float, float]:
    """The resistance, and the work of the springs and of the dampers."""
    c, s, change = t.constants, t.state, travel - t.state[i, TRAVEL]
    rate = change / dt if dt > 0.0 else 0.0
    stuck = min(max(s[i, STUCK] + c[i, GRIP] * change, -c[i, FRICTION]), c[i, FRICTION])
    beyond = travel - min(max(travel, c[i, LOWEST]), c[i, HIGHEST])
    elastic = c[i, PRELOAD] + c[i, STIFFNESS] * travel + _at(t, 2 * i, travel) + stuck + c[i, GRIP] * beyond
    viscous = c[i, DAMPING] * rate + _at(t, 2 * i + 1, rate)
    stored, damped = 0.5 * (elastic + s[i, ELASTIC]) * change, 0.5 * (viscous + s[i, VISCOUS]) * change
    s[i, TRAVEL], s[i, STUCK], s[i, ELASTIC], s[i, VISCOUS] = travel, stuck, elastic, viscous
    return elastic + viscous, stored, damped


@inline
def _three(t: _Table, first: int, travel: Vec, dt: float) -> tuple[Vec, float, float]:
    x = _freedom(t, first, travel.x, dt)
    y = _freedom(t, first + 1, travel.y, dt)
    z = _freedom(t, first + 2, travel.z, dt)
    return Vec(x[0], y[0], z[0]), x[1] + y[1] + z[1], x[2] + y[2] + z[2]


@inline
def _follow(t: _Table, nodal: Nodal, end: int, dt: float) -> tuple[Vec, Vec, Mat]:
    """An end's place, its turn in the last step, and its attitude."""
    place = vec_at(nodal.position, t.rows[end, 0]) if t.rows[end, 0] >= 0 else Vec(0.0, 0.0, 0.0)
    angle = vec_at(nodal.velocity, t.rows[end, 1]) * dt if t.rows[end, 1] >= 0 else Vec(0.0, 0.0, 0.0)
    scalar, vector = turn(
        t.attitude[end, 3], vec_at(t.attitude, end), angle * (1.0 + dot(angle, angle) / 12.0)
    )
    t.attitude[end, 3] = scalar
    put_vec(t.attitude, end, vector)
    return place, angle, rotation_matrix(scalar, vector)


@inline
def _euler(angles: Vec) -> tuple[Mat, Mat]:
    """The turned axes, and the rows that give the angles' rates from a spin."""
    x, sine, cosine = Vec(1.0, 0.0, 0.0), math.sin(angles.y), math.cos(angles.y)
    y = Vec(0.0, math.cos(angles.x), math.sin(angles.x))
    z = cross(x, y)
    nodded, c, s = x * cosine - z * sine, math.cos(angles.z), math.sin(angles.z)
    last = z * (cosine / max(cosine * cosine, _LEAST_COSINE * _LEAST_COSINE))
    return Mat(nodded * c + y * s, y * c - nodded * s, x * sine + z * cosine), Mat(x - last * sine, y, last)


@inline
def _euler_angles(angles: Vec, marks: Mat) -> tuple[Vec, Mat]:
    """By Newton's method from the last ones, so that they count whole turns."""
    for _ in range(3):
        turned, rates = _euler(angles)
        miss = cross(turned.x, marks.x) + cross(turned.y, marks.y) + cross(turned.z, marks.z)
        angles += apply(rates, miss * 0.5)
    return angles, rates


@inline
def _load(t: _Table, nodal: Nodal, end: int, force: Vec, moment: Vec) -> None:
    if t.rows[end, 0] >= 0:
        add_vec(nodal.force, t.rows[end, 0], force)
    if t.rows[end, 1] >= 0:
        add_vec(nodal.force, t.rows[end, 1], moment)


@kernel
def _resist(t: _Table, nodal: Nodal, dt: float) -> tuple[float, float]:
    stored = damped = 0.0
    for i in range(len(t.rows) // 2):
        place_a, angle_a, turn_a = _follow(t, nodal, 2 * i, dt)
        place_b, angle_b, turn_b = _follow(t, nodal, 2 * i + 1, dt)
        axes = Mat(
            apply(turn_a, vec_at(t.axes, 3 * i)),
            apply(turn_a, vec_at(t.axes, 3 * i + 1)),
            apply(turn_a, vec_at(t.axes, 3 * i + 2)),
        )
        arm = apply(turn_b, vec_at(t.arms, 2 * i + 1))
        reach = place_b + arm - place_a
        gap = apply(axes, reach - apply(turn_a, vec_at(t.arms, 2 * i)))
        angles = Vec(t.state[6 * i + 3, TRAVEL], t.state[6 * i + 4, TRAVEL], t.state[6 * i + 5, TRAVEL])
        pull, sliding, drag = _three(t, 6 * i, gap, dt)
        marks = Mat(
            apply(axes, apply(turn_b, vec_at(t.marks, 3 * i))),
            apply(axes, apply(turn_b, vec_at(t.marks, 3 * i + 1))),
            apply(axes, apply(turn_b, vec_at(t.marks, 3 * i + 2))),
        )
        if dot(marks.x, marks.x) > 0.0:
            angles, rates = _euler_angles(angles, marks)
        else:
            angles += apply(axes, angle_b - angle_a)
            rates = rotation_matrix(1.0, Vec(0.0, 0.0, 0.0))
        torque, turning, swirl = _three(t, 6 * i + 3, angles, dt)
        torque = apply_transpose(rates, torque)
        stored, damped = stored + sliding + turning, damped + drag + swirl
        force, moment = -apply_transpose(axes, pull), -apply_transpose(axes, torque)
        _load(t, nodal, 2 * i, -force, -moment - cross(reach, force))
        _load(t, nodal, 2 * i + 1, force, moment + cross(arm, force))
        add_vec(t.impulses, 2 * i, (force + vec_at(t.forces, 2 * i)) * (0.5 * dt))
        add_vec(t.impulses, 2 * i + 1, (moment + vec_at(t.forces, 2 * i + 1)) * (0.5 * dt))
        put_vec(t.forces, 2 * i, force)
        put_vec(t.forces, 2 * i + 1, moment)
    return stored, damped
