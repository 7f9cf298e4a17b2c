"""Which parts take long steps: those that are named, or else those for which it is safe and pays."""

from collections.abc import Callable

import numpy as np

from ...numerics.arrays import Flags, Ints
from ...numerics.errors import InputError
from ..assembly.rigid_groups import components
from ..assembly.structure import Structure
from ..elements.group import STEP, ElementGroup
from ..mesh.indexed import place_of
from ..section_forces.resultants import CrossSections
from .constraints import Constraints

# Of a part's own step, what a long one can count on beside its penalties and springs.
_USABLE = 0.95
# The elements whose work is spared in a mean step: a share of all, and a number that pays for the overhead.
_LEAST_SHARE, _FEWEST = 0.15, 256


def named_parts(structure: Structure, key: str = "long_step_parts") -> list[int]:
    """The deformable parts that this key of the controls names."""
    mesh = structure.mesh
    place, parts = place_of(mesh.model.controls), []
    for name in dict.fromkeys(mesh.names(getattr(mesh.model.controls, key), place)):
        if mesh.part_index.get(name) not in structure.layout.placements:
            raise InputError(f"{key}: {name!r} is not a deformable part.", place)
        parts.append(mesh.part_index[name])
    return parts


def rewarding_parts(
    structure: Structure,
    groups: dict[int, ElementGroup],
    constraints: Constraints,
    driven: Flags,
    sections: CrossSections | None,
    mesh_step: Callable[[], float],
) -> list[int]:
    """The groups must have their first stable steps. `driven` marks the freedoms with a prescribed motion."""
    model = structure.mesh.model
    # All of these read or change the forces at every step.
    if model.stages or model.gauges or model.prestress or constraints.has_tiebreak or len(groups) < 2:
        return []
    steps = {index: float(group.get(STEP).min()) for index, group in groups.items()}
    counts, shortest = {index: len(structure.mesh.cells[index]) for index in groups}, min(steps.values())
    worth = max(_LEAST_SHARE * sum(counts.values()), _FEWEST)
    if not shortest > 0 or sum(counts[i] for i in groups if _USABLE * steps[i] >= 2 * shortest) < worth:
        return []
    label = _bodies(structure, constraints)
    members: dict[int, list[int]] = {}
    for index, (rows, _) in structure.shares.items():
        members.setdefault(int(label[rows[0]]), []).append(index)
    barred = set(label[_barred_rows(structure, constraints, driven)].tolist())
    least = {key: _USABLE * min(steps[i] for i in own) for key, own in members.items() if key not in barred}
    least = {key: step for key, step in least.items() if 2 * shortest <= step < np.inf}
    if not least:
        return []
    short, cut = mesh_step(), set(label[sections.rows()].tolist()) if sections else set()

    def choice(ratio: float) -> tuple[float, list[int]]:
        keys = {key for key, step in least.items() if step // short >= ratio}
        parts = sorted(index for key in (keys if cut <= keys else keys - cut) for index in members[key])
        return sum(counts[index] for index in parts) * (1 - 1 / ratio), parts

    spared, parts = max(choice(max(step // short, 1.0)) for step in least.values())
    return parts if spared >= worth else []


def _bodies(structure: Structure, constraints: Constraints) -> Ints:
    """By row, a label that is shared within a part, and across common nodes, ties and embedded bars."""
    pairs = [(rows, np.full(len(rows), rows[0])) for rows, _ in structure.shares.values()]
    if constraints.mpcs:
        table = constraints.mpcs.table
        pairs.append((np.repeat(table.node, np.diff(table.start)), table.leader))
    return components(structure.layout.rows, *(np.concatenate(side) for side in zip(*pairs, strict=True)))


def _barred_rows(structure: Structure, constraints: Constraints, driven: Flags) -> Flags:
    """Those that are constrained at every step, or belong to no deformable part."""
    barred = np.ones(structure.layout.rows, dtype=np.bool_)
    for rows, _ in structure.shares.values():
        barred[rows] = False
    if constraints.equations:
        barred[constraints.equations.rows] = True
    if constraints.welds:
        barred[structure.layout.node_row[constraints.welds.ends]] = True
    return np.asarray(barred | driven.any(axis=1) | (structure.owner >= 0))
