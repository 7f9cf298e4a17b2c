"""Mass that resists only the motion of an element's nodes against their own centre of mass.

That is selective mass scaling (Olovsson, Simonsson and Unosson, 2005). It lowers the element's frequencies as
ordinary mass does, and adds nothing to its weight or momentum. The mass matrix M + L is no longer diagonal.
A fixed polynomial stands for its inverse, so the method is linear and symmetric, and keeps the energy.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Flags, Floats, Ints, aligned_zeros
from ...numerics.jit import inline, threaded
from ...numerics.lanes import Lanes, spread
from ...numerics.pinned import Pinned, pin, unpin
from ...numerics.state import State
from ...numerics.tensors import node_at, node_sum, put_node
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..elements.group import ALIVE, ElementGroup

# The most by which the polynomial may fall short of the inverse, in any mode. It never exceeds it.
_SHORTFALL = 0.3
_IN_CHUNK = 1024


class _Links(NamedTuple):
    """A run of terms for each element or node: what it is linked to, and with which weight."""

    start: NDArray[np.uint32]
    other: NDArray[np.uint32]
    weight: Floats


class _Matrix(NamedTuple):
    """`corners` lead from elements to their nodes, which have these `rows`, and `around` back again.

    `mean` is each element's acceleration, `now` each node's, and `given` its force without this inertia.
    `inertia` is by row of the solver, and `power` by chunk.
    """

    corners: _Links
    rows: Ints
    around: _Links
    diagonal: Floats
    nodal: Nodal
    mean: Floats
    now: Floats
    given: Floats
    inertia: Floats
    power: Floats


class SelectiveMass:
    """By part, in the solver's order: the elements that `may` have such mass, and the `extra` that they do.

    `energy` is what its inertia has taken from the motion, and `most_energy` the greatest size of that.
    """

    def __init__(
        self,
        structure: Structure,
        nodal: Nodal,
        groups: dict[int, ElementGroup],
        parts: list[int],
        bound: Flags,
    ) -> None:
        """A constraint goes by its nodes' own masses, so no element with a `bound` row may."""
        self._structure, self._groups, layout = structure, groups, structure.layout
        self._nodal = nodal
        self._cells: dict[int, tuple[Ints, Floats]] = {}
        self.may: dict[int, Flags] = {}
        for index, placement in layout.placements.items():
            is_bound = bound[layout.rows_of(structure.mesh, index)[placement.order]].any(axis=1)
            self.may[index] = np.asarray((index in parts) & ~is_bound)
            mass, cells = structure.lumps[index].mass[placement.order], structure.mesh.cells[index]
            self._cells[index] = layout.node_row[cells[placement.order]], mass / mass.sum(axis=1)[:, None]
        self.extra = {index: np.zeros(len(may)) for index, may in self.may.items()}
        self._inertia, self._rates = aligned_zeros(layout.rows, 4), list[float]()
        self.energy = self.most_energy = 0.0
        self._matrix: Pinned[_Matrix]

    @property
    def is_in_use(self) -> bool:
        return bool(self._rates)

    def assemble(self) -> None:
        """Whoever changes `extra` must call this."""
        rows, shares, masses, counts = [], [], [], []
        for index, (cells, own) in self._cells.items():
            chosen = np.flatnonzero(self.extra[index])
            rows.append(cells[chosen].ravel())
            shares.append(own[chosen].ravel())
            masses.append(self.extra[index][chosen])
            counts.append(np.full(len(chosen), cells.shape[1]))
        row, share = np.concatenate(rows), np.concatenate(shares)
        mass, count = np.concatenate(masses), np.concatenate(counts)
        element, order = np.repeat(np.arange(len(count)), count), np.argsort(row, kind="stable")
        around = np.bincount(row, minlength=len(self._inertia))
        self._inertia[around == 0] = 0.0
        used, node, weight = np.flatnonzero(around), (np.cumsum(around > 0) - 1)[row], share * mass[element]
        diagonal = np.bincount(node, weight).astype(np.float64)
        matrix = _Matrix(
            _links(count, node, share),
            used,
            _links(around[used], element[order], weight[order]),
            diagonal,
            self._nodal,
            aligned_zeros(len(count), 4),
            aligned_zeros(len(used), 4),
            aligned_zeros(len(used), 4),
            self._inertia,
            aligned_zeros(-(-len(used) // _IN_CHUNK), 8),
        )
        ratio = float((diagonal / self._structure.true_mass[used]).max(initial=0.0))
        self._matrix, self._rates = pin(matrix), relaxation_rates(ratio) if ratio else []

    def apply(self, last_dt: float) -> float:
        """Adds its inertia to the forces, which must be complete. Returns its work in the last step."""
        if not self._rates:
            return 0.0
        pinned, matrix = self._matrix, self._matrix.contents
        _sweep(len(matrix.power), pinned, 0.0, False)
        for count, rate in enumerate(self._rates, 1):
            _average(-(-len(matrix.mean) // _IN_CHUNK), pinned)
            _sweep(len(matrix.power), pinned, rate, count == len(self._rates))
        work = 0.5 * last_dt * float(matrix.power[:, 0].sum())
        self.energy -= work
        self.most_energy = max(self.most_energy, abs(self.energy))
        return work

    def on_erosion(self) -> None:
        """A removed element no longer ties its nodes together."""
        for index, extra in self.extra.items():
            extra *= self._groups[index].get(ALIVE, self._structure.layout.placements[index].order)
        self.assemble()

    def exchange(self, state: State) -> None:
        layout = self._structure.layout
        for index, extra in self.extra.items():
            name = f"part.{self._groups[index].part.id}"
            state.array(name, extra, np.argsort(layout.placements[index].order))
        state.array("inertia", self._inertia[:, :3], layout.node_row)
        self.energy = state.value("energy", self.energy)
        self.most_energy = state.value("most_energy", self.most_energy)
        if state.restoring:
            self.assemble()


def _links(counts: Ints, other: Ints, weight: Floats) -> _Links:
    return _Links(np.append(0, np.cumsum(counts)).astype(np.uint32), other.astype(np.uint32), weight)


def relaxation_rates(ratio: float) -> list[float]:
    """Of Richardson's iteration for (1 + M⁻¹L)·a = M⁻¹f, where no eigenvalue of M⁻¹L exceeds `ratio`.

    The error is the square of a Chebyshev polynomial whose first root is 1. So it is none for a translation,
    and the effective mass is never less than M + L. The start, a = M⁻¹f, stands for the first sweep.
    """
    degree = 1
    while True:
        first = math.cos(0.5 * math.pi / degree)
        at_zero = (1.0 + 1.0 / ratio) * (1.0 + first) - 1.0
        if at_zero > 1.0 and math.cosh(degree * math.acosh(at_zero)) ** 2 * _SHORTFALL >= 1.0:
            break
        degree += 1
    cosines = np.cos((np.arange(1, degree) + 0.5) * math.pi / degree)
    left, roots = (1.0 + ratio * (first - cosines) / (1.0 + first)).tolist(), [1.0]
    # In Leja's order, each furthest from those before, which keeps rounding errors small.
    while left:
        roots.append(max(left, key=lambda root: sum(math.log(abs(root - each)) for each in roots)))
        left.remove(roots[-1])
    return [1.0 / root for root in roots[1:] + roots]


@inline
def _in_chunk(chunk: int, count: int) -> range:
    return range(chunk * _IN_CHUNK, min((chunk + 1) * _IN_CHUNK, count))


@inline
def _weighted_sum(links: _Links, item: int, values: Floats) -> Lanes:
    total = spread(0.0)
    for term in range(links.start[item], links.start[item + 1]):
        total += node_at(values, links.other[term]) * links.weight[term]
    return total


@threaded
def _sweep(chunk: int, pinned: Pinned[_Matrix], rate: float, is_last: bool) -> None:
    """It leaves the sum of the forces as it was. With no `rate` it only takes them as given."""
    m, power = unpin(pinned), spread(0.0)
    for node in _in_chunk(chunk, len(m.rows)):
        row = m.rows[node]
        force = node_at(m.nodal.force, row)
        if rate == 0.0:
            put_node(m.given, node, force)
        else:
            resisted = node_at(m.now, node) * m.diagonal[node] - _weighted_sum(m.around, node, m.mean)
            force += (node_at(m.given, node) - force - resisted) * rate
            put_node(m.nodal.force, row, force)
        put_node(m.now, node, force * node_at(m.nodal.response, row))
        if is_last:
            inertia = force - node_at(m.given, node)
            power += (inertia + node_at(m.inertia, row)) * node_at(m.nodal.velocity, row)
            put_node(m.inertia, row, inertia)
    m.power[chunk, 0] = node_sum(power)


@threaded
def _average(chunk: int, pinned: Pinned[_Matrix]) -> None:
    m = unpin(pinned)
    for element in _in_chunk(chunk, len(m.mean)):
        put_node(m.mean, element, _weighted_sum(m.corners, element, m.now))
