"""The measures and findings of a run, gathered from each thing that its Case asks to have judged."""

from collections.abc import Callable
from functools import partial

from ...solver import Solution
from ..case import Case, striker_of
from ..member import Member, member_of
from . import accuracy, column, column_findings, convergence, failure, gauges, impact, stages, theory, vessel
from .findings import Findings, Run
from .impact import Measures

# The summary's entries that only some models fill.
ENTRIES = (
    "experiment",
    "theory",
    "aashto",
    "pier",
    "flotilla",
    "one_d",
    "thesis",
    "stages",
    "gauges",
    "convergence",
    "failure",
    "accuracy",
)
# What `derived_values` may give, with the units.
DERIVED_UNITS = {"impact_energy": "J"}


def measure_case(
    case: Case, solution: Solution, errors: Callable[[Member, str], tuple[float, float] | None] | None = None
) -> Measures:
    """`errors` gives those of the bank of tests, for a pier's margin."""
    if solution.status == "failed":
        # The last steps before a failure can hold any force at all.
        return Measures()
    history, instruments = solution.history, gauges.instruments(case.model)
    member = member_of(case)
    if solution.stages:
        measures = stages.measure_stages(history, solution.stages, instruments)
    elif case.vessel:
        measures = vessel.measure_vessel(history, case.vessel)
        if case.vessel.barges > 1 or case.vessel.is_eccentric:
            measures.entries["flotilla"] = vessel.measure_flotilla(solution, case.vessel, measures)
        if case.column and len(history["time"]) > 1:
            own = partial(errors, member) if errors and member else None
            measures.entries["pier"] = column.measure_column(solution, case.column, measures, own)
        vessel.add_comparisons(case, case.vessel, measures)
    else:
        measures = impact.measure(history, striker=striker_of(case), experiment=case.experiment)
        gauges.add_peaks(measures, history, instruments, slice(None))
        measures.entries["experiment"] = measures.comparison
        theory.add_measures(case, history, measures)
    measures.entries["gauges"] = gauges.summarise(history, instruments)
    measures.member = member
    if member and not case.vessel:
        measures.entries["failure"] = failure.judge(member, solution)
    return measures


def derived_values(case: Case) -> dict[str, float]:
    """What a study shows beside a case's parameters."""
    return {"impact_energy": case.vessel.mass * case.vessel.velocity**2 / 2} if case.vessel else {}


def findings_of(run: Run) -> Findings:
    findings = Findings()
    for subject in (impact, stages, gauges, failure, vessel, column_findings, theory, convergence, accuracy):
        subject.add_findings(run, findings)
    return findings
