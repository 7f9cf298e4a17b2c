"""Rigid bodies, masses, welds, ties and embedded nodes as cards."""

from typing import Any

import numpy as np

from ....solver.assembly.masses import point_masses
from ....solver.assembly.rigid_groups import rigid_groups
from ....solver.constraints.tiebreak import faces_within
from ....solver.mesh.indexed import place_of
from ....solver.model.joints import Embedded, SpotWelds, Tie
from ..cards.meanings import THICKNESS_SHARE
from .bond import write_bond
from .contacts import side_of
from .context import Writer
from .sheet import spread


def write_bodies(writer: Writer, supports: dict[int, dict[str, Any]]) -> dict[int, dict[str, Any]]:
    """Returns the fields of *PART_INERTIA, by the index of each part that has one."""
    mesh, sheet, parts, inertias = writer.mesh, writer.sheet, writer.model.parts, {}
    at_centres = point_masses(mesh, writer.meshed_masses)[1]
    for key, group in rigid_groups(mesh).items():
        pid, inertia = writer.body_ids[key], {}
        if group.inertia or any(parts[index].inertia or at_centres[index] for index in group.parts):
            # The card gives the whole body's, with all that its nodes carry.
            mass, centre, tensor = writer.structure.bodies[key].properties
            inertia = {"tm": mass} | spread("xc yc zc", centre)
            inertia |= spread("ixx ixy ixz iyy iyz izz", tensor[np.triu_indices(3)])
        if not group.parts:
            name = "CONSTRAINED_NODAL_RIGID_BODY" + "_SPC" * (key in supports) + "_INERTIA" * bool(inertia)
            sheet.add(name, pid=pid, nsid=writer.node_set(group.nodes), **supports.get(key, {}), **inertia)
            continue
        inertias[key] = inertia
        for index in group.parts[1:]:
            sheet.add("CONSTRAINED_RIGID_BODIES", pidl=pid, pidc=parts[index].id)
        if len(extra := np.setdiff1d(group.nodes, mesh.nodes(tuple(parts[i].name for i in group.parts), ""))):
            sheet.add("CONSTRAINED_EXTRA_NODES_SET", pid=pid, on=writer.node_set(extra))
    return inertias


def write_masses(writer: Writer) -> None:
    """Node by node. What lies at the centre of a rigid part is in that part's inertia."""
    masses = point_masses(writer.mesh, writer.meshed_masses)[0]
    if len(rows := np.flatnonzero(masses)):
        columns = {"eid": 1 + np.arange(len(rows)), "nid": writer.mesh.node_ids[rows], "mass": masses[rows]}
        writer.sheet.add("ELEMENT_MASS", columns=columns)


def write_welds(writer: Writer, item: SpotWelds) -> None:
    values = {
        "sn": item.normal_strength,
        "ss": item.shear_strength,
        "n": item.normal_exponent,
        "m": item.shear_exponent,
        "tf": item.failure_time,
    }
    for row in item.nodes:
        if len(row) == 2 and not item.filter_time:
            writer.sheet.add("CONSTRAINED_SPOTWELD", n1=row[0], n2=row[1], **values)
        else:
            nodes = writer.sheet.set_of("NODE", row)
            writer.sheet.add(
                "CONSTRAINED_GENERALIZED_WELD_SPOT", nsid=nodes, window=2 * item.filter_time, **values
            )


def write_tie(writer: Writer, tie: Tie) -> None:
    faces, kind = side_of(writer, tie.to, place_of(tie))
    # Negative thicknesses make the distance the only test.
    thickness = None if tie.gap is None else -max(tie.gap, 1e-20) / (2 * THICKNESS_SHARE)
    name = f"CONTACT_TIED_{'SHELL_EDGE' if tie.moments else 'NODES'}_TO_SURFACE_CONSTRAINED_OFFSET"
    nodes, (normal, shear) = writer.mesh.nodes(tie.on, place_of(tie)), tie._strengths()
    if tie.normal_stress or tie.shear_stress:
        own = writer.sheet.set_of("SEGMENT", writer.mesh.node_ids[faces_within(writer.mesh, nodes)])
        name, values = (
            "CONTACT_TIEBREAK_SURFACE_TO_SURFACE_ONLY",
            {"surfa": own, "nfls": normal, "sfls": shear},
        )
    else:
        values = {"surfa": writer.node_set(nodes), "surfatyp": 4}
    if tie.normal_force or tie.shear_force:
        name = "CONTACT_TIEBREAK_NODES_ONLY"
        values |= {"nflf": normal, "sflf": shear} | spread("nen mes", tie.exponents)
    if tie.sticks and (tie.normal_force or tie.shear_force):
        writer.notes.append("A tie that breaks by forces does not stick to what it touches later.")
    elif tie.sticks:
        name = "CONTACT_AUTOMATIC_ONE_WAY_SURFACE_TO_SURFACE_TIEBREAK"
        values["option"] = (3 if normal or shear else 1) * (-1 if tie.moments else 1)
        writer.notes.append("The card of a tie that sticks brings a contact of its own, without friction.")
    if tie._softens():
        name = "CONTACT_AUTOMATIC_ONE_WAY_SURFACE_TO_SURFACE_TIEBREAK"
        values |= {"option": 8, "param": tie.opening} if tie.opening else {"option": 11, "param": tie.mixing}
        values |= spread("eraten erates", tie.fracture_energies or (0.0, 0.0))
        writer.notes.append("The card of a tie that softens brings a contact of its own, without friction.")
    if "TIEBREAK" in name and tie.moments and not tie.sticks:
        writer.notes.append("A tie that can break passes no moments to the nodes of shells and beams.")
    if "nfls" in values and tie.exponents != (2, 2):
        writer.notes.append("A tie that breaks by stresses has the exponents 2.")
    if (given := writer.label(tie, "keyword")) and "TIED_SURFACE" not in given and "TIEBREAK" not in given:
        name = given
    elif given:
        writer.notes.append(f"contacts {writer.label(tie, 'id')}: *{given} becomes *{name}.")
    # The contact of a tiebreak keeps the id.
    heading = (
        {"id": writer.label(tie, "id")} if given and ("TIEBREAK" not in given or "_ONLY" in given) else {}
    )
    writer.sheet.add(
        name + "_ID" * bool(heading),
        **heading,
        **values,
        surfb=faces,
        surfbtyp=kind,
        sast=thickness,
        sbst=thickness,
    )


def write_embedded(writer: Writer, item: Embedded) -> None:
    if item.bond:
        write_bond(writer, item, item.bond)
        return
    mesh = writer.mesh
    are_beams = all(mesh.cells[mesh.part_index[name]].shape[1] == 2 for name in mesh.names(item.on, ""))
    writer.sheet.add(
        f"CONSTRAINED_{'BEAM' if are_beams else 'LAGRANGE'}_IN_SOLID",
        bars=writer.part_set(item.on),
        solids=writer.part_set(item.within),
    )
