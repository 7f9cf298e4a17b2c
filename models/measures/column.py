"""What a blow did to a column: its sway, its sections' forces, its bars, and whether it held."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...solver import Solution
from ...solver.integration.stages.rest import STILL_MOVING
from ...solver.integration.stages.sequence import COLLAPSED
from ..case import Column
from . import column_verdict as verdicts
from .column_demand import demands, forces_at
from .impact import Measures
from .stages import INERTIAL, capacity_curve, is_inertial, rows_of

# Of the largest sway: a smaller fall may be a ripple on the way up.
_LEAST_RETURN = 0.02
# A drift in the first metre that is this many times the largest from 3 m up is a slip, and no hinge's turn.
_SLIP = 1.5
# The factor by which the mesh and small changes in the blow move a check's ratio: in concrete whose cracks
# close, and in the older laws.
_SCATTER, _OLDER_SCATTER = 1.2, 1.5
# Concrete's strain at crushing (Eurocode 2). A column that rocks on a crack grows longer instead.
_CRUSHED = 0.0035
# Of the capacity: a force that has fallen less may still rise beyond it.
_PAST_PEAK = 0.95
_CURVE_POINTS = 60
# A bar that never yielded keeps a trace of plastic strain from its rounded curve.
_YIELDED = 1e-6
_OF_FORCES = ("max_shear", "max_moment", "max_base_shear", "max_base_moment", "shear_ratio", "flexure_ratio")


def measure_column(
    solution: Solution, column: Column, measures: Measures, errors: verdicts.Errors | None = None
) -> dict[str, Any]:
    """Adds to the measures, and returns the envelopes, the bars' state and the verdict."""
    history, along = solution.history, np.array([math.cos(column.course), math.sin(column.course)])
    levels = np.array([*column.levels, column.height], dtype=np.float64)
    shear, moment = np.stack([forces_at(history, column, level) for level in column.levels], axis=1)
    sway, steel = _sway(history, column), _steel(solution, column)
    drifts = np.linalg.norm(sway - sway[0], axis=1).max(axis=1)[1:] / levels[1:]
    everywhere = [forces_at(history, column, cut[0]) for cut in column.cuts]
    measures.values |= {
        "max_top_displacement": _largest(sway[-1]),
        "max_shear": max(map(_largest, [*shear, *(own[0] for own in everywhere)])),
        "max_moment": max(map(_largest, [*moment, *(own[1] for own in everywhere)])),
        "max_base_shear": _largest(shear[0]),
        "max_base_moment": _largest(moment[0]),
        "max_drift": float(drifts.max()),
    }
    is_slip = levels[1] <= 1 and drifts[0] > _SLIP * drifts[2:].max()
    checks = [verdicts.drift_check(column, float(drifts.max()), float(levels[1 + drifts.argmax()]), is_slip)]
    entry: dict[str, Any] = {"code": column.code}
    if column.section:
        entry["demands"], entry["ties"] = demands(history, column)
        worst = {mode: max(cuts, key=lambda own: own["ratio"]) for mode, cuts in entry["demands"].items()}
        for mode, own in worst.items():
            measures.values |= {f"{mode}_ratio": own["ratio"], f"{mode}_ratio_level": own["level"]}
            measures.values[f"{mode}_capacity"] = own["capacity"]
        checks = verdicts.code_checks(column, worst) + checks
    checks += verdicts.steel_checks(column, steel)
    is_over = _note_lower_bounds(history, measures)
    if solution.sequel:
        entry["push_down"] = _push_down(solution.sequel, column, measures)
    elif column.load and is_over:
        measures.warnings.append(
            "The pier was not pushed down, since the run met an end time. Its axial capacity is not checked."
        )
    if "residual_axial_ratio" in measures.values:
        checks.append(verdicts.axial_check(measures.values["residual_axial_ratio"]))
    entry = verdicts.judge(checks, steel, is_over, errors) | entry
    if entry["verdict"] == "overloaded":
        entry["reason"] += verdicts.remedy(column, entry["ties"])
    cracks_close = "crack_width" in solution.final.element_fields
    measures.warnings += _cautions(
        entry, checks if is_over else [], _SCATTER if cracks_close else _OLDER_SCATTER
    )
    rise = np.array([history[f"section.{level}.uz"] for level in column.levels])
    measures.warnings += _sinking(levels[:-1], sway[:-1], rise, cracks_close)
    return entry | {
        "drift_limit": column.drift_limit,
        "levels": list(column.levels),
        "envelopes": {
            name: {"least": (along @ own).min(axis=1).tolist(), "most": (along @ own).max(axis=1).tolist()}
            for name, own in (("shear", shear), ("moment", moment), ("displacement", sway[:-1]))
        },
        "steel": steel,
        "drawing": column.drawing,
        "notes": column.notes,
    }


def _largest(vectors: Floats) -> float:
    return float(np.hypot(*vectors).max())


def _sway(history: Mapping[str, Floats], column: Column) -> Floats:
    """By level, with the top last, then x and y, then time."""
    top, cos, sin = history["top_displacement"], math.cos(column.course), math.sin(column.course)
    is_whole, none = "top_across" in history, np.zeros(len(top))
    aside = history["top_across"] if is_whole else none
    levels = [
        (history[f"section.{level}.ux"], history[f"section.{level}.uy"] if is_whole else none)
        for level in column.levels
    ]
    return np.array([*levels, (cos * top - sin * aside, sin * top + cos * aside)])


