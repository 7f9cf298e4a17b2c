"""Columns that are pushed back and forth under their axial load, on the built-in column."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...numerics.errors import InputError
from ..case import Case
from ..column import Column
from .series import AtLeast, Readings, Recorded, Series, SetUp, Trace, given

# A path of some metres would take hours at the ram's own speed. This keeps the kinetic energy near 2 %.
_PACE = 4.0
# In depths of the column: the length of it that turns as an elastic half-space does under its moment,
# 3π(1 − ν²)/16 of the radius, and that which stands for a base that the database calls flexible.
_FOOTING, _FLEXIBLE_BASE = 0.28, 1.0
# By section: the rig's parameter for each column that only that section has.
_OWN = {
    "rectangular": {
        **{"width": "width", "depth": "depth", "legs": "shear_legs"},
        **{"bars_across": "intermediate_bars_across_load", "bars_along": "intermediate_bars_along_load"},
    },
    "circular": {"diameter": "diameter"},
}


def _column(tests: Sequence[SetUp], settings: Mapping[str, Any]) -> Case:
    (test,) = tests
    if (section := test["section"]) not in _OWN:
        raise InputError(f"section = {section!r:.40} must be rectangular or circular.")
    for key in ("diameter",) if section == "circular" else ("width", "depth"):
        if not test[key]:
            raise InputError(f"a {section} column needs {key}_mm. Fill it in.")
    if not (test["clear_cover"] or test["cover_to_spiral_centre"]):
        raise InputError("its set-up lacks clear_cover_mm or cover_to_spiral_centre_mm. Fill one in.")
    same = "section axial_load fc bar bar_count fy stirrup stirrup_spacing stirrup_fy"
    values = {key: test[key] for key in same.split()} | {key: test[own] for key, own in _OWN[section].items()}
    # The database writes an unknown strength or a missing bar as zero.
    values |= {
        key: test[key] or None for key in ("fu", "stirrup_fu", "outer_stirrup", "outer_stirrup_spacing")
    }
    depth = test["diameter" if section == "circular" else "depth"]
    is_flexible = "flexible base" in (test["configuration"] or "").lower()
    values |= {
        "length": test["cantilever_length"],
        "cover": None if test["cover_to_spiral_centre"] else test["clear_cover"],
        "stirrup_offset": test["cover_to_spiral_centre"] or None,
        "load_leans": "ram rotation" in (test["force_convention"] or ""),
        "footing_depth": depth * (_FLEXIBLE_BASE if is_flexible else _FOOTING),
        "displacements": test["reversals"],
        "push_down": False,
        "gravity": False,
        "pace": _PACE,
    }
    return Column(**given(**values) | dict(settings)).build()


def _hysteresis(tests: Sequence[SetUp], run: Recorded) -> list[Readings]:
    measures, (stage,) = run.summary["measures"], run.summary["stages"]
    is_whole = stage["outcome"] == "the ram completed its path"
    if "capacity" not in measures:
        return [{}]
    return [
        {
            "peak_force": measures["capacity"],
            "displacement_at_peak": measures["displacement_at_capacity"],
            "work": measures["work"] if is_whole else AtLeast(measures["work"]),
            "failure": {"none": "flexure"}.get(mode := run.summary["failure"]["mode"], mode),
        }
    ]


COLUMNS = Series(
    name="columns-cyclic",
    title="Columns under reversed load",
    credit="the authors named in each row, by way of the PEER Structural Performance Database",
    assumptions="Each is a cantilever whose bars go 25 diameters into its footing, and slip. The footing "
    "turns as an elastic half-space, and a flexible base as one more depth of uncracked column. The "
    "aggregate is of 16 mm. Closer stirrups reach 1.5 depths from the base. A tensile strength that is not "
    "given is 1.4 fy.",
    shape="beam",
    rig=Column,
    needed="section cantilever_length_mm axial_load_kN fc_MPa bar_count bar_mm fy_MPa stirrup_mm "
    "stirrup_spacing_mm stirrup_fy_MPa reversals_mm",
    optional="width_mm depth_mm diameter_mm intermediate_bars_across_load intermediate_bars_along_load "
    "fu_MPa clear_cover_mm cover_to_spiral_centre_mm shear_legs outer_stirrup_mm outer_stirrup_spacing_mm "
    "stirrup_fu_MPa force_convention configuration",
    words="section force_convention configuration",
    lists="reversals_mm",
    unused="hoop_type largest_displacement_mm",
    results="peak_force_kN displacement_at_peak_mm work_kJ",
    outcomes="failure",
    measures={"capacity": "peak_force_kN", "work": "work_kJ"},
    traces=(Trace("stage.travel", "stage.force", ("Displacement", "Force"), ("m", "N")),),
    build=_column,
    read=_hysteresis,
)
