"""The order of nodes and elements in memory, and the division of the elements into chunks.

Every pair of three freedoms is a row of four doubles: the nodes first, then the spins of beams and shells,
then each rigid body's centre and spin. A row that several chunks push on gets a spare row of force for each
chunk but the first. No two threads then write to one row, and no sum depends on how many threads there are.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ...numerics.arrays import Floats, Ints, aligned_zeros
from ...numerics.lanes import WIDTH
from ..elements.group import TALLY_WIDTH, Placement, in_blocks
from ..mesh.indexed import Mesh, has_spins, is_rigid

_CHUNKS_WANTED = 16
_MOST_BLOCKS = 256


def _z_order(centres: Floats, spacing: float) -> Ints:
    """Morton's order, in which elements that are close in space are close in memory."""
    offsets = centres - centres.min(axis=0)
    cell = (offsets / max(spacing, offsets.max() / 2**20) + 0.5).astype(np.int64)
    code = np.zeros(len(centres), dtype=np.int64)
    for bit in range(int(cell.max()).bit_length()):
        code |= ((cell >> bit & 1) << np.arange(3 * bit, 3 * bit + 3)).sum(axis=1)
    return np.argsort(code, kind="stable").astype(np.int32)


def _chunk_starts(blocks: int, fewest: int) -> Ints:
    rounds = -(-blocks // (_CHUNKS_WANTED * _MOST_BLOCKS))
    count = min(_CHUNKS_WANTED * rounds, 1 << max(blocks // fewest, 1).bit_length() - 1)
    return np.arange(count + 1) * blocks // count


class Layout:
    def __init__(self, mesh: Mesh, bodies: list[int]) -> None:
        """`bodies` has the keys of the rigid bodies."""
        parts = mesh.model.parts
        orders = []
        for cells in mesh.cells:
            edges = np.linalg.norm(mesh.points[cells[:, 1]] - mesh.points[cells[:, 0]], axis=1)
            centres = sum(mesh.points[corner] for corner in cells.T) / cells.shape[1]
            orders.append(_z_order(np.asarray(centres), float(np.median(edges)) or 1.0))
        self._number_rows(mesh, orders, bodies)

        deformable = [index for index, part in enumerate(parts) if not is_rigid(part)]
        blocks = {index: in_blocks(self.rows_of(mesh, index)[orders[index]]) for index in deformable}
        starts = {i: _chunk_starts(len(blocks[i]), 4 if has_spins(parts[i]) else 16) for i in blocks}
        self.tally = aligned_zeros(sum(len(start) - 1 for start in starts.values()), TALLY_WIDTH)
        self.placements: dict[int, Placement] = {}
        taken, shared = np.zeros(self.rows, dtype=np.bool_), [np.empty(0, dtype=np.int64)]
        next_row, next_chunk = self.rows, 0
        for index, nodes in blocks.items():
            slots, start = np.empty_like(nodes), starts[index]
            for first, last in pairwise(start):
                touched, which = np.unique(nodes[first:last].ravel(), return_inverse=True)
                spare = taken[touched]
                shared.append(touched[spare].astype(np.int64))
                own = np.where(spare, next_row + np.cumsum(spare) - 1, touched)
                slots[first:last] = own[which].reshape(last - first, *nodes.shape[1:])
                taken[touched] = True
                next_row += int(spare.sum())
            tally = self.tally[next_chunk : next_chunk + len(start) - 1]
            self.placements[index] = Placement(orders[index], nodes, slots, start, tally)
            next_chunk += len(tally)
        # The row that each spare row of force belongs to.
        self.spare_owner = np.concatenate(shared)

    def _number_rows(self, mesh: Mesh, orders: list[Ints], bodies: list[int]) -> None:
        count, parts = len(mesh.points), mesh.model.parts
        visits = np.concatenate(
            [cells[order].ravel() for cells, order in zip(mesh.cells, orders, strict=True)]
        )
        first_visit = np.full(count, len(visits))
        np.minimum.at(first_visit, visits, np.arange(len(visits)))
        node_of_row = np.argsort(first_visit, kind="stable")
        self.node_row = np.argsort(node_of_row)

        turns = np.zeros(count, dtype=np.bool_)
        for part, cells in zip(parts, mesh.cells, strict=True):
            turns[cells] |= has_spins(part)
        turning = node_of_row[turns[node_of_row]]
        self.spin_row = np.full(count, -1)
        self.spin_row[turning] = count + np.arange(len(turning))

        # A body's spin is the row after its centre's.
        self.body_row = {key: count + len(turning) + 2 * body for body, key in enumerate(bodies)}
        self.rows = count + len(turning) + 2 * len(bodies)
        self.rows += self.rows % 2

    @cached_property
    def node_of_row(self) -> Ints:
        return np.argsort(self.node_row)

    @property
    def in_model_order(self) -> Ints:
        """The rows as a checkpoint lists them: the Model's nodes, then their spins, then the bodies."""
        bodies = [row + spin for row in self.body_row.values() for spin in (0, 1)]
        return np.concatenate([self.node_row, self.spin_row[self.spin_row >= 0], np.array(bodies, np.int64)])

    def model_rank(self, rows: Ints) -> Ints:
        """Where these rows stand in that list."""
        rank, listed = np.zeros(self.rows, dtype=np.int64), self.in_model_order
        rank[listed] = np.arange(len(listed))
        return rank[rows]

    def model_order(self, rows: Ints) -> Ints:
        """The order that sorts these rows as that list has them."""
        return np.argsort(self.model_rank(rows), kind="stable")

    def tap(self, index: int, labels: Ints) -> Ints:
        """Gives the forces of some corners of a part's elements spare rows that hold nothing else.

        Corners with the label 0 stay as they are, and those with the same label may share. Returns the rows.
        """
        placement, taps = self.placements[index], np.full(labels.shape, -1)
        element, corner = np.nonzero(labels)
        block, lane = np.divmod(np.argsort(placement.order)[element], WIDTH)
        chunk = np.searchsorted(placement.chunk_start, block, side="right")
        keys = np.column_stack([chunk, placement.nodes[block, corner, lane], labels[element, corner]])
        keys, tap = np.unique(keys, axis=0, return_inverse=True)
        placement.slots[block, corner, lane] = taps[element, corner] = (
            self.rows + len(self.spare_owner) + tap.ravel()
        )
        self.spare_owner = np.append(self.spare_owner, keys[:, 1])
        return taps

    def rows_of(self, mesh: Mesh, index: int) -> Ints:
        """A part's connectivity as rows; a deformable beam's or shell's has its spins as well."""
        cells, part = mesh.cells[index], mesh.model.parts[index]
        if has_spins(part):
            return np.hstack([self.node_row[cells], self.spin_row[cells]])
        return np.asarray(self.node_row[cells])