def _note_lower_bounds(history: Mapping[str, Floats], measures: Measures) -> bool:
    """Returns whether the vessel has stopped or left, and the top has turned back."""
    reach = np.abs(history["top_displacement"])
    returning = reach[reach.argmax() :].min() < (1 - _LEAST_RETURN) * reach.max()
    stopped = bool((history["velocity"] <= 0).any()) or "restitution" in measures.values
    if not (returning and stopped):
        measures.lower_bounds += ["max_top_displacement", "max_drift"]
    if not stopped:
        measures.lower_bounds += [name for name in _OF_FORCES if name in measures.values]
    return bool(returning and stopped)


def _cautions(entry: dict[str, Any], checks: list[verdicts.Check], scatter: float) -> list[str]:
    openings = {
        "failed": "The pier failed",
        "overloaded": "The pier is overloaded",
        "undecided": "No verdict",
    }
    found = [f"{openings[entry['verdict']]}: {entry['reason']}"] if entry["verdict"] in openings else []
    deciding = [own for own in checks if own.fails is not None]
    nearest = max(deciding, key=lambda own: own.ratio, default=None)
    if (
        nearest
        and 1 / scatter < nearest.ratio < scatter
        and not nearest.finding.endswith(("broke", "own load"))
    ):
        found.append(
            f"The verdict is marginal: {nearest.finding}, and a cracked column's response is uncertain by "
            f"{scatter - 1:.0%}. Try nearby speeds and mesh=fine."
        )
    return found


def _push_down(sequel: Solution, column: Column, measures: Measures) -> dict[str, Any] | None:
    """Adds the residual sway and capacity. Returns the curve of the push, if there was one."""
    history, (rest, *pushes) = sequel.history, sequel.stages
    settled = abs(float(np.interp(rest.end, history["time"], history["top_displacement"])))
    beyond = settled - measures.values["max_top_displacement"]
    limit = column.drift_limit * column.height
    # The damping of a rest slows a fall, so one may be under way when the rest gives up.
    is_falling = rest.outcome == STILL_MOVING and beyond > 0 and settled > limit
    if rest.outcome == COLLAPSED or beyond > limit or is_falling:
        measures.values["residual_axial_ratio"] = 0.0
        return None
    rows = rows_of(history["time"], pushes[0].start, pushes[0].end) if pushes else slice(0)
    if len(history["time"][rows]) < 3:
        cause = sequel.message or "It was interrupted."
        measures.warnings.append(f"The push-down did not run, so the axial capacity is not checked. {cause}")
        return None
    if is_inertial(pushes[0]):
        measures.warnings.append(f"The push-down {INERTIAL}, so the axial capacity is not checked.")
        return None
    travel, force = capacity_curve({name: history[name][rows] for name in ("stage.travel", "stage.force")})
    force = column.scale * force + column.load
    measures.values["residual_top_displacement"] = settled
    measures.values["residual_axial_ratio"] = float(force.max() / column.load)
    if force[force.argmax() :].min() > _PAST_PEAK * force.max():
        measures.lower_bounds.append("residual_axial_ratio")
    measures.warnings += [f"In the push-down: {text}" for text in sequel.warnings if text.startswith("Stage")]
    shown = np.union1d(np.linspace(0, len(force) - 1, _CURVE_POINTS).astype(int), [force.argmax()])
    return {
        "capacity": float(force.max()),
        "load": column.load,
        "kinetic_ratio": pushes[0].figures["kinetic_ratio"],
        "travel": travel[shown].tolist(),
        "force": force[shown].tolist(),
    }


def _sinking(levels: Floats, sway: Floats, rise: Floats, cracks_close: bool) -> list[str]:
    """A warning, if the axis has crushed between two levels."""
    apart = np.diff(levels)[:, None]
    lengths = np.hypot(apart + np.diff(rise, axis=0), np.linalg.norm(np.diff(sway, axis=0), axis=1))
    strains = (1 - lengths / apart).max(axis=1)
    if strains.max(initial=0.0) <= _CRUSHED:
        return []
    worst = strains.argmax()
    cause = (
        "Its concrete has crushed right through there, so it may no longer carry the deck."
        if cracks_close
        else "In this law a crack that closes again counts as crushed concrete, so the sway may be several "
        "times too large. Use concrete=fracture-plastic."
    )
    return [
        f"The column has sunk: its axis shortened by {strains[worst]:.1%} between {levels[worst]:g} and "
        f"{levels[worst + 1]:g} m. {cause}"
    ]


def _steel(solution: Solution, column: Column) -> dict[str, dict[str, Any]]:
    """By part. `levels` are those between which it has yielded, and `worst` is that of its largest strain."""
    grid, fields, found, end = solution.grid, solution.final.element_fields, {}, 0
    for part in grid.parts:
        start, end = end, end + len(part.cells)
        if part.name in column.steel:
            strain, broken = fields["plastic_strain"][start:end], fields["eroded"][start:end] > 0
            levels = grid.points[part.cells[(strain > _YIELDED) | broken], 2]
            found[part.name] = {
                "elements": len(part.cells),
                "yielded": len(levels),
                "broken": int(broken.sum()),
                "max_plastic_strain": float(strain.max()),
                "levels": [float(levels.min()), float(levels.max())] if len(levels) else None,
                "worst": float(grid.points[part.cells[strain.argmax()], 2].mean()) if len(levels) else None,
            }
    return found
