"""One step of fracture-plastic concrete. Strain is elastic, crack and plastic: cracking is not plastic flow.

The stress follows from the strain less its plastic part, so a crack of any width closes where it opened.
"""

import math
from typing import NamedTuple

from ..numerics.elementary import exp, log, trisect
from ..numerics.jit import inline, method
from ..numerics.lanes import Lanes, Mask, Rows, any_lane, maximum, minimum, spread, sqrt, where
from ..numerics.tensors import (
    Sym,
    Vec,
    add_diagonal,
    contract,
    deviator,
    dot,
    full,
    largest_principal,
    load_sym,
    load_vec,
    lode_invariants,
    store_sym,
    store_vec,
    trace,
)
from .base import Moduli
from .elastic import elastic_bulk, hooke, no_lanes
from .fracture_bars import BAR_ROWS, crack_band, grip
from .fracture_cracks import KNEE_WIDTH, crack_stress, cracked, grown_damage, is_cracking, largest, least
from .fracture_crushing import Crushable, Surface, return_to_surface, yield_function
from .fracture_interlock import (
    BAND,
    NORMAL,
    PLANE_ROWS,
    RETENTION,
    SLIP,
    SPRING,
    WIDEST,
    Interlock,
    direction_of,
    interlock,
    on_plane,
)

# Rows. STRAIN leaves out the PLASTIC strain. CRACKING is the crack's damage d, and DAMAGE the output.
STRAIN, PLASTIC = 0, 6
CRACKING, KAPPA, CRUSHING, RATE, DAMAGE, CRACK_WIDTH, PLASTIC_STRAIN, PRINCIPAL_STRAIN, PLANE = range(12, 21)
BARS = PLANE + PLANE_ROWS
# The least length over which crushing spreads in this member.
CRUSH_BAND = BARS + BAR_ROWS
ROWS = CRUSH_BAND + 1
# The time over which the strain rate is smoothed, in s.
_SMOOTHING = 1e-4
# Of the rates up to which the strengths are static, in 1/s.
_LOG_STATIC_TENSION, _LOG_STATIC_COMPRESSION = math.log(1e-6), math.log(3e-5)
# The share of ft that a compression of fc across it takes away, from the tests of Kupfer and others (1969).
_SPLITTING = 0.7
# A crack's plane is given up for another that is this many times as wide.
_SUPERSEDED = 3.0


@inline
def _principal(tensor: Sym) -> Vec:
    """From the largest down."""
    mean = trace(tensor) * (1.0 / 3.0)
    radius, lode = lode_invariants(deviator(tensor))
    cosine = trisect(lode)
    most, side = radius * cosine * (2.0 / 3.0**0.5), radius * sqrt(maximum(1.0 - cosine * cosine, 0.0))
    middle = minimum(side - 0.5 * most, most)
    return Vec(mean + most, mean + middle, mean - most - middle)


@inline
def _coaxial(tensor: Sym, own: Vec, values: Vec) -> Sym:
    """The tensor with these principal values on the axes of one that has its `own`, without eigenvectors."""
    tiny = 1e-7 * (abs(own.x) + abs(own.z)) + 1e-30
    lower, upper = (
        (values.y - values.z) / maximum(own.y - own.z, tiny),
        (values.x - values.y) / maximum(own.x - own.y, tiny),
    )
    bend, d = (upper - lower) / maximum(own.x - own.z, tiny), add_diagonal(tensor, -own.z)
    m = full(d)
    square = Sym(dot(m.x, m.x), dot(m.y, m.y), dot(m.z, m.z), dot(m.x, m.y), dot(m.y, m.z), dot(m.z, m.x))
    return add_diagonal(d * (lower - bend * (own.y - own.z)) + square * bend, values.z)


