"""Runs the cases of docs/pier.md into validation-results/, and rewrites that page's table.

They end soon after the top has turned back. A run of `pier` waits 0.25 s.
"""

from typing import Any

from runs import ROOT, Runs, make, summaries
from tables import Rows, replace_table

FLOTILLA = {"barges_long": 3, "barges_wide": 2, "angle": 15, "offset": 3, "velocity": 1}
WALL = {"width": 1.8, "depth": 4.5, "deck_stiffness": "50 MN/m"}
RUNS: Runs = {
    "wall-empty-flotilla": (
        "pier",
        WALL | FLOTILLA | {"loading": "empty", "push_down": False, "subcycle": True},
    ),
}
# The size of the unit, and the digits shown.
FIGURES = {
    "peak_force": (1e6, 2),
    "duration": (1, 2),
    "crush_depth": (1e-3, 0),
    "max_top_displacement": (1e-3, 0),
    "max_shear": (1e6, 1),
    "max_moment": (1e6, 1),
    "max_drift": (0.01, 1),
    "shear_ratio": (1, 2),
}


def figure(summary: dict[str, Any], key: str) -> str:
    if key not in summary["measures"]:
        return "–"
    unit, digits = FIGURES[key]
    return "≥ " * (key in summary["lower_bounds"]) + f"{summary['measures'][key] / unit:.{digits}f}"


def verdict_of(summary: dict[str, Any]) -> str:
    pier = summary["pier"] or {"verdict": "no result", "modes": []}
    return str(pier["verdict"]) + f" ({', '.join(pier['modes'])})" * bool(pier["modes"])


def cases() -> Rows:
    titles = "Peak force (MN), Duration (s), Crush (mm), Top (mm), Shear (MN), Moment (MN·m), Drift (%)"
    yield ["Run", *titles.split(", "), "Shear ratio", "Verdict", "Energy error", "Hourglass energy"]
    found = summaries(RUNS)
    for name in RUNS:
        if not (run := found.get(name)):
            yield [name, "not run"]
            continue
        shares = (f"{100 * run[key]:.1f} %" for key in ("energy_error", "hourglass_ratio"))
        yield [name, *(figure(run, key) for key in FIGURES), verdict_of(run), *shares]


if __name__ == "__main__":
    make(RUNS, __doc__)
    replace_table(ROOT / "docs" / "pier.md", "cases", cases())
