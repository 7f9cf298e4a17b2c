"""Ties that stick: a node that comes to touch a face is held to it from then on, by a spring."""

import math
from typing import NamedTuple

import numpy as np

from ...contact.segments import area_vectors
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel
from ...numerics.state import State
from ...numerics.tensors import Vec, add_vec, apply, apply_transpose, cross, dot, put_vec, vec_at
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..mesh.face_owners import owners_of
from ..mesh.indexed import place_of
from ..model.joints import Tie
from .face_frames import face_axes, twist_face
from .host_search import nearest_faces, sizes
from .tiebreak import node_strengths
from .ties import shell_nodes

FREE, NEW, STUCK, BROKEN = range(4)
# Of a face's size: how near counts as touching, and how far things move between searches at the least.
_NEAR = 0.01
# Radians of a spring's vibration while a wave crosses a face. More would shorten the step.
_RADIANS = 0.5
# The share of critical at that frequency. Without it a stuck node rattles on its contact.
_DAMPING = 0.1


class _Table(NamedTuple):
    """By node. `vectors` has three rows each, in its face's axes: the origin, the stretch and the pull."""

    node: Ints
    status: Ints
    face: Ints
    weight: Floats
    stiffness: Floats
    strengths: Floats
    exponents: Floats
    vectors: Floats


class Sticking:
    def __init__(self, structure: Structure, tie: Tie, tied: Ints) -> None:
        """`tied` has the rows that are tied from the start."""
        mesh, node_row = structure.mesh, structure.layout.node_row
        faces, among = mesh.faces(tie.to, place_of(tie)), structure.selected(tie.on, place_of(tie))
        nodes = np.setdiff1d(among, np.append(faces, structure.layout.node_of_row[tied]))
        self._faces, self._size = node_row[faces], float(np.median(sizes(mesh.points[faces])))
        parts, half = owners_of(mesh, faces)[0], np.linalg.norm(shell_nodes(mesh), axis=1) / 2
        is_shell = np.array([cells.shape[1] == 4 for cells in mesh.cells])[parts]
        self._face_reach = (
            is_shell * half[faces].min(axis=1) if tie.gap is None else np.full(len(faces), tie.gap)
        )
        self._node_reach = half[nodes] * (tie.gap is None) + _NEAR * self._size
        laws = [mesh.model.parts[index].material for index in np.unique(parts)]
        speed = min(math.sqrt(law.moduli().young / law.density) for law in laws)
        self._springs = structure.mass.copy()
        for body in structure.bodies.values():
            # A push at its rim turns it too.
            self._springs[body.nodes] = body.properties.mass / (4 * len(body.nodes))
        # A node that stands off its face has a lever on it, the more so on a narrow one.
        widths = np.linalg.norm(area_vectors(mesh.points, faces), axis=1) / (4 * sizes(mesh.points[faces]))
        lever = ((self._face_reach + self._node_reach.max(initial=0.0)) / widths).max()
        self._springs *= (_RADIANS * speed / self._size) ** 2 / (2 + 2 * lever**2)
        count = len(nodes)
        self._table = _Table(
            node_row[nodes],
            np.full(count, FREE),
            np.zeros((count, 4), np.int64),
            np.zeros((count, 4)),
            np.zeros(count),
            node_strengths(mesh, tie, nodes, among) if count else np.zeros((0, 2)),
            np.array(tie.exponents),
            np.zeros((3 * count, 3)),
        )
        self.rows = node_row[np.append(nodes, np.unique(faces))]
        self._lag, self.stiffness = (
            2 * _DAMPING * self._size / (_RADIANS * speed),
            2 * self._springs[self.rows],
        )
        self.drag, self.energy = self._lag * self.stiffness, 0.0
        # Where the rows were at the last search, and how far they may close before the next.
        self._searched, self._slack = structure.position[self.rows], 0.0
        self._hosts = np.zeros(count, np.int64)

    def attach(self, position: Floats) -> None:
        """It acts in every stage, and so is never attached late."""

    def apply(self, nodal: Nodal, last_dt: float) -> float:
        if self._slack < math.inf:
            moved = nodal.position[self.rows, :3] - self._searched
            if np.linalg.norm(np.ptp(moved, axis=0)) >= self._slack:
                stride = float(np.linalg.norm(np.ptp(nodal.velocity[self.rows, :3], axis=0))) * last_dt
                self._search(np.ascontiguousarray(nodal.position[:, :3]), stride)
        self.energy += _hold(self._table, nodal, self._lag / last_dt if last_dt else 0.0)
        return 0.0

    def _search(self, position: Floats, stride: float) -> None:
        """`stride` is how far a node may have gone past a face in the last step."""
        table = self._table
        if not len(free := np.flatnonzero(table.status == FREE)):
            self._slack = math.inf
            return
        reach = self._face_reach + self._node_reach.max() + stride + self._size
        hosts = nearest_faces(position, self._faces, position[table.node[free]], reach)
        clear = hosts.distance - self._face_reach[hosts.cell] - self._node_reach[free]
        self._searched[:] = position[self.rows]
        self._slack = float(
            np.clip(clear[clear > stride].min(initial=math.inf), _NEAR * self._size, self._size)
        )
        if len(new := free[touch := clear <= stride]):
            faces = self._faces[hosts.cell[touch]]
            table.status[new], table.weight[new], self._hosts[new] = (
                NEW,
                hosts.weights[touch],
                hosts.cell[touch],
            )
            self._place(new, faces, position)

    def _place(self, new: Ints, faces: Ints, position: Floats) -> None:
        """Turns the normals to the nodes' side, and shares out what each corner can bear."""
        table = self._table
        away = position[table.node[new]] - np.einsum("pc,pci->pi", table.weight[new], position[faces])
        behind = (away * area_vectors(position, faces)).sum(axis=1) < 0
        faces[behind], table.weight[new[behind]] = faces[behind, ::-1], table.weight[new[behind], ::-1]
        table.face[new], wanted = faces, self._springs[table.node] * (table.status != FREE)
        asked = np.bincount(table.face.ravel(), (wanted[:, None] * table.weight).ravel(), len(self._springs))
        excess = np.divide(asked, self._springs, out=np.zeros(len(asked)), where=self._springs > 0)
        table.stiffness[:] = wanted / excess[table.face].max(axis=1).clip(1)

    def impulses(self) -> dict[str, float]:
        return {}

    def clear_impulses(self) -> None:
        """It has no columns."""

    def exchange(self, state: State) -> None:
        table = self._table
        for name in ("status", "weight", "stiffness", "vectors"):
            state.array(name, getattr(table, name))
        # Rows may be laid out otherwise when it is resumed, so a face goes by its place among the faces.
        turned = (table.face != self._faces[self._hosts]).any(axis=1)
        for name, array in (("hosts", self._hosts), ("turned", turned)):
            state.array(name, array)
        table.face[:] = np.where(turned[:, None], self._faces[self._hosts, ::-1], self._faces[self._hosts])
        state.array("searched", self._searched)
        self._slack, self.energy = state.value("slack", self._slack), state.value("energy", self.energy)


