"""Cuts a Model to its half or its quarter, having checked that it is symmetric."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...materials import Elastic, Plastic, Rebar
from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ...solver.assembly.rigid_groups import rigid_groups
from ...solver.assembly.rigid_inertia import mass_properties
from ...solver.mesh.indexed import Mesh, is_rigid, place_of
from ...solver.mesh.solid_shapes import outer_sides
from ...solver.model.conditions import Support
from ...solver.model.contacts import Contact, SelfContact, Wall
from ...solver.model.gauges import Force, Reaction, Torque
from ...solver.model.joints import Inertia
from ...solver.model.model import Model, Nodes, Part
from ...solver.model.sections import Beam, Shell, Solid, Truss, is_reinforcing_bar
from ...solver.model.selections import unit_vector
from ...solver.model.sequence import Push, Strike
from ..meshes.data import count_among
from .draft import shown
from .polygons import ROUNDING
from .strikers import FREEDOMS

_CURE = "Correct it, or solve the whole: remove 'symmetry'."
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
    refused += [item for item in lists["supports"] + lists["motions"] if not getattr(item, "is_plain", True)]
    refused += [wall for wall in model.walls if not isinstance(wall, Wall) or wall.mass]
    if refused:
        raise InputError("'symmetry' cannot cut this. Solve the whole.", place_of(refused[0]))
    for axis in map("xy".index, symmetry):
        model = _Half(_split_bars(model, axis), axis).model()
    return replace(model, controls=model.controls.model_copy(update={"mirrored": symmetry}))


def _split_bars(model: Model, axis: int) -> Model:
    """Gives a node on the plane to each two-node element that crosses it."""
    mesh, parts = Mesh(model), []
    ids, points = mesh.node_ids, mesh.points
    last = max(int(own.max()) for own in mesh.element_ids)
    for part, cells, elements in zip(model.parts, mesh.cells, mesh.element_ids, strict=True):
        side = mesh.points[cells, axis]
        crosses = (side.min(axis=1) < -ROUNDING) & (side.max(axis=1) > ROUNDING)
        if cells.shape[1] == 2 and crosses.any() and part.orientations is None:
            ends, nodes = mesh.points[cells[crosses]], mesh.node_ids[cells]
            share = side[crosses, :1] / (side[crosses, :1] - side[crosses, 1:])
            fresh = ids.max() + 1 + np.arange(crosses.sum())
            ids, points = (
                np.append(ids, fresh),
                np.vstack([points, ends[:, 0] + share * (ends[:, 1] - ends[:, 0])]),
            )
            beyond = np.column_stack([fresh, nodes[crosses, 1]])
            nodes[crosses, 1] = fresh
            elements, last = np.append(elements, last + 1 + np.arange(len(fresh))), last + len(fresh)
            part = replace(part, element_ids=elements, connectivity=np.vstack([nodes, beyond]))
        parts.append(part)
    return replace(model, nodes=replace(model.nodes, ids=ids, coordinates=points), parts=parts)


class _Half:
    """Keeps what lies on the positive side of one plane."""

    def __init__(self, model: Model, axis: int) -> None:
        self._whole, self._mesh, self._axis = model, Mesh(model), axis
        self._flip, self._side = np.where(np.arange(3) == axis, -1.0, 1.0), self._mesh.points[:, axis]
        self._plane = f"{'xy'[axis]} = 0"
        self._refuse_lopsided_parts()
        # The parts that each name now stands for.
        self._names: dict[str, list[str]] = defaultdict(list)
        self._parts = list(self._cut_parts())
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
            f"{what} is not symmetric about {self._plane}, as at {shown(point)} m. {_CURE}", place
        )

    def _refuse_lopsided_parts(self) -> None:
        alike: dict[str, list[int]] = defaultdict(list)
        for index, part in enumerate(self._whole.parts):
            section = part.section.model_dump(exclude={"y_axis", "erosion_step"})
            alike[repr((part.material, section, part.inertia and part.inertia.mass))].append(index)
        for indices in alike.values():
            centres = [self._mesh.points[self._mesh.cells[index]].mean(axis=1) for index in indices]
            if len(odd := np.flatnonzero(self._unmatched(np.vstack(centres)))):
                owner = np.repeat(indices, [len(own) for own in centres])[odd[0]]
                raise self._refuse("it", np.vstack(centres)[odd[0]], place_of(self._whole.parts[owner]))

    def _cut_parts(self) -> Iterator[Part]:
        spare = max(part.id for part in self._whole.parts)
        for part, cells in zip(self._whole.parts, self._mesh.cells, strict=True):
            low, high = self._side[cells].min(axis=1), self._side[cells].max(axis=1)
            kept, lying = high > ROUNDING, (high <= ROUNDING) & (low >= -ROUNDING)
            if is_rigid(part) and kept.any() and low.min() < -ROUNDING:
                own = mass_properties(part, self._mesh.points[cells])
                tensor = own.tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]] / 2
                inertia = Inertia(
                    mass=own.mass / 2, centre=tuple(own.centre.tolist()), tensor=tuple(tensor.tolist())
                )
                part, lying = replace(part, inertia=inertia), np.zeros_like(lying)
            elif len(across := np.flatnonzero(kept & (low < -ROUNDING))):
                point = shown(self._mesh.points[cells[across[0]]].mean(axis=0))
                raise InputError(
                    f"its element at {point} m lies across {self._plane}. {_CURE}", place_of(part)
                )
            if kept.any():
                self._names[part.name].append(part.name)
                yield _only(part, kept)
            if lying.any():
                half = halved(_only(part, lying))
                if kept.any():
                    half = replace(half, id=(spare := spare + 1), name=f"{part.name}_at_{'xy'[self._axis]}0")
                self._names[part.name].append(half.name)
                yield half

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

    def _surface(self, on: Any, label: str, place: str) -> Any:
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

    def _refuse_lopsided(self, item: Any, on: Any, way: Any = None) -> None:
        points = self._points(on, place_of(item))
        if (odd := self._unmatched(points)).any():
            raise self._refuse(f"{on!r}, on which it acts,", points[odd][0], place_of(item))
        if way is not None and abs(way[self._axis]) > 1e-9 * np.abs(way).max():
            raise InputError(f"it acts across the plane of symmetry {self._plane}. {_CURE}", place_of(item))

    def _refuse_lopsided_vectors(self, key: str, vector_of: Any) -> None:
        """Items may be each other's mirror images."""
        items, total = (
            getattr(self._whole, key),
            defaultdict[Any, Floats](lambda: np.zeros((len(self._side), 3))),
        )
        for item in items:
            kind = getattr(item, "curve", None), getattr(item, "stage", None)
            total[kind][self._mesh.nodes(item.on, place_of(item))] += vector_of(item)
        for values in total.values():
            nodes = np.flatnonzero(values.any(axis=1))
            if len(odd := nodes[self._unmatched(self._mesh.points[nodes], values[nodes])]):
                item = next(own for own in items if odd[0] in self._mesh.nodes(own.on, place_of(own)))
                raise self._refuse("it", self._mesh.points[odd[0]], place_of(item))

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
                yield item.model_copy(update={"on": on} | (_halves(item, amounts) if half else {}))

    def _shared(self, item: Any, amount: str) -> Iterator[Any]:
        """A spring or a mass that a whole selection has among its nodes."""
        if own := self._item(item, "on", "to"):
            yield own.model_copy(
                update=_halves(item, [amount]) if self._straddles(item.on, place_of(item)) else {}
            )

    def _supports(self) -> list[Support]:
        """What holds one side alone across the plane, as a pin opposite a roller does, is let go."""
        mesh, whole, axis = self._mesh, self._whole, self._axis
        released = set()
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
                    f"contact_{item.id}_{key}",
                    place_of(item),
                )
                for key in keys
            }
            if all(sides.values()) and (own := self._item(item, *(() if keys else ("on", "against")))):
                yield own.model_copy(update=sides)

    def _refuse_lopsided_actions(self) -> None:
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
                        f"it turns across the plane of symmetry {self._plane}. {_CURE}", place_of(item)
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

    def model(self) -> Model:
        whole, mesh = self._whole, self._mesh
        self._refuse_lopsided_actions()
        embedded = self._items("embedded", "on", "within")
        for index, item in enumerate(embedded):
            if item.bond and item.bond.anchored:
                anchored = self._selection(item.bond.anchored, place_of(item)) or None
                embedded[index] = item.model_copy(
                    update={"bond": item.bond.model_copy(update={"anchored": anchored})}
                )
        bodies = [
            item.model_copy(update={"inertia": _half_inertia(item.inertia)})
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
                own.model_copy(update={"on": self._surface(own.on, f"pressure_{index}", place_of(own))})
                for index, own in enumerate(whole.pressures, 1)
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


def _halves(item: Any, keys: Any) -> dict[str, Any]:
    values = {key: getattr(item, key) for key in keys}
    return {
        key: tuple(v / 2 for v in own) if isinstance(own, tuple) else own / 2
        for key, own in values.items()
        if own
    }


def _half_inertia(inertia: Inertia) -> Inertia:
    return inertia.model_copy(update=_halves(inertia, ("mass", "tensor")))


def _only(part: Part, kept: Flags) -> Part:
    keys = ("element_ids", "connectivity", "thicknesses", "orientations")
    rows: dict[str, Any] = {
        key: np.asarray(own)[kept] for key in keys if (own := getattr(part, key)) is not None
    }
    return replace(part, **rows)


def halved(part: Part) -> Part:
    """What lies in the plane. A bar keeps its neck, and a shape its outline with half the stress."""
    section, material = part.section, part.material
    if isinstance(section, Shell):
        thicknesses = None if part.thicknesses is None else np.asarray(part.thicknesses) / 2
        return replace(
            part, section=section.model_copy(update=_halves(section, ["thickness"])), thicknesses=thicknesses
        )
    assert not isinstance(section, Solid)
    if is_reinforcing_bar(section):
        area = section.area if isinstance(section, Truss) else section._area()
        if isinstance(material, Rebar) and not material.diameter:
            material = material.model_copy(update={"diameter": 2 * (area / np.pi) ** 0.5})
        smaller = {"diameter": (2 * area / np.pi) ** 0.5} if isinstance(section, Beam) else {"area": area / 2}
        return replace(part, material=material, section=section.model_copy(update=smaller))
    if not isinstance(material, Elastic | Plastic) or getattr(
        getattr(material, "rate", None), "law", ""
    ).endswith("bar"):
        raise InputError(
            "a section in a plane of symmetry must be elastic or plastic, with no bar's rate factor.",
            place_of(part),
        )
    keys = [
        key
        for key in ("density", "youngs_modulus", "yield_stress", "hardening_modulus")
        if hasattr(material, key)
    ]
    halves = _halves(material, keys)
    if curve := getattr(material, "hardening", None):
        halves["hardening"] = tuple((strain, stress / 2) for strain, stress in curve)
    return replace(
        part,
        material=material.model_copy(update=halves),
        section=section.model_copy(update=_halves(section, ["prestress"])),
    )
