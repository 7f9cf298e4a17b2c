"""The cards of null solids, Johnson-Cook, rubber, foam and soil, and of equations of state."""

from typing import Any

import numpy as np

from ....materials import (
    CrushableFoam,
    Gruneisen,
    Hydrodynamic,
    JohnsonCook,
    Polynomial,
    Rubber,
    Soil,
    Tabulated,
)
from ....materials.eos import SPALLS, EquationOfState, moduli_of
from ....numerics.arrays import Floats
from ..syntax.records import Record
from .draft import Draft
from .metals import NEVER, isotropic

# The Poisson's ratio that the card always has.
_BLATZ_KO = 0.463


def _eos(draft: Draft, card: Record | None) -> EquationOfState | None:
    if card is None:
        return None
    name, values = card.keyword.name, dict[str, Any](energy=card.e0, volume=card.v0, origin=card.place())
    with draft.deck.placing(card):
        if name == "EOS_LINEAR_POLYNOMIAL":
            return Polynomial(
                c=card.array("c0 c1 c2 c3").tolist(), c_energy=card.array("c4 c5 c6").tolist(), **values
            )
        if name == "EOS_GRUNEISEN":
            values |= {"slopes": card.series("s", 3).tolist(), "gamma": card.gamao, "gamma_slope": card.a}
            return Gruneisen(sound_speed=card.positive("c"), **values)
        if name == "EOS_TABULATED":
            rows = np.column_stack(
                [card.series("ev", 10), card.series("c", 10), card.gama * card.series("t", 10)]
            )
            return Tabulated(points=_filled(rows, 1).tolist(), **values)
    raise card.unsupported("", "it is supported only for K&C concrete.")


def _filled(rows: Floats, columns: int) -> Floats:
    """Up to the last row that has something in its first columns."""
    return rows[: 1 + np.flatnonzero(rows[:, :columns].any(axis=1)).max(initial=0)]


def null(draft: Draft, record: Record, card: Record | None) -> Hydrodynamic:
    if not (eos := _eos(draft, card)):
        raise record.error("mid", "on solids it needs an equation of state. Give its part an EOSID.")
    if record.pc > 0:
        draft.deck.warn(record, "pc", "a cut-off in tension is negative, and is taken so.")
    return Hydrodynamic(
        density=record.positive("ro"),
        eos=eos,
        least_pressure=0.0 - abs(record.pc),
        viscosity=record.mu,
        least_volume=record.cerod or None,
        most_volume=record.terod or None,
        origin=record.place(),
    )


def _with_eos(record: Record, eos: EquationOfState, shear: float) -> dict[str, Any]:
    young = moduli_of(eos._bulk(record.positive("ro")), shear).young
    values = {"density": record.ro, "youngs_modulus": young, "poissons_ratio": young / (2 * shear) - 1}
    return values | {"eos": eos, "origin": record.place()}


def plastic_hydro(draft: Draft, record: Record, card: Record | None) -> JohnsonCook:
    """Johnson and Cook's law with a straight line for its hardening."""
    if not (eos := _eos(draft, card)):
        raise record.error("mid", "it needs an equation of state. Give its part an EOSID.")
    values = _with_eos(record, eos, record.positive("g"))
    values |= {"least_pressure": -abs(record.pc), "spall": "limit"} if record.pc else {}
    values |= {"d": (record.fs, 0, 0, 0, 0)} if 0 < record.fs < NEVER else {}
    return JohnsonCook(a=record.positive("sigy"), b=record.eh, n=1.0, **values)


