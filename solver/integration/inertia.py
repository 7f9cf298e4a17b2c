"""The matrix L of selective mass, and the sweeps over elements and nodes that add its forces.

An element of n nodes has m·(1 − 1/n) on its diagonal and −m/n beside it, which no translation feels.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats, Ints, aligned_zeros
from ...numerics.jit import inline, kernel, repeated, threaded
from ...numerics.lanes import Lanes, lane, spread
from ...numerics.pinned import Pinned, pin, unpin
from ...numerics.state import State
from ...numerics.tensors import node_at, node_sum, put_node
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..constraints.welds import Welds
from ..elements.group import ALIVE, ElementGroup

_IN_CHUNK, _USUAL = 2048, np.uint32(8)
_NO_SPINS = np.empty(0, dtype=np.int64)


class _Links(NamedTuple):
    """For each element a run of its rows, or for each row a run of its elements."""

    start: NDArray[np.uint32]
    other: NDArray[np.uint32]


class _Matrix(NamedTuple):
    """L. `corners` lead from elements to rows, and `around` from these `rows` back again.

    `mass` is what an element has at each corner, and `mean` that times its acceleration, then that mass.
    The rows after those of `around` are spins, which lose `spin_share` of their moments.
    Each chunk has a run of elements, and of the rows that only they touch. The other rows have chunks of
    their own, which come in a second round. `row_start` and `power` are by chunk.
    Welds change the accelerations afterwards, so with them the last step's forces are `kept` for their work.
    """

    corners: _Links
    rows: NDArray[np.uint32]
    around: _Links
    row_start: Ints
    mass: Floats
    mean: Floats
    spin_share: float
    fourth: Floats
    kept: Floats
    nodal: Nodal
    power: Floats


class Piece(NamedTuple):
    """Some elements of a part: their places in it, and by corner their rows and the mass of L.

    A row of −1 takes no part. The mass is the same at all of an element's corners.
    """

    group: ElementGroup
    elements: Ints
    rows: Ints
    mass: Floats


class Inertia:
    """The forces of L on the nodes, found by a sweep at each of the `rates`.

    `energy` is what they have taken from the motion.
    """

    def __init__(self, nodal: Nodal, welds: Welds | None = None) -> None:
        """With `welds` their nuggets may take part, in one sweep only. It sees them move as they will."""
        self._nodal, self._welds, self.rates, self.energy = nodal, welds, [1.0], 0.0
        self._copy: Floats | None = None
        # Of the last step: its length, and the forces' products with the velocities and accelerations.
        self._last = list[float]()
        self._sweep = repeated(_sweep)
        self._matrix: Pinned[_Matrix]

    def assemble(self, pieces: Iterable[Piece], spins: Ints = _NO_SPINS, spin_share: float = 0.0) -> None:
        corners, mass = self._read(pieces)
        self._first_round = -(-len(mass) // _IN_CHUNK)
        chunk, count = (np.zeros(len(self._nodal.position), np.uint32) for _ in range(2))
        _count_links(corners, self._first_round, chunk, count)
        used = np.flatnonzero(count)
        used = used[np.argsort(chunk[used], kind="stable")]
        row_start = np.searchsorted(chunk[used], np.arange(self._first_round + 1))
        total = len(used) + len(spins)
        row_start = np.concatenate([row_start[:-1], np.arange(row_start[-1], total, _IN_CHUNK), [total]])
        around, free = _Links(_starts(count[used]), np.empty_like(corners.other)), np.zeros_like(count)
        free[used] = around.start[:-1]
        _turn_links(corners, free, around.other)
        matrix = _Matrix(
            corners,
            np.append(used, spins).astype(np.uint32),
            around,
            row_start,
            mass,
            aligned_zeros(len(mass), 4),
            spin_share,
            np.array([[0.0, 0.0, 0.0, 1.0]]),
            aligned_zeros(total if self._welds else 0, 4),
            self._nodal,
            aligned_zeros(len(row_start) - 1, 8),
        )
        self._matrix = pin(matrix)
        self.on_erosion()

    def _read(self, pieces: Iterable[Piece]) -> tuple[_Links, Floats]:
        counts, rows, masses, self._members = [], [], [], list[tuple[ElementGroup, Ints]]()
        for piece in pieces:
            own = _distinct(piece.rows)
            counts.append((own >= 0).sum(axis=1, dtype=np.uint8))
            rows.append(own[own >= 0].view(np.uint32))
            masses.append(piece.mass)
            self._members.append((piece.group, piece.elements))
        return _Links(_starts(np.concatenate(counts)), np.concatenate(rows)), np.concatenate(masses)

    def on_erosion(self) -> None:
        """A removed element no longer ties its nodes together."""
        mass = self._matrix.contents.mass
        mass *= np.concatenate([group.get(ALIVE, elements) for group, elements in self._members])

    def most_ratio(self, mass: Floats) -> float:
        """No eigenvalue of M⁻¹L exceeds this."""
        m = self._matrix.contents
        if not len(m.rows):
            return 0.0
        return float(
            (np.add.reduceat(m.mass[m.around.other], m.around.start[:-1].astype(int)) / mass[m.rows]).max()
        )

    def act(self, force: Floats, keeps: bool = False) -> float:
        """Adds itself to these forces, and leaves their sum as it was. Returns its power."""
        pinned, m, rates, first = self._matrix, self._matrix.contents, self.rates, self._first_round
        given = seen = force
        if len(rates) > 1 or self._welds:
            if self._copy is None:
                self._copy = aligned_zeros(*m.nodal.position.shape)
            self._copy[:] = force[: len(self._copy)]
            given, seen = (given, self._copy) if self._welds else (self._copy, seen)
        if self._welds:
            self._welds.project(m.nodal, seen)
        for rate in rates:
            self._sweep(first, 0, pinned, seen, given, force, rate, keeps)
            self._sweep(len(m.power) - first, first, pinned, seen, given, force, rate, keeps)
        return float(np.add.reduce(m.power[:, 0]))

    def apply(self, last_dt: float) -> float:
        """On the nodes' forces, which must be complete. Returns its work in the last step."""
        m = self._matrix.contents
        power, carried = self.act(m.nodal.force, keeps=True), float(np.add.reduce(m.power[:, 1]))
        if not self._welds:
            # The last step's forces met these velocities, which follow from the accelerations that it saw.
            before, old_power, lead = self._last or (0.0, 0.0, 0.0)
            self._last, carried = [last_dt, power, carried], old_power + 0.5 * (before + last_dt) * lead
        work = 0.5 * last_dt * (power + carried)
        self.energy -= work
        return work

    def restart(self, energy: float) -> None:
        """After steps in which it did not act."""
        self.energy, self._last = energy, []
        self._matrix.contents.kept[:] = 0.0

    def exchange(self, state: State) -> None:
        self.energy, self._last = state.value("energy", self.energy), state.value("last", self._last)
        if self._welds:
            state.cache("forces", self._matrix.contents.kept)


