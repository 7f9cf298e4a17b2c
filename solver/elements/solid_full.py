"""The fully integrated brick: the law at eight Gauss points, on a strain field that does not lock.

The field is the mean strain plus bending and twist without parasitic shear (Belytschko and Bindeman, 1993).
Three enhanced normal strains (Simo and Rifai, 1990) keep the bending in plane stress. Each step sets them by
elasticity, and corrects the stress that the last step left across them.
"""

import numpy as np

from ...materials.base import SolidLaw
from ...materials.elastic import hooke
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import inline, threaded
from ...numerics.lanes import Lanes, Rows, maximum, spread, where
from ...numerics.state import SYM, VEC, named
from ...numerics.tensors import (
    Mat,
    Sym,
    Vec,
    add_diagonal,
    apply,
    apply_transpose,
    contract,
    dot,
    load_sym,
    load_vec,
    norm,
    rotate,
    store_sym,
    store_vec,
    trace,
    transpose,
)
from ...numerics.tiles import new_tile
from ..model.controls import Controls
from ..model.model import Part
from ..model.sections import Solid
from .group import (
    ALIVE,
    INTERNAL,
    Blocks,
    Placement,
    add_to_tally,
    batch_state,
    batches,
    empty_tally,
    point_rows,
    store_tally,
    zero_rows,
)
from .solid import (
    AXES,
    SIZE,
    SOLID_ROWS,
    STRESS,
    VISCOUS_PRESSURE,
    Brick,
    Solids,
    SolidSettings,
    bulk_viscosity,
    damp,
    find_gradient,
    find_strain,
    find_sums,
    find_volume,
    gather_brick,
    mid_volume,
    scatter_forces,
    set_stable_step,
    turn_axes,
    twists_in_axes,
)
from .solid_geometry import Twists
from .solid_hourglass import AssumedStrain, assumed_strain, assumed_strain_spring

# The stress left across the enhanced strains, then for each point its stress and the law's state.
RESIDUAL = SOLID_ROWS
POINTS = RESIDUAL + 3
_GAUSS = 3.0**-0.5


class FullBricks(Solids):
    def __init__(
        self,
        part: Part,
        section: Solid,
        placement: Placement,
        volume: Floats,
        corners: Ints,
        controls: Controls,
        damping_time: float,
    ) -> None:
        points = point_rows(part.material, named("point", range(8)), SYM)
        own = zero_rows(*named("residual", VEC)) | points
        super().__init__(part, placement, volume, corners, controls, damping_time, own)
        self._stride, self._elastic = len(points) // 8, assumed_strain(part.material.moduli())

    def add_forces(self, position: Floats, velocity: Floats, force: Floats, dt: float) -> None:
        _full_brick_forces(
            len(self.blocks.tally),
            self.blocks,
            self._law,
            self._elastic,
            self._stride,
            self._settings,
            position,
            velocity,
            force,
            dt,
        )

    def law_field(self, row: int) -> Floats:
        """The mean over the points."""
        return np.asarray(np.mean([self.get(POINTS + i * self._stride + 6 + row) for i in range(8)], axis=0))


@inline
def _unit_edges(k: Brick) -> tuple[Mat, Vec]:
    """The element's edges as unit rows in its own axes, and one over half of each one's length."""
    a, b, c = (
        apply_transpose(k.axes, k.x.a1),
        apply_transpose(k.axes, k.x.a2),
        apply_transpose(k.axes, k.x.a3),
    )
    inverse = Vec(1.0 / maximum(norm(a), 1e-50), 1.0 / maximum(norm(b), 1e-50), 1.0 / maximum(norm(c), 1e-50))
    return Mat(a * inverse.x, b * inverse.y, c * inverse.z), inverse


@inline
def _along(a: Vec, b: Vec) -> Sym:
    """a⊗b, for parallel vectors."""
    return Sym(a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y, a.y * b.z, a.z * b.x)


@inline
def _enhanced(s: SolidSettings, strain: Sym, normal: Vec, residual: Lanes) -> Sym:
    """The strain, with as much more along `normal` as brings the stress that way to zero."""
    along = _along(normal, normal)
    lame, twice_shear = s.moduli.lame, 2.0 * s.moduli.shear
    stress = residual + lame * trace(strain) + twice_shear * contract(strain, along)
    return strain - along * (stress * (1.0 / (lame + twice_shear)))


@inline
def _strain_slopes(s: SolidSettings, state: Rows, k: Brick, edges: Mat, i: Vec) -> tuple[Sym, Sym, Sym, Vec]:
    """The increment's coefficients of ξ, η and ζ, and the stretches that go with ηζ, ζξ and ξη."""
    u = twists_in_axes(k)
    u1, u2, u3, u4 = apply(edges, u.h1), apply(edges, u.h2), apply(edges, u.h3), apply(edges, u.h4)
    back, left = transpose(edges), load_vec(state + RESIDUAL)
    xi = Sym(0.0, u3.y * i.y, u2.z * i.z, 0.0, 0.5 * (u2.y * i.z + u3.z * i.y), 0.0)
    eta = Sym(u3.x * i.x, 0.0, u1.z * i.z, 0.0, 0.0, 0.5 * (u3.z * i.x + u1.x * i.z))
    zeta = Sym(u2.x * i.x, u1.y * i.y, 0.0, 0.5 * (u1.x * i.y + u2.y * i.x), 0.0, 0.0)
    return (
        _enhanced(s, rotate(back, xi), edges.x, left.x),
        _enhanced(s, rotate(back, eta), edges.y, left.y),
        _enhanced(s, rotate(back, zeta), edges.z, left.z),
        Vec(u4.x * i.x, u4.y * i.y, u4.z * i.z),
    )


