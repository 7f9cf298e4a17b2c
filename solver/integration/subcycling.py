"""Subcycling: some parts take one long step while the rest of the model takes several short ones.

Their nodes drift through every short step, so contact sees them move. What pushes on them meanwhile is saved
up as an impulse for their next kick, and momentum is kept. The present force is advanced for the half step
to come and paid back after it: a force that came half a step late would feed energy in.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...contact.penalty import CEILING, MARGIN
from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ...numerics.jit import kernel
from ...numerics.state import State
from ...numerics.tensors import Vec, add_vec, dot, put_vec, vec_at
from ..assembly.structure import Structure
from ..constraints.mpc import MultiPointConstraints, Step
from ..elements.group import LEAST_STEP, ElementGroup
from ..forces.loads import Load
from ..forces.springs import Connector, SpringLimits
from ..mesh.indexed import place_of
from ..section_forces.resultants import CrossSections
from .actions import Actions
from .clock import Clock
from .constraints import Constraints
from .stable_step import StableStep

# The short step may shrink to this share of itself within a long one, before it takes one more of them.
_SLACK = 0.995
# The saving that it takes to change the short steps in a long one. A step that flickered would pump energy.
_HYSTERESIS = 1.02
# The frequency of the bars' slip over that of the elements, and the least that its inertia is divided by.
_BOND_SHARE, _LEAST_EASE = 0.5, 0.04


class Work(NamedTuple):
    """What is done at one rate. `islands` marks its multi-point constraints, or is None for all.

    `springs` are those that act at the long steps only.
    """

    groups: list[ElementGroup]
    loads: list[Load]
    islands: Flags | None
    sections: CrossSections | None
    springs: tuple[Connector, ...] = ()


class _Owed(NamedTuple):
    """By row of these parts: the impulse that is saved up, and their own forces while these are set aside."""

    rows: Ints
    impulse: Floats
    force: Floats


class Subcycling:
    """`last` is the long step that ended at `began`, and `length` the one that began there."""

    def __init__(self, structure: Structure, parts: list[int]) -> None:
        mesh, layout = structure.mesh, structure.layout
        self._structure, self._place = structure, place_of(mesh.model.controls)
        self.parts, self._is_asked = parts, bool(mesh.model.controls.long_step_parts)
        self.holds = np.zeros(layout.rows, dtype=np.bool_)
        for index in self.parts:
            self.holds[layout.rows_of(mesh, index)] = True
        for index, part in enumerate(mesh.model.parts):
            if index not in self.parts:
                self.refuse(layout.rows_of(mesh, index), f"is also in part {part.name!r}")
        self.refuse(np.flatnonzero(structure.owner >= 0), "is on a rigid body")
        rows = np.flatnonzero(self.holds)
        self._owed = _Owed(rows, np.zeros((len(rows), 3)), np.zeros((len(rows), 3)))
        counts = [len(placement.tally) for placement in layout.placements.values()]
        self._chunks = np.flatnonzero(np.repeat(np.isin(list(layout.placements), self.parts), counts))
        self.last = self.length = self.began = self._left = 0.0
        self._short_steps, self._slip_ease = 0, 1.0
        # These parts' work over that of the rest, by their elements.
        own = sum(len(mesh.cells[index]) for index in parts)
        self._weight = own / max(sum(len(mesh.cells[index]) for index in layout.placements) - own, 1)
        # Whether a stiff penalty keeps parts that subcycle unasked to the short step.
        self._is_held_back = False

    def divide(self, work: Work, impact: Actions, constraints: Constraints) -> tuple[Work, Work]:
        """Into what is done at every step, and what only at the long ones."""
        self.refuse(np.flatnonzero(impact.motions.driven.any(axis=1)), "has a prescribed motion")
        if constraints.equations:
            self.refuse(constraints.equations.rows, "is coupled, or held or driven askew or for a time")
        if constraints.welds:
            self.refuse(self._structure.layout.node_row[constraints.welds.ends], "is welded")
        cut = self.holds[work.sections.rows()] if work.sections else np.zeros(1, dtype=np.bool_)
        if cut.any() and not cut.all():
            raise InputError(
                "the cross-sections must all lie within long_step_parts, or all outside them.", self._place
            )
        islands = self.islands(constraints.mpcs) if constraints.mpcs else np.zeros(0, dtype=np.bool_)
        names = [self._structure.mesh.model.parts[index].name for index in self.parts]
        short, long = (
            Work(
                [group for group in work.groups if (group.part.name in names) == is_long],
                [load for load in work.loads if self.holds[load.rows].all() == is_long],
                islands == is_long,
                work.sections if cut.any() == is_long else None,
            )
            for is_long in (False, True)
        )
        # Other springs have forces in the history, which must not come in bursts.
        bond = constraints.bond
        return short, long._replace(springs=(bond,) if bond and self.holds[bond.rows].all() else ())

    def share_springs(self, impact: Actions, constraints: Constraints, held: Flags) -> StableStep:
        """Returns the limits of the short step. The bond of these parts is slowed to suit the long one."""
        quick, felt, bond = dict(impact.springs), dict(impact.springs), constraints.bond
        if bond and self.holds[bond.rows].all():
            del quick["bond"]
            if constraints.mpcs and constraints.mpcs.carries_all_slips():
                ratio = (
                    _BOND_SHARE
                    * self._frequency()
                    / SpringLimits(self._structure, {"bond": bond}, held).frequency
                )
                self._slip_ease = min(max(ratio**2, _LEAST_EASE), 1.0)
                felt["bond"] = slowed = copy.copy(bond)
                slowed.stiffness = self._slip_ease * bond.stiffness
        self._stable = StableStep(self._structure, replace(impact, springs=felt), held)
        self._held_back = StableStep(self._structure, impact, held)
        self._touching = [each for each in impact.interfaces.values() if self.holds[each.rows].any()]
        return StableStep(self._structure, replace(impact, springs=quick), held)

    def _frequency(self) -> float:
        return 2.0 / float(self._structure.layout.tally[self._chunks, LEAST_STEP].min())

    def exchange(self, state: State, clock: Clock) -> None:
        if state.restoring:
            # As they stand in a checkpoint from before they took long steps.
            self.last, self.length, self.began = clock.last_dt, clock.dt, clock.time
        order = self._structure.layout.model_order(self._owed.rows)
        state.array("impulse", self._owed.impulse, order)
        state.array("force", self._owed.force, order)
        self.last, self.length = state.value("last_step", self.last), state.value("next_step", self.length)
        self.began, self._left = state.value("began", self.began), state.value("left", self._left)
        self._short_steps = state.value("short_steps", self._short_steps)

    def refuse(self, rows: Ints, fault: str) -> None:
        if len(found := rows[self.holds[rows]]):
            raise InputError(
                f"long_step_parts: {self._structure.describe(int(found[0]))} {fault}. Only contact and "
                "springs may join these parts to the rest, and they can have no welds, rigid bodies or "
                "prescribed motion.",
                self._place,
            )

    def islands(self, links: MultiPointConstraints) -> Flags:
        """Those that lie in these parts."""
        table = links.table
        follower = np.repeat(table.node, np.diff(table.start))
        mixed = self.holds[follower] != self.holds[table.leader]
        self.refuse(np.append(follower[mixed], table.leader[mixed]), "is tied to a part that is not listed")
        return np.asarray(self.holds[table.node[links.islands.link_start[:-1]]])

    @property
    def is_due(self) -> bool:
        return self._left == 0.0

    def set_aside(self, force: Floats) -> None:
        """Takes these parts' own forces off their rows, so that those from outside stand alone."""
        _set_aside(self._owed, force)

    def longest_step(self) -> float:
        """That of these parts, with the penalties on their own nodes."""
        self._is_held_back = not self._is_asked and any(each.boost > 1.0 for each in self._touching)
        stable, frequency = self._held_back if self._is_held_back else self._stable, self._frequency()
        contact = decay = 0.0
        for each in self._touching:
            ceiling = float(each.scene.nodes.properties[self._owed.rows[0], CEILING])
            scale = min(each.settings.stiffness_scale, 1.0) * (each.full_boost if each.boost > 1.0 else 1.0)
            own = min(ceiling * math.sqrt(MARGIN * scale), each.frequency)
            contact, decay = max(contact, own), max(decay, own * each.settings.damping)
        return min(stable.for_frequency(frequency), stable.with_contact(frequency, contact, decay))

    def begin(self, time: float, longest: float, short: float, left: float) -> Step:
        """Chooses the coming long step, from both stable steps and what is left of the run."""
        room = min(longest / (_SLACK * short), 1e6)

        def cost(count: int) -> float:
            """Of a given time. One more short step, with all of them shorter, may fill the long one."""
            return (count + self._weight) / min(count, room) if count else math.inf

        if cost(self._short_steps) > _HYSTERESIS * cost(best := min(int(room), int(room) + 1, key=cost)):
            self._short_steps = best
        length = min(self._short_steps * _SLACK * short if self._short_steps > 1 else short, longest)
        if 0 < left < 2 * length:
            length = left / math.ceil(left / length)
        self.last, self.length, self.began, self._left = self.length, length, time, length
        return Step(
            self.last, length, 0.5 * (self.last + length), 1.0 if self._is_held_back else self._slip_ease
        )

    def short_step(self, stable: float) -> float:
        """The next, of those that fill the rest of the long step evenly."""
        dt = self._left / math.ceil(self._left / stable)
        self._left -= dt
        return dt

    def save_impulse(self, force: Floats, kick: float) -> None:
        """Within a long step: turns the outer forces on these parts into an impulse, to be applied later."""
        _save(self._owed, force, kick)

    def apply_impulse(self, force: Floats, last_dt: float, dt: float) -> None:
        """As a long step begins: leaves their own forces, and the outer ones' mean over its kick."""
        _pay(self._owed, force, 0.5 * (last_dt + self.length), 0.5 * (dt - self.length), self._kick())

    def scale_kick(self, force: Floats, kick: float) -> None:
        """Scales their forces, so that the update over the short `kick` gives the long step's impulse."""
        _scale(self._owed.rows, force, self._kick() / kick)

    def pending_energy(self, velocity: Floats, time: float) -> float:
        """Within a long step: what takes their kinetic energy to the time of their stresses."""
        return _in_hand(self._owed, velocity, 0.5 * self.length) if time > self.began else 0.0

    def _kick(self) -> float:
        return 0.5 * (self.last + self.length)


