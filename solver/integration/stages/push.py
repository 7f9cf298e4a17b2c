"""A slow push. The ram is always driven by displacement, so it follows a falling branch and never runs away.

Its speed keeps the kinetic energy a fixed share of the energy that the structure holds, and changes over half
a period, so that a reversal sets nothing ringing.
"""

import copy
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ....materials import Material
from ....numerics.arrays import Flags, Floats
from ....numerics.errors import InputError
from ....numerics.state import State
from ...assembly.nodal import Nodal
from ...assembly.structure import Structure
from ...constraints.boundary import Motions
from ...elements.group import ALIVE, MASS, STEP
from ...mesh.indexed import place_of
from ...model.conditions import Motion
from ...model.selections import axis_of, unit_vector
from ...model.sequence import Push
from ..mass_scaling import MassScaling
from .stage import STEPS_BETWEEN_LOOKS, Specimen, Stage, rounded_down

if TYPE_CHECKING:
    from ..system import System

# Kinetic energy over strain energy, and the damping as a share of critical.
_KINETIC, _DAMPING = 1e-3, 0.05
# As shares of the wave speed: the ram's first speed, and a usual one from which to space the history's rows.
_FIRST_SPEED, _USUAL_SPEED = 1e-5, 5e-5
_ROWS = 2000
# Over its first speed: how fast a ram closes a gap. And the steps that undo its touch, which would ring.
_APPROACH, _STEPS_BACK = 5.0, 2
# Of the largest force asked for: how near to each the ram must come.
_NEAR = 2e-3
_PAST_PEAK = 0.9
# With no displacement given: the share of the peak at which it stops, and of the size that it may travel.
_UNTIL, _FARTHEST = 0.5, 0.1


def pushed_freedoms(structure: Structure, push: Push) -> Flags:
    driven = np.zeros((structure.layout.rows, 3), dtype=np.bool_)
    driven[
        structure.rows(structure.targets(push.on, place_of(push)), turning=False), axis_of(push.direction)
    ] = True
    return driven


def without_rate_effects(material: Material) -> Material:
    changes: dict[str, Any] = {"rate": None, "rate_effects": False}
    if inner := getattr(material, "in_si", None):
        changes["in_si"] = without_rate_effects(inner)
    return material.model_copy(
        update={key: changes[key] for key in changes if key in type(material).model_fields}
    )


class Ram(Motions):
    """The model's motions and one more, whose `speed` is set from step to step.

    `unbalanced` is the sum of all the other forces on what it drives, along its way.
    """

    def __init__(self, structure: Structure, fixed: Flags, push: Push) -> None:
        self._axis, self._sign = axis_of(push.direction) or 0, float(unit_vector(push.direction).sum())
        freedom: Any = "xyz"[self._axis]
        own = Motion(on=push.on, freedom=freedom, kind="velocity", value=1.0, origin=push.origin)
        super().__init__(structure, fixed, "impact", (own,))
        self.rows = np.flatnonzero(pushed_freedoms(structure, push)[:, self._axis])
        self.speed = self.unbalanced = 0.0

    def aim(self, spin_targets: Floats, time: float, dt: float) -> None:
        super().aim(spin_targets, time, dt)
        self.drive.speeds[-2] = self._sign * self.speed

    def along(self, force: Floats, rows: Any) -> float:
        return self._sign * float(force[rows, self._axis].sum())

    def apply(self, nodal: Nodal, last_dt: float, dt: float) -> float:
        self.unbalanced = self.along(nodal.force, self.rows)
        return super().apply(nodal, last_dt, dt)

    def exchange(self, state: State) -> None:
        super().exchange(state)
        self.speed, self.unbalanced = (
            state.value("speed", self.speed),
            state.value("unbalanced", self.unbalanced),
        )


