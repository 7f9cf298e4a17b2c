"""Broken ties that soften: the force that broke each falls in a straight line as its faces part.

It is a cohesive law that is rigid until it breaks (Camacho and Ortiz, 1996). It unloads along a secant, and
leaves compression to a contact.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.jit import inline, kernel
from ...numerics.state import State
from ...numerics.tensors import Mat, Vec, add_vec, apply, apply_transpose, cross, dot, norm, put_vec, vec_at
from ..assembly.nodal import Nodal
from ..model.joints import Tie
from .face_frames import face_axes, twist_face
from .mpc_tables import MPCTable

# A secant through no opening would be endlessly stiff, so it starts this share of the full opening before.
_HEAD_START = 0.1
# Columns of the constants, and of the state. START is the head start, and REACH the most since.
NORMAL, SHEAR, STIFFNESS, OPENING, MODE_ONE, MODE_TWO, MIXING = range(7)
START, LAST, REACH = range(3)


class _Table(NamedTuple):
    """By link. `vectors` has three rows each, in its face's axes: the origin, the opening and the pull."""

    link: Ints
    face: Ints
    constants: Floats
    seen: Flags
    state: Floats
    vectors: Floats


class Cohesion:
    def __init__(self, links: MPCTable, ties: list[tuple[Tie, Ints, Ints, Floats]]) -> None:
        """With each tie come its links, their faces and their strengths as forces."""
        link, face = (np.concatenate([own[column] for own in ties]) for column in (1, 2))
        constants = np.concatenate([_constants(tie, strengths) for tie, _, _, strengths in ties])
        self._links, count = links, len(link)
        self._table = _Table(
            link, face, constants, np.zeros(count, np.bool_), np.zeros((count, 3)), np.zeros((3 * count, 3))
        )
        terms = [np.arange(links.start[own], links.start[own + 1]) for own in link.tolist()]
        every, stiffness = np.concatenate(terms), 2 * constants[:, STIFFNESS]
        shares = np.abs(links.weight[every]) * np.repeat(stiffness, [len(own) for own in terms])
        self.rows = np.append(links.node[link], links.leader[every])
        self.stiffness, self.drag, self.energy = np.append(stiffness, shares), np.zeros(len(self.rows)), 0.0

    def take_over(self, position: Floats) -> None:
        """From the links that have just broken."""
        _take_over(self._table, self._links, position)

    def attach(self, position: Floats) -> None:
        """It acts in every stage, and so is never attached late."""

    def apply(self, nodal: Nodal, last_dt: float) -> float:
        self.energy += _pull(self._table, self._links, nodal)
        return 0.0

    def impulses(self) -> dict[str, float]:
        return {}

    def clear_impulses(self) -> None:
        """It has no columns."""

    def exchange(self, state: State) -> None:
        for name in ("seen", "state", "vectors"):
            state.array(name, getattr(self._table, name))
        self.energy = state.value("energy", self.energy)


def _constants(tie: Tie, strengths: Floats) -> Floats:
    areas = strengths[:, :1] / (tie.normal_stress or 0.0)
    energies = areas * (tie.fracture_energies or (0.0, 0.0))
    stiffness = (strengths / (_HEAD_START * (tie.opening or 2 * energies / strengths))).max(axis=1)
    opening, mixing = (np.full(len(areas), value) for value in (tie.opening or 0.0, tie.mixing))
    return np.column_stack([strengths, stiffness, opening, energies, mixing])


@inline
def _placed(t: _Table, links: MPCTable, position: Floats, i: int) -> tuple[Mat, Vec]:
    """The face's axes, and the way to the node from the point that it followed."""
    foot = Vec(0.0, 0.0, 0.0)
    for term in range(links.start[t.link[i]], links.start[t.link[i] + 1]):
        foot += vec_at(position, links.leader[term]) * links.weight[term]
    return face_axes(t.face, i, position), vec_at(position, links.node[t.link[i]]) - foot


@inline
def _energy(c: Floats, i: int, shear: float) -> float:
    """For this share of shear in the square of the force."""
    one, two, power = c[i, MODE_ONE], c[i, MODE_TWO], c[i, MIXING]
    if power < 0.0:
        return float(one + (two - one) * shear**-power)
    least = min(one, two)
    return float(
        least * (((1.0 - shear) * least / one) ** power + (shear * least / two) ** power) ** (-1.0 / power)
    )


@kernel
def _take_over(t: _Table, links: MPCTable, position: Floats) -> None:
    c = t.constants
    for i in range(len(t.link)):
        if t.seen[i] or links.holds[t.link[i]]:
            continue
        t.seen[i] = True
        axes, way = _placed(t, links, position, i)
        pull = -apply(axes, vec_at(links.force, links.equation[t.link[i]]))
        pull = Vec(pull.x, pull.y, max(pull.z, 0.0))
        used = norm(Vec(pull.x / c[i, SHEAR], pull.y / c[i, SHEAR], pull.z / c[i, NORMAL]))
        # One whose element was removed has no force.
        if used > 0.0:
            pull = pull * (1.0 / max(used, 1.0))
            size = norm(pull)
            t.state[i, START] = size / c[i, STIFFNESS]
            t.state[i, LAST] = c[i, OPENING]
            if c[i, OPENING] == 0.0:
                t.state[i, LAST] = 2.0 * _energy(c, i, max(1.0 - (pull.z / size) ** 2, 0.0)) / size
            put_vec(t.vectors, 3 * i, apply(axes, way) - pull * (1.0 / c[i, STIFFNESS]))
            put_vec(t.vectors, 3 * i + 1, pull * (1.0 / c[i, STIFFNESS]))
            put_vec(t.vectors, 3 * i + 2, pull)


@kernel
def _pull(t: _Table, links: MPCTable, nodal: Nodal) -> float:
    """Returns the last step's work."""
    work, s = 0.0, t.state
    for i in range(len(t.link)):
        if s[i, REACH] >= s[i, LAST]:
            continue
        axes, way = _placed(t, links, nodal.position, i)
        opening = apply(axes, way) - vec_at(t.vectors, 3 * i)
        opening = Vec(opening.x, opening.y, max(opening.z, 0.0))
        s[i, REACH] = reach = min(max(s[i, REACH], norm(opening) - s[i, START]), s[i, LAST])
        secant = t.constants[i, STIFFNESS] * (1.0 - reach / s[i, LAST]) * s[i, START] / (s[i, START] + reach)
        pull = opening * secant
        work += 0.5 * dot(pull + vec_at(t.vectors, 3 * i + 2), opening - vec_at(t.vectors, 3 * i + 1))
        put_vec(t.vectors, 3 * i + 1, opening)
        put_vec(t.vectors, 3 * i + 2, pull)
        force = apply_transpose(axes, pull)
        add_vec(nodal.force, links.node[t.link[i]], -force)
        for term in range(links.start[t.link[i]], links.start[t.link[i] + 1]):
            add_vec(nodal.force, links.leader[term], force * links.weight[term])
        twist_face(t.face, i, nodal, cross(way, force))
    return work
