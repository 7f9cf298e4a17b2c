"""Runs the checks of docs/barge.md into validation-results/, and rewrites that page's tables.

The thirty rows come from the committed results of the study barge-piers.
"""

import csv
from statistics import mean
from typing import Any

from runs import ROOT, Runs, make, summaries
from tables import Rows, replace_table

CALIBRATED = {("square", 1.8, 0.3), ("circular", 1.54, 0.3), ("circular", 2.57, 0.5)}
# The size of the unit, and the digits shown.
FIGURES = {"peak_force": (1e6, 2), "mean_force": (1e6, 2), "duration": (1, 2), "crush_depth": (1e-3, 0)}
TITLES = ["Peak force (MN)", "Mean force (MN)", "Duration (s)", "Crush depth (mm)"]
CHECKS: dict[str, dict[str, Any]] = {
    "square": {},
    "square, afloat": {"afloat": True},
    "square, medium": {"mesh": "medium"},
    "one barge": {"velocity": 0.7},
    "column of three": {"velocity": 0.7, "barges_long": 3},
}
RUNS: Runs = {
    f"barge-{name.replace(',', '').replace(' ', '-')}": ("barge", {"half": True} | own)
    for name, own in CHECKS.items()
}


def _figure(key: str, value: float | str) -> str:
    return f"{float(value) / FIGURES[key][0]:.{FIGURES[key][1]}f}"


def thesis() -> Rows:
    yield ["Pier", "Speed (m/s)", "α", *TITLES]
    with (ROOT / "benchmarks/studies/results/barge-piers/cases.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        shares = [float(row[f"thesis.{key}.difference"]) for key in FIGURES]
        is_free = (row["shape"], float(row["velocity"]), float(row["alpha"])) not in CALIBRATED
        errors += [shares] * is_free
        cells = (
            f"{_figure(key, row[key])} / {_figure(key, row[f'thesis.{key}'])} ({100 * share:+.0f} %)"
            for key, share in zip(FIGURES, shares, strict=True)
        )
        yield [row["shape"], row["velocity"], row["alpha"] + " †" * (not is_free), *cells]
    means = (f"**{100 * mean(map(abs, column)):.1f} %**" for column in zip(*errors, strict=True))
    yield ["**Mean error**", f"{len(errors)} rows", "no †", *means]


def checks() -> Rows:
    yield ["Case", *TITLES, "Energy error", "Hourglass energy"]
    found = summaries(RUNS)
    for title, name in zip(CHECKS, RUNS, strict=True):
        if not (run := found.get(name)):
            yield [title, "not run"]
            continue
        figures = (_figure(key, run["measures"][key]) if key in run["measures"] else "–" for key in FIGURES)
        shares = (f"{100 * run[key]:.1f} %" for key in ("energy_error", "hourglass_ratio"))
        yield [title, *figures, *shares]


if __name__ == "__main__":
    make(RUNS, __doc__)
    for table in (thesis, checks):
        replace_table(ROOT / "docs" / "barge.md", table.__name__, table())
