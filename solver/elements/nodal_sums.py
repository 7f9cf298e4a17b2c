"""Sums over the elements of one group that meet at each node, which threads do not change by a bit."""

from functools import cached_property

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.jit import kernel
from ...numerics.tensors import Vec, put_vec
from .group import Blocks


class NodalSums:
    """For tables shaped like the nodal forces. Kernels add to a table by slot, and read it by node."""

    def __init__(self, blocks: Blocks) -> None:
        self._nodes = blocks.nodes
        apart = blocks.slots != blocks.nodes
        spare, first = np.unique(blocks.slots[apart], return_index=True)
        self._spare, self._owner = spare.astype(np.int64), blocks.nodes[apart][first].astype(np.int64)

    def finish(self, table: Floats) -> None:
        """Moves what the chunks have put in spare rows to the nodes."""
        _finish(table, self._spare, self._owner)

    @cached_property
    def _rows(self) -> Ints:
        return np.unique(self._nodes).astype(np.int64)

    def clear(self, table: Floats) -> None:
        """Makes a finished table ready for use again."""
        _clear(table, self._rows)


@kernel
def _clear(table: Floats, rows: Ints) -> None:
    for entry in range(len(rows)):
        put_vec(table, rows[entry], Vec(0.0, 0.0, 0.0))


@kernel
def _finish(table: Floats, spare: Ints, owner: Ints) -> None:
    for entry in range(len(spare)):
        for column in range(4):
            table[owner[entry], column] += table[spare[entry], column]
            table[spare[entry], column] = 0.0