@kernel
def _hold(t: _Table, nodal: Nodal, lead: float) -> float:
    """Returns the last step's work. The dashpot looks `lead` steps ahead."""
    work = 0.0
    for i in range(len(t.node)):
        if t.status[i] == FREE or t.status[i] == BROKEN:
            continue
        axes, way = face_axes(t.face, i, nodal.position), vec_at(nodal.position, t.node[i])
        for corner in range(4):
            way -= vec_at(nodal.position, t.face[i, corner]) * t.weight[i, corner]
        if t.status[i] == NEW:
            t.status[i] = STUCK
            put_vec(t.vectors, 3 * i, apply(axes, way))
        stretch = apply(axes, way) - vec_at(t.vectors, 3 * i)
        pull = (stretch + (stretch - vec_at(t.vectors, 3 * i + 1)) * lead) * t.stiffness[i]
        used = (max(pull.z, 0.0) / t.strengths[i, 0]) ** t.exponents[0]
        if used + (math.hypot(pull.x, pull.y) / t.strengths[i, 1]) ** t.exponents[1] >= 1.0:
            t.status[i], pull = BROKEN, Vec(0.0, 0.0, 0.0)
        work += 0.5 * dot(pull + vec_at(t.vectors, 3 * i + 2), stretch - vec_at(t.vectors, 3 * i + 1))
        put_vec(t.vectors, 3 * i + 1, stretch)
        put_vec(t.vectors, 3 * i + 2, pull)
        force = apply_transpose(axes, pull)
        add_vec(nodal.force, t.node[i], -force)
        for corner in range(4):
            add_vec(nodal.force, t.face[i, corner], force * t.weight[i, corner])
        twist_face(t.face, i, nodal, cross(way, force))
    return work
