"""The cards of supports, motions, initial velocities, loads and damping."""

import math
from itertools import product
from typing import Any

import numpy as np

from ....numerics.arrays import Ints
from ....solver.mesh.indexed import is_rigid, place_of
from ..cards.meanings import CODES, FREEDOMS
from .context import Writer
from .sheet import spread

# A time of death that leaves a support to the relaxation alone.
_AT_ONCE = 1e-20
_DOFS = dict(zip(FREEDOMS, (1, 2, 3, 5, 6, 7), strict=True))


def _targets(writer: Writer, item: Any) -> tuple[int | None, list[int]]:
    """A set of its deformable nodes if it has any, and the keys of its rigid bodies."""
    nodes, bodies = writer.structure.targets(item.on, place_of(item))
    return writer.node_set(nodes) if len(nodes) else None, bodies


def _load_curves(writer: Writer, load: Any) -> list[int]:
    """A load that changes needs a second card, with its first value, for the relaxation."""
    if not writer.model.preload or load.stage == "impact":
        return [writer.curve(load.curve)]
    if load.curve is None:
        return [writer.curve(None, sidr=1 if load.stage == "preload" else 2)]
    first = float(writer.mesh.curve(load.curve, "")(0.0))
    return [writer.curve(load.curve), *([writer.curve(None, first, sidr=1)] if first else [])]


def write_supports(writer: Writer) -> dict[int, dict[str, Any]]:
    """Returns the fields that hold each rigid body."""
    held: dict[int, set[str]] = {}
    for support in writer.model.supports:
        fixed: dict[str, Any] = {f"dof{name}": name in support.fixed for name in FREEDOMS}
        if support.x_axis:
            fixed["cid"] = writer.axes(support._axes())
        if support.stage != "preload" and not support._is_plain():
            _write_guide(writer, support, fixed)
            continue
        if support.stage == "preload":
            lifted = writer.node_set(_held_in_preload(writer, support))
            writer.sheet.add("BOUNDARY_SPC_SET_BIRTH_DEATH", on=lifted, **fixed, death=_AT_ONCE)
            continue
        nodes, bodies = _targets(writer, support)
        if nodes:
            writer.sheet.add("BOUNDARY_SPC_SET", on=nodes, **fixed)
        for body in bodies:
            held.setdefault(body, set()).update(support.fixed)
    codes = CODES.tolist()
    return {
        body: {"cmo": 1.0}
        | {
            f"con{n + 1}": codes.index([name in fixed for name in FREEDOMS[3 * n : 3 * n + 3]])
            for n in (0, 1)
        }
        for body, fixed in held.items()
    }


def _write_guide(writer: Writer, support: Any, fixed: dict[str, Any]) -> None:
    """A rigid body's own card has no times, so it is driven at no speed."""
    (nodes, bodies), times = (
        _targets(writer, support),
        {"birth": support.birth or None, "death": support.death},
    )
    if nodes:
        writer.sheet.add("BOUNDARY_SPC_SET_BIRTH_DEATH", on=nodes, **fixed, **times)
    for body, name in product(bodies, support.fixed):
        values = _way(writer, support, name) | times | {"lcid": writer.curve(None, 0.0)}
        writer.sheet.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", on=writer.body_ids[body], **values)


def _way(writer: Writer, item: Any, freedom: str) -> dict[str, Any]:
    turning, axis = divmod(FREEDOMS.index(freedom), 3)
    if centre := getattr(item, "centre", None):
        dof = (9 + axis) * (1 if item.radial == "held" else -1)
        return {"dof": dof} | spread("offset1 offset2", np.roll(centre, -axis)[1:])
    if item.x_axis:
        return {"dof": 4 + 4 * turning, "vid": writer.vector(item._axes()[axis])}
    return {"dof": _DOFS[freedom]}


def _held_in_preload(writer: Writer, support: Any) -> Ints:
    """Such a support is on nodes, so it keeps a rigid body from tilting too."""
    structure = writer.structure
    targets = structure.targets(support.on, place_of(support))
    rows = [structure.layout.node_of_row[structure.bodies[key].nodes] for key in targets.bodies]
    if rows and len(set(support.fixed)) < len(FREEDOMS):
        writer.notes.append(
            "A support in the preload alone holds each node of a rigid body, and not its centre."
        )
    return np.concatenate([targets.nodes, *rows])


