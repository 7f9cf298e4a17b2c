"""The nodal arrays, and the central-difference update of them."""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats, Indices, Ints, aligned_zeros
from ...numerics.jit import inline, kernel, repeated, threaded
from ...numerics.lanes import lane, lane_count, packed, spread
from ...numerics.state import State
from ...numerics.tensors import Vec, node_at, node_sum, put_node, put_vec, vec_at
from ..elements.group import LEAST_STEP, MOST_GROWTH, SUM_DAMPING

_ROWS_IN_CHUNK = 1024


class Nodal(NamedTuple):
    """Positions and forces at a whole step, velocities half a step before. A held freedom has no response."""

    position: Floats
    velocity: Floats
    force: Floats
    response: Floats

    @classmethod
    def zeros(cls, count: int, spare: int) -> "Nodal":
        return cls(*(aligned_zeros(count + extra, 4) for extra in (0, 0, spare, 0)))

    def exchange(self, state: State, rows: Ints) -> None:
        state.array("position", self.position[:, :3], rows)
        state.array("velocity", self.velocity[:, :3], rows)
        state.array("force", self.force[:, :3], rows)
        state.array("inverse_mass", self.response[:, :3], rows)

    def advance(self, kick: float, dt: float) -> None:
        """Applies the forces for the time `kick`, moves on by `dt`, and clears the forces."""
        _advance_any(-(-len(self.position) // _ROWS_IN_CHUNK), self, kick, dt)

    def velocity_now(self, lag: float, selected: Ints) -> Floats:
        """At the time of the positions, which the velocities lag by `lag`."""
        velocity = lag * self.force.take(selected, axis=0)
        velocity *= self.response.take(selected, axis=0)
        velocity += self.velocity.take(selected, axis=0)
        return np.ascontiguousarray(velocity[:, :3])


@threaded
def _advance(chunk: int, nodal: Nodal, kick: float, dt: float) -> None:
    first = chunk * _ROWS_IN_CHUNK
    last = min(first + _ROWS_IN_CHUNK, len(nodal.position))
    for index in range(4 * first // lane_count(), 4 * last // lane_count()):
        position, velocity = packed(nodal.position, index), packed(nodal.velocity, index)
        force = packed(nodal.force, index)
        speed = velocity[0] + kick * force[0] * packed(nodal.response, index)[0]
        velocity[0], position[0], force[0] = speed, position[0] + dt * speed, spread(0.0)


# All Nodals come from `zeros`, and so have the same types.
_advance_any = repeated(_advance)


@kernel
def gather_spares(force: Floats, spare_owner: Ints) -> None:
    """Sums the chunks' forces."""
    first = len(force) - len(spare_owner)
    for spare in range(len(spare_owner)):
        owner = spare_owner[spare]
        put_node(force, owner, node_at(force, owner) + node_at(force, first + spare))
        put_node(force, first + spare, spread(0.0))


@kernel
def sum_tallies(tally: Floats, totals: Floats) -> None:
    totals[LEAST_STEP], totals[MOST_GROWTH] = math.inf, 0.0
    for column in range(LEAST_STEP):
        totals[column] = 0.0
    for chunk in range(len(tally)):
        for column in range(LEAST_STEP):
            totals[column] += tally[chunk, column]
        totals[LEAST_STEP] = min(totals[LEAST_STEP], tally[chunk, LEAST_STEP])
        totals[MOST_GROWTH] = max(totals[MOST_GROWTH], tally[chunk, MOST_GROWTH])
        # This is of one step alone, and a chunk may sit the next one out.
        tally[chunk, SUM_DAMPING] = 0.0


@inline
def acceleration(nodal: Nodal, row: int) -> Vec:
    force, response = vec_at(nodal.force, row), vec_at(nodal.response, row)
    return Vec(force.x * response.x, force.y * response.y, force.z * response.z)


class Momenta:
    """Sums kinetic energy, and momentum by part."""

    def __init__(self, shares: list[tuple[Ints, Floats]], mass: Floats) -> None:
        """For each part: rows, and their weights in its velocity. `mass` is by row, and may grow."""
        self._parts, self._mass = len(shares), mass
        rest = np.setdiff1d(np.flatnonzero(mass), np.concatenate([share[0] for share in shares]))
        shares = shares + [(rest, np.zeros(len(rest)))] * bool(len(rest))
        self._rows = np.concatenate([share[0] for share in shares], dtype=np.int32)
        self._weights = np.concatenate([share[1] for share in shares])
        # One entry of each row counts its energy.
        self._counts = np.zeros(len(self._rows), np.bool_)
        self._counts[np.unique(self._rows, return_index=True)[1]] = True
        ends = np.cumsum([len(share[0]) for share in shares])
        starts = [
            np.arange(end - len(share[0]), end, _ROWS_IN_CHUNK)
            for share, end in zip(shares, ends, strict=True)
        ]
        self._start = np.concatenate([*starts, ends[-1:]])
        self._first_chunk = np.cumsum([0, *map(len, starts[:-1])])
        self._sums, self._sum = np.zeros((len(self._start) - 1, 4)), repeated(_sum_momenta)

    def measure(self, nodal: Nodal, lag: float) -> tuple[float, Floats]:
        self._sum(
            len(self._sums),
            nodal,
            lag,
            self._rows,
            self._weights,
            self._counts,
            self._mass,
            self._start,
            self._sums,
        )
        by_part = np.add.reduceat(self._sums, self._first_chunk)
        return float(by_part[:, 3].sum()), by_part[: self._parts, :3]


@threaded
def _sum_momenta(
    chunk: int,
    nodal: Nodal,
    lag: float,
    selected: Indices,
    weights: Floats,
    counts: Flags,
    mass: Floats,
    start: Ints,
    sums: Floats,
) -> None:
    mean = energy = spread(0.0)
    for entry in range(start[chunk], start[chunk + 1]):
        row = selected[entry]
        velocity = (
            node_at(nodal.velocity, row) + node_at(nodal.force, row) * node_at(nodal.response, row) * lag
        )
        mean += velocity * weights[entry]
        energy += velocity * velocity * (mass[row] if counts[entry] else 0.0)
    put_vec(sums, chunk, Vec(lane(mean, 0), lane(mean, 1), lane(mean, 2)))
    sums[chunk, 3] = 0.5 * node_sum(energy)
