"""The fully integrated shell: all the layers at 2 × 2 stations, on a strain field that does not lock.

Strain and curvature are the centre's, plus pure bending along each natural direction (Pian and Sumihara,
1984). The transverse shear is constant along each side (Dvorkin and Bathe, 1984). The variations have no
mean and the stations have equal weights, so any mesh passes the patch test. A triangle has no variations.
"""

from typing import NamedTuple

from ...materials.base import LayerLaw
from ...numerics.arrays import Floats
from ...numerics.jit import inline, threaded
from ...numerics.lanes import Lanes, maximum, spread, sqrt, where
from ...numerics.tensors import Sym, Vec, contract, dot
from ...numerics.tiles import new_tile
from ..model.model import Part
from ..model.sections import Shell
from .group import (
    ALIVE,
    HOURGLASS,
    INTERNAL,
    Blocks,
    Placement,
    add_to_tally,
    batch_state,
    batches,
    empty_tally,
    store_tally,
)
from .shell import (
    DAMPING_ROWS,
    LAYERS,
    RESISTANCE,
    THICKNESS,
    TRIANGLE,
    Shells,
    ShellSettings,
    Station,
    add_layer,
    begin_layers,
    damp,
    resultants,
    set_stable_step,
    shear_relaxation,
    thin,
    update_layer,
)
from .shell_geometry import Modes, kinematics, metric, scatter_resultants
from .shell_hourglass import drilling_forces, drilling_spring, store_force

_GAUSS = 3.0**-0.5


class FullShells(Shells):
    def __init__(
        self, part: Part, section: Shell, placement: Placement, corners: Floats, damping_time: float
    ) -> None:
        super().__init__(part, section, placement, corners, damping_time, stations=4)
        self._strength = part.material.first_yield_stress()

    def add_forces(self, position: Floats, velocity: Floats, force: Floats, dt: float) -> None:
        blocks, settings = self.blocks, self._settings
        _full_shell_forces(
            len(blocks.tally), blocks, self._law, self._strength, settings, position, velocity, force, dt
        )


class _Direction(NamedTuple):
    """A natural direction, whose strains vary with the other coordinate.

    `reach` turns an hourglass mode into its stretch. `uniaxial` is the strain of a stress along it, for a
    unit stretch. `shear` is the transverse strain for a unit gap between deflection and slope along it.
    """

    reach: Vec
    uniaxial: Sym
    shear: Sym


@inline
def _direction(diagonals: Vec, duals: Vec, poisson: float, relaxed: Lanes) -> _Direction:
    """From the sum or the difference of the diagonals, and of their duals."""
    along = diagonals * 0.25
    reach = along * (1.0 / maximum(dot(along, along), 1e-200))
    scaled = along * (1.0 + poisson)
    xx, yy = scaled.x * reach.x - poisson, scaled.y * reach.y - poisson
    shear = Sym(0.0, 0.0, 0.0, 0.0, duals.y * relaxed, duals.x * relaxed)
    return _Direction(reach, Sym(xx, yy, 0.0, scaled.x * reach.y, 0.0, 0.0), shear)


@inline
def _variation(way: _Direction, u: Modes, swirl: Lanes) -> tuple[Sym, Sym]:
    """Of the strain and of the curvature."""
    strain = way.uniaxial * dot(way.reach, u.translation) + way.shear * (u.translation.z + swirl)
    return strain, way.uniaxial * dot(way.reach, u.rotation)


@inline
def _loads(way: _Direction, n: Sym, m: Sym) -> Vec:
    """What works on the direction's stretch, curvature and shear."""
    return Vec(contract(n, way.uniaxial), contract(m, way.uniaxial), contract(n, way.shear))


