"""Springs and dampers. Those of one part, direction and offset make one item. The first has the part's id."""

import dataclasses
from typing import Any

import numpy as np

from ....materials import Rigid
from ....numerics.arrays import Flags, Floats, Ints
from ....numerics.errors import InputError
from ....solver.model.conditions import Support
from ....solver.model.joints import PointMass
from ....solver.model.links import Bushing, Slide, Twist
from ....solver.model.model import Model, Nodes, Part
from ....solver.model.sections import Truss
from ....solver.model.springs import Dampers, Springs
from ..cards.meanings import FREEDOMS
from ..syntax.records import Record
from ..syntax.transforms import unit
from .draft import Draft, triple
from .links import add_link

# Of the model's mass: what a node that has none is given, so that it can be held or driven.
_TOKEN_MASS = 1e-12


def add_discrete(draft: Draft) -> list[tuple[Record, Ints]]:
    """Returns the parts that end on nodes without mass, with those nodes."""
    mesh, elements, massless = draft.mesh, draft.mesh.elements["discrete"], []
    if len(bad := np.flatnonzero(elements.nodes[:, 0] == elements.nodes[:, 1])):
        raise elements.error(bad[0], "N1 and N2 must differ. For a spring to the ground, N2 is 0.")
    if len(bad := np.flatnonzero((elements.nodes[:, 0] == 0) | (elements.column("s") < 0))):
        raise elements.error(bad[0], "N1 must be given, and S must not be negative.")
    had_mass = draft.live.copy()
    for pid, rows in elements.by_part.items():
        if pid in draft.failed:
            continue
        (record,) = draft.deck.defined["part"][pid]
        with draft.deck.attempt(record):
            _add_part(draft, record, rows)
            nodes = mesh.nodes_of([pid])
            if len(new := np.flatnonzero(nodes & ~draft.live)):
                mass = _TOKEN_MASS * draft.nodal_masses().sum()
                draft.items["masses"].append(
                    PointMass(
                        on=draft.selection(new, record), mass=mass or _TOKEN_MASS, origin=record.place()
                    )
                )
            draft.live |= nodes
            massless.append((record, np.flatnonzero(nodes & ~had_mass)))
    return massless


def refuse_free_ends(draft: Draft, massless: list[tuple[Record, Ints]]) -> None:
    for record, rows in massless:
        if len(free := rows[~draft.held[rows].all(axis=1)]):
            node = draft.mesh.node_ids[free[0]]
            draft.deck.lack(
                record, "pid", f"its node {node} has no mass. Give it one, or hold it in x, y and z."
            )


def with_token_part(draft: Draft, model: Model) -> Model:
    """A Model needs a part, so one of only masses and springs gets an idle rigid bar that is held."""
    if not (mass := draft.point_masses.sum()):
        raise InputError("the deck has no mass. Add elements, or *ELEMENT_MASS.", f"{draft.deck.path}:1")
    ids, length = model.nodes.ids.max() + np.arange(1, 3), 1e-3 * draft.size
    points = draft.mesh.points[draft.live][0] + [[0, 0, 0], [length, 0, 0]]
    # A wall's penalty copies its stiffness, and then acts over a few of the run's thousand rows.
    density, speed = _TOKEN_MASS * mass / length**3, 1e3 * length / draft.end_time
    part = Part(
        id=max([*draft.deck.defined["part"], 0]) + 1,
        name=draft.claim("placeholder"),
        material=Rigid(density=density, youngs_modulus=density * speed**2, poissons_ratio=0),
        section=Truss(area=length**2),
        element_ids=np.array([1]),
        connectivity=ids[None],
    )
    text = "The deck has only masses and springs. The results show a held placeholder, as they need a part."
    draft.deck.findings.warn(text, f"{draft.deck.path}:1")
    nodes = Nodes(
        ids=np.append(model.nodes.ids, ids), coordinates=np.vstack([model.nodes.coordinates, points])
    )
    supports = [*model.supports, Support(on=part.name, fixed=FREEDOMS)]
    return dataclasses.replace(model, nodes=nodes, parts=[part], supports=supports)


