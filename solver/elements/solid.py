"""What the solids share: kinematics, viscosities and the stable step.

Each element carries axes that turn with its spin. Stress is kept in them, which makes its update objective
(the Jaumann rate) and leaves the law a small-strain one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...materials.base import Moduli
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import inline
from ...numerics.lanes import Lanes, Mask, Rows, any_lane, maximum, minimum, spread, sqrt, where
from ...numerics.state import SYM, named
from ...numerics.tensors import (
    Mat,
    Sym,
    Vec,
    add_outer,
    apply,
    contract,
    cross,
    dot,
    full,
    load_sym,
    load_vec,
    outer,
    rotate,
    rotation_matrix,
    store_sym,
    store_vec,
    symmetric_part,
    trace,
    transpose,
    turn,
)
from ...numerics.tiles import Record
from ..model.controls import Controls
from ..model.model import Part
from .group import (
    ALIVE,
    MASS,
    OWN_ROWS,
    STEP,
    Blocks,
    ElementGroup,
    Placement,
    StateRows,
    in_global_axes,
    zero_rows,
)
from .solid_geometry import (
    Gradient,
    Modes,
    Twists,
    gather_modes,
    gradient_squares,
    norms,
    scatter_modes,
    sum_of_outers,
    volume_and_gradient,
    warping,
    warping_along,
)

# CORNERS is the number of distinct nodes. STRESS is the mean over the element.
SIZE, CORNERS, VISCOUS_PRESSURE, AXES = range(OWN_ROWS, OWN_ROWS + 4)
STRESS = AXES + 4
SOLID_ROWS = STRESS + 6


class SolidSettings(NamedTuple):
    """`damping_time` is stiffness-proportional damping's factor. Its stress starts at `damping_row`.

    Bulk viscosity acts at rates of compression above `least_squeeze`.
    """

    moduli: Moduli
    quadratic_viscosity: float
    linear_viscosity: float
    damping_time: float
    damping_row: int
    erosion_step: float
    least_squeeze: float = 0.0


class Solids(ElementGroup):
    phase = "solids"
    shape_rows = VISCOUS_PRESSURE

    def __init__(
        self,
        part: Part,
        placement: Placement,
        volume: Floats,
        corners: Ints,
        controls: Controls,
        damping_time: float,
        own: StateRows,
        damped_points: int = 1,
    ) -> None:
        state = zero_rows(
            "size", "corners", "viscous_pressure", *named("axes", "wxyz"), *named("stress", SYM)
        )
        state |= {"axes.w": 1.0} | own
        for stem in ["damping", *named("damping", range(1, damped_points))] if damping_time else ():
            state |= zero_rows(*named(stem, SYM))
        super().__init__(part, placement, part.material.density * volume, state)
        # A wedge is half a brick and a tetrahedron a sixth. A crack's band in either is the brick's.
        # With ten nodes it is their spacing, which is half of that.
        bricks = np.select([corners == 4, corners == 6, corners == 10], [6.0, 2.0, 6.0 / 8], 1.0)
        self._set(SIZE, np.cbrt(volume * bricks))
        self._set(CORNERS, corners.astype(np.float64))
        self._settings = SolidSettings(
            part.material.moduli(),
            controls.quadratic_viscosity,
            controls.linear_viscosity,
            damping_time,
            SOLID_ROWS + len(own),
            getattr(part.section, "erosion_step", None) or -math.inf,
        )

    def make_elastic(self) -> None:
        super().make_elastic()
        self._settings = self._settings._replace(least_squeeze=-math.inf)

    def stress(self, position: Floats, elements: Ints | slice) -> Floats:
        w, x, y, z = quaternion = self._rows_of(self.blocks.state, AXES + np.arange(4), elements)
        axes = 2 * (
            quaternion[1:, None] * quaternion[1:] + w * np.array([[w, -z, y], [z, w, -x], [-y, x, w]])
        )
        axes -= np.eye(3)[..., None]
        local = self._rows_of(self.blocks.state, STRESS + np.arange(6), elements)
        return in_global_axes(axes, local[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]])


class Increment(NamedTuple):
    """The material's axes after a step, and its strain in them."""

    axes: Mat
    strain: Sym


