"""Slabs under one blow after another, on the built-in slab."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...numerics.errors import InputError
from ..case import Case
from ..measures.failure import opening_of
from ..slab import Slab
from .series import Readings, Recorded, Series, SetUp, Trace, given, measure_of, yes_or_no

# Hrynyk's filter on the weight's deceleration, in Hz.
_FILTER = 1200.0
_OF_A_BLOW = ("test", "blow", "mass", "velocity")
_MEASURES = {
    "max_deflection": "peak_deflection_mm",
    "residual_deflection": "residual_deflection_mm",
    "peak_reaction": "peak_total_reaction_kN",
    "peak_force": "peak_force_kN",
}


def _slab(tests: Sequence[SetUp], settings: Mapping[str, Any]) -> Case:
    test = tests[0]
    for later, key in ((later, key) for later in tests for key in test if key not in _OF_A_BLOW):
        if later[key] != test[key]:
            raise InputError(
                f"{later['test']} is a later blow on this slab, but its {key} differs. Rename it."
            )
    same = "thickness aggregate_size bar bar_area bar_spacing outer_layers_apart inner_layers_apart fy fu "
    values = {key: test[key] for key in f"{same} bar_modulus fc concrete_modulus".split()} | {
        "length": test["side"],
        "span": test["support_spacing"],
        "striker_width": test["striker_face_side"],
        "hardening_strain": test["strain_at_hardening"],
        "uniform_elongation": test["strain_at_fu"],
        "mass": [own["mass"] for own in tests],
        "velocity": [own["velocity"] for own in tests],
        "force_filter": _FILTER,
    }
    return Slab(**given(**values) | dict(settings)).build()


def _blows(tests: Sequence[SetUp], run: Recorded) -> list[Readings]:
    """A slab that has collapsed takes no more blows, and stays punched."""
    stages, failure, found = run.summary["stages"], run.summary["failure"], list[Readings]()
    for number in range(len(tests)):
        own = stages[2 * number : 2 * number + 2]
        frame = run.frame(int(np.abs(run.times - (own or stages)[-1]["end"]).argmin()))
        opening = opening_of(run.grid, frame, failure["concrete"], failure["axis"])
        found.append({"punched": yes_or_no(opening > failure["limit"])})
        if own:
            names = {"penetration": "penetration_mm"} | _MEASURES
            found[-1] |= {column.rpartition("_")[0]: measure_of(own[0], key) for key, column in names.items()}
    return found


HRYNYK = Series(
    name="slabs-hrynyk2013",
    title="Hrynyk's slabs",
    credit="Hrynyk (2013, CC BY 2.5 Canada), by way of emmettl/bombcad",
    assumptions="The bearing plates are one thickness wide, and tilt and slide. The weight is rigid, and its "
    "force is filtered at 1.2 kHz. The tensile strength follows from fc, since the table's is from bending. "
    "The deflection is read at mid-depth.",
    shape="slab",
    rig=Slab,
    needed="blow mass_kg velocity_m_s striker_face_side_mm side_mm thickness_mm support_spacing_mm bar_mm "
    "bar_spacing_mm outer_layers_apart_mm fy_MPa fc_MPa",
    optional="aggregate_size_mm bar_area_mm2 inner_layers_apart_mm fu_MPa bar_modulus_GPa "
    "strain_at_hardening strain_at_fu concrete_modulus_GPa",
    unused="strain_at_fc ft_MPa",
    results=" ".join([*_MEASURES.values(), "penetration_mm"]),
    outcomes="punched",
    measures=_MEASURES,
    traces=(Trace("time", "deflection", ("Time", "Deflection"), ("s", "m")),),
    sequence="blow",
    build=_slab,
    read=_blows,
)
