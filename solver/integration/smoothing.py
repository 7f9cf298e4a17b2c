"""Selective mass that comes unasked, while the motion is so smooth that it holds next to no energy.

One sweep moves each node's acceleration most of the way to the mean of its elements'. That is an inverse mass
matrix, M⁻¹ − M⁻¹·L·M⁻¹, which keeps momentum and nearly halves the highest frequency.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...contact.penalty import SMOOTHED
from ...numerics.arrays import Flags, Floats, aligned_zeros, slices
from ...numerics.memory import release_memory
from ...numerics.state import State
from ..model.controls import Controls
from ..model.sequence import Strike
from .inertia import Inertia, Piece, node_shares

if TYPE_CHECKING:
    from .system import System

# Of the way to the mean. All of it would gain 3 % more, and leave the shortest wave with no response.
_SHARE = 0.95
# Spins have a mode of shear in which all turn alike, so each simply loses this share of its response.
_SPIN_SHARE = 0.75
# Its energy over the strain energy that has come since the last blow or stage began: to start, and to stop.
_TO_START, _TO_STOP = 0.003, 0.008
# The steps between two looks at that share, and the looks in a row that must find it small.
_BETWEEN_LOOKS, _LOOKS = 40, 2
# What it adds to the cost of a step, and the steps that it may lose before it is given up for a time.
_COST, _MOST_DEBT = 0.1, 40.0
# The least gain in the mesh's step that is worth having. The steps before the next try double each time.
_LEAST_GAIN, _FIRST_WAIT, _LONG_WAIT = 1.2, 200, 4000
_SAVED = ("stage", "blows", "before", "gained", "due", "wait", "calm", "debt", "gain")


def may_smooth(controls: Controls) -> bool:
    """Whoever sets the step by hand keeps it."""
    return not controls.selective_parts and controls.step_scale >= Controls.model_fields["step_scale"].default


class Smoothing:
    """`frequency` is the mesh's highest as it began, and infinite while it is off.

    `most_energy` is the most that it has held.
    """

    def __init__(self, system: "System") -> None:
        self._system = system
        self._inertia: Inertia | None = None
        # What it leaves of each node's mobility in contact. All interfaces have one scene.
        scenes = [interface.scene for interface in system.impact.interfaces.values()]
        self._shares = scenes[0].nodes.properties[:, SMOOTHED] if scenes else None
        self.frequency, self.most_energy = math.inf, 0.0
        # The strain energy as the last stage or blow began, and the most that has come since.
        self._stage, self._blows, self._before, self._gained = -1, 0, 0.0, 0.0
        # The step of the next look, the wait after it next stops, and the looks that have passed.
        self._due, self._wait, self._calm = _BETWEEN_LOOKS, _FIRST_WAIT, 0
        # The steps that it has lost, and the plain mesh's step over its worst element's.
        self._debt, self._gain = 0.0, 1.0

    @property
    def is_on(self) -> bool:
        return self.frequency < math.inf

    @property
    def energy(self) -> float:
        """The kinetic energy that the nodes' own masses leave out."""
        return self._inertia.energy if self._inertia and self.is_on else 0.0

    def apply(self, strain_energy: float) -> None:
        """Once a step, when the forces are complete but for the constraints'."""
        system = self._system
        clock, stage = system.clock, system.sequence.index if system.sequence else 0
        if stage != self._stage or system.easing.blows != self._blows:
            if self.is_on:
                self._stop()
            # Each stage holds and drives its own nodes.
            self._inertia = self._inertia if stage == self._stage else None
            self._stage, self._blows, self._wait = stage, system.easing.blows, _FIRST_WAIT
            self._before, self._gained = strain_energy, 0.0
        self._gained = gained = max(self._gained, strain_energy - self._before)
        if self.is_on:
            plain = system.model.controls.step_scale * self._gain * system.elements.step
            self._debt = max(self._debt + 1.0 + _COST - max(clock.last_dt / plain, 1.0), 0.0)
            if abs(self.energy) > _TO_STOP * gained or self._debt > _MOST_DEBT:
                self._stop()
        elif clock.steps >= self._due:
            self._look()
        if self.is_on:
            self._assembled().apply(clock.last_dt)
            self.most_energy = max(self.most_energy, self.energy)

    def _look(self) -> None:
        self._due, calm, self._calm = self._system.clock.steps + _BETWEEN_LOOKS, self._calm, 0
        if self._may_start() and self._smoothed_momenta()[0] <= _TO_START * self._gained:
            self._calm = calm + 1
            if self._calm == _LOOKS and self._lengthens_step():
                self._start()

    def _smoothed_momenta(self) -> tuple[float, Floats]:
        """With the kinetic energy that they lack."""
        velocity, mass = self._system.nodal.velocity, self._system.structure.mass[:, None]
        momentum = np.multiply(velocity, mass, out=aligned_zeros(*velocity.shape))
        return -0.5 * self._assembled().act(momentum), momentum

    def _start(self) -> None:
        """The nodes keep their momenta, so this takes energy and never gives any."""
        system, (lost, change) = self._system, self._smoothed_momenta()
        nodal, mass = system.nodal, system.structure.mass[:, None]
        change -= nodal.velocity * mass
        self._constrain(change)
        change *= nodal.response
        nodal.velocity[:] += change
        self._assembled().restart(-0.5 * float(np.einsum("ij,ij,ik->", nodal.velocity, change, mass)))
        system.energies.damping += lost
        self._tell_contacts()

    def _may_start(self) -> bool:
        system, controls = self._system, self._system.model.controls
        # A push or a rest sets its own masses and velocities.
        if system.sequence and not isinstance(system.model.stages[system.sequence.index], Strike):
            return False
        return (
            self._gained > 0.0
            and system.easing.allows_smoothing
            and system.stable_step.size > 0.9 * controls.step_scale * system.mesh_step.size
        )

    def _lengthens_step(self) -> bool:
        """Turns it on, unless the nodes that it cannot reach would keep the step as it is."""
        mesh_step, elements = self._system.mesh_step, self._system.elements
        plain = mesh_step.size
        self._switch(0.0)
        mesh_step.renew()
        smoothed = mesh_step.find(self._system.clock.steps, elements.step, elements.growth)
        self.frequency, self._debt, self._gain = 2.0 / smoothed, 0.0, plain / elements.step
        if smoothed < _LEAST_GAIN * plain:
            self._wait = max(self._wait, _LONG_WAIT)
            self._pause()
        return self.is_on

    def _stop(self) -> None:
        """The nodes keep their velocities, which keeps momentum too."""
        self._system.energies.damping += self.energy
        self._pause()
        self._tell_contacts()

    def _pause(self) -> None:
        self._due, self._wait, self._calm = self._system.clock.steps + self._wait, 2 * self._wait, 0
        self._switch(math.inf)
        self._system.mesh_step.renew()

    def _tell_contacts(self) -> None:
        """Their nodes answer most when all are pushed alike, and even that is less than their masses say."""
        system = self._system
        for interface in (interfaces := system.impact.interfaces.values()):
            interface.set_smoothed(self.is_on)
        self._set_shares(1.0)
        if self.is_on and interfaces:
            rows = np.unique(np.concatenate([interface.rows for interface in interfaces]))
            force, response = aligned_zeros(*system.nodal.velocity.shape), system.nodal.response
            force[rows, :3] = system.structure.mass[rows, None]
            self._assembled().act(force)
            shares = np.ones(len(force))
            rows = rows[~system.constraints.bound_rows(system.impact.motions.driven)[rows]]
            shares[rows] = (force[rows] * response[rows]).max(axis=1)
            self._set_shares(shares)

    def _set_shares(self, shares: Floats | float) -> None:
        if self._shares is not None:
            self._shares[:] = shares

    def _switch(self, frequency: float) -> None:
        self.frequency = frequency
        self._system.mesh_step.smooth_with(self._smooth if self.is_on else None)

    def _smooth(self, force: Floats) -> None:
        """For the step's estimate. Supports count here, since a held node may raise the frequency."""
        self._assembled().act(force)
        self._constrain(force)

    def _constrain(self, force: Floats) -> None:
        if welds := self._system.constraints.welds:
            welds.project(self._system.nodal, force)
        np.put(force, self._held, 0.0)

    def _assembled(self) -> Inertia:
        if self._inertia:
            return self._inertia
        system, structure = self._system, self._system.structure
        bound = system.constraints.bound_rows(system.impact.motions.driven, nuggets=False)
        turns = np.zeros(len(bound), dtype=np.bool_)
        for index in system.mesh_step.groups:
            turns[structure.shares[index][0]] = True
        row, axis = np.nonzero(system.impact.fixed | system.impact.motions.driven)
        self._inertia, self._held = Inertia(system.nodal, system.constraints.welds), 4 * row + axis
        spins = np.flatnonzero(turns & structure.is_spin & ~bound)
        self._inertia.assemble(self._pieces(bound), spins, _SPIN_SHARE)
        release_memory(len(bound))
        return self._inertia

    def _pieces(self, bound: Flags) -> Iterator[Piece]:
        structure = self._system.structure
        for index, group in self._system.mesh_step.groups.items():
            lumps, order = structure.lumps[index], structure.layout.placements[index].order
            for own in (order[some] for some in slices(len(order))):
                rows = structure.layout.node_row[structure.mesh.cells[index][own]]
                # The lightest node's share, so that no mode keeps less than 1 − _SHARE of its response.
                mass = lumps.density * lumps.volume[own] * node_shares(structure, index, own).min(axis=1)
                yield Piece(group, own, np.where(bound[rows], -1, rows), _SHARE * mass)

    def on_erosion(self) -> None:
        if self._inertia:
            self._inertia.on_erosion()
        self._set_shares(1.0)

    def exchange(self, state: State) -> None:
        for name in _SAVED:
            setattr(self, f"_{name}", state.value(name, getattr(self, f"_{name}")))
        self.most_energy = state.value("most_energy", self.most_energy)
        self._switch(state.value("frequency", self.frequency))
        if self.is_on:
            self._assembled().exchange(state)
            if self._shares is not None:
                state.array("shares", self._shares, self._system.structure.layout.in_model_order)
