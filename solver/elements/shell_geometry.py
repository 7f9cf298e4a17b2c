"""The strains of a four-node shell in axes that turn with it, and the forces that work on them.

It is the element of Belytschko, Lin and Tsay (1984). A warped element is joined to its flat projection by
rigid links, so that no rigid motion strains it. The transverse shear comes from the sides (Dvorkin and Bathe,
1984). A triangle repeats its third node.
"""

from typing import NamedTuple

from ...numerics.arrays import Floats
from ...numerics.jit import inline
from ...numerics.lanes import Lanes, maximum, sqrt, where
from ...numerics.tensors import Mat, Sym, Vec, apply, apply_transpose, cross, gather, norm, scatter_add
from .group import Blocks


class Facet(NamedTuple):
    """In the element's axes: the diagonals, the corners' alternating offset, and the diagonals' duals.

    `triangle` is 1 or 0.
    """

    axes: Mat
    area: Lanes
    first: Vec
    second: Vec
    twist: Vec
    first_dual: Vec
    second_dual: Vec
    triangle: Lanes


class Modes(NamedTuple):
    """The motions that the centre does not see, or the forces on them.

    `translation` has the hourglass modes of u, v and w. `rotation` has those of the two slopes and of the
    drilling rotation. `drilling` has the latter's mean lead over the element, and its rise on each diagonal.
    The shears along the two natural directions vary by w's mode plus and minus `swirl`.
    """

    translation: Vec
    rotation: Vec
    drilling: Vec
    swirl: Lanes


class Deformation(NamedTuple):
    """Over one step. `strain` holds the transverse shear too."""

    strain: Sym
    curvature: Sym
    modes: Modes


class Field(NamedTuple):
    """Four nodal vectors as their mean, their rise along each diagonal, and their alternating part."""

    mean: Vec
    first: Vec
    second: Vec
    twist: Vec


@inline
def gather_field(nodal: Floats, blocks: Blocks, batch: int, corner: int) -> Field:
    a, b = gather(nodal, blocks.nodes, batch, corner), gather(nodal, blocks.nodes, batch, corner + 1)
    c, d = gather(nodal, blocks.nodes, batch, corner + 2), gather(nodal, blocks.nodes, batch, corner + 3)
    return Field((a + c + (b + d)) * 0.25, c - a, d - b, (a + c - (b + d)) * 0.25)


@inline
def facet(position: Floats, blocks: Blocks, batch: int, triangle: Lanes) -> Facet:
    return facet_of(gather_field(position, blocks, batch, 0), triangle)


@inline
def facet_of(x: Field, triangle: Lanes) -> Facet:
    normal, along = cross(x.first, x.second), x.first - x.second
    twice_area, length = maximum(norm(normal), 1e-100), maximum(norm(along), 1e-100)
    both = 1.0 / (twice_area * length)
    inverse = both * length
    normal, along = normal * inverse, along * (both * twice_area)
    axes = Mat(along, cross(normal, along), normal)
    first, second = apply(axes, x.first), apply(axes, x.second)
    a, b = Vec(second.y, -second.x, 0.0) * inverse, Vec(-first.y, first.x, 0.0) * inverse
    return Facet(axes, 0.5 * twice_area, first, second, apply(axes, x.twist), a, b, triangle)


@inline
def _gradient(f: Facet, first: Vec, second: Vec) -> tuple[Vec, Vec]:
    a, b = f.first_dual, f.second_dual
    return first * a.x + second * b.x, first * a.y + second * b.y


@inline
def flat_dot(a: Vec, b: Vec) -> Lanes:
    product: Lanes = a.x * b.x + a.y * b.y
    return product


@inline
def _link(value: Vec, slope: Vec, height: Lanes) -> Vec:
    return Vec(value.x - height * slope.x, value.y - height * slope.y, value.z)


@inline
def kinematics(
    position: Floats, velocity: Floats, blocks: Blocks, batch: int, triangle: Lanes, dt: float
) -> tuple[Facet, Deformation]:
    """The shape at the end of a step, and the deformation over it.

    Corners 0 to 3 are the nodes, and 4 to 7 the rows of their spins. The deformation is measured on the shape
    at mid-step, which no rigid rotation strains. On a later one a spin would drive every vibration.
    """
    x, v = gather_field(position, blocks, batch, 0), gather_field(velocity, blocks, batch, 0)
    d = deformation(mid_facet(x, v, triangle, dt), v, gather_field(velocity, blocks, batch, 4), dt)
    return facet_of(x, triangle), d


@inline
def mid_facet(x: Field, v: Field, triangle: Lanes, dt: float) -> Facet:
    back = -0.5 * dt
    mid = Field(x.mean, x.first + v.first * back, x.second + v.second * back, x.twist + v.twist * back)
    return facet_of(mid, triangle)


