"""The summary of a run: its outcome, its checks and its measures."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from ..formats.results.vtkhdf import FORMAT_VERSION
from ..models.bank.accuracy import accuracy_of, error_factors
from ..models.measures.catalogue import ENTRIES, measure_case
from ..solver import Grid, Solution
from .checks.inspection import input_warnings
from .own_units import name_of, reworded, solver_warnings
from .sources import Job


def unfinished(job: Job, grid: Grid) -> dict[str, Any]:
    """What the results file says until the run ends, and for ever if the run is killed."""
    return {
        "format_version": FORMAT_VERSION,
        "impactfe_version": version("impactfe"),
        "title": job.case.model.title or job.name,
        "units": name_of(job.units),
        "unit_sizes": job.units and job.units._asdict(),
        "skipped": job.skipped,
        "status": "unfinished",
        "message": "",
        "time": None,
        "end_time": job.case.model.controls.end_time,
        "steps": None,
        "elements": sum(len(part.cells) for part in grid.parts),
        "loop_seconds": None,
        "phase_seconds": {},
        "resumed_at": 0.0,
        "warnings": job.case.warnings,
        "energy_error": None,
        "hourglass_ratio": None,
        "checks": {},
        "added_mass": {},
        "preload": None,
        "measures": {},
        "lower_bounds": [],
        **dict.fromkeys(ENTRIES),
    }


def summarise(job: Job, solution: Solution) -> dict[str, Any]:
    case, measures = job.case, measure_case(job.case, solution, error_factors)
    return unfinished(job, solution.grid) | {
        "status": solution.status,
        "message": reworded(solution.message, job),
        "time": solution.time,
        "steps": solution.steps,
        "elements": solution.elements,
        "loop_seconds": solution.loop_seconds,
        "phase_seconds": solution.phase_seconds,
        "resumed_at": solution.resumed_at,
        "warnings": list(
            dict.fromkeys(
                [
                    *case.warnings,
                    *solver_warnings(solution.warnings, job),
                    *input_warnings(job),
                    *measures.warnings,
                ]
            )
        ),
        "energy_error": solution.energy_error,
        "hourglass_ratio": solution.hourglass_ratio,
        "checks": solution.checks,
        "added_mass": solution.added_mass,
        "preload": solution.preload and asdict(solution.preload),
        "measures": measures.values | measures.filters,
        "lower_bounds": measures.lower_bounds,
        **measures.entries,
        "accuracy": accuracy_of(case, measures.member, measures.values),
    }
