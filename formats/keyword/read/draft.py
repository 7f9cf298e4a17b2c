"""The Model while it is being built, with all that its builders share."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from ....numerics.arrays import Flags, Floats, Ints
from ....solver.model.controls import Controls
from ....solver.model.model import Model, Nodes, Part
from ....solver.model.sections import Beam, Shell
from ..cards.meanings import Labels
from ..syntax.deck import Deck
from ..syntax.records import Record
from ..syntax.transforms import affine
from ..units import Units
from .curves import Curves
from .definitions import Definitions
from .mesh import Mesh
from .sets import Sets

# More nodes than this go into a named set, which is an array.
_MOST_LISTED = 16
# A time of death that makes the time of birth a curve's id.
_BY_CURVE = -9999


class Draft:
    """Nodes are rows of the mesh until `selection` names them for the Model.

    `body` has, for each node, the id of the rigid body that it moves with, or 0. `bodies` has the selection
    that stands for each body, `body_cards` the card that leads it, and `leads` the body of each rigid part.
    """

    def __init__(self, deck: Deck, units: Units | None, end_time: float) -> None:
        self.deck, self.units, self.end_time = deck, units, end_time
        self.mesh = Mesh(deck)
        self.definitions = Definitions(deck, self.mesh)
        self.sets = Sets(deck, self.mesh, self.definitions)
        deck.each(self._move_nodes, "NODE_TRANSFORM")
        deck.each(self._move_parts, "PART_MOVE")
        self.curves = Curves(deck, end_time)
        self.labels: Labels = {}
        self.link_ids: dict[str, set[int]] = defaultdict(set)
        # The parts that could not be built.
        self.failed: set[int] = set()
        # The further parts that a composite's plies make, each with the composite's own id.
        self.plies: dict[int, int] = {}
        self.relaxes = relaxes(deck)
        self.parts: dict[int, Part] = {}
        self.items: dict[str, list[Any]] = defaultdict(list)
        self.settings: dict[str, Any] = {}
        self.node_sets: dict[str, Ints] = {}
        self.face_sets: dict[str, Ints] = {}
        self._last_id: int = max(deck.defined["part"], default=0)
        self.names: set[str] = set()
        self.element_ids = {kind: elements.ids for kind, elements in self.mesh.elements.items()}
        self.body = np.zeros(len(self.mesh.node_ids), np.int64)
        self.bodies: dict[int, Any] = {}
        self.body_cards: dict[int, Record] = {}
        self.point_masses = np.zeros(len(self.mesh.node_ids))
        self.leads: dict[int, int] = {}
        # Null materials that lie on no other part, with their nodes.
        self.must_be_held: list[tuple[Record, Flags]] = []
        self.velocity = np.zeros((len(self.mesh.node_ids), 6))
        # The translations that are supported or driven.
        self.held = np.zeros((len(self.mesh.node_ids), 3), np.bool_)
        # The nodes that have mass or move with a body. Nothing can act on the others.
        self.live = np.zeros(len(self.mesh.node_ids), np.bool_)

    def _move_nodes(self, record: Record) -> None:
        matrix, shift = affine(self.deck.find("transformation", record, "trsid"))
        rows, file = self.set_rows(record, "nsid"), record.inclusion
        own = (self.mesh.points[rows] - file.shift) @ np.linalg.inv(file.matrix).T
        self.mesh.points[rows] = file.points(own @ matrix.T + shift)

    def _move_parts(self, record: Record) -> None:
        if record.ifset:
            pids = self.sets.members("part", record, "on", record.as_kind("on", "set")).tolist()
        else:
            pids = [self.deck.find("part", record, "on", record.as_kind("on", "part")).pid]
        shift = self.definitions.turned(record.array("xmov ymov zmov"), record, "cid")
        self.mesh.points[self.mesh.nodes_of(pids)] += shift

    def claim(self, name: str) -> str:
        """A name that no other part or set has."""
        unique = name if name not in self.names else f"{name} ({len(self.names)})"
        if unique in self.names:
            return self.claim(unique)
        self.names.add(unique)
        return unique

    def spare_part_id(self) -> int:
        """For springs and dampers that have no part of their own."""
        self._last_id += 1
        return self._last_id

    def selection(self, rows: Ints, record: Record) -> Any:
        if len(rows) <= _MOST_LISTED:
            return tuple(self.mesh.node_ids[rows].tolist())
        return self.node_set(rows, record)

    def merge(self, key: str, record: Record) -> None:
        """Items that differ only in their listed nodes become one, since each costs time at every step."""
        items, groups = [], dict[Any, tuple[Any, set[int]]]()
        for item in self.items[key]:
            nodes = groups.setdefault(repr(item.model_copy(update={"on": ()})), (item, set()))[1]
            if isinstance(item.on, str) or not nodes.isdisjoint(item.on):
                items.append(item)
            else:
                nodes.update(item.on)
        self.items[key] = items + [
            first.model_copy(update={"on": self.selection(self.mesh.find(sorted(nodes)), record)})
            for first, nodes in groups.values()
            if nodes
        ]

    def node_set(self, rows: Ints, record: Record) -> str:
        name = self.claim(f"nodes of {record.label}")
        self.node_sets[name] = self.mesh.node_ids[rows]
        return name

    def face_set(self, faces: Ints, record: Record) -> str:
        name = self.claim(f"faces of {record.label}")
        self.face_sets[name] = faces
        return name

    def set_rows(self, record: Record, field: str, key: int | None = None) -> Ints:
        return self.mesh.find(self.sets.members("node", record, field, key))

    def nodes_named(self, record: Record, field: str = "on") -> Ints:
        """A node, or with the SET option a set of them."""
        if "SET" in record.options:
            return self.set_rows(record, field, record.as_kind(field, "set"))
        return self.mesh.rows(record.as_kind(field, "node"), record, field)

    def parts_named(self, record: Record, field: str, is_set: bool) -> list[int]:
        if is_set:
            return list(self.sets.members("part", record, field, record.as_kind(field, "set")).tolist())
        pid = record.as_kind(field, "part")
        return [pid if pid in self.leads else self.deck.find("part", record, field, pid).pid]

    def names_of(self, pids: Any) -> tuple[str, ...]:
        """Of those that have elements."""
        pids = list(pids)
        pids += [ply for ply, pid in self.plies.items() if pid in pids and ply not in pids]
        return tuple(self.parts[pid].name for pid in pids if pid in self.parts)

    def body_named(self, record: Record, field: str) -> int:
        pid = record.as_kind(field, "part")
        if pid in self.leads:
            return self.leads[pid]
        if pid in self.failed:
            raise record.consequence(field)
        self.deck.find("part", record, field, pid)
        if pid in self.parts:
            raise record.error(field, "this part is not rigid.")
        raise record.unsupported(field, "a rigid part without elements or nodes is not supported.")

    def picked(self, record: Record) -> Flags:
        """By a card's NSID, NSIDEX and BOXID."""
        chosen = np.full(len(self.live), not record.nsid)
        if record.nsid:
            chosen[self.set_rows(record, "nsid")] = True
        if record.nsidex:
            chosen[self.set_rows(record, "nsidex")] = False
        if record.boxid:
            chosen &= self.definitions.inside(self.mesh.points, record, "boxid")
        return chosen

    def never_acts(self, record: Record, birth: str, death: str) -> bool:
        """Warns if so. Negative times have other meanings."""
        start, end = getattr(record, birth), getattr(record, death)
        if is_idle := start >= self.end_time or 0 < end <= start:
            why = "it begins after the run" if start >= self.end_time else "it ends before it begins"
            self.deck.warn(record, birth, f"{why}, and so never acts.")
        return bool(is_idle)

    def lifetime(self, record: Record) -> dict[str, float]:
        """By BIRTH and DEATH, so far as they fall within the run."""
        if record.birth < 0 or record.death < 0:
            raise record.unsupported("birth" if record.birth < 0 else "death", "it may not be negative.")
        values = {"birth": record.birth} if record.birth else {}
        return values | ({"death": record.death} if record.death < self.end_time else {})

    def need_whole_run(self, record: Record, birth: str, death: str) -> None:
        # A negative time of birth is counted in the relaxation, or from its end if that of death is too.
        if getattr(record, birth):
            self.deck.lack(record, birth, "a start after time zero is not supported.")
        if getattr(record, death) == _BY_CURVE or abs(getattr(record, death)) < self.end_time:
            self.deck.lack(record, death, "an end before that of the run is not supported.")

    @cached_property
    def turning(self) -> Flags:
        """The nodes that have rotations of their own."""
        return self.mesh.nodes_of(
            pid for pid, part in self.parts.items() if isinstance(part.section, Shell | Beam)
        )

    @cached_property
    def masses(self) -> dict[int, tuple[Ints, Floats]]:
        """By part: the node at each corner of each element, and the mass that it gets."""
        from ....solver.assembly.masses import lump
        from ....solver.mesh.indexed import Mesh as SolverMesh

        nodes = Nodes(ids=self.mesh.node_ids, coordinates=self.mesh.points)
        if not self.parts:
            return {}
        mesh = SolverMesh(Model(nodes=nodes, parts=list(self.parts.values()), controls=Controls(end_time=1)))
        return {
            pid: (mesh.cells[i].ravel(), lump(mesh, i, []).mass.ravel()) for i, pid in enumerate(self.parts)
        }

    def nodal_masses(self) -> Floats:
        meshed = sum(np.bincount(rows, mass, len(self.live)) for rows, mass in self.masses.values())
        return np.asarray(meshed + self.point_masses)

    def in_time(self, record: Record, field: str, kind: str, start: float = 0.0) -> tuple[float, str | None]:
        """The curve that a field names: as a constant, or as 1 and a curve of the Model."""
        curve = self.curves.record(record, field)
        return self.curves.factor(curve, *self.curves.in_time(curve, kind, self.end_time, start))

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.mesh.points, axis=0))) or 1.0


def triple(vector: Floats) -> tuple[float, float, float]:
    x, y, z = (vector + 0.0).tolist()
    return x, y, z


_OFF, _TO_A_SHAPE = -999, 2


def relaxes(deck: Deck) -> bool:
    """A curve that asks for it is enough."""
    control = deck.control("CONTROL_DYNAMIC_RELAXATION")
    flag = control.choice("idrflg", (_OFF, -3, -1, 0, 1, _TO_A_SHAPE, 3, 5, 6))
    if flag in (_TO_A_SHAPE, 6):
        deck.lack(control, "idrflg", "a start from a given shape, or of some parts only, is not supported.")
        return False
    curves = deck.all("DEFINE_CURVE", "DEFINE_CURVE_SMOOTH", "DEFINE_CURVE_FUNCTION")
    asking = [control] if flag else [curve for curve in curves if curve.sidr]
    if flag == _OFF or not asking:
        return False
    deck.substitute(
        asking[0],
        "Dynamic relaxation is impactfe's preload: each load has the last value of its curve, and it ends "
        "when the forces balance.",
    )
    return True
