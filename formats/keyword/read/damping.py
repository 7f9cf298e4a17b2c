"""Rayleigh damping. The cards give a factor, and the Model a ratio at a frequency."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ....numerics.arrays import Floats
from ....solver.model.conditions import Damping
from ....solver.model.springs import Dampers
from ..syntax.records import Record
from .draft import Draft, triple

# Any ratio serves, with the frequency to match.
_RATIO = 0.5


def add_mass_damping(draft: Draft, record: Record) -> None:
    is_global = record.keyword.name == "DAMPING_GLOBAL"
    rate, curve = (
        draft.in_time(record, "lcid", "rate") if record.lcid or not is_global else (record.valdmp, None)
    )
    scales = record.array("stx sty stz srx sry srz")
    rate *= (scales.max() or 1.0) * (1.0 if is_global else record.sf)
    if min(rate, scales.min()) < 0:
        raise record.error("", "the damping must not be negative.")
    pids = list(draft.parts) if is_global else draft.parts_named(record, "on", "SET" in record.options)
    if rate:
        factors = tuple((scales / scales.max()).tolist()) if np.ptp(scales) else None
        _add(draft, record, "mass", rate / (4 * math.pi * _RATIO), pids, curve=curve, factors=factors)
        _damp_the_rest(draft, record, rate * np.array(factors or (1.0,) * 6), pids, bool(curve))


def _damp_the_rest(draft: Draft, record: Record, rates: Floats, pids: list[int], varies: bool) -> None:
    """The solver's mass damping is of deformable elements. Other mass gets dampers to the ground."""
    is_global = record.keyword.name == "DAMPING_GLOBAL"
    masses = draft.point_masses * is_global
    held = {support.on for support in draft.items["supports"] if len(support.fixed) == 6}
    for pid in draft.leads.keys() if is_global else draft.leads.keys() & pids:
        body = draft.leads[pid]
        if draft.bodies[body] in held:
            masses[draft.body == body] = 0.0
        elif "INERTIA" in draft.body_cards[body].options or (pid in draft.parts and draft.parts[pid].inertia):
            draft.deck.lack(record, "", "mass damping of a rigid body with a given inertia is not supported.")
        elif pid in draft.parts:
            masses += np.bincount(*draft.masses[pid], len(masses))
    if not len(rows := np.flatnonzero(masses * ~draft.held.all(axis=1))):
        return
    if varies:
        text = "damping that changes in time is not supported for rigid parts and point masses that move."
        raise record.unsupported("lcid", text)
    draft.deck.substitute(record, "Rigid parts and point masses are damped by a damper on each node.")
    for axis, rate in zip(np.eye(3)[rates[:3] > 0], rates[:3][rates[:3] > 0], strict=True):
        draft.items["dampers"].append(
            Dampers(
                id=draft.spare_part_id(),
                nodes=draft.mesh.node_ids[rows, None].tolist(),
                scales=(masses[rows] / masses[rows].max()).tolist(),
                coefficient=rate * masses[rows].max(),
                direction=triple(axis),
                origin=record.place(),
            )
        )


def add_stiffness_damping(draft: Draft, record: Record, steps: Mapping[int, float]) -> None:
    """`steps` has each part's stable step. A positive COEF is the ratio at the frequency that sets it."""
    pids = draft.parts_named(record, "on", "SET" in record.options)
    if record.coef < 0:
        _add(draft, record, "stiffness", _RATIO / (math.pi * -record.as_kind("coef", "time")), pids)
    elif record.coef:
        draft.deck.warn(
            record, "coef", "this ratio holds at each part's highest frequency, not at each element's."
        )
        for pid in pids:
            if pid in steps:
                _add(draft, record, "stiffness", _RATIO / (math.pi * record.coef * steps[pid]), [pid])


def _add(draft: Draft, record: Record, kind: Any, frequency: float, pids: list[int], **own: Any) -> None:
    if on := draft.names_of(pid for pid in pids if pid not in draft.leads):
        draft.items["damping"].append(
            Damping(kind=kind, ratio=_RATIO, frequency=frequency, on=on, **own, origin=record.place())
        )
