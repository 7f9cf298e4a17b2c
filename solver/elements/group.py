"""What groups of elements share: blocks of eight, chunks for the threads, and the rows of their state."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...materials import Material
from ...materials.elastic import ElasticLaw
from ...numerics.arrays import Floats, Indices, Ints, aligned_zeros
from ...numerics.jit import inline, kernel
from ...numerics.lanes import (
    WIDTH,
    Lanes,
    Rows,
    in_batches,
    lane,
    lane_count,
    maximum,
    minimum,
    prefetch,
    rows,
    spread,
    where,
)
from ...numerics.state import State
from ...numerics.tiles import TILE_BLOCKS
from ..model.model import Part
from .switched_law import SwitchedLaw

# The first rows of every element's state. STEP is the stable step, or −1 once the element has no volume.
# An element's growth is (MASS/STEP² − STIFFNESS)·PER_STIFFNESS. Its elastic twin sets those two.
ALIVE, MASS, STEP, INTERNAL, HOURGLASS, STIFFNESS, PER_STIFFNESS, OWN_ROWS = range(8)
# Columns of a chunk's tally, which fills a cache line.
SUM_INTERNAL, SUM_HOURGLASS, SUM_ERODED, SUM_DEAD, SUM_DAMPING, LEAST_STEP, MOST_GROWTH = range(7)
TALLY_WIDTH = 8
_TAKEN = ("stress", "axial_force", "eroded", "thickness", "element_id", "part_id", "vtkGhostType")


class Blocks(NamedTuple):
    """`nodes[block, corner, lane]` are rows to read; `slots` are the rows of force that the chunk owns."""

    nodes: Indices
    slots: Indices
    chunk_start: Ints
    state: Floats
    tally: Floats


@inline
def batches(blocks: Blocks, chunk: int) -> range:
    return range(in_batches(blocks.chunk_start[chunk]), in_batches(blocks.chunk_start[chunk + 1]))


@inline
def look_ahead(blocks: Blocks, batch: int, first: int, end: int) -> None:
    """Prefetches these rows of the next tile's state, which is read in too irregular an order for the cache.

    A pass that waits for roots has time for a dozen. All at once they would fill the queue and stall it.
    """
    ahead = rows(blocks.state, batch) + TILE_BLOCKS * blocks.state.shape[1]
    # The batches of a block share its cache lines.
    own = ahead + (first + (batch & (in_batches(1) - 1)))
    for row in range(0, end - first, in_batches(1)):
        prefetch(own + row)


@inline
def batch_state(blocks: Blocks, batch: int) -> Rows:
    """For a kernel that looks ahead at one place only."""
    look_ahead(blocks, batch, 0, blocks.state.shape[1])
    return rows(blocks.state, batch)


class Tally(NamedTuple):
    internal: Lanes
    hourglass: Lanes
    eroded: Lanes
    dead: Lanes
    step: Lanes
    growth: Lanes


@inline
def empty_tally() -> Tally:
    return Tally(spread(0.0), spread(0.0), spread(0.0), spread(0.0), spread(math.inf), spread(0.0))


@inline
def add_to_tally(tally: Tally, state: Rows) -> Tally:
    alive, internal, hourglass = state[ALIVE] > 0.0, state[INTERNAL], state[HOURGLASS]
    growth = (state[MASS] / (state[STEP] * state[STEP]) - state[STIFFNESS]) * state[PER_STIFFNESS]
    return Tally(
        tally.internal + where(alive, internal, 0.0),
        tally.hourglass + where(alive, hourglass, 0.0),
        tally.eroded + where(~alive, internal + hourglass, 0.0),
        tally.dead + (1.0 - state[ALIVE]),
        minimum(tally.step, state[STEP]),
        maximum(tally.growth, growth),
    )


@inline
def _sum(values: Lanes) -> float:
    total = 0.0
    for i in range(lane_count()):
        total += lane(values, i)
    return total


@inline
def store_tally(table: Floats, chunk: int, tally: Tally, damping_work: Lanes) -> None:
    table[chunk, SUM_INTERNAL], table[chunk, SUM_HOURGLASS] = _sum(tally.internal), _sum(tally.hourglass)
    table[chunk, SUM_ERODED], table[chunk, SUM_DEAD] = _sum(tally.eroded), _sum(tally.dead)
    step, growth = math.inf, 0.0
    for i in range(lane_count()):
        step, growth = min(step, lane(tally.step, i)), max(growth, lane(tally.growth, i))
    table[chunk, SUM_DAMPING] = _sum(damping_work)
    table[chunk, LEAST_STEP], table[chunk, MOST_GROWTH] = step, growth


@kernel
def tally_again(blocks: Blocks) -> None:
    for chunk in range(len(blocks.tally)):
        tally = empty_tally()
        for batch in batches(blocks, chunk):
            tally = add_to_tally(tally, rows(blocks.state, batch))
        store_tally(blocks.tally, chunk, tally, spread(0.0))


def in_blocks(cells: Ints) -> Indices:
    """As (block, corner, lane). The last element fills the last block."""
    padded = np.pad(cells, ((0, -len(cells) % WIDTH), (0, 0)), mode="edge")
    return np.ascontiguousarray(padded.reshape(-1, WIDTH, cells.shape[1]).transpose(0, 2, 1), dtype=np.int32)


class Placement(NamedTuple):
    """A part's elements in the solver's order: `order[k]` is the part's index of the k-th."""

    order: Ints
    nodes: Indices
    slots: Indices
    chunk_start: Ints
    tally: Floats


StateRows = dict[str, float]


def zero_rows(*names: str) -> StateRows:
    return dict.fromkeys(names, 0.0)


