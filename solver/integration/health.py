"""Watches a run for failure and for a poor energy balance, and finds the element to blame."""

import math

import numpy as np

from ...materials import Hydrodynamic
from ...numerics.arrays import Floats
from ...numerics.state import State
from ..elements.group import ALIVE, HOURGLASS, INTERNAL, STEP
from ..forces.contact_checks import judge_contacts
from ..results import ENERGY_ERROR_LIMIT, HOURGLASS_RATIO_LIMIT, LIMITS
from .system import System

STEPS_BETWEEN_CHECKS = 20
# A step this far below the first would make the run endless.
_COLLAPSE = 1e-3
# Energy from nowhere, as a share of all that was supplied, at which a run is given up.
_RUNAWAY = 0.5


def limiting_element(system: System) -> str:
    steps = {
        index: np.nan_to_num(group.get(STEP), nan=-1.0) for index, group in system.elements.groups.items()
    }
    index = min(steps, key=lambda index: steps[index].min())
    return _name(system, index, int(steps[index].argmin()))


def _name(system: System, index: int, element: int) -> str:
    return f"element {system.mesh.element_ids[index][element]} of part {system.model.parts[index].name!r}"


def _fastest_element(system: System) -> str:
    velocity = system.nodal.velocity[system.structure.layout.node_row]
    node = np.nan_to_num(np.abs(velocity).max(axis=1), nan=np.inf).argmax()
    index = next((index for index, cells in enumerate(system.mesh.cells) if node in cells), None)
    if index is None:
        return f"no element: it is node {system.mesh.node_ids[node]}"
    return _name(system, index, int((system.mesh.cells[index] == node).any(axis=1).argmax()))


def _not_a_number(system: System) -> str:
    for index, group in system.elements.groups.items():
        if len(bad := np.flatnonzero(~np.isfinite(group.get(INTERNAL) + group.get(HOURGLASS)))):
            return _name(system, index, bad[0])
    return _fastest_element(system)


