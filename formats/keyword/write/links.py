"""Joints, bushings and couplings as cards. Their points need nodes, which are added to the rigid bodies."""

import math
from typing import Any

import numpy as np

from ....numerics.arrays import Floats
from ....solver.assembly.link_ends import End, ends_of
from ....solver.mesh.indexed import place_of
from ....solver.model.links import Bushing, Coupling, Joint, Slide
from ..cards.meanings import CODES, NO_STOP
from .context import Writer
from .sheet import numbered_columns, spread


def _new_nodes(writer: Writer, points: Floats) -> list[int]:
    ids = writer.last_node + 1 + np.arange(len(points))
    writer.last_node += len(points)
    writer.sheet.add("NODE", columns={"nid": ids} | dict(zip("xyz", np.transpose(points), strict=True)))
    writer.notes.append("Joints and bushings get nodes of their own, and a held rigid body for the ground.")
    return list(ids.tolist())


def _carried(writer: Writer, end: End, points: Floats) -> tuple[int, list[int]]:
    """The id of a body or of the ground, and new nodes on it."""
    sheet, nodes = writer.sheet, _new_nodes(writer, points)
    if end.body >= 0:
        pid = list(writer.body_ids.values())[end.body]
        sheet.add("CONSTRAINED_EXTRA_NODES_SET", pid=pid, on=sheet.set_of("NODE", nodes))
        return pid, nodes
    writer.last_part += 1
    mass = float(writer.structure.mass[~writer.structure.is_spin].sum())
    inertia = (
        {"tm": mass} | spread("xc yc zc", points[0]) | spread("ixx iyy izz", [mass * writer.size**2] * 3)
    )
    held = {"cmo": 1.0, "con1": 7, "con2": 7, "nsid": sheet.set_of("NODE", nodes)}
    sheet.add("CONSTRAINED_NODAL_RIGID_BODY_SPC_INERTIA", pid=writer.last_part, **held, **inertia)
    return writer.last_part, nodes


def write_joint(writer: Writer, joint: Joint) -> None:
    arms = 0.1 * writer.size * np.vstack([np.zeros(3), joint._axes()[:2]])
    turned = arms[[0, 2, 1]] if joint.kind == "universal" else arms
    ends = zip(ends_of(writer.structure, joint), (arms, turned), strict=True)
    nodes = np.transpose([_carried(writer, end, joint.point + own)[1] for end, own in ends]).ravel()
    count = {"spherical": 2, "translational": 6, "screw": 6, "locking": 6}.get(joint.kind, 4)
    values = {f"n{n}": node for n, node in enumerate(nodes[:count].tolist(), 1)}
    values |= {} if joint.pitch is None else {"parm": joint.pitch}
    writer.sheet.add(f"CONSTRAINED_JOINT_{joint.kind.upper()}_ID", id=joint.id, **values)


def _summed(writer: Writer, slope: float, points: Any, start: float = 0.0) -> int | None:
    """One curve for a line and a curve together, with points on both sides of zero."""
    if not (slope or points or start):
        return None
    x, y = np.transpose(points or ((-1.0, 0.0), (1.0, 0.0)))
    if x[0] >= 0:
        x, y = np.append(-x[1], x), np.append(y[0] - (y[1] - y[0]) * (x[1] + x[0]) / (x[1] - x[0]), y)
    return writer.sheet.curve(np.column_stack([x, y + slope * x + start]))


def write_bushing(writer: Writer, item: Bushing) -> None:
    ends = ends_of(writer.structure, item)
    point = np.array(item.point or np.mean([end.named for end in ends if end.named is not None], axis=0))
    laws = [law or Slide() for law in item._laws()]
    if (item.euler_angles or any(law.grip for law in laws)) and all(
        end.body >= 0 or end.row < 0 for end in ends
    ):
        pids = [_carried(writer, end, point[None])[0] for end in ends]
        cid = writer.axes(item._axes(), point)
        if not item.euler_angles and any(item._laws()[3:]):
            writer.notes.append(f"bushings {item.id}: a joint's card takes its angles as Euler's.")
        _stiffness(writer, item, laws, {"pida": pids[0], "pidb": pids[1], "cida": cid, "cidb": cid}, point)
        return
    if item.euler_angles:
        writer.notes.append(
            f"bushings {item.id}: a discrete beam sums its angles from zero, and has no Euler's."
        )
    if any(law.grip for law in laws):
        writer.notes.append(
            f"bushings {item.id}: only rigid bodies take friction and stops, so these are left out."
        )
    _discrete_beam(writer, item, laws, ends, point)


