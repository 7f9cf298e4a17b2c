"""The measures of each stage of a run, and what the report shows of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.quantities import percent, quantity
from ...solver import StageRecord
from ...solver.integration.stages.rest import CAME_TO_REST
from . import gauges, impact
from .findings import MEASURES, Chart, Fate, Findings, Level, Run, Series, Table
from .impact import Measures

# Of the capacity: a force that has fallen less may still rise beyond it.
_PAST_PEAK = 0.95
_LEAST_LOAD = 0.005
INERTIAL = "met more inertia than strength"
_SOUND = ("the striker rebounded", "the striker came to rest", "its time was up", CAME_TO_REST, "")
_OF_A_BLOW = (
    "peak_force",
    "impulse",
    "max_deflection",
    "residual_deflection",
    "peak_reaction",
    "penetration",
)


def rows_of(time: Floats, start: float, end: float) -> slice:
    """With the row at its start, which is the last of the stage before."""
    first, last = np.searchsorted(time, [start * (1 - 1e-12), end * (1 + 1e-12)])
    return slice(int(first), int(last))


def is_inertial(push: StageRecord) -> bool:
    """Whether its force tells more of the structure's mass than of its strength, as when that is falling."""
    return push.figures.get("kinetic_ratio", 0.0) > 1


def measure_stages(
    history: Mapping[str, Floats], records: Sequence[StageRecord], instruments: Mapping[str, Any]
) -> Measures:
    """The run's own measures are those of its last blow and of its last push."""
    whole, entries, latest = Measures(), [], dict[str, Measures]()
    for number, record in enumerate(records, 1):
        rows = rows_of(history["time"], record.start, record.end)
        own, found = {name: values[rows].copy() for name, values in history.items()}, Measures()
        if len(own["time"]) > 2 and record.type == "strike":
            after = records[number] if number < len(records) else None
            rest = after if after and after.type == "rest" and after.outcome == CAME_TO_REST else None
            found = _blow(own, record, _deflection_at(history, rest.end) if rest else None)
            if rest and "penetration" in history:
                found.values["penetration"] = float(
                    np.interp(rest.end, history["time"], history["penetration"])
                )
            gauges.add_peaks(found, history, instruments, rows)
        elif record.type == "push" and is_inertial(record):
            found.warnings.append(f"The push {INERTIAL}, so it gives no capacity.")
        elif len(own["time"]) > 2 and record.type == "push":
            found = _push(own)
            _add_ratio(found, record.figures.get("load", 0.0))
        latest[record.type] = found
        whole.warnings += [f"Stage {number}: {text}" for text in found.warnings]
        entry = {key: getattr(record, key) for key in ("type", "start", "end", "outcome")} | record.figures
        entries.append(entry | {"measures": found.values, "lower_bounds": found.lower_bounds})
    for found in latest.values():
        whole.values |= found.values
        whole.filters |= found.filters
        whole.lower_bounds += found.lower_bounds
    whole.entries["stages"] = entries
    return whole


def _deflection_at(history: Mapping[str, Floats], time: float) -> float | None:
    return float(np.interp(time, history["time"], history["deflection"])) if "deflection" in history else None


def _blow(own: dict[str, Floats], record: StageRecord, settled: float | None) -> Measures:
    """Deflections count from the start of the blow. `settled` is that after the rest that follows."""
    own["stage.speed"][0] = record.figures["velocity"]
    if "force" in own:
        own["force"][0] = 0.0
    start = 0.0
    if "deflection" in own:
        own["deflection"] -= (start := float(own["deflection"][0]))
    found = impact.measure(own, striker="stage.speed")
    if settled is not None and "max_deflection" in found.values:
        sign = 1.0 if own["deflection"].max() >= -own["deflection"].min() else -1.0
        found.values["residual_deflection"] = sign * (settled - start)
        found.warnings = [text for text in found.warnings if "residual_deflection" not in text]
    if record.outcome:
        cure = "Give the stage a longer duration."
        found.warnings = [text.replace("Run to a later end time.", cure) for text in found.warnings]
    return found


