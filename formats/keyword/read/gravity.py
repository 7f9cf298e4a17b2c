"""Body loads. They are the Model's gravity if all that feel them feel the same, and keep in step."""

from collections import defaultdict
from typing import Any

import numpy as np

from ....numerics.arrays import Floats
from ....solver.model.conditions import BodyLoad, Gravity
from ..syntax.records import Record
from ..syntax.transforms import unit
from .boundary import note_global_axes
from .draft import Draft, triple
from .relaxation import settled_value

_BODY_LOADS = ("LOAD_BODY_X", "LOAD_BODY_Y", "LOAD_BODY_Z", "LOAD_BODY_VECTOR")
_SPINS = ("LOAD_BODY_RX", "LOAD_BODY_RY", "LOAD_BODY_RZ")
# Stands among the parts for the nodes that are on none.
_REST = 0


def add_gravity(draft: Draft) -> None:
    deck = draft.deck
    every = [_REST, *draft.parts, *draft.mesh.elements["discrete"].by_part]
    # A row for each of those: in the relaxation, and after it by curve.
    before = np.zeros((len(every), 3))
    after: dict[str | None, Floats] = defaultdict(lambda: np.zeros((len(every), 3)))
    cards = [card for card in deck.all(*_BODY_LOADS, "LOAD_GRAVITY_PART") if not _is_replaced(draft, card)]
    deck.each(lambda record: _add_general(draft, record), "LOAD_BODY_GENERALIZED", *_SPINS)
    apart = []
    for record in cards:
        with deck.attempt(record):
            pids, direction = _where(draft, record)
            field = np.outer(np.isin(every, every if pids is None else pids), direction)
            settled, factor, curve = _when(draft, record)
            before += settled * field
            apart.append((record, pids, direction, settled, factor, curve))
            if factor and field.any():
                after[curve] += factor * field
    curve, field = next(iter(after.items()), (None, before))
    if not field.any() and len(after) < 2:
        return
    jumps = False
    values: dict[str, Any] = {"curve": curve}
    if not after:
        values["stage"] = "preload"
    elif draft.relaxes and not before.any():
        values["stage"] = "impact"
    elif draft.relaxes:
        at_start = field * (draft.curves.made[curve](0.0) if curve else 1.0)
        jumps = not np.allclose(before, at_start, rtol=1e-6, atol=0)
    feels = field.any(axis=1)
    if jumps or len(after) > 1 or (field[feels] != field[feels][0]).any():
        for record, pids, direction, *when in apart:
            on = None if pids is None else _selection(draft, pids, record)
            _add_loads(draft, record, on, tuple(when), {"acceleration": direction})
        return
    if not feels.all():
        values["on"] = _selection(draft, np.array(every)[feels].tolist(), cards[0])
    draft.settings["gravity"] = Gravity(
        acceleration=triple(field[feels][0]), **values, origin=cards[0].place()
    )


def _add_loads(
    draft: Draft, record: Record, on: Any, when: tuple[Any, ...], vectors: dict[str, Floats], **own: Any
) -> None:
    """One for the relaxation and one for after it."""
    settled, factor, curve = when
    after = {"curve": curve, "stage": "impact" if draft.relaxes else "both"}
    for scale, stage in ((settled, {"stage": "preload"}), (factor, after)):
        if scale and on != () and any(vector.any() for vector in vectors.values()):
            values: dict[str, Any] = {key: triple(scale * vector) for key, vector in vectors.items()} | stage
            draft.items["body_loads"].append(BodyLoad(on=on, **values, **own, origin=record.place()))


def _add_general(draft: Draft, record: Record) -> None:
    """A load with a spin. The curve is taken as a plain factor, so its vectors carry the units."""
    file, definitions = record.inclusion, draft.definitions
    if record.keyword.name in _SPINS:
        field, spin = np.zeros(3), record.sf * np.eye(3)[_SPINS.index(record.keyword.name)]
        pids = _loaded_parts(draft)
        on = None if pids is None else _selection(draft, pids, record)
    else:
        field, spin, on = record.array("ax ay az"), record.array("omx omy omz"), _loaded_nodes(draft, record)
        if spin.any() and record.angtyp.upper() not in ("CENT", "0"):
            raise record.unsupported("angtyp", "only the centrifugal load is supported.")
    centre = record.point("xc yc zc")
    if record.cid:
        origin, _ = definitions.carried(record, "cid")
        centre = origin + record.array("xc yc zc") @ definitions.directions(record, "cid")
    vectors = {
        "acceleration": -definitions.turned(field, record, "cid") * file.factor("accel"),
        "spin": definitions.turned(spin, record, "cid", axial=True) * file.factor("rate"),
    }
    if spin.any() and draft.bodies:
        draft.deck.substitute(record, "A centrifugal load acts at a rigid body's centre, with no moment.")
    _add_loads(draft, record, on, _when(draft, record, "real"), vectors, centre=triple(centre))