class FracturePlasticLaw(NamedTuple):
    moduli: Moduli
    fc: float
    ft: float
    last_width: float
    longest_band: float
    crushing_energy: float
    least_softening: float
    surface: Surface
    interlock: Interlock
    rate_effects: bool

    @method
    def update(self, stress: Sym, strain: Sym, state: Rows, dt: float, size: Lanes) -> tuple[Sym, Mask]:
        moduli, e, plane = self.moduli, load_sym(state + STRAIN) + strain, state + PLANE
        if self.rate_effects:
            state[RATE] += (sqrt(contract(strain, strain)) * (1.0 / dt) - state[RATE]) * (
                dt / (dt + _SMOOTHING)
            )
        own, virgin = _principal(e), state[CRACKING] + state[KAPPA] <= 0.0
        mean = moduli.lame * trace(e)
        within = (mean + 2.0 * moduli.shear * own.x < 0.75 * self.ft) & (
            mean + 2.0 * moduli.shear * own.z > -0.29 * self.fc
        )
        if not any_lane(~(virgin & within)):
            store_sym(state + STRAIN, e)
            state[PRINCIPAL_STRAIN] = own.x
            return hooke(moduli, e), no_lanes()

        cracks, cohesion = cracked(moduli, state[CRACKING]), 1.0 - state[CRUSHING]
        principal, opening = crack_stress(moduli, cracks, own)
        # The gentle branches of the Model Code 2010. Its steep ones hold inertia that the mesh has already.
        fc, ft = spread(self.fc), spread(self.ft)
        if self.rate_effects:
            logarithm = log(state[RATE])
            # The gain is gone once the confinement reaches fc (Yan, Lin and Chen, 2009).
            unconfined = minimum(maximum(1.0 + largest(principal) * (1.0 / self.fc), 0.0), 1.0)
            ft *= exp(0.018 * maximum(logarithm - _LOG_STATIC_TENSION, 0.0))
            fc *= exp(0.014 * maximum(logarithm - _LOG_STATIC_COMPRESSION, 0.0) * unconfined)

        # Beside an open crack the concrete is weaker (Vecchio and Collins, 1986).
        strength = fc * maximum(minimum(1.0 / (0.8 + 170.0 * opening), 1.0), self.least_softening)
        crushable, elastic, plastic = (
            Crushable(strength, 1.0 / strength, cohesion, state[KAPPA]),
            own,
            e * 0.0,
        )
        trial = yield_function(self.surface, crushable, principal, state[KAPPA])
        yielding = trial.value > 1e-4 * cohesion
        if any_lane(yielding):
            flow, kappa = return_to_surface(self.surface, moduli, cracks, crushable, trial, own, yielding)
            past_peak = minimum(maximum(kappa - 1.0, 0.0) / maximum(kappa - state[KAPPA], 1e-100), 1.0)
            shortening = past_peak * maximum(-flow.z, 0.0) * maximum(size, state[CRUSH_BAND])
            crushing = shortening * (self.fc / self.crushing_energy)
            state[CRUSHING] = minimum(1.0 - cohesion * exp(crushing / minimum(3.0 * trial.mean, -1.0)), 0.99)
            state[KAPPA], elastic, plastic = kappa, own - flow, _coaxial(e, own, flow)
            state[PLASTIC_STRAIN] += sqrt(dot(flow, flow) * (2.0 / 3.0))
            principal, opening = crack_stress(moduli, cracks, elastic)

        # Cracks grow after the return, or the trial stress would crack concrete that is only dilating.
        tension = ft * cohesion * maximum(1.0 + _SPLITTING * minimum(least(principal), 0.0) / fc, 0.2)
        # A faster crack is stronger but takes no more energy, as in CDPM2: its rate is its element's.
        per_width = ft * (1.0 / (self.ft * self.last_width))
        growing = is_cracking(largest(principal), opening, tension, plane[BAND] * per_width)
        turning = growing & (plane[WIDEST] <= 0.0)
        fixed = plane[WIDEST] > 0.0
        if any_lane(fixed):
            across = maximum(on_plane(e, load_vec(plane + NORMAL))[0], 0.0)
            wide = opening * plane[BAND] > KNEE_WIDTH * self.last_width
            turning = turning | (fixed & wide & (opening > _SUPERSEDED * across))
        if any_lane(turning):
            normal = direction_of(e, own)
            store_vec(plane + NORMAL, where(turning, normal, load_vec(plane + NORMAL)))
            band = minimum(crack_band(state + BARS, normal, size), maximum(size, self.longest_band))
            plane[BAND], plane[WIDEST] = (
                where(turning, band, plane[BAND]),
                where(~turning, plane[WIDEST], 0.0),
            )
            store_vec(plane + SLIP, where(~turning, load_vec(plane + SLIP), 0.0))
            store_vec(plane + SPRING, where(~turning, load_vec(plane + SPRING), 0.0))
        if any_lane(growing):
            grown = grown_damage(moduli, largest(principal), opening, tension, plane[BAND] * per_width)
            state[CRACKING] = where(growing, maximum(grown, state[CRACKING]), state[CRACKING])
            principal, opening = crack_stress(moduli, cracked(moduli, state[CRACKING]), elastic)

        stress, width = _coaxial(e, own, principal), opening * plane[BAND]
        # A crack turns with the strain up to the knee of its softening. Then its plane is fixed.
        plane[WIDEST] = where(
            (plane[WIDEST] <= 0.0) & (width > KNEE_WIDTH * self.last_width), width, plane[WIDEST]
        )
        if any_lane(plane[WIDEST] > 0.0):
            solid = add_diagonal(
                stress * (0.5 / moduli.shear), trace(stress) * (1.0 / moduli.young - 0.5 / moduli.shear)
            )
            # Struts that crush swell across the crack, and that opens it too.
            normal = load_vec(plane + NORMAL)
            swelling = maximum(on_plane(load_sym(state + PLASTIC) + plastic, normal)[0], 0.0)
            parted = on_plane(e - plastic - solid, normal)[0]
            gap = maximum(parted + swelling, 0.0) * plane[BAND]
            added, slip = interlock(
                self.interlock, plane, stress, strain, gap, cohesion, maximum(largest(principal), 0.0)
            )
            stress, plastic = stress + added, plastic + slip
            bond = where(plane[WIDEST] > 0.0, self.ft * cohesion, 0.0)
            stress += grip(state + BARS, normal, strain, parted, bond, moduli.shear, self.longest_band)

        plastic_before = load_sym(state + PLASTIC)
        store_sym(state + STRAIN, e - plastic)
        store_sym(state + PLASTIC, plastic_before + plastic)
        state[PRINCIPAL_STRAIN], state[CRACK_WIDTH] = largest_principal(e + plastic_before), width
        state[DAMAGE] = maximum(
            maximum(state[DAMAGE], state[CRUSHING]), minimum(width * (1.0 / self.last_width), 1.0)
        )
        return stress, no_lanes()

    @method
    def bulk_modulus(self, state: Rows) -> Lanes:
        """With enough more to cover the interlock's spring, which acts beside a crack that has closed."""
        return elastic_bulk(self.moduli) + where(
            state[PLANE + WIDEST] > 0.0, spread(2.0 * RETENTION * self.moduli.shear), 0.0
        )
