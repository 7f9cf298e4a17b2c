"""Fracture-plastic concrete: its inputs, and the constants that follow from strength and aggregate size."""

import math
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from ..numerics.state import SYM, VEC, named
from ..numerics.units import FractureEnergy, Length, Number, Stress
from . import fracture_law as rows
from .base import Moduli
from .concrete import MPA, Concrete, crack_energy, crushing_energy, refuse_strength
from .fracture_cracks import ENERGY_SHARE
from .fracture_crushing import Surface
from .fracture_interlock import NORMAL, Interlock
from .fracture_law import FracturePlasticLaw

# Equal biaxial strength over uniaxial (Kupfer and others, 1969), and a cube's over a cylinder's.
_BIAXIAL, CUBE = 1.16, 1.25
# The aggregate of Walraven and Reinhardt's tests, for the interlock of a concrete whose own is not given.
USUAL_AGGREGATE = 0.016


class FracturePlastic(Concrete):
    """Concrete whose cracks close where they opened and carry shear by interlock, and which crushes as CDPM2.

    A constant that is left out follows from `fc` and the aggregate's size.
    """

    law: ClassVar[str] = "fracture-plastic"
    output_rows: ClassVar[dict[str, int]] = {
        "plastic_strain": rows.PLASTIC_STRAIN,
        "damage": rows.DAMAGE,
        "crack_width": rows.CRACK_WIDTH,
        "crushing": rows.CRUSHING,
        "principal_strain": rows.PRINCIPAL_STRAIN,
    }
    output_vectors: ClassVar[dict[str, int]] = {"crack_normal": rows.PLANE + NORMAL}

    aggregate_size: Length | None = Field(default=None, ge=0.001, le=0.075, description="Largest aggregate")
    rate_effects: bool = Field(default=True, description="Whether the strengths rise with the strain rate")
    youngs_modulus: Stress | None = Field(default=None, gt=0, description="Young's modulus")
    poissons_ratio: Number = Field(default=0.2, ge=0, lt=0.5, description="Poisson's ratio")
    ft: Stress | None = Field(default=None, gt=0, description="Tensile strength")
    gf: FractureEnergy | None = Field(default=None, gt=0, description="Fracture energy of a crack")
    gc: FractureEnergy | None = Field(default=None, gt=0, description="Energy of unconfined crushing")

    @model_validator(mode="after")
    def _is_a_concrete(self) -> Self:
        refuse_strength(self.fc, "the law", 12, 130)
        if not 0.02 < self.resolved()["ft"] / self.fc < 0.25:
            raise ValueError(f"ft = {self.ft:g} Pa is not between 2 and 25 % of fc. Check its unit")
        return self

    def resolved(self) -> dict[str, Any]:
        """By the fib Model Code 2010. That of 1990 gives a crack's energy for a known aggregate."""
        fc = self.fc / MPA
        return self._with_defaults(
            youngs_modulus=21500 * MPA * (fc / 10) ** (1 / 3),
            ft=MPA * (0.3 * (fc - 8) ** (2 / 3) if fc <= 58 else 2.12 * math.log1p(fc / 10)),
            gf=crack_energy(self.fc, self.aggregate_size),
            gc=crushing_energy(self.fc),
        )

    def moduli(self) -> Moduli:
        return Moduli.of(self.resolved()["youngs_modulus"], self.poissons_ratio)

    def longest_band(self) -> float:
        """A larger element snaps back as it cracks, and then takes more than the fracture energy."""
        c = self.resolved()
        return float(0.95 * c["youngs_modulus"] * c["gf"] / c["ft"] ** 2)

    def constants(self) -> FracturePlasticLaw:
        c, moduli, aggregate = self.resolved(), self.moduli(), self.aggregate_size or USUAL_AGGREGATE
        return FracturePlasticLaw(
            moduli=moduli,
            fc=self.fc,
            ft=c["ft"],
            last_width=c["gf"] / (ENERGY_SHARE * c["ft"]),
            longest_band=self.longest_band(),
            crushing_energy=c["gc"],
            least_softening=0.6,
            surface=_surface(c["ft"] / self.fc),
            interlock=Interlock(
                cube=CUBE * self.fc / MPA,
                strength=0.18 / 0.31 * math.sqrt(self.fc * MPA),
                decay=24 / 0.31 / (aggregate + 0.016),
                shear_modulus=moduli.shear,
            ),
            rate_effects=self.rate_effects,
        )

    def initial_state(self) -> list[float]:
        return [0.0] * rows.ROWS

    def state_names(self) -> list[str]:
        return [
            *named("strain", SYM),
            *named("plastic", SYM),
            *("cracking", "kappa", "crushing", "rate", "damage", "crack_width", "plastic_strain"),
            *("principal_strain", *named("normal", VEC), "band", "widest", *named("slip", VEC)),
            *(*named("spring", VEC), *(row for own in "123" for row in named(f"bars.{own}", VEC))),
            *("bars.cover", "bars.bonded", "bars.grip", "bars.opened", "bars.slid", "crush_band"),
        ]


def _surface(tension: float) -> Surface:
    """With CDPM2's own defaults. `tension` is ft/fc."""
    x = tension * (_BIAXIAL**2 - 1) / (_BIAXIAL * (1 - tension**2))
    e0, dilation = (1 + x) / (2 - x), 0.85
    m = 3 * (1 - tension**2) / tension * e0 / (1 + e0)
    ag = 3 * tension + m / 2
    bg = (1 + tension) / 3 / math.log(ag * (dilation + 1) / ((2 * dilation - 1) * (3 + m / 2)))
    return Surface(e0=e0, m=m, q0=0.3, ah=0.08, bh=0.003, ch=2.0, dh=1e-6, ag=ag, bg=bg, tension=tension)
