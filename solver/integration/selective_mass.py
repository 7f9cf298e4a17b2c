"""Mass that resists only the motion of an element's nodes against their own centre of mass.

That is selective mass scaling (Olovsson, Simonsson and Unosson, 2005). It lowers the element's frequencies as
ordinary mass does, and adds nothing to its weight or momentum. The mass matrix M + L is no longer diagonal.
A fixed polynomial stands for its inverse, so the method is linear and symmetric, and keeps the energy.
"""

import math

import numpy as np

from ...numerics.arrays import Flags
from ...numerics.state import State
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..elements.group import ElementGroup
from .inertia import Inertia, Piece, node_shares

# The most by which the polynomial may fall short of the inverse, in any mode. It never exceeds it.
_SHORTFALL = 0.3


class SelectiveMass:
    """By part, in the solver's order: the elements that `may` have such mass, and the `extra` that they do.

    `most_energy` is the greatest size of its inertia's.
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
        self.may: dict[int, Flags] = {}
        for index, placement in layout.placements.items():
            is_bound = bound[layout.rows_of(structure.mesh, index)[placement.order]].any(axis=1)
            self.may[index] = np.asarray((index in parts) & ~is_bound)
        self.extra = {index: np.zeros(len(may)) for index, may in self.may.items()}
        self.inertia, self.is_in_use, self.most_energy = Inertia(nodal), False, 0.0

    def assemble(self) -> None:
        """Whoever changes `extra` must call this."""
        structure, pieces = self._structure, []
        for index, extra in self.extra.items():
            chosen = np.flatnonzero(extra)
            elements = structure.layout.placements[index].order[chosen]
            cells = structure.mesh.cells[index][elements]
            # The heaviest node's share, so that it is nowhere lighter than Olovsson's matrix.
            mass = extra[chosen] * node_shares(structure, index, elements).max(axis=1, initial=0.0)
            pieces.append(Piece(self._groups[index], elements, structure.layout.node_row[cells], mass))
        self.inertia.assemble(pieces)
        self._choose_rates()

    def _choose_rates(self) -> None:
        ratio = self.inertia.most_ratio(self._structure.true_mass)
        self.inertia.rates, self.is_in_use = relaxation_rates(ratio) if ratio else [], ratio > 0

    def apply(self, last_dt: float) -> float:
        work = self.inertia.apply(last_dt) if self.is_in_use else 0.0
        self.most_energy = max(self.most_energy, abs(self.inertia.energy))
        return work

    def on_erosion(self) -> None:
        if self.is_in_use:
            self.inertia.on_erosion()
            self._choose_rates()

    def exchange(self, state: State) -> None:
        for index, extra in self.extra.items():
            order = self._structure.layout.placements[index].order
            state.array(f"part.{self._groups[index].part.id}", extra, np.argsort(order))
        self.inertia.exchange(state)
        self.most_energy = state.value("most_energy", self.most_energy)
        if state.restoring:
            self.assemble()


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
