"""Named runs of built-in models in validation-results/. One that is already there is not made again."""

import argparse
import fnmatch
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from impactfe import workflow
from impactfe.numerics import SolutionError

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "validation-results"
# The model and its settings, by the run's name.
Runs = dict[str, tuple[str, dict[str, Any]]]


def make(runs: Runs, description: str | None) -> None:
    """Those that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("patterns", nargs="*", default=["*"], help="Names of the runs to make, with * and ?")
    for pattern in parser.parse_args().patterns:
        for name in fnmatch.filter(runs, pattern):
            make_once(name, *runs[name])


def make_once(name: str, source: str, settings: dict[str, Any], end_time: float | None = None) -> Path:
    folder = RESULTS / name
    if not summaries({name: (source, settings)}):
        # A failure is a result too, and the tables show it.
        with suppress(SolutionError):
            workflow.run(
                source,
                settings=settings,
                end_time=end_time,
                out=folder,
                threads=1,
                overwrite=True,
                report=False,
            )
    return folder


def summaries(runs: Runs) -> dict[str, dict[str, Any]]:
    """Of the runs that came to an end by themselves."""
    paths = {name: RESULTS / name / "summary.json" for name in runs}
    found = {
        name: json.loads(path.read_text(encoding="utf-8")) for name, path in paths.items() if path.exists()
    }
    return {name: run for name, run in found.items() if run["status"] in ("completed", "failed")}
