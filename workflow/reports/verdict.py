"""A summary put into words, the same for the terminal and the report."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from ...formats.results.reader import Results
from ...models.measures.catalogue import findings_of
from ...models.measures.findings import MEASURES, Findings, Run
from ...numerics.quantities import percent, quantity
from ...solver.results import ENERGY_ERROR_LIMIT, HOURGLASS_RATIO_LIMIT, LIMITS

# The further checks, and how each figure is written.
_FURTHER: dict[str, tuple[str, Callable[[float], str]]] = {
    "penetration": ("Deepest penetration, of an element", percent),
    "penalty_energy": ("Energy in a penalty", percent),
    "crossed_edges": ("Edges through a face", "{:,.0f}".format),
    "step_collapse": ("First step over the shortest", "{:.3g}".format),
    "added_mass": ("Mass added to a part", percent),
    "selective_mass": ("Energy in selective mass", percent),
}


class Check(NamedTuple):
    name: str
    value: str
    limit: str
    passed: bool


class Verdict(NamedTuple):
    level: Literal["good", "doubtful", "bad"]
    headline: str
    detail: str
    checks: list[Check]


def judge(summary: Mapping[str, Any]) -> Verdict:
    checks = [
        # A value that was not finite is null here, and passes nothing.
        Check(name, percent(summary[key]), percent(limit), summary[key] is not None and summary[key] <= limit)
        for name, key, limit in (
            ("Energy error", "energy_error", ENERGY_ERROR_LIMIT),
            ("Hourglass energy", "hourglass_ratio", HOURGLASS_RATIO_LIMIT),
        )
    ]
    beyond, further = [check.name.lower() for check in checks if not check.passed], summary.get("checks", {})
    checks += [
        Check(name, written(further[key]), written(LIMITS[key]), further[key] <= LIMITS[key])
        for key, (name, written) in _FURTHER.items()
        if further.get(key) is not None
    ]
    status = summary["status"]
    reached = f"{quantity(summary['time'], 's')} of {quantity(summary['end_time'], 's')}"
    if status == "unfinished":
        detail = "It was killed, or could not write its results. Only what it had saved by then is here."
        return Verdict("bad", "The run did not finish", detail, [])
    if status == "failed":
        detail = f"{summary['message']} What was computed is kept to show the cause, and is not measured."
        return Verdict("bad", f"The run failed at {reached}", detail, checks)

    headline = {
        "completed": "The run completed",
        "stopped": f"The run stopped at its limit of steps, at {reached}",
        "interrupted": f"The run was interrupted at {reached}",
    }[status]
    if further.get("crossed_edges"):
        detail = "Do not rely on these results."
        return Verdict("bad", f"{headline}, but surfaces in contact have crossed", detail, checks)
    if beyond:
        cause = f"{' and '.join(beyond)} {'is' if len(beyond) == 1 else 'are'} beyond the limit"
        return Verdict("bad", f"{headline}, but its {cause}", "Do not rely on these results.", checks)
    if count := len(summary["warnings"]):
        headline += f", with {count} warning{'s' * (count > 1)}"
    level: Literal["good", "doubtful"] = "good" if status == "completed" and not count else "doubtful"
    return Verdict(level, headline, "Energy error and hourglass energy are within their limits.", checks)


def measure_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each measure's name and value."""
    measures, bounds = summary["measures"], summary["lower_bounds"]
    return [
        (name, "at least " * (key in bounds) + quantity(measures[key], unit, digits=4 if unit else 3))
        for key, (name, unit) in MEASURES.items()
        if key in measures
    ]


def preparation_lines(summary: Mapping[str, Any]) -> list[str]:
    """What the solver did to the model besides solving it."""
    lines = []
    if preload := summary.get("preload"):
        lines.append(
            f"The preload came to rest in {preload['steps']:,} steps, with a residual of "
            f"{preload['residual']:.2g}. Displacements in the history count from there."
        )
    return lines + added_mass_lines(summary.get("added_mass") or {})


def added_mass_lines(added: Mapping[str, float]) -> list[str]:
    parts = ", ".join(f"{quantity(mass, 'kg', 3)} to {name!r}" for name, mass in added.items())
    return [f"Mass scaling added {parts}."] if added else []


def findings(results: Results) -> Findings:
    """The model's own. A run that cannot be relied on gives the structure no clean bill."""
    found = findings_of(Run(results.summary, results.history, results.input.get("theory") or {}))
    if judge(results.summary).level == "bad":
        found.fates = [
            fate._replace(level="bad", headline=f"{fate.headline}, in a run that cannot be relied on")
            if fate.level != "bad"
            else fate
            for fate in found.fates
        ]
    return found
