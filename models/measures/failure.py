"""Whether a concrete member has failed in shear, from how far it has opened through its depth.

Bending cracks run along the load and leave the depth as it was. Diagonal cracks and a punching cone cross it.
The measure needs only displacements, so it serves every law.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.quantities import quantity
from ...solver import Frame, Grid, Solution
from ..member import Member
from .findings import Fate, Findings, Run
from .stages import capacity_curve, rows_of

# Of the depth: where the gauge length ends, short of the cover that may fall off.
_INSET = 0.2
# Of the depth: the side of the least patch over which an opening counts. A smaller one may be a loose piece.
_PATCH = 0.25
# The least uniform elongation of class B steel (Eurocode 2, annex C), and a strain well beyond any yield.
_STIRRUPS_SPENT, _STIRRUPS_YIELDED = 0.05, 0.01
# As in the PEER database (Berry, Parrish and Eberhard, 2004): the share of the peak that gives the yield
# displacement, that at which a member has failed, and the ductility up to which a failure is in shear alone.
_SECANT, _FALLEN, _BRITTLE = 0.75, 0.8, 2.0
# A strain beyond the yield of any ordinary bar.
_YIELDED = 0.004
_RULE = (
    "Shear is judged by how far the middle three fifths of the depth have opened. The limit is half the "
    "aggregate's size, beyond which cracks do not interlock. With stirrups it is at least 5 % after a blow, "
    "and it is 1 % after a slow push."
)


def opening_of(grid: Grid, frame: Frame, concrete: Collection[int], axis: int) -> float:
    """The growth of gauge lengths through the depth, where that is largest. `concrete` are ids of parts."""
    from scipy.spatial import KDTree

    ends = np.cumsum([0, *(len(part.cells) for part in grid.parts)])
    own = [(part, first) for part, first in zip(grid.parts, ends, strict=False) if part.id in concrete]
    eroded = frame.element_fields["eroded"]
    nodes = np.unique(np.concatenate([part.cells.ravel() for part, _ in own]))
    held = np.concatenate([part.cells[eroded[at : at + len(part.cells)] == 0].ravel() for part, at in own])
    points = grid.points[nodes]
    tree, plan = KDTree(points), np.delete(points, axis, axis=1)
    size = float(np.median(tree.query(points, 2)[0][:, 1]))
    # Each node's line through the member, and the faces at which that enters and leaves.
    _, first, line = np.unique(np.round(plan / size + 0.25), axis=0, return_index=True, return_inverse=True)
    low, high = np.full(len(first), np.inf), np.full(len(first), -np.inf)
    np.minimum.at(low, line, points[:, axis])
    np.maximum.at(high, line, points[:, axis])
    gauges = []
    for share in (_INSET, 1 - _INSET):
        places = points[first].copy()
        places[:, axis] = low + share * (high - low)
        gauges.append(nodes[tree.query(places)[1]])
    near, far = np.array(gauges)[:, np.isin(gauges, held).all(axis=0)]
    moved = grid.points + frame.node_fields["displacement"]
    before, after = (np.linalg.norm(at[far] - at[near], axis=1) for at in (grid.points, moved))
    patch = max(round((_PATCH * float(np.median(high - low)) / size) ** 2), 1)
    return max(float(np.sort(after - before)[-patch:][0]), 0.0) if len(near) else 0.0


def ductility_of(travel: Floats, force: Floats) -> float:
    """The travel at which the envelope has fallen by a fifth, over that at yield.

    Of two ways it is the one that fell first. If neither fell, it is the farthest that the member went.
    """
    fell, held = list[float](), list[float]()
    for way in (1.0, -1.0):
        is_new = np.diff(np.maximum.accumulate(way * travel), prepend=0.0) > 0
        at, bears = way * travel[is_new], way * force[is_new]
        if is_new.any() and bears.max() > _SECANT * np.abs(force).max():
            yielding = at[np.argmax(bears >= _SECANT * bears.max())] / _SECANT
            stands = bears >= _FALLEN * bears.max()
            (held if stands[-1] else fell).append(float(at[stands][-1] / yielding))
    return min(fell, default=max(held, default=0.0))


def _bar_strain(member: Member, solution: Solution) -> float:
    """The largest strain, of either sign, that is left in a bar that runs across the load."""
    points, most = solution.grid.points, 0.0
    moved = points + solution.final.node_fields["displacement"]
    for part in (part for part in solution.grid.parts if part.id in member.main_bars):
        before, after = (
            np.linalg.norm(np.diff(at[part.cells], axis=1)[:, 0], axis=1) for at in (points, moved)
        )
        most = max(most, float(np.abs(after / before - 1).max()))
    return most


def judge(member: Member, solution: Solution) -> dict[str, Any] | None:
    """None unless it is a reinforced beam or slab. A later push along it would swell it too."""
    if member.shape == "block" or not (member.fy and member.is_loaded_one_way):
        return None
    history, curve = solution.history, None
    for record in solution.stages:
        rows = rows_of(history["time"], record.start, record.end)
        if record.type == "push" and rows.stop - rows.start > 2:
            curve = capacity_curve({name: history[name][rows] for name in ("stage.travel", "stage.force")})
    opening = opening_of(solution.grid, solution.final, member.concrete, member.axis)
    strain = member.has_stirrups * (_STIRRUPS_SPENT if curve is None else _STIRRUPS_YIELDED)
    limit = strain * (1 - 2 * _INSET) * member.depth
    if curve is None or not member.has_stirrups:
        limit = max(limit, member.aggregate_size / 2)
    ductility = None if curve is None else ductility_of(*curve)
    mode = "shear" if opening > limit else "none"
    if ductility is not None and ductility > _BRITTLE:
        has_yielded = _bar_strain(member, solution) > _YIELDED
        mode = "flexure" if opening <= limit else "flexure-shear" if has_yielded else "shear"
    return {
        "mode": mode,
        "opening": opening,
        "limit": limit,
        "ductility": ductility,
        "shape": member.shape,
        "axis": member.axis,
        "concrete": list(member.concrete),
    }


def add_findings(run: Run, findings: Findings) -> None:
    failure: Mapping[str, Any] | None = run.summary.get("failure")
    if not failure:
        return
    opening, limit = (quantity(failure[key], "m", 2) for key in ("opening", "limit"))
    detail = f"At the end of the run it had opened by {opening} through its depth, and the limit is {limit}."
    shape = failure["shape"]
    if "shear" in failure["mode"]:
        how = "was punched" if shape == "slab" else "failed in shear"
        after = ", after it had yielded in bending" * (failure["mode"] == "flexure-shear")
        findings.fates.append(Fate("bad", f"The {shape} {how}{after}", detail, _RULE))
    elif failure["opening"] > failure["limit"] / 2:
        findings.fates.append(Fate("doubtful", f"The {shape} came near to failing in shear", detail, _RULE))
    else:
        findings.fates.append(Fate("good", f"The {shape} did not fail in shear", detail, _RULE))
