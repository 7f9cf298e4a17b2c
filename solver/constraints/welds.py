"""Spot welds. The nodes that welds join form a nugget, which moves as a rigid body of point masses.

Each step, the nugget's nodes get the forces that leave them in rigid motion with the momentum and angular
momentum that they would have had apart. Such forces do no work and raise no frequency.
A nugget that is held, driven, tied or on a rigid body becomes multi-point constraints, which are slower.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.jit import kernel, repeated, threaded
from ...numerics.memory import idle_zeros
from ...numerics.state import State
from ...numerics.tensors import Mat, Vec, add_outer, add_vec, apply, cross, put_vec, vec_at
from ..assembly.nodal import Nodal
from ..assembly.rigid_groups import components
from ..assembly.structure import Structure
from ..mesh.indexed import place_of
from .mpc import MultiPointConstraints
from .mpc_tables import NODAL, PINNED, PLAIN, MPCList, MPCTable
from .rigid_bodies import inverse_inertia
from .weld_failure import Strengths, breaks, make_strengths

# Nodes closer than this share of the model's size are in one place.
_COINCIDENT = 1e-9
_NUGGETS_IN_CHUNK = 256
_ROW, _SPIN, _PARENT, _WELD = range(4)


class Graph(NamedTuple):
    """By welded node: its rows, and its run of neighbours, each with the weld that leads there."""

    row: Ints
    spin: Ints
    start: Ints
    neighbour: Ints
    weld: Ints


class Nuggets(NamedTuple):
    """A tree for each nugget. `members` has rows, parent and weld to it; a child follows its parent.

    `carried` is the force that each passes on, and `broken` the welds that each chunk has just broken.
    """

    start: Ints
    members: Ints
    carried: Floats
    broken: Ints


class Welds:
    def __init__(self, structure: Structure, bound: Flags, frozen: Flags) -> None:
        """Welds that reach a `bound` row, or that join a `frozen` row to one that is not, become `links`."""
        mesh, layout, items = structure.mesh, structure.layout, structure.mesh.model.welds
        pairs = []
        for item in items:
            ids = np.array([pair for row in item.nodes for pair in pairwise(row)])
            structure.selected(tuple(ids.ravel().tolist()), place_of(item))
            pairs.append(mesh.indices(ids, "a weld", place_of(item)))
        # The node of two that has a rotation comes last.
        ends = np.concatenate(pairs)
        ends = np.where(layout.spin_row[ends[:, 1:]] < 0, ends[:, ::-1], ends)
        rows, spins = layout.node_row[ends], layout.spin_row[ends]
        lengths = np.linalg.norm(mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]], axis=1)
        aligned = lengths > _COINCIDENT * np.ptp(mesh.points, axis=0).max()
        kind = np.repeat(np.arange(len(items)), [len(own) for own in pairs])
        self._strengths = make_strengths(items, kind, aligned)

        nugget = components(layout.rows, rows[:, 0], rows[:, 1])[rows[:, 0]]
        reaches = (bound[rows] | (bound[spins] & (spins >= 0))).any(axis=1)
        linked = np.isin(nugget, nugget[reaches | (frozen[rows[:, 0]] != frozen[rows[:, 1]])])
        self.links = _as_links(rows, spins, aligned, np.flatnonzero(linked))
        self._graph = _graph(structure, rows, np.flatnonzero(~linked))
        size = len(self._graph.row)
        self._nuggets = Nuggets(
            np.zeros(size + 1, np.int64),
            np.zeros((size, 4), np.int64),
            np.zeros((size, 3)),
            np.zeros(size, np.int64),
        )
        self._count = _grow(self._graph, self._strengths.holds, self._nuggets)
        self._mass, self.ends, self._kernel = structure.mass, ends, repeated(_hold)
        self.total, self.failed, self._at_rest = len(ends), 0, idle_zeros(layout.rows, 4)

    def exchange(self, state: State) -> None:
        state.array("holds", self._strengths.holds)
        state.array("filtered_forces", self._strengths.forces)
        self.failed = state.value("failed", self.failed)
        if state.restoring:
            self._count = _grow(self._graph, self._strengths.holds, self._nuggets)

    def _hold(self, nodal: Nodal, time: float, kick: float, dt: float) -> int:
        """Returns how many welds the forces break."""
        chunks = -(-self._count // _NUGGETS_IN_CHUNK)
        self._kernel(chunks, self._count, self._nuggets, self._strengths, self._mass, nodal, time, kick, dt)
        return sum(self._nuggets.broken[:chunks].tolist())

    def start(self, nodal: Nodal) -> None:
        """Makes the velocities agree, keeping their momentum. The forces must be clear."""
        self._hold(nodal, 0.0, 1.0, 0.0)
        nodal.advance(1.0, 0.0)

    def project(self, nodal: Nodal, force: Floats) -> None:
        """Turns any forces into those that would move the nuggets alike, but rigidly and from rest."""
        self._hold(Nodal(nodal.position, self._at_rest, force, nodal.response), 0.0, 1.0, 0.0)

    def apply(
        self, nodal: Nodal, links: MultiPointConstraints | None, time: float, kick: float, dt: float
    ) -> None:
        """The links must have their forces already."""
        if failed := self._hold(nodal, time, kick, dt):
            self.failed += failed
            self._count = _grow(self._graph, self._strengths.holds, self._nuggets)
        if links and len(self.links.node):
            listed = links.listed
            self.failed += _test_links(links.table, listed.part, listed.element, self._strengths, time, dt)


def _as_links(rows: Ints, spins: Ints, aligned: Flags, welds: Ints) -> MPCList:
    kind = np.select([spins[welds, 1] >= 0, aligned[welds]], [NODAL, PINNED], PLAIN)
    ones, whole = np.ones(len(welds), dtype=np.int64), np.ones(len(welds))
    return MPCList(
        rows[welds, 0], spins[welds, 0], kind, -ones, welds, ones, rows[welds, 1], whole, whole.copy()
    )


@kernel
def _test_links(t: MPCTable, part: Ints, weld: Ints, strengths: Strengths, time: float, dt: float) -> int:
    failed = 0
    for link in range(len(part)):
        if part[link] < 0 and t.holds[link]:
            force = vec_at(t.force, t.equation[link])
            t.holds[link] = not breaks(strengths, weld[link], force, -vec_at(t.offset, link), time, dt)
            failed += not t.holds[link]
    return failed


def _graph(structure: Structure, ends: Ints, welds: Ints) -> Graph:
    layout = structure.layout
    rows, vertex = np.unique(ends[welds].ravel(), return_inverse=True)
    order = np.argsort(vertex, kind="stable")
    start = np.searchsorted(vertex[order], np.arange(len(rows) + 1))
    return Graph(rows, layout.spin_row[layout.node_of_row[rows]], start, vertex[order ^ 1], welds[order // 2])


@kernel
def _grow(graph: Graph, holds: Flags, nuggets: Nuggets) -> int:
    """Finds the nuggets, breadth first, and returns how many. A weld that closes a loop waits unloaded."""
    members, count, size = nuggets.members, 0, 0
    seen, vertices = np.zeros(len(graph.row), np.bool_), np.empty(len(graph.row), np.int64)
    for root in range(len(graph.row)):
        if seen[root]:
            continue
        first, member = size, size
        seen[root], vertices[size] = True, root
        size += 1
        while member < size:
            vertex = vertices[member]
            members[member, _ROW], members[member, _SPIN] = graph.row[vertex], graph.spin[vertex]
            for edge in range(graph.start[vertex], graph.start[vertex + 1]):
                other = graph.neighbour[edge]
                if holds[graph.weld[edge]] and not seen[other]:
                    seen[other], vertices[size] = True, other
                    members[size, _PARENT], members[size, _WELD] = member, graph.weld[edge]
                    size += 1
            member += 1
        if size == first + 1:
            size = first
        else:
            count += 1
            nuggets.start[count] = size
    return count


@threaded
def _hold(
    chunk: int,
    count: int,
    nuggets: Nuggets,
    strengths: Strengths,
    mass: Floats,
    nodal: Nodal,
    time: float,
    kick: float,
    dt: float,
) -> None:
    members, carried, per_kick, failed = nuggets.members, nuggets.carried, 1.0 / kick, 0
    position, velocity, force = nodal.position, nodal.velocity, nodal.force
    zero = Vec(0.0, 0.0, 0.0)
    for nugget in range(chunk * _NUGGETS_IN_CHUNK, min((chunk + 1) * _NUGGETS_IN_CHUNK, count)):
        first, last = nuggets.start[nugget], nuggets.start[nugget + 1]
        origin = vec_at(position, members[first, _ROW])
        total, rotary, moment, linear, angular = 0.0, 0.0, zero, zero, zero
        second = Mat(zero, zero, zero)
        for member in range(first, last):
            row, turning = members[member, _ROW], members[member, _SPIN]
            arm = vec_at(position, row) - origin
            momentum = vec_at(velocity, row) * mass[row] + vec_at(force, row) * kick
            total, moment, linear = total + mass[row], moment + arm * mass[row], linear + momentum
            second, angular = add_outer(second, arm * mass[row], arm), angular + cross(arm, momentum)
            if turning >= 0:
                rotary += mass[turning]
                angular += vec_at(velocity, turning) * mass[turning] + vec_at(force, turning) * kick
            put_vec(carried, member, zero)
        centre, drift = moment * (1.0 / total), linear * (1.0 / total)
        angular -= cross(centre, linear)
        compliance = inverse_inertia(add_outer(second, -moment, centre), rotary)
        # The nodes cross the step on chords of their circles, which carry some angular momentum too.
        spin = apply(compliance, angular)
        spin = apply(compliance, angular - cross(spin, angular) * (0.5 * dt))
        for member in range(last - 1, first - 1, -1):
            row, turning = members[member, _ROW], members[member, _SPIN]
            swing = cross(spin, vec_at(position, row) - origin - centre)
            wanted = drift + swing + cross(spin, swing) * (0.5 * dt)
            needed = (wanted - vec_at(velocity, row)) * (mass[row] * per_kick)
            load = vec_at(carried, member) + needed - vec_at(force, row)
            put_vec(force, row, needed)
            if turning >= 0:
                put_vec(force, turning, (spin - vec_at(velocity, turning)) * (mass[turning] * per_kick))
            if member > first and dt > 0.0:
                parent = members[member, _PARENT]
                add_vec(carried, parent, load)
                chord = vec_at(position, members[parent, _ROW]) - vec_at(position, row)
                failed += breaks(strengths, members[member, _WELD], load, chord, time, dt)
    nuggets.broken[chunk] = failed
