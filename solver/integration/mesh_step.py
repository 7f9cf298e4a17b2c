"""The stable step of the assembled mesh, which is longer than that of its worst element alone.

Lanczos's method finds the highest frequency now and then (after Koteras and Lehoucq, 2007). In between, that
frequency is raised by as much as any element has stiffened.
"""

import math
from collections.abc import Callable

import numpy as np

from ...numerics.arrays import Flags, Floats, aligned_zeros, slices
from ...numerics.jit import kernel
from ...numerics.memory import release_memory
from ...numerics.state import State
from ...numerics.tensors import put_vec, vec_at
from ..assembly.nodal import Nodal, gather_spares
from ..assembly.structure import Structure
from ..elements.elastic_twin import ElasticTwin
from ..elements.group import MASS, ElementGroup

# A smaller model is quick anyway, and its few elements are integrated more closely at their own step.
_FEWEST_ELEMENTS = 256
# Lanczos's method comes from below. The squared frequency is raised by this share of itself.
_SAFETY = 0.06
# A mode that lies further above is missed only if the start holds under e⁻⁴ of its fair share of it.
_CERTAINTY = 4.0
# Over the worst element's own step. The stiffness of one that is worse may be far from linear.
_MOST_GAIN, _MOST_SMOOTHED_GAIN = 3.0, 5.0
_MOST_STEPS_BETWEEN = 2000
# Of the model's size.
_AMPLITUDE = 1e-12
# A rise of the energy, over all that was supplied, that stops its use for some steps and shortens it after.
_SUSPECT, _REST, _DOUBT = 0.02, 200, 0.95
_SAVED = ("estimate", "growth", "first", "gain", "lost", "due", "trust", "least_excess")