def _stiffness(writer: Writer, item: Bushing, laws: list[Any], head: dict[str, int], point: Floats) -> None:
    numbers = [item.id]
    for name, own, scale in (("TRANSLATIONAL", laws[:3], 1.0), ("GENERALIZED", laws[3:], 180 / math.pi)):
        values: dict[str, Any] = {}
        for n, law in enumerate(own, 1):
            values[f"lcid{n}"] = _summed(writer, law.stiffness, law.curve, law.preload)
            values[f"dlcid{n}"] = _summed(writer, law.damping, law.damping_curve)
            values |= {f"es{n}": law.grip, f"f{n}": law.friction}
            for side, stop in zip("np", law.stops or (), strict=False):
                # Zero would mean none.
                values[f"{side}s{n}"] = None if abs(stop) >= NO_STOP else abs(stop) * scale or 1e-20
        if any(values.values()):
            if not numbers:
                numbers.append(
                    writer.sheet.new_id("bushing") + max(each.id for each in writer.model.bushings)
                )
                writer.notes.append(f"bushings {item.id}: its rotations are bushing {numbers[0]}.")
            if name == "GENERALIZED" and any(item.euler_angles or ()):
                head["cidb"] = writer.axes(item._second_axes(), point)
            writer.sheet.add(f"CONSTRAINED_JOINT_STIFFNESS_{name}", jsid=numbers.pop(), **head, **values)


def _discrete_beam(
    writer: Writer, item: Bushing, laws: list[Any], ends: tuple[End, End], point: Floats
) -> None:
    sheet, layout = writer.sheet, writer.structure.layout
    free = [end for end in ends if end.row >= 0 and end.body < 0]
    # A beam acts at its middle, so the end that is free to choose lies opposite the other.
    place = 2 * point - free[0].place if free else point
    if len(free) == 2 and math.dist(place, free[1].place) > 1e-9 * writer.size:
        writer.notes.append(
            f"bushings {item.id}: a discrete beam acts midway between its nodes, not at 'point'."
        )
    nodes = [
        int(writer.mesh.node_ids[layout.node_of_row[end.row]])
        if end.row >= 0 and end.body < 0
        else _carried(writer, end, place[None])[1][0]
        for end in ends
    ]
    pid = writer.last_part = writer.last_part + 1
    values = spread("f1 f2 f3 f4 f5 f6", [law.preload for law in laws])
    is_linear = not any(law.curve or law.damping_curve for law in laws)
    for n, law in enumerate(laws, 1):
        if is_linear:
            values |= {f"k{n}": law.stiffness, f"d{n}": law.damping}
        else:
            values[f"lcid{n}"] = _summed(writer, law.stiffness, law.curve)
            values[f"dlcid{n}"] = _summed(writer, law.damping, law.damping_curve)
    # LS-DYNA asks for a mass, so it has a trace of one.
    mass = 1e-9 * float(writer.structure.mass[ends[1].row])
    sheet.add(
        f"MAT_{'LINEAR' if is_linear else 'NONLINEAR'}_ELASTIC_DISCRETE_BEAM", mid=pid, ro=mass, **values
    )
    sheet.add("PART", title=f"bushing {item.id}", pid=pid, secid=pid, mid=pid)
    axes = writer.axes(item._axes(), point)
    sheet.add("SECTION_BEAM", secid=pid, elform=6, scoor=-3.0, vol=1.0, iner=mass * writer.size**2, cid=axes)
    is_taken = any(item.id in ids for ids in writer.mesh.element_ids)
    if (eid := writer.element_id(None if is_taken else item.id)) != item.id:
        writer.notes.append(f"bushings {item.id}: an element has its id, so it becomes {eid}.")
    sheet.add("ELEMENT_BEAM", columns={"eid": [eid], "pid": [pid]} | numbered_columns("n", [nodes]))


def write_coupling(writer: Writer, item: Coupling) -> None:
    nodes, bodies = writer.structure.targets(item.on, place_of(item))
    code = CODES.tolist().index([axis in item.freedoms for axis in "xyz"])
    if bodies or any(len(name) > 1 for name in item.freedoms):
        writer.notes.append(
            "A coupling's card takes no rotations and no rigid bodies, so these are left out."
        )
    if code and len(nodes) > 1:
        writer.sheet.add("CONSTRAINED_NODE_SET", nsid=writer.node_set(nodes), dof=code, tf=item.death)
