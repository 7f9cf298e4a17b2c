"""The one-point shell: kinematics, layers, hourglass control and forces.

The triangle is its collapsed form, and has no hourglass modes.
"""

from functools import partial

import numpy as np

from ...materials.base import LayerLaw
from ...numerics.arrays import Floats
from ...numerics.jit import inline, repeated, threaded
from ...numerics.lanes import Lanes, Rows, maximum, rows, spread, sqrt, where
from ...numerics.state import State
from ...numerics.tensors import Mat, Vec, apply_transpose, load_vec
from ...numerics.tiles import Record, new_tile, next_tile, tile_starts
from ..model.model import Part
from ..model.sections import Shell
from .group import (
    ALIVE,
    HOURGLASS,
    INTERNAL,
    Blocks,
    Placement,
    add_to_tally,
    batches,
    empty_tally,
    look_ahead,
    store_tally,
)
from .hourglass_share import HourglassShare, add_to_survey, book
from .shell import (
    BOOKING,
    LAYERS,
    RESISTANCE,
    THICKNESS,
    TRIANGLE,
    Resultants,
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
from .shell_geometry import (
    Deformation,
    Facet,
    Field,
    Metric,
    Modes,
    deformation,
    facet,
    facet_of,
    gather_field,
    metric,
    mid_facet,
    scatter_resultants,
)
from .shell_hourglass import Stabilisation, drilling_forces, hourglass_forces, stabilisation, store_force

# The nodes of each side, and their spins.
_SIDES = np.array([[0, 1, 4, 5], [1, 2, 5, 6], [2, 3, 6, 7], [3, 0, 7, 4]])


class OnePointShells(Shells):
    def __init__(
        self, part: Part, section: Shell, placement: Placement, corners: Floats, damping_time: float
    ) -> None:
        super().__init__(part, section, placement, corners, damping_time, stations=1)
        self._control, self._forces = stabilisation(part, section), repeated(_shell_forces)
        self._share = HourglassShare(self.blocks, BOOKING, _SIDES) if self._control.yields else None

    def exchange(self, state: State) -> None:
        super().exchange(state)
        if self._share:
            self._share.exchange(state)

    def make_elastic(self) -> None:
        super().make_elastic()
        self._share = None

    def add_forces(self, position: Floats, velocity: Floats, force: Floats, dt: float) -> None:
        blocks = self.blocks
        if self._share:
            self._share.follow(len(force), partial(_survey, len(blocks.tally), blocks, position))
        self._forces(
            len(blocks.tally), blocks, self._law, self._control, self._settings, position, velocity, force, dt
        )


@threaded
def _survey(chunk: int, blocks: Blocks, position: Floats, survey: Floats) -> None:
    """Each force and moment is scaled by the root of its flexibility, so that like energies count alike."""
    for batch in batches(blocks, chunk):
        state = rows(blocks.state, batch)
        f, t = facet(position, blocks, batch, state[TRIANGLE]), maximum(state[THICKNESS], 1e-100)
        q, softer = load_vec(state + RESISTANCE), 1.0 / sqrt(maximum(shear_relaxation(t, metric(f)), 1e-100))
        force = apply_transpose(f.axes, Vec(q.x, q.y, q.z * softer))
        slopes = Mat(f.axes.y, -f.axes.x, f.axes.z)
        moment = apply_transpose(slopes, load_vec(state + RESISTANCE + 3)) * (12.0**0.5 / t)
        for corner in range(4):
            sign = 1.0 - 2.0 * (corner & 1)
            add_to_survey(survey, blocks, batch, corner, force * sign)
            add_to_survey(survey, blocks, batch, corner + 4, moment * sign)


class _Shell(Record):
    """One step of a shell. The facet is first that of mid-step, and then that of the end."""

    x: Field
    v: Field
    spin: Field
    facet: Facet
    d: Deformation
    station: Station
    r: Resultants
    volume: Lanes
    metric: Metric
    resistance: Modes


@inline
def _resist(control: Stabilisation, s: ShellSettings, state: Rows, k: _Shell, dt: float) -> None:
    alive, u, kept = state[ALIVE] > 0.0, k.d.modes, k.r.kept
    translation, rotation, swirl = hourglass_forces(control, s, state, k.facet, k.metric, u, kept, dt)
    translation, rotation = where(alive, translation, 0.0), where(alive, rotation, 0.0)
    swirl = where(alive, swirl, 0.0)
    work = store_force(state + RESISTANCE, translation, u.translation)
    work += store_force(state + RESISTANCE + 3, rotation, u.rotation)
    book(state, state + BOOKING, work + 0.5 * (state[RESISTANCE + 9] + swirl) * u.swirl)
    state[RESISTANCE + 9] = swirl
    drilling = where(alive, drilling_forces(control.strength, s, state, k.facet.area, u, kept), 0.0)
    state[HOURGLASS] += store_force(state + RESISTANCE + 6, drilling, u.drilling)
    k.resistance = Modes(translation, rotation, drilling, swirl)


@threaded
def _shell_forces(
    chunk: int,
    blocks: Blocks,
    law: LayerLaw,
    control: Stabilisation,
    s: ShellSettings,
    position: Floats,
    velocity: Floats,
    force: Floats,
    dt: float,
) -> None:
    span = dt if dt > 0.0 else 1.0
    tally, damping, tile = empty_tally(), spread(0.0), new_tile(_Shell)
    for start in tile_starts(batches(blocks, chunk)):
        some = next_tile(batches(blocks, chunk), start)
        for batch in some:
            k = tile[batch]
            k.x = gather_field(position, blocks, batch, 0)
            k.v = gather_field(velocity, blocks, batch, 0)
            k.spin = gather_field(velocity, blocks, batch, 4)
        for batch in some:
            look_ahead(blocks, batch, 0, RESISTANCE)
            k = tile[batch]
            k.facet = mid_facet(k.x, k.v, rows(blocks.state, batch)[TRIANGLE], dt)
        for batch in some:
            k = tile[batch]
            k.d = deformation(k.facet, k.v, k.spin, dt)
            begin_layers(k.station, rows(blocks.state, batch), k.d.strain, k.d.curvature)
        for batch in some:
            look_ahead(blocks, batch, RESISTANCE, LAYERS)
            k = tile[batch]
            k.facet = facet_of(k.x, rows(blocks.state, batch)[TRIANGLE])
        for index in range(len(s.layers)):
            first, height, weight = LAYERS + index * s.rows_per_layer, s.layers[index, 0], s.layers[index, 1]
            for batch in some:
                state = rows(blocks.state, batch)
                look_ahead(blocks, batch, first, first + s.rows_per_layer)
                update_layer(tile[batch].station, state + first, law, height * state[THICKNESS], span)
            for batch in some:
                state = rows(blocks.state, batch)
                add_layer(tile[batch].station, state, state + first, s, height * state[THICKNESS], weight)
        for batch in some:
            state, k = rows(blocks.state, batch), tile[batch]
            k.r = resultants(k.station, state, s)
            k.volume, mid_volume = thin(s, state, k.facet.area, k.d.strain, k.r.stretch)
            state[INTERNAL] += mid_volume * k.r.work
            k.metric = metric(k.facet)
        for batch in some:
            k = tile[batch]
            set_stable_step(s, rows(blocks.state, batch), k.volume, k.metric, k.r.holds)
        for batch in some:
            _resist(control, s, rows(blocks.state, batch), tile[batch], span)
        for batch in some:
            state, k = rows(blocks.state, batch), tile[batch]
            alive, n, m = state[ALIVE] > 0.0, k.r.stress, k.r.moment
            if s.damping_time > 0.0:
                factor = s.damping_time / span
                n, m, work = damp(state + s.damping_row, n, m, k.d.strain, k.d.curvature, alive, factor)
                damping += k.volume * work
            volume = where(alive, k.volume, 0.0)
            scatter_resultants(force, blocks, batch, k.facet, n * volume, m * volume, k.resistance)
        for batch in some:
            tally = add_to_tally(tally, rows(blocks.state, batch))
    store_tally(blocks.tally, chunk, tally, damping)
