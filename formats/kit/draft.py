"""A model while the kit draws it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...materials import Material, Rigid
from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError, suggest
from ...numerics.parameters import Parameters
from ...solver.mesh.solid_shapes import outer_sides
from ...solver.model.model import Nodes, Part
from ...solver.model.sections import Solid
from .builder import Builder
from .polygons import Prism

RIG_STEEL = Rigid(density=7850.0, youngs_modulus=200e9, poissons_ratio=0.3)


class Body(NamedTuple):
    """A solid member. `planes` has those of its mesh along each of its own axes, where it has any."""

    prism: Prism
    planes: dict[int, Floats]
    size: float
    is_box: bool
    neighbours: list[str]


def named(name: str, item: Parameters) -> str:
    """Its place, for messages."""
    return f"{item.origin}: {name!r}" if item.origin else f"{type(item).__name__} {name!r}"


def shown(point: Floats) -> list[float]:
    return list((point.round(5) + 0.0).tolist())


class Draft(Builder):
    """Nodes count from 1 here. Those that came with `given` get their own ids back in `numbered`.

    `items` has what goes into the Model's lists, by the name of the list.
    """

    def __init__(
        self, size: float, materials: Mapping[str, Material], nodes: Nodes | None, given: Sequence[Part]
    ) -> None:
        super().__init__()
        self.size, self._materials, self._nodes, self._given = size, materials, nodes, list(given)
        self._ids = np.asarray(nodes.ids if nodes else [], dtype=np.int64)
        self.add_nodes(np.asarray(nodes.coordinates if nodes else np.empty((0, 3)), dtype=np.float64))
        order = np.argsort(self._ids)
        for part in given:
            if not np.isin(part.connectivity, self._ids).all():
                raise InputError(f"part {part.name!r} has a node that is not defined. Add it.", part.origin)
            own = order[np.searchsorted(self._ids, part.connectivity, sorter=order)]
            self.parts.append(replace(part, connectivity=1 + own))
        self.members = [part.name for part in given]
        self.bodies: dict[str, Body] = {}
        self._skins: dict[tuple[str, ...], Ints] = {}
        self.node_sets: dict[str, Ints] = {}
        self.face_sets: dict[str, Ints] = {}
        self.items: dict[str, list[Any]] = defaultdict(list)
        # They give way to any ties of the user's own.
        self.ties_to_given: list[Any] = []
        # Parts of the rig, whose weight is not the structure's, and a point and normal of each held face.
        self.weightless: list[str] = []
        self.held_faces: list[tuple[Floats, Floats]] = []

    def material(self, name: str, place: str) -> Material:
        if name not in self._materials:
            raise InputError(f"material = {name!r} is not defined. {suggest(name, self._materials)}", place)
        return self._materials[name]

    def part(self, name: str) -> Part:
        return next(part for part in self.parts if part.name == name)

    def skin(self, parts: Sequence[Part]) -> Ints:
        """The outer faces of those that are solids."""
        solids = [part for part in parts if isinstance(part.section, Solid)]
        if (key := tuple(part.name for part in solids)) not in self._skins:
            self._skins[key] = outer_sides([np.asarray(part.connectivity) for part in solids])
        return self._skins[key]

    def targets(self, names: str | Sequence[str] | None, place: str) -> list[Part]:
        """These members, or all."""
        wanted = self.members if names is None else [names] if isinstance(names, str) else names
        for name in wanted:
            if name not in self.members:
                raise InputError(f"there is no member {name!r}. {suggest(name, self.members)}", place)
        if not wanted:
            raise InputError("there is no member for it to act on. Add one under [members].", place)
        return [self.part(name) for name in wanted]

    def add(
        self, name: str, item: Parameters, material: Material, section: Any, cells: Ints, **more: Any
    ) -> None:
        if any(part.name == name for part in self.parts):
            raise InputError(
                "another member, bar, bearing or striker has this name. Rename one.", named(name, item)
            )
        self.parts.append(replace(self.add_part(name, material, section, cells), origin=item.origin, **more))
        del self.parts[-2]

    def add_rigid(self, name: str, item: Parameters, points: Floats, cells: Ints, **more: Any) -> Ints:
        cells = self.add_nodes(points)[cells]
        self.add(name, item, RIG_STEEL, Solid(), cells, **more)
        return cells

    def numbered(self) -> tuple[Nodes, list[Part], dict[str, Ints], dict[str, Ints]]:
        """Nodes, parts, node sets and face sets, with ids that follow on from those given."""
        points = np.asarray(self.nodes().coordinates)
        if self._nodes:
            points[: len(self._ids)] = self._nodes.coordinates
        fresh = self._ids.max(initial=0) + 1 + np.arange(len(points) - len(self._ids))
        ids, parts = np.concatenate([[0], self._ids, fresh]), list(self._given)
        for part in self.parts[len(parts) :]:
            first = 1 + max((int(np.max(own.element_ids)) for own in parts), default=0)
            parts.append(
                replace(
                    part,
                    id=1 + max([len(parts), *(own.id for own in parts)]),
                    element_ids=first + np.arange(len(part.element_ids)),
                    connectivity=ids[part.connectivity],
                )
            )
        nodes = Nodes(ids=ids[1:], coordinates=points, origin=self._nodes.origin if self._nodes else "")
        sets = [{name: ids[own] for name, own in each.items()} for each in (self.node_sets, self.face_sets)]
        return nodes, parts, sets[0], sets[1]
