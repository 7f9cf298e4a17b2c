"""A Model's nodes, parts and sets by index, checked as they are looked up."""

from collections import Counter
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...contact.segments import face_labels
from ...materials import Material, Null, Rigid
from ...numerics.arrays import Floats, Ints, slices
from ...numerics.curves import Curve
from ...numerics.errors import InputError, suggest
from ...numerics.parameters import Parameters
from ..model.model import Model, Part
from ..model.sections import Beam, Shell, Solid
from ..model.selections import Names, Selection
from ..results import Grid, GridPart
from .shell_shapes import as_quads
from .solid_shapes import AS_BRICK, as_bricks, count_corners, misshapen, outer_sides, sides_of
from .ten_node import quartered

_CONSTANT = Curve(points=((0.0, 1.0),))


def place_of(item: Parameters | Part) -> str:
    """Where an item came from, for messages."""
    if isinstance(item, Part):
        return f"{item.origin}: part {item.name!r}" if item.origin else f"part {item.name!r}"
    return item.origin or type(item).__name__


def is_rigid(part: Part) -> bool:
    return isinstance(part.material, Rigid)


def has_spins(part: Part) -> bool:
    """Whether its nodes have rotations of their own."""
    return isinstance(part.section, Beam | Shell) and not is_rigid(part)


def _whole_numbers(values: ArrayLike, what: str, place: str) -> Ints:
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iu":
        raise InputError(f"{what} must be whole numbers, not {array.dtype}.", place)
    return array.astype(np.int64, copy=False)


def _first_repeat(ids: Ints) -> int | None:
    ordered = np.sort(ids)
    repeats = ordered[1:][ordered[1:] == ordered[:-1]]
    return int(repeats[0]) if len(repeats) else None


