"""Gauges as their instruments would read them: filtered, and sampled at their own rate."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.filters import channel_filter
from ...numerics.quantities import quantity
from ...solver import Model
from .findings import Chart, Findings, Run, Series, Table
from .impact import Measures

_UNITS = {
    **dict.fromkeys(("displacement", "crack"), "m"),
    **dict.fromkeys(("reaction", "force"), "N"),
    **{"velocity": "m/s", "acceleration": "m/s^2", "rotation": "", "strain": "", "torque": "N*m"},
}
# Where SAE J211's filter passes half the power, over its class.
CUT_OFF = 2.0775 * (math.sqrt(2) - 1) ** 0.25
# The measure that is the peak of a gauge of this name.
_PEAKS = {"force": "peak_force", "deflection": "max_deflection", "reaction": "peak_reaction"}


def instruments(model: Model) -> dict[str, dict[str, Any]]:
    return {
        name: {"type": type(own).__name__.lower(), "filter": own.filter, "sampling_rate": own.sampling_rate}
        for name, own in model.gauges.items()
    }


def reading(history: Mapping[str, Floats], name: str, gauge: Mapping[str, Any]) -> Floats:
    """At the history's own times. Each stage is filtered at its own interval, and sampled from its start."""
    time, values = history["time"], history[name].copy()
    changes: Any = np.flatnonzero(np.diff(history["stage"])) + 1 if "stage" in history else []
    for first, last in pairwise([0, *changes, len(time)]):
        own = slice(first, last)
        if last - first < 3:
            continue
        if gauge["filter"]:
            interval = float(np.median(np.diff(time[own])))
            # A slower filter would only ask for endless padding.
            cut_off = max(gauge["filter"], 0.01 / float(np.ptp(time[own])))
            values[own] = channel_filter(values[own], interval, cut_off / CUT_OFF)
        start, rate = time[max(first - 1, 0)], gauge["sampling_rate"]
        if rate and (count := (time[last - 1] - start) * rate) < last - first:
            ticks = np.append(start + np.arange(math.ceil(count)) / rate, time[last - 1])
            values[own] = np.interp(time[own], ticks, np.interp(ticks, time[own], values[own]))
    return values


def treatment(gauge: Mapping[str, Any]) -> str:
    words = [f"low-pass {gauge['filter']:g} Hz"] if gauge["filter"] else []
    return ", ".join(
        words + ([f"sampled at {gauge['sampling_rate']:g} Hz"] if gauge["sampling_rate"] else [])
    )


def readings(history: Mapping[str, Floats], gauges: Mapping[str, Mapping[str, Any]]) -> dict[str, Floats]:
    """Of those that have a filter or a sampling rate."""
    return {name: reading(history, name, own) for name, own in gauges.items() if treatment(own)}


def add_peaks(
    measures: Measures, history: Mapping[str, Floats], gauges: Mapping[str, Mapping[str, Any]], rows: slice
) -> None:
    """Gives a blow's peaks as the gauges read them, with the raw ones beside."""
    if "reaction" in history and "peak_force" in measures.values:
        measures.values["peak_reaction"] = float(np.abs(history["reaction"][rows]).max())
    for name, key in _PEAKS.items():
        if key in measures.values and name in gauges and (words := treatment(gauges[name])):
            read = reading(history, name, gauges[name])[rows]
            read = (
                np.abs(read - read[0]) if name == "deflection" else read if name == "force" else np.abs(read)
            )
            measures.values |= {f"{key}_raw": measures.values[key], key: float(read.max())}
            measures.filters[f"{key}_filter"] = words


def summarise(
    history: Mapping[str, Floats], gauges: Mapping[str, Mapping[str, Any]]
) -> dict[str, Any] | None:
    def extremes(values: Floats, prefix: str) -> dict[str, float]:
        return {f"{prefix}min": float(values.min()), f"{prefix}max": float(values.max())}

    return {
        name: {**own, "unit": _UNITS[own["type"]], "last": float(history[name][-1])}
        | extremes(reading(history, name, own), "")
        | extremes(history[name], "raw_")
        for name, own in gauges.items()
    } or None


def add_findings(run: Run, findings: Findings) -> None:
    gauges, time = run.summary.get("gauges") or {}, run.history["time"]
    rows: list[Sequence[str]] = []
    for name, own in gauges.items():
        words = treatment(own)
        rows.append([name, *(quantity(own[key], own["unit"], 3) for key in ("min", "max", "last"))])
        if len(time) < 2 or (name in findings.charts and not words):
            continue
        series = [Series("Unfiltered", time, run.history[name], "raw")] * bool(words)
        series.append(Series("Computed", time, reading(run.history, name, own)))
        caption = f"{words[0].upper()}{words[1:]}." if words else ""
        key = f"gauge {name}" if name == "force" and run.summary.get("stages") else name
        findings.charts[key] = Chart(f"Gauge {name}", own["type"].capitalize(), own["unit"], series, caption)
    if rows:
        findings.tables.append(Table("Gauges", ("", "Least", "Most", "Last"), [tuple(row) for row in rows]))