@inline
def _uniaxial(edge: Vec, stretch: Lanes) -> Sym:
    """A stretch along an edge at constant volume."""
    return add_diagonal(_along(edge * (1.5 * stretch), edge), -0.5 * stretch)


@inline
def _plane_stress(s: SolidSettings, moment: Sym, edges: Mat, normal: Vec) -> tuple[Sym, Lanes]:
    """A moment of stress along the edges, as the next correction will leave it, and its normal part."""
    zero = moment * 0.0
    along = _enhanced(s, zero, normal, spread(-1.0))
    residual = contract(moment, along) * (s.moduli.lame + 2.0 * s.moduli.shear)
    return rotate(edges, moment - hooke(s.moduli, along) * residual), residual


@threaded
def _full_brick_forces(
    chunk: int,
    blocks: Blocks,
    law: SolidLaw,
    elastic: AssumedStrain,
    stride: int,
    s: SolidSettings,
    position: Floats,
    velocity: Floats,
    force: Floats,
    dt: float,
) -> None:
    span = dt if dt > 0.0 else 1.0
    tally, damping, k = empty_tally(), spread(0.0), new_tile(Brick)[0]
    for batch in batches(blocks, chunk):
        state = batch_state(blocks, batch)
        gather_brick(k, blocks, batch, position, velocity, dt)
        find_volume(k, state)
        find_sums(k)
        find_gradient(k)
        k.mid_turn = turn_axes(state + AXES, k.gradient)
        find_strain(k, state)
        k.viscosity = v = bulk_viscosity(s, state, k, span)
        edges, i = _unit_edges(k)
        by_xi, by_eta, by_zeta, stretch = _strain_slopes(s, state, k, edges, i)

        mean = on_xi = on_eta = on_zeta = k.strain * 0.0
        pulls, work, failures, bulk = stretch * 0.0, spread(0.0), spread(0.0), spread(0.0)
        one = spread(1.0)
        for index in range(8):
            xi, eta, zeta = (
                _GAUSS * (2 * (index & 1) - 1),
                _GAUSS * ((index & 2) - 1),
                _GAUSS * ((index & 4) / 2 - 1),
            )
            x, y, z = (
                _uniaxial(edges.x, one * (eta * zeta)),
                _uniaxial(edges.y, one * (zeta * xi)),
                _uniaxial(edges.z, one * (xi * eta)),
            )
            strain = (
                k.strain
                + by_xi * xi
                + by_eta * eta
                + by_zeta * zeta
                + x * stretch.x
                + y * stretch.y
                + z * stretch.z
            )
            strain, point = where(k.sound, strain, 0.0), state + POINTS + index * stride
            before = load_sym(point)
            after, failed = law.update(before, strain, point + 6, span, state[SIZE])
            after = where((state[ALIVE] > 0.0) & ~failed, after, 0.0)
            store_sym(point, after)
            work, failures = work + contract(before + after, strain), failures + where(failed, one, 0.0)
            bulk = maximum(bulk, law.bulk_modulus(point + 6))
            mean, on_xi, on_eta, on_zeta = (
                mean + after,
                on_xi + after * xi,
                on_eta + after * eta,
                on_zeta + after * zeta,
            )
            pulls += Vec(contract(after, x), contract(after, y), contract(after, z))

        alive = (state[ALIVE] > 0.0) & (failures < 4.0)
        mean, viscous = where(alive, mean * 0.125, 0.0), where(alive, v.pressure, 0.0)
        state[INTERNAL] += (
            0.5 * mid_volume(k) * (0.125 * work - (state[VISCOUS_PRESSURE] + viscous) * trace(k.strain))
        )
        stress = add_diagonal(mean, -viscous)
        if s.damping_time > 0.0:
            extra, work = damp(s, state, k.strain, mean - load_sym(state + STRESS), alive, span)
            stress, damping = stress + extra, damping + mid_volume(k) * work
        store_sym(state + STRESS, mean)
        state[VISCOUS_PRESSURE] = viscous

        a, left_a = _plane_stress(s, on_xi, edges, edges.x)
        b, left_b = _plane_stress(s, on_eta, edges, edges.y)
        c, left_c = _plane_stress(s, on_zeta, edges, edges.z)
        # A moment over the eight points is 8/3 of the stress's slope.
        used, left = load_vec(state + RESIDUAL), Vec(left_a, left_b, left_c) * 0.375
        store_vec(state + RESIDUAL, left)
        # The correction relaxes stress with no work from the nodes. What it releases is dissipated.
        released = dot(used + left, used) * (mid_volume(k) / (6.0 * (s.moduli.lame + 2.0 * s.moduli.shear)))
        state[INTERNAL] += where(k.sound, released, 0.0)
        weight = where(alive, 0.125 * k.volume, 0.0)
        back = Mat(
            apply(k.axes, edges.x) * weight, apply(k.axes, edges.y) * weight, apply(k.axes, edges.z) * weight
        )
        k.resistance = Twists(
            apply_transpose(back, Vec(b.zx * i.z + c.xy * i.y, c.yy * i.y, b.zz * i.z)),
            apply_transpose(back, Vec(c.xx * i.x, a.yz * i.z + c.xy * i.x, a.zz * i.z)),
            apply_transpose(back, Vec(b.xx * i.x, a.yy * i.y, a.yz * i.y + b.zx * i.x)),
            apply_transpose(back, Vec(pulls.x * i.x, pulls.y * i.y, pulls.z * i.z)),
        )
        k.stress, k.alive = stress, alive
        k.spring, k.dashpot = assumed_strain_spring(elastic) * v.largest, spread(0.0)
        scatter_forces(force, blocks, batch, k)
        set_stable_step(s, state, k, bulk)
        tally = add_to_tally(tally, state)
    store_tally(blocks.tally, chunk, tally, damping)