def _add_part(draft: Draft, record: Record, rows: Ints) -> None:
    deck, mesh, elements = draft.deck, draft.mesh, draft.mesh.elements["discrete"]
    section, card = deck.find("section", record, "secid"), deck.find("material", record, "mid")
    if section.keyword.name != "SECTION_DISCRETE":
        raise record.error("secid", f"this is a {section.label}, but the part has discrete elements.")
    if not card.keyword.name.startswith(("MAT_SPRING", "MAT_DAMPER")):
        raise record.error("mid", f"this is a {card.label}, but the part has discrete elements.")
    is_spring = "SPRING" in card.keyword.name
    with deck.placing(card):
        law = _law(draft, card, bool(section.dro))
    if section.cl:
        if not is_spring or law.get("only") == "tension":
            raise section.unsupported("cl", "a clearance is supported only on a spring in compression.")
        law |= {"gap": section.positive("cl"), "only": "compression"}
    vids, follows = _directions(draft, record, rows)
    apart = follows | bool(section.dro)
    for row, vid in zip(rows[apart].tolist(), vids[apart].tolist(), strict=True):
        _add_bushing(draft, record, section, law, row, vid)
    rows, vids = rows[~apart], vids[~apart]
    if not len(rows):
        return
    is_linear = len(law) == 1 and "curve" not in law
    ends = mesh.points[mesh.find(elements.nodes[rows])]
    is_point = (elements.nodes[rows, 1] == 0) | (
        np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) <= 1e-9 * draft.size
    )
    offsets = elements.column("offset")[rows] * is_spring
    keys, group = np.unique(
        np.column_stack([vids, offsets, is_point & (vids == 0)]), axis=0, return_inverse=True
    )
    if vids.any() and (offsets.any() or not is_linear):
        deck.substitute(record, "A spring with a vector is taken to stretch as N1 moves against the vector.")
    number = record.pid
    for index, (vid, offset, has_no_line) in enumerate(keys.tolist()):
        chosen = rows[group.ravel() == index]
        directions: list[Any] = [triple(-_vector(draft, record, int(vid))) if vid else None]
        if has_no_line:
            if offset or not is_linear:
                raise record.unsupported("pid", "an element without length needs a VID, unless it is linear.")
            # The force is then in proportion to the motion, whichever way that goes.
            directions = [triple(axis) for axis in np.eye(3)]
        scales = elements.column("s")[chosen]
        values: dict[str, Any] = law | {
            "nodes": tuple(tuple(filter(None, row)) for row in elements.nodes[chosen].tolist()),
            "scales": None if (scales == 1).all() else scales.tolist(),
            "origin": card.place(),
        }
        known = draft.labels.setdefault(card.place(), {"eids": {}})["eids"]
        known |= dict(zip(values["nodes"], elements.ids[chosen].tolist(), strict=True))
        with deck.placing(card):
            for direction in directions:
                values |= {"id": number or draft.spare_part_id(), "direction": direction}
                item = Springs(**values, offset=offset) if is_spring else Dampers(**values)
                draft.items["discrete_springs" if is_spring else "dampers"].append(item)
                number = 0


def _directions(draft: Draft, part: Record, rows: Ints) -> tuple[Ints, Flags]:
    """Each element's VID, and whether that follows two nodes. One that follows its own is as good as none."""
    elements = draft.mesh.elements["discrete"]
    vids, follows = elements.column("vid")[rows], np.zeros(len(rows), np.bool_)
    for vid in np.unique(vids[vids != 0]).tolist():
        if (vector := draft.deck.find("spring direction", part, "", vid)).iop == 2:
            vids[(vids == vid) & (elements.nodes[rows] == [vector.nid1, vector.nid2]).all(axis=1)] = 0
            follows |= vids == vid
    return vids, follows


def _vector(draft: Draft, part: Record, vid: int) -> Floats:
    record = draft.deck.find("spring direction", part, "", vid)
    if record.choice("iop", range(4)) % 2:
        raise record.unsupported("iop", "a spring that acts in a plane is not supported.")
    if record.iop == 0:
        return unit(record.vector("xt yt zt"), record, "it")
    return unit(draft.mesh.point(record, "nid2") - draft.mesh.point(record, "nid1"), record, "it")


