"""Runs the cases of docs/pier.md into validation-results/, and rewrites that page's table.

They end soon after the top has turned back. A run of `pier` waits 0.25 s.
"""

from typing import Any

from runs import ROOT, Runs, make, summaries
from tables import Rows, replace_table

FLOTILLA = {"barges_long": 3, "barges_wide": 2, "angle": 15, "offset": 3, "velocity": 1}
DECK = {"deck_stiffness": "50 MN/m"}
WALL = {"width": 1.8, "depth": 4.5} | DECK | FLOTILLA
BENT = {"columns": 3} | DECK | FLOTILLA
# Shorter blows, to be set beside their mirror images.
LIGHT, MIRRORED = {"loading": "empty", "mesh": "coarse", "push_down": False}, {"angle": -15, "offset": -3}
SLENDER = {"geometry": "circular-fixed", "width": 1.5, "height": 10, "main_bars": 28, "main_bar": 0.035}
SLENDER |= {"tie": 0.016, "tie_spacing": 0.1, "cover": 0.075, "top_mass": 4e5}
IN_CLAY = {"geometry": "circular-piles", "soil": "clay", "columns": 2, "width": 2.4, "height": 10}
IN_CLAY |= {"strut_level": 6.5, "spiral": True, "bearing_stiffness": "20 MN/m", "velocity": 2} | DECK | LIGHT
# The pier of docs/calc-pier.md, whose largest speed is tried a tenth below and above.
SEARCHED = {"geometry": "circular-fixed", "width": 2.4, "height": 10, "top_mass": 4e5, "main_bars": 24}
SEARCHED |= {"tie": 0.025, "tie_spacing": 0.1, "loading": "quarter", "half": True, "push_down": False}
CASES: dict[str, dict[str, Any]] = {
    "wall": WALL,
    "bent": BENT,
    "wall-light": WALL | LIGHT,
    "wall-light-mirrored": WALL | LIGHT | MIRRORED,
    "bent-light": BENT | LIGHT,
    "bent-light-mirrored": BENT | LIGHT | MIRRORED,
    "in-clay": IN_CLAY,
    "slender": SLENDER | {"velocity": "4 knot", "half": True},
    "below-largest-speed": SEARCHED | {"velocity": 3.1},
    "above-largest-speed": SEARCHED | {"velocity": 3.8},
}
RUNS: Runs = {name: ("pier", own | {"quiet_time": 0.08}) for name, own in CASES.items()}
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