@inline
def at_mid_step(h: Mat) -> Mat:
    """h·(1 − h/2)⁻¹, by the adjugate of h, so that a small gradient keeps all its digits."""
    adjugate = transpose(Mat(cross(h.y, h.z), cross(h.z, h.x), cross(h.x, h.y)))
    second = adjugate.x.x + adjugate.y.y + adjugate.z.z
    third = h.x.x * adjugate.x.x + h.x.y * adjugate.y.x + h.x.z * adjugate.z.x
    shift = 0.25 * third - 0.5 * second
    scale = 1.0 / maximum(1.0 - 0.5 * (h.x.x + h.y.y + h.z.z + shift), 1e-3)
    x, y, z = h.x + adjugate.x * 0.5, h.y + adjugate.y * 0.5, h.z + adjugate.z * 0.5
    return Mat(
        Vec(x.x + shift, x.y, x.z) * scale,
        Vec(y.x, y.y + shift, y.z) * scale,
        Vec(z.x, z.y, z.z + shift) * scale,
    )


class Turn(NamedTuple):
    """A unit quaternion."""

    scalar: Lanes
    vector: Vec


@inline
def turn_axes(quaternion: Rows, mid: Mat) -> Turn:
    """By the spin of a displacement gradient on the shape at mid-step. Returns the axes at mid-step.

    On that shape no rigid rotation has a strain (Hughes and Winget, 1980). The strain must be read in the
    axes of mid-step too: in later ones the stress would lead it, and drive every vibration.
    """
    angle = Vec(mid.z.y - mid.y.z, mid.x.z - mid.z.x, mid.y.x - mid.x.y) * 0.5
    old_scalar, old_vector = quaternion[0], load_vec(quaternion + 1)
    scalar, vector = turn(old_scalar, old_vector, angle)
    quaternion[0] = scalar
    store_vec(quaternion + 1, vector)
    # Half that turn, by series that err by angle⁶/1000, so that the strain need not wait for a root.
    squared = dot(angle, angle)
    cosine = 1.0 - squared * (1.0 / 32.0 - squared * (11.0 / 2048.0))
    sine = 0.25 - squared * (3.0 / 128.0 - squared * (31.0 / 8192.0))
    half = angle * 0.5
    scalar, vector = dot(half, old_vector), half * old_scalar + cross(half, old_vector)
    return Turn(old_scalar * cosine - scalar * (2.0 * sine), old_vector * cosine + vector * (2.0 * sine))


@inline
def axes_of(quaternion: Rows) -> Mat:
    return rotation_matrix(quaternion[0], load_vec(quaternion + 1))


@inline
def _strain_in(axes: Turn, mid: Mat) -> Sym:
    return rotate(transpose(rotation_matrix(axes.scalar, axes.vector)), symmetric_part(mid))


@inline
def increment(quaternion: Rows, h: Mat) -> Increment:
    """Turns the axes. `h` is the step's displacement gradient on the final shape."""
    mid = at_mid_step(h)
    strain = _strain_in(turn_axes(quaternion, mid), mid)
    return Increment(axes_of(quaternion), strain)


class BulkViscosity(NamedTuple):
    """`slope` is the pressure's derivative by the rate. `total` and `largest` are the norms of the volume's
    gradient, divided by the volume."""

    pressure: Lanes
    slope: Lanes
    impedance: Lanes
    total: Lanes
    largest: Lanes


class Brick(Record):
    """One step of a brick. `sound` is false for a dead or inverted one."""

    # The shape at the end of the step, and the motion over it.
    x: Modes
    u: Modes
    g: Gradient
    squares: Sym
    warping: Lanes
    sound: Mask
    volume: Lanes
    per_volume: Lanes
    # The mean displacement gradient, on the shape at mid-step once `find_gradient` has passed.
    gradient: Mat
    mid_turn: Turn
    axes: Mat
    # In the element's axes: the mean strain, the stress that acts, and what the law took off its trial.
    strain: Sym
    stress: Sym
    lost: Sym
    # The square of the law's deviator.
    strength: Lanes
    viscosity: BulkViscosity
    alive: Mask
    # The forces on the hourglass modes, and bounds on the stiffness and the damping of any one.
    resistance: Twists
    spring: Lanes
    dashpot: Lanes


