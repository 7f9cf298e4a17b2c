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
    gradient_norms,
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
    """A step's displacement gradient on the shape at mid-step, and its strain in the material's axes."""

    gradient: Mat
    mid_axes: Mat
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


@inline
def increment(quaternion: Rows, h: Mat) -> Increment:
    """Turns the axes. `h` is the step's displacement gradient on the final shape.

    On the shape at mid-step no rigid rotation has a strain (Hughes and Winget, 1980). The strain must be read
    in the axes of mid-step too: in later ones the stress would lead it, and drive every vibration.
    """
    mid = at_mid_step(h)
    angle = Vec(mid.z.y - mid.y.z, mid.x.z - mid.z.x, mid.y.x - mid.x.y) * 0.5
    old_scalar, old_vector = quaternion[0], load_vec(quaternion + 1)
    scalar, vector = turn(old_scalar, old_vector, angle)
    quaternion[0] = scalar
    store_vec(quaternion + 1, vector)
    # Half that turn, by series that err by angle⁶/1000, so that the strain need not wait for a root.
    squared = dot(angle, angle)
    cosine = 1.0 - squared * (1.0 / 32.0 - squared * (11.0 / 2048.0))
    sine = 0.25 - squared * (3.0 / 128.0 - squared * (31.0 / 8192.0))
    mid_axes = rotation_matrix(
        old_scalar * cosine - dot(angle, old_vector) * sine,
        old_vector * cosine + (angle * old_scalar + cross(angle, old_vector)) * sine,
    )
    strain = rotate(transpose(mid_axes), symmetric_part(mid))
    return Increment(mid, mid_axes, rotation_matrix(scalar, vector), strain)


class Kinematics(NamedTuple):
    """The shape at the end of a step, and the increments over it: the mean strain, in the element's axes,
    and what the motion has beyond a linear field. `sound` is false for a dead or inverted element.

    The twists belong to mid-step, and must be resolved on `mid_axes` or `mid_edges`.
    """

    x: Modes
    g: Gradient
    sound: Mask
    volume: Lanes
    per_volume: Lanes
    axes: Mat
    strain: Sym
    twists: Twists
    mid_axes: Mat
    mid_edges: Mat


@inline
def _less(first: Vec, m: Mat, v: Vec) -> Vec:
    """first − mᵀ·v, as one chain of multiply-adds."""
    return first - m.x * v.x - m.y * v.y - m.z * v.z


@inline
def kinematics(
    blocks: Blocks, batch: int, state: Rows, position: Floats, velocity: Floats, dt: float
) -> Kinematics:
    x = gather_modes(position, blocks.nodes, batch, 1.0)
    u = gather_modes(velocity, blocks.nodes, batch, dt)
    volume, g = volume_and_gradient(x)
    sound = (state[ALIVE] > 0.0) & (volume > 0.0)
    volume = where(sound, volume, 1.0)
    per_volume = where(sound, 1.0 / volume, 0.0)
    h = sum_of_outers(u, g)
    step = increment(state + AXES, Mat(h.x * per_volume, h.y * per_volume, h.z * per_volume))
    columns = transpose(step.gradient)
    twists = Twists(
        _less(u.h1, columns, x.h1 - u.h1 * 0.5),
        _less(u.h2, columns, x.h2 - u.h2 * 0.5),
        _less(u.h3, columns, x.h3 - u.h3 * 0.5),
        _less(u.h4, columns, x.h4 - u.h4 * 0.5),
    )
    edges = Mat(x.a1 - u.a1 * 0.5, x.a2 - u.a2 * 0.5, x.a3 - u.a3 * 0.5)
    return Kinematics(x, g, sound, volume, per_volume, step.axes, step.strain, twists, step.mid_axes, edges)


@inline
def mid_volume(k: Kinematics) -> Lanes:
    return k.volume * (1.0 - 0.5 * trace(k.strain))


class BulkViscosity(NamedTuple):
    """`slope` is the pressure's derivative by the rate. `total` and `largest` are the norms of the volume's
    gradient, divided by the volume."""

    pressure: Lanes
    slope: Lanes
    impedance: Lanes
    total: Lanes
    largest: Lanes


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
def bulk_viscosity(s: SolidSettings, state: Rows, k: Kinematics, dt: float) -> BulkViscosity:
    total, largest = gradient_norms(k.g)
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
def scatter_forces(force: Floats, blocks: Blocks, batch: int, k: Kinematics, stress: Sym, q: Twists) -> None:
    """Of the mean stress, and of the forces on the hourglass modes, which do no work on any linear field."""
    x, g, share, own = k.x, k.g, 0.125 * k.per_volume, full(rotate(k.axes, stress * -0.125))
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
    """As `gradient_norms`, for the nodes 1, 2, 3, 3, 4, 4, 4, 4 with a quarter of the mass on each."""
    base, twist = g.h1 - g.a2 - g.a3, g.h2 + g.h3 - g.a1
    first, second, apex = base + twist, base - twist, g.a3 * 4.0
    third = first + second + apex
    squares = add_outer(add_outer(add_outer(outer(first, first), second, second), third, third), apex, apex)
    total, largest = norms(symmetric_part(squares))
    return total * (1.0 / 16.0), largest * (1.0 / 16.0)


@inline
def set_stable_step(
    s: SolidSettings,
    state: Rows,
    k: Kinematics,
    v: BulkViscosity,
    bulk: Lanes,
    spring: Lanes,
    dashpot: Lanes,
    alive: Mask,
) -> None:
    """From a bound on the frequency, tighter than Flanagan and Belytschko's (1984), and its damping."""
    total, largest, per_mass = v.total, v.largest, 1.0 / state[MASS]
    # Warping couples the hourglass modes with the linear ones.
    coupling = largest * warping(k.x) * k.per_volume
    # That bound ignores directions. It serves an erosion step, whose purpose is to catch any warping.
    if s.erosion_step < 0.0 and any_lane(coupling > 1.0):
        closer = sqrt(warping_along(k.x, k.g)) * k.per_volume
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
    # A strong hourglass dashpot shortens the step too, but says nothing of distortion.
    alive = alive & ~(where(k.sound, 2.0 / frequency, -1.0) < s.erosion_step)
    step = where(k.sound, 2.0 / maximum(frequency, dashpot * (1.0 + coupling) * per_mass), -1.0)
    state[ALIVE], state[STEP] = where(alive, spread(1.0), 0.0), where(alive, step, math.inf)
