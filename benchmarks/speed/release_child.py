"""Serves `release.py` with whichever impactfe is on the path: a line of JSON in, and one out."""

import json
import sys
import tempfile
import time
from typing import Any

from impactfe import workflow
from impactfe.solver import loop

ANSWERS = ("energy.internal", "energy.kinetic")
_solve, _loop_seconds = loop._Run.solve, []


def _timed_solve(*arguments: Any) -> Any:
    start = time.process_time()
    solution = _solve(*arguments)
    _loop_seconds.append(time.process_time() - start)
    return solution


def _wait_for_turn(run: Any, _: Any) -> None:
    """Stands for the report of progress, which comes five times a second."""
    print(json.dumps({"reached": getattr(run._system, "clock", run._system).time}), flush=True)
    sys.stdin.readline()


def export(source: str, deck: str, settings: dict[str, Any], end_time: float | None) -> None:
    import problems

    model = problems.by_name(source) if source in ("block", "plate") else source
    workflow.export(model, deck, settings=settings, end_time=end_time, overwrite=True)


def run(deck: str, max_steps: int | None) -> dict[str, float]:
    start = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        results = workflow.run(deck, out=folder, threads=1, max_steps=max_steps, report=False)
        found = {"whole": time.process_time() - start, "loop": _loop_seconds[-1]}
        return (
            found | {"steps": results.summary["steps"]} | {key: results.history[key][-1] for key in ANSWERS}
        )


if __name__ == "__main__":
    loop._Run.solve = _timed_solve  # type: ignore[method-assign]
    loop._Run._report = _wait_for_turn  # type: ignore[method-assign,assignment]
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps({"export": export, "run": run}[name](*arguments)), flush=True)
