"""One step of the continuous surface cap model: plasticity, then viscosity, then damage (Murray, 2007).

Tensors are positive in tension, as everywhere in the solver; only J1 is positive in compression.
"""

from typing import NamedTuple

from ..numerics.elementary import exp, log, power
from ..numerics.jit import inline, method
from ..numerics.lanes import Lanes, Mask, Rows, any_lane, maximum, minimum, spread, sqrt, where
from ..numerics.tensors import (
    Sym,
    add_diagonal,
    contract,
    deviator,
    largest_principal,
    load_sym,
    lode_invariants,
    store_sym,
    trace,
)
from .base import Moduli
from .cscm_surface import ROOT3, Cap, Lode, Surface, is_well_inside, lode_angle, return_to_surface, section
from .elastic import elastic_bulk, hooke, no_lanes

# Rows of the state. The stresses are undamaged; a threshold is zero until its kind of damage has begun.
# With `recovery_needs_closure`, six rows of the cracks' strain follow, from the law's `crack_row`.
INVISCID, STRAIN, KAPPA, CAP_END, COMPACTION = 0, 6, 12, 13, 14
BRITTLE_THRESHOLD, DUCTILE_THRESHOLD, BRITTLE, DUCTILE, DAMAGE, PLASTIC_STRAIN, CLOSED, VISCID = range(15, 23)
MOST_DAMAGE = 0.999
# The brittle damage from which a point counts as cracked.
_CRACKED = 0.5


class Softening(NamedTuple):
    """One kind of damage: its curve's shape, fracture energy, and the integrals that regularise it."""

    shape: float
    energy: float
    log_term: float
    dilogarithm_term: float
    least_threshold: float


class Viscosity(NamedTuple):
    """η = fluidity/rate^exponent, limited so that the stress it adds stays below `most_overstress`."""

    fluidity: float
    exponent: float
    most_overstress: float


@inline
def _transition(law: "CSCMLaw", j1: Lanes, rho: Lanes) -> Lanes:
    """0 in pure shear, rising to 1 in uniaxial tension or compression."""
    ratio = minimum(abs(j1) / maximum(ROOT3 * rho, 1e-100), 1.0)
    return power(ratio, where(j1 < 0.0, spread(law.tension_transition), law.compression_transition))


@inline
def _viscosity(law: "CSCMLaw", strain: Sym, dt: float, j1: Lanes, weight: Lanes) -> tuple[Lanes, Lanes]:
    """The relaxation time η, and the overstress E·ε̇·η."""
    distortion = deviator(strain)
    rate = maximum(sqrt(contract(distortion, distortion) * (2.0 / 3.0)) * (1.0 / dt), 1e-12)
    log_rate = log(rate)
    tension = law.tension.fluidity * exp(-law.tension.exponent * log_rate)
    compression = law.compression.fluidity * exp(-law.compression.exponent * log_rate)
    shear = law.shear_fluidity_ratio * tension
    eta = shear + weight * (where(j1 < 0.0, tension, compression) - shear)
    limit = where(j1 < 0.0, spread(law.tension.most_overstress), law.compression.most_overstress)
    overstress = minimum(law.moduli.young * rate * eta, limit)
    return overstress / (law.moduli.young * rate), overstress


@inline
def _brittle_measure(law: "CSCMLaw", strain: Sym) -> Lanes:
    return sqrt(law.moduli.young) * largest_principal(strain)


@inline
def _ductile_measure(stress: Sym, strain: Sym) -> Lanes:
    return sqrt(maximum(0.5 * contract(stress, strain), 0.0))


@inline
def _elastic_strain(moduli: Moduli, stress: Sym) -> Sym:
    return add_diagonal(deviator(stress) * (0.5 / moduli.shear), trace(stress) / (9.0 * elastic_bulk(moduli)))


@inline
def _overshoot(surface: Surface, cap: Cap, stress: Sym) -> Lanes:
    rho, lode = lode_invariants(deviator(stress))
    return rho - section(surface, cap, -trace(stress), lode_angle(lode))[0]


