"""Checks that a Model is its own mirror image in a plane, and says where it is not."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...numerics.arrays import Flags, Floats
from ...numerics.errors import InputError
from ...solver.mesh.indexed import Mesh, place_of
from ...solver.model.contacts import Wall
from ...solver.model.gauges import Force, Reaction, Torque
from ...solver.model.selections import Freedom, unit_vector
from ...solver.model.sequence import Push, Strike
from .draft import shown
from .polygons import ROUNDING
from .strikers import FREEDOMS

CURE = "Correct it, or solve the whole: remove 'symmetry'."


class Mirror:
    """The plane across `axis` through the origin."""

    def __init__(self, mesh: Mesh, axis: int) -> None:
        self._whole, self._mesh, self._axis = mesh.model, mesh, axis
        self._flip, self._plane = np.where(np.arange(3) == axis, -1.0, 1.0), f"{'xy'[axis]} = 0"

    def _unmatched(self, points: Floats, values: Floats | None = None) -> Flags:
        """Those that have no mirror image among them, or one with another value."""
        from scipy.spatial import KDTree

        if not len(points):
            return np.zeros(0, dtype=np.bool_)
        distance, image = KDTree(points).query(points * self._flip)
        differs = np.zeros(len(points), dtype=np.bool_)
        if values is not None:
            differs = np.abs(values[image] * self._flip - values).max(axis=1) > 1e-6 * np.abs(values).max()
        return np.asarray((distance > 10 * ROUNDING) | differs)

    def _refuse(self, what: str, point: Floats, place: str) -> InputError:
        return InputError(
            f"{what} is not symmetric about {self._plane}, as at {shown(point)} m. {CURE}", place
        )

    def refuse_lopsided_parts(self) -> None:
        alike: dict[str, list[int]] = defaultdict(list)
        for index, part in enumerate(self._whole.parts):
            section = part.section.model_dump(exclude={"y_axis", "erosion_step"})
            alike[repr((part.material, section, part.inertia and part.inertia.mass))].append(index)
        for indices in alike.values():
            centres = [self._mesh.points[self._mesh.cells[index]].mean(axis=1) for index in indices]
            if len(odd := np.flatnonzero(self._unmatched(np.vstack(centres)))):
                owner = np.repeat(indices, [len(own) for own in centres])[odd[0]]
                raise self._refuse("it", np.vstack(centres)[odd[0]], place_of(self._whole.parts[owner]))

    def _refuse_lopsided(self, item: Any, on: Any, way: Any = None) -> None:
        points = self._mesh.points[self._mesh.nodes(on, place_of(item))]
        if (odd := self._unmatched(points)).any():
            raise self._refuse(f"{on!r}, on which it acts,", points[odd][0], place_of(item))
        if way is not None and abs(way[self._axis]) > 1e-9 * np.abs(way).max():
            raise InputError(f"it acts across the plane of symmetry {self._plane}. {CURE}", place_of(item))

    def _refuse_lopsided_vectors(self, key: str, vector_of: Any) -> None:
        """Items may be each other's mirror images."""
        items, total = (
            getattr(self._whole, key),
            defaultdict[Any, Floats](lambda: np.zeros((len(self._mesh.points), 3))),
        )
        for item in items:
            kind = getattr(item, "curve", None), getattr(item, "stage", None)
            total[kind][self._mesh.nodes(item.on, place_of(item))] += vector_of(item)
        for values in total.values():
            nodes = np.flatnonzero(values.any(axis=1))
            if len(odd := nodes[self._unmatched(self._mesh.points[nodes], values[nodes])]):
                item = next(own for own in items if odd[0] in self._mesh.nodes(own.on, place_of(own)))
                raise self._refuse("it", self._mesh.points[odd[0]], place_of(item))

    def refuse_lopsided_actions(self) -> None:
        whole = self._whole
        item: Any
        self._refuse_lopsided_vectors("loads", lambda item: item.force)
        self._refuse_lopsided_vectors("initial_velocities", lambda item: item.velocity)
        self._refuse_lopsided_vectors(
            "motions", lambda item: item.value * np.eye(6)[FREEDOMS.index(item.freedom), :3]
        )
        for item in [*whole.loads, *whole.initial_velocities]:
            if any(turning := np.array(getattr(item, "moment", None) or getattr(item, "spin", ()))):
                self._refuse_lopsided(item, item.on)
                if np.delete(turning, self._axis).any():
                    raise InputError(
                        f"it turns across the plane of symmetry {self._plane}. {CURE}", place_of(item)
                    )
        for item in whole.motions:
            if item.freedom.startswith("r"):
                self._refuse_lopsided(item, item.on)
        for item in [*whole.pressures, *whole.masses]:
            self._refuse_lopsided(item, item.on)
        self._refuse_lopsided_vectors(
            "springs", lambda item: item.stiffness * np.abs(item.direction) * (self._flip > 0)
        )
        for item in [*whole.walls, *filter(None, [whole.gravity])]:
            way = item.normal if isinstance(item, Wall) else item.acceleration
            self._refuse_lopsided(item, item.on or (), np.array(way))
        for stage in whole.stages:
            if isinstance(stage, Strike | Push) and (
                on := stage.on if isinstance(stage, Push) else stage.striker
            ):
                self._refuse_lopsided(
                    stage, on, None if stage.direction is None else unit_vector(stage.direction)
                )
        for gauge in whole.gauges.values():
            # It reads the sum over the whole, so it cannot tell one side from the other.
            if isinstance(gauge, Reaction | Force):
                self._refuse_lopsided(gauge, gauge.on, unit_vector(gauge.direction))
            elif isinstance(gauge, Torque):
                self._refuse_lopsided(gauge, gauge.on, None)

    def held_on_one_side(self) -> set[Freedom]:
        """What holds one side alone across the plane, as a pin opposite a roller does. Refuses any other."""
        mesh, whole, axis = self._mesh, self._whole, self._axis
        released = set[Freedom]()
        for freedom in FREEDOMS:
            own = [item for item in whole.supports if freedom in item.fixed]
            nodes = np.unique(
                np.concatenate([np.empty(0, np.int64), *(mesh.nodes(i.on, place_of(i)) for i in own)])
            )
            if len(odd := nodes[self._unmatched(mesh.points[nodes])]):
                if freedom != "xy"[axis]:
                    item = next(item for item in own if odd[0] in mesh.nodes(item.on, place_of(item)))
                    raise self._refuse(f"what it holds in {freedom}", mesh.points[odd[0]], place_of(item))
                released.add(freedom)
        return released
