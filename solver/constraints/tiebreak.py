"""Ties whose nodes come free under a stress or a force."""

import math
from typing import NamedTuple

import numpy as np

from ...contact.segments import area_vectors
from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ...numerics.jit import kernel
from ...numerics.tensors import cross, dot, norm, vec_at
from ..assembly.structure import Structure
from ..mesh.indexed import Mesh, place_of
from ..mesh.solid_shapes import corner_shares, outer_sides
from ..model.joints import Tie
from .cohesion import Cohesion
from .host_search import nearest_faces, sizes
from .mpc import MultiPointConstraints
from .mpc_tables import MPCList


class _Breakable(NamedTuple):
    """By link: its face, wound so that the normal points to its node's side, and its strengths as forces."""

    link: Ints
    face: Ints
    strengths: Floats
    exponents: Floats


def breakable_ties(ties: list[Tie], lists: list[MPCList]) -> list[tuple[Tie, MPCList]]:
    return [
        (tie, own) for tie, own in zip(ties, lists, strict=False) if any(tie._strengths()) and len(own.node)
    ]


class Tiebreak:
    def __init__(self, structure: Structure, lists: list[MPCList], links: MultiPointConstraints) -> None:
        """`lists` begins with the links of each of the Model's ties."""
        self._links, listed = links, links.listed
        places = {
            key: link for link, key in enumerate(zip(listed.node, listed.part, listed.element, strict=True))
        }
        ties = breakable_ties(structure.mesh.model.ties, lists)
        pieces = [
            _breakable(
                structure,
                tie,
                own.node,
                [places[key] for key in zip(own.node, own.part, own.element, strict=True)],
            )
            for tie, own in ties
        ]
        self._own = _Breakable._make(np.concatenate(column) for column in zip(*pieces, strict=True))
        links.may_break[self._own.link] = True
        soft = [
            (tie, own.link, own.face, own.strengths)
            for (tie, _), own in zip(ties, pieces, strict=True)
            if tie._softens()
        ]
        self.cohesion = Cohesion(links.table, soft) if soft else None

    def apply(self, position: Floats) -> None:
        """Once the links' forces are found. One that breaks bears them for this last step."""
        table = self._links.table
        if _break(self._own, table.holds, table.equation, table.force, position) and self.cohesion:
            self.cohesion.take_over(position)

    def warnings(self) -> list[str]:
        free = int((~self._links.table.holds[self._own.link]).sum())
        return [f"{free} of the {len(self._own.link)} nodes of ties that can break came free."] * bool(free)


def faces_within(mesh: Mesh, nodes: Ints) -> Ints:
    """The shells and outer faces of solids that have all their corners among these nodes."""
    near = [cells[np.isin(cells, nodes).any(axis=1)] for cells in mesh.cells]
    faces = np.concatenate(
        [outer_sides([own for own in near if own.shape[1] >= 8]), *(own for own in near if own.shape[1] == 4)]
    )
    return faces[np.isin(faces, nodes).all(axis=1)]


def node_strengths(mesh: Mesh, tie: Tie, nodes: Ints, among: Ints) -> Floats:
    """As forces, in tension and in shear. Each node has its share of the faces `among` these nodes."""
    points = mesh.points
    areas = np.ones(len(nodes))
    if tie.normal_stress or tie.shear_stress:
        own = faces_within(mesh, among)
        doubled = np.cross(points[own[:, 2]] - points[own[:, 0]], points[own[:, 3]] - points[own[:, 1]])
        shares = corner_shares(own) * np.linalg.norm(doubled, axis=1)[:, None] / 2
        areas = np.bincount(own.ravel(), shares.ravel(), len(points))[nodes].astype(np.float64)
        if not areas.any():
            raise InputError("its nodes make up no face, so give its strengths as forces.", place_of(tie))
        areas[areas == 0] = areas[areas > 0].min()
    return np.outer(areas, [strength or math.inf for strength in tie._strengths()])


def _breakable(structure: Structure, tie: Tie, rows: Ints, links: list[int]) -> _Breakable:
    mesh, points, nodes = structure.mesh, structure.mesh.points, structure.layout.node_of_row[rows]
    faces = mesh.faces(tie.to, place_of(tie))
    thickest = max(getattr(part.section, "thickness", 0.0) for part in mesh.model.parts)
    faces = faces[
        nearest_faces(points, faces, points[nodes], sizes(points[faces]) + (tie.gap or 2 * thickest)).cell
    ]
    # A node's own elements show on which side of the face it belongs, where it lies right on it.
    sums, counts = points.copy(), np.ones(len(points))
    for cells in mesh.cells:
        np.add.at(sums, cells, points[cells].mean(axis=1)[:, None])
        np.add.at(counts, cells, 1)
    away = sums[nodes] / counts[nodes, None] - points[faces].mean(axis=1)
    behind = (away * area_vectors(points, faces)).sum(axis=1) < 0
    faces[behind] = faces[behind, ::-1]

    strengths = node_strengths(mesh, tie, nodes, nodes)
    return _Breakable(
        np.array(links), structure.layout.node_row[faces], strengths, np.tile(tie.exponents, (len(nodes), 1))
    )


@kernel
def _break(own: _Breakable, holds: Flags, equation: Ints, forces: Floats, position: Floats) -> int:
    """Returns how many have just broken."""
    count = 0
    for entry in range(len(own.link)):
        link, face = own.link[entry], own.face
        normal = cross(
            vec_at(position, face[entry, 2]) - vec_at(position, face[entry, 0]),
            vec_at(position, face[entry, 3]) - vec_at(position, face[entry, 1]),
        )
        normal, force = normal * (1.0 / max(norm(normal), 1e-100)), vec_at(forces, equation[link])
        tension, shear = max(-dot(force, normal), 0.0), norm(cross(force, normal))
        used = (tension / own.strengths[entry, 0]) ** own.exponents[entry, 0]
        if used + (shear / own.strengths[entry, 1]) ** own.exponents[entry, 1] >= 1.0:
            count += holds[link]
            holds[link] = False
    return count
