"""Runs the fixed piers on two meshes and at two close speeds, and rewrites two tables of the docs.

The runs go into validation-results/. All are half models, and end soon after the top has turned back.
"""

from typing import Any

from piers import FIGURES, figure, verdict_of
from runs import ROOT, Runs, make, summaries
from tables import Rows, replace_table

from impactfe.models import Pier

CASES = [(shape, speed) for shape in ("square", "circular") for speed in (1, 2, 4)]
BRIEF = {"half": True, "push_down": False, "quiet_time": 0.03}
TITLES = {
    "max_top_displacement": "Sway (mm)",
    "peak_force": "Peak force (MN)",
    "crush_depth": "Crush (mm)",
    "max_shear": "Shear (MN)",
    "max_moment": "Moment (MN·m)",
}


def _changes(speed: float) -> dict[str, dict[str, Any]]:
    others = {"fine": {"mesh": "fine"}, "faster": {"velocity": 1.01 * speed}}
    return {"default": {}} | (others if speed < 4 else {})


RUNS: Runs = {
    f"mesh-{shape}-{speed}-{label}": (
        "pier",
        {"geometry": f"{shape}-fixed", "velocity": speed} | BRIEF | own,
    )
    for shape, speed in CASES
    for label, own in _changes(speed).items()
}


def _cell(run: dict[str, Any], default: dict[str, Any] | None, key: str) -> str:
    """With the change from the default run, in another run's row."""
    if default is None or run is default or not all(key in each["measures"] for each in (run, default)):
        return figure(run, key)
    return f"{figure(run, key)} ({100 * (run['measures'][key] / default['measures'][key] - 1):+.0f} %)"


def meshes() -> Rows:
    yield ["Pier", "Speed (m/s)", "Run", *TITLES.values(), "Verdict", "Sinks"]
    found = summaries(RUNS)
    for shape, speed in (case for case in CASES if case[1] < 4):
        default = found.get(f"mesh-{shape}-{speed}-default")
        for label in _changes(speed):
            if not (run := found.get(f"mesh-{shape}-{speed}-{label}")):
                yield [shape, str(speed), label, "not run"]
                continue
            verdict = verdict_of(run)
            sinks = "yes" if any("has sunk" in text for text in run["warnings"]) else "no"
            yield [shape, str(speed), label, *(_cell(run, default, key) for key in TITLES), verdict, sinks]


def beside_one_d() -> Rows:
    titles = {key: title for key, title in TITLES.items() if key != "crush_depth"}
    titles["shear_ratio"] = "`shear_ratio`"
    yield ["Pier", "Speed (m/s)", *titles.values()]
    found = summaries(RUNS)
    for shape, speed in CASES:
        if not (run := found.get(name := f"mesh-{shape}-{speed}-default")):
            yield [shape, str(speed), "not run"]
            continue
        theory = Pier(**RUNS[name][1]).build().theory
        assert theory
        cells = []
        for key in titles:
            (unit, digits), ours = FIGURES[key], theory.measures[key]
            change = f" ({100 * (ours / run['measures'][key] - 1):+.0f} %)" * (key not in run["lower_bounds"])
            cells.append(f"{ours / unit:.{digits}f} / {figure(run, key)}{change}")
        yield [shape, str(speed), *cells]


if __name__ == "__main__":
    make(RUNS, __doc__)
    replace_table(ROOT / "docs" / "pier.md", "meshes", meshes())
    replace_table(ROOT / "docs" / "one-d-and-3d.md", "pier", beside_one_d())
