"""The range of each of a run's measures that the like tests in the bank support."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import Any

from ...numerics.quantities import percent, quantity
from ..case import Case
from ..member import Member
from .catalogue import SERIES
from .scores import Row, compared, shipped
from .series import split

_MAIN = (
    *("peak_force", "impulse", "duration", "max_deflection", "residual_deflection", "peak_reaction"),
    *("capacity", "work", "crush_depth", "max_top_displacement", "max_shear", "max_moment"),
)
# The chance that the range holds the result of one more such test.
_CONFIDENCE = 0.9
_LEAST_TESTS = 2
# A member's traits, by their column in cases.csv: the field and its name in words.
TRAITS = {
    "member.depth_mm": ("depth", "depth"),
    "member.speed_m_s": ("speed", "speed"),
    "member.fc_MPa": ("fc", "concrete's strength"),
    "member.steel_ratio": ("steel_ratio", "share of steel"),
    "member.fy_MPa": ("fy", "bars' yield stress"),
}
# How far beyond the tests a trait may lie unremarked.
_MARGIN = 1.1


def accuracy_of(case: Case, member: Member | None, measures: Mapping[str, float]) -> dict[str, Any] | None:
    if not (names := [name for name in _MAIN if name in measures]):
        return None
    ranges, used = dict[str, Any](), dict[str, Row]()
    for name in names:
        like = _like_tests(case, member, name) if member else []
        used |= {row["test"]: row for row, _ in like}
        ranges[name] = {"tests": len(like), "series": list(dict.fromkeys(row["series"] for row, _ in like))}
        ranges[name] |= _range(name, like, measures)
    return {
        "confidence": _CONFIDENCE,
        "measures": ranges,
        "outside": _outside(member, list(used.values())) if member else [],
    }


def _like_tests(case: Case, member: Member, measure: str) -> list[tuple[Row, str]]:
    """Each with its column. A vessel's force is set by its bow, on which no test bears."""
    if case.vessel:
        measure = {"max_top_displacement": "max_deflection"}.get(measure, "")
    elif measure == "capacity" and not member.is_loaded_one_way:
        return []
    return _tests(member, measure)


def error_factors(member: Member, measure: str) -> tuple[float, float] | None:
    """The range of measured over computed in the like tests, if there are enough."""
    ends = _range(measure, _tests(member, measure), {measure: 1.0})
    return None if ends["low"] is None or ends["high"] is None else (ends["low"], ends["high"])


def _tests(member: Member, measure: str) -> list[tuple[Row, str]]:
    return [
        (row, column)
        for name, series in SERIES.items()
        if series.shape == member.shape and member.fy
        for column in series.measures.get(measure, "").split()
        for row in compared(shipped(member.law), name, column)
    ]


def _range(
    name: str, like: Sequence[tuple[Row, str]], measures: Mapping[str, float]
) -> dict[str, float | None]:
    """Student's interval for one more test, on the logarithm of measured over computed.

    A residual deflection may be near zero, so its error is taken as a share of the largest deflection.
    """
    from scipy.special import stdtrit

    is_residual = name == "residual_deflection"
    errors = [
        (row[column] - row[f"{column}.computed"]) / row["peak_deflection_mm.computed"]
        if is_residual
        else math.log(row[column] / row[f"{column}.computed"])
        for row, column in like
        if is_residual or min(row[column], row[f"{column}.computed"]) > 0
    ]
    if (count := len(errors)) < _LEAST_TESTS or (is_residual and "max_deflection" not in measures):
        return {"low": None, "high": None}
    half = stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * stdev(errors) * math.sqrt(1 + 1 / count)
    ends = [
        measures[name] + error * measures["max_deflection"]
        if is_residual
        else measures[name] * math.exp(error)
        for error in (fmean(errors) - half, fmean(errors) + half)
    ]
    return {"low": float(min(ends)), "high": float(max(ends))}


def _outside(member: Member, rows: Sequence[Row]) -> list[str]:
    found = []
    for column, (key, words) in TRAITS.items():
        unit, own = split(column)[1], getattr(member, key)
        tested = [row[column] * unit.size for row in rows if row.get(column)]
        if own and tested and not min(tested) / _MARGIN <= own <= max(tested) * _MARGIN:
            ours, least, most = (
                quantity(value, unit.si, 2) if unit.si else percent(round(value, 3))
                for value in (own, min(tested), max(tested))
            )
            found.append(
                f"its {words} is {ours}, where the tests had {least}{f' to {most}' * (most != least)}"
            )
    return found
