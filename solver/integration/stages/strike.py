"""A blow: the striker is brought up to the structure as that now stands, let go, and taken away after."""

from typing import TYPE_CHECKING

import numpy as np

from ....numerics.arrays import Floats, Ints
from ....numerics.errors import InputError
from ...assembly.structure import Structure
from ...gauges.places import parts_named
from ...gauges.readings import contact_impulse, contacts_of
from ...mesh.indexed import place_of
from ...model.selections import unit_vector
from ...model.sequence import Strike
from .stage import Specimen, Stage, rounded_down

if TYPE_CHECKING:
    from ..system import System

# Rows of the history in the time that a wave takes to cross the structure.
_ROWS_A_TRANSIT = 40
# Of the time until it parted: how long a striker must have been clear.
_CLEAR = 0.25
# In periods, or in times to the turn: how long to wait for a swing or a parting that does not come.
_PATIENCE = 3.0


def striker_rows(structure: Structure, strike: Strike) -> Ints:
    """Those of its nodes and their spins, and of its body if it is rigid."""
    mesh, place = structure.mesh, place_of(strike)
    for key, value in (
        ("striker", strike.striker),
        ("velocity", strike._speed()),
        ("direction", strike.direction),
    ):
        if value is None:
            raise InputError(f"the strike needs a {key!r}. Add one.", place)
    (index,) = parts_named(mesh, strike.striker or "", place)
    rows = np.unique(structure.layout.rows_of(mesh, index))
    if index not in structure.body_of:
        return rows
    body = structure.bodies[structure.body_of[index]]
    return np.unique(np.concatenate([body.nodes, body.spins, [body.row, body.row + 1]]))


# Of the impulse: the least momentum of a structure that flies.
_FLYING = 0.01


