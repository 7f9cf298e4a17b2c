"""All that constrains the nodes: supports, prescribed motion, rigid bodies, welds, ties and embedded bars."""

import numpy as np

from ...numerics.arrays import Flags
from ...numerics.state import State
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..constraints.bond import BondSlip
from ..constraints.boundary import initial_velocities
from ..constraints.equation_tables import items_of
from ..constraints.equations import Equations
from ..constraints.mpc import MultiPointConstraints, Step
from ..constraints.mpc_tables import joined
from ..constraints.rigid_bodies import Bodies, launch, rotate_bodies
from ..constraints.sticking import Sticking
from ..constraints.tiebreak import Tiebreak, breakable_ties
from ..constraints.ties import tie_constraints
from ..constraints.welds import Welds
from ..forces.springs import Connector
from .actions import Actions
from .clock import Clock, Energies, PhaseTimer


class Constraints:
    def __init__(
        self, structure: Structure, nodal: Nodal, bodies: Bodies, held: Flags, warnings: list[str]
    ) -> None:
        """`held` marks the freedoms that are supported or driven in any stage."""
        self._structure, self._nodal, self.bodies = structure, nodal, bodies
        self.welds: Welds | None = None
        lists, ties = tie_constraints(structure, warnings), structure.mesh.model.ties
        # The springs that ties bring, by their names in a checkpoint.
        self.springs: dict[str, Connector] = {
            f"sticking.{number}": Sticking(structure, tie, own.node)
            for number, (tie, own) in enumerate(zip(ties, lists, strict=False), 1)
            if tie.sticks
        }
        if structure.mesh.model.welds:
            bound = held.any(axis=1) | (structure.owner >= 0)
            for own in lists:
                bound[own.node] = bound[own.leader] = True
            self.welds = Welds(structure, bound, np.zeros(len(bound), dtype=np.bool_))
            lists += [self.welds.links] * bool(len(self.welds.links.node))
        has_links = any(len(own.node) for own in lists)
        self.mpcs = MultiPointConstraints(structure, joined(lists), held) if has_links else None
        self.bond = BondSlip(structure, self.mpcs) if self.mpcs and self.mpcs.slides.any() else None

        breaks = breakable_ties(ties, lists)
        self._tiebreak = Tiebreak(structure, lists, self.mpcs) if self.mpcs and breaks else None
        if self._tiebreak and self._tiebreak.cohesion:
            self.springs["cohesion"] = self._tiebreak.cohesion
        items = items_of(structure.mesh.model)
        self.equations = Equations(structure, nodal, bodies, items) if items else None

    @property
    def has_tiebreak(self) -> bool:
        return self._tiebreak is not None

    def support(self, actions: Actions) -> None:
        """Sets each freedom's inverse mass: none if it is fixed, and 1 on a rigid body.

        A rigid body writes accelerations on its rows in place of forces.
        """
        mass, response, bodies = self._structure.mass[:, None], self._nodal.response[:, :3], self.bodies
        response[:] = 0.0
        np.divide(1.0, mass, out=response, where=(mass > 0) & ~actions.fixed)
        response[np.concatenate([bodies.nodes, bodies.spins, bodies.row + 1])] = 1.0
        bodies.held[:] = (actions.fixed | actions.motions.driven)[bodies.row + 1]

    def set_initial_velocities(self, actions: Actions) -> list[str]:
        """Makes them agree with the constraints, and returns any warning. The forces must be clear."""
        nodal, structure, velocity = self._nodal, self._structure, self._nodal.velocity[:, :3]
        velocity[:] = initial_velocities(structure, nodal.position[:, :3])
        velocity[actions.fixed] = 0.0
        actions.motions.start(velocity, 1e-9 * structure.mesh.model.controls.end_time)
        self.launch_bodies()
        if self.equations:
            self.equations.start(actions.motions, 1e-9 * structure.mesh.model.controls.end_time)
            self.launch_bodies()
        if not (self.welds or self.mpcs):
            return []
        given = velocity.copy()
        if self.welds:
            self.welds.start(nodal)
        if self.mpcs:
            self.mpcs.start(nodal, self.bodies, actions.motions.drive)
            self.launch_bodies()
        mass = structure.mass * ~structure.is_spin
        if (change := mass @ ((velocity - given) ** 2).sum(axis=1)) <= 1e-3 * mass @ (given**2).sum(axis=1):
            return []
        return [
            "Nodes that are welded, tied or embedded together start at different velocities. They share "
            f"their momentum, which takes {change / 2:.3g} J. Give both sides the same velocity."
        ]

    def launch_bodies(self) -> None:
        if len(self.bodies.row):
            launch(self.bodies, self._nodal)

    def apply(
        self, actions: Actions, islands: Flags | None, clock: Clock, energies: Energies, timer: PhaseTimer
    ) -> None:
        """Adds the forces that keep the constraints over the coming step. `islands` picks some MPCs."""
        nodal, motions, last_dt, dt = self._nodal, actions.motions, clock.last_dt, clock.dt
        if self.equations and (self.mpcs or self.welds):
            self.equations.anticipate(1.0)
        if self.mpcs:
            self.mpcs.apply(nodal, self.bodies, motions.drive, Step(last_dt, dt, clock.kick), islands)
        if self.welds:
            self.welds.apply(nodal, self.mpcs, clock.time, clock.kick, dt)
        if self._tiebreak:
            self._tiebreak.apply(nodal.position)
        if self.equations:
            if self.mpcs or self.welds:
                self.equations.anticipate(-1.0)
            energies.external += self.equations.apply(motions, clock.time, Step(last_dt, dt, clock.kick))
        timer.book("joints")
        if motions:
            energies.external += motions.apply(nodal, last_dt, dt)
            timer.book("loads")
        if len(self.bodies.row):
            energies.spin, work = rotate_bodies(self.bodies, nodal, last_dt, dt)
            energies.external += work
            timer.book("rigid bodies")

    def lead_of_work(self, actions: Actions, last_dt: float) -> float:
        """What driven motion has put into the kinetic energy at this whole step, beyond its summed work.

        That energy is of the mean of two velocities, and so greater by m·(a·dt)²/8 than the sum implies.
        """
        if not (actions.motions or self.equations):
            return 0.0
        nodal, bodies = self._nodal, self.bodies
        lead = float((bodies.reaction * nodal.force[bodies.row + 1, :3]).sum()) if len(bodies.row) else 0.0
        lead += actions.motions.force_times_acceleration(nodal) if actions.motions else 0.0
        lead += self.equations.force_times_acceleration() if self.equations else 0.0
        return lead * last_dt * last_dt / 8

    def joined_rows(self, nuggets: bool = True) -> Flags:
        """The rows of nodes that are welded, tied or embedded, with the centres of bodies that have such."""
        structure, joined = self._structure, np.zeros(self._structure.layout.rows, dtype=np.bool_)
        if self.mpcs:
            joined[self.mpcs.table.node] = joined[self.mpcs.table.leader] = True
        if self.welds and nuggets:
            joined[structure.layout.node_row[self.welds.ends]] = True
        joined[self.bodies.row] = [joined[body.nodes].any() for body in structure.bodies.values()]
        if self.equations:
            joined[self.equations.rows] = True
        return joined

    def bound_rows(self, driven: Flags, nuggets: bool = True) -> Flags:
        """Those whose motion is found from their own masses, which selective mass must leave alone."""
        layout, joined = self._structure.layout, self.joined_rows(nuggets)
        joined[layout.spin_row[(layout.spin_row >= 0) & joined[layout.node_row]]] = True
        return np.asarray(joined | (self._structure.owner >= 0) | driven.any(axis=1))

    def warnings(self) -> list[str]:
        warnings = self.mpcs.warnings() if self.mpcs else []
        warnings += self.bond.warnings() if self.bond else []
        warnings += self._tiebreak.warnings() if self._tiebreak else []
        warnings += self.equations.warnings() if self.equations else []
        if self.welds and self.welds.failed:
            warnings.append(f"{self.welds.failed} of {self.welds.total} spot welds failed.")
        return warnings

    def exchange(self, state: State) -> None:
        self.bodies.exchange(state.within("rigid_bodies"))
        if self.equations:
            self.equations.exchange(state.within("equations"))
        if self.welds:
            self.welds.exchange(state.within("welds"))
        if self.mpcs:
            self.mpcs.exchange(state.within("multi_point_constraints"))