def johnson_cook(draft: Draft, record: Record, card: Record | None) -> JohnsonCook:
    """The card's D3 is on the pressure, and the law's on the mean stress."""
    if record.rateop and record.vp == 1:
        draft.deck.lack(record, "rateop", "only the logarithmic rate factor is supported.")
    if eos := _eos(draft, card):
        values = _with_eos(record, eos, record.g or record.positive("e") / (2 + 2 * record.pr))
        if record.pc:
            spall = SPALLS[int(record.choice("spall", (1, 2, 3))) - 1]
            values |= {"least_pressure": -abs(record.pc), "spall": spall}
    else:
        values = isotropic(record)
    if record.m and record.cp and record.tm > record.tr:
        values |= {"m": record.m, "melting_rise": record.tm - record.tr, "specific_heat": record.cp}
    if (damage := record.series("d", 5) * [1, 1, -1, 1, 1] + 0.0).any():
        values |= {"d": damage.tolist(), "least_failure_strain": record.efmin}
    return JohnsonCook(
        a=record.positive("a") + record.b * (not record.n),
        b=record.b * bool(record.n),
        n=record.n or 1.0,
        c=record.c,
        reference_rate=record.epso,
        viscoplastic=record.vp == 1,
        **values,
    )


def rubber(draft: Draft, record: Record) -> Rubber:
    constants = record.array("a b")
    if not constants.any():
        change, force = draft.curves.points(draft.curves.record(record, "lcid"), "len", "force")
        stretch = 1 + change / record.positive("sgl")
        if stretch.min() <= 0:
            raise record.error("lcid", "its test shortens the specimen by more than SGL.")
        terms = 2 * (stretch - stretch**-2)[:, None] * np.column_stack([stretch**0, 1 / stretch])
        constants = np.linalg.lstsq(terms, force / (record.positive("sw") * record.positive("st")))[0]
        draft.deck.warn(
            record, "lcid", f"least squares give A = {constants[0]:.4g} and B = {constants[1]:.4g}."
        )
    c10, c01 = constants.tolist()
    return Rubber(
        density=record.positive("ro"), c10=c10, c01=c01, poissons_ratio=record.pr, origin=record.place()
    )


def hyperelastic(draft: Draft, record: Record) -> Rubber:
    if record.pr < 0:
        raise record.unsupported("pr", "the Mullins effect is not supported.")
    return Rubber(
        density=record.positive("ro"),
        c10=record.c10,
        c01=record.c01,
        poissons_ratio=record.pr,
        origin=record.place(),
    )


def blatz_ko(draft: Draft, record: Record) -> Rubber:
    draft.deck.substitute(
        record, "Neo-Hookean rubber stands in for Blatz and Ko's, and differs as its volume changes."
    )
    return Rubber(
        density=record.positive("ro"),
        c10=record.positive("g") / 2,
        c01=0.0,
        poissons_ratio=_BLATZ_KO,
        origin=record.place(),
    )


def crushable_foam(draft: Draft, record: Record) -> CrushableFoam:
    x, y = draft.curves.points(draft.curves.record(record, "lcid"), "real", "stress")
    values = isotropic(record)
    if (steepest := float((np.diff(y) / np.diff(x)).max(initial=0))) > record.e * (1 + 1e-6):
        draft.deck.warn(record, "e", f"its curve is steeper, so the modulus is {steepest:.4g}.")
        values["youngs_modulus"] = steepest
    return CrushableFoam(
        **values, crushing=np.column_stack([x, y]).tolist(), tensile_strength=abs(record.tsc)
    )


def soil(draft: Draft, record: Record) -> Soil:
    """Its strains are negative in compression, or all positive."""
    if record.lcid:
        rows = np.column_stack(draft.curves.points(draft.curves.record(record, "lcid"), "real", "stress"))
    else:
        rows = _filled(np.column_stack([record.series("eps", 10), record.series("p", 10)]), 2)
    if rows[:, 0].min() < 0 < rows[:, 0].max():
        raise record.unsupported("eps1", "a curve that goes on into tension is not supported.")
    rows[:, 0] = np.abs(rows[:, 0])
    rows = rows[np.argsort(rows[:, 0], kind="stable")] if record.lcid else rows
    return Soil(
        density=record.positive("ro"),
        shear_modulus=record.positive("g"),
        bulk_modulus=None if record.choice("vcr", (0, 1)) else record.positive("bulk"),
        compaction=[[0.0, 0.0]] * bool(rows[0, 0]) + rows.tolist(),
        a0=record.a0,
        a1=record.a1,
        a2=record.a2,
        least_pressure=0.0 - abs(record.pc),
        origin=record.place(),
    )