def _add_bushing(
    draft: Draft, part: Record, section: Record, law: dict[str, Any], row: int, vid: int
) -> None:
    """For an element in torsion, or one whose direction turns with a rigid body at its end."""
    deck, mesh, elements = draft.deck, draft.mesh, draft.mesh.elements["discrete"]
    scale, offset = (elements.column(name)[row].item() for name in ("s", "offset"))
    if len(law) > 1:
        raise part.unsupported(
            "mid", "in torsion, or along two other nodes, only elastic ones are supported."
        )
    ids = elements.nodes[row].tolist()
    ends = mesh.find([node for node in ids if node])
    bodies = [*draft.body[ends].tolist(), -1][:2]
    if bodies[0] == bodies[1] > 0:
        return
    if section.dro and not (draft.turning | (draft.body > 0))[ends].all():
        raise elements.error(row, "it is in torsion, but one of its nodes has no rotation.")
    carrier = None
    if vid:
        vector, axis = deck.find("spring direction", part, "", vid), _vector(draft, part, vid)
        if vector.iop:
            (carrier, *others) = set(draft.body[mesh.rows([vector.nid1, vector.nid2], vector)].tolist())
            carrier = None if others or not carrier else carrier
    elif len(ends) == 2:
        axis = unit(np.diff(mesh.points[ends], axis=0)[0], part, "the line of an element without a VID")
    else:
        raise elements.error(row, "in torsion to the ground, it needs a VID.")
    if carrier not in bodies:
        if not section.dro:
            raise vector.unsupported("iop", "its two nodes must be on a rigid body at an end of the element.")
        deck.substitute(section, "The axis of a spring in torsion turns with its first node.")
    if ids[1] == 0 or carrier == bodies[1]:
        ids, axis = ids[::-1], -axis
    if section.dro and part.inclusion.is_mirrored:
        axis = -axis
    is_spring = "SPRING" in deck.find("material", part, "mid").keyword.name
    offset *= is_spring / (part.inclusion.factor("len") if section.dro else 1.0)
    values: dict[str, Any]
    if "curve" in law:
        values = {
            "curve" if is_spring else "damping_curve": [(x - offset, scale * y) for x, y in law["curve"]]
        }
    else:
        slope = scale * next(iter(law.values()))
        values = {"stiffness" if is_spring else "damping": slope, "preload": slope * offset}
    own: dict[str, Any] = {"rx": Twist(**values)} if section.dro else {"x": Slide(**values)}
    own |= {"to": (ids[0],) if ids[0] else None, "on": (ids[1],), "origin": elements.locate(row)[1]}
    point = triple(mesh.points[mesh.find(ids[1])])
    add_link(draft, "bushings", Bushing, int(elements.ids[row]), x_axis=triple(axis), point=point, **own)


def _law(draft: Draft, card: Record, turning: bool) -> dict[str, Any]:
    name = card.keyword.name
    way, rate, force = ("real", "rate", "moment") if turning else ("len", "speed", "force")
    area = card.inclusion.factor("area") if turning else 1.0
    if name == "MAT_SPRING_ELASTIC":
        return {"stiffness": card.positive("k") * area}
    if name == "MAT_DAMPER_VISCOUS":
        return {"coefficient": card.positive("dc") * area}
    if name == "MAT_SPRING_GENERAL_NONLINEAR":
        if card.beta not in (0, 1):
            raise card.unsupported("beta", "kinematic hardening is not supported.")
        draft.deck.substitute(
            card, "A general spring yields where its two curves part, whatever TYI and CYI are."
        )
        return {
            key: np.column_stack(draft.curves.points(draft.curves.record(card, field), way, force)).tolist()
            for key, field in (("curve", "lcdl"), ("unloading_curve", "lcdu"))
        }
    if name == "MAT_SPRING_ELASTOPLASTIC":
        stiffness, force = card.positive("k"), card.positive("fy")
        if not 0 <= card.kt <= stiffness:
            raise card.error("kt", "it must lie between zero and K.")
        reach = force / stiffness
        return {
            "curve": ((0.0, 0.0), (reach, force), (2 * reach, force + card.kt * reach)),
            "unloading_stiffness": stiffness,
        }
    field = next(field for field in ("lcd", "lcdr", "lcfd") if field in card.keyword.fields)
    curve = draft.curves.record(card, field)
    x, y = draft.curves.points(curve, rate if field == "lcdr" else way, force)
    if len(x) < 2:
        raise curve.error("lcid", "a spring or a damper needs two points or more.")
    if field == "lcfd":
        if x[0] < 0:
            raise card.error(field, "its curve must be positive, in compression too.")
        x, y = (np.append(0.0, x), np.append(0.0, y)) if x[0] else (x, y)
        return {
            "curve": np.column_stack([x, y]).tolist(),
            "unloading_stiffness": max(card.ku, (np.diff(y) / np.diff(x)).max()),
            "only": "compression" if card.choice("ctf", (-1, 1)) > 0 else "tension",
        }
    # The solver would mirror a curve that has one side only, where LS-DYNA goes on straight.
    if x[0] >= 0:
        x, y = np.append(-x[1], x), np.append(y[0] - (y[1] - y[0]) * (x[1] + x[0]) / (x[1] - x[0]), y)
    elif x[-1] <= 0:
        x, y = np.append(x, -x[-2]), np.append(y, y[-1] - (y[-1] - y[-2]) * (x[-2] + x[-1]) / (x[-1] - x[-2]))
    return {"curve": np.column_stack([x, y]).tolist()}
