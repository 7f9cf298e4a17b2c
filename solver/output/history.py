"""Rows of the history at even times, interpolated between steps so that output never changes the step."""

import math
from typing import Any

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError, suggest
from ...numerics.state import State
from ..gauges.readings import refuse_name
from ..integration.system import System
from ..mesh.indexed import place_of
from .channels import factor_for_whole, impulse_channels, read_all, value_channels
from .termination import QuietEnd

_DEFAULT_ROWS = 1000
_MOST_ROWS = 10_000_000


class History:
    def __init__(self, system: System) -> None:
        self._system = system
        output, end_time = system.model.output, system.model.controls.end_time
        place = place_of(output)
        self._interval = output.interval or end_time / _DEFAULT_ROWS
        if system.planned_time / self._interval > _MOST_ROWS:
            raise InputError(
                f"interval = {self._interval:g} s gives {end_time / self._interval:.3g} rows in {end_time:g} "
                "s. "
                f"Lengthen it to give at most {_MOST_ROWS:,}.",
                place,
            )
        values, impulses = list(value_channels(system)), list(impulse_channels(system, system.impact))
        self._channels = values + impulses
        self.columns = [column for channel in self._channels for column in channel.columns]
        self._first_force, self._first_gauge = sum(len(each.columns) for each in values), len(self.columns)
        controls, sums = system.model.controls, dict(output.gauges)
        self._whole = np.array(
            [factor_for_whole(column, controls) if output.whole else 1.0 for column in self.columns]
        )
        if system.sequence and "force" not in self.columns:
            sums.setdefault("force", {"stage.force": 1.0})
        self._gauges = [self._gauge(name, terms, place) for name, terms in sums.items()]
        self.columns += sums
        if twice := [name for name in [*sums, *system.model.gauges] if self.columns.count(name) > 1]:
            raise InputError(f"{twice[0]!r} names two columns of the history. Rename the gauge.", place)
        # Each stage has rows at its own interval, from its own start.
        self._stage, self._origin = -1, 0.0

        self.ending = QuietEnd(controls, self.columns) if controls.quiet_time else None
        self.rows: list[Floats] = []
        self._count = 0
        self._before = self._last = np.zeros(0)

    def exchange(self, state: State) -> None:
        """Columns go by name, and one that the checkpoint lacks is zero so far."""
        columns = state.value("columns", self.columns)
        rows = state.value("rows", np.array(self.rows).reshape(-1, len(self.columns)))
        before, last = state.value("last_probe", self._before), state.value("last_row", self._last)
        interval, self._count = state.value("interval", self._interval), state.value("count", self._count)
        if self._system.sequence:
            self._stage, self._origin = state.value("stage", self._stage), state.value("origin", self._origin)
            self._interval = interval
        if not state.restoring or not len(rows):
            return
        places = {name: place for place, name in enumerate(columns)}

        def arranged(values: Floats) -> Floats:
            padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, 1)])
            return padded[..., [places.get(name, -1) for name in self.columns[: self._first_gauge]]]

        self._before, self._last, rows = arranged(before), arranged(last), arranged(rows)
        if interval != self._interval:
            self._resample(rows)
        else:
            for row in rows:
                self._keep(row)

    def _resample(self, rows: Floats) -> None:
        """For a later end time, with which the default interval grows."""
        from scipy.interpolate import CubicSpline

        forces, values = slice(self._first_force, None), rows.copy()
        impulses = np.cumsum(rows[:, forces] * np.diff(rows[:, :1], axis=0, prepend=0.0), axis=0)
        values[:, forces] = impulses + (self._last[forces] - impulses[-1])
        if self._before[0] > values[-1, 0] * (1 + 1e-9):
            values = np.vstack([values, self._before])
        self._count = int(values[-1, 0] / self._interval) + 1
        times = np.arange(self._count) * self._interval
        found = np.column_stack([np.interp(times, values[:, 0], column) for column in values.T])
        if len(values) > 1:
            found[:, forces] = CubicSpline(values[:, 0], values[:, forces])(times)
        found[:, 0] = times
        for row in found:
            self._append(row)

    def _gauge(self, name: str, terms: dict[str, float], place: str) -> tuple[Ints, Floats]:
        refuse_name(name, place)
        terms = {self._by_id(column): weight for column, weight in terms.items()}
        for column in terms:
            if column not in self.columns:
                raise InputError(
                    f"gauge {name!r} reads {column!r}, which is not recorded. "
                    f"{suggest(column, self.columns)}",
                    place,
                )
        return np.array([self.columns.index(column) for column in terms], dtype=np.int64), np.array(
            [*terms.values()]
        )

    def _by_id(self, column: str) -> str:
        """A set of one node may stand for the node's id."""
        name, _, ending = column.removeprefix("node.").rpartition(".")
        nodes: Any = self._system.model.node_sets.get(name, ()) if column.startswith("node.") else ()
        return f"node.{nodes[0]}.{ending}" if len(nodes) == 1 and column not in self.columns else column

    def probe(self) -> Floats:
        """The present values in the order of the columns, with impulses in place of forces."""
        return read_all(self._channels)

    def wants_probe(self) -> bool:
        """Whether a row falls in the last step or the coming one."""
        clock = self._system.clock
        return self._next_time() <= (clock.time + clock.dt) * (1 + 1e-12)

    def _next_time(self) -> float:
        if (sequence := self._system.sequence) and sequence.index != self._stage:
            self._stage, self._origin, self._count = sequence.index, sequence.began, int(bool(self.rows))
            self._interval = max(sequence.stage.interval, 1.001 * self._system.clock.last_dt)
        return self._origin + self._count * self._interval

    def take(self, now: Floats, is_last: bool) -> list[Floats]:
        """The rows that fall due with this probe."""
        first, now = len(self.rows), now * self._whole
        # A row within rounding of the end gives way to the end's own.
        ends = is_last or math.isclose(now[0], self._system.model.controls.end_time, rel_tol=1e-9)
        while (time := self._next_time()) <= now[0] * (1 - 1e-9 * ends):
            values = now.copy()
            if time < now[0]:
                values += (self._before - now) * ((now[0] - time) / (now[0] - self._before[0]))
                values[0] = time
            self._append(values)
            self._count += 1
        if is_last and self.rows[-1][0] < now[0]:
            self._append(now)
        self._before = now
        return self.rows[first:]

    def _append(self, values: Floats) -> None:
        row, forces = values.copy(), slice(self._first_force, None)
        row[forces] = (
            (values[forces] - self._last[forces]) / (values[0] - self._last[0])
            if self.rows
            else self._whole[forces]
            * [
                self._system.settlement.forces.get(name, 0.0)
                for name in self.columns[: self._first_gauge][forces]
            ]
        )
        self._last = values
        self._keep(row)

    def _keep(self, row: Floats) -> None:
        sums = [row[columns] @ weights for columns, weights in self._gauges]
        self.rows.append(np.concatenate([row, sums]))
        if self.ending:
            self.ending.hear(self.rows[-1])

    def table(self) -> dict[str, Floats]:
        columns = np.array(self.rows).reshape(-1, len(self.columns)).T.copy()
        return dict(zip(self.columns, columns, strict=True))
