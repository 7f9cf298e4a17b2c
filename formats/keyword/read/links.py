"""Joints with their stiffness, discrete beams, and constrained node sets."""

import math
from typing import Any

import numpy as np

from ....numerics.arrays import Floats, Ints
from ....solver.model.joints import PointMass
from ....solver.model.links import Bushing, Coupling, Joint, Slide, Twist
from ....solver.model.springs import Springs, both_ways
from ..cards.conditions import JOINT_KINDS
from ..cards.meanings import CODES, FREEDOMS, NO_STOP
from ..syntax.records import Record
from ..syntax.transforms import triad, unit
from .beams import with_own_sizes
from .draft import Draft, triple
from .parts import is_discrete_beam

# Of the model's size: how far apart the nodes of a pair may be.
_TOGETHER = 1e-3
_KINDS = (("len", "speed", "force"), ("real", "rate", "moment"))


def as_keys(axes: Floats) -> dict[str, Any]:
    return {"x_axis": triple(axes[0]), "y_axis": triple(axes[1])}


def add_link(draft: Draft, key: str, make: Any, number: Any, **values: Any) -> None:
    """With this id if it is free, and else the next that is."""
    taken = draft.link_ids[key]
    number = number if isinstance(number, int) and number > 0 else len(taken) + 1
    while number in taken:
        number += 1
    taken.add(number)
    draft.items[key].append(make(id=number, **values))


def add_links(draft: Draft) -> None:
    deck, stem = draft.deck, "CONSTRAINED_JOINT_"
    for record in sorted(deck.all(*(stem + kind for kind in JOINT_KINDS)), key=lambda record: not record.id):
        with deck.attempt(record):
            _add_joint(draft, record)
    deck.each(
        lambda r: _add_stiffness(draft, r), f"{stem}STIFFNESS_GENERALIZED", f"{stem}STIFFNESS_TRANSLATIONAL"
    )
    deck.each(lambda record: _add_node_set(draft, record), "CONSTRAINED_NODE_SET")
    deck.each(lambda record: _add_linear(draft, record), "CONSTRAINED_LINEAR_GLOBAL", "CONSTRAINED_LINEAR")


def _add_joint(draft: Draft, record: Record) -> None:
    kind, mesh = record.keyword.name.rpartition("_")[2].lower(), draft.mesh
    ends = []
    for field in ("n1", "n2"):
        if not (body := int(draft.body[mesh.rows(getattr(record, field), record, field)[0]])):
            if draft.failed:
                raise record.consequence(field)
            raise record.unsupported(field, "a joint on a node that is in no rigid body is not supported.")
        ends.append(body)
    if ends[0] == ends[1]:
        return draft.deck.warn(record, "n2", "it is in the same rigid body as N1, so the joint does nothing.")
    point, other, values = mesh.point(record, "n1"), mesh.point(record, "n2"), dict[str, Any]()
    if kind in ("spherical", "revolute", "universal") and math.dist(point, other) > _TOGETHER * draft.size:
        draft.deck.warn(record, "n2", "it does not lie on N1, where the joint is taken to be.")
    if kind == "universal":
        first, second = mesh.point(record, "n3") - point, mesh.point(record, "n4") - other
        values = as_keys(triad(first, second, record))
        if abs(unit(first, record, "its pin") @ unit(second, record, "its pin")) > 0.01:
            raise record.error("n4", "the line from N2 to it must be square to that from N1 to N3.")
    elif kind not in ("spherical", "locking"):
        values["x_axis"] = triple(unit(mesh.point(record, "n3") - point, record, "the line from N1 to N3"))
    if kind == "screw":
        values["pitch"] = -record.parm if record.inclusion.is_mirrored else record.parm
        draft.deck.substitute(
            record, "A screw joint with a positive PARM is taken to have a right-hand thread."
        )
    values |= {"to": draft.bodies[ends[0]], "on": draft.bodies[ends[1]], "origin": record.place("n1")}
    return add_link(draft, "joints", Joint, record.id, kind=kind, point=triple(point), **values)


def _curves(draft: Draft, card: Record, number: int, turning: bool) -> dict[str, Any]:
    """Those of one freedom's spring and damper."""
    found, (way, rate, force) = {}, _KINDS[turning]
    for key, field, across in (("curve", f"lcid{number}", way), ("damping_curve", f"dlcid{number}", rate)):
        if getattr(card, field):
            points = draft.curves.points(draft.curves.record(card, field), across, force)
            found[key] = tuple(map(tuple, np.column_stack(points).tolist()))
    return found


