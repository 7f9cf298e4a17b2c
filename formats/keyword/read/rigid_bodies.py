"""Rigid bodies: which parts and nodes move with each, and its inertia."""

import dataclasses
import itertools
from collections import defaultdict

import numpy as np

from ....materials import Rigid
from ....numerics.arrays import Flags, Floats, Ints
from ....solver.model.joints import Inertia, RigidBody
from ...meshes.data import joined
from ..syntax.records import Record
from ..syntax.transforms import triad
from .draft import Draft, triple


class Bodies:
    """A body goes by the id of its lead part, or by that of its nodal rigid body."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._deck = draft, draft.deck
        self._cards = {record.pid: record for record in draft.deck.all("PART") if self._is_rigid(record)}
        self._nameless = itertools.count(max([*draft.deck.defined["part"], 10**16]) + 1)
        self._above: dict[int, int] = {}
        # Leads that took in a part by touching it, whose mass their cards cannot have counted.
        self._touching: set[int] = set()
        self._nodes: dict[int, list[tuple[Ints, Record]]] = defaultdict(list)
        # By body, the cards that join something to it.
        self._joins: dict[int, list[Record]] = defaultdict(list)

    def _is_rigid(self, part: Record) -> bool:
        if part.pid in self._draft.parts:
            return isinstance(self._draft.parts[part.pid].material, Rigid)
        return any(m.keyword.name == "MAT_RIGID" for m in self._deck.defined["material"].get(part.mid, ()))

    def add_all(self) -> None:
        draft, deck = self._draft, self._deck
        for record in deck.all("PART"):
            if "INERTIA" in record.options and record.pid in draft.parts.keys() - self._cards.keys():
                deck.warn(record, "pid", "the part is not rigid, so its inertia is not used.")
        deck.each(self._nodal, "CONSTRAINED_NODAL_RIGID_BODY")
        deck.each(self._fibre, "CONSTRAINED_SHELL_TO_SOLID")
        deck.each(self._extra, "CONSTRAINED_EXTRA_NODES")
        deck.each(self._merge, "CONSTRAINED_RIGID_BODIES", "DEFORMABLE_TO_RIGID")
        self._merge_touching()
        members: dict[int, list[int]] = defaultdict(list)
        for pid in self._cards:
            members[self._lead(pid)].append(pid)
        apart = draft.mesh.nodes_of(draft.parts.keys() - self._cards.keys()) | (draft.point_masses > 0)
        for body, pids in members.items():
            with deck.attempt(self._cards[body]):
                self._add(body, sorted(pids, key=lambda pid: pid != body), apart)

    def _lead(self, pid: int) -> int:
        while pid in self._above:
            pid = self._above[pid]
        return pid

    def _named(self, record: Record, field: str) -> int:
        pid: int = getattr(record, field)
        if pid in self._cards:
            return pid
        if pid in self._draft.failed:
            raise record.consequence(field)
        self._deck.find("part", record, field)
        if pid in self._draft.parts:
            raise record.error(field, "this part is not rigid.")
        raise record.unsupported(field, "this part is not a rigid one that can be built.")

    def _nodal(self, record: Record) -> None:
        draft, pid = self._draft, record.pid
        rows = draft.set_rows(record, "nsid", record.nsid or pid)
        if record.pnode:
            rows = np.append(rows, draft.mesh.rows(abs(record.pnode), record, "pnode"))
            if record.pnode > 0:
                self._deck.substitute(record, "A PNODE stays where it is, and is not moved to the centre.")
        if len(np.unique(rows)) < 2 and "INERTIA" not in record.options:
            return self._deck.warn(record, "nsid", "it has fewer than two nodes, and so joins nothing.")
        if pid <= 0 or pid in self._cards or pid in self._deck.defined["part"]:
            self._deck.warn(record, "pid", "this id is not its own, so no other card can name the body.")
            pid = next(self._nameless)
        self._cards[pid] = record
        return self._nodes[pid].append((rows, record))

    def _fibre(self, record: Record) -> None:
        draft, pid = self._draft, next(self._nameless)
        rows = np.append(draft.mesh.rows(record.nid, record, "nid"), draft.set_rows(record, "nsid"))
        self._deck.substitute(
            record, "A shell's node and its solid's nodes are a rigid body, which cannot thin."
        )
        self._cards[pid] = record
        self._nodes[pid].append((rows, record))

    def _extra(self, record: Record) -> None:
        pid = self._named(record, "pid")
        self._nodes[pid].append((self._draft.nodes_named(record), record))
        self._joins[pid].append(record)

    def _merge(self, record: Record) -> None:
        if record.keyword.name == "CONSTRAINED_RIGID_BODIES":
            lead, others = self._named(record, "pidl"), [self._named(record, "pidc")]
        elif record.lrb:
            lead = self._named(record, "lrb")
            others = self._draft.parts_named(record, "pid", record.ptype.upper() == "PSET")
        else:
            return
        for other in others:
            if other in self._cards and self._lead(other) != self._lead(lead):
                self._above[self._lead(other)] = self._lead(lead)
                self._joins[lead].append(record)

    def _merge_touching(self) -> None:
        """Rigid parts with a node in common are one body. Its lead is one with supports, if any has."""
        draft, owner = self._draft, np.zeros(len(self._draft.live), np.int64)

        def rank(pid: int) -> tuple[bool, bool]:
            card = self._cards[pid]
            held = card if "cmo" in card.keyword.fields else self._deck.find("material", card, "mid")
            return not held.values.get("cmo"), "INERTIA" not in card.options

        for pid in (pid for pid in self._cards if pid in draft.parts):
            rows = draft.mesh.find(np.unique(draft.parts[pid].connectivity))
            for other in np.unique(owner[rows]).tolist():
                if other and self._lead(other) != self._lead(pid):
                    lead, follower = sorted((self._lead(other), self._lead(pid)), key=rank)
                    self._above[follower] = lead
                    self._touching.add(lead)
                    text = f"it shares nodes with rigid part {other}, so the two are taken as one body."
                    self._deck.warn(self._cards[pid], "pid", text)
            owner[rows] = pid

    def _add(self, body: int, pids: list[int], has_other_mass: Flags) -> None:
        draft, card, names = self._draft, self._cards[body], self._draft.names_of(pids)
        pieces = [
            (draft.mesh.find(np.unique(draft.parts[pid].connectivity)), self._cards[pid])
            for pid in pids
            if pid in draft.parts
        ] + [piece for pid in pids for piece in self._nodes[pid]]
        for rows, record in pieces:
            if len(taken := rows[~np.isin(draft.body[rows], (0, body))]):
                other = self._cards[draft.body[taken[0]]]
                raise record.error(
                    "",
                    f"node {draft.mesh.node_ids[taken[0]]} is in the rigid body at {other.place()} too. "
                    "Merge the two by *CONSTRAINED_RIGID_BODIES, or give each its own nodes.",
                )
            draft.body[rows], draft.live[rows] = body, True
        if not len(rows := np.unique(joined([rows for rows, _ in pieces]))):
            return
        for pid in pids:
            if pid in draft.parts and "INERTIA" in self._cards[pid].options:
                inertia = inertia_of(draft, self._cards[pid])
                draft.parts[pid] = dataclasses.replace(draft.parts[pid], inertia=inertia)
            elif pid != body and "INERTIA" in self._cards[pid].options:
                self._deck.lack(
                    self._cards[pid], "pid", "merging an inertia without elements is not supported."
                )
        draft.leads |= dict.fromkeys(pids, body)
        draft.body_cards[body] = card
        draft.bodies[body] = names[0] if names else draft.selection(rows, card)
        is_whole = self._inertia_is_whole(card, [record for pid in pids for record in self._joins[pid]])
        if is_whole and draft.point_masses[rows].any():
            self._deck.warn(card, "tm", "this is the body's whole mass, so masses on its nodes add nothing.")
        if len(pieces) > 1 or not names or (is_whole and has_other_mass[rows].any()):
            draft.items["rigid_bodies"].append(
                RigidBody(
                    on=draft.selection(rows, card) if names else draft.bodies[body],
                    inertia=inertia_of(draft, card) if is_whole else None,
                    origin=card.place(),
                )
            )

    def _inertia_is_whole(self, card: Record, joins: list[Record]) -> bool:
        """Whether the card's inertia counts all that joins the body. IFLAG = 1 says that it does not."""
        if "INERTIA" not in card.options or (card.pid in self._touching and card.pid in self._draft.parts):
            return False
        adding = [record for record in joins if record.values.get("iflag")]
        if adding and (len(adding) < len(joins) or card.pid not in self._draft.parts):
            self._deck.lack(
                adding[0], "iflag", "it is supported only if the lead has elements, and all its joins set it."
            )
            return True
        return not adding


