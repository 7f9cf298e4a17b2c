"""*DEFINE_CURVE and *DEFINE_TABLE, as functions of time and as the data of materials."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

import numpy as np

from ....materials import RateTable
from ....numerics.arrays import Floats
from ....numerics.curves import Curve
from ..syntax.deck import Deck
from ..syntax.records import Record
from .formulas import formula_points

# A jump is a ramp over this share of the curve's span.
_JUMP = 1e-9


class Curves:
    """`made` has the Model's curves, by name."""

    def __init__(self, deck: Deck, end_time: float) -> None:
        self._deck, self._end_time = deck, end_time
        self._formulas: dict[Record, tuple[Floats, Floats]] = {}
        self.made: dict[str, Curve] = {}
        self._names: dict[bytes, str] = {}

    def record(self, user: Record, field: str, key: Any = None) -> Record:
        return self._deck.find("curve", user, field, key)

    def points(self, curve: Record, across: str, up: str) -> tuple[Floats, Floats]:
        """The abscissae and ordinates, as quantities of the two given kinds."""
        if curve.keyword.name == "DEFINE_TABLE":
            raise curve.unsupported("tbid", "a table is not supported where this one is used.")
        if curve.keyword.name != "DEFINE_CURVE":
            return self._of_formula(curve, across, up)
        x, y, lines = curve.columns["a"], curve.columns["o"], curve.lines
        # A blank line is the point (0, 0), where that is in order.
        if x.all() and (at := np.count_nonzero(x < 0)) in np.searchsorted(lines, curve.blank_lines):
            x, y, lines = (np.insert(column, at, 0) for column in (x, y, lines))
        x = curve.sfa * (x + curve.offa) * curve.inclusion.factor(across)
        y = curve.sfo * (y + curve.offo) * curve.inclusion.factor(up)
        if not len(x):
            raise curve.error("lcid", "the curve has no points.")
        rows = np.arange(len(x))[:: -1 if curve.sfa < 0 else 1]
        x, y = x[rows], y[rows]
        if len(back := np.flatnonzero(np.diff(x) < 0)):
            text = f"{x[back[0] + 1]:g} follows {x[back[0]]:g}. Abscissae must increase."
            raise curve.cursor.error(text, int(lines[rows[back[0] : back[0] + 2]].max()))
        kept = np.append(True, (np.diff(x) > 0) | (np.diff(y) != 0))
        return apart(x[kept]), y[kept]

    def _of_formula(self, curve: Record, across: str, up: str) -> tuple[Floats, Floats]:
        if across != "time":
            raise curve.unsupported("lcid", "it is supported only as a function of time.")
        unit = curve.inclusion.factor("time")
        if curve not in self._formulas:
            self._formulas[curve] = formula_points(self._deck, curve, self._end_time / unit)
        x, y = self._formulas[curve]
        return apart(x * unit), y * curve.inclusion.factor(up)

    def table(self, table: Record) -> list[tuple[float, Record]]:
        """Each value with its curve."""
        values = table.sfa * (table.columns["value"] + table.offa)
        if not len(values) or (np.diff(values) <= 0).any():
            raise table.error("tbid", "its values must increase, and there must be one or more.")
        if table.columns["lcid"].all():
            curves = [self.record(table, "", key) for key in table.columns["lcid"].tolist()]
        else:
            every = self._deck.all("DEFINE_CURVE")
            first = bisect_right(every, table.cursor.order, key=lambda curve: curve.cursor.order)
            curves = every[first : first + len(values)]
            if [c.cursor.order - table.cursor.order for c in curves] != list(range(1, len(values) + 1)):
                raise table.error("tbid", f"{len(values)} curves must follow it, one for each of its values.")
        return list(zip(values.tolist(), curves, strict=True))

    def in_time(self, curve: Record, kind: str, end_time: float, start: float = 0.0) -> tuple[Floats, Floats]:
        """Zero beyond its ends, as in LS-DYNA, and delayed until `start`."""
        x, y = self.points(curve, "time", kind)
        x = x + start
        if curve.choice("sidr", (0, 1, 2)) == 1:
            y = np.zeros_like(y)
        if y[-1] and x[-1] < end_time * (1 - 1e-6):
            self._deck.warn(
                curve, "lcid", f"it ends at {x[-1]:g}, before the run does, and is zero after that."
            )
            x, y = np.append(x, x[-1]), np.append(y, 0.0)
        if y[0] and x[0] > 0:
            x, y = np.append(x[0], x), np.append(0.0, y)
        return apart(x), y

    def factor(self, curve: Record, x: Floats, y: Floats) -> tuple[float, str | None]:
        if (y == y[0]).all():
            return float(y[0]), None
        key = x.tobytes() + y.tobytes()
        if key not in self._names:
            name = f"curve {curve.lcid}"
            name += f" ({len(self.made) + 1})" if name in self.made else ""
            self.made[name] = Curve(points=np.column_stack([x, y]).tolist(), origin=curve.place())
            self._names[key] = name
        return 1.0, self._names[key]


def apart(x: Floats) -> Floats:
    """With equal abscissae moved a hair apart."""
    hair = _JUMP * (np.abs(x).max() or 1.0)
    for index in np.flatnonzero(np.diff(x) < hair).tolist():
        while index + 1 < len(x) and x[index + 1] <= x[index]:
            x[index + 1] = x[index] + hair
            index += 1
    return x


# How far the table, which is straight against the rate's logarithm, may stray from the curve.
_TOLERANCE = 5e-4
_MOST_HALVINGS = 8
_REACH = 100


def rate_table(rates: Floats, factors: Floats, origin: str, extended: bool = True) -> RateTable:
    """From points that are joined by straight lines against the rate itself, which may start at zero.

    A curve that is still rising at its end is `extended`, as LS-DYNA does; a table of curves is not.
    """
    if len(rates) == 1:
        return RateTable(points=((1.0, float(factors[0])),), origin=origin)
    points = list(zip(rates.tolist(), factors.tolist(), strict=True))
    if rates[0] == 0:
        points[0] = (1e-4 * points[1][0], points[0][1])
    if extended and (slope := (factors[-1] - factors[-2]) / (rates[-1] - rates[-2])) > 0:
        points.append((float(_REACH * rates[-1]), float(factors[-1] + slope * (_REACH - 1) * rates[-1])))
    dense = points[:1]
    for low, high in pairwise(points):
        dense += _between(low, high, _MOST_HALVINGS)
    return RateTable(points=tuple(dense), origin=origin)


def _between(low: tuple[float, float], high: tuple[float, float], halvings: int) -> list[tuple[float, float]]:
    rate = float(np.sqrt(low[0] * high[0]))
    factor = float(np.interp(rate, (low[0], high[0]), (low[1], high[1])))
    if not halvings or abs(factor - (low[1] + high[1]) / 2) <= _TOLERANCE * abs(factor):
        return [high]
    return _between(low, (rate, factor), halvings - 1) + _between((rate, factor), high, halvings - 1)