def _loaded_nodes(draft: Draft, record: Record) -> Any:
    if "PART" in record.options:
        return _selection(draft, draft.parts_named(record, "n1", True), record)
    if "SET" in record.options:
        chosen = np.isin(np.arange(len(draft.live)), draft.nodes_named(record, "n1"))
    else:
        ids = draft.mesh.node_ids
        chosen = (ids >= record.as_kind("n1", "node")) & (ids <= record.as_kind("n2", "node"))
    whole = np.isin(draft.body, draft.body[chosen & (draft.body > 0)])
    if (whole & ~chosen & draft.mesh.nodes_of(draft.parts)).any():
        raise record.unsupported("n1", "a body load on only some nodes of a rigid body is not supported.")
    return draft.selection(np.flatnonzero((chosen | whole) & draft.live), record)


def _loaded_parts(draft: Draft) -> list[int] | None:
    if not draft.deck.all("LOAD_BODY_PARTS"):
        return None
    return list(draft.sets.members("part", draft.deck.control("LOAD_BODY_PARTS"), "psid").tolist())


def _is_replaced(draft: Draft, record: Record) -> bool:
    """LS-DYNA keeps one load along each axis. One for the relaxation alone is no rival of another."""

    def role(card: Record) -> Any:
        curves = draft.deck.defined["curve"].get(card.lcid)
        return not card.lcid or bool(curves and curves[0].values.get("sidr") == 1)

    if record.keyword.name not in _BODY_LOADS[:3]:
        return False
    last = [card for card in draft.deck.all(record.keyword.name) if role(card) == role(record)][-1]
    if last is not record:
        draft.deck.warn(record, "", f"it is taken to be replaced by that at {last.place()}, not added to it.")
    return last is not record


def _selection(draft: Draft, pids: list[int], record: Record) -> tuple[str, ...] | None:
    names, nodes = draft.names_of(pids), draft.mesh.nodes_of(pids) & draft.live
    if (nodes | ~draft.live).all():
        return None
    bodies = {draft.leads[pid] for pid in pids if pid in draft.leads}
    if any(lead in bodies and pid in draft.parts and pid not in pids for pid, lead in draft.leads.items()):
        draft.deck.lack(record, "", "a body load on only some parts of a rigid body is not supported.")
    rows = np.flatnonzero(nodes & ~draft.mesh.nodes_of(draft.parts.keys() & pids) & (draft.body == 0))
    return (*names, draft.node_set(rows, record)) if len(rows) else names


def _where(draft: Draft, record: Record) -> tuple[list[int] | None, Floats]:
    """Its parts, or None for everything, and its vector. A positive value loads in the negative direction."""
    if record.keyword.name == "LOAD_GRAVITY_PART":
        note_global_axes(draft, record)
        vector = -record.accel * np.eye(3)[record.choice("dof", (1, 2, 3)) - 1]
        return draft.parts_named(record, "on", "SET" in record.options), vector
    if record.keyword.name == "LOAD_BODY_VECTOR":
        direction = unit(record.series("v", 3), record, "its vector")
    else:
        direction = np.eye(3)[_BODY_LOADS.index(record.keyword.name)]
    if not record.cid:
        note_global_axes(draft, record)
    return _loaded_parts(draft), -record.sf * direction @ draft.definitions.directions(record, "cid")


def _when(draft: Draft, record: Record, kind: str = "accel") -> tuple[float, float, str | None]:
    """Its factor in the relaxation, and its factor and curve after that."""
    by_part = record.keyword.name == "LOAD_GRAVITY_PART"
    field, kind = ("lc", "real") if by_part else ("lcid", kind)
    own = next(name for name in ("lcdr", "lciddr", "drlcid") if name in record.keyword.fields)
    if not getattr(record, field) and (by_part or getattr(record, own)):
        factor, name = float(by_part), None
    else:
        factor, name = draft.in_time(record, field, kind)
    if not draft.relaxes:
        return 0.0, factor, name
    if getattr(record, own):
        return settled_value(draft, draft.curves.record(record, own), kind), factor, name
    curve = draft.curves.record(record, field) if getattr(record, field) else None
    return settled_value(draft, curve, kind) if curve and curve.sidr else 0.0, factor, name
