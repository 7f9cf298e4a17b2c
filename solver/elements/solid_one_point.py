"""The one-point brick: kinematics, stress, bulk viscosity, hourglass control and forces.

Wedges and tetrahedra are its collapsed forms.
"""

import math
from functools import partial

import numpy as np

from ...contact.segments import BRICK_FACES
from ...materials.base import SolidLaw
from ...materials.elastic import Elastic, hooke
from ...numerics.arrays import Floats, Ints
from ...numerics.jit import inline, repeated, threaded
from ...numerics.lanes import Lanes, Rows, rows, spread, sqrt, where
from ...numerics.state import State, named
from ...numerics.tensors import add_diagonal, contract, deviator, load_sym, store_sym
from ...numerics.tiles import new_tile, next_tile, tile_starts
from ..model.controls import Controls
from ..model.model import Part
from ..model.sections import Solid
from .group import (
    ALIVE,
    INTERNAL,
    Blocks,
    Placement,
    add_to_tally,
    batches,
    empty_tally,
    look_ahead,
    point_rows,
    store_tally,
    zero_rows,
)
from .hourglass_share import SHARE_ROWS, HourglassShare, add_to_survey, book, revise, share_rows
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
)
from .solid_geometry import CORNERS, gather_modes
from .solid_hourglass import (
    HOURGLASS_ROWS,
    AssumedStrain,
    FlanaganBelytschko,
    held_by_assumed_strain,
    hourglass_control,
)

RESISTANCE = SOLID_ROWS
BOOKING = RESISTANCE + HOURGLASS_ROWS
LAW = BOOKING + SHARE_ROWS
# By corner, the signs of the four hourglass modes.
_MODE_SIGNS = np.column_stack(
    [np.roll(CORNERS, 1, axis=1) * np.roll(CORNERS, 2, axis=1), CORNERS.prod(axis=1)]
)
# A rectangle's plastic moment over its moment at first yield.
_SHAPE_FACTOR = 1.5


class Bricks(Solids):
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
        is_physical = section.hourglass == "assumed-strain"
        own = zero_rows(*named("hourglass", range(HOURGLASS_ROWS))) | share_rows(is_physical)
        own |= point_rows(part.material, ["point"], ())
        super().__init__(part, placement, volume, corners, controls, damping_time, own)
        self._control = hourglass_control(section, part.material.moduli())
        self._share = HourglassShare(self.blocks, BOOKING, BRICK_FACES) if is_physical else None
        self._forces = repeated(_brick_forces)
        # A law that names no yield stress may crack at any.
        strength = part.material.first_yield_stress()
        self._strength = strength if strength < math.inf or isinstance(part.material, Elastic) else 0.0

    def exchange(self, state: State) -> None:
        super().exchange(state)
        if self._share:
            self._share.exchange(state)

    def make_elastic(self) -> None:
        super().make_elastic()
        self._share = None

    def add_forces(self, position: Floats, velocity: Floats, force: Floats, dt: float) -> None:
        if self._share:
            chunks = len(self.blocks.tally)
            self._share.follow(
                len(force), partial(_survey, chunks, self.blocks, _MODE_SIGNS, self._strength, position)
            )
        self._forces(
            len(self.blocks.tally),
            self.blocks,
            self._law,
            self._control,
            self._settings,
            position,
            velocity,
            force,
            dt,
        )

    def law_field(self, row: int) -> Floats:
        return self.get(LAW + row)


@threaded
def _survey(
    chunk: int, blocks: Blocks, signs: Floats, strength: float, position: Floats, survey: Floats
) -> None:
    for batch in batches(blocks, chunk):
        state = rows(blocks.state, batch)
        q, bending = held_by_assumed_strain(
            state + RESISTANCE, gather_modes(position, blocks.nodes, batch, 1.0)
        )
        for corner in range(8):
            force = q.h1 * signs[corner, 0] + q.h2 * signs[corner, 1] + q.h3 * signs[corner, 2]
            add_to_survey(survey, blocks, batch, corner, force + q.h4 * signs[corner, 3])
        # The law sees only the centre. Bending that it could not have borne is not physical, however smooth.
        centre = deviator(load_sym(state + STRESS))
        borne = _SHAPE_FACTOR * (strength + sqrt(1.5 * contract(centre, centre)))
        revise(state, state + BOOKING, spread(1.0), bending > borne)


@inline
def _update_stress(law: SolidLaw, s: SolidSettings, state: Rows, k: Brick, dt: float) -> Lanes:
    """Returns the work of damping."""
    after, failed = law.update(load_sym(state + STRESS), k.strain, state + LAW, dt, state[SIZE])
    k.alive = alive = (state[ALIVE] > 0.0) & ~failed
    before = load_sym(state + STRESS)
    after, viscous = where(alive, after, 0.0), where(alive, k.viscosity.pressure, 0.0)
    twice_mean = add_diagonal(before + after, -state[VISCOUS_PRESSURE] - viscous)
    state[INTERNAL] += 0.5 * mid_volume(k) * contract(twice_mean, k.strain)
    k.lost = before + hooke(s.moduli, k.strain) - after
    store_sym(state + STRESS, after)
    state[VISCOUS_PRESSURE] = viscous
    k.stress, k.strength = add_diagonal(after, -viscous), contract(deviator(after), deviator(after))
    if s.damping_time > 0.0:
        extra, work = damp(s, state, k.strain, after - before, alive, dt)
        k.stress += extra
        return mid_volume(k) * work
    return spread(0.0)


@threaded
def _brick_forces(
    chunk: int,
    blocks: Blocks,
    law: SolidLaw,
    control: AssumedStrain | FlanaganBelytschko,
    s: SolidSettings,
    position: Floats,
    velocity: Floats,
    force: Floats,
    dt: float,
) -> None:
    # The first call, at time zero, has no step behind it and no strain.
    span = dt if dt > 0.0 else 1.0
    tally, damping, tile = empty_tally(), spread(0.0), new_tile(Brick)
    for start in tile_starts(batches(blocks, chunk)):
        some = next_tile(batches(blocks, chunk), start)
        for batch in some:
            gather_brick(tile[batch], blocks, batch, position, velocity, dt)
        for batch in some:
            find_volume(tile[batch], rows(blocks.state, batch))
        for batch in some:
            find_sums(tile[batch])
        for batch in some:
            look_ahead(blocks, batch, 0, AXES)
            find_gradient(tile[batch])
        for batch in some:
            look_ahead(blocks, batch, AXES, RESISTANCE)
            tile[batch].mid_turn = turn_axes(rows(blocks.state, batch) + AXES, tile[batch].gradient)
        for batch in some:
            find_strain(tile[batch], rows(blocks.state, batch))
        for batch in some:
            look_ahead(blocks, batch, RESISTANCE, LAW)
            tile[batch].viscosity = bulk_viscosity(s, rows(blocks.state, batch), tile[batch], span)
        for batch in some:
            look_ahead(blocks, batch, LAW, blocks.state.shape[1])
            damping += _update_stress(law, s, rows(blocks.state, batch), tile[batch], span)
        for batch in some:
            state, k = rows(blocks.state, batch), tile[batch]
            book(state, state + BOOKING, where(k.sound, control.resist(state + RESISTANCE, k, span), 0.0))
        for batch in some:
            scatter_forces(force, blocks, batch, tile[batch])
        for batch in some:
            state = rows(blocks.state, batch)
            set_stable_step(s, state, tile[batch], law.bulk_modulus(state + LAW))
        for batch in some:
            tally = add_to_tally(tally, rows(blocks.state, batch))
    store_tally(blocks.tally, chunk, tally, damping)