@inline
def gather_brick(k: Brick, blocks: Blocks, batch: int, position: Floats, velocity: Floats, dt: float) -> None:
    k.x = gather_modes(position, blocks.nodes, batch, 1.0)
    k.u = gather_modes(velocity, blocks.nodes, batch, dt)


@inline
def find_volume(k: Brick, state: Rows) -> None:
    volume, k.g = volume_and_gradient(k.x)
    k.sound = sound = (state[ALIVE] > 0.0) & (volume > 0.0)
    k.volume = where(sound, volume, 1.0)
    k.per_volume = where(sound, 1.0 / k.volume, 0.0)


@inline
def find_sums(k: Brick) -> None:
    k.gradient = sum_of_outers(k.u, k.g)
    k.squares = gradient_squares(k.g)
    k.warping = warping(k.x)


@inline
def find_gradient(k: Brick) -> None:
    h, per_volume = k.gradient, k.per_volume
    k.gradient = at_mid_step(Mat(h.x * per_volume, h.y * per_volume, h.z * per_volume))


@inline
def find_strain(k: Brick, state: Rows) -> None:
    k.strain = _strain_in(k.mid_turn, k.gradient)
    k.axes = axes_of(state + AXES)


@inline
def _less(first: Vec, m: Mat, v: Vec) -> Vec:
    """first − mᵀ·v, as one chain of multiply-adds."""
    return first - m.x * v.x - m.y * v.y - m.z * v.z


@inline
def twists(k: Brick, along: Mat) -> Twists:
    """What the motion has beyond a linear field, along three rows that must belong to mid-step."""
    x, u, columns = k.x, k.u, transpose(k.gradient)
    return Twists(
        apply(along, _less(u.h1, columns, x.h1 - u.h1 * 0.5)),
        apply(along, _less(u.h2, columns, x.h2 - u.h2 * 0.5)),
        apply(along, _less(u.h3, columns, x.h3 - u.h3 * 0.5)),
        apply(along, _less(u.h4, columns, x.h4 - u.h4 * 0.5)),
    )


@inline
def twists_in_axes(k: Brick) -> Twists:
    return twists(k, transpose(rotation_matrix(k.mid_turn.scalar, k.mid_turn.vector)))


@inline
def mid_volume(k: Brick) -> Lanes:
    return k.volume * (1.0 - 0.5 * trace(k.strain))


@inline
def shock_pressure(
    s: SolidSettings, density: Lanes, thickness: Lanes, swelling: Lanes, dt: float
) -> tuple[Lanes, Lanes, Lanes]:
    """Von Neumann and Richtmyer's, with Landshoff's linear term, in compression only.

    Returns the pressure, its derivative by the rate, and the impedance.
    """
    impedance = sqrt((s.moduli.lame + 2.0 * s.moduli.shear) * density)
    squeeze = maximum(swelling * (-1.0 / dt), s.least_squeeze)
    linear = s.linear_viscosity * impedance * thickness
    quadratic = s.quadratic_viscosity * density * thickness * thickness * squeeze
    return (linear + quadratic) * squeeze, linear + 2.0 * quadratic, impedance


@inline
def bulk_viscosity(s: SolidSettings, state: Rows, k: Brick, dt: float) -> BulkViscosity:
    total, largest = norms(k.squares)
    density, thickness = state[MASS] * k.per_volume, 2.0 * k.volume / sqrt(maximum(largest, 1e-200))
    pressure, slope, impedance = shock_pressure(s, density, thickness, trace(k.strain), dt)
    return BulkViscosity(pressure, slope, impedance, total * k.per_volume, largest * k.per_volume)


@inline
def damp(
    s: SolidSettings, state: Rows, strain: Sym, change: Sym, alive: Mask, dt: float
) -> tuple[Sym, Lanes]:
    """The damping stress, and its work by volume. It follows the stress rate, so flow is hardly damped."""
    stress = where(alive & (contract(change, strain) > 0.0), change * (s.damping_time / dt), 0.0)
    work = 0.5 * contract(load_sym(state + s.damping_row) + stress, strain)
    store_sym(state + s.damping_row, stress)
    return stress, work


