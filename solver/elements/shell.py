"""What the shells share: their state, integration through the thickness, damping and the stable step."""

import math
from typing import NamedTuple

import numpy as np

from ...materials.base import LayerLaw, Moduli
from ...materials.elastic import hooke_layer, no_lanes
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import inline
from ...numerics.lanes import Lanes, Mask, Rows, maximum, minimum, spread, sqrt, where
from ...numerics.state import named
from ...numerics.tensors import Sym, Vec, contract, load_sym, store_sym
from ...numerics.tiles import Record
from ..mesh.shell_shapes import area_and_width, gyration_squared, thicknesses
from ..model.model import Part
from ..model.sections import Shell
from .group import ALIVE, MASS, OWN_ROWS, STEP, ElementGroup, Placement, in_global_axes, point_rows, zero_rows
from .hourglass_share import SHARE_ROWS, share_rows
from .shell_geometry import Metric

# SHEAR_ROOT is the root of the factor on transverse shear. Ten rows of forces on the modes follow.
THICKNESS, GYRATION, TRIANGLE, SHEAR_ROOT, RESISTANCE = range(OWN_ROWS, OWN_ROWS + 5)
BOOKING = RESISTANCE + 10
LAYERS = BOOKING + SHARE_ROWS
# A layer has xx, yy, xy, yz and zx, and then its law's state.
_STRESS_ROWS = 5
# For each station: the last force and moment, then those of damping.
DAMPING_ROWS = 24


class ShellSettings(NamedTuple):
    """`layers` has a row for each: its height and its weight, as shares of the thickness."""

    layers: Floats
    rows_per_layer: int
    moduli: Moduli
    poisson: float
    thinning: bool
    erosion_step: float
    damping_time: float
    damping_row: int