def point_rows(material: Material, points: Iterable[str], stresses: Iterable[str]) -> StateRows:
    """For each integration point: its stresses, and then its law's state."""
    own = zero_rows(*(f"stress.{axes}" for axes in stresses))
    law = zip(material.point_state_names(), material.point_state(), strict=True)
    own |= {f"law.{name}": value for name, value in law}
    return {f"{point}.{name}": value for point in points for name, value in own.items()}


class ElementGroup:
    """The elements of one deformable part. `phase` names them in the profile of a run.

    The first `shape_rows` of the state hold all that the elastic stiffness depends on, and no stress.
    `is_local` says that an element's forces depend on its own nodes alone.
    """

    phase = ""
    shape_rows = OWN_ROWS
    is_stiff = is_local = True

    def __init__(self, part: Part, placement: Placement, mass: Floats, state: StateRows) -> None:
        """`state` has the rows after the common ones: each one's name in a checkpoint, and first value."""
        self.part, self._order = part, placement.order
        self._rank = np.argsort(placement.order).astype(np.int32)
        common = zero_rows("alive", "mass", "step", "internal_energy", "hourglass_energy")
        state = common | zero_rows("mesh_step.stiffness", "mesh_step.per_stiffness") | state
        self._row_names, self.first_values = [*state], np.array([*state.values()], dtype=np.float64)
        table = aligned_zeros(len(placement.nodes), len(self._row_names), WIDTH)
        table[:] = self.first_values[:, None]
        table[:, STEP] = math.inf
        self.blocks = Blocks(placement.nodes, placement.slots, placement.chunk_start, table, placement.tally)
        self._law: Any = SwitchedLaw(part.material.point_law(), ElasticLaw(part.material.moduli()), False)
        self._true_mass = mass
        self._set(MASS, mass)
        self._set(ALIVE, np.ones(len(mass)))
        # The lanes that fill the last block count as removed elements.
        self.padding = -len(mass) % WIDTH
        table[-1, ALIVE, WIDTH - self.padding :] = 0.0

    def exchange(self, state: State) -> None:
        in_part_order = np.divmod(self._rank, WIDTH)
        for row, name in enumerate(self._row_names):
            state.array(name, self.blocks.state[:, row], in_part_order)
        if state.restoring:
            tally_again(self.blocks)
        state.cache("tally", self.blocks.tally)

    def make_elastic(self) -> None:
        """Turns a shallow copy into one whose forces are linear in the velocities."""
        self._law = self._law._replace(is_elastic=True)

    def _set(self, row: int, values: Floats) -> None:
        padded = np.pad(values[self._order], (0, -len(values) % WIDTH), mode="edge")
        self.blocks.state[:, row] = padded.reshape(-1, WIDTH)

    def get(self, row: int, elements: Ints | slice = slice(None)) -> Floats:
        """A row of the state for elements in the part's own order."""
        return self._rows_of(self.blocks.state, row, elements)

    def _rows_of(self, table: NDArray[Any], rows: ArrayLike, elements: Ints | slice) -> NDArray[Any]:
        """Of a table in blocks. The elements are the last axis."""
        rank = self._rank[elements].astype(np.int64)
        first = rank + rank // WIDTH * (WIDTH * (table.shape[1] - 1))
        return np.asarray(table.take(np.add.outer(WIDTH * np.asarray(rows), first)))

    def use_law(self, law: Any) -> None:
        """Other constants of its own material, with the same rows of state."""
        self._law = self._law._replace(own=law)

    def eroded_mass(self) -> float:
        return float(self._true_mass @ (1.0 - self.get(ALIVE)))

    def add_forces(self, position: Floats, velocity: Floats, force: Floats, dt: float) -> None:
        """Advances the state over the step `dt` that ended at `position`."""
        raise NotImplementedError

    def stress(self, position: Floats, elements: Ints | slice) -> Floats:
        """In the global axes: xx, yy, zz, xy, yz, zx."""
        raise NotImplementedError

    def fields(self) -> dict[str, Floats]:
        """For the results, by name. A law's field gives way to an element's own of the same name."""
        outputs = self.part.material.outputs()
        law = {
            f"law_{name}" if name in _TAKEN else name: self.law_field(row) for name, row in outputs.items()
        }
        for name, row in self.part.material.output_vectors.items():
            law[name] = self.to_global(np.column_stack([self.law_field(row + axis) for axis in range(3)]))
        return {"eroded": 1.0 - self.get(ALIVE)} | {
            name.replace("/", "_"): each for name, each in law.items()
        }

    def to_global(self, vectors: Floats) -> Floats:
        """One for each element, from its own axes."""
        scalar, *parts = (self.get(self._row_names.index(f"axes.{name}")) for name in "wxyz")
        twice = 2 * np.cross(axis := np.column_stack(parts), vectors)
        return np.asarray(vectors + scalar[:, None] * twice + np.cross(axis, twice))

    def set_law_row(self, name: str, values: Floats) -> None:
        """At all the integration points of each element."""
        for row, own in enumerate(self._row_names):
            if own.endswith(f".law.{name}"):
                self._set(row, values)

    def law_field(self, row: int) -> Floats:
        """One value for each element, from this row of the law's state at its integration points."""
        raise NotImplementedError


# Where the six components stand in a 3 × 3 matrix.
VOIGT = (np.array([0, 1, 2, 0, 1, 2]), np.array([0, 1, 2, 1, 2, 0]))


def in_global_axes(axes: Floats, local: Floats) -> Floats:
    """Six components for each element. Both are 3 × 3 × elements, and the columns of `axes` are its own."""
    half = np.einsum("ije,jke->ike", axes, local)
    return np.asarray(np.einsum("vke,vke->ve", half[VOIGT[0]], axes[VOIGT[1]]).T)
