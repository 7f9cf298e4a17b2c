"""Joints, couplings, and supports and motions that are skew or timed, as equations among velocities."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, get_args

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ..assembly.link_ends import ends_of
from ..assembly.structure import Structure
from ..mesh.indexed import place_of
from ..model.conditions import Motion, Support
from ..model.links import FREE, Coupling, Joint
from ..model.model import Model
from ..model.selections import Freedom

# What an equation keeps. LINEAR: fixed weights times velocities. SLIDE: the gap along an axis of the first
# end. SQUARE: an axis of each end at right angles. SCREW: that gap in step with the turn. ROUND: a node's
# turn about an axis. RADIUS: its distance from that axis. GAIN: as LINEAR, for the change in a step.
LINEAR, SLIDE, SQUARE, SCREW, ROUND, RADIUS, GAIN = range(7)
_FREEDOMS = get_args(Freedom)

Item = Joint | Coupling | Support | Motion


class Equation(NamedTuple):
    """`rows` are the translation and spin of the first end and of the second, or −1.

    `shape` has four vectors: the weights of a LINEAR one, or else the arms of the ends and a direction in
    each. `constant` is a screw's pitch or a node's radius.
    """

    kind: int
    rows: tuple[int, int, int, int]
    shape: Any
    constant: float = 0.0


class Table(NamedTuple):
    """By equation, or with four rows for each. Row i of the matrix is from column `first[i]`, at `start[i]`.

    `body` is by row: the body whose spin it is, or −1. `unit` is a mobility that ignores the masses.
    `image` is the velocity that a unit impulse along a `weight` gives. `angle` is a screw's turn, and for
    what is no joint the sum of the gaps that it was left with.
    """

    kind: Ints
    item: Ints
    rows: Ints
    shape: Floats
    constant: Floats
    first: Ints
    start: Ints
    body: Ints
    unit: Floats
    weight: Floats
    image: Floats
    matrix: Floats
    kept: Flags
    gap: Floats
    angle: Floats
    force: Floats
    last: Floats


def items_of(model: Model) -> list[Item]:
    """Joints come first."""
    guides: list[Support | Motion] = [*model.supports, *model.motions]
    return [*model.joints, *model.couplings, *(item for item in guides if not item._is_plain())]


def make_table(structure: Structure, items: list[Item]) -> Table:
    makers: dict[type, Any] = {
        Joint: _of_joint,
        Coupling: _of_coupling,
        Support: _of_guide,
        Motion: _of_guide,
    }
    found = []
    for index, item in enumerate(items):
        if not (own := list(makers[type(item)](structure, item))):
            cure = (
                "Name two nodes or more that have these freedoms"
                if isinstance(item, Coupling)
                else "Move x, y or z"
            )
            raise InputError(f"it acts on nothing. {cure}.", place_of(item))
        found += [(index, equation) for equation in own]
    order = _banded(np.array([equation.rows for _, equation in found]), structure.layout.rows)
    owners, equations = zip(*(found[place] for place in order), strict=True)
    kind, rows, shape, constant = (np.array(column) for column in zip(*equations, strict=True))
    count, numbers = len(kind), np.repeat(np.arange(len(kind)), 4).reshape(-1, 4)
    earliest = np.full(structure.layout.rows + 1, count)
    np.minimum.at(earliest, rows[rows >= 0], numbers[rows >= 0])
    first = earliest[rows].min(axis=1)
    start = np.append(0, np.cumsum(np.arange(count) - first + 1))

    body, unit = np.full(structure.layout.rows, -1), np.ones(structure.layout.rows)
    for number, each in enumerate(structure.bodies.values()):
        arms = shape[np.isin(kind, (SLIDE, SCREW))][:, :2][
            rows[np.isin(kind, (SLIDE, SCREW))][:, ::2] == each.row
        ]
        size = max(
            np.trace(each.properties.tensor) / each.properties.mass, (arms**2).sum(axis=1).max(initial=0)
        )
        body[each.row + 1], unit[each.row + 1] = number, 1 / size
    weight = np.ascontiguousarray(shape.reshape(-1, 3) * np.repeat(np.isin(kind, (LINEAR, GAIN)), 4)[:, None])
    return Table(
        kind,
        np.array(owners),
        rows,
        np.ascontiguousarray(shape.reshape(-1, 3)),
        constant,
        first,
        start,
        body,
        unit,
        weight,
        np.zeros_like(weight),
        np.zeros(start[-1]),
        np.zeros(count, np.bool_),
        *np.zeros((4, count)),
    )


def _banded(rows: Ints, count: int) -> Ints:
    """An order in which equations that share a row lie close together."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    equation, term = np.nonzero(rows >= 0)
    uses = csr_matrix((np.ones(len(term)), (equation, rows[equation, term])), (len(rows), count))
    return np.asarray(reverse_cuthill_mckee((uses @ uses.T).tocsr(), symmetric_mode=True))