class MeshStep:
    """`groups` are those that take every step. Steps here are before `step_scale`."""

    def __init__(self, structure: Structure, nodal: Nodal, groups: dict[int, ElementGroup]) -> None:
        self._structure, self._nodal = structure, nodal
        self.smooth_with(None)
        self.groups = {index: group for index, group in groups.items() if group.is_stiff}
        folds = 0.5 * math.log(3 * len(structure.mass)) + _CERTAINTY
        self._iterations = math.ceil(folds / (2 * math.sqrt(_SAFETY)))
        # The last estimate, or zero if none is in use, and the most that an element has stiffened since.
        self._estimate = self._growth = 0.0
        # The step just after it, its gain over the elements' own, and the steps that have been lost since.
        self._first = self._gain = self._lost = 0.0
        count = sum(len(structure.mesh.cells[index]) for index in self.groups)
        self.is_used = count >= _FEWEST_ELEMENTS and structure.mesh.model.controls.stable_step == "mesh"
        self._due, self._trust = 0 if self.is_used else math.inf, 1.0
        self.size, self._least_excess = 0.0, math.inf

    def find(self, steps: int, element_step: float, growth: float) -> float:
        """`growth` is the tally's."""
        if not 0.0 < element_step < math.inf:
            return element_step
        if self._estimate:
            self._lost += max(1.0 - self.size / max(self._first, self._gain * element_step), 0.0)
        # Another estimate is made once the steps lost would have paid for it.
        if is_fresh := steps >= self._due or self._lost > self._iterations:
            self._growth = growth = self._estimate_anew(element_step)
            self._due, self._lost = steps + _MOST_STEPS_BETWEEN, 0.0
        # A step that rose and fell with the elements' ringing would pump energy into it.
        self._growth = max(self._growth, growth)
        own = self._estimate / math.sqrt(1.0 + self._growth)
        self.size = min(max(own, element_step), self._most_gain * element_step)
        if is_fresh:
            self._first, self._gain = self.size, self.size / element_step
        return self.size

    def watch(self, steps: int, excess: float, supplied: float) -> None:
        """Falls back on the elements' own step if energy comes from nowhere, as from an unstable mode."""
        self._least_excess = min(self._least_excess, excess)
        if self._estimate and excess - self._least_excess > _SUSPECT * supplied:
            self._estimate, self._lost, self._least_excess = 0.0, 0.0, excess
            self._due, self._trust = steps + _REST, _DOUBT * self._trust

    def renew(self) -> None:
        """Whoever takes mass off the elements must call this."""
        if self._due < math.inf:
            self._estimate = self.size = self._due = 0

    def smooth_with(self, smooth: Callable[[Floats], None] | None) -> None:
        """Later estimates are for forces that pass through this, in place."""
        self._smooth, self._most_gain = smooth, _MOST_SMOOTHED_GAIN if smooth else _MOST_GAIN

    def exchange(self, state: State) -> None:
        # An older checkpoint has no estimate.
        if state.restoring:
            self.renew()
        for name in _SAVED:
            setattr(self, f"_{name}", state.value(name, getattr(self, f"_{name}")))
        self.size = state.value("size", self.size)

    def _estimate_anew(self, element_step: float) -> float:
        """Returns how much stiffer than elastic the elements are already, by shock or compaction."""
        release_memory(len(self._nodal.position))
        twins = [ElasticTwin(group) for group in self.groups.values()]
        position, spare_owner = self._nodal.position, self._structure.layout.spare_owner
        # A step h is stable if no eigenvalue of M⁻¹(K + 2C/h) exceeds 4/h². This is for a guess at h.
        guess = max(self.size, element_step)
        root, dt = np.sqrt(self._inverse_masses()), 0.5 * guess
        amplitude = _AMPLITUDE * np.ptp(self._structure.mesh.points, axis=0).max() / root.max()

        def add_image(vector: Floats, image: Floats) -> None:
            """The two serve as velocities and forces meanwhile."""
            _scale_rows(vector, root, 1, amplitude / dt)
            _scale_rows(image, root, -1, -amplitude)
            for twin in twins:
                twin.add_forces(position, vector, image, dt)
            gather_spares(image, spare_owner)
            _scale_rows(vector, root, -1, dt / amplitude)
            _scale_rows(image, root, 1, -1.0 / amplitude)

        def smoothed(vector: Floats) -> Floats:
            if not self._smooth:
                return vector
            own = aligned_zeros(*vector.shape)
            own[:] = vector
            _scale_rows(own, root, -1, 1.0)
            self._smooth(own)
            _scale_rows(own, root, 1, 1.0)
            return own

        squared = largest_eigenvalue(add_image, self._first_vector(root > 0), self._iterations, smoothed)
        squared *= 1.0 + _SAFETY
        found = 2.0 / math.sqrt(squared) if 0.0 < squared < math.inf else element_step
        self._estimate = self._trust * min(found, found * found / guess, self._most_gain * element_step)
        return max(twin.mark(self._estimate) for twin in twins)

    def _first_vector(self, has_mass: Flags) -> Floats:
        """With the spare rows of force."""
        vector = aligned_zeros(len(self._nodal.force), 4)
        own = np.random.default_rng(0).random(out=vector[: len(self._nodal.position)])
        own -= 0.5
        own *= has_mass
        own[:, 3] = 0.0
        return vector

    def _inverse_masses(self) -> Floats:
        """As a column. Supports, joints and rigid bodies only lower the frequency, so all nodes are free."""
        structure, mass = self._structure, self._structure.mass.copy()
        if (rigid := structure.owner >= 0).any():
            mass[rigid] = 0.0
            for index, group in self.groups.items():
                lumps, rows = structure.lumps[index], structure.layout.rows_of(structure.mesh, index)
                shares = np.hstack([lumps.mass, lumps.rotary]) / lumps.mass.sum(axis=1, keepdims=True)
                own = np.bincount(rows.ravel(), (shares * group.get(MASS)[:, None]).ravel(), len(mass))
                mass[rigid] += own[rigid]
        return 1.0 / np.where(mass > 0, mass, math.inf)[:, None]


@kernel
def _scale_rows(table: Floats, weights: Floats, power: int, factor: float) -> None:
    """By a column of weights to the power 1 or −1. A row of no weight becomes zero."""
    for row in range(len(weights)):
        weight = weights[row, 0]
        put_vec(table, row, vec_at(table, row) * (factor / weight if power < 0 < weight else factor * weight))


def largest_eigenvalue(
    add_image: Callable[[Floats, Floats], None],
    vector: Floats,
    iterations: int,
    metric: Callable[[Floats], Floats],
) -> float:
    """Of the product of two symmetric matrices, from below.

    `add_image` adds the first's product with one array to another. `metric` gives the second's, which has no
    negative eigenvalue. It uses up the starting `vector`. No long sum here goes through BLAS, whose threads
    would change its last bit.
    """
    other, diagonal, beside = aligned_zeros(*vector.shape), list[float](), list[float]()
    for _ in range(iterations):
        weighted = metric(vector)
        size = math.sqrt(max(np.einsum("ij,ij", vector, weighted), 0.0))
        if not math.isfinite(size):
            return math.inf
        if size <= 1e-6 * max(diagonal, default=0.0):
            break
        vector *= 1.0 / size
        if weighted is not vector:
            weighted *= 1.0 / size
        other *= -size
        add_image(weighted, other)
        diagonal.append(float(np.einsum("ij,ij", other, weighted)))
        beside.append(size)
        del weighted
        for some in slices(len(vector)):
            other[some] -= diagonal[-1] * vector[some]
        vector, other = other, vector
    if not diagonal or not math.isfinite(diagonal[-1]):
        return math.inf
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside[1:], -1))[-1])
