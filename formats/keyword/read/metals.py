"""The cards of von Mises plasticity."""

from typing import Any

import numpy as np

from ....materials import CowperSymonds, Criteria, Erosion, Plastic, RateTable
from ....numerics.arrays import Floats
from ..syntax.records import Record
from .curves import rate_table
from .draft import Draft

NEVER = 1e10
# Of the flow stress: how far a table's curves may be from multiples of one curve.
_PROPORTIONAL = 0.01
# A power law is followed through these, which are close enough for a thousandth of the stress.
_STRAINS = np.append(0.0, np.geomspace(1e-5, 10, 121))


def isotropic(record: Record) -> dict[str, Any]:
    return {
        "density": record.positive("ro"),
        "youngs_modulus": record.positive("e"),
        "poissons_ratio": record.pr,
        "origin": record.place(),
    }


def plastic_kinematic(draft: Draft, record: Record) -> Plastic:
    if not 0 <= record.beta <= 1:
        raise record.error("beta", "it must lie between 0, for kinematic hardening, and 1, for isotropic.")
    return _plastic(
        draft,
        record,
        "fs",
        yield_stress=record.positive("sigy"),
        hardening_modulus=_plastic_modulus(record),
        kinematic_share=1 - record.beta if record.etan else 0.0,
        rate=CowperSymonds(c=record.src, p=record.srp) if record.src and record.srp else None,
    )


def piecewise(draft: Draft, record: Record) -> Plastic:
    rate: Any = CowperSymonds(c=record.c, p=record.p) if record.c and record.p else None
    source = draft.curves.record(record, "lcss") if record.lcss else None
    if source and source.keyword.name == "DEFINE_TABLE":
        flow, rate = _from_table(draft, record, source)
        return _plastic(draft, record, "fail", **flow, rate=rate)
    if record.lcsr:
        curve = draft.curves.record(record, "lcsr", abs(record.lcsr))
        rates, factors = draft.curves.points(curve, "real", "real")
        rate = _rates(rates, factors, curve, "LOG" in record.options)
    strains, stresses = record.series("eps", 8), record.series("es", 8)
    if source:
        flow = _flow(draft, record, *draft.curves.points(source, "real", "stress"))
    elif stresses.any():
        count = np.flatnonzero(stresses)[-1] + 1
        if (np.diff(strains[:count]) <= 0).any():
            raise record.error("eps2", "the plastic strains must increase.")
        flow = _flow(draft, record, strains[:count], stresses[:count])
    else:
        flow = {"yield_stress": record.positive("sigy"), "hardening_modulus": _plastic_modulus(record)}
    if record.vp == 1 and isinstance(rate, CowperSymonds) and record.sigy > 0:
        flow["rate_stress"] = record.sigy
    return _plastic(draft, record, "fail", **flow, rate=rate)


def by_shear_and_bulk(draft: Draft, record: Record) -> Plastic:
    """Its ETAN is the slope against plastic strain."""
    shear, bulk = record.positive("g"), record.positive("bulk")
    return Plastic(
        density=record.positive("ro"),
        youngs_modulus=9 * bulk * shear / (3 * bulk + shear),
        poissons_ratio=(3 * bulk - 2 * shear) / (6 * bulk + 2 * shear),
        yield_stress=record.positive("sigy"),
        hardening_modulus=record.etan,
        origin=record.place(),
    )


def failing(draft: Draft, record: Record) -> Plastic:
    criteria = Criteria(least_pressure=-abs(record.prf), origin=record.place()) if record.prf else None
    if not criteria:
        draft.deck.warn(record, "prf", "this is taken as no limit on the pressure.")
    limits = {"failure_strain": record.epf if 0 < record.epf < NEVER else None}
    return by_shear_and_bulk(draft, record).model_copy(
        update=limits | {"erosion": criteria and Erosion(criteria=criteria)}
    )


def power_law(draft: Draft, record: Record) -> Plastic:
    """σ = K·(ε₀ + εₚ)ⁿ. SIGY is ε₀ if it is small, and else the yield stress; or the law meets Hooke's."""
    strength, power = record.positive("k"), record.positive("n")
    if power >= 1 or record.sigy < 0:
        raise record.error("n", "it must be below 1, and SIGY must not be negative.")
    if record.sigy >= 0.02:
        start = (record.as_kind("sigy", "stress") / strength) ** (1 / power)
    else:
        start = record.sigy or (record.positive("e") / strength) ** (1 / (power - 1))
    flow = _flow(draft, record, _STRAINS, strength * (start + _STRAINS) ** power)
    rate = CowperSymonds(c=record.src, p=record.srp) if record.src and record.srp else None
    return _plastic(draft, record, "epsf", **flow, rate=rate)