class Striking(Stage):
    kind = "strike"

    def __init__(self, system: "System", specimen: Specimen, strike: Strike) -> None:
        super().__init__(system, specimen)
        structure, mesh, place = system.structure, system.mesh, place_of(strike)
        self._strike, self.rows, name = strike, striker_rows(structure, strike), strike.striker or ""
        self._way, self._copies = unit_vector(strike.direction or "z"), mesh.model.controls._copies()
        self._signs = contacts_of(mesh, name, place)
        self._nodes = structure.layout.node_row[mesh.nodes(name, place)]
        self._carriers = self.rows[(structure.true_mass[self.rows] > 0) & ~structure.is_spin[self.rows]]
        self._own_mass = structure.true_mass[self._carriers].copy()
        self._shares = self._own_mass / self._own_mass.sum()
        keys = structure.named_bodies(name, place)
        self._body = list(structure.bodies).index(keys[0]) if keys else None
        self._heavier = (strike.mass or 0.0) / self._copies / self._own_mass.sum() or 1.0
        if abs(self._heavier - 1) < 1e-9:
            self._heavier = 1.0
        elif self._body is None or self._heavier < 1:
            raise InputError(
                f"{name!r} has a mass of {self._copies * self._own_mass.sum():g} kg. A blow can only make a "
                "rigid striker heavier: give it its lightest mass, or use another striker.",
                place,
            )
        self._tensor = system.constraints.bodies.tensor.copy()
        if (system.impact.fixed[self._carriers] & (np.abs(self._way) > 1e-9)).any():
            raise InputError(f"a support holds {name!r} in the direction of its blow. Free it.", place)
        self.interval = mesh.model.output.interval or rounded_down(specimen.transit / _ROWS_A_TRANSIT)
        self._reach = max(1.2 * float(np.abs(self._way) @ specimen.box), 0.1 * specimen.size)

    def configure(self, is_on: bool) -> None:
        system, structure = self.system, self.system.structure
        for name in self._signs:
            system.impact.interfaces[name].suspend(not is_on)
        if self._body is not None and self._heavier != 1:
            factor, own = self._heavier if is_on else 1.0, slice(3 * self._body, 3 * self._body + 3)
            structure.mass[self._carriers] = structure.true_mass[self._carriers] = factor * self._own_mass
            system.constraints.bodies.tensor[own] = factor * self._tensor[own]
            if system.impact.weight:
                system.impact.weight.reweigh(structure.true_mass)

    def begin(self) -> None:
        self._place(self._set_back() * self._way, (self._strike._speed() or 0.0) * self._way)
        self.own = {"start": self._along(self.system.nodal.position), "impulse": self._total_impulse()}
        self.own |= dict.fromkeys(
            ("seen", "touched", "touched_at", "pushed", "turned", "swings", "slowed", "momentum", "held"), 0.0
        )

    def end(self) -> None:
        system = self.system
        if crossed := sum(
            len(system.impact.interfaces[n].crossings(system.nodal.position, False)) for n in self._signs
        ):
            system.warnings.append(
                f"{place_of(self._strike)}: {crossed} edges had passed through a face in the striker's "
                "contact when this blow ended. Check the pictures before relying on it."
            )
        self._place(np.zeros(3), np.zeros(3))

    def _set_back(self) -> float:
        """How far the nearest of the structure in the striker's path has moved along it."""
        system, drawn = self.system, self.system.structure.position
        centre = drawn[self._nodes].mean(axis=0)

        def aside(points: Floats) -> Floats:
            return np.asarray(np.linalg.norm(np.cross(points - centre, self._way), axis=1))

        rows = system.structure.layout.node_row
        rows = rows[(self.specimen.mass[rows] > 0) & (drawn[rows] @ self._way > centre @ self._way)]
        if not len(rows):
            return 0.0
        now, away = system.nodal.position[rows, :3], aside(drawn[rows])
        # One more ring of nodes, for the faces that the striker's rim lies over.
        spacing = float(np.cbrt(system.structure.lumps[self.specimen.main].volume.max()))
        reach = max(aside(drawn[self._nodes]).max(), away.min()) + spacing
        before = float((drawn[rows[away <= reach]] @ self._way).min())
        return float((now[aside(now) <= reach] @ self._way).min(initial=before + self._reach)) - before

    def _place(self, shift: Floats, velocity: Floats) -> None:
        """The energy that this brings or takes counts as external work."""
        system, nodal, structure = self.system, self.system.nodal, self.system.structure
        bodies, moving = system.constraints.bodies, self.rows[~structure.is_spin[self.rows]]

        def energy() -> float:
            return 0.5 * float((structure.mass[self.rows, None] * nodal.velocity[self.rows, :3] ** 2).sum())

        change = -energy()
        if self._body is None:
            back = self._shares @ (structure.position[self._carriers] - nodal.position[self._carriers, :3])
            nodal.position[moving, :3] += back + shift
        else:
            change -= 0.5 * bodies.momentum[self._body] @ nodal.velocity[bodies.row[self._body] + 1, :3]
            nodal.position[moving, :3] = structure.position[moving] + shift
            bodies.attitude[self._body], bodies.momentum[self._body] = (0.0, 0.0, 0.0, 1.0), 0.0
        nodal.velocity[self.rows] = 0.0
        nodal.velocity[moving, :3] = velocity
        if system.clock.steps:
            system.energies.external += float(change + energy())

    def _along(self, values: Floats) -> float:
        return float((values[self._carriers, :3] * self._way).sum(axis=1) @ self._shares)

    def _total_impulse(self) -> float:
        return self._copies * contact_impulse(self.system.impact.interfaces, self._signs, self._way)

    def readings(self) -> tuple[float, float, float]:
        nodal = self.system.nodal
        velocity = nodal.velocity_now(0.5 * self.system.clock.last_dt, self._carriers)
        return (
            self._along(nodal.position) - self.own["start"],
            float((velocity * self._way).sum(axis=1) @ self._shares),
            self._total_impulse() - self.own["impulse"],
        )

    def share(self) -> float:
        if self._strike.duration:
            return float(self.own.get("elapsed", 0.0) / self._strike.duration)
        return float(0.7 * self.own["slowed"] + 0.1 * self.own["swings"])

    def act(self, elapsed: float, looks: bool) -> str:
        own, nodal, period = self.own, self.system.nodal, self.specimen.period
        if self._strike.duration:
            own["elapsed"] = elapsed
            return "its time was up" if elapsed >= self._strike.duration else ""
        if not looks:
            return ""
        travel, speed = self._along(nodal.position) - own["start"], self._along(nodal.velocity)
        if (impulse := self._total_impulse() - own["impulse"]) != own["seen"]:
            if not own["touched"]:
                own["touched"], own["touched_at"] = elapsed, travel
            own["seen"], own["pushed"] = impulse, elapsed
        if not own["touched"]:
            return "the striker missed" if travel > self.specimen.size else ""
        own["slowed"] = max(own["slowed"], min(1 - speed / (self._strike._speed() or 1.0), 1.0))
        if speed <= 0 and not own["turned"]:
            own["turned"] = elapsed
        # Once the striker has turned, the structure must go back and then come on again.
        if (
            own["turned"]
            and own["swings"] < 2
            and (self.specimen.momentum(self._way) > 0) == bool(own["swings"])
        ):
            own["swings"] += 1
        clear, length = elapsed - own["pushed"], own["pushed"] - own["touched"]
        if min(self._flight(elapsed, impulse, speed), clear) > max(_CLEAR * length, self.specimen.transit):
            return "the structure flew off, with nothing to hold it"
        if own["swings"] == 2 and speed <= 0 and clear > _CLEAR * length:
            return "the striker rebounded"
        if own["turned"] and elapsed - own["turned"] > _PATIENCE * max(
            own["turned"] - own["touched"], period
        ):
            return "the striker rebounded" if clear else "the striker came to rest"
        if not own["turned"] and (travel - own["touched_at"] > self._reach or clear > _PATIENCE * period):
            return "the striker was not stopped"
        return ""

    def _flight(self, elapsed: float, impulse: float, speed: float) -> float:
        """For how long it has left the striker with the same momentum. A plate on a spring may ring on."""
        own, system = self.own, self.system
        mass = self.specimen.mass.copy()
        mass[system.constraints.bodies.row] = 0.0
        momentum = float(np.einsum("r,ri->i", mass, system.nodal.velocity[:, :3]) @ self._way)
        if abs(momentum - own["momentum"]) > 1e-4 * abs(momentum):
            own["momentum"], own["held"] = momentum, elapsed
        is_leaving = abs(momentum) > _FLYING * abs(impulse) and speed * mass.sum() <= momentum
        return float(elapsed - own["held"]) if is_leaving else 0.0

    def figures(self) -> dict[str, float]:
        mass = self._copies * self._heavier * float(self._own_mass.sum())
        return {"mass": mass, "velocity": self._strike._speed() or 0.0}