class Health:
    def __init__(self, system: System) -> None:
        self._system, self._first_step = system, system.elements.step
        self._initial = self._supplied = self._largest_total = self._largest_error = 0.0
        self._peak_internal = self._peak_hourglass = 0.0
        self._runaway_since: int | None = None
        # The shortest stable step so far, and its element if the step has collapsed.
        self._least_step, self._limiting = math.inf, ""

    def exchange(self, state: State) -> None:
        self._first_step = state.value("first_step", self._first_step)
        self._least_step = state.value("least_step", self._least_step)
        self._limiting = state.value("limiting_element", self._limiting)
        self._initial = state.value("initial_energy", self._initial)
        self._supplied = state.value("supplied_energy", self._supplied)
        self._largest_total = state.value("largest_total", self._largest_total)
        self._largest_error = state.value("largest_error", self._largest_error)
        self._peak_internal = state.value("peak_internal", self._peak_internal)
        self._peak_hourglass = state.value("peak_hourglass", self._peak_hourglass)
        self._runaway_since = state.value("runaway_since", self._runaway_since)

    def _failure(self, cause: str, cure: str) -> str:
        return f"At time {self._system.clock.time:.6g} s (step {self._system.clock.steps}), {cause}. {cure}"

    def element_failure(self) -> str:
        """Why the run cannot go on from the forces just found; empty if it can."""
        system = self._system
        if not system.energies.are_finite():
            return self._failure(
                f"the solution is not a number in {_not_a_number(system)}",
                "Check the loads and the material's constants.",
            )
        cure = "Check the loads and units; if they are right, refine the mesh there or let the material fail."
        if system.elements.step <= 0:
            return self._failure(f"{limiting_element(system)} has turned inside out (negative volume)", cure)
        if system.elements.step < _COLLAPSE * self._first_step:
            return self._failure(
                f"the stable step has collapsed from {self._first_step:.3g} to {system.elements.step:.3g} s "
                f"in {limiting_element(system)}",
                cure,
            )
        return ""

    def energy_failure(self, probe: Floats) -> str:
        """Takes the energies into the record. Returns why the run cannot go on, if it cannot."""
        system = self._system
        kinetic, internal, hourglass, contact, damping, eroded, external, friction = probe[1:9].tolist()
        total = kinetic + internal + hourglass + contact + damping + eroded
        if not math.isfinite(total):
            return self._failure(
                f"the solution is not a number in {_fastest_element(system)}", "Check the loads."
            )
        if system.elements.step < 0.99 * self._least_step:
            self._least_step = system.elements.step
            if self._first_step > LIMITS["step_collapse"] * self._least_step:
                self._limiting = limiting_element(system)
        if system.clock.steps == 0:
            self._initial = total
        error = max(abs(total - self._initial - external), friction - contact, -hourglass)
        self._largest_error, self._largest_total = (
            max(self._largest_error, error),
            max(self._largest_total, total),
        )
        self._peak_internal, self._peak_hourglass = (
            max(self._peak_internal, internal),
            max(self._peak_hourglass, hourglass),
        )
        self._supplied = max(self._supplied, self._initial + external)
        # At fixed steps, so that the output does not change the answer.
        if system.clock.steps % STEPS_BETWEEN_CHECKS == 0:
            system.mesh_step.watch(system.clock.steps, total - self._initial - external, self._supplied)
            system.easing.supplied = self._supplied

        # In the first steps of a load the balance is out by as much as the little that was supplied.
        if error <= _RUNAWAY * self._supplied or not self._supplied:
            self._runaway_since = None
        elif self._runaway_since is None:
            self._runaway_since = system.clock.steps
        elif system.clock.steps - self._runaway_since >= STEPS_BETWEEN_CHECKS:
            return self._failure(
                f"the energy has run away: {error:.3g} J have come from nowhere, against "
                f"{self._supplied:.3g} J "
                f"supplied. The fastest node is in {_fastest_element(system)}",
                "Lower step_scale, or check the contacts.",
            )
        return ""

    @property
    def energy_error(self) -> float:
        return self._largest_error / self._largest_total if self._largest_total else 0.0

    @property
    def hourglass_ratio(self) -> float:
        # A body that moves without straining has both energies at the level of rounding.
        floor = 1e-12 * self._largest_total
        return self._peak_hourglass / max(self._peak_internal, floor) if floor else 0.0

    def verdict(self) -> tuple[dict[str, float], list[str]]:
        """The figures of the further checks, and all the warnings."""
        system = self._system
        checks, warnings = judge_contacts(
            system.structure, system.impact.interfaces, system.nodal.position, self._largest_total
        )
        if math.isfinite(self._first_step):
            checks["step_collapse"] = self._first_step / min(self._least_step, self._first_step)
        if system.scaling:
            checks["added_mass"] = max(system.scaling.shares().values(), default=0.0)
        if system.scaling and system.scaling.selective and self._largest_total:
            checks["selective_mass"] = share = system.scaling.selective.most_energy / self._largest_total
            if share > LIMITS["selective_mass"]:
                warnings.append(
                    f"Selective mass scaling held {share:.0%} of the model's energy, so its inertia shapes "
                    "the answer. Check the results against a run with a shorter target_step."
                )
        if system.smoothing and system.smoothing.most_energy:
            checks["selective_mass"] = system.smoothing.most_energy / self._largest_total
        if self._limiting:
            warnings.append(
                f"The stable step fell from {self._first_step:.3g} to {self._least_step:.3g} s in "
                f"{self._limiting}, which is too distorted to be trusted. Refine the mesh there, or give its "
                f"section an erosion_step of {2 * self._first_step / LIMITS['step_collapse']:.2g} s."
            )
        return checks, warnings + self._warnings()

    def _warnings(self) -> list[str]:
        system, warnings = self._system, []
        if self.energy_error > ENERGY_ERROR_LIMIT:
            warnings.append(
                f"The energy error is {self.energy_error:.1%}, above {ENERGY_ERROR_LIMIT:.0%}. Do not trust "
                "the "
                "results until a lower step_scale brings it down."
            )
        if self.hourglass_ratio > HOURGLASS_RATIO_LIMIT:
            warnings.append(
                f"Hourglass energy reached {self.hourglass_ratio:.1%} of internal energy, above "
                f"{HOURGLASS_RATIO_LIMIT:.0%}. The results depend on the hourglass control: "
                + _hourglass_cure(system)
            )
        for group in system.elements.groups.values():
            said = group.part.material.state_warnings(group.law_field)
            warnings += [f"In part {group.part.name!r}, {text}" for text in said]
            if failed := int((group.get(ALIVE) == 0).sum()):
                warnings.append(
                    f"{failed} elements of part {group.part.name!r} ({group.eroded_mass():.3g} kg) failed "
                    "and "
                    "were removed. Their mass stays on their nodes."
                )
        warnings += system.scaling.warnings() if system.scaling else []
        return warnings + system.constraints.warnings()


def _hourglass_cure(system: System) -> str:
    part = max(system.elements.groups.values(), key=lambda group: group.get(HOURGLASS).sum()).part
    if isinstance(part.material, Hydrodynamic):
        return (
            f"it is all that resists the flow of part {part.name!r}, which has no strength. Give that an "
            "hourglass_coefficient of 0.001 or less."
        )
    return f"refine the mesh, first in part {part.name!r}."
