"""A column's shear and moment over a code's capacities, at every level and instant."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...numerics.arrays import Floats
from ..case import Column

if TYPE_CHECKING:
    from ...analytic.section import ReinforcedSection

# In seconds. A frame's sway moves load from column to column more slowly than this, and axial waves faster.
_AXIAL_WINDOW = 0.1
# Of the capacity under the column's weight. None is left under a pull that yields every bar.
_LEAST_CAPACITY = 0.05
# In millimetres: the steps in which closer ties are tried, and the least gap that concrete can pass.
_SPACING_STEP, _LEAST_GAP = 5, 25


def forces_at(history: Mapping[str, Floats], column: Column, number: int) -> tuple[Floats, Floats]:
    """The shear, and the way in which the moment bends, as rows of x and y."""

    def read(ending: str) -> Floats:
        return column.scale * history[f"section.{number}.{ending}"]

    # In a half model the other half cancels what acts across the plane.
    if column.scale > 1 or f"section.{number}.fy" not in history:
        return np.outer([1, 0], read("fx")), np.outer([1, 0], read("my"))
    return np.array([read("fx"), read("fy")]), np.array([read("my"), -read("mx")])


def _axial_load(history: Mapping[str, Floats], column: Column, number: int) -> Floats:
    load, time = -column.scale * history[f"section.{number}.fz"], history["time"]
    if not column.is_framed:
        return np.full(len(load), load[0])
    from scipy.ndimage import uniform_filter1d

    rows = max(round(_AXIAL_WINDOW / float(time[1] - time[0])), 1)
    return np.asarray(uniform_filter1d(np.append(np.full(rows, load[0]), load), rows)[rows:])


def _shear_capacity(
    section: "ReinforcedSection", code: str, load: Floats, moment: Floats, way: Floats
) -> Floats:
    from ...analytic.shear import aashto_shear, eurocode_shear

    if code == "aashto":
        return np.asarray(aashto_shear(section, axial_load=load, moment=moment, angle=way).capacity)
    return np.asarray(eurocode_shear(section, axial_load=load, angle=way).capacity)


def demands(
    history: Mapping[str, Floats], column: Column
) -> tuple[dict[str, list[dict[str, Any]]], dict[str, Any]]:
    """For `shear` and `flexure`, the worst instant at each cut; and what the ties lack."""
    from ...analytic.interaction import Interaction
    from ...analytic.section import ReinforcedSection
    from ...analytic.shear import lacks_least_ties

    found: dict[str, list[dict[str, Any]]] = {"shear": [], "flexure": []}
    states = []
    # The section's cautions were given when the model was built.
    with warnings.catch_warnings(action="ignore"):
        section = ReinforcedSection(**column.section or {})
        surface = Interaction(section, "aashto" if column.code == "aashto" else "eurocode")
        for number, index, level in column.cuts:
            (shear, way), (moment, bend) = (
                (np.hypot(*own), np.arctan2(own[1], own[0])) for own in forces_at(history, column, number)
            )
            load = _axial_load(history, column, number)
            states.append(np.array([shear, load, moment, way]))
            for mode, demand, capacity in (
                ("shear", shear, _shear_capacity(section, column.code, load, moment, way)),
                ("flexure", moment, np.asarray(surface.moment_capacity(load, bend))),
            ):
                capacity = np.maximum(capacity, max(_LEAST_CAPACITY * capacity[0], 1.0))
                row = int((demand / capacity).argmax())
                values = {"ratio": demand / capacity, "demand": demand, "capacity": capacity}
                values |= {"axial_load": load, "time": history["time"]}
                found[mode].append(
                    {"column": index + 1, "level": level}
                    | {key: float(own[row]) for key, own in values.items()}
                )
        every = np.hstack(states)
        return found, {
            "too_few": lacks_least_ties(section, float(every[3, every[0].argmax()])),
            "spacing_needed": _spacing_needed(section, column.code, every),
        }


def _spacing_needed(section: "ReinforcedSection", code: str, states: Floats) -> float | None:
    """The widest, up to the ties' own, that carries every state: rows of shear, load, moment and way."""
    if not (section.tie and section.tie_spacing):
        return None
    widest, closest = (round(1e3 * size) for size in (section.tie_spacing, section.tie))
    closer = np.arange(
        (widest - 1) // _SPACING_STEP * _SPACING_STEP, closest + _LEAST_GAP - 1, -_SPACING_STEP
    )
    # Most spacings fail at the largest shear, which is quickly tried.
    largest = states[:, [states[0].argmax()]]
    for spacing in (section.tie_spacing, *(closer / 1e3).tolist()):
        tied = replace(section, tie_spacing=spacing)
        if all((_shear_capacity(tied, code, *own[1:]) >= own[0]).all() for own in (largest, states)):
            return spacing
    return None
