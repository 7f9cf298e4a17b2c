"""CSCM concrete: its inputs, and the constants that follow from strength and aggregate size.

The fits are Murray's (2007, FHWA-HRT-05-062), with the coefficients that Y. Novozhilov published.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from ..numerics.arrays import Floats
from ..numerics.state import SYM, named
from ..numerics.units import Compliance, FractureEnergy, Length, Number, SquaredCompliance, Stress
from .base import Moduli
from .concrete import MPA, PSI, Concrete, closed_cracks, crack_energy, refuse_strength, root
from .cscm_law import CAP_END, CLOSED, DAMAGE, KAPPA, PLASTIC_STRAIN, VISCID, CSCMLaw, Softening, Viscosity
from .cscm_surface import Meridian, Surface
from .rates import RateTable

_FITTED_STRENGTHS = (20 * MPA, 58 * MPA)
_FITTED_AGGREGATES = (0.008, 0.032)
# What the fits of the surface give. Beyond 12 to 70 MPa they leave little tensile strength, or none.
_SURFACE_FITS = ("alpha", "theta", "beta1", "beta2", "theta1", "theta2", "x0")
# Of fc: the compression on an open crack that is worth a warning.
_CLOSING_STRESS = 0.25


class CSCM(Concrete):
    """The continuous surface cap model for concrete. A constant that is left out is generated."""

    law: ClassVar[str] = "cscm"
    output_rows: ClassVar[dict[str, int]] = {"plastic_strain": PLASTIC_STRAIN, "damage": DAMAGE}

    aggregate_size: Length = Field(default=0.019, ge=0.001, le=0.075, description="Largest aggregate")
    poissons_ratio: Number = Field(default=0.15, ge=0, lt=0.5, description="Poisson's ratio")
    rate_effects: bool = Field(
        default=False, description="Whether its viscosity acts, which raises the strength"
    )
    recovery: Number = Field(
        default=1.0,
        ge=0,
        le=1,
        description="Share of the stiffness lost to cracks that returns in compression",
    )
    recovery_needs_closure: bool = Field(
        default=False,
        description="Whether recovery also waits for the volumetric strain to be compressive",
    )
    cap_retracts: bool = Field(default=False, description="Whether dilation pulls the cap back")

    youngs_modulus: Stress | None = Field(default=None, gt=0, description="Young's modulus")
    alpha: Stress | None = Field(default=None, gt=0, description="Shear meridian: constant term")
    lambda0: Stress = Field(default=10.5 * MPA, ge=0, description="Shear meridian: exponential term")
    beta: Compliance = Field(default=0.01929 / MPA, ge=0, description="Shear meridian: exponent")
    theta: Number | None = Field(default=None, ge=0, description="Shear meridian: linear term")
    alpha1: Number = Field(default=0.74735, gt=0, description="Torsion ratio: constant term")
    lambda1: Number = Field(default=0.17, ge=0, description="Torsion ratio: exponential term")
    beta1: Compliance | None = Field(default=None, ge=0, description="Torsion ratio: exponent")
    theta1: Compliance | None = Field(default=None, description="Torsion ratio: linear term")
    alpha2: Number = Field(default=0.66, gt=0, description="Extension ratio: constant term")
    lambda2: Number = Field(default=0.16, ge=0, description="Extension ratio: exponential term")
    beta2: Compliance | None = Field(default=None, ge=0, description="Extension ratio: exponent")
    theta2: Compliance | None = Field(default=None, description="Extension ratio: linear term")
    cap_ratio: Number = Field(default=5.0, gt=0, description="The cap's length over its height, R")
    x0: Stress | None = Field(default=None, gt=0, description="J1 at the cap's first end")
    most_compaction: Number = Field(default=0.05, gt=0, lt=1, description="Largest plastic volume strain, W")
    d1: Compliance = Field(default=2.5e-4 / MPA, gt=0, description="Cap hardening: linear term")
    d2: SquaredCompliance = Field(default=3.49e-7 / MPA**2, ge=0, description="Cap hardening: quadratic term")
    ductile_shape: Number = Field(default=100.0, gt=0, description="Shape of the softening in compression, B")
    brittle_shape: Number = Field(default=0.1, gt=0, description="Shape of the softening in tension, D")
    gfc: FractureEnergy | None = Field(default=None, gt=0, description="Fracture energy in compression")
    gft: FractureEnergy | None = Field(default=None, gt=0, description="Fracture energy in tension")
    gfs: FractureEnergy | None = Field(default=None, gt=0, description="Fracture energy in shear")
    pwrc: Number = Field(default=5.0, ge=0, description="Power of the passage from shear to compression")
    pwrt: Number = Field(default=1.0, ge=0, description="Power of the passage from shear to tension")
    pmod: Number = Field(default=0.0, ge=0, description="Power by which confinement slows the softening")
    eta0c: Number | None = Field(default=None, ge=0, description="Fluidity in compression, in s^(1 − nc)")
    nc: Number = Field(default=0.78, ge=0, le=1, description="Its power of the strain rate")
    eta0t: Number | None = Field(default=None, ge=0, description="Fluidity in tension, in s^(1 − nt)")
    nt: Number = Field(default=0.48, ge=0, le=1, description="Its power of the strain rate")
    overc: Stress | None = Field(default=None, ge=0, description="Largest overstress in compression")
    overt: Stress | None = Field(default=None, ge=0, description="Largest overstress in tension")
    srate: Number = Field(default=1.0, ge=0, description="Fluidity in shear over that in tension")
    repow: Number = Field(default=1.0, ge=0, description="Power by which rate raises the fracture energy")

    @model_validator(mode="after")
    def _is_a_concrete(self) -> Self:
        by_hand = all(getattr(self, key) is not None for key in _SURFACE_FITS)
        refuse_strength(self.fc, "CSCM", *((1, 300) if by_hand else (12, 70)))
        c = self.resolved()
        if c["alpha"] <= self.lambda0 or not (c["theta"] or self.beta * self.lambda0):
            raise ValueError(
                "the shear meridian needs 'alpha' above 'lambda0', and a slope. Check their units"
            )
        if self.alpha2 - self.lambda2 < 0.5 - 1e-3 or self.alpha1 - self.lambda1 < self.alpha2 - self.lambda2:
            raise ValueError(
                "at no pressure the extension ratio, 'alpha2' less lambda2, must be 0.5 or more, and the "
                "torsion "
                "ratio no less than it"
            )
        return self

    def resolved(self) -> dict[str, Any]:
        def fit(a: float, b: float, c: float, unit: float = MPA) -> float:
            return (a * self.fc / unit + b) * self.fc / unit + c

        energy = crack_energy(self.fc, self.aggregate_size)
        beta, overstress = (
            fit(-1.9972e-5, 2.2655e-4, 8.1748e-2) / MPA,
            fit(1.309663e-2, -0.3927659, 21.45) * MPA,
        )
        return self._with_defaults(
            youngs_modulus=18275 * MPA * (self.fc / (10 * MPA)) ** (1 / 3),
            alpha=fit(-0.003, 0.3169747, 7.7047) * MPA,
            theta=fit(1.3216e-5, 2.3548e-3, 0.2140058),
            beta1=beta,
            beta2=beta,
            # These two fits cross zero above 60 MPa, and would shrink the section away at high pressure.
            theta1=max(fit(-4.0856e-7, -1.2132e-6, 1.5593e-3), 0.0) / MPA,
            theta2=max(fit(-4.8697e-7, -1.8883e-6, 1.8822e-3), 0.0) / MPA,
            x0=fit(8.769178e-3, -7.3302306e-2, 84.85) * MPA,
            gfc=100 * energy,
            gft=energy,
            gfs=energy,
            eta0c=fit(1.2772337e-11, -1.0613722e-7, 3.203497e-4, PSI),
            eta0t=fit(8.0614774e-13, -9.77736719e-10, 5.0752351e-5, PSI),
            overc=overstress,
            overt=overstress,
        )

    def moduli(self) -> Moduli:
        return Moduli.of(self.resolved()["youngs_modulus"], self.poissons_ratio)

    def _surface(self) -> Surface:
        c = self.resolved()
        shear = Meridian(c["alpha"], self.lambda0, self.beta, c["theta"])
        # The meridian is concave, so it meets zero before its tangent at the origin does.
        reach = 1.01 * _value(shear, 0.0) / (shear.theta + shear.beta * shear.lambda_)
        apex = root(lambda j1: _value(shear, j1), -reach, 0.0)
        torsion = Meridian(self.alpha1, self.lambda1, c["beta1"], c["theta1"])
        extension = Meridian(self.alpha2, self.lambda2, c["beta2"], c["theta2"])
        # The meridian lies above its chord, and no convex section comes nearer its axis than a half.
        is_convex = all(_is_convex(torsion, extension, c["x0"] * part / 16) for part in range(17))
        return Surface(
            shear=shear,
            torsion=torsion,
            extension=extension,
            apex=apex,
            inner_slope=0.49 * is_convex * _value(shear, c["x0"]) / (c["x0"] - apex),
            cap_ratio=self.cap_ratio,
            cap_start=c["x0"],
            most_compaction=self.most_compaction,
            d1=self.d1,
            d2=self.d2,
            cap_retracts=self.cap_retracts,
        )

    def constants(self) -> CSCMLaw:
        c, moduli, surface = self.resolved(), self.moduli(), self._surface()
        # No threshold is below the lowest that intact concrete has: in hydrostatic tension, and in shear.
        least_brittle = math.sqrt(moduli.young) * -surface.apex / (9 * moduli.bulk)
        least_ductile = _value(surface.shear, 0.0) / math.sqrt(6 * moduli.shear)
        return CSCMLaw(
            moduli=moduli,
            surface=surface,
            brittle=_softening(self.brittle_shape, c["gft"], least_brittle),
            ductile=_softening(self.ductile_shape, c["gfc"], least_ductile),
            shear_energy=c["gfs"],
            tension_transition=self.pwrt,
            compression_transition=self.pwrc,
            confined_softening=self.pmod,
            rate_effects=self.rate_effects,
            tension=Viscosity(c["eta0t"], self.nt, c["overt"]),
            compression=Viscosity(c["eta0c"], self.nc, c["overc"]),
            shear_fluidity_ratio=self.srate,
            energy_rate_power=self.repow,
            lasting_share=1.0 - self.recovery,
            recovery_needs_closure=self.recovery_needs_closure,
            crack_row=self._crack_row(),
            closing_stress=_CLOSING_STRESS * self.fc,
        )

    def _rate_tables(self) -> tuple[RateTable, RateTable]:
        """The nominal factors of the viscosity in compression and in tension, for another law to use."""
        law, rates = self.constants(), np.logspace(-6, 4, 41)
        pressed, pulled = self.strengths()

        def table(v: Viscosity, strength: float) -> RateTable:
            overstress = np.minimum(
                law.moduli.young * v.fluidity * rates ** (1 - v.exponent), v.most_overstress
            )
            return RateTable(points=np.column_stack([rates, 1 + overstress / strength]).tolist())

        return table(law.compression, pressed), table(law.tension, pulled)

    def _crack_row(self) -> int:
        return VISCID + (6 if self.rate_effects else 0)

    def initial_state(self) -> list[float]:
        surface = self._surface()
        state = [0.0] * (self._crack_row() + (6 if self.recovery_needs_closure else 0))
        state[CAP_END] = surface.cap_start
        state[KAPPA] = root(
            lambda kappa: kappa + surface.cap_ratio * _value(surface.shear, kappa) - surface.cap_start,
            surface.apex,
            surface.cap_start,
        )
        return state

    def state_names(self) -> list[str]:
        return [
            *named("inviscid_stress", SYM),
            *named("strain", SYM),
            *("kappa", "cap_end", "compaction", "brittle_threshold", "ductile_threshold"),
            *("brittle_damage", "ductile_damage", "damage", "plastic_strain", "closed_crack"),
            *(named("viscid_stress", SYM) if self.rate_effects else []),
            *(named("crack_strain", SYM) if self.recovery_needs_closure else []),
        ]

    def state_warnings(self, field: Callable[[int], Floats]) -> list[str]:
        if self.recovery_needs_closure:
            return closed_cracks(field(CLOSED), "CSCM bears nothing there while the volume is still enlarged")
        return closed_cracks(field(CLOSED), "CSCM bears load across a crack that is still open, and swells")

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if not _FITTED_STRENGTHS[0] <= self.fc <= _FITTED_STRENGTHS[1]:
            warnings.append(
                f"CSCM's generated constants are fitted for 20 to 58 MPa, not {self.fc / MPA:.4g} MPa."
            )
        if not _FITTED_AGGREGATES[0] <= self.aggregate_size <= _FITTED_AGGREGATES[1]:
            size = self.aggregate_size * 1e3
            warnings.append(
                f"CSCM's fracture energy is fitted for aggregate of 8 to 32 mm, not {size:.3g} mm."
            )
        return warnings


def _value(meridian: Meridian, j1: float) -> float:
    return meridian.alpha - meridian.lambda_ * math.exp(-meridian.beta * j1) + meridian.theta * j1


def _is_convex(torsion: Meridian, extension: Meridian, j1: float) -> bool:
    """Whether the section encloses Mohr and Coulomb's hexagon, as far as the constants' digits tell."""
    q1, q2 = min(_value(torsion, j1), 1.0), min(_value(extension, j1), 1.0)
    return q2 > 0.498 and q1 > 0.995 * math.sqrt(3) * q2 / (1 + q2)


def _softening(shape: float, energy: float, least_threshold: float) -> Softening:
    scale, reach = (1 + shape) / shape, math.log1p(shape)
    # The dilogarithm −Li2(−shape) is the integral of t/(1 − exp(−t)) up to `reach`.
    points, weights = np.polynomial.legendre.leggauss(24)
    t = 0.5 * reach * (points + 1)
    dilogarithm = 0.5 * reach * float(weights @ (t / -np.expm1(-t)))
    return Softening(shape, energy, scale * reach, scale * dilogarithm, least_threshold)