def johnson_cook(draft: Draft, record: Record) -> Plastic:
    stresses = record.positive("a") + record.b * _STRAINS**record.n * (_STRAINS > 0)
    if record.vp != 1:
        stresses = np.minimum(stresses, min(record.sigmax, np.inf if record.c else record.sigsat))
    if record.c and record.sigsat < 10 * stresses.max() and record.vp != 1:
        draft.deck.lack(record, "sigsat", "a limit on the stress with rate effects is not supported.")
    top = (record.positive("epso") * 1e12, 1 + record.c * np.log(1e12))
    rate = RateTable(points=((record.epso, 1.0), top)) if record.c else None
    return _plastic(draft, record, "psfail", **_flow(draft, record, _STRAINS, stresses), rate=rate)


def spot_weld(draft: Draft, record: Record) -> Plastic:
    """Its EH is the slope against plastic strain."""
    if record.sigy < 0:
        raise record.unsupported("sigy", "a yield stress that follows a curve is not supported.")

    flow = {"yield_stress": record.positive("sigy"), "hardening_modulus": record.eh}
    return _plastic(draft, record, "efail", **flow, rate=None)


def _plastic(draft: Draft, record: Record, failure: str, **values: Any) -> Plastic:
    if (strain := getattr(record, failure)) < 0:
        draft.deck.lack(record, failure, "a user's own routine for failure is not supported.")
    if values["rate"] and record.vp == 1:
        values["viscoplastic"] = True
    elif values["rate"] and record.vp > 1:
        draft.deck.warn(record, "vp", "the total rate is not filtered.")
    return Plastic(**isotropic(record), **values, failure_strain=strain if 0 < strain < NEVER else None)


def _plastic_modulus(record: Record) -> float:
    if not 0 <= record.etan < record.positive("e"):
        raise record.error("etan", "it must be at least zero, and less than E.")
    return float(record.e * record.etan / (record.e - record.etan))


def _extended(at: Any, x: Floats, y: Floats) -> Floats:
    """Straight on beyond both ends."""
    if len(x) == 1:
        return np.full(np.shape(at), y[0])
    segment = (np.searchsorted(x, at) - 1).clip(0, len(x) - 2)
    return np.asarray(y[segment] + (np.diff(y) / np.diff(x))[segment] * (at - x[segment]))


def _flow(draft: Draft, record: Record, strains: Floats, stresses: Floats) -> dict[str, Any]:
    slope = float(np.diff(stresses[-2:])[0] / np.diff(strains[-2:])[0]) if len(strains) > 1 else 0.0
    first = float(stresses[0] if strains[0] == 0 else _extended(0.0, strains, stresses))
    if first <= 0:
        raise record.error("", "its flow curve must start from the yield stress at no plastic strain.")
    points = np.column_stack([strains, stresses])[strains > 0].tolist()
    if slope < 0 and points:
        # The solver's curve cannot fall for ever, so it levels off near zero.
        points.append([points[-1][0] - 0.99 * points[-1][1] / slope, max(0.01 * points[-1][1], 1e-3 * first)])
    return {"yield_stress": first, "hardening": points, "hardening_modulus": max(slope, 0.0)}


def _rates(rates: Floats, factors: Floats, source: Record, logarithmic: bool) -> RateTable:
    """A first rate below zero marks them all as natural logarithms."""
    if rates[0] < 0:
        rates, logarithmic = np.exp(rates), True
    rates = rates * source.inclusion.factor("rate")
    if logarithmic and rates[0] > 0:
        return RateTable(points=np.column_stack([rates, factors]).tolist(), origin=source.place())
    return rate_table(rates, factors, source.place(), extended=source.keyword.name == "DEFINE_CURVE")


def _from_table(draft: Draft, record: Record, table: Record) -> tuple[dict[str, Any], RateTable]:
    entries = draft.curves.table(table)
    curves = [draft.curves.points(curve, "real", "stress") for _, curve in entries]
    flow = _flow(draft, record, *curves[0])
    strains = np.linspace(0, min(x[-1] for x, _ in curves), 101)
    ratios = np.array([_extended(strains, *curve) for curve in curves])
    ratios /= ratios[0]
    factors = ratios.mean(axis=1)
    if (worst := np.abs(ratios / factors[:, None] - 1).max()) > _PROPORTIONAL:
        draft.deck.lack(
            record,
            "lcss",
            f"a table whose curves are not multiples of one curve is not supported. These are {worst:.1%} "
            "off.",
        )
    elif worst > 1e-4:
        draft.deck.warn(
            record,
            "lcss",
            f"its curves are taken as multiples of the first, which is {worst:.2%} off at most.",
        )
    return flow, _rates(np.array([rate for rate, _ in entries]), factors, table, "LOG" in record.options)
