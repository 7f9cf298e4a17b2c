"""Adds mass to the elements that would bring the step below its target."""

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.jit import inline, kernel
from ...numerics.lanes import WIDTH, any_lane, lane_count, rows
from ...numerics.state import State
from ...numerics.tensors import dot, vec_at
from ..assembly.nodal import Nodal
from ..assembly.structure import Structure
from ..constraints.rigid_bodies import Bodies, add_mass
from ..elements.group import ALIVE, LEAST_STEP, MASS, STEP, SUM_DEAD, Blocks, ElementGroup, batches
from ..results import LIMITS
from .selective_mass import SelectiveMass

# An element that shrinks is given this much more step than it lacks, so that it need not come back at once.
_MARGIN = 1.002
# Selective mass costs more to change, and less to have. So all that are this near get the margin at once.
_NEAR, _SELECTIVE_MARGIN = 1.05, 1.08
# Of a part's mass, or the model's.
_WORRYING_SHARE = LIMITS["added_mass"]


class _Elements(NamedTuple):
    """In the solver's order: each element's true mass, and each corner's share of whatever is added.

    Those that are `selective` keep what their nodes would get as `extra`.
    """

    mass: Floats
    shares: Floats
    damping_time: float
    erosion_step: float
    selective: Flags
    extra: Floats


class _Rows(NamedTuple):
    """`body` is the number of the rigid body that a row is on, or −1. Rows from `nodes` on are spins."""

    mass: Floats
    body: Ints
    nodes: int


class MassScaling:
    """Mass arrives at the speed of its nodes. `energy` is the kinetic energy that it has brought."""

    def __init__(
        self,
        structure: Structure,
        groups: dict[int, ElementGroup],
        damping_times: list[float],
        step: float,
        selective: SelectiveMass | None = None,
    ) -> None:
        """`step` is the least that an element's stable step may be."""
        self._structure, self._groups, self._step = structure, groups, step
        self.selective, self._elements = selective, {}
        for index, group in groups.items():
            lumps, order = structure.lumps[index], structure.layout.placements[index].order
            mass = lumps.mass.sum(axis=1)
            self._elements[index] = _Elements(
                mass[order],
                np.ascontiguousarray((np.hstack([lumps.mass, lumps.rotary]) / mass[:, None])[order]),
                damping_times[index],
                getattr(group.part.section, "erosion_step", None) or 0.0,
                selective.may[index] if selective else np.zeros(len(mass), dtype=np.bool_),
                selective.extra[index] if selective else np.empty(0),
            )
        body = np.full(structure.layout.rows, -1)
        for number, own in enumerate(structure.bodies.values()):
            body[own.nodes] = body[own.spins] = number
        self._rows = _Rows(structure.mass, body, len(structure.mesh.points))
        self.added = np.zeros(len(structure.lumps))
        self.energy = 0.0

    def exchange(self, state: State) -> None:
        state.array("added", self.added)
        self.energy = state.value("energy", self.energy)
        if self.selective:
            self.selective.exchange(state.within("selective"))

    def aim_at(self, step: float) -> None:
        self._step = step

    def added_by_part(self) -> dict[str, float]:
        parts = self._structure.mesh.model.parts
        return {part.name: mass for part, mass in zip(parts, self.added.tolist(), strict=True) if mass}

    def apply(self, nodal: Nodal, bodies: Bodies, element_step: float) -> tuple[float, float]:
        """Returns the elements' new stable step, and the kinetic energy of the new mass."""
        if not 0 < element_step < self._step * (1 - 1e-12):
            return element_step, 0.0
        tally, energy = self._structure.layout.tally, 0.0
        # At the start an element gets exactly what it lacks.
        is_first, selected = not (self.added.any() or (self.selective and self.selective.is_in_use)), 0
        for index, group in self._groups.items():
            mass, own, count = _scale(
                group.blocks, self._elements[index], self._rows, bodies, nodal, self._step, is_first
            )
            self.added[index] += mass
            energy, selected = energy + own, selected + count
        if self.selective and selected:
            self.selective.assemble()
        self.energy += energy
        return float(tally[:, LEAST_STEP].min()), energy

    def shares(self) -> dict[int, float]:
        """What it has added to each part, over the part's own mass."""
        return {index: float(self.added[index] / self._structure.part_mass(index)) for index in self._groups}

    def warnings(self) -> list[str]:
        structure, total = self._structure, float(self.added.sum())
        shares = self.shares()
        worst = sorted((i for i in shares if shares[i] > _WORRYING_SHARE), key=lambda i: -shares[i])
        if not worst:
            return []
        whole = sum(map(structure.part_mass, range(len(self.added)))) + structure.point_mass
        parts = ", ".join(f"{shares[i]:.1%} to {structure.mesh.model.parts[i].name!r}" for i in worst[:5])
        return [
            f"Mass scaling added {total:.4g} kg, {total / whole:.1%} of the model: {parts}"
            f"{f' and over {_WORRYING_SHARE:.0%} to {len(worst) - 5} more parts' * (len(worst) > 5)}. "
            "Check the results against a run with a shorter target_step."
        ]


