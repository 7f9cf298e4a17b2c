"""Rayleigh damping: each part's factors, and the forces of the mass-proportional kind."""

import math

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...numerics.jit import kernel
from ...numerics.state import State
from ...numerics.tensors import Vec, add_vec, dot, put_vec, vec_at
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..mesh.indexed import Mesh, is_rigid, place_of
from ..model.conditions import Damping


def _factors_of(mesh: Mesh, item: Damping) -> Floats:
    """By part: the factor on mass, in 1/s, or on stiffness, in s."""
    parts, place, circular = mesh.model.parts, place_of(item), 2 * math.pi * item.frequency
    factors = np.zeros(len(parts))
    for name in [p.name for p in parts if not is_rigid(p)] if item.on is None else mesh.names(item.on, place):
        if name not in mesh.part_index or is_rigid(parts[mesh.part_index[name]]):
            raise InputError(
                f"{name!r} is not a deformable part, so it cannot be damped. Leave it out.", place
            )
        factors[mesh.part_index[name]] = 2 * item.ratio * (circular if item.kind == "mass" else 1 / circular)
    return factors * item.acts_in("impact")


def damping_factors(mesh: Mesh, kind: str) -> list[float]:
    """By part. Factors that overlap add up."""
    own = [_factors_of(mesh, item) for item in mesh.model.damping if item.kind == kind]
    return list(sum(own, np.zeros(len(mesh.model.parts))).tolist())


class MassDamping:
    """A force against each node's velocity through space, so it slows a part's free flight as well.

    `rate` is the most that it ever has.
    """

    def __init__(self, structure: Structure) -> None:
        mesh, self._layout = structure.mesh, structure.layout
        drags, rates = dict[str | None, Floats](), np.zeros(len(mesh.model.parts))
        for item in (item for item in mesh.model.damping if item.kind == "mass"):
            factors, ways = _factors_of(mesh, item), np.reshape(item.factors or (1.0,) * 6, (2, 3))
            scales = [value for _, value in mesh.curve(item.curve, place_of(item)).points]
            if min(scales) < 0:
                raise InputError("its curve falls below zero, which would add energy.", place_of(item))
            rates += factors * ways.max() * max(scales)
            drag = drags.setdefault(item.curve, np.zeros((structure.layout.rows, 3)))
            for index, (rows, masses) in structure.shares.items():
                drag[rows] += factors[index] * masses[:, None] * ways[structure.is_spin[rows].astype(int)]
        self.rate = float(rates.max())
        self._rows = np.flatnonzero(sum(drag.any(axis=1) for drag in drags.values()))
        self._curves = [mesh.curve(name, "") for name in drags]
        self._drags = np.array([drag[self._rows] for drag in drags.values()]).reshape(-1, 3)
        self._last_forces = np.zeros((len(self._rows), 3))

    def exchange(self, state: State) -> None:
        state.array("last_forces", self._last_forces, self._layout.model_order(self._rows))

    def apply(self, nodal: Nodal, time: float, last_dt: float) -> float:
        """Returns the work done against the forces in the last step."""
        scales = np.array([curve(time) for curve in self._curves])
        return last_dt * _drag(self._rows, self._drags, scales, self._last_forces, nodal)


@kernel
def _drag(rows: Ints, drags: Floats, scales: Floats, last_forces: Floats, nodal: Nodal) -> float:
    """`drags` has a run of all the rows for each of the scales."""
    power = 0.0
    for entry in range(len(rows)):
        velocity, drag = vec_at(nodal.velocity, rows[entry]), Vec(0.0, 0.0, 0.0)
        for run in range(len(scales)):
            drag += vec_at(drags, run * len(rows) + entry) * -scales[run]
        force = Vec(velocity.x * drag.x, velocity.y * drag.y, velocity.z * drag.z)
        add_vec(nodal.force, rows[entry], force)
        power -= 0.5 * dot(force + vec_at(last_forces, entry), velocity)
        put_vec(last_forces, entry, force)
    return power
