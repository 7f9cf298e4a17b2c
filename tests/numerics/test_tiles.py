from typing import Annotated, NamedTuple

import numpy as np
import pytest

from impactfe.numerics.jit import kernel
from impactfe.numerics.lanes import WIDTH, Lanes, Mask, Rows, in_batches, rows, where
from impactfe.numerics.tensors import Mat, Vec, apply, load_vec, store_vec
from impactfe.numerics.tiles import TILE_BLOCKS, Record, new_tile, next_tile, tile_starts


class Pair(NamedTuple):
    vector: Vec
    number: Lanes


class Work(Record):
    positive: Mask
    pair: Pair
    spare: Annotated[Rows, 2]
    matrix: Mat


@kernel
def in_two_passes(table, first):
    tile, every = new_tile(Work), range(in_batches(first), in_batches(len(table)))
    for start in tile_starts(every):
        for batch in next_tile(every, start):
            work, v = tile[batch], load_vec(rows(table, batch))
            work.matrix, work.pair, work.positive = Mat(v, v * 2.0, -v), Pair(v, v.y), v.x > 0.0
            work.spare[0], work.spare[1] = v.z, v.x
            work.pair.number += 1.0
        for batch in next_tile(every, start):
            work = tile[batch]
            found = apply(work.matrix, work.pair.vector) * work.pair.number
            store_vec(rows(table, batch), where(work.positive, found, work.spare[0] - work.spare[1]))


@pytest.mark.parametrize(("first", "blocks"), [(0, 1), (0, TILE_BLOCKS), (3, 2 * TILE_BLOCKS + 6)])
def test_each_batch_finds_its_own_record_in_the_next_pass(first, blocks):
    given = np.random.default_rng(0).normal(size=(blocks, 3, WIDTH))
    in_two_passes(table := given.copy(), first)
    x, y, z = given[:, :1], given[:, 1:2], given[:, 2:]
    expected = np.where(x > 0, (x * x + y * y + z * z) * (y + 1) * np.array([[1], [2], [-1]]), z - x)
    assert table[first:] == pytest.approx(expected[first:], rel=1e-13)
    assert np.array_equal(table[:first], given[:first])
