"""The element groups of a model, and the assembly of their forces."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ...numerics.state import State
from ..assembly.nodal import Nodal, gather_spares, sum_tallies
from ..assembly.structure import Structure
from ..elements.factory import PartMesh, make_group
from ..elements.group import MOST_GROWTH, SUM_DEAD, ElementGroup
from ..forces.damping import damping_factors
from ..section_forces.resultants import CrossSections
from .clock import Energies, PhaseTimer


class Elements:
    """`groups` is by the part's index. `step` is the least stable step of any element.

    `growth` is the most that any has stiffened since the mesh's step was last estimated.
    """

    def __init__(self, structure: Structure, nodal: Nodal, energies: Energies, timer: PhaseTimer) -> None:
        self._layout, self._nodal, self._energies, self._timer = structure.layout, nodal, energies, timer
        mesh = structure.mesh
        self.damping_times = damping_factors(mesh, "stiffness")
        self.groups = {
            index: make_group(
                mesh.model.parts[index],
                placement,
                PartMesh(mesh.points, mesh.cells[index], structure.lumps[index].volume),
                mesh.model.controls,
                self.damping_times[index],
            )
            for index, placement in structure.layout.placements.items()
        }
        self.step, self.growth = math.inf, 0.0
        # Each is called when elements have been removed.
        self.on_erosion: list[Callable[[], None]] = []
        self._totals = np.zeros(MOST_GROWTH + 1)
        self._dead = float(sum(group.padding for group in self.groups.values()))

    def internal_forces(self, groups: Iterable[ElementGroup], dt: float, cuts: CrossSections | None) -> None:
        """Updates the stresses of these groups over the step `dt` that just ended, and adds their forces."""
        nodal, energies = self._nodal, self._energies
        for group in groups:
            group.add_forces(nodal.position, nodal.velocity, nodal.force, dt)
            self._timer.book(group.phase)
        if cuts:
            cuts.read_taps(nodal)
            self._timer.book("output")
        gather_spares(nodal.force, self._layout.spare_owner)
        sum_tallies(self._layout.tally, self._totals)
        *sums, self.step, self.growth = self._totals.tolist()
        energies.internal, energies.hourglass, energies.eroded, dead, work = sums
        energies.damping += work
        self._timer.book("nodes")
        if dead != self._dead and self.are_sound():
            self._note_erosion(dead)

    def are_sound(self) -> bool:
        return self.step > 0 and self._energies.are_finite()

    def find_removed(self) -> None:
        """For elements that were removed since their forces were found."""
        if (dead := float(self._layout.tally[:, SUM_DEAD].sum())) != self._dead:
            self._note_erosion(dead)

    def _note_erosion(self, dead: float) -> None:
        self._dead = dead
        for listener in self.on_erosion:
            listener()

    def exchange(self, state: State) -> None:
        for group in self.groups.values():
            group.exchange(state.within(f"part.{group.part.id}"))
        self.step = state.value("element_step", self.step)
        if state.restoring:
            self.find_removed()