@kernel
def _set_aside(owed: _Owed, force: Floats) -> None:
    for entry in range(len(owed.rows)):
        put_vec(owed.force, entry, vec_at(force, owed.rows[entry]))
        put_vec(force, owed.rows[entry], Vec(0.0, 0.0, 0.0))


@kernel
def _save(owed: _Owed, force: Floats, kick: float) -> None:
    for entry in range(len(owed.rows)):
        push = vec_at(force, owed.rows[entry])
        if push.x != 0.0 or push.y != 0.0 or push.z != 0.0:
            add_vec(owed.impulse, entry, push * kick)
            put_vec(force, owed.rows[entry], Vec(0.0, 0.0, 0.0))


@kernel
def _pay(owed: _Owed, force: Floats, paid: float, carried: float, kick: float) -> None:
    for entry in range(len(owed.rows)):
        push = vec_at(force, owed.rows[entry])
        mean = (vec_at(owed.impulse, entry) + push * paid) * (1.0 / kick)
        put_vec(force, owed.rows[entry], vec_at(owed.force, entry) + mean)
        put_vec(owed.impulse, entry, push * carried)


@kernel
def _in_hand(owed: _Owed, velocity: Floats, half: float) -> float:
    energy = 0.0
    for entry in range(len(owed.rows)):
        impulse = vec_at(owed.impulse, entry) - vec_at(owed.force, entry) * half
        energy += dot(vec_at(velocity, owed.rows[entry]), impulse)
    return energy


@kernel
def _scale(rows: Ints, force: Floats, factor: float) -> None:
    for row in rows:
        put_vec(force, row, vec_at(force, row) * factor)
