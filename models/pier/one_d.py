"""The 1-D model of a `pier` case, to set beside the 3-D run."""

import dataclasses
import math
import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...analytic.barge_pier import barge_pier_impact
from ...analytic.pier import Pier
from ...analytic.section import ReinforcedSection
from ...numerics.errors import InputError
from ..barge.bow_curve import read_bow
from ..barge.flotilla import APPROACH
from ..case import Case, Theory

_CURVES = ("force", "crush", "top_displacement", "base_shear", "base_moment")
_MEASURES = ("peak_force", "duration", "crush_depth", "max_top_displacement", "max_shear", "max_moment")
_BOWS = {"hopper": "our barge's curve", "aashto": "AASHTO's curve"}
_MOST_ROWS = 6000


def with_one_d(case: Case, is_on_piles: bool) -> Case:
    """Made before the run, so that a bad table for the bow costs nothing."""
    p, vessel = SimpleNamespace(**case.parameters), case.vessel
    assert vessel
    with warnings.catch_warnings(record=True) as cautions:
        warnings.simplefilter("always")
        bow = read_bow(p.bow_curve, None, (p.shape, p.width, p.velocity))
        # Barges side by side move as one.
        mass = vessel.mass * (1 + vessel.water) / p.barges_long
        try:
            pier = None if is_on_piles or vessel.is_eccentric else _cantilever(case, p)
            blow = barge_pier_impact(mass=mass, velocity=p.velocity, barges=p.barges_long, bow=bow, pier=pier)
        except InputError as error:
            return dataclasses.replace(case, warnings=[*case.warnings, f"There is no 1-D model: {error}"])
    target = (
        "a rigid pier" if not pier else "a column that cracks" if pier.section else "the uncracked column"
    )
    curve = _BOWS.get(p.bow_curve.lower(), p.bow_curve)
    source = f"The 1-D model, head on, with {curve} for the bow and {target}."
    rows = slice(None, None, math.ceil(len(blow.time) / _MOST_ROWS))
    measures = {name: getattr(blow, name) for name in _MEASURES[: None if pier else 3]}
    if blow.damage and p.code == "aashto":
        measures["shear_ratio"] = blow.damage.shear_ratio
    theory = Theory(
        source=" ".join([source, *(str(each.message) for each in cautions)]),
        time=blow.time[rows] + APPROACH,
        curves={name: np.asarray(getattr(blow, name))[rows] for name in _CURVES[: None if pier else 2]},
        duration=blow.duration,
        impulse=blow.impulse,
        measures=measures,
    )
    return dataclasses.replace(case, theory=theory)


def _cantilever(case: Case, p: SimpleNamespace) -> Pier | None:
    """One column on the give of its mat. A frame, or a deck on flexible bearings, has no such model."""
    if p.columns > 1 or p.bearing_stiffness or not (case.column and case.column.section):
        return None
    moduli = next(part for part in case.model.parts if part.name == "column").material.moduli()
    given: dict[str, Any] = case.column.section | {"youngs_modulus": moduli.young}
    section = ReinforcedSection(**given)
    # A rigid disc that rocks on a layer over rock (Kausel 1974), with the column's second moment.
    radius, ratio = (4 * section.second_moment() / math.pi) ** 0.25, moduli.young / (2 * moduli.shear) - 1
    pier = Pier.reinforced(
        section,
        density=p.density,
        height=case.column.height,
        impact_level=p.impact_level,
        top_mass=p.top_mass,
        top_inertia=p.top_mass * (section.second_moment() / section.area + p.top_depth**2 / 12),
        top_stiffness=p.deck_stiffness,
        base_rotational_stiffness=8
        * moduli.shear
        * radius**3
        / (3 * (1 - ratio))
        * (1 + radius / (6 * p.mat_depth)),
        rate_effects=p.bar_rate != "none",
    )
    return dataclasses.replace(pier, section=None) if p.concrete == "elastic" else pier
