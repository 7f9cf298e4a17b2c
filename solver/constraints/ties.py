"""The Model's ties and embedded nodes, as links."""

import numpy as np

from ...contact.segments import area_vectors
from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ..assembly.structure import Structure
from ..mesh.face_owners import owners_of
from ..mesh.indexed import Mesh, place_of
from ..mesh.shell_shapes import thicknesses
from ..mesh.solid_shapes import in_pieces
from ..model.joints import Embedded, Tie
from ..model.sections import Shell
from .bond_bars import sliding_nodes
from .host_search import Hosts, enclosing_solids, made_exact, nearest_faces, sizes
from .mpc_tables import FACE, NODAL, PLAIN, SLIDING, MPCList

# As shares of an element's size: the gap that meshing leaves, what counts as none, and mere rounding.
_USUAL_GAP, _NO_GAP, _ROUNDING = 0.1, 1e-3, 1e-9
# Points through a shell's thickness at which its edge bears on a solid.
_SAMPLES = 12
# The least share of a face's corner in its spin, which keeps that defined where the weights lie in a line.
_LEAST_SHARE = 1e-3


def tie_constraints(structure: Structure, warnings: list[str]) -> list[MPCList]:
    model = structure.mesh.model
    shells = shell_nodes(structure.mesh) if model.ties else np.empty((0, 3))
    links = [_tie(structure, tie, shells, warnings) for tie in model.ties]
    return links + [_embed(structure, item, warnings) for item in model.embedded]


def shell_nodes(mesh: Mesh) -> Floats:
    """For each node, the normal of the thickest shell on it, as long as that is thick."""
    across = np.zeros((len(mesh.points), 3))
    for part, cells in zip(mesh.model.parts, mesh.cells, strict=True):
        if isinstance(part.section, Shell):
            normals, thickness = area_vectors(mesh.points, cells), thicknesses(part, part.section)
            normals *= (thickness / np.linalg.norm(normals, axis=1))[:, None]
            for corner in cells.T:
                thicker = thickness > np.linalg.norm(across[corner], axis=1)
                across[corner[thicker]] = normals[thicker]
    return across


def _followers(structure: Structure, item: Tie | Embedded, cells: Ints) -> Ints:
    """Nodes that the hosts have themselves are joined already."""
    nodes = np.setdiff1d(structure.selected(item.on, place_of(item)), cells)
    if not len(nodes):
        raise InputError(
            f"all the nodes of {item.on!r} belong to what they are to follow. Name two separate things.",
            place_of(item),
        )
    return nodes


def _report_strays(
    mesh: Mesh, item: Tie | Embedded, nodes: Ints, found: Flags, fault: str, warnings: list[str]
) -> None:
    if found.all():
        return
    first = nodes[~found][0]
    text = (
        f"{(~found).sum()} of its {len(nodes)} nodes {fault}, first node {mesh.node_ids[first]} at "
        f"{mesh.points[first].round(6).tolist()}."
    )
    if not (item.partial and found.any()):
        cure = ", or set partial = true to leave them free" if found.any() else ""
        raise InputError(f"{text} Correct the mesh or the selection{cure}.", place_of(item))
    warnings.append(f"{place_of(item)}: {text} They are left free.")


def _terms(link: Ints, corners: Ints, weights: Floats) -> tuple[Ints, Ints, Floats]:
    """Rows of corners and weights, summed by link and node."""
    span = int(corners.max()) + 1
    keys, term = np.unique((link[:, None] * span + corners).ravel(), return_inverse=True)
    return keys // span, keys % span, np.bincount(term, weights.ravel()).astype(np.float64)


def _listed(
    structure: Structure,
    nodes: Ints,
    turns: Flags,
    kind: Ints,
    owners: tuple[Ints, Ints],
    terms: tuple[Ints, Ints, Floats],
) -> MPCList:
    layout = structure.layout
    link, leader, weight = (column[(np.abs(terms[2]) > 1e-12) | (kind[terms[0]] == FACE)] for column in terms)
    share = np.abs(weight) + _LEAST_SHARE
    return MPCList(
        layout.node_row[nodes],
        np.where(turns, layout.spin_row[nodes], -1),
        kind,
        *owners,
        np.bincount(link),
        layout.node_row[leader],
        weight / np.bincount(link, weight)[link],
        share / np.bincount(link, share)[link],
    )