@inline
def scatter_forces(force: Floats, blocks: Blocks, batch: int, k: Brick) -> None:
    """Of the mean stress, and of the forces on the hourglass modes, which do no work on any linear field."""
    x, g, q = k.x, k.g, k.resistance
    share, own = 0.125 * k.per_volume, full(rotate(k.axes, k.stress * -0.125))
    m = add_outer(add_outer(add_outer(outer(q.h1, x.h1), q.h2, x.h2), q.h3, x.h3), q.h4, x.h4)
    p = Mat(own.x + m.x * share, own.y + m.y * share, own.z + m.z * share)
    modal = Modes(
        apply(p, g.a1),
        apply(p, g.a2),
        apply(p, g.a3),
        apply(p, g.h1) - q.h1 * 0.125,
        apply(p, g.h2) - q.h2 * 0.125,
        apply(p, g.h3) - q.h3 * 0.125,
        q.h4 * -0.125,
    )
    scatter_modes(force, blocks.slots, batch, modal)


@inline
def _tetrahedron_norms(g: Gradient) -> tuple[Lanes, Lanes]:
    """The norms of Σ g⊗g, for the nodes 1, 2, 3, 3, 4, 4, 4, 4 with a quarter of the mass on each."""
    base, twist = g.h1 - g.a2 - g.a3, g.h2 + g.h3 - g.a1
    first, second, apex = base + twist, base - twist, g.a3 * 4.0
    third = first + second + apex
    squares = add_outer(add_outer(add_outer(outer(first, first), second, second), third, third), apex, apex)
    total, largest = norms(symmetric_part(squares))
    return total * (1.0 / 16.0), largest * (1.0 / 16.0)


@inline
def set_stable_step(s: SolidSettings, state: Rows, k: Brick, bulk: Lanes) -> None:
    """From a bound on the frequency, tighter than Flanagan and Belytschko's (1984), and its damping."""
    v, spring, dashpot, alive = k.viscosity, k.spring, k.dashpot, k.alive
    total, largest, per_mass = v.total, v.largest, 1.0 / state[MASS]
    # Warping couples the hourglass modes with the linear ones.
    coupling = largest * k.warping * k.per_volume
    # That bound ignores directions. It serves an erosion step, whose purpose is to catch any warping.
    if s.erosion_step < 0.0 and any_lane(coupling > 1.0):
        closer = sqrt(warping_along(k.x, k.squares)) * k.per_volume
        coupling = minimum(coupling, maximum(closer * (closer + 2.0), 1.0))
    if any_lane(state[CORNERS] < 8.0):
        tetrahedron = state[CORNERS] < 5.0
        own_total, own_largest = _tetrahedron_norms(k.g)
        total = where(tetrahedron, own_total * k.per_volume, total)
        largest = where(tetrahedron, own_largest * k.per_volume, largest)
        spring, dashpot = where(~tetrahedron, spring, 0.0), where(~tetrahedron, dashpot, 0.0)
        # The node at a wedge's collapsed edge has a sixth of the mass, not two eighths.
        per_mass = where((state[CORNERS] < 8.0) & ~tetrahedron, 1.5 * per_mass, per_mass)
    shear = s.moduli.shear
    linear = maximum(bulk - shear * (2.0 / 3.0), 0.0) * total + 2.0 * shear * largest
    spring *= 1.0 + coupling
    gap = 0.5 * (linear - spring)
    squared = (spring + gap + sqrt(gap * gap + linear * spring * minimum(4.0 * coupling, 1.0))) * per_mass
    decay = 0.5 * (v.slope * total * per_mass + s.damping_time * squared)
    frequency = sqrt(squared + decay * decay) + decay
    if s.erosion_step > 0.0:
        # A strong hourglass dashpot shortens the step too, but only warping's share of that is distortion.
        distorted = 2.0 / maximum(frequency, dashpot * coupling * per_mass)
        alive = alive & ~(where(k.sound, distorted, -1.0) < s.erosion_step)
    step = where(k.sound, 2.0 / maximum(frequency, dashpot * (1.0 + coupling) * per_mass), -1.0)
    state[ALIVE], state[STEP] = where(alive, spread(1.0), 0.0), where(alive, step, math.inf)