def _add_stiffness(draft: Draft, record: Record) -> None:
    turning = record.keyword.name.endswith("GENERALIZED")
    first, second = (draft.body_named(record, field) for field in ("pida", "pidb"))
    origin, axes = draft.definitions.carried(record, "cida")
    point, other = draft.definitions.carried(record, "cidb") if record.cidb else (origin, axes)
    if not turning and (
        np.abs(other - axes).max() > 1e-3 or math.dist(point, origin) > _TOGETHER * draft.size
    ):
        raise record.unsupported("cidb", "axes that start apart from those of CIDA are not supported.")
    laws = {}
    for number, name in enumerate(FREEDOMS[3 * turning : 3 * turning + 3], 1):
        law, grip = _curves(draft, record, number, turning), getattr(record, f"es{number}")
        if grip and getattr(record, f"f{number}") < 0:
            raise record.unsupported(f"f{number}", "friction that follows a curve is not supported.")
        if grip:
            law |= {"grip": grip, "friction": record.as_kind(f"f{number}", _KINDS[turning][2])}
            stops = np.abs(record.array(f"ns{number} ps{number}")) * (math.pi / 180 if turning else 1.0)
            law |= {"stops": (np.where(stops, stops, NO_STOP) * [-1, 1]).tolist()} if stops.any() else {}
        if law:
            laws[name] = (Twist if turning else Slide)(**law)
    if not laws or first == second:
        return draft.deck.warn(record, "", "it resists nothing.")
    ends = {"to": draft.bodies[first], "on": draft.bodies[second], "point": triple(point)}
    if turning:
        ends["euler_angles"] = _euler_angles(axes @ other.T)
    return add_link(
        draft, "bushings", Bushing, record.jsid, **ends, **as_keys(axes), **laws, origin=record.place()
    )


def _euler_angles(turn: Floats) -> tuple[float, float, float]:
    """Of the turns about x, the new y and the new z that make up this one."""
    angles = np.arctan2(
        [-turn[1, 2], turn[0, 2], -turn[0, 1]], [turn[2, 2], math.hypot(*turn[0, :2]), turn[0, 0]]
    )
    if abs(turn[0, 2]) > 1 - 1e-12:
        angles[[0, 2]] = math.atan2(turn[2, 1], turn[1, 1]), 0.0
    return triple(angles.round(12))


def _add_linear(draft: Draft, record: Record) -> None:
    if record.keyword.name.endswith("GLOBAL"):
        terms = list(zip(*(record.columns[name].tolist() for name in ("nid", "dof", "coef")), strict=True))
    else:
        terms = [
            (row.nid, n + 1, row.coef) for row in record.rows for n in np.flatnonzero(row.series("dof", 6))
        ]
    nodes, dofs, factors = zip(*terms, strict=True) if len(terms) == 2 else ((), (), ())
    if len(set(nodes)) != 2 or dofs[0] != dofs[1] or not 0 != factors[0] == -factors[1]:
        raise record.unsupported("", "it is supported only for two nodes that move alike in one freedom.")
    rows = draft.mesh.rows(nodes, record)
    if dofs[0] not in range(1, 7) or not (draft.turning if dofs[0] > 3 else draft.live)[rows].all():
        raise record.error("", f"its nodes have no freedom {dofs[0]}.")
    if draft.body[rows].any():
        raise record.unsupported("", "on nodes of a rigid body it is not supported.")
    if record.inclusion.is_turned:
        raise record.unsupported("", "in a file that is turned, it is not supported.")
    draft.items["couplings"].append(
        Coupling(on=nodes, freedoms=(FREEDOMS[dofs[0] - 1],), origin=record.place())
    )


def _add_node_set(draft: Draft, record: Record) -> None:
    rows = draft.set_rows(record, "nsid")
    freedoms = tuple(np.array(FREEDOMS[:3])[CODES[record.choice("dof", range(1, 8))]].tolist())
    if draft.body[rows].any():
        raise record.unsupported("nsid", "a constrained set with nodes of a rigid body is not supported.")
    if len(rows := rows[draft.live[rows]]) < 2:
        return draft.deck.warn(record, "nsid", "it has fewer than two nodes with mass, and so joins nothing.")
    death = record.tf if record.tf < draft.end_time else None
    return draft.items["couplings"].append(
        Coupling(
            on=draft.selection(rows, record), freedoms=freedoms, death=death, origin=record.place("nsid")
        )
    )


def add_discrete_beams(draft: Draft) -> None:
    """Once the rigid bodies are known."""
    for record in draft.deck.all("PART"):
        rows = draft.mesh.elements["beam"].by_part.get(record.pid)
        if rows is not None and is_discrete_beam(draft.deck, record):
            with draft.deck.attempt(record):
                _add_discrete_beams(draft, record, rows)