def capacity_curve(own: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """Travel and force of a push. Each force is a mean, so it goes with the middle of its interval."""
    travel = np.append(0.0, own["stage.travel"][1:])
    return (travel[1:] + travel[:-1]) / 2, own["stage.force"][1:]


def _push(own: Mapping[str, Floats]) -> Measures:
    travel, force = capacity_curve(own)
    peak, found = int(np.abs(force).argmax()), Measures()
    found.values = {
        "capacity": float(abs(force[peak])),
        "displacement_at_capacity": float(abs(travel[peak])),
        "work": float(force @ np.diff(np.append(0.0, own["stage.travel"][1:]))),
    }
    # Unloading is no fall: the force must be less where the ram has gone farther the same way.
    way = np.sign(force[peak])
    farthest = np.maximum.accumulate(way * travel)
    beyond = (np.arange(len(force)) > peak) & (way * travel >= farthest)
    if not (way * force[beyond] < _PAST_PEAK * abs(force[peak])).any():
        found.lower_bounds += ["capacity", "displacement_at_capacity"]
    return found


def _add_ratio(found: Measures, load: float) -> None:
    """For a push the way of a load. The mere weight of a plate is none."""
    if load > _LEAST_LOAD * found.values["capacity"]:
        found.values["capacity_over_load"] = found.values["capacity"] / load
        found.lower_bounds += ["capacity_over_load"] * ("capacity" in found.lower_bounds)


def add_findings(run: Run, findings: Findings) -> None:
    stages = list(enumerate(run.summary.get("stages") or [], 1))
    if not stages:
        return
    for number, stage in stages:
        if stage["type"] != "push" and stage["outcome"] not in _SOUND:
            headline = f"In stage {number} {stage['outcome']}"
            findings.fates.append(Fate("bad", headline, f"It ended at {quantity(stage['end'], 's', 3)}."))
    rows: list[tuple[str, ...]] = [
        (f"{number}. {own['type']}: {own['outcome'] or 'unfinished'}", quantity(own["end"], "s", 3))
        for number, own in stages
    ]
    findings.tables.append(Table("Stages", ("", "Ended at"), rows))
    _add_blows([(number, own) for number, own in stages if own["type"] == "strike"], run, findings)
    for number, stage in stages:
        if stage["type"] == "push" and stage["measures"]:
            _add_push(number, stage, run, findings)


def _shown(stage: Mapping[str, Any], key: str) -> str:
    if stage["measures"].get(key) is None:
        return ""
    return "at least " * (key in stage["lower_bounds"]) + quantity(
        stage["measures"][key], MEASURES[key][1], 3
    )


def _add_blows(blows: list[tuple[int, Any]], run: Run, findings: Findings) -> None:
    if len(blows) > 1:
        rows: list[tuple[str, ...]] = [
            (name, *(quantity(own[key], unit, 3) for _, own in blows))
            for name, key, unit in (("Mass", "mass", "kg"), ("Velocity", "velocity", "m/s"))
        ]
        rows += [
            (MEASURES[key][0], *(_shown(own, key) for _, own in blows))
            for key in _OF_A_BLOW
            if any(key in own["measures"] for _, own in blows)
        ]
        header = ("", *(f"Stage {number}" for number, _ in blows))
        findings.tables.append(Table("Blows", header, rows, "Deflections count from the start of each blow."))
    # A push's force would hide among the blows', and has a chart of its own.
    findings.charts.pop("force", None)
    time, series = run.history["time"], []
    for family, (number, own) in enumerate(blows):
        taken = rows_of(time, own["start"], own["end"])
        force = np.append(0.0, run.history["force"][taken][1:])
        label = f"Stage {number}" if len(blows) > 1 else "Computed"
        series.append(Series(label, time[taken] - own["start"], force, family=family))
    if series and all(len(own.across) > 1 for own in series):
        chart = Chart(
            "Force", "Force", "N", series, f"Time counts from the start of each blow. {impact.MEANS}"
        )
        findings.charts = {"force": chart} | findings.charts


def _add_push(number: int, stage: Mapping[str, Any], run: Run, findings: Findings) -> None:
    rows = rows_of(run.history["time"], stage["start"], stage["end"])
    curve = capacity_curve({name: run.history[name][rows] for name in ("stage.travel", "stage.force")})
    caption = "The force includes any load or weight on what the ram drives. Rate effects are off."
    findings.charts[f"stage {number}"] = Chart(
        f"Capacity curve of stage {number}",
        "Force",
        "N",
        [Series("Computed", *curve)],
        caption,
        across=("Travel", "m"),
    )
    if ratio := _shown(stage, "capacity_over_load"):
        load = quantity(stage["load"], "N", 3)
        detail = f"Its capacity in stage {number} is {_shown(stage, 'capacity')}, under a load of {load}."
        rule = "No factor of safety is applied. It is in doubt unless the capacity is a tenth over the load."
        level: Level = "good" if stage["measures"]["capacity_over_load"] > 1.1 else "doubtful"
        findings.fates.append(Fate(level, f"It can carry {ratio} times its load", detail, rule))
    table: list[tuple[str, ...]] = [(MEASURES[key][0], _shown(stage, key)) for key in stage["measures"]]
    table += [
        ("Kinetic over strain energy, to the peak", percent(stage["kinetic_ratio"])),
        ("The ram's highest speed", quantity(stage["ram_speed"], "m/s", 3)),
        ("Mass added for the step", percent(stage["added_mass"])),
    ]
    findings.tables.append(Table(f"Push of stage {number}", ("", ""), table))