class Shells(ElementGroup):
    phase = "shells"
    shape_rows = RESISTANCE

    def __init__(
        self,
        part: Part,
        section: Shell,
        placement: Placement,
        corners: Floats,
        damping_time: float,
        stations: int,
    ) -> None:
        """`corners` has each element's coordinates. Each of its `stations` has all the layers."""
        thickness, (area, width) = thicknesses(part, section), area_and_width(corners)
        count = section.points * stations
        layers = point_rows(part.material, named("layer", range(count)), ("xx", "yy", "xy", "yz", "zx"))
        state = zero_rows("thickness", "gyration", "triangle", "shear_root", *named("hourglass", range(10)))
        state |= share_rows(section.hourglass == "assumed-strain") | layers
        damping = zero_rows(*named("damping", range(DAMPING_ROWS * stations if damping_time else 0)))
        super().__init__(part, placement, part.material.density * area * thickness, state | damping)
        triangle = (corners[:, 2] == corners[:, 3]).all(axis=1)
        # A thin triangle would lock in shear, so it has the relaxation of Lyly, Stenberg and Vihinen (1993).
        relaxed = thickness**2 / (thickness**2 + 0.4 * area * triangle)
        self._set(THICKNESS, thickness)
        self._set(GYRATION, gyration_squared(thickness, width, section.offset))
        self._set(TRIANGLE, triangle.astype(np.float64))
        self._set(SHEAR_ROOT, np.sqrt(section.shear_factor * relaxed))
        heights, weights = np.polynomial.legendre.leggauss(section.points)
        self._layer_rows = range(LAYERS, OWN_ROWS + len(state), len(layers) // count)
        self._weights = np.tile(weights / 2, stations) / stations
        moduli = part.material.moduli()
        self._settings = ShellSettings(
            np.column_stack([heights + 2 * section.offset, weights]) / 2,
            len(layers) // count,
            moduli,
            moduli.young / (2 * moduli.shear) - 1,
            section.thinning,
            section.erosion_step or 0.0,
            damping_time,
            OWN_ROWS + len(state),
        )

    def stress(self, position: Floats, elements: Ints | slice) -> Floats:
        """The mean through the thickness."""
        rows = np.add.outer(self._layer_rows, np.arange(_STRESS_ROWS))
        xx, yy, xy, yz, zx = np.einsum(
            "l,lre->re", self._weights, self._rows_of(self.blocks.state, rows, elements)
        )
        yz, zx = np.array([yz, zx]) * self.get(SHEAR_ROOT, elements)
        x = position.take(self._rows_of(self.blocks.nodes, np.arange(4), elements), axis=0)
        first, second = (np.ascontiguousarray((x[far] - x[far - 2]).T[:3]) for far in (2, 3))
        normal = np.cross(first, second, axis=0)
        axes = np.stack([first - second, np.cross(normal, first - second, axis=0), normal], axis=1)
        axes /= np.maximum(np.sqrt(np.einsum("iae,iae->ae", axes, axes)), 1e-300)
        return in_global_axes(axes, np.array([[xx, xy, zx], [xy, yy, yz], [zx, yz, 0 * xx]]))

    def fields(self) -> dict[str, Floats]:
        return super().fields() | {"thickness": self.get(THICKNESS)}

    def law_field(self, row: int) -> Floats:
        """The largest over the layers."""
        return np.asarray(
            np.max([self.get(first + _STRESS_ROWS + row) for first in self._layer_rows], axis=0)
        )


class Resultants(NamedTuple):
    """Means through the thickness, of the stress, of its moment and of its work.

    `stretch` is the strain of the thickness. `kept` is the share of the trial stress that did not flow away.
    """

    stress: Sym
    moment: Sym
    work: Lanes
    stretch: Lanes
    kept: Lanes
    holds: Mask


@inline
def _scale_shear(tensor: Sym, factor: Lanes) -> Sym:
    return Sym(tensor.xx, tensor.yy, tensor.zz, tensor.xy, tensor.yz * factor, tensor.zx * factor)


@inline
def _contract(a: Sym, b: Sym) -> Lanes:
    """a:b in plane stress."""
    return a.xx * b.xx + a.yy * b.yy + 2.0 * (a.xy * b.xy + a.yz * b.yz + a.zx * b.zx)


class Station(Record):
    """The layers at one point of a shell, which are advanced one after another."""

    strain: Sym
    curvature: Sym
    # What the law gave for the present layer.
    after: Sym
    failed: Mask
    # Weighted sums over the layers so far.
    stress: Sym
    moment: Vec
    work: Lanes
    earlier: Lanes
    tried: Lanes
    held: Lanes
    holds: Mask


@inline
def begin_layers(p: Station, state: Rows, strain: Sym, curvature: Sym) -> None:
    alive, zero = state[ALIVE] > 0.0, spread(0.0)
    p.strain = where(alive, _scale_shear(strain, state[SHEAR_ROOT]), 0.0)
    p.curvature = where(alive, curvature, 0.0)
    p.stress, p.moment = Sym(zero, zero, zero, zero, zero, zero), Vec(zero, zero, zero)
    p.work = p.earlier = p.tried = p.held = zero
    p.holds = no_lanes()


@inline
def _layer(p: Station, layer: Rows, height: Lanes) -> tuple[Sym, Sym]:
    """Its stress, and its strain over the step."""
    e, c = p.strain, p.curvature
    strain = Sym(e.xx + height * c.xx, e.yy + height * c.yy, 0.0, e.xy + height * c.xy, e.yz, e.zx)
    return Sym(layer[0], layer[1], 0.0, layer[2], layer[3], layer[4]), strain


@inline
def update_layer(p: Station, layer: Rows, law: LayerLaw, height: Lanes, dt: float) -> None:
    before, strain = _layer(p, layer, height)
    p.after, p.failed = law.update_layer(before, strain, layer + _STRESS_ROWS, dt)


@inline
def add_layer(p: Station, state: Rows, layer: Rows, s: ShellSettings, height: Lanes, weight: float) -> None:
    before, strain = _layer(p, layer, height)
    trial = before + hooke_layer(s.moduli, strain)
    p.tried += weight * _contract(trial, trial)
    p.held += weight * _contract(p.after, trial)
    p.work += weight * _contract(before, strain)
    p.earlier += weight * (before.xx + before.yy)
    after = where((state[ALIVE] > 0.0) & ~p.failed, p.after, 0.0)
    p.holds = p.holds | ~p.failed
    layer[0], layer[1], layer[2], layer[3], layer[4] = after.xx, after.yy, after.xy, after.yz, after.zx
    p.stress += after * weight
    p.moment += Vec(after.xx, after.yy, after.xy) * (weight * height)


@inline
def resultants(p: Station, state: Rows, s: ShellSettings) -> Resultants:
    stress, moment, strain = p.stress, Sym(p.moment.x, p.moment.y, 0.0, p.moment.z, 0.0, 0.0), p.strain
    work = p.work + _contract(stress, strain) + _contract(moment, p.curvature)
    # Flow keeps the volume, so only the mean stress changes it.
    swelling = (stress.xx + stress.yy - p.earlier) * (1.0 / (3.0 * s.moduli.lame + 2.0 * s.moduli.shear))
    kept = minimum(1.0 - (p.tried - p.held) / maximum(p.tried, 1e-200), 1.0)
    stress, holds = _scale_shear(stress, state[SHEAR_ROOT]), (state[ALIVE] > 0.0) & p.holds
    return Resultants(stress, moment, 0.5 * work, swelling - strain.xx - strain.yy, kept, holds)


@inline
def damp(
    state: Rows, n: Sym, m: Sym, strain: Sym, curvature: Sym, alive: Mask, factor: float
) -> tuple[Sym, Sym, Lanes]:
    """The mean stress and its moment with damping, in proportion to their own rates, and its work."""
    dn, dm = (n - load_sym(state)) * factor, (m - load_sym(state + 6)) * factor
    resists = alive & (contract(dn, strain) + contract(dm, curvature) > 0.0)
    dn, dm = where(resists, dn, 0.0), where(resists, dm, 0.0)
    work = contract(dn + load_sym(state + 12), strain) + contract(dm + load_sym(state + 18), curvature)
    store_sym(state, n)
    store_sym(state + 6, m)
    store_sym(state + 12, dn)
    store_sym(state + 18, dm)
    return n + dn, m + dm, 0.5 * work


@inline
def thin(s: ShellSettings, state: Rows, area: Lanes, strain: Sym, stretch: Lanes) -> tuple[Lanes, Lanes]:
    """Lets the thickness follow its strain. Returns the volume now, and at mid-step."""
    swelling = strain.xx + strain.yy
    if s.thinning:
        # Without the square, a shell that rings would thin a little in every cycle.
        state[THICKNESS] *= 1.0 + stretch * (1.0 + 0.5 * stretch)
        swelling += stretch
    volume = area * state[THICKNESS]
    return volume, volume * (1.0 - 0.5 * swelling)


@inline
def shear_relaxation(t: Lanes, g: Metric) -> Lanes:
    """Puts a varying shear in series with the bending between the nodes that a bilinear field cannot show."""
    return t * t * g.mean / (t * t * g.mean + 0.4)


@inline
def set_stable_step(s: ShellSettings, state: Rows, volume: Lanes, g: Metric, alive: Mask) -> None:
    """From the free element's highest frequency in stretching, bending or transverse shear."""
    nu, t, slender = s.poisson, state[THICKNESS], 1.0 / state[GYRATION]
    stretching = g.mean + sqrt((nu * g.mean) * (nu * g.mean) + (1.0 - nu * nu) * g.spread * g.spread)
    warped = g.warp * (2.0 * g.warp + 0.3 * t) * slender
    offset = 0.5 * (s.layers[0, 0] + s.layers[len(s.layers) - 1, 0]) * t
    stretching *= maximum(t * t * slender * (1.0 / 12.0), 1.0) + warped + 1.5 * offset * offset * slender
    turning = (1.0 + g.lever + 0.4 * g.skew * shear_relaxation(t, g)) * slender
    shearing = state[SHEAR_ROOT] * state[SHEAR_ROOT] * (g.mean + g.spread + turning)
    shearing = maximum(shearing, 2.0 * g.mean * (1.0 + warped))
    stiffness = maximum(stretching * (s.moduli.young / (1.0 - nu * nu)), shearing * s.moduli.shear)
    squared = stiffness * (1.0 + 0.5 * g.taper) * volume / state[MASS]
    decay = 0.5 * s.damping_time * squared
    step = 2.0 / (sqrt(squared + decay * decay) + decay)
    alive = alive & ~(step < s.erosion_step)
    state[ALIVE], state[STEP] = where(alive, spread(1.0), 0.0), where(alive, step, math.inf)