@threaded
def _full_shell_forces(
    chunk: int,
    blocks: Blocks,
    law: LayerLaw,
    strength: float,
    s: ShellSettings,
    position: Floats,
    velocity: Floats,
    force: Floats,
    dt: float,
) -> None:
    span = dt if dt > 0.0 else 1.0
    tally, damping, p = empty_tally(), spread(0.0), new_tile(Station)[0]
    for batch in batches(blocks, chunk):
        state = batch_state(blocks, batch)
        f, d = kinematics(position, velocity, blocks, batch, state[TRIANGLE], dt)
        g = metric(f)
        relaxed = sqrt(shear_relaxation(state[THICKNESS], g)) * (1.0 - f.triangle)
        one = _direction(f.first - f.second, f.first_dual - f.second_dual, s.poisson, relaxed)
        two = _direction(f.first + f.second, f.first_dual + f.second_dual, s.poisson, relaxed)
        strain_one, curvature_one = _variation(one, d.modes, d.modes.swirl)
        strain_two, curvature_two = _variation(two, d.modes, -d.modes.swirl)

        # Sums over the stations.
        work = viscous = stretch = kept = spread(0.0)
        n_sum = m_sum = Sym(work, work, work, work, work, work)
        on_one = on_two = Vec(work, work, work)
        holds = state[ALIVE] > 0.0
        for station in range(4):
            xi, eta = (_GAUSS if station & 1 else -_GAUSS), (_GAUSS if station & 2 else -_GAUSS)
            strain = d.strain + strain_one * eta + strain_two * xi
            curvature = d.curvature + curvature_one * eta + curvature_two * xi
            begin_layers(p, state, strain, curvature)
            for index in range(len(s.layers)):
                layer = state + (LAYERS + (station * len(s.layers) + index) * s.rows_per_layer)
                height = s.layers[index, 0] * state[THICKNESS]
                update_layer(p, layer, law, height, span)
                add_layer(p, state, layer, s, height, s.layers[index, 1])
            r = resultants(p, state, s)
            n, m, holds = r.stress, r.moment, holds & r.holds
            work, stretch, kept = work + r.work, stretch + r.stretch, kept + r.kept
            if s.damping_time > 0.0:
                history = state + (s.damping_row + station * DAMPING_ROWS)
                n, m, lost = damp(history, n, m, strain, curvature, r.holds, s.damping_time / span)
                viscous += lost
            n_sum, m_sum = n_sum + n, m_sum + m
            on_one, on_two = on_one + _loads(one, n, m) * eta, on_two + _loads(two, n, m) * xi

        volume, mid_volume = thin(s, state, f.area, d.strain, 0.25 * stretch)
        state[INTERNAL] += 0.25 * mid_volume * work
        damping += 0.25 * volume * viscous
        set_stable_step(s, state, volume, g, holds)
        alive, kept = state[ALIVE] > 0.0, 0.25 * kept

        # Only the rotations about the normal need artificial forces.
        drilling = where(alive, drilling_forces(strength, s, state, f.area, d.modes, kept), 0.0)
        rocking = d.modes.rotation.z * drilling_spring(s, state[THICKNESS], f.area)
        rocking = where(alive, Vec(0.0, 0.0, (state[RESISTANCE + 5] + rocking) * kept), 0.0)
        state[HOURGLASS] += store_force(state + RESISTANCE + 3, rocking, d.modes.rotation)
        state[HOURGLASS] += store_force(state + RESISTANCE + 6, drilling, d.modes.drilling)

        share = where(alive, 0.25 * volume, 0.0)
        on_one, on_two = on_one * share, on_two * share
        q = Modes(
            one.reach * on_one.x + two.reach * on_two.x + Vec(0.0, 0.0, on_one.z + on_two.z),
            one.reach * on_one.y + two.reach * on_two.y + rocking,
            drilling,
            on_one.z - on_two.z,
        )
        scatter_resultants(force, blocks, batch, f, n_sum * share, m_sum * share, q)
        tally = add_to_tally(tally, state)
    store_tally(blocks.tally, chunk, tally, damping)
