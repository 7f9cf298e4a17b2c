"""The yield surface of the continuous surface cap model, and the return to it (Murray, 2007).

J1 is positive in compression, and ρ = √J2. The surface is ρ = ℜ·Ff·√Fc: the shear meridian Ff, the cap
Fc between J1 = κ and J1 = X, and Rubin's scaling ℜ for the third invariant.
"""

import math
from typing import NamedTuple

from ..numerics.elementary import exp, log, trisect
from ..numerics.jit import inline
from ..numerics.lanes import Lanes, Mask, any_lane, maximum, minimum, spread, sqrt, where

ROOT3 = math.sqrt(3.0)
# Of the stress, and of the return. The result lies on the surface either way: only the flow's direction errs.
_TOLERANCE, _OF_RETURN = 1e-9, 1e-3
_MOST_ITERATIONS = 80


class Meridian(NamedTuple):
    """α − λ·exp(−β·J1) + θ·J1"""

    alpha: float
    lambda_: float
    beta: float
    theta: float


class Surface(NamedTuple):
    """Up to `cap_start` it encloses the cone from its apex that has the slope `inner_slope`."""

    shear: Meridian
    torsion: Meridian
    extension: Meridian
    apex: float
    cap_ratio: float
    cap_start: float
    most_compaction: float
    d1: float
    d2: float
    cap_retracts: bool
    inner_slope: float


class Cap(NamedTuple):
    kappa: Lanes
    end: Lanes
    compaction: Lanes


class Lode(NamedTuple):
    """Of the angle that is +30° in triaxial compression and −30° in extension."""

    cos: Lanes
    sin: Lanes


@inline
def lode_angle(tensile_lode: Lanes) -> Lode:
    """From the third invariant as `lode_invariants` gives it."""
    to_compression, to_extension = trisect(-tensile_lode), trisect(tensile_lode)
    return Lode((to_compression + to_extension) * (1.0 / ROOT3), to_compression - to_extension)


@inline
def meridian(m: Meridian, j1: Lanes) -> tuple[Lanes, Lanes]:
    """Value and slope."""
    decay = m.lambda_ * exp(-m.beta * j1)
    return m.alpha - decay + m.theta * j1, m.beta * decay + m.theta


@inline
def rubin(surface: Surface, j1: Lanes, lode: Lode) -> Lanes:
    """Strength at this Lode angle over that in triaxial compression (Rubin, 1991)."""
    triangle = 1.0 / (ROOT3 * lode.cos - lode.sin)
    if not any_lane(j1 > 0.0):
        return triangle
    # The fits pass 1 at high pressure, where the section is a circle.
    q1 = minimum(meridian(surface.torsion, maximum(j1, 0.0))[0], 1.0)
    q2 = minimum(meridian(surface.extension, maximum(j1, 0.0))[0], 1.0)
    c0, c1 = 2.0 * q1 * q1 * (q2 - 1.0), ROOT3 * q2 + 2.0 * q1 * (q2 - 1.0)
    a = (sqrt(c1 * c1 - 4.0 * q2 * c0) - c1) / (2.0 * q2)
    m = (2.0 * q1 + a) * (2.0 * q1 + a) - 3.0
    u = lode.cos - a * lode.sin
    d0, d1, d2 = -0.25 * (3.0 + m - a * a), a * u, u * u + m * lode.sin * lode.sin
    return where(j1 > 0.0, (sqrt(d1 * d1 - 4.0 * d2 * d0) - d1) / (2.0 * d2), triangle)


@inline
def is_well_inside(surface: Surface, cap: Cap, j1: Lanes, rho: Lanes) -> Mask:
    """A quick test, which spares most of a structure the roots and exponentials of `section`."""
    return (rho < surface.inner_slope * (j1 - surface.apex)) & (j1 < minimum(cap.kappa, surface.cap_start))


@inline
def section(surface: Surface, cap: Cap, j1: Lanes, lode: Lode) -> tuple[Lanes, Lanes, Lanes]:
    """The yield radius (negative beyond the apex), ±√|Fc| (negative beyond X), and radius' slope × √Fc."""
    shear, slope = meridian(surface.shear, j1)
    scaling = rubin(surface, j1, lode)
    if not any_lane(j1 > cap.kappa):
        return scaling * shear, spread(1.0), scaling * slope
    per_length = 1.0 / (cap.end - cap.kappa)
    along = maximum(j1 - cap.kappa, 0.0) * per_length
    fc = 1.0 - along * along
    root = sqrt(abs(fc))
    return (
        scaling * shear * where(fc > 0.0, root, 0.0),
        where(fc > 0.0, root, -root),
        scaling * (slope * maximum(fc, 0.0) - shear * along * per_length),
    )