class Pushing(Stage):
    kind = "push"

    def __init__(self, system: "System", specimen: Specimen, push: Push, fixed: Flags) -> None:
        super().__init__(system, specimen)
        self._push, structure, controls = push, system.structure, system.model.controls
        if controls._mirrors()[axis_of(push.direction)]:
            raise InputError(
                "the ram would push across a plane of symmetry. Solve the whole.", place_of(push)
            )
        self.ram, self._copies = Ram(structure, fixed, push), controls._copies()
        if (mpcs := system.constraints.mpcs) and np.isin(self.ram.rows, mpcs.table.node).any():
            raise InputError(
                "the ram drives nodes that are tied or embedded. Push what they follow.", place_of(push)
            )
        self._targets = push.displacement or push.force or (_FARTHEST * specimen.size,)
        self.reach = max(map(abs, push.displacement or (_FARTHEST * specimen.size,)))
        self._until = push.until or (0.0 if push.displacement else _UNTIL)
        legs = np.abs(np.diff([0.0, *push.displacement])) if push.displacement else np.zeros(1)
        self._path, speed = float(legs.sum()), push.pace * _USUAL_SPEED * specimen.wave_speed
        self.interval = rounded_down(max(specimen.period / 200, self._path / speed / _ROWS))
        first_leg = float(legs[legs > 0][0]) if self._path else math.inf
        self._first_speed = min(_FIRST_SPEED * specimen.wave_speed, first_leg / (3 * specimen.period))
        self._free = np.ones(structure.layout.rows)
        self._free[self.ram.rows] = 0.0
        self._drag = self._free * structure.mass
        # A third of a member's own mass moves with the ram, and all that it carries.
        moving = float((self._free * specimen.mass * ~fixed.all(axis=1)).sum())
        self._inertia = self._copies * max(moving - 2 / 3 * specimen.own_mass, specimen.own_mass / 3)
        groups = system.elements.groups
        self._laws = {
            is_on: {
                i: (without_rate_effects(g.part.material) if is_on else g.part.material).point_law()
                for i, g in groups.items()
            }
            for is_on in (False, True)
        }
        self._scaling = MassScaling(structure, groups, system.elements.damping_times, 0.0)
        self._masses = {index: group.blocks.state[:, MASS].copy() for index, group in groups.items()}
        self._nodal_mass, self._tensors = structure.mass.copy(), system.constraints.bodies.tensor.copy()

    def configure(self, is_on: bool) -> None:
        for index, law in self._laws[is_on].items():
            self.system.elements.groups[index].use_law(law)

    def begin(self) -> None:
        main = self.specimen.groups[self.specimen.main]
        steps = main.get(STEP)[main.get(ALIVE) > 0]
        self.own = {"step": float(np.median(steps)) if len(steps) else 0.0, "load": self._load(), "leg": 0}
        self.own |= {"way": 0.0, "outcome": "", "cruise": self._first_speed, "ramp": self.specimen.period / 2}
        self.own |= dict.fromkeys(
            ("travel", "impulse", "force", "stiffness", "first", "peak", "peak_time"), 0.0
        )
        self.own |= dict.fromkeys(("ahead", "behind", "energy", "kinetic", "ratio", "covered", "weak"), 0.0)
        self.own |= {"steps": 0, "fastest": 0.0, "most_ahead": 0.0, "most_behind": 0.0}
        self.own |= {"has_met": bool(self._push.displacement), "gap": 0.0, "backs": 0, "met_at": 0.0}

    def _load(self) -> float:
        """The loads and weight on what the ram drives, which the structure bears beside the ram's force."""
        system, structure = self.system, self.system.structure
        scratch = system.nodal._replace(force=np.zeros_like(system.nodal.force))
        for load in system.impact.loads.values():
            copy.deepcopy(load).apply(scratch, system.clock.time, 0.0)
        keys = [key for key, body in structure.bodies.items() if body.row in self.ram.rows]
        return self.ram.along(
            scratch.force, np.append(self.ram.rows, np.flatnonzero(np.isin(structure.owner, keys)))
        )

    def end(self) -> None:
        """Takes the added mass off again."""
        system, structure, bodies = self.system, self.system.structure, self.system.constraints.bodies
        system.energies.external -= self.specimen.kinetic_energy(structure.mass - self._nodal_mass)
        structure.mass[:], bodies.tensor[:] = self._nodal_mass, self._tensors
        for index, group in system.elements.groups.items():
            state = group.blocks.state
            state[:, STEP] *= np.sqrt(self._masses[index] / state[:, MASS])
            state[:, MASS] = self._masses[index]
            system.elements.step = min(system.elements.step, float(state[:, STEP].min()))

    def exchange(self, state: State) -> None:
        super().exchange(state)
        self._scaling.exchange(state.within("mass_scaling"))

    def act(self, elapsed: float, looks: bool) -> str:
        system, own, dt = self.system, self.own, self.system.clock.last_dt
        self._scaling.aim_at(own["step"])
        system.elements.step, energy = self._scaling.apply(
            system.nodal, system.constraints.bodies, system.elements.step
        )
        system.energies.external += energy
        self.damp(2 * _DAMPING * math.pi / own["ramp"], self._drag)
        own["steps"] += 1
        if own["steps"] == 1:
            return ""
        if not own["has_met"] and self._crosses_a_gap(elapsed, dt):
            return "the ram met nothing" if own["gap"] > self.reach else ""
        elapsed -= own["met_at"]
        self._measure(elapsed, dt, looks)
        if not own["outcome"]:
            self._follow_path(elapsed, dt)
        cruise = self._push.pace * own["cruise"]
        change = cruise / own["ramp"]
        wanted = 0.0 if own["outcome"] else own["way"] * min(cruise, self._speed_to_stop(change))
        self.ram.speed += min(max(wanted - self.ram.speed, -1.2 * change * dt), 1.2 * change * dt)
        if own["outcome"] and abs(self.ram.speed) <= 1e-6 * cruise:
            self.ram.speed = 0.0
            return str(own["outcome"])
        return ""

    def _crosses_a_gap(self, elapsed: float, dt: float) -> bool:
        """A ram that feels nothing hurries on. It draws back from its touch, and starts again from rest."""
        own = self.own
        is_touching = abs(own["load"] - self.ram.unbalanced) > 1e-9 * abs(own["load"])
        if not own["gap"] and (is_touching or own["steps"] <= STEPS_BETWEEN_LOOKS):
            own["has_met"] = is_touching
            return False
        own["backs"] += bool(is_touching or own["backs"])
        if own["backs"] > _STEPS_BACK:
            own |= {"has_met": True, "met_at": elapsed, "travel": 0.0, "covered": 0.0}
            self.ram.speed = 0.0
            return False
        self.ram.speed = own["way"] * _APPROACH * self._first_speed * (-1 if own["backs"] else 1)
        own["gap"] += abs(self.ram.speed) * dt
        return True

    def _speed_to_stop(self, braking: float) -> float:
        """The most from which it can stop at its target. The stiffest secant so far foresees a force."""
        own, target = self.own, self._targets[self.own["leg"]]
        if not self._push.force:
            return math.sqrt(2 * braking * abs(target - own["travel"]))
        if not own["stiffness"]:
            return math.inf
        left = abs(target - own["force"]) / own["stiffness"]
        # The smoothed force lags, so the last of the way is taken more gently.
        return min(math.sqrt(2 * braking * left), left / (8 * self.specimen.transit))

    def _measure(self, elapsed: float, dt: float, looks: bool) -> None:
        own, specimen = self.own, self.specimen
        force = self._copies * (own["load"] - self.ram.unbalanced)
        if own["steps"] == 2:
            own["first"] = own["force"] = force
        own["impulse"] += force * dt
        own["travel"] += self.ram.speed * dt
        own["covered"] += abs(self.ram.speed) * dt
        own["fastest"] = max(own["fastest"], abs(self.ram.speed))
        # Smoothed over the time that a wave takes to come back.
        own["force"] += (force - own["force"]) * dt / (dt + 2 * specimen.transit)
        gained, way = abs(own["force"] - own["first"]), abs(own["travel"])
        if gained * way > 2 * own["energy"]:
            own["energy"] = gained * way / 2
            own["cruise"] = max(own["cruise"], math.sqrt(2 * _KINETIC * own["energy"] / self._inertia))
            own["stiffness"] = (
                gained / way if elapsed <= specimen.period else max(own["stiffness"], gained / way)
            )
            if elapsed > specimen.period / 2:
                half_period = math.pi * math.sqrt(self._inertia * way / gained)
                own["ramp"] = min(max(half_period, 2 * specimen.transit), 2 * specimen.period)
        if looks:
            mass = self._free * self.system.structure.mass * (specimen.mass > 0)
            own["kinetic"] = max(own["kinetic"], self._copies * specimen.kinetic_energy(mass))
        if abs(own["force"]) > own["peak"]:
            own["peak"] = abs(own["force"])
            own["ratio"] = own["kinetic"] / own["energy"] if own["energy"] else 0.0

    def _follow_path(self, elapsed: float, dt: float) -> None:
        own, now = self.own, self.own["force" if self._push.force else "travel"]
        near = _NEAR * max(map(abs, self._targets)) if self._push.force else 0.0
        while not own["way"] or (self._targets[own["leg"]] - now) * own["way"] <= near:
            if own["way"] and own["leg"] + 1 == len(self._targets):
                ends = self._push.displacement or self._push.force
                own["outcome"] = (
                    "the ram completed its path" if ends else "the ram reached the end of its stroke"
                )
                return
            own["leg"] += bool(own["way"])
            own["way"] = math.copysign(1.0, self._targets[own["leg"]] - now)
        is_new = not own["behind"] <= own["travel"] <= own["ahead"]
        own["ahead"], own["behind"] = max(own["ahead"], own["travel"]), min(own["behind"], own["travel"])
        side, resisted = "most_ahead" if own["way"] > 0 else "most_behind", own["force"] * own["way"]
        if resisted > own[side]:
            own[side], own["peak_time"] = resisted, elapsed
        is_weak = is_new and self._until * own[side] > max(resisted, 0.0)
        own["weak"] = own["weak"] + dt if is_weak else 0.0
        if own["weak"] > 4 * self.specimen.transit and elapsed - own["peak_time"] > self.specimen.period / 2:
            own["outcome"] = "it gave way"
        elif self._push.force and abs(own["travel"]) > self.reach:
            own["outcome"] = "the ram reached the end of its stroke"

    def is_past_peak(self) -> bool:
        return bool(abs(self.own["force"]) < _PAST_PEAK * self.own["peak"])

    def readings(self) -> tuple[float, float, float]:
        return self.own["travel"], self.ram.speed, self.own["impulse"]

    def share(self) -> float:
        own = self.own
        if self._path:
            return float(own["covered"] / self._path)
        return float(own["leg"] + own["covered"] / (own["covered"] + 0.003 * self.specimen.size)) / len(
            self._targets
        )

    def figures(self) -> dict[str, float]:
        added = float(self._scaling.added.sum()) / self.specimen.own_mass
        own = {"kinetic_ratio": self.own["ratio"], "ram_speed": self.own["fastest"], "added_mass": added}
        return own | {"load": self._copies * self.own["load"]}