def node_shares(structure: Structure, index: int, elements: Ints) -> Floats:
    """By corner, its node's share of the element's mass. Collapsed corners have their sum."""
    shares = structure.lumps[index].shares
    if len(shares) > 1:
        shares = shares[elements]
    cells = structure.mesh.cells[index][elements]
    if (_distinct(cells) < 0).any():
        return np.asarray(((cells[:, :, None] == cells[:, None]) * shares[:, None]).sum(axis=2))
    return np.broadcast_to(shares, cells.shape)


def _distinct(rows: Ints) -> NDArray[np.int32]:
    """Sorted within each element, with −1 for a repeat."""
    own = np.sort(rows.astype(np.int32), axis=1)
    own[:, 1:][own[:, 1:] == own[:, :-1]] = -1
    return own


@kernel
def _count_links(corners: _Links, shared: int, chunk: NDArray[np.uint32], count: NDArray[np.uint32]) -> None:
    """By row: the one chunk that its elements are in, or else `shared`, and their number."""
    for element in range(len(corners.start) - 1):
        for term in range(corners.start[element], corners.start[element + 1]):
            row, own = corners.other[term], element // _IN_CHUNK
            chunk[row] = shared if count[row] and chunk[row] != own else own
            count[row] += 1


@kernel
def _turn_links(corners: _Links, free: NDArray[np.uint32], elements: NDArray[np.uint32]) -> None:
    """Lists each row's elements, from its first `free` place on."""
    for element in range(len(corners.start) - 1):
        for term in range(corners.start[element], corners.start[element + 1]):
            elements[free[corners.other[term]]] = element
            free[corners.other[term]] += 1


def _starts(counts: NDArray[np.integer]) -> NDArray[np.uint32]:
    return np.append(np.uint32(0), np.cumsum(counts, dtype=np.uint32))


@inline
def _sum_of(
    others: NDArray[np.uint32], first: Any, count: Any, values: Floats, scales: Floats | None
) -> Lanes:
    total = spread(0.0)
    for term in range(first, first + count):
        own = node_at(values, others[term])
        total += own if scales is None else own * node_at(scales, others[term])
    return total


@inline
def _sum(links: _Links, item: int, values: Floats, scales: Floats | None) -> tuple[Lanes, int]:
    """Over its links, and their number. The usual eight have a loop of their own, which is unrolled."""
    first, count = links.start[item], links.start[item + 1] - links.start[item]
    if count == _USUAL:
        return _sum_of(links.other, first, _USUAL, values, scales), count
    return _sum_of(links.other, first, count, values, scales), count


@threaded
def _sweep(
    task: int,
    first: int,
    pinned: Pinned[_Matrix],
    seen: Floats,
    given: Floats,
    force: Floats,
    rate: float,
    keeps: bool,
) -> None:
    """The `force` is that which was `seen`, moved at this rate towards `given` − L·M⁻¹·seen."""
    m, chunk, power, lead = unpin(pinned), first + task, spread(0.0), spread(0.0)
    for element in range(chunk * _IN_CHUNK, min((chunk + 1) * _IN_CHUNK, len(m.mean))):
        total, count = _sum(m.corners, element, seen, m.nodal.response)
        mean = total * (1.0 / max(float(count), 1.0)) + node_at(m.fourth, 0)
        put_node(m.mean, element, mean * m.mass[element])
    for node in range(m.row_start[chunk], m.row_start[chunk + 1]):
        row = m.rows[node]
        now, own, response = node_at(seen, row), node_at(given, row), node_at(m.nodal.response, row)
        resisted = now * m.spin_share
        if node + 1 < len(m.around.start):
            total = _sum(m.around, node, m.mean, None)[0]
            resisted = (now * response + node_at(m.fourth, 0)) * lane(total, 3) - total
        inertia = (now - own) * (1.0 - rate) - resisted * rate
        put_node(force, row, own + inertia)
        power += inertia * node_at(m.nodal.velocity, row)
        if keeps and len(m.kept):
            lead += node_at(m.kept, node) * node_at(m.nodal.velocity, row)
            put_node(m.kept, node, inertia)
        else:
            lead += inertia * (own + inertia) * response
    m.power[chunk, 0], m.power[chunk, 1] = node_sum(power), node_sum(lead)