def write_motion(writer: Writer, motion: Any) -> None:
    nodes, bodies = _targets(writer, motion)
    values = {
        **_way(writer, motion, motion.freedom),
        "birth": motion.birth or None,
        "death": motion.death,
        "vad": ("velocity", "acceleration", "displacement").index(motion.kind),
        "lcid": writer.delayed_curve(motion.curve, float(motion.value != 0), motion.birth),
        "sf": motion.value or 1.0,
    }
    if nodes:
        writer.sheet.add("BOUNDARY_PRESCRIBED_MOTION_SET", on=nodes, **values)
    for body in bodies:
        writer.sheet.add("BOUNDARY_PRESCRIBED_MOTION_RIGID", on=writer.body_ids[body], **values)


def write_velocity(writer: Writer, item: Any) -> None:
    structure, values, place = writer.structure, spread("vx vy vz", item.velocity), place_of(item)
    targets, nodes = structure.targets(item.on, place, pieces=True), writer.mesh.nodes(item.on, place)
    if omega := math.hypot(*item.spin):
        rows = structure.rows(targets, turning=False)
        centre = item.centre or (
            np.average(structure.position[rows], axis=0, weights=structure.mass[rows])
            if len(rows)
            else writer.mesh.points[nodes].mean(axis=0)
        )
        values |= {"omega": omega} | spread("xc yc zc", centre)
        values |= spread("nx ny nz", np.divide(item.spin, omega))
    # A body that is only nodes takes their momentum.
    owners = structure.owner[structure.layout.node_row[nodes]]
    if len(nodes := nodes[~np.isin(owners, [*structure.body_of.values(), *targets.bodies])]):
        writer.sheet.add("INITIAL_VELOCITY_GENERATION", on=writer.node_set(nodes), styp=3, **values)
    for body in targets.bodies:
        writer.sheet.add(
            "INITIAL_VELOCITY_GENERATION", on=writer.body_ids[body], styp=2, ivatn=1, irigid=1, **values
        )


def write_gravity(writer: Writer, gravity: Any) -> None:
    if gravity.on is not None:
        writer.sheet.add("LOAD_BODY_PARTS", psid=writer.part_set(gravity.on))
    curves = dict(zip(("lcid", "lciddr"), _load_curves(writer, gravity), strict=False))
    for axis, value in zip("XYZ", gravity.acceleration, strict=True):
        if value:
            writer.sheet.add(f"LOAD_BODY_{axis}", **curves, sf=-value)


def write_body_load(writer: Writer, item: Any) -> None:
    mesh, structure = writer.mesh, writer.structure
    rows = np.flatnonzero(~structure.loose) if item.on is None else mesh.nodes(item.on, place_of(item))
    if item.on is not None:
        targets = structure.targets(item.on, place_of(item))
        rows = np.concatenate(
            [
                targets.nodes,
                *(structure.layout.node_of_row[structure.bodies[key].nodes] for key in targets.bodies),
            ]
        )
    writer.sheet.add(
        "LOAD_BODY_GENERALIZED_SET_NODE",
        n1=writer.node_set(rows),
        **dict(zip(("lcid", "drlcid"), _load_curves(writer, item), strict=False)),
        **spread(
            "xc yc zc ax ay az omx omy omz", [item.centre, 0.0 - np.array(item.acceleration), item.spin]
        ),
    )


def write_absorber(writer: Writer, item: Any) -> None:
    faces = writer.segment_set(item.on, place_of(item))
    writer.sheet.add(
        "BOUNDARY_NON_REFLECTING", ssid=faces, ad=item.waves == "shear", asw=item.waves == "pressure"
    )


