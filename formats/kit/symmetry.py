"""Cuts a Model to its half or its quarter, with its sets and all that acts on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...solver.assembly.rigid_groups import rigid_groups
from ...solver.mesh.indexed import Mesh, is_rigid, place_of
from ...solver.mesh.solid_shapes import outer_sides
from ...solver.model.conditions import Support
from ...solver.model.contacts import Contact, SelfContact, Wall
from ...solver.model.model import Model, Nodes, Part
from ..meshes.data import count_among
from .halving import cut_parts, half_inertia, halves_of, split_bars
from .mirror import Mirror
from .polygons import ROUNDING
from .strikers import FREEDOMS

# The Model's lists that can be cut.
_CUT = (
    *("parts", "supports", "motions", "initial_velocities", "loads", "pressures", "springs", "damping"),
    *("contacts", "walls", "masses", "rigid_bodies", "ties", "embedded", "stages"),
)


def cut(model: Model, symmetry: str, place: str) -> Model:
    if model.controls.mirrored:
        raise InputError(
            "'symmetry' cuts a whole model, and 'mirrored' says that it is cut. Keep one.", place
        )
    lists = {key: own for key, own in vars(model).items() if isinstance(own, list)}
    refused = [item for key, own in lists.items() if key not in _CUT for item in own]
    refused += [item for item in lists["supports"] + lists["motions"] if not item._is_plain()]
    refused += [wall for wall in model.walls if not isinstance(wall, Wall) or wall.mass]
    if refused:
        raise InputError("'symmetry' cannot cut this. Solve the whole.", place_of(refused[0]))
    for axis in map("xy".index, symmetry):
        model = _Half(split_bars(model, axis), axis).model()
    return replace(model, controls=model.controls.model_copy(update={"mirrored": symmetry}))


class _Half:
    """Keeps what lies on the positive side of one plane."""

    def __init__(self, model: Model, axis: int) -> None:
        self._whole, self._mesh, self._axis = model, Mesh(model), axis
        self._side, self._mirror = self._mesh.points[:, axis], Mirror(self._mesh, axis)
        self._mirror.refuse_lopsided_parts()
        # The parts that each name now stands for.
        self._names: dict[str, list[str]] = defaultdict(list)
        self._parts: list[Part] = []
        for name, part in cut_parts(self._mesh, axis):
            self._names[name].append(part.name)
            self._parts.append(part)
        used = np.concatenate([np.ravel(part.connectivity) for part in self._parts])
        meshed = np.zeros(len(self._side), dtype=np.bool_)
        meshed[np.concatenate([cells.ravel() for cells in self._mesh.cells])] = True
        self._kept = np.isin(self._mesh.node_ids, used) | (~meshed & (self._side > -ROUNDING))
        self._node_sets, self._face_sets = dict[str, Ints](), dict[str, Ints]()
        for name, ids in model.node_sets.items():
            self._keep_set(
                self._node_sets, name, np.asarray(ids)[self._kept[self._mesh.indices(ids, name, "")]]
            )
        for name, faces in model.face_sets.items():
            self._keep_set(self._face_sets, name, self._kept_faces(self._mesh.indices(faces, name, "")))

    def _keep_set(self, sets: dict[str, Ints], name: str, ids: Ints) -> None:
        if len(ids):
            sets[name], self._names[name] = ids, [name]

    def _kept_faces(self, faces: Ints) -> Ints:
        kept = self._kept[faces].all(axis=1) & (self._side[faces].max(axis=1) > ROUNDING)
        return np.asarray(self._mesh.node_ids[faces[kept]])

    def _selection(self, on: Any, place: str) -> Any:
        """What is left of it, which may be empty."""
        names = [new for name in self._mesh.names(on, place) for new in self._names.get(name, ())]
        ids = [own for own in on if isinstance(own, int)]
        left = (
            *names,
            *(
                own
                for own, kept in zip(ids, self._kept[self._mesh.indices(ids, "the list", place)], strict=True)
                if kept
            ),
        )
        return left[0] if isinstance(on, str) and len(left) == 1 else left

    def _surface(self, on: Any, place: str) -> Any:
        """A solid's cut face is no part of its surface."""
        mesh, names = self._mesh, self._mesh.names(on, place)
        solids = tuple(
            n for n in names if n in mesh.part_index and mesh.cells[mesh.part_index[n]].shape[1] >= 8
        )
        others = self._selection(tuple(name for name in names if name not in solids), place)
        if not solids:
            return others
        faces = mesh.faces(solids, place)
        skin = outer_sides([cells for cells in mesh.cells if cells.shape[1] >= 8])
        if not len(faces := self._kept_faces(faces[count_among(faces, skin) > 0])):
            return others
        label = f"{' and '.join(solids)} (outer faces)"
        self._face_sets[label] = faces
        return (*others, label)

    def _items(self, key: str, *selections: str) -> list[Any]:
        return [own for item in getattr(self._whole, key) if (own := self._item(item, *selections))]

    def _item(self, item: Any, *keys: str) -> Any:
        """None if nothing is left for it to act on."""
        changes = {
            key: self._selection(on, place_of(item)) for key in keys if (on := getattr(item, key, None))
        }
        return item.model_copy(update=changes) if all(changes.values()) else None

    def _points(self, on: Any, place: str) -> Floats:
        return np.asarray(self._mesh.points[self._mesh.nodes(on, place)])

    def _straddles(self, on: Any, place: str) -> bool:
        return bool(self._points(on, place)[:, self._axis].min() < ROUNDING)

    def _on_each(self, item: Any, *amounts: str) -> Iterator[Any]:
        """A load or a mass that each node or body has in full. One on the plane has half."""
        mesh, place = self._mesh, place_of(item)
        rigid = [
            n
            for n in mesh.names(item.on, place)
            if n in mesh.part_index and is_rigid(self._whole.parts[mesh.part_index[n]])
        ]
        rest = tuple(own for own in ([item.on] if isinstance(item.on, str) else item.on) if own not in rigid)
        nodes = mesh.nodes(rest, place)
        nodes = nodes[self._kept[nodes]]
        groups: list[tuple[Any, bool]] = [
            (name, self._straddles(name, place)) for name in rigid if self._names.get(name)
        ]
        groups += [
            (tuple(mesh.node_ids[nodes[(self._side[nodes] < ROUNDING) == half]].tolist()), half)
            for half in (False, True)
        ]
        for on, half in groups:
            if on:
                yield item.model_copy(update={"on": on} | (halves_of(item, amounts) if half else {}))

    def _shared(self, item: Any, amount: str) -> Iterator[Any]:
        """A spring or a mass that a whole selection has among its nodes."""
        if own := self._item(item, "on", "to"):
            yield own.model_copy(
                update=halves_of(item, [amount]) if self._straddles(item.on, place_of(item)) else {}
            )

    def _supports(self) -> list[Support]:
        """What holds one side alone gives way to the plane."""
        mesh, whole, axis = self._mesh, self._whole, self._axis
        released = self._mirror.held_on_one_side()
        supports = [
            item.model_copy(update={"fixed": fixed})
            for item in self._items("supports", "on")
            if (fixed := tuple(freedom for freedom in item.fixed if freedom not in released))
        ]
        held = (FREEDOMS[axis], *(FREEDOMS[3 + other] for other in range(3) if other != axis))
        free = self._kept & (np.abs(self._side) < ROUNDING)
        for group in rigid_groups(mesh).values():
            free[group.nodes] = False
            if self._side[group.nodes].min() < ROUNDING and self._kept[group.nodes].any():
                parts = tuple(new for index in group.parts for new in self._names[whole.parts[index].name])
                ids = tuple(mesh.node_ids[group.nodes[self._kept[group.nodes]]].tolist())
                supports.append(Support(on=parts or ids, fixed=held))
        if free.any():
            self._node_sets[name := f"plane_{'xy'[axis]}0"] = mesh.node_ids[free]
            supports.append(Support(on=name, fixed=held))
        return supports

    def _contacts(self) -> Iterator[Any]:
        for item in self._whole.contacts:
            keys = (
                ("first", "second") if isinstance(item, Contact) else ("on",) * isinstance(item, SelfContact)
            )
            sides = {
                key: self._surface(
                    getattr(item, key) or tuple(self._mesh.part_index),
                    place_of(item),
                )
                for key in keys
            }
            if all(sides.values()) and (own := self._item(item, *(() if keys else ("on", "against")))):
                yield own.model_copy(update=sides)

    def model(self) -> Model:
        whole, mesh = self._whole, self._mesh
        self._mirror.refuse_lopsided_actions()
        embedded = self._items("embedded", "on", "within")
        for index, item in enumerate(embedded):
            if item.bond and item.bond.anchored:
                anchored = self._selection(item.bond.anchored, place_of(item)) or None
                embedded[index] = item.model_copy(
                    update={"bond": item.bond.model_copy(update={"anchored": anchored})}
                )
        bodies = [
            item.model_copy(update={"inertia": half_inertia(item.inertia)})
            if item.inertia and self._straddles(item.on, place_of(item))
            else item
            for item in self._items("rigid_bodies", "on", "part")
        ]
        masses = [
            self._on_each(own, "mass") if own.shared == "no" else self._shared(own, "mass")
            for own in whole.masses
        ]
        gauges = {name: self._item(gauge, "on") for name, gauge in whole.gauges.items()}
        for name in (name for name, gauge in gauges.items() if gauge is None):
            raise InputError(
                "what it is on lies in the half that is not solved. Move it.", place_of(whole.gauges[name])
            )
        return replace(
            whole,
            parts=self._parts,
            supports=self._supports(),
            contacts=list(self._contacts()),
            pressures=[
                own.model_copy(update={"on": self._surface(own.on, place_of(own))}) for own in whole.pressures
            ],
            loads=[own for item in whole.loads for own in self._on_each(item, "force", "moment")],
            masses=[own for each in masses for own in each],
            springs=[own for item in whole.springs for own in self._shared(item, "stiffness")],
            embedded=embedded,
            rigid_bodies=bodies,
            ties=self._items("ties", "on", "to"),
            **{
                key: self._items(key, "on")
                for key in ("motions", "initial_velocities", "damping", "walls", "stages")
            },  # type: ignore[arg-type]
            gravity=whole.gravity and self._item(whole.gravity, "on"),
            gauges=gauges,
            output=whole.output.model_copy(
                update={"nodes": self._selection(whole.output.nodes, place_of(whole.output))}
            ),
            nodes=Nodes(
                ids=mesh.node_ids[self._kept], coordinates=mesh.points[self._kept], origin=whole.nodes.origin
            ),
            node_sets=self._node_sets,
            face_sets=self._face_sets,
        )