@inline
def _set_thresholds(
    law: "CSCMLaw", state: Rows, cap: Cap, strain: Sym, trial: Sym, dilates: Mask, j1: Lanes
) -> None:
    """Each threshold is its measure at the first dilatant yield, found within the step by interpolation."""
    cracks = dilates & (j1 < 0.0) & (state[BRITTLE_THRESHOLD] <= 0.0)
    crushes = dilates & (j1 >= 0.0) & (state[DUCTILE_THRESHOLD] <= 0.0)
    if not any_lane(cracks | crushes):
        return
    elastic = hooke(law.moduli, strain)
    before = minimum(_overshoot(law.surface, cap, trial - elastic), 0.0)
    after = maximum(_overshoot(law.surface, cap, trial), 1e-100)
    beyond = after / (after - before)
    total = load_sym(state + STRAIN) - strain * beyond
    brittle = maximum(_brittle_measure(law, total), law.brittle.least_threshold)
    # An open crack's strain opposes the stress. The threshold must not fall below an intact point's.
    at_yield = trial - elastic * beyond
    intact = _ductile_measure(at_yield, _elastic_strain(law.moduli, at_yield))
    ductile = maximum(maximum(_ductile_measure(at_yield, total), intact), law.ductile.least_threshold)
    state[BRITTLE_THRESHOLD] = where(cracks, brittle, state[BRITTLE_THRESHOLD])
    state[DUCTILE_THRESHOLD] = where(crushes, ductile, state[DUCTILE_THRESHOLD])


@inline
def _grow_damage(
    law: "CSCMLaw", state: Rows, stress: Sym, rho: Lanes, weight: Lanes, overstress: Lanes, size: Lanes
) -> None:
    j1 = -trace(stress)
    tensile = j1 < 0.0
    static = where(tensile, state[BRITTLE_THRESHOLD], state[DUCTILE_THRESHOLD])
    total = load_sym(state + STRAIN)
    measure = where(tensile, _brittle_measure(law, total), _ductile_measure(stress, total))
    threshold = static + overstress * (1.0 / sqrt(law.moduli.young))
    grows = (static > 0.0) & (measure > threshold)
    if not any_lane(grows):
        return
    energy = where(tensile, spread(law.brittle.energy), law.ductile.energy)
    energy = law.shear_energy + weight * (energy - law.shear_energy)
    gain = threshold / static
    energy *= gain if law.energy_rate_power == 1.0 else power(gain, law.energy_rate_power)

    # The steepness makes the energy dissipated per unit of crack area the same for any element size.
    confined = ROOT3 * rho / maximum(j1, 1e-100)
    ceiling = where(tensile, spread(MOST_DAMAGE), minimum(confined * sqrt(confined), MOST_DAMAGE))
    u, v = 4.0 * size * threshold * law.ductile.log_term, 4.0 * size * law.ductile.dilogarithm_term
    crushing = (u + sqrt(u * u + 4.0 * energy * v)) / (2.0 * energy)
    if law.confined_softening != 0.0:
        crushing *= power(ceiling + 0.001, law.confined_softening)
    steepness = where(tensile, threshold * size * law.brittle.log_term / energy, crushing)
    shape = where(tensile, spread(law.brittle.shape), law.ductile.shape)
    decay = exp(steepness * (threshold - measure))
    damage = where(grows, ceiling * (1.0 - decay) / (1.0 + shape * decay), 0.0)
    state[BRITTLE] = maximum(where(tensile, damage, 0.0), state[BRITTLE])
    state[DUCTILE] = maximum(where(~tensile, damage, 0.0), state[DUCTILE])
    state[DAMAGE] = maximum(state[BRITTLE], state[DUCTILE])


@inline
def _closure(law: "CSCMLaw", stress: Sym, strain: Sym) -> Lanes:
    """How far the cracks have closed: not at all in pure shear, and wholly from uniaxial compression on.

    A switch at zero pressure would make the shear stress jump. Cracks then chatter and create energy.
    """
    j1, distortion = maximum(-trace(stress), 0.0), deviator(stress)
    closure = minimum(j1 / maximum(sqrt(1.5 * contract(distortion, distortion)), 1e-100), 1.0)
    if law.recovery_needs_closure:
        closed = maximum(-3.0 * elastic_bulk(law.moduli) * trace(strain), 0.0)
        closure *= minimum(closed / maximum(j1, 1e-100), 1.0)
    return closure


@inline
def _shut_crack(law: "CSCMLaw", state: Rows, stress: Sym) -> Sym:
    """Takes back the plastic strain of tension for as long as the stress opposes it, and returns the relief.

    A crack that had to flow shut under fc would dilate, and its volume would never turn compressive.
    """
    crack = load_sym(state + law.crack_row)
    relief = hooke(law.moduli, crack)
    share = minimum(maximum(-contract(stress, crack), 0.0) / maximum(contract(relief, crack), 1e-100), 1.0)
    store_sym(state + law.crack_row, crack * (1.0 - share))
    return relief * share