@inline
def deformation(f: Facet, v: Field, spin: Field, dt: float) -> Deformation:
    local = Mat(f.axes.x * dt, f.axes.y * dt, f.axes.z * dt)
    slopes, h = Mat(local.y, -local.x, local.z), f.twist
    mean, twist = apply(slopes, spin.mean), apply(slopes, spin.twist)
    first, second = apply(slopes, spin.first), apply(slopes, spin.second)
    bend_x, bend_y = _gradient(f, first, second)
    curvature = Sym(bend_x.x, bend_y.y, 0.0, 0.5 * (bend_x.y + bend_y.x), 0.0, 0.0)

    saddle = (flat_dot(first, f.first) - flat_dot(second, f.second)) * (1.0 / 16.0)
    swirl = (flat_dot(second, f.first) - flat_dot(first, f.second)) * (1.0 / 16.0)
    # A triangle's shear is moved from its first side to its centroid, whatever the order of its nodes.
    shift = (4.0 / 3.0) * f.triangle * swirl
    a, b = _link(apply(local, v.first), first, h.z), _link(apply(local, v.second), second, -h.z)
    a = Vec(a.x, a.y, a.z + flat_dot(h, first) + shift)
    b = Vec(b.x, b.y, b.z - flat_dot(h, second) - shift)
    du_x, du_y = _gradient(f, a, b)
    hourglass = _link(apply(local, v.twist), mean, h.z) - du_x * h.x - du_y * h.y
    rolling = twist - bend_x * h.x - bend_y * h.y

    turn = 0.5 * (du_x.y - du_y.x)
    strain = Sym(
        du_x.x, du_y.y, 0.0, 0.5 * (du_x.y + du_y.x), 0.5 * (du_y.z + mean.y), 0.5 * (du_x.z + mean.x)
    )
    translation = Vec(hourglass.x, hourglass.y, hourglass.z + saddle)
    drilling = Vec(mean.z - turn, first.z, second.z)
    return Deformation(strain, curvature, Modes(translation, rolling, drilling, swirl))


@inline
def _spread_out(force: Floats, blocks: Blocks, batch: int, corner: int, field: Field) -> None:
    """Applies the opposite of the generalised forces."""
    odd, even = (field.mean + field.twist) * -0.25, (field.twist - field.mean) * 0.25
    scatter_add(force, blocks.slots, batch, corner, odd + field.first)
    scatter_add(force, blocks.slots, batch, corner + 1, even + field.second)
    scatter_add(force, blocks.slots, batch, corner + 2, odd - field.first)
    scatter_add(force, blocks.slots, batch, corner + 3, even - field.second)


@inline
def scatter_resultants(force: Floats, blocks: Blocks, batch: int, f: Facet, n: Sym, m: Sym, q: Modes) -> None:
    """The transpose of `deformation`. `n` and `m` are the forces and moments per length, times the area."""
    h, a, b, c, d = f.twist, f.first_dual, f.second_dual, f.first, f.second
    drill = 0.5 * q.drilling.x
    on_x = Vec(n.xx, n.xy - drill, n.zx) - q.translation * h.x
    on_y = Vec(n.xy + drill, n.yy, n.yz) - q.translation * h.y
    first, second = on_x * a.x + on_y * a.y, on_x * b.x + on_y * b.y

    saddle = q.translation.z * (1.0 / 16.0)
    swirl = (q.swirl + (4.0 / 3.0) * f.triangle * (first.z - second.z)) * (1.0 / 16.0)
    bend_x, bend_y = Vec(m.xx, m.xy, 0.0) - q.rotation * h.x, Vec(m.xy, m.yy, 0.0) - q.rotation * h.y
    on_first, on_second = h * first.z + c * saddle - d * swirl, c * swirl - h * second.z - d * saddle
    on_first, on_second = (
        Vec(on_first.x, on_first.y, q.drilling.y),
        Vec(on_second.x, on_second.y, q.drilling.z),
    )
    first_moment = _link(bend_x * a.x + bend_y * a.y + on_first, first, h.z)
    second_moment = _link(bend_x * b.x + bend_y * b.y + on_second, second, -h.z)
    mean_moment = _link(Vec(n.zx, n.yz, q.drilling.x), q.translation, h.z)

    axes, slopes = f.axes, Mat(f.axes.y, -f.axes.x, f.axes.z)
    twist = apply_transpose(axes, q.translation)
    forces = Field(twist * 0.0, apply_transpose(axes, first), apply_transpose(axes, second), twist)
    _spread_out(force, blocks, batch, 0, forces)
    moments = Field(
        apply_transpose(slopes, mean_moment),
        apply_transpose(slopes, first_moment),
        apply_transpose(slopes, second_moment),
        apply_transpose(slopes, q.rotation),
    )
    _spread_out(force, blocks, batch, 4, moments)


class Metric(NamedTuple):
    """The number of nodes times Σ ∇N⊗∇N, and its eigenvalues' mean and half difference: 4/L² on a square.

    The rest are zero on a flat rectangle, and measure what raises other shapes' frequencies. `taper` couples
    hourglass modes to strain, `lever` rotation to shear, `skew` to its variation, and `warp` to stretch.
    """

    xx: Lanes
    yy: Lanes
    xy: Lanes
    mean: Lanes
    spread: Lanes
    taper: Lanes
    lever: Lanes
    skew: Lanes
    warp: Lanes


@inline
def metric(f: Facet) -> Metric:
    a, b, own, mixed = f.first_dual, f.second_dual, 8.0 - 2.0 * f.triangle, 3.0 * f.triangle
    xx = own * (a.x * a.x + b.x * b.x) + 2.0 * mixed * a.x * b.x
    yy = own * (a.y * a.y + b.y * b.y) + 2.0 * mixed * a.y * b.y
    xy = own * (a.x * a.y + b.x * b.y) + mixed * (a.x * b.y + a.y * b.x)
    half, h = 0.5 * (xx - yy), f.twist
    taper = (xx * h.x * h.x + yy * h.y * h.y + 2.0 * xy * h.x * h.y) * (1.0 - f.triangle)
    # A triangle's offset is a quarter of its first side, and any side could be that.
    offset, sides = flat_dot(h, h), flat_dot(f.first, f.first) + flat_dot(f.second, f.second)
    lever = (xx + yy) * where(f.triangle > 0.0, offset * (1.0 / 3.0) + sides * (1.0 / 48.0), offset)
    cotangent = f.area * (flat_dot(a, a) - flat_dot(b, b)) * (1.0 - f.triangle)
    spread = sqrt(half * half + xy * xy)
    return Metric(xx, yy, xy, 0.5 * (xx + yy), spread, taper, lever, cotangent * cotangent, abs(h.z))
