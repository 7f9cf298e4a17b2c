"""Small vectors and tensors for compiled code, with Lanes or plain numbers as their components."""

from typing import Any, NamedTuple, Self

from .arrays import Floats, Indices
from .elementary import trisect
from .jit import inline, native
from .lanes import Lanes, Real, Rows, lane, maximum, sqrt


class _Components:
    """Adds, subtracts and scales component by component."""

    def __add__(self, other: Self) -> Self:
        raise NotImplementedError

    def __sub__(self, other: Self) -> Self:
        raise NotImplementedError

    def __mul__(self, factor: Real) -> Self:
        raise NotImplementedError

    def __neg__(self) -> Self:
        raise NotImplementedError


class Vec(_Components):
    x: Any
    y: Any
    z: Any

    def __init__(self, x: Real, y: Real, z: Real) -> None:
        raise NotImplementedError


class Sym(_Components):
    """A symmetric tensor. Shear strains are tensor components: half the engineering strains."""

    xx: Lanes
    yy: Lanes
    zz: Lanes
    xy: Lanes
    yz: Lanes
    zx: Lanes

    def __init__(self, xx: Real, yy: Real, zz: Real, xy: Real, yz: Real, zx: Real) -> None:
        raise NotImplementedError


class Mat(NamedTuple):
    """A 3 × 3 matrix, by rows."""

    x: Vec
    y: Vec
    z: Vec


@native
def gather(nodal: Floats, nodes: Indices, batch: int, corner: int) -> Vec:
    """A batch's rows of an array with four doubles a node. `nodes` is by block, corner and lane."""
    raise NotImplementedError


@native
def scatter_add(nodal: Floats, nodes: Indices, batch: int, corner: int, value: Vec) -> None:
    """Adds each lane to its row, in the order of the lanes. Rows may repeat."""
    raise NotImplementedError


@native
def gather_fourth(nodal: Floats, nodes: Indices, batch: int, corner: int) -> Lanes:
    """The column that `gather` leaves."""
    raise NotImplementedError


@native
def scatter_four(nodal: Floats, nodes: Indices, batch: int, corner: int, value: Vec, fourth: Lanes) -> None:
    raise NotImplementedError


@native
def node_at(nodal: Floats, row: int) -> Lanes:
    """The four doubles of one node, in the first lanes."""
    raise NotImplementedError


@native
def put_node(nodal: Floats, row: int, values: Lanes) -> None:
    raise NotImplementedError


@native
def vec_at(array: Floats, row: int) -> Vec:
    """The first three columns of a row, which may not count from the end."""
    raise NotImplementedError


@native
def put_vec(array: Floats, row: int, value: Vec) -> None:
    raise NotImplementedError


@inline
def add_vec(array: Floats, row: int, value: Vec) -> None:
    put_vec(array, row, vec_at(array, row) + value)


@inline
def load_vec(state: Rows) -> Vec:
    return Vec(state[0], state[1], state[2])


@inline
def store_vec(state: Rows, value: Vec) -> None:
    state[0], state[1], state[2] = value.x, value.y, value.z


@inline
def load_sym(state: Rows) -> Sym:
    return Sym(state[0], state[1], state[2], state[3], state[4], state[5])


@inline
def store_sym(state: Rows, value: Sym) -> None:
    state[0], state[1], state[2] = value.xx, value.yy, value.zz
    state[3], state[4], state[5] = value.xy, value.yz, value.zx


@inline
def dot(a: Vec, b: Vec) -> Any:
    return a.x * b.x + a.y * b.y + a.z * b.z


@inline
def cross(a: Vec, b: Vec) -> Vec:
    return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@inline
def norm(a: Vec) -> Any:
    return sqrt(dot(a, a))


@inline
def apply(m: Mat, v: Vec) -> Vec:
    """m·v"""
    return Vec(dot(m.x, v), dot(m.y, v), dot(m.z, v))


@inline
def apply_transpose(m: Mat, v: Vec) -> Vec:
    """mᵀ·v"""
    return m.x * v.x + m.y * v.y + m.z * v.z


