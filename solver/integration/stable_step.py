"""The stable step, from a bound on the highest frequency of elements, penalties and springs together."""

import math

from ...contact.penalty import MARGIN
from ...numerics.arrays import Flags
from ..assembly.structure import Structure
from ..forces.springs import SpringLimits
from .actions import Actions

# However long the stable step is, a run takes at least this many.
_FEWEST_STEPS = 1000


class StableStep:
    """`size` is the longest step that is safe and accurate, and `limit` names what sets it."""

    def __init__(self, structure: Structure, impact: Actions, held: Flags) -> None:
        self._controls, self._interfaces = structure.mesh.model.controls, impact.interfaces
        self._springs = SpringLimits(structure, impact.springs, held)
        self._drag = self._springs.rate + (impact.mass_damping.rate if impact.mass_damping else 0.0)
        # The penalties may use up the margin that step_scale leaves.
        self._contact_scale = min(self._controls.step_scale * math.sqrt(1 + MARGIN), 1.0) * (1 + 1e-9)
        self.size, self._limits = math.inf, dict[str, float]()
        self._fixed = {"max_step": self._controls.max_step or math.inf} | self._springs.accurate_steps
        self._with_others = f"elements and {'springs' if self._springs.frequency else 'damping'}"

    @property
    def limit(self) -> str:
        return min(self._limits, key=self._limits.__getitem__, default="")

    def settle(self, element_step: float, spin_step: float) -> None:
        """Once all the forces are known. `spin_step` is what the fastest rigid body allows."""
        frequency, contact, decay = 2.0 / element_step, 0.0, 0.0
        self._limits = limits = {"elements": self._controls.step_scale * element_step, **self._fixed}
        if element_step == math.inf:
            limits["the length of the run"] = self._controls.end_time / _FEWEST_STEPS
        for name, each in self._interfaces.items():
            limits[name] = each.accurate_step
            contact, decay = max(contact, each.frequency), max(decay, each.frequency * each.settings.damping)
        # The nudge leaves the blame with the elements alone when nothing adds to them.
        limits[self._with_others] = self.for_frequency(frequency) * (1 + 1e-15)
        if contact:
            limits["elements and contact"] = self.with_contact(frequency, contact, decay)
        limits["the spin of a rigid part"] = spin_step
        self.size = min(limits.values())

    def for_frequency(self, frequency: float) -> float:
        """The step for elements of this frequency, with the springs and the damping."""
        frequency = math.hypot(frequency, self._springs.frequency) + self._drag
        return self._controls.step_scale * 2.0 / frequency if frequency else math.inf

    def with_contact(self, frequency: float, contact: float, decay: float) -> float:
        """Likewise with penalties of this frequency, whose dashpots have this rate of decay."""
        frequency = math.hypot(frequency, self._springs.frequency, contact, decay) + decay + self._drag
        # A touch that lasted under three steps would create energy.
        return self._contact_scale * min(2.0 / frequency, 1.0 / contact) if contact else math.inf

    def next_step(self, left: float) -> float:
        """The last two steps share what is `left` of the run, so that neither is a sliver."""
        return self.size if left <= 0 or left >= 2 * self.size else left / math.ceil(left / self.size)
