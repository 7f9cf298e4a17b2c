"""Takes a run through its stages, one after another."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....numerics.arrays import Flags
from ....numerics.errors import InputError
from ....numerics.state import State
from ...assembly.structure import Structure
from ...mesh.indexed import place_of
from ...model.sequence import Push, Strike
from ...results import StageRecord
from .push import Pushing, pushed_freedoms
from .rest import STILL_MOVING, Resting
from .stage import STEPS_BETWEEN_LOOKS, Specimen, Stage
from .strike import Striking, striker_rows

if TYPE_CHECKING:
    from ..system import System

COLLAPSED, BROKE_UP = "the structure collapsed", "its elements broke up"
# Kinetic energy over strain energy, beyond which a push was not slow.
_TOO_FAST = 0.05
_DOUBTFUL = ("the striker missed", STILL_MOVING)


def ever_pushed(structure: Structure) -> Flags:
    pushes = [
        pushed_freedoms(structure, item) for item in structure.mesh.model.stages if isinstance(item, Push)
    ]
    return np.asarray(np.any([np.zeros((structure.layout.rows, 3), dtype=np.bool_), *pushes], axis=0))


class Sequence:
    """A stage ends at a whole step, with `outcome` set. The next begins within the step after."""

    def __init__(self, system: "System") -> None:
        self._system, structure, model, base = system, system.structure, system.model, system.impact
        if model.controls.long_step_parts or model.controls.selective_parts or model.controls.quiet_time:
            raise InputError(
                "stages end by themselves and have one step. Remove long_step_parts, selective_parts and "
                "quiet_time.",
                place_of(model.controls),
            )
        parked = np.zeros(structure.layout.rows, dtype=np.bool_)
        for item in model.stages:
            parked[striker_rows(structure, item) if isinstance(item, Strike) else []] = True
        self.specimen = specimen = Specimen(system, parked)
        # A rigid body is held by its centre.
        parked &= structure.owner < 0
        held, self._stages = np.zeros_like(base.fixed), list[Stage]()
        for item in model.stages:
            fixed, motions = base.fixed | parked[:, None] | held, base.motions
            stage: Stage
            if isinstance(item, Push):
                own = pushed_freedoms(structure, item)
                fixed &= ~(own & held)
                stage = Pushing(system, specimen, item, fixed)
                held, motions = (held | own) if item.hold else (held & ~own), stage.ram
            elif isinstance(item, Strike):
                stage = Striking(system, specimen, item)
                fixed[stage.rows] = base.fixed[stage.rows]
            else:
                stage = Resting(system, specimen, item)
            stage.actions = replace(base, fixed=fixed, motions=motions)
            self._stages.append(stage)
        for name, actions in system.stages.items():
            system.stages[name] = replace(actions, fixed=actions.fixed | parked[:, None])
        system.impact = system.stages["impact"]
        for stage in self._stages:
            stage.configure(False)
        self._allowed = sum(stage.reach for stage in self._stages if isinstance(stage, Pushing))
        self.index, self.began, self.outcome = -1, 0.0, ""
        self._done: list[dict[str, Any]] = []
        self._impulse = self._peak_energy = self._share = 0.0

    @property
    def stage(self) -> Stage:
        return self._stages[max(self.index, 0)]

    @property
    def is_finished(self) -> bool:
        return self.outcome in (COLLAPSED, BROKE_UP) or (
            bool(self.outcome) and self.stage is self._stages[-1]
        )

    @property
    def fraction(self) -> float:
        """Of the run, roughly. It never falls."""
        return (max(self.index, 0) + (1.0 if self.outcome else self._share)) / len(self._stages)

    @property
    def planned_time(self) -> float:
        """A guess, for the count of steps."""
        return 2 * self.specimen.period * len(self._stages)

    def act(self) -> None:
        """Once a step, when the forces are those of the elements alone."""
        clock = self._system.clock
        if self.index < 0 or self.outcome:
            self._next()
        looks = clock.steps % STEPS_BETWEEN_LOOKS == 0
        self.outcome = self.stage.act(clock.time - self.began, looks)
        if looks:
            self._peak_energy = max(self._peak_energy, self.specimen.kinetic_energy())
            self._share = max(self._share, min(self.stage.share(), 0.99))
            pushed = any(isinstance(stage, Pushing) for stage in self._stages[: self.index + 1])
            if self.specimen.has_collapsed(self._allowed * pushed):
                self.outcome = COLLAPSED

    def _next(self) -> None:
        system, before = self._system, self._system.impact
        if self.index >= 0:
            self._done.append(self._record(system.clock.time - system.clock.last_dt))
            self._impulse += self.stage.readings()[2]
            self.stage.end()
            self.stage.configure(False)
            system.mesh_step.renew()
        self.index, self.began, self._share = self.index + 1, system.clock.time - system.clock.last_dt, 0.0
        self._enter()
        system.impact.motions.take_over(before.motions)
        system.nodal.velocity[:, :3][system.impact.fixed] = 0.0
        if isinstance(self.stage, Resting):
            self.stage.peak_energy = self._peak_energy
        self.stage.begin()

    def _enter(self) -> None:
        self._system.impact = self.stage.actions
        self.stage.configure(True)
        self._system.constraints.support(self.stage.actions)

    def gives_way(self, failure: str) -> bool:
        """Whether this failure of the elements is only the end of a push that has passed its peak."""
        if not (isinstance(self.stage, Pushing) and self.stage.is_past_peak()):
            return False
        self.outcome = BROKE_UP
        self._system.warnings.append(f"The push ended past its peak, where it could go no further. {failure}")
        return True

    def values(self) -> list[float]:
        return [self.index + 1, *self.stage.readings()[:2]] if self.index >= 0 else [0.0] * 3

    def impulse(self) -> float:
        return self._impulse + self.stage.readings()[2] if self.index >= 0 else 0.0

    def _record(self, end: float) -> dict[str, Any]:
        own = {"type": self.stage.kind, "start": self.began, "end": end, "outcome": self.outcome}
        return own | {"figures": self.stage.figures()}

    def records(self) -> list[StageRecord]:
        return [StageRecord(**own) for own in [*self._done, self._record(self._system.clock.time)]]

    def warnings(self) -> list[str]:
        found, records, count = [], self.records(), len(self._stages)
        for number, record in enumerate(records, 1):
            name = f"Stage {number} ({record.type})"
            if record.outcome in _DOUBTFUL:
                found.append(f"{name} ended because {record.outcome}.")
            if (ratio := record.figures.get("kinetic_ratio", 0.0)) > _TOO_FAST and record.outcome:
                found.append(
                    f"{name} was not slow: before its peak, kinetic energy reached {ratio:.0%} of strain "
                    "energy. Put a rest before it, or give it a lower pace."
                )
        if self.is_finished and len(records) < count:
            found.append(f"The stages after {len(records)} were not run, since {self.outcome}.")
        if not self.is_finished and self._system.clock.time >= self._system.model.controls.end_time:
            found.append(
                f"The end time came within stage {len(records)} of {count}. Give a later one, or none."
            )
        return found

    def exchange(self, state: State) -> None:
        """Comes before the rest of the system's, since the stage decides what that has."""
        self.index, self.began = state.value("index", self.index), state.value("began", self.began)
        self.outcome, self._done = state.value("outcome", self.outcome), list(state.value("done", self._done))
        self._impulse, self._share = state.value("impulse", self._impulse), state.value("share", self._share)
        self._peak_energy = state.value("peak_energy", self._peak_energy)
        self.stage.exchange(state.within("stage"))
        if state.restoring:
            self._enter()
