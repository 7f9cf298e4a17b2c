"""Finds constants that no one system of units would make sense of."""

import math

import numpy as np

from ...formats.keyword.units import COMMON, Units
from ...materials import Hydrodynamic, Null
from ...solver import Model, Part
from ...solver.mesh.indexed import is_rigid, place_of

# In SI: from light foam and soft rubber to beyond tungsten and diamond.
_DENSITIES, _MODULI, _WAVE_SPEEDS = (10.0, 3e4), (1e4, 3e12), (10.0, 2.5e4)
_GRAVITY = 9.81
# In metres. A mesh in millimetres that is taken for metres is likely to pass the second.
_SIZES = (1e-4, 2e3)


def mixed_units(model: Model, units: Units | None) -> list[str]:
    """`units` are those that the model is known to be in, if any."""
    warnings, systems = [], [units] if units else list(COMMON)
    parts = [
        part
        for part in model.parts
        if not is_rigid(part) and not isinstance(part.material, Null | Hydrodynamic)
    ]
    witness = None
    for part in parts:
        values = f"a density of {part.material.density:g} and a modulus of {part.material.moduli().young:g}"
        if fitting := [system for system in systems if _fits(part, system)]:
            systems, witness = fitting, witness or part
        elif witness and not units and any(_fits(part, system) for system in COMMON):
            warnings.append(
                f"{place_of(part)}: {values} suggest other units than those of part {witness.name!r}."
            )
        else:
            where = f"in the units {units}" if units else "in any common system of units"
            warnings.append(f"{place_of(part)}: {values} are those of no real material {where}. Check both.")
    size = float(np.ptp(model.nodes.coordinates, axis=0).max())
    if (units or witness) and not any(_SIZES[0] < size * system.length < _SIZES[1] for system in systems):
        warnings.append(
            f"The mesh is {size:g} across, and the other values are in {systems[0]}. Check its unit."
        )
    if model.gravity and not model.gravity.curve and (units or witness):
        given = math.hypot(*model.gravity.acceleration)
        slips = [math.log10(given * system.of("accel") / _GRAVITY) for system in systems if given]
        if slips and all(abs(slip) > 1.5 and abs(slip - round(slip)) < 0.01 for slip in slips):
            warnings.append(
                f"{place_of(model.gravity)}: {given:g} looks like gravity in other units. In {systems[0]} "
                "it is "
                f"{_GRAVITY / systems[0].of('accel'):g}."
            )
    fastest_wave = max(map(_wave_speed, parts), default=math.inf)
    for item in model.initial_velocities:
        if (speed := math.hypot(*item.velocity)) > fastest_wave:
            warnings.append(
                f"{place_of(item)}: a speed of {speed:g} is above that of sound in every part, which is "
                f"{fastest_wave:.3g} at most. Check its unit."
            )
    for part in model.parts:
        if (
            across := getattr(part.section, "thickness", None) or getattr(part.section, "diameter", None) or 0
        ) > size:
            warnings.append(
                f"{place_of(part)}: its section is {across:g} thick, in a mesh {size:g} across. Check its "
                "unit."
            )
    return warnings


def _wave_speed(part: Part) -> float:
    return math.sqrt(part.material.moduli().young / part.material.density)


def _fits(part: Part, units: Units) -> bool:
    return all(
        low <= value * units.of(kind) <= high
        for value, kind, (low, high) in (
            (part.material.density, "density", _DENSITIES),
            (part.material.moduli().young, "stress", _MODULI),
            (_wave_speed(part), "speed", _WAVE_SPEEDS),
        )
    )
