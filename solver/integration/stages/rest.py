"""Coming to rest, with damping that is kept near critical for the present motion (after Underwood, 1983)."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ....numerics.errors import InputError
from ....numerics.state import State
from ...mesh.indexed import place_of
from ...model.sequence import Rest
from .stage import Specimen, Stage, rounded_down

if TYPE_CHECKING:
    from ..system import System

CAME_TO_REST, STILL_MOVING = "it came to rest", "it was still moving"
# In radians of the present frequency: the time over which movement is taken. Over a shorter one the ringing
# of cracks sets the frequency, and the structure, overdamped, creeps so slowly that it seems at rest.
_WINDOW = 1.0
# As a share of critical. A little under it settles soonest.
_DAMPING = 0.8
# Of the largest kinetic energy so far: that of the movement, and that with the ringing.
_STILL, _QUIET = 1e-6, 1e-4
# In the specimen's periods: the longest that it may have once it has cracked, and the longest wait.
_SOFTEST, _PATIENCE = 8.0, 40.0
# Cracks can chatter for ever. The motion is mere ringing if, over the longest period, its energy has not
# fallen to the first share of its least so far, and the centre of mass has had under the second share of it.
_FADING, _TRAVELLING = 0.8, 0.01
_ROWS_A_PERIOD = 100


class Resting(Stage):
    kind = "rest"

    def __init__(self, system: "System", specimen: Specimen, rest: Rest) -> None:
        super().__init__(system, specimen)
        self.interval = rounded_down(specimen.period / _ROWS_A_PERIOD)
        # The positions and the elements' forces when the movement was last taken.
        self._shape, self._forces = np.zeros((2, system.structure.layout.rows, 3))
        self.peak_energy, structure = 0.0, system.structure
        self._watched = np.full(structure.layout.rows, rest.on is None)
        if rest.on is not None:
            self._watched[structure.rows(structure.targets(rest.on, place_of(rest)), turning=False)] = True
            if not (specimen.mass * self._watched).any():
                raise InputError("'on' names only a striker. Name the structure.", place_of(rest))

    def begin(self) -> None:
        self.own = {"frequency": 2 * math.pi / self.specimen.period, "looked": -1.0, "calm": 0}
        self.own |= {"peak": self.peak_energy, "share": 0.0}

    def exchange(self, state: State) -> None:
        super().exchange(state)
        state.array("shape", self._shape, self.system.structure.layout.in_model_order)
        state.array("forces", self._forces, self.system.structure.layout.in_model_order)

    def act(self, elapsed: float, looks: bool) -> str:
        own, outcome, rings = self.own, "", False
        if looks:
            energy = self.specimen.kinetic_energy(self.specimen.mass * self._watched)
            own["peak"] = max(own["peak"], energy)
            if own["looked"] < 0 or elapsed - own["looked"] > _WINDOW / own["frequency"]:
                drift = self._follow_movement(elapsed)
                is_still = drift <= _STILL * own["peak"] and energy <= _QUIET * own["peak"]
                own["calm"] = own["calm"] + 1 if is_still else 0
                rings = self._only_rings(elapsed, energy)
                if 0 < drift < own["peak"]:
                    own["share"] = max(own["share"], 0.9 * min(math.log(drift / own["peak"], _STILL), 1.0))
            # Twice running, since a swing passes through no movement as it turns.
            if own["calm"] >= 2:
                outcome = CAME_TO_REST
            elif rings or elapsed > _PATIENCE * self.specimen.period:
                # What has never moved by more than rounding has no peak to fall from.
                still = energy <= 1e-9 * abs(self.system.energies.internal)
                outcome = CAME_TO_REST if still else STILL_MOVING
        self.damp(2 * _DAMPING * own["frequency"], self.system.structure.mass)
        return outcome

    def _only_rings(self, elapsed: float, energy: float) -> bool:
        own, mass = self.own, self.specimen.mass * self._watched
        least, waited = own.get("least", math.inf), elapsed - own.get("since", 0.0)
        fades = energy < _FADING * least
        if not fades and waited < _SOFTEST * self.specimen.period:
            return False
        moment = np.einsum("r,ri->i", mass, self.system.nodal.position[:, :3])
        moved = moment - [own.get(f"moment.{axis}", 0.0) for axis in "xyz"]
        own |= {f"moment.{axis}": float(value) for axis, value in zip("xyz", moment, strict=True)}
        own["least"], own["since"] = min(energy, least), elapsed
        return not fades and bool(0.5 * (moved @ moved) / mass.sum() < _TRAVELLING * energy * waited**2)

    def _follow_movement(self, elapsed: float) -> float:
        """Takes Rayleigh's quotient of the movement since last time, in which contacts and springs count as
        rigid. Returns the kinetic energy of that movement."""
        own, nodal, mass = self.own, self.system.nodal, self.specimen.mass
        shape, forces = nodal.position[:, :3], nodal.force[: len(mass), :3]
        way, drift = shape - self._shape, math.inf
        if own["looked"] >= 0:
            stiffness = float(np.einsum("ri,ri->", way, self._forces - forces))
            inertia = float(np.einsum("r,ri,ri->", mass, way, way))
            watched = float(np.einsum("r,ri,ri->", mass * self._watched, way, way))
            drift = 0.5 * watched / (elapsed - own["looked"]) ** 2
            # It changes by degrees, so that one crack does not upset it.
            aim = math.sqrt(max(stiffness, 0.0) / inertia) if inertia else own["frequency"]
            least = max(2 * math.pi / (_SOFTEST * self.specimen.period), 0.5 * own["frequency"])
            own["frequency"] = min(max(aim, least), 1.5 * own["frequency"])
        own["looked"] = elapsed
        self._shape[:], self._forces[:] = shape, forces
        return drift

    def share(self) -> float:
        return float(self.own["share"])
