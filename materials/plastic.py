"""Von Mises plasticity with a piecewise-linear flow curve."""

import math
from itertools import pairwise
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ..numerics.arrays import Floats
from ..numerics.elementary import interpolate, segments
from ..numerics.jit import inline, method
from ..numerics.lanes import Lanes, Mask, Rows, any_lane, maximum, minimum, spread, sqrt, where
from ..numerics.state import SYM, named
from ..numerics.tensors import Sym, Vec, contract, deviator, load_sym, load_vec, store_sym, store_vec
from ..numerics.units import Number, Stress
from .base import Isotropic, Moduli
from .elastic import elastic_bulk, hooke, hooke_fibre, hooke_layer, no_lanes
from .rates import NO_RATE_EFFECT, RateLaw, RateScaling, rate_factor, refuse_misuse
from .viscoplastic import BACK_STRESS, PLASTIC_STRAIN, CurveFlow, FlowLaw

_TOLERANCE = 1e-10
# From within this, one more step of Newton's method leaves a fiftieth of its square.
_NEAR = 1e-3
_MOST_ITERATIONS = 30


class Plastic(Isotropic):
    """A metal. The flow curve is true stress against logarithmic plastic strain."""

    law: ClassVar[str] = "plastic"
    has_fibres: ClassVar[bool] = True
    has_layers: ClassVar[bool] = True
    output_rows: ClassVar[dict[str, int]] = {"plastic_strain": PLASTIC_STRAIN}

    yield_stress: Stress = Field(gt=0, description="Static yield stress")
    hardening: tuple[tuple[Number, Stress], ...] = Field(
        default=(), description="Pairs of plastic strain and flow stress after first yield"
    )
    hardening_modulus: Stress = Field(
        default=0.0,
        ge=0,
        description="Slope of flow stress against plastic strain, after the last pair if any",
    )
    kinematic_share: Number = Field(
        default=0.0, ge=0, le=1, description="Share of the hardening that is kinematic; the rest is isotropic"
    )
    rate: RateScaling | None = Field(default=None, description="Rate factor on the yield surface's radius")
    viscoplastic: bool = Field(default=False, description="Whether the rate is that of the plastic strain")
    rate_stress: Stress | None = Field(
        default=None, gt=0, description="Adds this times the rate factor's excess over 1, in place of scaling"
    )
    failure_strain: Number | None = Field(
        default=None, gt=0, description="Plastic strain at which the element is removed"
    )

    @model_validator(mode="after")
    def _curve_is_stable(self) -> Self:
        refuse_misuse("rate", self.rate, "steel")
        if self._has_own_flow() and not self.rate:
            raise ValueError("'viscoplastic' and 'rate_stress' need a 'rate'. Add one")
        softest = -0.5 * min(self.youngs_modulus, 3 * self.moduli().shear)
        for (strain0, stress0), (strain1, stress1) in pairwise(self._flow_points()):
            if strain1 <= strain0:
                raise ValueError(
                    f"plastic strain {strain1:g} follows {strain0:g} in 'hardening'. Strains must increase "
                    "from 0, where the stress is 'yield_stress'"
                )
            if stress1 <= 1e-4 * self.yield_stress or (stress1 - stress0) / (strain1 - strain0) < softest:
                raise ValueError(
                    f"the flow stress falls from {stress0:g} to {stress1:g} Pa in 'hardening'. It must stay "
                    "well above zero and fall less steeply than half the elastic slope: check its unit"
                )
        return self

    def _flow_points(self) -> list[tuple[float, float]]:
        first = (0.0, self.yield_stress)
        repeats_first = bool(self.hardening) and np.allclose(self.hardening[0], first, rtol=1e-9, atol=0)
        return [first, *self.hardening[repeats_first:]]

    def _has_own_flow(self) -> bool:
        return self.viscoplastic or self.rate_stress is not None

    def constants(self) -> "PlasticLaw | FlowLaw":
        strains, stresses = np.array(self._flow_points()).T
        if self.rate and self._has_own_flow():
            flow = CurveFlow(
                segments(strains, stresses, self.hardening_modulus),
                self.kinematic_share,
                self.rate._constants(self.yield_stress),
                self.rate_stress or 0.0,
                self.failure_strain or math.inf,
            )
            rate_row = len(self.initial_state()) - 1
            return FlowLaw(self.moduli(), flow, self.kinematic_share > 0, self.viscoplastic, rate_row)
        return PlasticLaw(
            self.moduli(),
            segments(strains, stresses, self.hardening_modulus),
            self.kinematic_share,
            self.rate._constants(self.yield_stress) if self.rate else NO_RATE_EFFECT,
            self.failure_strain or math.inf,
        )

    def first_yield_stress(self) -> float:
        return self.yield_stress

    def initial_state(self) -> list[float]:
        return [0.0] * len(self.state_names())

    def state_names(self) -> list[str]:
        back = named("back_stress", SYM) if self.kinematic_share else []
        return ["plastic_strain", *back, *["plastic_rate"] * self._has_own_flow()]

    def warnings(self) -> list[str]:
        warnings = self.rate._warnings(self.yield_stress) if self.rate else []
        if not 1e-5 < self.yield_stress / self.youngs_modulus < 0.2:
            warnings.append(
                f"yield_stress is {self.yield_stress:g} Pa and youngs_modulus {self.youngs_modulus:g} Pa: "
                "check their units."
            )
        return warnings


