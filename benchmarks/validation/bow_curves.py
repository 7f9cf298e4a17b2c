"""Crushes the built-in barge on rigid piers, and rewrites the curves that the 1-D pier takes by default.

The runs go into validation-results/. The energy of rebound comes from the stored study barge-restitution.
"""

import csv

import numpy as np
from runs import ROOT, make_once
from scipy.optimize import isotonic_regression

from impactfe.formats.results.reader import open_results
from impactfe.numerics.filters import channel_filter

# The barge is as a pier meets it. The slower blows end about when it stops.
BARGE = {"mesh": "medium", "afloat": True, "half": True}
END_TIMES = {"square": {1: 0.16, 2: 0.34, 4: 0.95}, "circular": {1: 0.38, 2: 0.44, 4: 1.0}}
# Runs between the curves' widths and speeds, which the tests hold the 1-D bow against.
CHECKS = [(shape, *own) for shape in END_TIMES for own in ((0.2, 1.5), (0.6, 1.5), (0.5, 2.6))]
WIDTHS = (0.1, 0.3, 1.0)
# In millimetres. They are close together where the trusses buckle.
CRUSH = np.r_[1:20, 20:60:5, 60:200:20, 200:600:50, 600:2000:100]


def blow(shape, alpha, velocity, end_time=None):
    settings = {"shape": shape, "alpha": alpha, "velocity": velocity} | BARGE
    folder = make_once(f"bow-{shape}-{alpha}-{velocity}", "barge", settings, end_time)
    run = open_results(folder)
    if run.summary["status"] != "completed":
        raise SystemExit(f"{folder}: the run failed, so no curve is made from it.")
    return run


def curve(shape, alpha, velocity):
    """The mean force round each point, which keeps the work. The last 5 %, as the barge stops, is cut."""
    history = blow(shape, alpha, velocity, END_TIMES[shape][velocity]).history
    force = channel_filter(history["force"], history["time"][1], 180.0)
    crush = np.maximum.accumulate(history["crush"])
    work = np.append(0, np.cumsum(np.diff(crush) * np.maximum(force[1:], 0)))
    edges = np.r_[0.5, (CRUSH[1:] + CRUSH[:-1]) / 2] / 1e3
    edges = edges[edges < 0.95 * crush[-1]]
    return CRUSH[: len(edges) - 1], np.diff(np.interp(edges, crush, work)) / np.diff(edges)


def drops(shape, alpha):
    """By crush, how far the centre of the force lies below the headlog's middle, in the fastest blow."""
    run = blow(shape, alpha, fastest := max(END_TIMES[shape]), END_TIMES[shape][fastest])
    history, parts, heights = run.history, run.grid.parts, run.grid.points[:, 2]
    nodes = np.unique(np.concatenate([part.cells.ravel() for part in parts if not part.rigid]))
    headlog = heights[next(part.cells for part in parts if part.name == "headlog")]
    times = run.times[run.times < history["time"][history["crush"].argmax()]]
    frames = [run.frame(index).node_fields for index in range(len(times))]
    force = np.array([own["contact_force"][nodes, 0] for own in frames])
    levels = np.array([(heights + own["displacement"][:, 2])[nodes] for own in frames])
    bears = force.sum(axis=1) < -1e5
    centre = (force * levels).sum(axis=1)[bears] / force.sum(axis=1)[bears]
    # A frame is one instant of a force that rings, so a curve that only falls is put through them.
    fallen = isotonic_regression((headlog.min() + headlog.max()) / 2 - centre).x.clip(min=0)
    return np.interp(times[bears], history["time"], history["crush"]), fallen


def rebound(shape, alpha, crush):
    """The energy that a full barge gets back after this crush."""
    with (ROOT / "benchmarks/studies/results/barge-restitution/cases.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (row["shape"], row["loading"]) == (shape, "full")]
    keys = ("alpha", "max_crush", "restitution", "impact_energy")
    table = np.array(sorted([float(row[key]) for key in keys] for row in rows))
    _, depth, restitution, energy = table[table[:, 0] == alpha].T
    return np.interp(crush / 1e3, depth, restitution**2 * energy)


if __name__ == "__main__":
    lines = ["shape,alpha,velocity (m/s),crush (mm),force (MN),rebound (kJ),drop (m)"]
    for shape, speeds in END_TIMES.items():
        for alpha in WIDTHS:
            fallen = drops(shape, alpha)
            for velocity in speeds:
                crush, force = curve(shape, alpha, velocity)
                columns = force / 1e6, rebound(shape, alpha, crush) / 1e3, np.interp(crush / 1e3, *fallen)
                lines += [
                    f"{shape},{alpha},{velocity},{x},{f:.2f},{back:.1f},{lower:.2f}"
                    for x, f, back, lower in zip(crush, *columns, strict=True)
                ]
    (ROOT / "analytic" / "data" / "hopper-bow.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

    keys = ("peak_force", "duration", "crush_depth")
    lines = [",".join(("shape", "alpha", "velocity", *keys))]
    for check in CHECKS:
        measures = blow(*check).summary["measures"]
        lines.append(",".join([*map(str, check), *(f"{measures[key]:.4g}" for key in keys)]))
    (ROOT / "benchmarks/validation/bow-checks.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
