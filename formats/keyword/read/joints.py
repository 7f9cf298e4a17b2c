"""Point masses and spot welds."""

from collections import defaultdict
from typing import Any

import numpy as np

from ....numerics.arrays import Ints
from ....solver.elements.beam import section_area
from ....solver.mesh.shell_shapes import thicknesses
from ....solver.model.joints import PointMass, SpotWelds
from ....solver.model.sections import Shell, Solid
from ..syntax.records import Record
from .draft import Draft
from .mesh import Entries
from .metals import NEVER


def add_masses(draft: Draft) -> None:
    entries = Entries(draft.deck.all("ELEMENT_MASS"))
    rows, given = draft.mesh.listed_rows(entries, entries.column("nid")), entries.column("mass")
    if len(bad := np.flatnonzero(given < 0)):
        raise entries.error(bad[0], "the mass must not be negative.")
    totals = np.bincount(rows, given, len(draft.live))
    loaded = np.flatnonzero(totals)
    draft.point_masses += totals
    draft.live[loaded] = True
    loaded = loaded[np.argsort(totals[loaded], kind="stable")]
    entry = np.zeros(len(totals), np.int64)
    entry[rows] = np.arange(len(rows))
    for group in np.split(loaded, 1 + np.flatnonzero(np.diff(totals[loaded]))) if len(loaded) else ():
        record, place = entries.locate(entry[group[0]])
        draft.items["masses"].append(
            PointMass(on=draft.selection(group, record), mass=totals[group[0]], origin=place)
        )
    draft.deck.each(lambda record: _add_set_mass(draft, record), "ELEMENT_MASS_NODE_SET")
    draft.deck.each(lambda record: _add_accelerometer(draft, record), "ELEMENT_SEATBELT_ACCELEROMETER")
    draft.deck.each(lambda record: _add_part_mass(draft, record), "ELEMENT_MASS_PART")
    draft.deck.each(lambda record: _add_section_mass(draft, record), "PART")


def _add_accelerometer(draft: Draft, record: Record) -> None:
    draft.deck.warn(record, "", "its node's history stays in the global axes.")
    if record.mass:
        rows = np.unique(draft.mesh.rows(record.series("nid", 3), record))
        _share_equally(draft, record, rows)


def _add_set_mass(draft: Draft, record: Record) -> None:
    rows = draft.set_rows(record, "nsid")
    if not len(rows):
        raise record.error("nsid", "the set is empty.")
    if record.mass:
        _share_equally(draft, record, rows)


def _share_equally(draft: Draft, record: Record, rows: Ints) -> None:
    draft.live[rows] = True
    draft.point_masses[rows] += record.mass / len(rows)
    on = draft.selection(rows, record)
    draft.items["masses"].append(PointMass(on=on, mass=record.mass, shared="equally", origin=record.place()))


def _add_part_mass(draft: Draft, record: Record) -> None:
    pids = [pid for pid in draft.parts_named(record, "on", "SET" in record.options) if pid in draft.parts]
    if record.lcid and np.any(
        draft.curves.points(draft.curves.record(record, "lcid"), "time", "real")[1] != 1
    ):
        raise record.unsupported("lcid", "a mass that changes in time is not supported.")
    if not pids and draft.failed:
        raise record.consequence("on")
    if not pids:
        raise record.error("on", "it has no elements to carry the mass.")
    mass = record.addmass or record.finmass
    if record.finmass and not record.addmass:
        mass -= sum(draft.masses[pid][1].sum() for pid in pids)
    if mass < 0:
        raise record.unsupported("", "taking mass away is not supported.")
    parts = [draft.parts[pid] for pid in pids]
    weights = {(p.material.density, type(p.section), getattr(p.section, "thickness", 0)) for p in parts}
    if not record.mwd and (len(weights) > 1 or any(part.thicknesses is not None for part in parts)):
        draft.deck.substitute(
            record, "Mass added to parts is spread by their own mass, not by their area or volume."
        )
    if mass:
        _spread(draft, record, pids, mass)


def _add_section_mass(draft: Draft, record: Record) -> None:
    """MAREA on shells and NSM on beams."""
    if (part := draft.parts.get(record.pid)) is None or isinstance(part.section, Solid):
        return
    card, section = draft.deck.find("section", record, "secid"), part.section
    if not (given := card.values.get("marea") or card.values.get("nsm")):
        return
    if given < 0:
        raise card.error("marea" if isinstance(section, Shell) else "nsm", "it must not be negative.")
    volumes = draft.masses[part.id][1].reshape(len(part.element_ids), -1).sum(axis=1) / part.material.density
    across = thicknesses(part, section) if isinstance(section, Shell) else section_area(section)
    _spread(draft, card, [part.id], given * float((volumes / across).sum()))


def _spread(draft: Draft, record: Record, pids: list[int], mass: float) -> None:
    """By the parts' own mass, and not that of others on their nodes."""
    own = np.asarray(sum(np.bincount(*draft.masses[pid], len(draft.live)) for pid in pids))
    rows = np.flatnonzero(own)
    draft.point_masses += own * (mass / own.sum())
    others = draft.mesh.nodes_of(draft.parts.keys() - set(pids))[rows]
    for group in [rows[~others]][: (~others).sum()] + list(rows[others, None]):
        on, share = draft.selection(group, record), mass * own[group].sum() / own.sum()
        draft.items["masses"].append(PointMass(on=on, mass=share, shared="by-mass", origin=record.place()))


def add_welds(draft: Draft) -> None:
    """Welds that differ only in their nodes make one item."""
    groups: dict[Any, list[tuple[Record, list[int]]]] = defaultdict(list)
    for record in draft.deck.all("CONSTRAINED_SPOTWELD", "CONSTRAINED_GENERALIZED_WELD_SPOT"):
        with draft.deck.attempt(record):
            is_pair = record.keyword.name == "CONSTRAINED_SPOTWELD"
            rows = (
                draft.mesh.rows([record.n1, record.n2], record) if is_pair else draft.set_rows(record, "nsid")
            )
            if len(set(rows.tolist())) < 2:
                raise record.error("", "a weld needs two or more different nodes.")
            if record.ep < NEVER:
                draft.deck.lack(record, "ep", "failure by the plastic strain around a weld is not supported.")
            if min(record.sn, record.ss) < 0:
                raise record.unsupported("sn", "a strength that follows a curve is not supported.")
            key = (
                record.sn,
                record.ss,
                record.n,
                record.m,
                record.tf,
                record.tw if is_pair else record.window,
            )
            groups[key].append((record, draft.mesh.node_ids[rows].tolist()))
    for (normal, shear, n, m, time, window), welds in groups.items():
        record = welds[0][0]
        if window:
            draft.deck.substitute(
                record, "A weld's forces are smoothed with half its window as a time constant."
            )
        with draft.deck.attempt(record):
            draft.items["welds"].append(
                SpotWelds(
                    nodes=tuple(tuple(nodes) for _, nodes in welds),
                    normal_strength=normal or None,
                    shear_strength=shear or None,
                    normal_exponent=n,
                    shear_exponent=m,
                    failure_time=time if time < NEVER else None,
                    filter_time=window / 2,
                    origin=record.place("sn"),
                )
            )