class Mesh:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._read_nodes()
        if not model.parts:
            raise InputError("the model has no parts. Add one.", model.nodes.origin)
        self.element_ids = [_whole_numbers(p.element_ids, "element ids", place_of(p)) for p in model.parts]
        self.cells = [
            self._cells_of(part, ids) for part, ids in zip(model.parts, self.element_ids, strict=True)
        ]
        self._check_names()
        self.part_index = {part.name: index for index, part in enumerate(model.parts)}

    def _read_nodes(self) -> None:
        nodes = self.model.nodes
        place = nodes.origin or "Nodes"
        self.node_ids = _whole_numbers(nodes.ids, "node ids", place)
        self.points: Floats = np.asarray(nodes.coordinates, dtype=np.float64)
        if self.node_ids.ndim != 1 or not len(self.node_ids) or self.points.shape != (len(self.node_ids), 3):
            raise InputError(
                f"there are {self.node_ids.size} node ids and coordinates of shape {self.points.shape}. "
                "Give x, y and z for each of one or more nodes.",
                place,
            )
        if (repeat := _first_repeat(self.node_ids)) is not None:
            raise InputError(f"node {repeat} is defined twice. Give each node its own id.", place)
        if len(bad := np.flatnonzero(~np.isfinite(self.points).all(axis=1))):
            raise InputError(
                f"node {self.node_ids[bad[0]]} is at {self.points[bad[0]].tolist()}. Give finite "
                "coordinates.",
                place,
            )
        self._by_id = None if (np.diff(self.node_ids) > 0).all() else np.argsort(self.node_ids)

    def _find(self, ids: Ints) -> Ints:
        """Indices of nodes, and −1 for ids that are not defined."""
        found, wanted = np.empty(ids.size, np.int64), ids.reshape(-1)
        for some in slices(len(found)):
            slot = np.searchsorted(self.node_ids, wanted[some], sorter=self._by_id)
            slot = slot.clip(max=len(self.node_ids) - 1)
            index = slot if self._by_id is None else self._by_id[slot]
            found[some] = np.where(self.node_ids[index] == wanted[some], index, -1)
        return found.reshape(ids.shape)

    def indices(self, ids: ArrayLike, owner: str, place: str) -> Ints:
        wanted = _whole_numbers(ids, f"the node ids of {owner}", place)
        found = self._find(wanted)
        if (found < 0).any():
            raise InputError(
                f"{owner} has node {wanted[found < 0][0]}, which is not defined. Add the node or correct the "
                "id.",
                place,
            )
        return found

    def _cells_of(self, part: Part, ids: Ints) -> Ints:
        place, corners = place_of(part), {Solid: 8, Shell: 4}.get(type(part.section), 2)
        connectivity = _whole_numbers(part.connectivity, "node ids", place)
        widths = {8: (*AS_BRICK, 10), 4: (3, 4), 2: (2,)}[corners]
        if ids.ndim != 1 or not len(ids) or connectivity.shape not in [(len(ids), n) for n in widths]:
            raise InputError(
                f"it has {ids.size} element ids and connectivity of shape {connectivity.shape}. A "
                f"{type(part.section).__name__} section needs one or more elements of "
                f"{' or '.join(map(str, widths))} nodes each.",
                place,
            )
        if not isinstance(part.material, Material):
            raise InputError(f"its material is {part.material!r}. Give one from impactfe.materials.", place)
        if corners > 2 and not part.material.has_solids:
            raise InputError(f"the {part.material.law} law is for trusses and beams. Use plastic.", place)
        if not {8: True, 4: part.material.has_layers, 2: part.material.has_fibres}[corners]:
            raise InputError(
                f"the {part.material.law} law is for solids only. Use elastic or plastic for shells, trusses "
                "and beams.",
                place,
            )
        if corners == 8 and isinstance(part.material, Null):
            raise InputError("the null law is for shells, trusses and beams. A solid needs stiffness.", place)
        if part.inertia and not is_rigid(part):
            raise InputError(
                "it has an inertia but is not rigid. Remove the inertia, or make it rigid.", place
            )
        if part.thicknesses is not None:
            given = np.asarray(part.thicknesses, dtype=np.float64)
            if corners != 4 or given.shape != ids.shape or not (np.isfinite(given) & (given > 0)).all():
                raise InputError("'thicknesses' is for shells, with a positive number for each.", place)
        cells = self._find(connectivity)
        if len(missing := np.argwhere(cells < 0)):
            element, corner = missing[0]
            raise InputError(
                f"element {ids[element]} has node {connectivity[element, corner]}, which is not defined. "
                "Add the node or correct the id.",
                place,
            )
        if corners == 8 and len(bad := misshapen(cells := as_bricks(cells))):
            raise InputError(
                f"element {ids[bad[0]]} has the nodes {connectivity[bad[0]].tolist()}, which make no solid. "
                "Write a tetrahedron as 1, 2, 3, 3, 4, 4, 4, 4, or with ten different nodes.",
                place,
            )
        if corners == 4:
            cells = as_quads(cells)
            if len(bad := np.flatnonzero(count_corners(cells) != 4 - (cells[:, 2] == cells[:, 3]))):
                raise InputError(
                    f"element {ids[bad[0]]} has the nodes {connectivity[bad[0]].tolist()}, which make no "
                    "shell. Write a triangle as 1, 2, 3, 3.",
                    place,
                )
        return cells

    def _check_names(self) -> None:
        model = self.model
        names, ids = Counter([*model.node_sets, *model.face_sets]), set()
        for part in model.parts:
            names[part.name] += 1
            if part.id in ids:
                raise InputError(f"part id {part.id} is used twice. Give each part its own.", place_of(part))
            ids.add(part.id)
        for name, count in names.items():
            if count > 1:
                raise InputError(f"{name!r} names more than one part or set. Rename one.", model.nodes.origin)
        if (repeat := _first_repeat(np.concatenate(self.element_ids))) is not None:
            owner = [part for part, own in zip(model.parts, self.element_ids, strict=True) if repeat in own][
                -1
            ]
            raise InputError(
                f"element {repeat} is defined twice. Give each element its own id.", place_of(owner)
            )

    def grid(self) -> Grid:
        parts = zip(self.model.parts, self.element_ids, self.cells, strict=True)
        return Grid(
            self.node_ids, self.points, [GridPart(p.id, p.name, is_rigid(p), e, c) for p, e, c in parts]
        )

    def curve(self, name: str | None, place: str) -> Curve:
        if name is None:
            return _CONSTANT
        if name not in self.model.curves:
            raise InputError(f"there is no curve {name!r}. {suggest(name, self.model.curves)}", place)
        return self.model.curves[name]

    def names(self, selection: Selection, place: str) -> list[str]:
        """The names in a selection, all known."""
        known = [*self.part_index, *self.model.node_sets, *self.model.face_sets]
        names = [selection] if isinstance(selection, str) else [s for s in selection if isinstance(s, str)]
        for name in names:
            if name not in known:
                raise InputError(f"there is no part or set {name!r}. {suggest(name, known)}", place)
        return names

    def nodes(self, selection: Selection, place: str) -> Ints:
        """Indices of the selected nodes, in increasing order and each once."""
        found = [self.indices([item for item in selection if isinstance(item, int)], "the list", place)]
        for name in self.names(selection, place):
            if name in self.part_index:
                found.append(self.cells[self.part_index[name]].ravel())
            else:
                members = (self.model.node_sets | self.model.face_sets)[name]
                members = self.indices(members, f"set {name!r}", place)
                if name in self.model.face_sets and members.shape[1:] == (4,):
                    members = self._quartered(members)
                found.append(members.ravel())
        chosen = np.zeros(len(self.points), dtype=np.bool_)
        for own in found:
            chosen[own] = True
        return np.flatnonzero(chosen)

    def faces(self, selection: Names, place: str) -> Ints:
        """The selected faces as rows of node indices, anticlockwise as seen from outside, and each once.

        A shell's outside is where its normal points, or that of the face that a set gives for it.
        """
        solids, found = [], []
        for name in dict.fromkeys(self.names(selection, place)):
            if name in self.model.face_sets:
                found.append(self._face_set(name, place))
            elif name in self.part_index and self.cells[self.part_index[name]].shape[1] >= 8:
                solids.append(self.cells[self.part_index[name]])
            elif name in self.part_index and self.cells[self.part_index[name]].shape[1] == 4:
                found.append(self.cells[self.part_index[name]])
            else:
                raise InputError(
                    f"{name!r} has no faces. Name a face set, or a part of solids or shells.", place
                )
        if solids:
            found.append(outer_sides(solids))
        if not sum(map(len, found)):
            raise InputError(f"{selection!r} selects no faces. Name a face set or a part of solids.", place)
        faces = np.concatenate(found)
        return np.asarray(faces[np.sort(np.unique(face_labels(faces), return_index=True)[1])])

    def _quartered(self, faces: Ints) -> Ints:
        """Three corners stand for the whole of a six-node face."""
        for cells in self.cells:
            if cells.shape[1] == 10:
                faces = quartered(faces, cells)
        return faces

    @cached_property
    def _shells(self) -> Ints:
        return np.concatenate([np.empty((0, 4), dtype=np.int64), *(c for c in self.cells if c.shape[1] == 4)])

    def _face_set(self, name: str, place: str) -> Ints:
        given = self.indices(self.model.face_sets[name], f"set {name!r}", place)
        if given.ndim != 2 or given.shape[1] != 4 or not len(given):
            raise InputError(f"face set {name!r} has shape {given.shape}. Give rows of four node ids.", place)
        shells, asked = np.split(face_labels(np.concatenate([self._shells, given])), [len(self._shells)])
        on_shells, given = as_quads(given[np.isin(asked, shells)]), given[~np.isin(asked, shells)]
        if not len(given):
            return on_shells
        given = self._quartered(given)
        touching = [c[np.isin(c, given).sum(axis=1) >= 3] for c in self.cells if c.shape[1] >= 8]
        sides = np.concatenate([given[:0], *map(sides_of, touching)])
        own, wanted = np.split(face_labels(np.concatenate([sides, given])), [len(sides)])
        owners = np.bincount(own, minlength=wanted.max() + 1)[wanted]
        if (owners != 1).any():
            bad = np.argmax(owners != 1)
            fault = "lies between two bricks" if owners[bad] else "is not a face of any brick or shell"
            raise InputError(
                f"face {self.node_ids[given[bad]].tolist()} of set {name!r} {fault}. Use outer faces only.",
                place,
            )
        return np.concatenate([sides[np.isin(own, wanted)], on_shells])
