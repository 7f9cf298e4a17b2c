"""Resistance to the four hourglass modes of a one-point brick.

Each control takes the modes' increments, keeps twelve rows of state, sets the forces on the modes, and
returns their work.
"""

from typing import NamedTuple

from ...materials.base import Moduli
from ...numerics.jit import inline, method
from ...numerics.lanes import Lanes, Rows, any_lane, maximum, minimum, spread, sqrt, where
from ...numerics.tensors import (
    Mat,
    Vec,
    add_diagonal,
    apply,
    apply_transpose,
    contract,
    cross,
    dot,
    load_vec,
    rotate,
    store_vec,
    trace,
)
from ..model.sections import Solid
from .solid import Brick, twists, twists_in_axes
from .solid_geometry import Modes, Twists

HOURGLASS_ROWS = 12


@inline
def _resist(state: Rows, increment: Vec, change: Vec, memory: Lanes) -> tuple[Vec, Lanes]:
    before = load_vec(state)
    after = before * memory + change
    store_vec(state, after)
    return after, 0.5 * dot(before + after, increment)


class FlanaganBelytschko(NamedTuple):
    """A spring or a dashpot on each mode (Flanagan and Belytschko, 1981). One of the two is zero."""

    stiffness: float
    viscosity: float

    @method
    def resist(self, state: Rows, k: Brick, dt: float) -> Lanes:
        v, alive, axes = k.viscosity, where(k.alive, spread(1.0), 0.0), k.axes
        k.spring = self.stiffness * v.total
        k.dashpot = self.viscosity * v.impedance * sqrt(v.total * k.volume)
        memory = alive * (0.0 if self.viscosity > 0.0 else 1.0)
        stiffness = alive * (k.spring + k.dashpot * (1.0 / dt))
        u1, u2, u3, u4 = twists_in_axes(k)
        q1, w1 = _resist(state, u1, u1 * stiffness, memory)
        q2, w2 = _resist(state + 3, u2, u2 * stiffness, memory)
        q3, w3 = _resist(state + 6, u3, u3 * stiffness, memory)
        q4, w4 = _resist(state + 9, u4, u4 * stiffness, memory)
        k.resistance = Twists(apply(axes, q1), apply(axes, q2), apply(axes, q3), apply(axes, q4))
        return w1 + w2 + w3 + w4


@inline
def _plane_stress(control: "AssumedStrain", strain: Vec, metric: Lanes) -> Vec:
    """Of two normal strains and a shear. The shear strain is covariant, and its stress contravariant."""
    normal, nu = strain * control.plate, control.poisson
    return Vec(normal.x + nu * normal.y, normal.y + nu * normal.x, control.shear * metric * strain.z)


@inline
def _yield_along(control: "AssumedStrain", slope: Vec, flow: Vec, metric: Lanes) -> Vec:
    """Relieves what of a stress slope can be taken up by faster flow on one side, slower on the other."""
    relief = _plane_stress(control, flow, metric)
    share = dot(flow, slope) / maximum(dot(flow, relief), 1e-200)
    # Beyond this the slower side would unload, at the Gauss point.
    return slope - relief * minimum(maximum(share, -(3.0**0.5)), 3.0**0.5)


@inline
def _store(state: Rows, stress: Vec, strain: Vec) -> Lanes:
    work = 0.5 * dot(load_vec(state) + stress, strain)
    store_vec(state, stress)
    return work


@inline
def _inverse_squares(edges: Mat) -> Vec:
    """By one division, since three would cost more than the products."""
    x, y = maximum(dot(edges.x, edges.x), 1e-100), maximum(dot(edges.y, edges.y), 1e-100)
    z = maximum(dot(edges.z, edges.z), 1e-100)
    return Vec(y * z, z * x, x * y) * (1.0 / (x * y * z))


@inline
def _forces(edges: Mat, i: Vec, a: Vec, b: Vec, c: Vec, d: Vec) -> Twists:
    """On the modes, from the moments of the assumed stress."""
    return Twists(
        apply_transpose(edges, Vec(b.z + c.z, c.y * i.y, b.x * i.z)),
        apply_transpose(edges, Vec(c.x * i.x, c.z + a.z, a.y * i.z)),
        apply_transpose(edges, Vec(b.y * i.x, a.x * i.y, a.z + b.z)),
        apply_transpose(edges, Vec(d.x * i.x, d.y * i.y, d.z * i.z)),
    )


@inline
def held_by_assumed_strain(state: Rows, x: Modes) -> tuple[Twists, Lanes]:
    """The forces on the modes, in proportion, and the most von Mises stress that one slope adds at a face."""
    edges = Mat(x.a1, x.a2, x.a3)
    i, size = _inverse_squares(edges), abs(dot(x.a1, cross(x.a2, x.a3)))
    a, b, c, d = load_vec(state), load_vec(state + 3), load_vec(state + 6), load_vec(state + 9)
    squared = maximum(_von_mises_squared(a, i.y * i.z), _von_mises_squared(b, i.z * i.x))
    squared = maximum(squared, _von_mises_squared(c, i.x * i.y))
    return _forces(edges, i, a * size, b * size, c * size, d * (size * (1.0 / 3.0))), sqrt(squared)


