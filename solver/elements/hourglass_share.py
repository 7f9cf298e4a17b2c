"""Tells true bending from hourglassing, in the work of an assumed-strain control.

One element cannot: both have the same shape. Its neighbours can. Where a mesh bends, the control's forces on
a node cancel between the elements there, and where it hourglasses they add up. The square of what is left of
them is sin²(πh/λ) for a wave of length λ on elements of size h. That share of the work is hourglass energy,
and the rest is internal energy. The share changes no force.
"""

from collections.abc import Callable
from typing import Annotated

from ...numerics.arrays import Floats, Ints, aligned_zeros
from ...numerics.jit import inline, threaded
from ...numerics.lanes import Lanes, Mask, Rows, maximum, minimum, rows, spread, where
from ...numerics.state import State
from ...numerics.tensors import Vec, gather, gather_fourth, norm, scatter_four
from ...numerics.tiles import Record, new_tile
from .group import HOURGLASS, INTERNAL, Blocks, StateRows, batches
from .nodal_sums import NodalSums

# All the control's work, the most that a survey has seen of it, and the share that is hourglass energy.
WORK, SURVEYED, SHARE, SHARE_ROWS = range(4)
_STEPS_BETWEEN_SURVEYS = 64


def share_rows(is_physical: bool) -> StateRows:
    """All the work of an artificial spring or dashpot is hourglass energy."""
    return {"control.work": 0.0, "control.surveyed": 0.0, "control.share": 0.0 if is_physical else 1.0}


class HourglassShare:
    def __init__(self, blocks: Blocks, first_row: int, sides: Ints) -> None:
        """`sides` lists the corners on each side of an element, across which it has a neighbour."""
        self._blocks, self._first_row, self._sides = blocks, first_row, sides
        self._sums, self._steps = NodalSums(blocks), 0

    def exchange(self, state: State) -> None:
        self._steps = state.value("control.steps", self._steps)

    def follow(self, node_rows: int, add_forces: Callable[[Floats], None]) -> None:
        """Call at every step. `add_forces` puts the control's present forces into a survey.

        That has a row for each node, with the sum of the forces and then the sum of their sizes.
        """
        self._steps += 1
        # The first surveys come sooner, for the sake of short runs.
        if self._steps % _STEPS_BETWEEN_SURVEYS and _STEPS_BETWEEN_SURVEYS % self._steps:
            return
        survey = aligned_zeros(node_rows, 4)
        add_forces(survey)
        self._sums.finish(survey)
        _judge(len(self._blocks.tally), self._blocks, self._first_row, self._sides, survey)


@inline
def book(state: Rows, own: Rows, work: Lanes) -> None:
    """Divides a step's work. `own` starts at the rows of the share."""
    own[WORK] += work
    state[HOURGLASS] += work * own[SHARE]
    state[INTERNAL] += work - work * own[SHARE]


@inline
def add_to_survey(survey: Floats, blocks: Blocks, batch: int, corner: int, force: Vec) -> None:
    scatter_four(survey, blocks.slots, batch, corner, force, norm(force))


@inline
def revise(state: Rows, own: Rows, share: Lanes, chosen: Mask) -> None:
    """In the chosen lanes, gives this share to what the work has gained since the last survey."""
    work = where(chosen, own[WORK], 0.0)
    gained = where(work > own[SURVEYED], (work - own[SURVEYED]) / maximum(work, 1e-300), 0.0)
    change = (share - own[SHARE]) * gained
    own[SURVEYED] = maximum(own[SURVEYED], work)
    own[SHARE] += change
    state[HOURGLASS] += change * own[WORK]
    state[INTERNAL] -= change * own[WORK]


class _Corners(Record):
    net: Annotated[Rows, 8]
    gross: Annotated[Rows, 8]


@threaded
def _judge(chunk: int, blocks: Blocks, first_row: int, sides: Ints, survey: Floats) -> None:
    sizes = new_tile(_Corners)[0]
    for batch in batches(blocks, chunk):
        for corner in range(8):
            sizes.net[corner] = norm(gather(survey, blocks.nodes, batch, corner))
            sizes.gross[corner] = gather_fourth(survey, blocks.nodes, batch, corner)
        # The best side counts, since nothing cancels at a support or at the end of a member.
        least = spread(1.0)
        for side in range(len(sides)):
            net = gross = spread(1e-100)
            for index in range(sides.shape[1]):
                net += sizes.net[sides[side, index]]
                gross += sizes.gross[sides[side, index]]
            least = minimum(least, net / gross)
        state = rows(blocks.state, batch)
        revise(state, state + first_row, least * least, least <= 1.0)
