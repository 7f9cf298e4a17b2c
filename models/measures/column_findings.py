"""What the terminal and the report show of a struck pier."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...numerics.quantities import percent, quantity
from .column_drawing import draw_pier
from .column_verdict import CODES
from .findings import Chart, Envelopes, Fate, Findings, Level, Run, Series, Table

_FATES: dict[str, tuple[Level, str]] = {
    "held": ("good", "The pier held"),
    "yielded": ("doubtful", "The pier held, but its steel yielded"),
    "undecided": ("doubtful", "There is no verdict on the pier"),
    "overloaded": ("bad", "The pier stood, but fails the code's check"),
    "failed": ("bad", "The pier failed"),
}
_IN_TIME = (
    ("top_displacement", "Top displacement", "m", "Along the blow, from the shape under self-weight."),
    ("base_shear", "Base shear", "N", "In the struck column, along the blow, not filtered."),
    ("base_moment", "Base moment", "N*m", "In the struck column, about its centroid, not filtered."),
)
_UNITS = {"shear": "N", "flexure": "N*m"}


def add_findings(run: Run, findings: Findings) -> None:
    if not (pier := run.summary.get("pier")):
        return
    findings.fates.append(_fate(pier))
    for title, rows in pier.get("notes", {}).items():
        findings.tables.append(
            Table(title, ("", ""), [tuple(row) for row in rows], brief=False, is_text=True)
        )
    if pier.get("drawing"):
        findings.drawings.append(draw_pier(pier["drawing"]))
    if "checks" in pier:
        findings.tables.append(_checks(pier))
    findings.tables.append(_steel(pier))
    time = run.history["time"]
    for name, title, unit, caption in _IN_TIME:
        series = [Series("Computed", time, run.history[name])]
        findings.charts[name] = Chart(title, title, unit, series, caption, time[-1])
    panels = {
        name.capitalize(): (unit, pier["envelopes"][name]["least"], pier["envelopes"][name]["most"])
        for name, unit in (("shear", "N"), ("moment", "N*m"), ("displacement", "m"))
    }
    caption = "The least and the most at each metre of the struck column, along the blow, over the whole run."
    findings.charts["envelopes"] = Envelopes("Envelopes against level", pier["levels"], panels, caption)
    if pier.get("demands"):
        _add_demands(pier, findings)
    if push := pier.get("push_down"):
        series = [Series("Computed", np.array(push["travel"]), np.array(push["force"]))]
        caption = (
            "After the pier has come to rest. The force includes the weight on top. Rate effects are off."
        )
        findings.charts["push_down"] = Chart(
            "Push-down after the blow", "Axial force", "N", series, caption, across=("The ram's travel", "m")
        )


def _fate(pier: Mapping[str, Any]) -> Fate:
    level, headline = _FATES[pier["verdict"]]
    if pier.get("modes") and level == "bad":
        headline += f" in {' and '.join(pier['modes'])}"
    rule = f"It fails if a main bar breaks, or if its drift passes {percent(pier['drift_limit'])}."
    if "checks" in pier:
        rule = (
            "It fails if a bar breaks, if its drift or its piles' strain passes the limit, or if it can no "
            "longer carry its load. It is overloaded if its shear passes the code's capacity."
        )
    return Fate(level, headline, pier["reason"][0].upper() + pier["reason"][1:], rule)


def _checks(pier: Mapping[str, Any]) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            own["name"],
            own["mode"],
            f"{own['ratio']:.2f}",
            "" if own["level"] is None else f"{own['level']:.1f} m",
            "fails" if own["fails"] else "a hinge" if own["fails"] is None and own["ratio"] > 1 else "",
        )
        for own in pier["checks"]
    ]
    note = "A moment above its capacity means that a hinge has formed. Drift and strain then decide."
    if pier["margin"] is not None:
        margin = percent(pier["margin"], signed=True)
        words = f"The margin is {margin}, in {pier['governing_mode']}: capacity over demand, less 1."
        if ends := pier.get("margin_range"):
            low, high = (percent(end, signed=True) for end in ends)
            words += f" With the error of the tests on beams and columns, it is {low} to {high}."
        note = f"{words} {note}"
    return Table("Demand over capacity", ("Check", "Mode", "Ratio", "Level", ""), rows, note)


def _steel(pier: Mapping[str, Any]) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            name,
            f"{part['yielded']} of {part['elements']}",
            str(part["broken"]),
            percent(part["max_plastic_strain"]) if part["yielded"] else "",
            "{:.1f} to {:.1f} m".format(*part["levels"]) if part["levels"] else "",
        )
        for name, part in pier["steel"].items()
    ]
    header = ("Part", "Elements yielded", "Broken", "Largest plastic strain", "Levels")
    return Table("Yielding of the steel", header, rows, brief=False)


def _add_demands(pier: Mapping[str, Any], findings: Findings) -> None:
    demands, levels = pier["demands"], sorted({own["level"] for own in pier["demands"]["shear"]})
    worst = {
        mode: [
            max((own for own in cuts if own["level"] == level), key=lambda own: own["ratio"])
            for level in levels
        ]
        for mode, cuts in demands.items()
    }
    panels = {
        f"{mode.capitalize()}: demand over capacity": (
            "",
            [0.0] * len(levels),
            [own["ratio"] for own in cuts],
        )
        for mode, cuts in worst.items()
    }
    note = f"At the worst instant, in the worst column. The capacities are {CODES[pier['code']]}, nominal."
    findings.charts["ratios"] = Envelopes(
        "Demand over capacity against level", levels, panels, note, limit=1.0
    )
    rows: list[tuple[str, ...]] = []
    for row, level in reversed(list(enumerate(levels))):
        cells = [f"{level:.3g} m"]
        for mode, unit in _UNITS.items():
            own = worst[mode][row]
            cells += [
                quantity(own["demand"], unit, 3),
                quantity(own["capacity"], unit, 3),
                f"{own['ratio']:.2f}",
            ]
        rows.append(tuple(cells))
    header = ("Level", "Shear", "Capacity", "Ratio", "Moment", "Capacity", "Ratio")
    findings.tables.append(Table("Shear and moment by level", header, rows, note, brief=False))
