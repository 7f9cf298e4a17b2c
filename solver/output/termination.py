"""Ends a run before its end time, once the blow is over."""

import math

from ...numerics.arrays import Floats
from ...numerics.errors import InputError, suggest
from ..mesh.indexed import place_of
from ..model.controls import Controls

# Of the largest force so far.
_QUIET = 1e-3
# Of the largest response so far: a ripple on its way up is no peak.
_TURNED = 0.98
# Of the time for which the force has acted. The measures take less than a tenth for a dip.
_LEAST_QUIET = 0.11


class QuietEnd:
    """Watches the force, and perhaps a response, in the history."""

    def __init__(self, controls: Controls, columns: list[str]) -> None:
        for key in ("quiet_column", "peak_column"):
            if (name := getattr(controls, key)) is not None and name not in columns:
                cause = f"{key} = {name!r} is not recorded. {suggest(name, columns)}"
                raise InputError(cause, place_of(controls))
        self._column, self._wait = columns.index(controls.quiet_column), controls.quiet_time or 0.0
        self._response = None if controls.peak_column is None else columns.index(controls.peak_column)
        self._limit = controls.peak_limit or math.inf
        self._peak = self._farthest = self._began = self._last_heard = 0.0
        self.reached = False

    def hear(self, row: Floats) -> None:
        time, force = float(row[0]), abs(float(row[self._column]))
        self._peak = max(self._peak, force)
        if not self._peak:
            self._began = time
        if force >= _QUIET * self._peak:
            self._last_heard = time
        self.reached = time - self._last_heard > max(
            self._wait, _LEAST_QUIET * (self._last_heard - self._began)
        )
        if self._response is not None:
            response = abs(float(row[self._response]))
            self._farthest = max(self._farthest, response)
            self.reached &= response <= _TURNED * self._farthest or response > self._limit