@inline
def _radius(law: "PlasticLaw", flow_stress: Lanes) -> Lanes:
    """The static radius of the yield surface. The kinematic share of the hardening moves its centre."""
    return flow_stress - law.kinematic * (flow_stress - law.flow[0, 1])


@inline
def _two_way_return(
    law: "PlasticLaw",
    plastic_strain: Lanes,
    curve: tuple[Lanes, Lanes],
    normal: Lanes,
    shear: Lanes,
    modulus: float,
    factor: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Backward Euler where the squared Mises stress has two parts, relieved by `modulus` and by 3G.

    `curve` is the flow stress and its slope at the start.
    Returns the plastic strain's increment, the flow stress, and each part's direction over its trial value.
    """
    start, slope = curve
    share, radius = law.kinematic + factor * (1.0 - law.kinematic), factor * _radius(law, start)
    squared, stiffness = normal + shear, 3.0 * law.moduli.shear
    yielding = squared > radius * radius
    # Newton's method on 1/√(a + b) − 1, which is nearly straight. It starts from two terms of its series.
    mises, softness = sqrt(squared), 1.0 / (normal * modulus + shear * stiffness + squared * (share * slope))
    bend = normal * shear * (softness * softness) * (1.5 * (stiffness - modulus) ** 2)
    over = mises - radius
    increment = where(yielding, over * softness * (squared + minimum(bend, 0.1) * over * mises), 0.0)
    for _ in range(_MOST_ITERATIONS):
        flow, slope = interpolate(law.flow, plastic_strain + increment)
        reach = radius + share * (flow - start)
        first, second = reach + modulus * increment, reach + stiffness * increment
        inverse = 1.0 / (first * second)
        along, across = second * inverse, first * inverse
        a, b = normal * along * along, shear * across * across
        fall_a, fall_b = along * (modulus + share * slope), across * (stiffness + share * slope)
        # √s − 1 is 2(s − 1)/(s + 3) to the second order.
        total = a + b
        step = where(yielding, 2.0 * total * (total - 1.0) / ((total + 3.0) * (a * fall_a + b * fall_b)), 0.0)
        increment += step
        if not any_lane(yielding & (abs(total - 1.0) > _NEAR)):
            break
    fall_a, fall_b = fall_a * step, fall_b * step
    along, across = along - along * (fall_a - fall_a * fall_a), across - across * (fall_b - fall_b * fall_b)
    return increment, flow + slope * step, along, across


class PlasticLaw(NamedTuple):
    moduli: Moduli
    flow: Floats
    kinematic: float
    rate: RateLaw
    failure_strain: float

    @method
    def update(self, stress: Sym, strain: Sym, state: Rows, dt: float, size: Lanes) -> tuple[Sym, Mask]:
        """Radial return (Krieg and Key, 1976)."""
        trial = stress + hooke(self.moduli, strain)
        relative = deviator(trial)
        if self.kinematic > 0.0:
            relative -= load_sym(state + BACK_STRESS)
        plastic_strain = state[PLASTIC_STRAIN]
        start, slope = interpolate(self.flow, plastic_strain)
        mises_squared = 1.5 * contract(relative, relative)
        lowest = self.rate.lowest_factor * _radius(self, start)
        if not any_lane(mises_squared > lowest * lowest):
            return trial, no_lanes()

        factor = spread(1.0)
        if len(self.rate.table):
            distortion = deviator(strain)
            factor = rate_factor(self.rate, sqrt(contract(distortion, distortion) * (2.0 / 3.0)) * (1.0 / dt))
        mises = sqrt(mises_squared)
        stiffness = 3.0 * self.moduli.shear
        share = self.kinematic + factor * (1.0 - self.kinematic)
        overstress = maximum(mises - factor * _radius(self, start), 0.0)
        increment, flow, excess = spread(0.0), start, overstress
        for _ in range(_MOST_ITERATIONS):
            increment += excess / (stiffness + share * slope)
            flow, slope = interpolate(self.flow, plastic_strain + increment)
            excess = overstress - stiffness * increment - share * (flow - start)
            if not any_lane(abs(excess) > _TOLERANCE * start):
                break

        direction = relative * (1.0 / maximum(mises, lowest))
        if self.kinematic > 0.0:
            back = load_sym(state + BACK_STRESS)
            store_sym(state + BACK_STRESS, back + direction * (self.kinematic * (flow - start)))
        state[PLASTIC_STRAIN] = plastic_strain + increment
        return trial - direction * (stiffness * increment), state[PLASTIC_STRAIN] >= self.failure_strain

    @method
    def update_fibre(self, stress: Vec, strain: Vec, state: Rows, dt: float) -> tuple[Vec, Mask]:
        """Backward Euler on σ² + 3τ² = radius². The return is not radial, since E and 3G differ."""
        trial = stress + hooke_fibre(self.moduli, strain)
        relative = trial
        if self.kinematic > 0.0:
            relative -= load_vec(state + BACK_STRESS)
        plastic_strain = state[PLASTIC_STRAIN]
        curve = interpolate(self.flow, plastic_strain)
        axial, shear = relative.x * relative.x, 3.0 * (relative.y * relative.y + relative.z * relative.z)
        lowest = self.rate.lowest_factor * _radius(self, curve[0])
        if not any_lane(axial + shear > lowest * lowest):
            return trial, plastic_strain >= self.failure_strain

        distortion = sqrt(strain.x * strain.x + (strain.y * strain.y + strain.z * strain.z) * (1.0 / 3.0))
        factor = rate_factor(self.rate, distortion * (1.0 / dt))
        young, stiffness = self.moduli.young, 3.0 * self.moduli.shear
        increment, flow, along, across = _two_way_return(
            self, plastic_strain, curve, axial, shear, young, factor
        )

        direction = Vec(relative.x * along, relative.y * across, relative.z * across)
        if self.kinematic > 0.0:
            back = load_vec(state + BACK_STRESS)
            store_vec(state + BACK_STRESS, back + direction * (self.kinematic * (flow - curve[0])))
        state[PLASTIC_STRAIN] = plastic_strain + increment
        relief = Vec(young * direction.x, stiffness * direction.y, stiffness * direction.z)
        return trial - relief * increment, state[PLASTIC_STRAIN] >= self.failure_strain

    @method
    def update_layer(self, stress: Sym, strain: Sym, state: Rows, dt: float) -> tuple[Sym, Mask]:
        """Plane stress, split into its mean and the rest (Simo and Taylor, 1986)."""
        trial = stress + hooke_layer(self.moduli, strain)
        relative = trial
        if self.kinematic > 0.0:
            relative -= load_sym(state + BACK_STRESS)
        plastic_strain = state[PLASTIC_STRAIN]
        curve = interpolate(self.flow, plastic_strain)
        mean, half = 0.5 * (relative.xx + relative.yy), 0.5 * (relative.xx - relative.yy)
        rest = Sym(half, -half, 0.0, relative.xy, relative.yz, relative.zx)
        shear = 3.0 * (half * half + rest.xy * rest.xy + rest.yz * rest.yz + rest.zx * rest.zx)
        lowest = self.rate.lowest_factor * _radius(self, curve[0])
        if not any_lane(mean * mean + shear > lowest * lowest):
            return trial, plastic_strain >= self.failure_strain

        factor = spread(1.0)
        if len(self.rate.table):
            swelling = strain.xx + strain.yy
            distortion = sqrt((contract(strain, strain) + swelling * swelling) * (2.0 / 3.0))
            factor = rate_factor(self.rate, distortion * (1.0 / dt))
        young, stiffness = self.moduli.young, 3.0 * self.moduli.shear
        modulus = young * self.moduli.shear / (4.0 * self.moduli.shear - young)
        increment, flow, along, across = _two_way_return(
            self, plastic_strain, curve, mean * mean, shear, modulus, factor
        )

        if self.kinematic > 0.0:
            direction = Sym(mean * along, mean * along, 0.0, 0.0, 0.0, 0.0) + rest * across
            back = load_sym(state + BACK_STRESS)
            store_sym(state + BACK_STRESS, back + direction * (self.kinematic * (flow - curve[0])))
        state[PLASTIC_STRAIN] = plastic_strain + increment
        even, odd = (mean * modulus) * (along * increment), across * (stiffness * increment)
        after = trial - rest * odd
        after = Sym(after.xx - even, after.yy - even, 0.0, after.xy, after.yz, after.zx)
        return after, state[PLASTIC_STRAIN] >= self.failure_strain

    @method
    def bulk_modulus(self, state: Rows) -> Lanes:
        return elastic_bulk(self.moduli)
