"""The trilinear brick in modal form: x = x0 + a1·ξ + a2·η + a3·ζ + h1·ηζ + h2·ζξ + h3·ξη + h4·ξηζ.

The volume depends on six of the modes, and its derivatives by them are the uniform gradient of Flanagan
and Belytschko (1981). Working on modes takes a third of the operations that working on nodes does.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Indices
from ...numerics.jit import inline, kernel
from ...numerics.lanes import Lanes, in_batches, rows, sqrt
from ...numerics.tensors import (
    Mat,
    Sym,
    Vec,
    add_outer,
    apply,
    contract,
    deviator,
    dot,
    full,
    gather,
    outer,
    scatter_add,
    trace,
)

# Natural coordinates of the corners.
CORNERS = np.array([[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], dtype=float)


class Modes(NamedTuple):
    a1: Vec
    a2: Vec
    a3: Vec
    h1: Vec
    h2: Vec
    h3: Vec
    h4: Vec


class Twists(NamedTuple):
    """The hourglass modes alone."""

    h1: Vec
    h2: Vec
    h3: Vec
    h4: Vec


class Gradient(NamedTuple):
    """The volume's derivatives by the modes."""

    a1: Vec
    a2: Vec
    a3: Vec
    h1: Vec
    h2: Vec
    h3: Vec


@inline
def _mix(a: Vec, b: Vec, c: Vec, d: Vec) -> tuple[Vec, Vec, Vec, Vec]:
    """The sums of four corners of a face, with signs 1, ξ, η and ξη."""
    low, low_rise, high, high_rise = a + b, b - a, d + c, c - d
    return high + low, high_rise + low_rise, high - low, high_rise - low_rise


@inline
def gather_modes(nodal: Floats, nodes: Indices, batch: int, scale: float) -> Modes:
    b0, b1, b2, b3 = _mix(
        gather(nodal, nodes, batch, 0),
        gather(nodal, nodes, batch, 1),
        gather(nodal, nodes, batch, 2),
        gather(nodal, nodes, batch, 3),
    )
    t0, t1, t2, t3 = _mix(
        gather(nodal, nodes, batch, 4),
        gather(nodal, nodes, batch, 5),
        gather(nodal, nodes, batch, 6),
        gather(nodal, nodes, batch, 7),
    )
    s = 0.125 * scale
    return Modes(
        (t1 + b1) * s,
        (t2 + b2) * s,
        (t0 - b0) * s,
        (t2 - b2) * s,
        (t1 - b1) * s,
        (t3 + b3) * s,
        (t3 - b3) * s,
    )


@inline
def _scatter_face(
    force: Floats, slots: Indices, batch: int, first: int, mean: Vec, xi: Vec, eta: Vec, twist: Vec
) -> None:
    low, low_rise, high, high_rise = mean - eta, xi - twist, mean + eta, xi + twist
    scatter_add(force, slots, batch, first, low - low_rise)
    scatter_add(force, slots, batch, first + 1, low + low_rise)
    scatter_add(force, slots, batch, first + 2, high + high_rise)
    scatter_add(force, slots, batch, first + 3, high - high_rise)


@inline
def scatter_modes(force: Floats, slots: Indices, batch: int, f: Modes) -> None:
    """Adds to each corner the sum of the modes with their signs there."""
    _scatter_face(force, slots, batch, 0, -f.a3, f.a1 - f.h2, f.a2 - f.h1, f.h3 - f.h4)
    _scatter_face(force, slots, batch, 4, f.a3, f.a1 + f.h2, f.a2 + f.h1, f.h3 + f.h4)


@inline
def _crosses(a: Vec, b: Vec, c: Vec, d: Vec) -> Vec:
    """a × b + c × d, as one chain of multiply-adds."""
    return Vec(
        a.y * b.z - a.z * b.y + c.y * d.z - c.z * d.y,
        a.z * b.x - a.x * b.z + c.z * d.x - c.x * d.z,
        a.x * b.y - a.y * b.x + c.x * d.y - c.y * d.x,
    )


@inline
def volume_and_gradient(x: Modes) -> tuple[Lanes, Gradient]:
    a1, a2, h1, h2, h3 = x.a1 * 8.0, x.a2 * 8.0, x.h1 * (8.0 / 3.0), x.h2 * (8.0 / 3.0), x.h3 * (8.0 / 3.0)
    g = Gradient(
        _crosses(a2, x.a3, h3, x.h2),
        _crosses(x.a3, a1, h1, x.h3),
        _crosses(a1, x.a2, h2, x.h1),
        _crosses(h3, x.a2, x.a3, h2),
        _crosses(x.a1, h3, h1, x.a3),
        _crosses(h2, x.a1, x.a2, h1),
    )
    # Σ x_i·∂V/∂x_i = V for any one component i.
    linear = x.a1.x * g.a1.x + x.a2.x * g.a2.x + x.a3.x * g.a3.x
    return linear + (x.h1.x * g.h1.x + x.h2.x * g.h2.x + x.h3.x * g.h3.x), g


@inline
def sum_of_outers(u: Modes | Gradient, g: Gradient) -> Mat:
    """Σ u⊗g over the six modes: the volume times the mean gradient of u."""
    linear = add_outer(add_outer(outer(u.a1, g.a1), u.a2, g.a2), u.a3, g.a3)
    return add_outer(add_outer(add_outer(linear, u.h1, g.h1), u.h2, g.h2), u.h3, g.h3)


@inline
def norms(squares: Sym) -> tuple[Lanes, Lanes]:
    """The trace, and a bound on the largest eigenvalue that is exact when the other two are equal."""
    total, spread = trace(squares), deviator(squares)
    return total, total * (1.0 / 3.0) + sqrt(contract(spread, spread) * (2.0 / 3.0))


@inline
def gradient_squares(g: Gradient) -> Sym:
    """Σ g⊗g"""
    m = sum_of_outers(g, g)
    return Sym(m.x.x, m.y.y, m.z.z, m.x.y, m.y.z, m.z.x)


@inline
def warping_along(x: Modes, squares: Sym) -> Lanes:
    """Σ(h·g)² over the hourglass modes and the gradient's. A flat element may twist far in its own plane."""
    m = full(squares)
    first = dot(x.h1, apply(m, x.h1)) + dot(x.h2, apply(m, x.h2))
    return first + dot(x.h3, apply(m, x.h3)) + dot(x.h4, apply(m, x.h4))


@inline
def warping(x: Modes) -> Lanes:
    return dot(x.h1, x.h1) + dot(x.h2, x.h2) + dot(x.h3, x.h3) + dot(x.h4, x.h4)


@kernel
def measure_bricks(points: Floats, nodes: Indices, volume: Floats, thickness: Floats) -> None:
    for batch in range(in_batches(len(nodes))):
        size, gradient = volume_and_gradient(gather_modes(points, nodes, batch, 1.0))
        rows(volume, batch)[0] = size
        rows(thickness, batch)[0] = 2.0 * size / sqrt(norms(gradient_squares(gradient))[1])


def jacobians(corners: Floats, natural: Floats) -> Floats:
    """Determinants of the mapping of bricks, given as (bricks, 8, 3), at one natural point."""
    factors = 1.0 + CORNERS * natural
    slopes = CORNERS * np.roll(factors, 1, axis=1) * np.roll(factors, 2, axis=1) / 8
    a, b, c = np.tensordot(slopes, corners, (0, 1))
    return np.asarray(np.einsum("ij,ij->i", a, np.cross(b, c)))