def centre_shares(draft: Draft, body: int, record: Record) -> tuple[Ints, Floats]:
    """The nodes of a body that has no part, and how they share a force that acts at its centre."""
    rows, card = np.flatnonzero(draft.body == body), draft.body_cards[body]
    if "INERTIA" not in card.options:
        masses = draft.nodal_masses()[rows]
        return rows, masses / (masses.sum() or 1.0)
    arms = (draft.mesh.points[rows] - np.array(inertia_of(draft, card).centre)) / draft.size
    terms, wanted = np.vstack([np.ones(len(rows)), arms.T]), np.eye(4)[0]
    shares = np.linalg.lstsq(terms, wanted, rcond=1e-9)[0]
    if not np.allclose(terms @ shares, wanted, atol=1e-9):
        raise record.unsupported("on", "a force needs a node at this body's centre, or nodes around it.")
    return rows, shares


def inertia_of(draft: Draft, record: Record) -> Inertia:
    """The card's products of inertia are the tensor's own terms, with their signs."""
    tensor = record.array("ixx ixy ixz ixy iyy iyz ixz iyz izz").reshape(3, 3)
    if not record.ircs:
        axes = record.inclusion.vectors(np.eye(3))
    elif record.cid2:
        axes = draft.definitions.axes(record, "cid2")
    else:
        axes = triad(record.vector("xl yl zl"), record.vector("xlip ylip zlip"), record)
    tensor = axes.T @ tensor @ axes
    least, _, most = np.linalg.eigvalsh(tensor)
    if least < -1e-6 * most:
        raise record.error("ixx", "no principal moment of inertia may be negative.")
    if least <= 1e-10 * most:
        stand_in = "its largest moment" if most else "that of its nodes"
        draft.deck.warn(record, "ixx", f"about an axis that has no inertia, the body takes {stand_in}.")
    return Inertia(
        mass=record.positive("tm"),
        centre=triple(draft.mesh.point(record, "nodeid") if record.nodeid else record.point("xc yc zc")),
        tensor=(tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]] + 0.0).tolist() if most else None,
        origin=record.place("tm"),
    )