@inline
def _move_cap(surface: Surface, cap: Cap, compaction: Lanes) -> Cap:
    if not surface.cap_retracts:
        compaction = maximum(compaction, 0.0)
    compaction = minimum(maximum(cap.compaction + compaction, 0.0), surface.most_compaction * (1.0 - 1e-12))
    moves = abs(compaction - cap.compaction) > 0.0
    if not any_lane(moves):
        return cap
    z = -log(1.0 - compaction * (1.0 / surface.most_compaction))
    end = surface.cap_start + 2.0 * z / (surface.d1 + sqrt(surface.d1 * surface.d1 + 4.0 * surface.d2 * z))
    kappa = cap.kappa
    for _ in range(_MOST_ITERATIONS):
        shear, slope = meridian(surface.shear, kappa)
        step = (end - kappa - surface.cap_ratio * shear) / (1.0 + surface.cap_ratio * slope)
        kappa += step
        # Newton's error after a step is of the order of its square.
        if not any_lane(moves & (abs(step) > 1e-6 * end)):
            break
    return Cap(where(moves, kappa, cap.kappa), where(moves, end, cap.end), compaction)


@inline
def return_to_surface(
    surface: Surface,
    cap: Cap,
    trial: Lanes,
    rho: Lanes,
    lode: Lode,
    at_trial: tuple[Lanes, Lanes, Lanes],
    yielding: Mask,
    bulk: float,
    shear: float,
) -> tuple[Lanes, Lanes, Cap]:
    """J1, ρ and the cap after associated flow from the trial J1 and ρ, with the Lode angle frozen.

    `at_trial` is the `section` there. The flow rule leaves one equation in J1, solved by secants kept inside
    a bracket.
    """
    weight = 9.0 * bulk / shear
    low, high = spread(surface.apex), maximum(trial, cap.end)
    j1 = minimum(maximum(trial, surface.apex), cap.end)
    tolerance = _TOLERANCE * maximum(abs(trial) + rho, -surface.apex)
    last_j1, last_residual, last_step = j1, spread(0.0), 4.0 * (high - low)
    (radius, root, normal), moved, active = at_trial, cap, yielding
    starts_aside = any_lane(yielding & (abs(j1 - trial) > 0.0))
    for iteration in range(_MOST_ITERATIONS):
        if iteration or starts_aside:
            moved = _move_cap(surface, cap, where(yielding, trial - j1, 0.0) * (1.0 / (3.0 * bulk)))
            radius, root, normal = section(surface, moved, j1, lode)
        residual = (j1 - trial) * root - weight * maximum(rho - radius, 0.0) * normal
        # Inside the cap and under the surface, all the residual says is that J1 must go back up.
        too_high = (residual > 0.0) | (root < 0.0)
        low, high = where(too_high, low, j1), where(too_high, j1, high)
        if iteration == 0:
            # The cap hardens, so the root may lie beyond its old end: bisection takes over there.
            step = -residual * root / (root * root + weight * normal * normal)
            trusted = root > 0.0
        else:
            step = -residual * (j1 - last_j1) / (residual - last_residual)
            trusted = abs(step) < 0.5 * abs(last_step)
        near = maximum(_OF_RETURN * abs(j1 - trial), tolerance)
        settled = (trusted & (abs(step) <= near)) | (high - low <= tolerance)
        active = active & ~settled
        if not any_lane(active):
            break
        inside = trusted & (j1 + step > low) & (j1 + step < high)
        step = where(inside, step, 0.5 * (low + high) - j1)
        last_j1, last_residual = j1, residual
        last_step = where(inside, step, high - low) if iteration else 4.0 * step
        j1 = where(active, j1 + step, j1)
    return (
        where(yielding, minimum(j1, moved.end), trial),
        where(yielding, minimum(maximum(radius, 0.0), rho), rho),
        moved,
    )