def write_prestress(writer: Writer, item: Any) -> None:
    sheet, mesh, size = writer.sheet, writer.mesh, item.force or item.stress or 0.0
    names, curve = mesh.names(item.on, ""), mesh.curve(item.curve, "")
    chosen = [
        np.isin(ids, item.elements) | (name in names)
        for name, ids in zip(mesh.part_index, mesh.element_ids, strict=True)
    ]
    ids = np.concatenate([ids[own] for ids, own in zip(mesh.element_ids, chosen, strict=True)])
    curves = []
    if writer.model.preload and item.acts_in("preload"):
        curves.append(sheet.curve([(0, 0), (writer.model.controls.end_time, size * curve(0.0))], sidr=1))
    if item.acts_in("impact") and (item.until or not curves):
        times = sorted({0.0, item.until, *(time for time, _ in curve.points if 0 < time < item.until)})
        curves.append(sheet.curve([(time, size * curve(time)) for time in times]))
        if (np.diff(np.abs([curve(time) for time in times])) < 0).any():
            writer.notes.append("A prestress ends where its curve first falls.")
    if not item.direction:
        for lcid in curves:
            sheet.add("INITIAL_AXIAL_FORCE_BEAM", bsid=sheet.set_of("BEAM", ids), lcid=lcid, kbend=1)
        return
    nodes = np.unique(
        np.concatenate([cells[own].ravel() for cells, own in zip(mesh.cells, chosen, strict=True)])
    )
    heights = mesh.points[nodes] @ item.direction
    number = sheet.new_id("section") + max((own.id for own in writer.model.cross_sections), default=0)
    sets = {"nsid": writer.node_set(nodes[heights > heights.mean()]), "hsid": sheet.set_of("SOLID", ids)}
    sheet.add("DATABASE_CROSS_SECTION_SET_ID", id=number, **sets)
    writer.notes.append(f"A prestress needs a cross-section, so section {number} is added.")
    for lcid in curves:
        values = {
            "csid": number,
            "lcid": lcid,
            "psid": writer.part_set([n for n, own in zip(mesh.part_index, chosen, strict=True) if own.any()]),
        }
        sheet.add(
            "INITIAL_STRESS_SECTION",
            issid=sheet.new_id("prestress"),
            **values,
            vid=writer.vector(item.direction),
            izshear=1,
        )


def write_load(writer: Writer, load: Any) -> None:
    structure, place = writer.structure, place_of(load)
    bodies, rows = structure.named_bodies(load.on, place), writer.mesh.nodes(load.on, place)
    rows = rows[~np.isin(structure.owner[structure.layout.node_row[rows]], bodies)]
    targets = [("LOAD_RIGID_BODY", writer.body_ids[body]) for body in bodies]
    targets += [("LOAD_NODE_SET", writer.node_set(rows))] if len(rows) else []
    for dof, value in zip(_DOFS.values(), (*load.force, *load.moment), strict=True):
        for (name, on), curve in product(targets, _load_curves(writer, load)) if value else ():
            writer.sheet.add(name, on=on, dof=dof, lcid=curve, sf=value)


def write_pressure(writer: Writer, item: Any) -> None:
    if item.pressure:
        faces = writer.segment_set(item.on, place_of(item))
        for curve in _load_curves(writer, item):
            writer.sheet.add("LOAD_SEGMENT_SET", ssid=faces, lcid=curve, sf=item.pressure)


def write_damping(writer: Writer, item: Any) -> None:
    names = None if item.on is None else writer.mesh.names(item.on, place_of(item))
    pids = [p.id for p in writer.model.parts if not is_rigid(p) and (names is None or p.name in names)]
    circular = 2 * math.pi * item.frequency
    if item.ratio and item.kind == "mass" and any(item.factors or (1,)):
        writer.sheet.add(
            "DAMPING_PART_MASS_SET",
            on=writer.sheet.set_of("PART", pids),
            lcid=writer.curve(item.curve),
            sf=2 * item.ratio * circular,
            **({"flag": 1} | spread("stx sty stz srx sry srz", item.factors) if item.factors else {}),
        )
    elif item.ratio and item.kind == "stiffness":
        writer.sheet.add(
            "DAMPING_PART_STIFFNESS_SET",
            on=writer.sheet.set_of("PART", pids),
            coef=-2 * item.ratio / circular,
        )