def _of_joint(structure: Structure, joint: Joint) -> Iterator[Equation]:
    first, second = ends_of(structure, joint)
    rows, axes, free = (first.row, first.spin, second.row, second.spin), joint._axes(), FREE[joint.kind]
    arms = [joint.point - first.place, joint.point - second.place]
    for axis, name in zip(axes, "xyz", strict=True):
        if name not in free:
            yield Equation(SLIDE, rows, [*arms, axis, axis])
    for name, pair in (("rz", [0, 1]), ("ry", [0, 2]), ("rx", [1, 2])):
        if name not in free:
            yield Equation(SQUARE, rows, [*arms, *axes[pair]])
    if joint.pitch is not None:
        yield Equation(SCREW, rows, [*arms, *axes[:2]], joint.pitch)


def _linear(row: int, direction: Floats, other: int = -1) -> Equation:
    none = np.zeros(3)
    return Equation(LINEAR, (other, -1, row, -1), [-direction, none, direction, none])


def _of_coupling(structure: Structure, item: Coupling) -> Iterator[Equation]:
    targets = structure.targets(item.on, place_of(item))
    for name in dict.fromkeys(item.freedoms):
        turning, axis = divmod(_FREEDOMS.index(name), 3)
        rows = structure.rows(targets, bool(turning))
        # A chain, in which no light node lies between two heavy ones.
        for before, row in pairwise(rows[np.argsort(-structure.mass[rows], kind="stable")].tolist()):
            yield _linear(row, np.eye(3)[axis], before)


def _of_guide(structure: Structure, item: Support | Motion) -> Iterator[Equation]:
    place, axes = place_of(item), item._axes()
    targets = structure.targets(item.on, place)
    for name in dict.fromkeys(item.fixed) if isinstance(item, Support) else [item.freedom]:
        turning, axis = divmod(_FREEDOMS.index(name), 3)
        if isinstance(item, Motion) and item.kind == "acceleration":
            rows = structure.turning_rows(targets, place) if turning else structure.rows(targets, False)
            yield from (_linear(row, axes[axis])._replace(kind=GAIN) for row in rows.tolist())
        elif isinstance(item, Support) or not turning:
            yield from (_linear(row, axes[axis]) for row in structure.rows(targets, bool(turning)).tolist())
        elif not item.centre:
            yield from (_linear(row, axes[axis]) for row in structure.turning_rows(targets, place).tolist())
        elif targets.bodies:
            raise InputError(
                "'centre' is for nodes. Hinge a rigid body by a joint, and drive its turn.", place
            )
        else:
            yield from _going_round(structure, item, structure.rows(targets, False), axes[axis])


def _going_round(structure: Structure, motion: Motion, rows: Ints, axis: Floats) -> Iterator[Equation]:
    radii = np.linalg.norm(np.cross(axis, structure.position[rows] - np.asarray(motion.centre)), axis=1)
    across = np.linalg.svd(axis[None])[2][1:]
    for row, radius in zip(rows.tolist(), radii.tolist(), strict=True):
        if radius <= 1e-9 * radii.max():
            yield from (_linear(row, way)._replace(constant=math.inf) for way in across)
            continue
        for kind in (ROUND, RADIUS) if motion.radial == "held" else (ROUND,):
            yield Equation(kind, (-1, -1, row, -1), [motion.centre, motion.centre, axis, axis], radius)