@inline
def _inertia_for(step: float, damping_time: float) -> float:
    """In proportion to the mass that gives this stable step."""
    return step * (step + 2.0 * damping_time)


@inline
def _add(own: _Rows, bodies: Bodies, nodal: Nodal, row: int, mass: float) -> float:
    """Returns the kinetic energy that comes with the mass."""
    energy, body = 0.0, own.body[row]
    if body >= 0:
        turns = row >= own.nodes
        energy = add_mass(bodies, body, nodal, row, 0.0 if turns else mass, mass if turns else 0.0)
        if turns:
            return energy
        row = bodies.row[body]
    for axis in range(3):
        nodal.response[row, axis] *= own.mass[row] / (own.mass[row] + mass)
    own.mass[row] += mass
    return energy + 0.5 * mass * dot(vec_at(nodal.velocity, row), vec_at(nodal.velocity, row))


@kernel
def _scale(
    blocks: Blocks,
    elements: _Elements,
    own: _Rows,
    bodies: Bodies,
    nodal: Nodal,
    least: float,
    is_first: bool,
) -> tuple[float, float, int]:
    """Returns the ordinary mass that it adds, the energy that comes with it, and how many get selective."""
    state, added, energy, selected = blocks.state, 0.0, 0.0, 0
    near = least * (1.0 if is_first or not len(elements.extra) else _NEAR)
    for chunk in range(len(blocks.tally)):
        if blocks.tally[chunk, LEAST_STEP] >= near:
            continue
        blocks.tally[chunk, LEAST_STEP] = max(blocks.tally[chunk, LEAST_STEP], least)
        for batch in batches(blocks, chunk):
            if not any_lane(rows(state, batch)[STEP] < near):
                continue
            for element in range(batch * lane_count(), (batch + 1) * lane_count()):
                block, lane = element // WIDTH, element % WIDTH
                step, mass = state[block, STEP, lane], state[block, MASS, lane]
                if step >= near or (step >= least and not elements.selective[element]):
                    continue
                # Erosion goes by the step that the element would have with its true mass.
                inertia = _inertia_for(step, elements.damping_time) / mass
                if inertia * elements.mass[element] < _inertia_for(
                    elements.erosion_step, elements.damping_time
                ):
                    state[block, ALIVE, lane], state[block, STEP, lane] = 0.0, math.inf
                    blocks.tally[chunk, SUM_DEAD] += 1.0
                    continue
                is_selective = elements.selective[element]
                aim = least * (1.0 if is_first else _SELECTIVE_MARGIN if is_selective else _MARGIN)
                extra = _inertia_for(aim, elements.damping_time) / inertia - mass
                state[block, MASS, lane], state[block, STEP, lane] = mass + extra, aim
                if is_selective:
                    elements.extra[element] += extra
                    selected += 1
                else:
                    added += extra
                for corner in range(elements.shares.shape[1]):
                    row, share = int(blocks.nodes[block, corner, lane]), elements.shares[element, corner]
                    if row >= own.nodes or not is_selective:
                        energy += _add(own, bodies, nodal, row, extra * share)
    return added, energy, selected
