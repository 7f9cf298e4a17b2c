"""Gravity, nodal loads and pressures. Each sums its own work by the trapezoidal rule."""

from typing import Protocol

import numpy as np

from ...contact.segments import corner_signs, patch
from ...numerics.arrays import Flags, Floats, Ints, aligned_zeros
from ...numerics.curves import Curve
from ...numerics.jit import kernel, repeated, threaded
from ...numerics.lanes import spread
from ...numerics.state import State
from ...numerics.tensors import add_vec, cross, dot, node_at, node_sum, put_node, put_vec, vec_at
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure, Targets
from ..mesh.indexed import place_of
from ..model.conditions import BodyLoad, Gravity, NodalLoad
from ..model.model import Model
from ..model.stages import Staged

_ROWS_IN_CHUNK = 2048


class Load(Protocol):
    rows: Ints

    def apply(self, nodal: Nodal, time: float, last_dt: float, share: float = 1.0) -> float:
        """Adds this share of the forces at this time, and returns the work of the last step."""

    def exchange(self, state: State) -> None: ...


class _DeadLoad:
    """Forces of fixed direction."""

    def __init__(self, rows: Ints, forces: Floats, curve: Curve) -> None:
        # Each row comes once, so that threads can share them.
        self.rows, place = np.unique(rows, return_inverse=True)
        self._forces, self._curve = aligned_zeros(len(self.rows), 4), curve
        np.add.at(self._forces[:, :3], place, forces)
        self._powers = aligned_zeros(-(-len(self.rows) // _ROWS_IN_CHUNK), 8)
        self._last_factor, self._push = 0.0, repeated(_push)

    def exchange(self, state: State) -> None:
        self._last_factor = state.value("last_factor", self._last_factor)

    def apply(self, nodal: Nodal, time: float, last_dt: float, share: float = 1.0) -> float:
        factor = share * self._curve(time)
        mean, self._last_factor = 0.5 * (factor + self._last_factor), factor
        self._push(len(self._powers), self.rows, self._forces, factor, nodal, self._powers)
        return mean * last_dt * sum(self._powers[:, 0].tolist())


class Weight(_DeadLoad):
    def __init__(self, rows: Ints, masses: Floats, acceleration: Floats, curve: Curve, acts: Flags) -> None:
        """`acts` marks the rows that fall under it, with the nodes of its rigid bodies."""
        super().__init__(rows, np.outer(masses, acceleration), curve)
        self._acceleration, self.acts = acceleration, acts

    def reweigh(self, masses: Floats) -> None:
        """`masses` is by row."""
        self._forces[:, :3] = np.outer(masses[self.rows], self._acceleration)

    def field(self) -> Floats:
        """The acceleration as it was last applied."""
        return self._last_factor * self._acceleration


@threaded
def _push(chunk: int, rows: Ints, forces: Floats, factor: float, nodal: Nodal, powers: Floats) -> None:
    power = spread(0.0)
    for entry in range(chunk * _ROWS_IN_CHUNK, min((chunk + 1) * _ROWS_IN_CHUNK, len(rows))):
        force, row = node_at(forces, entry), rows[entry]
        put_node(nodal.force, row, node_at(nodal.force, row) + force * factor)
        power += force * node_at(nodal.velocity, row)
    powers[chunk, 0] = node_sum(power)


class FollowerPressure:
    def __init__(self, faces: Ints, pressure: float, curve: Curve) -> None:
        self._faces, self._pressure, self._curve = np.ascontiguousarray(faces), pressure, curve
        self.rows, self._last_forces = self._faces.ravel(), np.zeros((faces.size, 3))
        # False for the faces of eroded elements.
        self.remaining = np.ones(len(faces), dtype=np.bool_)

    def exchange(self, state: State) -> None:
        state.array("last_forces", self._last_forces)

    def apply(self, nodal: Nodal, time: float, last_dt: float, share: float = 1.0) -> float:
        return last_dt * _press(
            self._faces, self.remaining, share * self._pressure * self._curve(time), self._last_forces, nodal
        )


@kernel
def _press(faces: Ints, remaining: Flags, pressure: float, last_forces: Floats, nodal: Nodal) -> float:
    power = 0.0
    for face in range(len(faces)):
        shape = patch(nodal.position, faces, face)
        for corner in range(4):
            # The exact integral of the corner's shape function times the normal.
            xi, eta = corner_signs(corner)
            area = cross(shape.along, shape.across) + cross(
                shape.along * xi - shape.across * eta, shape.twist
            ) * (1 / 3)
            force, row = area * (-pressure if remaining[face] else 0.0), faces[face, corner]
            add_vec(nodal.force, row, force)
            power += 0.5 * dot(force + vec_at(last_forces, 4 * face + corner), vec_at(nodal.velocity, row))
            put_vec(last_forces, 4 * face + corner, force)
    return power


def _nodal_load(structure: Structure, load: NodalLoad) -> Load:
    place, mesh = place_of(load), structure.mesh
    # A rigid part takes the load once, at its centre; single nodes of it take it where they are.
    bodies = structure.named_bodies(load.on, place)
    nodes = structure.selected(load.on, place)
    owners = structure.owner[structure.layout.node_row[nodes]]
    nodes, owners = nodes[~np.isin(owners, bodies)], owners[~np.isin(owners, bodies)]
    rows = structure.rows(Targets(nodes, bodies), turning=False)
    forces = np.tile(load.force, (len(rows), 1))
    if any(load.moment):
        spins = structure.turning_rows(
            Targets(nodes[owners < 0], bodies + owners[owners >= 0].tolist()), place
        )
        rows, forces = np.append(rows, spins), np.vstack([forces, np.tile(load.moment, (len(spins), 1))])
    return _DeadLoad(rows, forces, mesh.curve(load.curve, place))


def _weight(structure: Structure, gravity: Gravity) -> Weight:
    place = place_of(gravity)
    targets = (
        Targets(np.arange(len(structure.mesh.points)), list(structure.bodies))
        if gravity.on is None
        else structure.targets(gravity.on, place)
    )
    rows = np.sort(structure.rows(targets, turning=False))
    acts = np.isin(structure.owner, targets.bodies)
    acts[rows] = True
    curve = structure.mesh.curve(gravity.curve, place)
    return Weight(rows, structure.true_mass[rows], np.array(gravity.acceleration), curve, acts)


class BodyForce:
    def __init__(self, rows: Ints, masses: Floats, item: BodyLoad, curve: Curve) -> None:
        self.rows, self._masses, self._curve = rows, masses, curve
        self._field = np.array([item.acceleration, item.spin, item.centre])
        self._last_forces = np.zeros((len(rows), 3))

    def exchange(self, state: State) -> None:
        state.array("last_forces", self._last_forces)

    def apply(self, nodal: Nodal, time: float, last_dt: float, share: float = 1.0) -> float:
        factor = self._curve(time)
        return last_dt * _whirl(self.rows, self._masses, self._field, factor, share, self._last_forces, nodal)


@kernel
def _whirl(
    rows: Ints, masses: Floats, field: Floats, factor: float, share: float, last_forces: Floats, nodal: Nodal
) -> float:
    power, spin = 0.0, vec_at(field, 1) * factor
    for entry in range(len(rows)):
        arm = vec_at(nodal.position, rows[entry]) - vec_at(field, 2)
        force = (vec_at(field, 0) * factor - cross(spin, cross(spin, arm))) * (share * masses[entry])
        add_vec(nodal.force, rows[entry], force)
        power += 0.5 * dot(force + vec_at(last_forces, entry), vec_at(nodal.velocity, rows[entry]))
        put_vec(last_forces, entry, force)
    return power


def load_items(model: Model) -> list[Staged]:
    return [*model.loads, *model.pressures, *model.body_loads, *([model.gravity] if model.gravity else [])]


def make_loads(structure: Structure) -> dict[str, Load]:
    """By their names in a checkpoint, in the order of `load_items`."""
    mesh, node_row = structure.mesh, structure.layout.node_row
    loads = {
        f"load.{number}": _nodal_load(structure, load) for number, load in enumerate(mesh.model.loads, 1)
    }
    for number, item in enumerate(mesh.model.pressures, 1):
        faces, curve = node_row[mesh.faces(item.on, place_of(item))], mesh.curve(item.curve, place_of(item))
        loads[f"pressure.{number}"] = FollowerPressure(faces, item.pressure, curve)
    for number, field in enumerate(mesh.model.body_loads, 1):
        rows = _weight(structure, field).rows
        rows, curve = rows[structure.layout.model_order(rows)], mesh.curve(field.curve, place_of(field))
        loads[f"body_load.{number}"] = BodyForce(rows, structure.true_mass[rows], field, curve)
    if gravity := mesh.model.gravity:
        loads["gravity"] = _weight(structure, gravity)
    return loads


def weight_among(loads: dict[str, Load]) -> Weight | None:
    return next((load for load in loads.values() if isinstance(load, Weight)), None)