@inline
def _note_closing(law: "CSCMLaw", state: Rows, stress: Sym, strain: Sym, closure: Lanes) -> None:
    """Marks a cracked point under compression that bears it too soon, or that does not bear it."""
    pressed = (state[BRITTLE] > _CRACKED) & (-trace(stress) > law.closing_stress)
    wrongly = closure < _CRACKED if law.recovery_needs_closure else contract(stress, strain) < 0.0
    state[CLOSED] = where(pressed & wrongly, spread(1.0), state[CLOSED])


class CSCMLaw(NamedTuple):
    moduli: Moduli
    surface: Surface
    brittle: Softening
    ductile: Softening
    shear_energy: float
    tension_transition: float
    compression_transition: float
    confined_softening: float
    rate_effects: bool
    tension: Viscosity
    compression: Viscosity
    shear_fluidity_ratio: float
    energy_rate_power: float
    lasting_share: float
    recovery_needs_closure: bool
    crack_row: int
    closing_stress: float

    @method
    def update(self, stress: Sym, strain: Sym, state: Rows, dt: float, size: Lanes) -> tuple[Sym, Mask]:
        elastic = hooke(self.moduli, strain)
        total = load_sym(state + STRAIN) + strain
        store_sym(state + STRAIN, total)
        if self.recovery_needs_closure and any_lane(state[PLASTIC_STRAIN] > 0.0):
            elastic += _shut_crack(self, state, load_sym(state + INVISCID) + elastic)
        stress = load_sym(state + INVISCID) + elastic
        j1, distortion = -trace(stress), deviator(stress)
        rho, third = lode_invariants(distortion)
        cap = Cap(state[KAPPA], state[CAP_END], state[COMPACTION])
        yielding, lode, at_trial = no_lanes(), Lode(rho, rho), (rho, rho, rho)
        if any_lane(~is_well_inside(self.surface, cap, j1, rho)):
            lode = lode_angle(third)
            at_trial = section(self.surface, cap, j1, lode)
            yielding = (rho > at_trial[0]) | (j1 > cap.end)
        if not any_lane(yielding | (state[PLASTIC_STRAIN] > 0.0)):
            store_sym(state + INVISCID, stress)
            if self.rate_effects:
                store_sym(state + VISCID, stress)
            return stress, no_lanes()

        if any_lane(yielding):
            shear = self.moduli.shear
            bulk = self.moduli.lame + shear * (2.0 / 3.0)
            new_j1, new_rho, moved = return_to_surface(
                self.surface, cap, j1, rho, lode, at_trial, yielding, bulk, shear
            )
            _set_thresholds(self, state, cap, strain, stress, new_j1 > j1, new_j1)
            state[KAPPA], state[CAP_END], state[COMPACTION] = moved
            # √(⅔·Δεp:Δεp), from its deviatoric and volumetric parts.
            sliding, swelling = (rho - new_rho) * (1.0 / shear), (new_j1 - j1) * (1.0 / (3.0 * bulk))
            state[PLASTIC_STRAIN] += sqrt(sliding * sliding * (1.0 / 3.0) + swelling * swelling * (2.0 / 9.0))
            returned = add_diagonal(distortion * (new_rho / maximum(rho, 1e-100)), new_j1 * (-1.0 / 3.0))
            if self.recovery_needs_closure:
                opening = where(
                    yielding & (new_j1 < 0.0), _elastic_strain(self.moduli, stress - returned), 0.0
                )
                store_sym(state + self.crack_row, load_sym(state + self.crack_row) + opening)
            stress, j1, rho = where(yielding, returned, stress), new_j1, new_rho
        store_sym(state + INVISCID, stress)

        weight, overstress, undamaged = _transition(self, j1, rho), spread(0.0), stress
        if self.rate_effects:
            eta, overstress = _viscosity(self, strain, dt, j1, weight)
            undamaged = stress + (load_sym(state + VISCID) + elastic - stress) * (eta / (eta + dt))
            store_sym(state + VISCID, undamaged)
        _grow_damage(self, state, stress, rho, weight, overstress, size)

        brittle = state[BRITTLE]
        if any_lane(brittle > 0.0):
            closure = _closure(self, undamaged, total)
            _note_closing(self, state, stress, total, closure)
            brittle *= 1.0 - closure * (1.0 - self.lasting_share)
        return undamaged * (1.0 - maximum(brittle, state[DUCTILE])), no_lanes()

    @method
    def bulk_modulus(self, state: Rows) -> Lanes:
        return elastic_bulk(self.moduli)
