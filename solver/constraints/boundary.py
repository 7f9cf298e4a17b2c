"""Supports, prescribed motion and initial velocities."""

from typing import NamedTuple, get_args

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.curves import Curve
from ...numerics.errors import InputError
from ...numerics.jit import kernel
from ...numerics.state import State
from ..assembly.nodal import Nodal
from ..assembly.rigid_inertia import MassProperties
from ..assembly.structure import Body, Structure, Targets
from ..mesh.indexed import place_of
from ..model.conditions import Motion
from ..model.selections import Freedom
from ..model.stages import Stage, acting
from .rigid_bodies import Bodies

_FREEDOMS = get_args(Freedom)


def supported_freedoms(structure: Structure, stage: Stage) -> Flags:
    fixed = np.zeros((structure.layout.rows, 3), dtype=np.bool_)
    for support in acting(structure.mesh.model.supports, stage):
        if not support._is_plain():
            continue
        targets = structure.targets(support.on, place_of(support))
        holds = 0
        for freedom in support.fixed:
            turning, axis = divmod(_FREEDOMS.index(freedom), 3)
            rows = structure.rows(targets, bool(turning))
            fixed[rows, axis] = True
            holds += len(rows)
        if not holds:
            raise InputError(
                "it holds nothing: only nodes of beams, shells and rigid parts rotate. Fix x, y or z.",
                place_of(support),
            )
    return fixed


def initial_velocities(structure: Structure, position: Floats) -> Floats:
    layout, velocity = structure.layout, np.zeros((structure.layout.rows, 3))
    pieced: set[int] = set()
    for item in structure.mesh.model.initial_velocities:
        targets = structure.targets(item.on, place_of(item), pieces=True)
        every = Targets(structure.selected(item.on, place_of(item)), targets.bodies)
        nodes = structure.rows(every, turning=False)
        velocity[nodes] = item.velocity
        if any(item.spin):
            rows = structure.rows(targets, turning=False)
            centre = item.centre or (
                np.average(position[rows], axis=0, weights=structure.true_mass[rows])
                if len(rows)
                else position[nodes].mean(axis=0)
            )
            velocity[nodes] += np.cross(item.spin, position[nodes] - centre)
        velocity[structure.rows(every, turning=True)] = item.spin
        owners = structure.owner[layout.node_row[every.nodes]]
        pieced = pieced.union(owners[owners >= 0].tolist()) - {*targets.bodies}
    for key in pieced.difference(structure.body_of):
        _share_momentum(structure.bodies[key], position, velocity)
    return velocity


def _share_momentum(body: Body, position: Floats, velocity: Floats) -> None:
    """A body that is only nodes takes their momentum and angular momentum."""
    masses, rotary = np.split(body.masses, [len(body.nodes)])
    if not masses.any():
        return
    own = MassProperties(0.0, position[body.row], np.zeros((3, 3)))
    own = own.with_points(position[body.nodes], masses, float(rotary.sum()))
    momenta = masses[:, None] * velocity[body.nodes]
    angular = np.cross(position[body.nodes] - own.centre, momenta).sum(axis=0) + rotary @ velocity[body.spins]
    velocity[body.row + 1] = spin = np.linalg.pinv(own.tensor, rcond=1e-10) @ angular
    velocity[body.row] = momenta.sum(axis=0) / own.mass + np.cross(spin, position[body.row] - own.centre)


class Drive(NamedTuple):
    """For every freedom the index of its speed over the coming step, or −1 if it is not driven."""

    driver: Ints
    speeds: Floats


class Driven(NamedTuple):
    """For each driven freedom of a row with mass: its motion, and the force that this last took.

    `mass` is that of all the rows.
    """

    row: Ints
    axis: Ints
    motion: Ints
    mass: Floats
    reaction: Floats