def _tie(structure: Structure, tie: Tie, shells: Floats, warnings: list[str]) -> MPCList:
    mesh, spin_row, points = structure.mesh, structure.layout.spin_row, structure.mesh.points
    faces = mesh.faces(tie.to, place_of(tie))
    nodes, size, (part, element) = (
        _followers(structure, tie, faces),
        sizes(points[faces]),
        owners_of(mesh, faces),
    )
    is_shell = np.array([cells.shape[1] == 4 for cells in mesh.cells])[part]
    half = np.linalg.norm(shells, axis=1) / 2
    if tie.gap is None:
        reach, own = _USUAL_GAP * size + is_shell * half[faces].min(axis=1), half[nodes]
    else:
        reach, own = tie.gap + _NO_GAP * size, np.zeros(len(nodes))
    hosts = nearest_faces(points, faces, points[nodes], reach + own.max())
    found = hosts.distance <= reach[hosts.cell] + own
    if not tie.sticks:
        _report_strays(mesh, tie, nodes, found, f"find no face of {tie.to!r} within the gap", warnings)
    elif not found.any():
        return MPCList._make([np.zeros(0, np.int64)] * 7 + [np.zeros(0)] * 2)
    nodes, (face, distance, weights) = nodes[found], (column[found] for column in hosts)

    corners, close = points[faces[face]], distance < _NO_GAP * size[face]
    weights[close] = made_exact(corners[close], weights[close], points[nodes[close]])
    offset = np.linalg.norm(points[nodes] - np.einsum("pc,pci->pi", weights, corners), axis=1)
    turns = (spin_row[nodes] >= 0) & tie.moments
    kind = np.where(is_shell[face] & (spin_row[faces[face]] >= 0).all(axis=1), NODAL, FACE)
    edges = np.flatnonzero(turns & ~is_shell[face] & (half[nodes] > 0))
    kind[~turns & (offset < _ROUNDING * size[face])] = PLAIN

    link, bearing = np.arange(len(nodes)), face
    if len(edges):
        feet = np.einsum("pc,pci->pi", weights[edges], corners[edges])
        samples = _through_thickness(points, faces, face[edges], feet, shells[nodes[edges]])
        others = np.setdiff1d(link, edges)
        link, bearing = np.append(others, np.repeat(edges, _SAMPLES)), np.append(face[others], samples.cell)
        weights = np.vstack([weights[others], samples.weights / _SAMPLES])
    return _listed(
        structure, nodes, turns, kind, (part[face], element[face]), _terms(link, faces[bearing], weights)
    )


def _through_thickness(points: Floats, faces: Ints, face: Ints, feet: Floats, across: Floats) -> Hosts:
    """Where the thickness of shells, seen square on, falls on the faces."""
    normal = area_vectors(points, faces[face])
    across = across - normal * ((across * normal).sum(axis=1) / (normal**2).sum(axis=1))[:, None]
    heights = (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5
    samples = (feet[:, None] + heights[:, None] * across[:, None]).reshape(-1, 3)
    reach = np.linalg.norm(across, axis=1).max() / 2 + _USUAL_GAP * sizes(points[faces])
    return nearest_faces(points, faces, samples, reach)


def _embed(structure: Structure, item: Embedded, warnings: list[str]) -> MPCList:
    mesh, place, points = structure.mesh, place_of(item), structure.mesh.points
    indices = []
    for name in dict.fromkeys(mesh.names(item.within, place)):
        if name not in mesh.part_index or mesh.cells[mesh.part_index[name]].shape[1] < 8:
            raise InputError(f"{name!r} is not a part of solids, so nothing can lie in it. Name one.", place)
        indices.append(mesh.part_index[name])
    if not indices:
        raise InputError("'within' names no part. Name a part of solids.", place)
    pieces = [in_pieces(mesh.cells[index]) for index in indices]
    bricks, element = (np.concatenate(column) for column in zip(*pieces, strict=True))
    part = np.repeat(indices, [len(own) for own, _ in pieces])
    nodes, reach = _followers(structure, item, bricks), 10 * _NO_GAP * sizes(points[bricks])
    hosts = enclosing_solids(points, bricks, points[nodes], reach)
    found = hosts.distance <= reach[hosts.cell]
    _report_strays(mesh, item, nodes, found, f"lie outside {item.within!r}", warnings)
    nodes, brick = nodes[found], hosts.cell[found]
    weights = made_exact(points[bricks[brick]], hosts.weights[found], points[nodes])
    return _listed(
        structure,
        nodes,
        np.zeros(len(nodes), dtype=np.bool_),
        np.where(sliding_nodes(mesh, item, nodes, warnings), SLIDING, PLAIN),
        (part[brick], element[brick]),
        _terms(np.arange(len(nodes)), bricks[brick], weights),
    )