@inline
def transpose(m: Mat) -> Mat:
    return Mat(Vec(m.x.x, m.y.x, m.z.x), Vec(m.x.y, m.y.y, m.z.y), Vec(m.x.z, m.y.z, m.z.z))


@inline
def add_outer(m: Mat, a: Vec, b: Vec) -> Mat:
    """m + a⊗b"""
    return Mat(m.x + b * a.x, m.y + b * a.y, m.z + b * a.z)


@inline
def outer(a: Vec, b: Vec) -> Mat:
    return Mat(b * a.x, b * a.y, b * a.z)


@inline
def full(s: Sym) -> Mat:
    return Mat(Vec(s.xx, s.xy, s.zx), Vec(s.xy, s.yy, s.yz), Vec(s.zx, s.yz, s.zz))


@inline
def symmetric_part(m: Mat) -> Sym:
    return Sym(m.x.x, m.y.y, m.z.z, 0.5 * (m.x.y + m.y.x), 0.5 * (m.y.z + m.z.y), 0.5 * (m.z.x + m.x.z))


@inline
def rotate(r: Mat, s: Sym) -> Sym:
    """r·s·rᵀ"""
    m = full(s)
    x, y, z = apply(m, r.x), apply(m, r.y), apply(m, r.z)
    return Sym(dot(r.x, x), dot(r.y, y), dot(r.z, z), dot(r.x, y), dot(r.y, z), dot(r.z, x))


@inline
def turn(scalar: Any, vector: Vec, angle: Vec) -> tuple[Any, Vec]:
    """A unit quaternion after a small rotation about the global axes (Hughes and Winget, 1980)."""
    half = angle * 0.5
    scalar, vector = scalar - dot(half, vector), vector + half * scalar + cross(half, vector)
    scale = 1.0 / sqrt(scalar * scalar + dot(vector, vector))
    return scalar * scale, vector * scale


@inline
def rotation_matrix(w: Any, v: Vec) -> Mat:
    """Of the unit quaternion with scalar part w."""
    twice, diagonal = v * 2.0, 2.0 * w * w - 1.0
    return Mat(
        Vec(diagonal + twice.x * v.x, twice.x * v.y - twice.z * w, twice.x * v.z + twice.y * w),
        Vec(twice.x * v.y + twice.z * w, diagonal + twice.y * v.y, twice.y * v.z - twice.x * w),
        Vec(twice.x * v.z - twice.y * w, twice.y * v.z + twice.x * w, diagonal + twice.z * v.z),
    )


@inline
def node_sum(values: Lanes) -> float:
    """Of the three components in a node's lanes."""
    return lane(values, 0) + lane(values, 1) + lane(values, 2)


@inline
def trace(s: Sym) -> Lanes:
    return s.xx + s.yy + s.zz


@inline
def add_diagonal(s: Sym, value: Lanes) -> Sym:
    return Sym(s.xx + value, s.yy + value, s.zz + value, s.xy, s.yz, s.zx)


@inline
def deviator(s: Sym) -> Sym:
    return add_diagonal(s, trace(s) * (-1.0 / 3.0))


@inline
def contract(a: Sym, b: Sym) -> Lanes:
    """a:b"""
    return a.xx * b.xx + a.yy * b.yy + a.zz * b.zz + 2.0 * (a.xy * b.xy + a.yz * b.yz + a.zx * b.zx)


@inline
def lode_invariants(s: Sym) -> tuple[Lanes, Lanes]:
    """√J2 and (3√3/2)·J3/J2^1.5 of a deviator. The second is 1 in uniaxial tension, −1 in compression."""
    radius = sqrt(0.5 * contract(s, s))
    j3 = s.xx * (s.yy * s.zz - s.yz * s.yz) + s.xy * (2.0 * s.yz * s.zx - s.xy * s.zz) - s.yy * s.zx * s.zx
    return radius, 1.5 * 3.0**0.5 * j3 / maximum(radius * radius * radius, 1e-200)


@inline
def largest_principal(s: Sym) -> Lanes:
    radius, lode = lode_invariants(deviator(s))
    return trace(s) * (1.0 / 3.0) + (2.0 / 3.0**0.5) * radius * trisect(lode)
