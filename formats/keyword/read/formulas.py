"""The points of curves that are given by a formula in time."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....numerics.arrays import Floats
from ..syntax.deck import Deck
from ..syntax.records import Record

# A prime, so that the first samples do not keep in step with a wave.
_PIECES = 503
# Of the largest value: how far the straight lines may stray.
_TOLERANCE = 1e-4
_MOST_HALVINGS = 16
# Points times the characters of the expression.
_MOST_WORK = 3_000_000


def formula_points(deck: Deck, curve: Record, end_time: float) -> tuple[Floats, Floats]:
    """In the units of the curve's own file."""
    if curve.keyword.name == "DEFINE_CURVE_SMOOTH":
        return _smooth(curve)
    text = "".join(row.expression for row in curve.rows)
    try:
        return _sampled(
            lambda time: deck.parameters.evaluate(text, curve.cursor, TIME=time),
            end_time,
            _MOST_WORK // max(len(text), 30),
        )
    except ValueError as error:
        raise curve.unsupported("lcid", f"only a function of TIME is supported, and {error}.") from None


def _sampled(function: Callable[[float], float], end: float, most: int) -> tuple[Floats, Floats]:
    times = np.linspace(0, end, _PIECES + 1).tolist()
    values = {time: float(function(time)) for time in times}
    tolerance, pieces = _TOLERANCE * max(map(abs, values.values())), list(pairwise(times))
    for _ in range(_MOST_HALVINGS):
        bent = []
        for start, stop in pieces:
            value = float(function(middle := (start + stop) / 2))
            if abs(value - (values[start] + values[stop]) / 2) > tolerance:
                values[middle] = value
                bent += [(start, middle), (middle, stop)]
        if len(values) > most:
            raise ValueError(f"it changes too fast to be followed by {most:,} points")
        pieces = bent
    x, y = np.transpose(sorted(values.items()))
    return x, y


def _smooth(curve: Record) -> tuple[Floats, Floats]:
    """Its area is DIST, which gives whichever of TEND and VMAX is left out."""
    rise = curve.positive("trise")
    if not curve.tend and not curve.vmax:
        raise curve.error("tend", "give this or VMAX.")
    span = curve.tend - curve.tstart - rise if curve.tend else abs(curve.dist / curve.vmax)
    if span < rise * (1 - 1e-9):
        raise curve.error("trise", "the rise and the fall take longer than the whole curve.")
    shares = np.linspace(0, 1, 65)
    ramp, times = np.sin(shares * math.pi / 2) ** 2, curve.tstart + rise * shares
    return np.append(times, times + max(span, rise)), curve.dist / span * np.append(ramp, ramp[::-1])