@inline
def _von_mises_squared(slope: Vec, metric: Lanes) -> Lanes:
    shear = slope.z * slope.z / maximum(metric, 1e-200)
    squared: Lanes = slope.x * slope.x + slope.y * slope.y - slope.x * slope.y + 3.0 * shear
    return squared


class AssumedStrain(NamedTuple):
    """The brick's own stiffness in bending and twist, free of parasitic shear and in plane stress.

    The strain field is that of Belytschko and Bindeman (1993), taken along the element's edges. The state is
    the slope of stress by ξ, η and ζ, then the stresses that go with ηζ, ζξ and ξη. They yield as the return
    at the centre would have them do if it were linearised, so they flow and crack with the material.
    """

    plate: float
    poisson: float
    shear: float
    young: float

    @method
    def resist(self, state: Rows, k: Brick, dt: float) -> Lanes:
        x, u = k.x, k.u
        u1, u2, u3, u4 = twists(k, Mat(x.a1 - u.a1 * 0.5, x.a2 - u.a2 * 0.5, x.a3 - u.a3 * 0.5))
        edges = Mat(x.a1, x.a2, x.a3)
        i = _inverse_squares(edges)
        by_xi, yz = Vec(u3.y * i.y, u2.z * i.z, u2.y + u3.z), i.y * i.z
        by_eta, zx = Vec(u1.z * i.z, u3.x * i.x, u3.z + u1.x), i.z * i.x
        by_zeta, xy = Vec(u2.x * i.x, u1.y * i.y, u1.x + u2.y), i.x * i.y
        stretch = Vec(u4.x * i.x, u4.y * i.y, u4.z * i.z)
        a = load_vec(state) + _plane_stress(self, by_xi, yz)
        b = load_vec(state + 3) + _plane_stress(self, by_eta, zx)
        c = load_vec(state + 6) + _plane_stress(self, by_zeta, xy)
        d = load_vec(state + 9) + stretch * self.young

        # The floor keeps rounding from passing for yield.
        memory, floor, lost = where(k.alive, spread(1.0), 0.0), 1e-12 * self.shear, contract(k.lost, k.lost)
        if any_lane(lost > floor * floor):
            size = sqrt(k.strength) + floor
            # In a radial return this is the factor by which the trial stress is scaled.
            memory *= size / (size + sqrt(lost))
            inelastic = add_diagonal(
                k.lost * (0.5 / self.shear), trace(k.lost) * (-self.poisson / self.young)
            )
            local = Mat(
                apply_transpose(k.axes, edges.x),
                apply_transpose(k.axes, edges.y),
                apply_transpose(k.axes, edges.z),
            )
            flow = rotate(local, inelastic)
            xx, yy, zz = flow.xx * i.x, flow.yy * i.y, flow.zz * i.z
            a = _yield_along(self, a, Vec(yy, zz, 2.0 * flow.yz), yz)
            b = _yield_along(self, b, Vec(zz, xx, 2.0 * flow.zx), zx)
            c = _yield_along(self, c, Vec(xx, yy, 2.0 * flow.xy), xy)
        a, b, c, d = a * memory, b * memory, c * memory, d * memory

        third = k.volume * (1.0 / 3.0)
        work = _store(state, a, by_xi) + _store(state + 3, b, by_eta) + _store(state + 6, c, by_zeta)
        work += _store(state + 9, d, stretch) * (1.0 / 3.0)
        k.resistance = _forces(edges, i, a * third, b * third, c * third, d * (third * (1.0 / 3.0)))
        k.spring, k.dashpot = assumed_strain_spring(self) * k.viscosity.largest, spread(0.0)
        return work * third


@inline
def assumed_strain_spring(control: AssumedStrain) -> float:
    """The stiffer of bending and twist."""
    return max(control.plate * (1.0 + abs(control.poisson)), 4.0 * control.shear) / 3.0


def assumed_strain(moduli: Moduli) -> AssumedStrain:
    poisson = moduli.young / (2 * moduli.shear) - 1
    return AssumedStrain(moduli.young / (1 - poisson**2), poisson, moduli.shear, moduli.young)


def hourglass_control(section: Solid, moduli: Moduli) -> AssumedStrain | FlanaganBelytschko:
    if section.hourglass == "assumed-strain":
        return assumed_strain(moduli)
    coefficient = 0.1 if section.hourglass_coefficient is None else section.hourglass_coefficient
    if section.hourglass == "viscous":
        return FlanaganBelytschko(0.0, 8 * coefficient / 3**0.5)
    return FlanaganBelytschko(coefficient * (moduli.lame + 2 * moduli.shear) / 3, 0.0)
