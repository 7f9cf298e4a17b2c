"""The checks on a struck pier, and the verdict that follows from them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..case import Column

CODES = {"aashto": "AASHTO's", "eurocode": "Eurocode 2's"}
# For a measure, the range of measured over computed in the bank of tests, if that has enough of them.
Errors = Callable[[str], tuple[float, float] | None]


class Check(NamedTuple):
    """`ratio` is demand over capacity, and `finding` says so in words.

    `fails` is None for a check that only marks a hinge. One that is `by_code` does not say that the solid
    model gave way. `like` is the measure of the bank of tests whose error it is taken to share.
    """

    mode: str
    name: str
    ratio: float
    level: float | None
    finding: str
    fails: bool | None
    by_code: bool = False
    like: str = "max_deflection"


def code_checks(column: Column, worst: dict[str, dict[str, Any]]) -> list[Check]:
    checks = []
    for mode, force in (("shear", "shear"), ("flexure", "moment")):
        own, whose = worst[mode], CODES[column.code]
        place = f"{own['level']:.3g} m" + f" in column {own['column']}" * column.is_framed
        finding = f"its {force} reached {own['ratio']:.2f} times {whose} capacity, at {place}"
        fails = own["ratio"] > 1 if mode == "shear" else None
        name = f"{force.capitalize()} over {whose} capacity"
        checks.append(Check(mode, name, own["ratio"], own["level"], finding, fails, True, "peak_reaction"))
    return checks


def drift_check(column: Column, drift: float, level: float, is_slip: bool) -> Check:
    finding = f"its drift reached {drift:.2%}, against a limit of {column.drift_limit:.1%}"
    mode, ratio = "shear" if is_slip else "flexure", drift / column.drift_limit
    return Check(mode, "Drift over its limit", ratio, level, finding, ratio > 1)


def steel_checks(column: Column, steel: dict[str, dict[str, Any]]) -> list[Check]:
    """Bars fail when they break, and piles at their limit of strain."""
    kinds: dict[tuple[str, str], list[str]] = {}
    for name in steel:
        kind = ("bar rupture", "main bars") if name in column.main_bars else ("bar rupture", "other bars")
        if name.startswith("ties") or "stirrups" in name:
            kind = "shear", "ties"
        kinds.setdefault(("piles", "piles") if name.startswith("piles") else kind, []).append(name)
    checks = []
    for (mode, what), names in kinds.items():
        name = max(names, key=lambda name: steel[name]["max_plastic_strain"])
        strain, broken = steel[name]["max_plastic_strain"], any(steel[own]["broken"] for own in names)
        limit = column.strain_limits.get(name)
        ratio = max(strain / limit if limit else 0.0, float(broken))
        finding = f"{what} broke" if broken else f"the {what}' plastic strain reached {strain:.1%}"
        fails = broken or (mode == "piles" and ratio > 1)
        checks.append(
            Check(mode, f"Strain of the {what} over its limit", ratio, steel[name]["worst"], finding, fails)
        )
    return checks


def axial_check(residual: float) -> Check:
    finding = (
        f"it can still carry {residual:.3g} times its load" if residual else "it fell under its own load"
    )
    ratio = 1 / residual if residual else 1.0
    return Check(
        "axial", "Load over the residual capacity", ratio, None, finding, residual < 1, like="capacity"
    )


def remedy(column: Column, ties: Mapping[str, Any]) -> str:
    """What to say of a column whose shear passed the code's capacity."""
    few = " It has less than that code's least ties." * (column.code == "aashto" and ties["too_few"])
    if not (column.section and column.section["tie"]):
        return few
    if spacing := ties["spacing_needed"]:
        return f"{few} At a spacing of {1e3 * spacing:.0f} mm its ties would carry this shear."
    return f"{few} No spacing of these ties would carry this shear: it needs more legs, or a larger section."


def _margin_range(checks: list[Check], errors: Errors) -> list[float] | None:
    """Each end is that of whichever check then governs."""
    ends = []
    for own in checks:
        if not (factors := errors(own.like)):
            return None
        ends.append(
            sorted(own.ratio / each if own.like == "capacity" else own.ratio * each for each in factors)
        )
    least, most = (max(ratios) for ratios in zip(*ends, strict=True))
    return [1 / most - 1, 1 / least - 1]


def judge(
    checks: list[Check],
    steel: dict[str, dict[str, Any]],
    is_over: bool,
    errors: Errors | None = None,
) -> dict[str, Any]:
    """The margin is the share by which the governing capacity exceeds its demand."""
    deciding = sorted(
        (own for own in checks if own.fails is not None), key=lambda own: (not own.fails, -own.ratio)
    )
    failed, governing = [own for own in deciding if own.fails], deciding[0]
    drifted = next(own.finding for own in checks if own.name.startswith("Drift"))
    nearest = f"It came nearest to failing in {governing.mode}: {governing.finding}."
    yielded = dict.fromkeys(name.removesuffix("_on_centre_line") for name in steel if steel[name]["yielded"])
    faults = "; ".join(f"in {own.mode}, {own.finding}" for own in failed)
    if any(not own.by_code for own in failed):
        verdict, reason = "failed", f"{faults}."
    elif not is_over:
        verdict = "undecided"
        reason = (
            f"the run ended before the vessel had stopped and the top had turned back. By then {drifted}"
            f"{f', and {faults}' * bool(faults)}. Run to a later end time."
        )
    elif failed:
        verdict, reason = (
            "overloaded",
            f"{faults}. The solid model itself stood: no bar broke, and {drifted}.",
        )
    elif yielded:
        verdict, reason = "yielded", f"steel yielded in {', '.join(yielded)}, and no bar broke. {nearest}"
    else:
        verdict, reason = "held", f"no steel yielded. {nearest}"
    has_margin = governing.ratio and verdict != "undecided"
    return {
        "verdict": verdict,
        "reason": reason,
        "modes": list(dict.fromkeys(own.mode for own in failed)),
        "governing_mode": governing.mode,
        "margin": 1 / governing.ratio - 1 if has_margin else None,
        "margin_range": _margin_range(deciding, errors) if has_margin and errors else None,
        "checks": [
            {key: getattr(own, key) for key in ("mode", "name", "ratio", "level", "fails")} for own in checks
        ],
    }
