"""SPCFORC, BNDOUT and RBDOUT, as gauges."""

from typing import Any

import numpy as np

from ....numerics.arrays import Flags
from ....solver.model.gauges import Displacement, Reaction, Rotation, Torque
from ..cards.controls import HISTORY_FILES
from ..cards.meanings import FREEDOMS
from ..syntax.records import Record
from .draft import Draft

# Each gauge costs time at every step. The totals are always there.
_MOST_APART = 20


def make_gauges(draft: Draft) -> dict[str, Any]:
    files = {card.cursor.block.name: card for card in draft.deck.all(f"DATABASE_{HISTORY_FILES[0]}")}
    gauges: dict[str, Any] = {}
    if card := files.get("DATABASE_SPCFORC"):
        groups = {"spcforc": (held := _acted_on(draft, draft.items["supports"]))}
        for own in [own for own in draft.deck.all("BOUNDARY_SPC") if "SET" in own.options][:_MOST_APART]:
            name, rows = f"spcforc_{own.as_kind('on', 'set')}", draft.nodes_named(own)
            rows, axes = (
                rows[draft.body[rows] == 0],
                own.array("dofx dofy dofz dofrx dofry dofrz") + bool(own.cid) > 0,
            )
            groups.setdefault(name, np.zeros_like(held))[rows] |= held[rows] & axes
        gauges |= _reactions(draft, card, groups)
    if card := files.get("DATABASE_BNDOUT"):
        motions = draft.items["motions"]
        groups = {f"bndout_{n}": _acted_on(draft, [own]) for n, own in enumerate(motions[:_MOST_APART], 1)}
        gauges |= _reactions(draft, card, {"bndout": _acted_on(draft, motions)} | groups)
    if card := files.get("DATABASE_RBDOUT"):
        for pid in (pid for pid in draft.bodies if pid in draft.parts):
            for letter, kind in (("u", Displacement), ("r", Rotation)):
                for axis in "xyz":
                    gauge = kind(on=draft.parts[pid].name, direction=axis, origin=card.place())
                    gauges[f"rbdout_{pid}_{letter}{axis}"] = gauge
    return gauges


def _acted_on(draft: Draft, items: list[Any]) -> Flags:
    """By node and freedom: where these supports or motions may put a force or a moment."""
    found, pids = np.zeros((len(draft.live), 6), np.bool_), {p.name: pid for pid, p in draft.parts.items()}
    for item in (item for item in items if item.acts_in("impact")):
        if item.on in pids:
            rows = np.flatnonzero(draft.body == draft.leads[pids[item.on]])
        else:
            rows = draft.mesh.find(draft.node_sets.get(item.on, item.on))
        names = getattr(item, "fixed", None) or [item.freedom]
        axes = np.abs(np.kron(np.eye(2), item._axes())[np.isin(FREEDOMS, names)]).sum(axis=0) > 1e-12
        found[rows] |= np.arange(6) < 3 if getattr(item, "centre", None) else axes
    found[~draft.turning & (draft.body == 0), 3:] = False
    return found


def _reactions(draft: Draft, card: Record, groups: dict[str, Flags]) -> dict[str, Any]:
    return {
        f"{name}_{freedom.replace('r', 'm')}": (Torque if "r" in freedom else Reaction)(
            on=draft.node_set(np.flatnonzero(own), card), direction=freedom[-1], origin=card.place()
        )
        for name, nodes in groups.items()
        for freedom, own in zip(FREEDOMS, nodes.T, strict=True)
        if own.any()
    }