def _add_discrete_beams(draft: Draft, part: Record, rows: Ints) -> None:
    deck, beams = draft.deck, draft.mesh.elements["beam"]
    section, card = deck.find("section", part, "secid"), deck.find("material", part, "mid")
    if not card.keyword.name.endswith("DISCRETE_BEAM"):
        raise part.error("mid", f"this is a {card.label}, but the part has discrete beams.")
    section, ends = with_own_sizes(draft, section, rows), draft.mesh.find(beams.nodes[rows])
    chords = np.diff(draft.mesh.points[ends], axis=1)[:, 0]
    lengths, is_cable = np.linalg.norm(chords, axis=1), "CABLE" in card.keyword.name
    volumes = np.full(len(rows), section.vol) if section.vol or not is_cable else section.ca * lengths
    masses = np.bincount(ends.ravel(), np.repeat(card.ro * volumes / 2, 2), len(draft.live))
    for mass in np.unique(masses[masses > 0]):
        on = draft.selection(np.flatnonzero(masses == mass), part)
        draft.items["masses"].append(PointMass(on=on, mass=mass, origin=section.place()))
    draft.point_masses += masses
    draft.live |= masses > 0
    if not draft.live[ends].all():
        raise section.error("vol", f"a node of part {part.pid} has no mass. Give this and the density.")
    if is_cable:
        if not lengths.all():
            raise beams.error(rows[lengths.argmin()], "the cable has no length.")
        rigidity = card.as_kind("e", "stress") * section.positive("ca") if card.e > 0 else 0.0
        values = {"stiffness": rigidity / lengths[0], "scales": (lengths[0] / lengths).tolist()}
        values = values if rigidity else {"stiffness": -card.as_kind("e", "stiff")}
        pairs = beams.nodes[rows].tolist()
        cables = Springs(id=part.pid, nodes=pairs, only="tension", **values, origin=card.place())
        return draft.items["discrete_springs"].append(cables)

    deck.substitute(
        section, "A discrete beam acts at its middle, in axes that turn with N1, whatever SCOOR is."
    )
    laws = _laws(draft, card)
    for row, pair, chord in zip(rows.tolist(), ends, chords, strict=True):
        own = laws
        if not (draft.turning[pair] | (draft.body[pair] > 0)).all():
            # Such a node would spin on its own in LS-DYNA, and bear no moment but that of its INER.
            deck.warn(
                part, "pid", "at a node without rotation its beams bear no moment, and keep their axes."
            )
            own = {name: law for name, law in laws.items() if len(name) == 1}
        if own and not (draft.body[pair[0]] and draft.body[pair[0]] == draft.body[pair[1]]):
            first, second = beams.nodes[row].tolist()
            values = own | as_keys(_beam_axes(draft, section, row, chord)) | {"origin": beams.locate(row)[1]}
            add_link(draft, "bushings", Bushing, int(beams.ids[row]), to=(first,), on=(second,), **values)
    return None


def _laws(draft: Draft, card: Record) -> dict[str, Any]:
    laws = {}
    for number, name in enumerate(FREEDOMS, 1):
        law: dict[str, Any] = {"preload": getattr(card, f"f{number}")}
        if "NONLINEAR" in card.keyword.name:
            curves = _curves(draft, card, number, number > 3)
            law |= {key: both_ways(own) if own[0] == (0, 0) else own for key, own in curves.items()}
        else:
            law |= {"stiffness": getattr(card, f"k{number}"), "damping": getattr(card, f"d{number}")}
        if any(law.values()):
            with draft.deck.placing(card):
                laws[name] = (Twist if number > 3 else Slide)(**law)
    return laws


def _beam_axes(draft: Draft, section: Record, row: int, chord: Floats) -> Floats:
    """By CID, or by the third node, or else the global ones. SCOOR = ±2 lays r along the beam."""
    mesh, beams = draft.mesh, draft.mesh.elements["beam"]
    has_length, third = np.linalg.norm(chord) > 1e-9 * draft.size, int(beams.column("n3")[row])
    axes = draft.definitions.carried(section, "cid")[1] if section.cid else np.eye(3)
    if has_length and third and not section.cid:
        start, towards = mesh.points[mesh.rows([beams.nodes[row, 0], third], section)]
        return triad(chord, towards - start, section)
    if has_length and abs(section.scoor) in (2, 12):
        is_along = np.linalg.norm(np.cross(chord, axes[1])) < 1e-6 * np.linalg.norm(chord)
        return triad(chord, axes[2] if is_along else axes[1], section)
    return axes
