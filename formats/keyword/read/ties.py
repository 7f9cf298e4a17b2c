"""Tied contacts, and bars embedded in solids."""

from typing import Any

import numpy as np

from ....solver.model.joints import Embedded, Tie
from ....solver.model.sections import Shell, Solid
from ..cards.meanings import THICKNESS_SHARE
from ..syntax.records import Record
from .bond import bonded_bars, slips
from .draft import Draft
from .surfaces import shell_thicknesses, surface

_DIAGONAL_SHARE = 0.05


def add_tie(draft: Draft, record: Record) -> None:
    if draft.never_acts(record, "bt", "dt"):
        return None
    draft.need_whole_run(record, "bt", "dt")
    nodes = surface(draft, record, "a", as_nodes=True)
    beams = draft.names_of(p.id for p in draft.parts.values() if not isinstance(p.section, Solid | Shell))
    faces = tuple(name for name in surface(draft, record, "b") if name not in beams)
    if not nodes or not faces:
        return draft.deck.warn(record, "", "one of its surfaces is empty, so it does nothing.")
    draft.deck.substitute(
        record, "Ties are constraints that keep any gap, and their forces have no columns in the history."
    )
    return draft.items["ties"].append(
        Tie(
            on=nodes,
            to=faces,
            gap=_gap(draft, record, nodes, faces),
            moments="EDGE" in record.label
            or "SPOTWELD" in record.label
            or record.values.get("option", 0) < 0,
            partial=True,
            **_strengths(draft, record),
            origin=record.place("surfa"),
        )
    )


def breaks(record: Record) -> bool:
    return "TIEBREAK" in record.keyword.name or "FAILURE" in record.keyword.name


def _softening(record: Record) -> dict[str, Any]:
    if record.option in (6, 8):
        record.positive("param")
        return {"opening": record.as_kind("param", "len")}
    if record.option in (7, 10) and record.param:
        raise record.unsupported(
            "param", "a strength in shear that rises with the pressure is not supported."
        )
    energies = record.positive("eraten"), record.positive("erates")
    return {"fracture_energies": energies, "mixing": record.param or 1.0}


def _strengths(draft: Draft, record: Record) -> dict[str, Any]:
    if not breaks(record):
        return {}
    if "NODES" in record.label:
        found = {
            "normal_force": record.nflf,
            "shear_force": record.sflf,
            "exponents": (record.nen, record.mes),
        }
    else:
        found = {"normal_stress": record.nfls, "shear_stress": record.sfls}
    if "AUTOMATIC" in record.label:
        if min(record.nfls, record.sfls) < 0:
            raise record.unsupported("nfls", "a strength that follows a curve is not supported.")
        if record.option in range(6, 12):
            return found | _softening(record)
        if abs(record.option) not in (1, 2, 3):
            raise record.unsupported("option", "only options 1 to 3 and 6 to 11 are supported.")
        found = ({} if abs(record.option) == 1 else found) | {"sticks": abs(record.option) != 2}
    return {key: value for key, value in found.items() if value}


def _gap(draft: Draft, record: Record, nodes: tuple[str, ...], faces: tuple[str, ...]) -> float | None:
    """The solver's own rule is near to LS-DYNA's and follows each shell, so only the card replaces it."""
    if not (record.sast or record.sbst) and record.sfsat == record.sfsbt == 1:
        return None
    gap = THICKNESS_SHARE * sum(
        abs(given) or scale * max(shell_thicknesses(draft, names), default=0.0)
        for given, scale, names in ((record.sast, record.sfsat, nodes), (record.sbst, record.sfsbt, faces))
    )
    if min(record.sast, record.sbst) < 0:
        return float(gap)
    cells = [part.connectivity[:, :4] for part in draft.parts.values() if part.name in faces]
    rows = draft.mesh.find(np.concatenate(cells or [draft.face_sets[name] for name in faces]))
    diagonals = np.linalg.norm(draft.mesh.points[rows[:, 2]] - draft.mesh.points[rows[:, 0]], axis=1)
    return float(max(gap, _DIAGONAL_SHARE * np.median(diagonals)))


def add_embedded(draft: Draft, record: Record) -> None:
    draft.need_whole_run(record, "start", "end")
    is_lagrange = record.keyword.name == "CONSTRAINED_LAGRANGE_IN_SOLID"
    if is_lagrange and not (record.ctype in (1, 2) or (record.ctype in (4, 5) and record.direc == 3)):
        raise record.unsupported("ctype", "only a bond in all directions is supported: 1, 2, or DIREC = 3.")
    if record.choice("btyp", (0, 1, 2) if is_lagrange else (0, 1)) == 2:
        segments = draft.sets.members("segment", record, "bars", record.as_kind("bars", "set"))
        bars = draft.selection(np.unique(draft.mesh.find(segments)), record)
    else:
        bars = draft.names_of(draft.parts_named(record, "bars", record.btyp == 0))
    pids = draft.parts_named(record, "solids", record.choice("styp", (0, 1)) == 0)
    solids = draft.names_of(p for p in pids if p in draft.parts and isinstance(draft.parts[p].section, Solid))
    if not bars or not solids:
        return draft.deck.warn(record, "", "it has no bars or no solids, so it does nothing.")
    draft.deck.substitute(record, "Embedded bars are bonded at their nodes alone, by a constraint.")
    groups = bonded_bars(draft, record, bars) if slips(draft, record) else [(bars, None)]
    return draft.items["embedded"].extend(
        Embedded(on=on, within=solids, partial=True, bond=bond, origin=record.place("bars"))
        for on, bond in groups
    )
