"""What each kind of gauge reads."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ...numerics.state import State
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..constraints.boundary import Motions
from ..constraints.equations import Equations
from ..constraints.rigid_bodies import Bodies
from ..elements.group import ALIVE, ElementGroup
from ..forces.springs import LinearSpring
from ..mesh.indexed import Mesh, place_of
from ..model.contacts import Contact
from ..model.gauges import (
    Acceleration,
    Crack,
    Displacement,
    Force,
    Reaction,
    Rotation,
    Strain,
    Torque,
    Velocity,
)
from ..model.selections import unit_vector
from .places import Spot, flip_of, locate, mean_of, nearest_bar, parts_named

# Of the cosine between a bar and a strain gauge on it.
_ALIGNED = 0.7
# Of the bars' extent: how far a strain gauge may move to the nearest.
_FARTHEST = 0.25


def refuse_name(name: str, place: str) -> None:
    if not re.fullmatch(r"[^\W\d]\w*", name) or name == "time":
        raise InputError(f"{name!r} cannot name a gauge. Use letters, digits and _, and not 'time'.", place)


def contacts_of(mesh: Mesh, name: str, place: str) -> dict[str, float]:
    """Those with this part alone on one side, and the sign that gives its force on the other."""
    found = {
        f"contact.{item.id}": sign
        for item in mesh.model.contacts
        if isinstance(item, Contact) and item.acts_in("impact")
        for side, sign in ((item.first, -1.0), (item.second, 1.0))
        if _is_of(mesh, side, name, place_of(item))
    }
    if not found:
        raise InputError(f"no contact has {name!r} alone as its 'first' or 'second'. Add one.", place)
    return found


def _is_of(mesh: Mesh, side: Any, name: str, place: str) -> bool:
    return bool(np.isin(mesh.nodes(side, place), mesh.nodes(name, place)).all())


def contact_impulse(interfaces: Mapping[str, Any], signs: Mapping[str, float], way: Floats) -> float:
    impulses = {name: interfaces[name].impulses() for name in signs}
    return float(
        sum(
            signs[name] * way[i] * own[f"f{a}"] for name, own in impulses.items() for i, a in enumerate("xyz")
        )
    )


class Gauges:
    """`values` are sampled. `impulses` are integrals in time, of which the history takes the mean rate."""

    def __init__(
        self,
        structure: Structure,
        nodal: Nodal,
        bodies: Bodies,
        groups: dict[int, ElementGroup],
        named: Mapping[str, Any],
        held: Flags,
        equations: Equations | None = None,
    ) -> None:
        """`named` has the contacts and springs, and `held` the freedoms that are ever held or driven."""
        self._structure, self._mesh, self._nodal, self._bodies = structure, structure.mesh, nodal, bodies
        self._groups, self._named, self._equations = groups, named, equations
        self._held = held | equations.guided_rows()[:, None] if equations else held
        controls = self._mesh.model.controls
        self._whole = np.where(controls._mirrors(), 0.0, controls._copies())
        self.values: dict[str, Callable[[], float]] = {}
        self.impulses: dict[str, Callable[[], float]] = {}
        # The shape at time zero, the bodies' last attitudes, and how far the velocities lag the positions.
        self._zero, self._attitude, self._lag = structure.position.copy(), bodies.attitude.copy(), 0.0
        # By body: the sum of its turns so far, and that of the coming step, which its attitude has already.
        self._angles, self._turns = np.zeros((2, len(self._attitude), 3)), False
        self._rates: list[Callable[[Flags, Motions], float]] = []
        makers: dict[type, Callable[..., Callable[[], float]]] = {
            Displacement: self._displacement,
            Velocity: self._velocity,
            Acceleration: self._acceleration,
            Rotation: self._rotation,
            Strain: self._strain,
            Crack: self._crack,
            Reaction: self._reaction,
            Torque: self._torque,
            Force: self._force,
        }
        for name, gauge in self._mesh.model.gauges.items():
            refuse_name(name, place_of(gauge))
            kind = (
                self.impulses if isinstance(gauge, Acceleration | Reaction | Torque | Force) else self.values
            )
            kind[name] = makers[type(gauge)](gauge, place_of(gauge))
        self._sums, self._last = np.zeros((2, len(self._rates)))

    def zero(self) -> None:
        """Makes the present that of time zero."""
        self._zero[:], self._attitude[:] = self._nodal.position[:, :3], self._bodies.attitude
        self._sums[:] = self._angles[:] = 0.0

    def follow(self, fixed: Flags, motions: Motions, last_dt: float) -> None:
        """Once a step, when all the forces are known."""
        self._lag = 0.5 * last_dt
        if self._turns:
            now, then = self._bodies.attitude[:, :4], self._attitude[:, :4]
            vector = then[:, 3:] * now[:, :3] - now[:, 3:] * then[:, :3] - np.cross(now[:, :3], then[:, :3])
            half = np.arctan2(np.linalg.norm(vector, axis=1), (now * then).sum(axis=1))
            self._angles[0] += self._angles[1]
            self._angles[1] = 2 * vector / np.sinc(half / np.pi)[:, None]
            self._attitude[:] = self._bodies.attitude
        for index, rate in enumerate(self._rates):
            value = rate(fixed, motions)
            self._sums[index] += self._lag * (value + self._last[index])
            self._last[index] = value

    def exchange(self, state: State) -> None:
        state.array("shape", self._zero, self._structure.layout.in_model_order)
        state.array("attitude", self._attitude)
        state.array("angles", self._angles)
        state.array("sums", self._sums)
        state.array("last", self._last)
        self._lag = state.value("lag", self._lag)

    def _integral(self, rate: Callable[[Flags, Motions], float]) -> Callable[[], float]:
        index = len(self._rates)
        self._rates.append(rate)
        return lambda: float(self._sums[index])

    def _spot(self, gauge: Displacement | Velocity | Acceleration, place: str) -> tuple[Spot, Floats]:
        """With the factors that give the reading from a vector at each of its rows."""
        if gauge.at is None:
            spot = mean_of(self._structure, gauge.on or (), place)
        else:
            spot = locate(self._structure, np.array(gauge.at), gauge.on, place)
        return spot, np.outer(spot.weights, spot.flip * unit_vector(gauge.direction))

    def _displacement(self, gauge: Displacement, place: str) -> Callable[[], float]:
        (rows, *_), factors = self._spot(gauge, place)
        return lambda: float(((self._nodal.position[rows, :3] - self._zero[rows]) * factors).sum())

    def _velocity(self, gauge: Velocity, place: str) -> Callable[[], float]:
        (rows, *_), factors = self._spot(gauge, place)
        return lambda: float((self._nodal.velocity_now(self._lag, rows) * factors).sum())

    def _acceleration(self, gauge: Acceleration, place: str) -> Callable[[], float]:
        ((rows, *_), factors), nodal = self._spot(gauge, place), self._nodal
        return self._integral(
            lambda *_: float((nodal.force[rows, :3] * nodal.response[rows, :3] * factors).sum())
        )

    def _rotation(self, gauge: Rotation, place: str) -> Callable[[], float]:
        if not (keys := self._structure.named_bodies(gauge.on, place)):
            raise InputError(f"{gauge.on!r} is not a rigid part, so it has no one rotation. Name one.", place)
        body, way = list(self._structure.bodies).index(keys[0]), unit_vector(gauge.direction)

        self._turns = True
        return lambda: float(self._angles[0, body] @ way)

    def _strain(self, gauge: Strain, place: str) -> Callable[[], float]:
        mesh, way, middle, length = self._mesh, unit_vector(gauge.direction), np.array(gauge.at), gauge.length
        sheets = tuple(
            part.name for part, cells in zip(mesh.model.parts, mesh.cells, strict=True) if cells.shape[1] > 2
        )
        cells = [mesh.cells[index] for index in parts_named(mesh, gauge.on or sheets, place)]
        if cells and all(own.shape[1] == 2 for own in cells):
            first, second = self._on_bars(np.concatenate(cells), middle, way, length, place)
        elif length is None:
            raise InputError("a strain gauge on solids or shells needs a 'length'. Add one.", place)
        else:
            first, second = (
                locate(self._structure, middle + side * length * way, gauge.on or sheets, place)
                for side in (-0.5, 0.5)
            )

        def apart(shape: Floats) -> float:
            return math.hypot(*(second.of(shape) - first.of(shape)))

        if apart(self._zero) < 0.5 * (length or 0.0):
            raise InputError(
                "less than half of the gauge's length lies on its part. Shorten or move it.", place
            )
        return lambda: apart(self._nodal.position) / apart(self._zero) - 1

    def _on_bars(
        self, cells: Any, middle: Floats, way: Floats, length: float | None, place: str
    ) -> list[Spot]:
        mesh, row, flip = self._mesh, self._structure.layout.node_row, flip_of(self._mesh, middle)
        chords = np.diff(mesh.points[cells], axis=1)[:, 0]
        cells = cells[np.abs(chords @ (way * flip)) >= _ALIGNED * np.linalg.norm(chords, axis=1)]
        if not len(cells):
            raise InputError("none of these bars runs in the gauge's 'direction'. Correct it.", place)
        ends = mesh.points[cells]
        cell, share, distance = nearest_bar(ends, middle * flip)
        chord = ends[cell, 1] - ends[cell, 0]
        foot = ends[cell, 0] + share * chord
        if distance > max(2 * float(np.linalg.norm(chord)), _FARTHEST * np.ptp(ends, axis=(0, 1)).max()):
            raise InputError(
                f"the nearest such bar is {distance:.3g} m from the gauge, at "
                f"{(foot * flip).round(6).tolist()}. Move it there.",
                place,
            )
        if length is None:
            return [Spot(row[[node]], np.ones(1), flip) for node in cells[cell]]
        spots = []
        for side in (-0.5, 0.5):
            point = (foot + side * length * chord / np.linalg.norm(chord)) * flip
            own, share, _ = nearest_bar(ends, point * flip_of(mesh, point))
            spots.append(Spot(row[cells[own]], np.array([1 - share, share]), flip_of(mesh, point)))
        return spots

    def _crack(self, gauge: Crack, place: str) -> Callable[[], float]:
        mesh = self._mesh
        cracking = [
            index for index, own in self._groups.items() if "crack_width" in own.part.material.outputs()
        ]
        parts = cracking if gauge.on is None else parts_named(mesh, gauge.on, place)
        if not parts or set(parts) - set(cracking):
            raise InputError(
                "only fracture-plastic concrete has a crack's width. Name some, or use a strain gauge.",
                place,
            )
        chosen: dict[int, Any] = dict.fromkeys(parts, slice(None))
        if gauge.at is not None:
            point = np.array(gauge.at)
            locate(self._structure, point, tuple(mesh.model.parts[index].name for index in parts), place)
            centres = {index: mesh.points[mesh.cells[index]].mean(axis=1) for index in parts}
            away = {
                i: np.linalg.norm(own - point * flip_of(mesh, point), axis=1) for i, own in centres.items()
            }
            reach = max(gauge.radius or 0.0, 1.001 * min(own.min() for own in away.values()))
            chosen = {index: np.flatnonzero(own <= reach) for index, own in away.items()}

        def read() -> float:
            widest = 0.0
            for index, elements in chosen.items():
                group = self._groups[index]
                widths = group.law_field(group.part.material.outputs()["crack_width"])
                widest = max(widest, float((widths[elements] * group.get(ALIVE, elements)).max(initial=0.0)))
            return widest

        return read

    def _reaction(self, gauge: Reaction, place: str) -> Callable[[], float]:
        structure, way = self._structure, unit_vector(gauge.direction)
        rows = structure.rows(structure.targets(gauge.on, place), turning=False)
        springs = [
            (own, float(unit_vector(item.direction) @ (way * self._whole)))
            for item in self._mesh.model.springs
            if item.to is None
            and isinstance(own := self._named.get(f"spring.{item.id}"), LinearSpring)
            and np.isin(own.rows, rows).all()
        ]
        entry, axis = np.nonzero(self._held[rows] & (way != 0))
        if not len(entry) and not springs:
            raise InputError(
                f"nothing holds or drives {gauge.on!r} in the gauge's direction, so it has no reaction.",
                place,
            )
        integral = self._borne(rows[entry], axis, (way * self._whole)[axis])
        return lambda: integral() + sum(factor * own.impulses()["fn"] for own, factor in springs)

    def _torque(self, gauge: Torque, place: str) -> Callable[[], float]:
        structure, controls, way = self._structure, self._mesh.model.controls, unit_vector(gauge.direction)
        rows = structure.rows(structure.targets(gauge.on, place), turning=True)
        entry, axis = np.nonzero(self._held[rows] & (way != 0))
        if not len(entry):
            raise InputError(
                f"nothing holds or drives a rotation of {gauge.on!r} about the gauge's axis.", place
            )
        # A mirror keeps only the moment about its own normal.
        way = way * controls._copies() * (controls._mirrors().sum() == controls._mirrors())
        return self._borne(rows[entry], axis, way[axis])

    def _borne(self, row: Ints, axis: Ints, factors: Floats) -> Callable[[], float]:
        """The impulse of what holds or drives these freedoms. A body keeps its own account of its spin."""
        force, bodies, weights = self._nodal.force, self._bodies, np.zeros((self._structure.layout.rows, 3))
        weights[row, axis] = factors
        spins, factors = weights[bodies.row + 1], factors * ~np.isin(row, bodies.row + 1)
        turns = spins.any()

        def rate(fixed: Flags, motions: Motions) -> float:
            held = -float((force[row, axis] * fixed[row, axis] * factors).sum())
            held += self._equations.weighted_reaction(weights) if self._equations else 0.0
            held += float((bodies.reaction * spins).sum()) if turns else 0.0
            return held + motions.weighted_reaction(weights) if motions else held

        return self._integral(rate)

    def _force(self, gauge: Force, place: str) -> Callable[[], float]:
        signs, way = contacts_of(self._mesh, gauge.on, place), unit_vector(gauge.direction) * self._whole
        return lambda: contact_impulse(self._named, signs, way)