class Motions:
    """Adds to each driven freedom the force that makes it follow, so that its work can be summed."""

    def __init__(
        self, structure: Structure, fixed: Flags, stage: Stage, more: tuple[Motion, ...] = ()
    ) -> None:
        mesh, self._layout = structure.mesh, structure.layout
        self._motions = [
            (motion, mesh.curve(motion.curve, place_of(motion)))
            for motion in [*acting(mesh.model.motions, stage), *more]
            if motion._is_plain()
        ]
        self.stage = stage
        self._driver = np.full(fixed.shape, -1, np.int16 if len(self._motions) < 2**15 else np.int64)
        for index, (motion, curve) in enumerate(self._motions):
            self._claim(structure, fixed, index, motion, curve)
        self.driven = self._driver >= 0
        row, axis = np.nonzero(self.driven & (structure.mass > 0)[:, None])
        self._rows = Driven(
            row.copy(), axis.copy(), self._driver[row, axis], structure.mass, np.zeros(len(row))
        )
        self.drive = Drive(self._driver, np.zeros(len(self._motions) + 1))
        self._body_spins = self._driver[[body.row + 1 for body in structure.bodies.values()]]

    def _claim(self, structure: Structure, fixed: Flags, index: int, motion: Motion, curve: Curve) -> None:
        place = place_of(motion)
        if motion.kind == "velocity" and motion.stage == "preload":
            raise InputError(
                "no time passes in the preload, so a velocity does nothing in it. Give a displacement.", place
            )
        preloads = structure.mesh.model.preload and motion.acts_in("preload")
        if motion.kind == "displacement" and motion.value * curve(0.0) != 0 and not preloads:
            raise InputError(
                f"the displacement is {motion.value * curve(0.0):g} at time zero, which is a jump. "
                "Give it a curve that starts from 0.",
                place,
            )
        turning, axis = divmod(_FREEDOMS.index(motion.freedom), 3)
        targets = structure.targets(motion.on, place)
        rows = structure.turning_rows(targets, place) if turning else structure.rows(targets, turning=False)
        if len(clash := rows[fixed[rows, axis] | (self._driver[rows, axis] >= 0)]):
            raise InputError(
                f"{motion.freedom} of {structure.describe(clash[0])} is already held or driven. Keep one of "
                "the two.",
                place,
            )
        self._driver[rows, axis] = index

    def exchange(self, state: State) -> None:
        state.array("reaction", self._rows.reaction, self._layout.model_order(self._rows.row))

    def take_over(self, other: "Motions") -> None:
        """Goes on from the forces of the motions that it replaces."""
        forces = np.zeros(self._driver.shape)
        forces[other._rows.row, other._rows.axis] = other._rows.reaction
        self._rows.reaction[:] = forces[self._rows.row, self._rows.axis]

    def weighted_reaction(self, weights: Floats) -> float:
        """The sum of the driving forces, with a weight for each freedom."""
        return float((self._rows.reaction * weights[self._rows.row, self._rows.axis]).sum())

    def force_times_acceleration(self, nodal: Nodal) -> float:
        own = self._rows
        return float(own.reaction @ (nodal.force[own.row, own.axis] / own.mass[own.row]))

    def __bool__(self) -> bool:
        return bool(self._motions)

    def _speeds(self, time: float, dt: float) -> Floats:
        """Each motion's mean velocity over a step, and a zero for index −1."""
        end = time + dt
        ways = [
            motion.value
            * (curve(end) - curve(time) if motion.kind == "displacement" else curve.integral(time, end))
            for motion, curve in self._motions
        ]
        return np.array([*ways, 0.0]) / dt

    def start(self, velocity: Floats, instant: float) -> None:
        """A motion that begins at speed has that speed from the start."""
        self.drive.speeds[:] = self._speeds(0.0, instant)
        velocity[self.driven] = self.drive.speeds[self._driver[self.driven]]

    def aim(self, spin_targets: Floats, time: float, dt: float) -> None:
        self.drive.speeds[:] = self._speeds(time, dt)
        spin_targets[:] = self.drive.speeds[self._body_spins]

    def ramp(self, spin_targets: Floats, rate: float) -> None:
        """In a preload: moves towards the displacements of time zero, by this share of them a second."""
        self.drive.speeds[:-1] = [
            rate * motion.value * curve(0.0) * (motion.kind == "displacement")
            for motion, curve in self._motions
        ]
        spin_targets[:] = self.drive.speeds[self._body_spins]

    def reactions(self, weights: Floats, bodies: Bodies) -> float:
        """The sum of the sizes of the driving forces, with a weight for each row."""
        torques = np.abs(bodies.reaction * (self._body_spins >= 0)).sum(axis=1)
        return float(
            np.abs(self._rows.reaction) @ weights[self._rows.row] + torques @ weights[bodies.row + 1]
        )

    def apply(self, nodal: Nodal, last_dt: float, dt: float) -> float:
        """Returns the work of the last step."""
        return _drive(self._rows, self.drive.speeds, nodal, last_dt, dt)


@kernel
def _drive(driven: Driven, speeds: Floats, nodal: Nodal, last_dt: float, dt: float) -> float:
    work = 0.0
    for entry in range(len(driven.row)):
        row, axis = driven.row[entry], driven.axis[entry]
        velocity = nodal.velocity[row, axis]
        needed = driven.mass[row] * (speeds[driven.motion[entry]] - velocity) / (0.5 * (last_dt + dt))
        reaction = needed - nodal.force[row, axis]
        work += 0.5 * last_dt * (reaction + driven.reaction[entry]) * velocity
        nodal.force[row, axis], driven.reaction[entry] = needed, reaction
    return work
