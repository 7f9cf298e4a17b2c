"""A Model made ready to run, and one step of central differences on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...contact.interface import apply_all
from ...numerics.arrays import Floats, Ints
from ...numerics.memory import idle_zeros, release_memory
from ...numerics.state import State
from ..assembly.crack_control import tell_of_member
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..constraints.rigid_bodies import Bodies, make_bodies, sum_forces_on_bodies
from ..elements.group import LEAST_STEP
from ..forces.contact_setup import make_interfaces
from ..forces.erosion import Erosion
from ..forces.loads import Load, make_loads, weight_among
from ..forces.springs import Connector, make_springs
from ..gauges.readings import Gauges
from ..mesh.indexed import Mesh, place_of
from ..model.model import Model
from ..results import Relaxation
from ..section_forces.resultants import CrossSections
from .actions import Actions, Supports, add_devices, make_stages
from .clock import Clock, Energies, PhaseTimer
from .constraints import Constraints
from .easing import Easing
from .internal_forces import Elements
from .mass_scaling import MassScaling
from .mesh_step import MeshStep
from .selective_mass import SelectiveMass
from .slow_parts import named_parts, rewarding_parts
from .smoothing import Smoothing, may_smooth
from .stable_step import StableStep
from .stages.sequence import Sequence, ever_pushed
from .subcycling import Subcycling, Work


@dataclass
class Settlement:
    """What the preload leaves for time zero: displacements by row, and forces by their column."""

    displacement: Floats
    forces: dict[str, float] = field(default_factory=dict)
    relaxation: Relaxation = field(default_factory=lambda: Relaxation(0, 0.0))

    def exchange(self, state: State, rows: Ints) -> None:
        state.array("displacement", self.displacement, rows)
        self.forces = state.value("forces", self.forces)
        steps, residual = self.relaxation.steps, self.relaxation.residual
        self.relaxation = Relaxation(state.value("steps", steps), state.value("residual", residual))


class System:
    """Between two steps it stands at a whole one, with its forces found and its next step chosen."""

    def __init__(self, model: Model) -> None:
        self.model, self.mesh, self.warnings = model, Mesh(model), _material_warnings(model)
        self.clock, self.energies, self.timer = Clock(), Energies(), PhaseTimer()
        self.structure = structure = Structure(self.mesh, self.warnings)
        release_memory(structure.layout.rows)
        supports, loads = Supports(structure), make_loads(structure)
        # Cross-sections add rows of force, so they come before the nodal arrays.
        cut = bool(model.cross_sections)
        self.sections = CrossSections(structure, weight_among(loads), self.warnings) if cut else None
        self.nodal = nodal = Nodal.zeros(structure.layout.rows, len(structure.layout.spare_owner))
        nodal.position[:, :3] = structure.position
        self.elements, bodies = Elements(structure, nodal, self.energies, self.timer), make_bodies(structure)
        self.warnings += tell_of_member(structure, self.elements.groups)
        self._find_first_steps()
        self.scaling = self._scale_mass(bodies, supports)
        self.constraints = Constraints(structure, nodal, bodies, supports.ever, self.warnings)

        slow, groups = self._slow_parts(supports), self.elements.groups
        self.subcycling = Subcycling(structure, slow) if slow else None
        self.mesh_step = MeshStep(structure, nodal, {i: groups[i] for i in groups if i not in slow})
        first_step = self.mesh_step.find(0, self._least_step(), 0.0) if model.contacts or model.walls else 0.0

        interfaces = make_interfaces(structure, groups, supports.always, first_step, slow)
        self.stages = make_stages(structure, supports, loads, interfaces, make_springs(structure))
        self.impact = self.stages["impact"]
        self.smoothing = Smoothing(self) if self.mesh_step.is_used and may_smooth(model.controls) else None
        watched = self.impact.interfaces if model.controls.stable_step == "mesh" else {}
        self.easing = Easing(watched, bool(self.smoothing))
        for stage in self.stages.values():
            stage.springs.update({"bond": self.constraints.bond} if self.constraints.bond else {})
            stage.springs.update(self.constraints.springs)
        add_devices(structure, self.elements.groups, self.stages)
        if self.sections and self.constraints.mpcs:
            self.sections.find_cut_constraints(self.constraints.mpcs)
        self.stable_step = StableStep(structure, self.impact, supports.in_impact)
        self.erosion = Erosion(structure, self.elements.groups, interfaces, list(loads.values()))
        self.elements.on_erosion.append(self._on_erosion)

        work = Work(
            list(self.elements.groups.values()), list(self.impact.loads.values()), None, self.sections
        )
        self._every_step, self._long_steps = work, Work([], [], None, None)
        if self.subcycling:
            self._every_step, self._long_steps = self.subcycling.divide(work, self.impact, self.constraints)
            self.stable_step = self.subcycling.share_springs(
                self.impact, self.constraints, supports.in_impact
            )
        self.settlement = Settlement(idle_zeros(structure.layout.rows, 3))
        self.gauges: Gauges | None = None
        if model.gauges:
            held, named = supports.ever | ever_pushed(structure), self.impact.named()
            self.gauges = Gauges(
                structure, nodal, bodies, self.elements.groups, named, held, self.constraints.equations
            )
        self.sequence = Sequence(self) if model.stages else None
        if not model.preload:
            self.launch()

    @property
    def planned_time(self) -> float:
        """The end time, or a guess at it where the stages decide."""
        return min(self.model.controls.end_time, self.sequence.planned_time if self.sequence else math.inf)

    def step(self) -> bool:
        """Takes one step. Returns False, with the forces unfinished, if the elements have failed."""
        self.advance()
        if not self.find_forces():
            return False
        self.choose_step()
        self.constrain(self.impact, self._every_step)
        return True

    def advance(self) -> None:
        self.nodal.advance(self.clock.kick, self.clock.dt)
        self.clock.tick(self.model.controls.end_time)
        self.timer.book("nodes")

    def find_forces(self) -> bool:
        """All that acts at the present positions but the constraints, and the step that it allows."""
        elements, bodies, last_dt = self.elements, self.constraints.bodies, self.clock.last_dt
        if (long := self.subcycling) and long.is_due:
            elements.internal_forces(self._long_steps.groups, long.length, self._long_steps.sections)
            self.external_forces(self._long_steps.loads, long.length)
            for spring in self._long_steps.springs:
                self.energies.damping += spring.apply(self.nodal, long.length)
            long.set_aside(self.nodal.force)
        elements.internal_forces(self._every_step.groups, last_dt, self._every_step.sections)
        if not elements.are_sound():
            return False
        unscaled = elements.step
        if self.scaling and self.model.controls.mass_scaling == "always":
            elements.step, energy = self.scaling.apply(self.nodal, bodies, elements.step)
            self.energies.external += energy
        if self.sequence:
            self.sequence.act()
        if elements.step != unscaled:
            elements.find_removed()
        self.timer.book("nodes")
        self.contact_and_spring_forces(self.impact, self._long_steps.springs)
        strain_energy = self.energies.internal + self.energies.eroded
        frequency = self.smoothing.frequency if self.smoothing else math.inf
        self.easing.follow(strain_energy, frequency, may_change=not long or long.is_due)
        self.external_forces(self._every_step.loads, last_dt)
        if self.impact.mass_damping:
            self.energies.damping += self.impact.mass_damping.apply(self.nodal, self.clock.time, last_dt)
        if self.scaling and self.scaling.selective:
            self.energies.external += self.scaling.selective.apply(last_dt)
        if self.smoothing:
            self.smoothing.apply(strain_energy)
        mesh_step = self.mesh_step.find(self.clock.steps, elements.step, elements.growth)
        self.timer.book("nodes")
        self.stable_step.settle(
            mesh_step, sum_forces_on_bodies(bodies, self.nodal) if len(bodies.row) else math.inf
        )
        self.timer.book("rigid bodies" if len(bodies.row) else "nodes")
        return True

    def contact_and_spring_forces(self, actions: Actions, resting: tuple[Connector, ...] = ()) -> None:
        nodal, clock, energies = self.nodal, self.clock, self.energies
        interfaces = list(actions.interfaces.values())
        energies.external += apply_all(
            interfaces, nodal.position, nodal.velocity, nodal.force, clock.time, clock.last_dt
        )
        for spring in actions.springs.values():
            energies.damping += 0.0 if spring in resting else spring.apply(nodal, clock.last_dt)
            energies.internal += spring.energy
        self.timer.book("contact")

    def external_forces(self, loads: Iterable[Load], last_dt: float, share: float = 1.0) -> None:
        for load in loads:
            self.energies.external += load.apply(self.nodal, self.clock.time, last_dt, share)
        self.timer.book("loads")

    def choose_step(self) -> None:
        clock = self.clock
        left = self.model.controls.end_time - clock.time
        if self.subcycling:
            self._subcycle(self.subcycling, left)
        else:
            clock.dt = self.stable_step.next_step(left)
        if self.impact.motions:
            self.impact.motions.aim(self.constraints.bodies.target, clock.time, clock.dt)

    def constrain(self, actions: Actions, work: Work | None = None) -> None:
        """Adds the forces of constraint over the coming step, which completes those of the cross-sections."""
        islands, sections = (work.islands, work.sections) if work else (None, self.sections)
        self.constraints.apply(actions, islands, self.clock, self.energies, self.timer)
        if self.gauges:
            self.gauges.follow(actions.fixed, actions.motions, self.clock.last_dt)
        if sections:
            sections.finish(self.nodal, self.constraints.mpcs, actions.weight, self.clock.last_dt)
            self.timer.book("output")

    def begin(self) -> None:
        """Completes time zero, once its forces are found."""
        self.choose_step()
        self.constrain(self.impact, self._every_step)

    def _subcycle(self, long: Subcycling, left: float) -> None:
        """Chooses the short step. Where a long step begins, also gives its parts their forces."""
        nodal, clock, stable, work = self.nodal, self.clock, self.stable_step, self._long_steps
        step = None
        if long.is_due:
            longest = long.longest_step()
            longest = min(
                stable.size if math.isinf(longest) else longest, self.model.controls.max_step or math.inf
            )
            step = long.begin(clock.time, longest, stable.size, left)
        clock.dt = long.short_step(stable.size)
        if long.is_due and abs(clock.dt - left) < 1e-6 * clock.dt:
            clock.dt = left
        if step:
            long.apply_impulse(nodal.force, clock.last_dt, clock.dt)
            if mpcs := self.constraints.mpcs:
                mpcs.apply(nodal, self.constraints.bodies, self.impact.motions.drive, step, work.islands)
                self.timer.book("joints")
            if work.sections:
                work.sections.finish(nodal, mpcs, self.impact.weight, step.last)
                self.timer.book("output")
            long.scale_kick(nodal.force, clock.kick)
        else:
            long.save_impulse(nodal.force, clock.kick)
        self.timer.book("nodes")

    def section_lag(self) -> float:
        """How long ago the cross-sections' forces were found."""
        return (
            self.clock.time - self.subcycling.began if self.subcycling and self._long_steps.sections else 0.0
        )

    def launch(self) -> None:
        """Sets the impact's supports and initial velocities. The forces must be clear."""
        self.constraints.support(self.impact)
        self.warnings += self.constraints.set_initial_velocities(self.impact)
        if self.gauges:
            self.gauges.zero()
        if self.scaling:
            added = self.structure.mass - self.structure.true_mass
            self.scaling.energy = 0.5 * float(added @ (self.nodal.velocity[:, :3] ** 2).sum(axis=1))

    def exchange(self, state: State) -> None:
        """Saves or restores all that changes in the impact."""
        rows = self.structure.layout.in_model_order
        if self.sequence:
            self.sequence.exchange(state.within("stages"))
        if state.restoring:
            self.constraints.support(self.impact)
        self.warnings[:] = state.value("warnings", self.warnings)
        self.nodal.exchange(state.within("nodes"), rows)
        state.array("nodes/mass", self.structure.mass, rows)
        self.settlement.exchange(state.within("preload"), rows)
        # The elements come first: what is removed decides what the others hold.
        self.elements.exchange(state)
        self.constraints.exchange(state)
        self.impact.exchange(state)
        parts: dict[str, Any] = {
            "clock": self.clock,
            "energy": self.energies,
            "profile": self.timer,
            "sections": self.sections,
            "gauges": self.gauges,
            "mass_scaling": self.scaling,
            "easing": self.easing,
            "mesh_step": self.mesh_step,
            "smoothing": self.smoothing,
        }
        for name, own in parts.items():
            if own:
                own.exchange(state.within(name))
        if self.subcycling:
            self.subcycling.exchange(state.within("subcycling"), self.clock)

    def _find_first_steps(self) -> None:
        """Mass scaling, subcycling and the penalties go by the stable steps of the unstrained elements."""
        nodal, model = self.nodal, self.model
        is_asked = model.controls.target_step or model.controls.long_step_parts
        if model.contacts or model.walls or is_asked or len(self.elements.groups) > 1:
            for group in self.elements.groups.values():
                group.add_forces(nodal.position, nodal.velocity, nodal.force, 0.0)
            nodal.force[:] = 0.0

    def _slow_parts(self, supports: Supports) -> list[int]:
        structure, groups, controls = self.structure, self.elements.groups, self.model.controls
        if controls.long_step_parts or controls.selective_parts or controls.stable_step == "element":
            return named_parts(structure)
        return rewarding_parts(
            structure,
            groups,
            self.constraints,
            supports.motions["impact"].driven,
            self.sections,
            lambda: MeshStep(structure, self.nodal, groups).find(0, self._least_step(), 0.0),
        )

    def _scale_mass(self, bodies: Bodies, supports: Supports) -> MassScaling | None:
        """Adds the mass that the unstrained elements need, before anything reads the masses."""
        controls, nodal, groups = self.model.controls, self.nodal, self.elements.groups
        if controls.target_step is None:
            return None
        step = controls.target_step / controls.step_scale
        selective = self._selective_mass(bodies, supports) if controls.selective_parts else None
        scaling = MassScaling(self.structure, groups, self.elements.damping_times, step, selective)
        scaling.apply(nodal, bodies, self._least_step())
        return scaling

    def _selective_mass(self, bodies: Bodies, supports: Supports) -> SelectiveMass:
        structure = self.structure
        # The run's own constraints are made later, with the masses as scaled.
        constraints = Constraints(structure, self.nodal, bodies, supports.ever, [])
        bound = constraints.bound_rows(supports.motions["impact"].driven)
        for index in named_parts(structure):
            bound[structure.shares[index][0]] = True
        return SelectiveMass(
            structure, self.nodal, self.elements.groups, named_parts(structure, "selective_parts"), bound
        )

    def _least_step(self) -> float:
        return float(self.structure.layout.tally[:, LEAST_STEP].min(initial=math.inf))

    def _on_erosion(self) -> None:
        self.erosion.on_erosion()
        if self.scaling and self.scaling.selective:
            self.scaling.selective.on_erosion()
        if self.smoothing:
            self.smoothing.on_erosion()
        if self.constraints.mpcs:
            self.constraints.mpcs.on_erosion(self.elements.groups)
        if self.constraints.bond:
            self.constraints.bond.on_erosion(self.elements.groups)
        if self.sections:
            self.sections.on_erosion(self.elements.groups, self.nodal.position)


def _material_warnings(model: Model) -> list[str]:
    places: dict[str, list[str]] = {}
    for part in model.parts:
        for text in part.material.warnings():
            places.setdefault(text, []).append(place_of(part))
    return [f"{', '.join(own)}: {text}" for text, own in places.items()]
