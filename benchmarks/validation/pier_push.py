"""Pushes the tops of two piers slowly sideways, and rewrites the table of docs/calc-sections.md."""

from dataclasses import replace
from typing import Any

import numpy as np
from piers import SLENDER
from runs import ROOT
from tables import Rows, replace_table

from impactfe import analytic, solver
from impactfe.models import Case, Pier
from impactfe.models.pier.push_down import push_down

PIERS: dict[str, dict[str, Any]] = {"Square, 3.2 m": {}, "Round, 1.5 m": SLENDER}
DRIFT = 0.04


def pushed(case: Case) -> solver.Model:
    """The pier alone, as for its push-down, but with the ram turned sideways."""
    model = push_down(case)
    assert model and case.column
    ram, travel = model.springs[-1], DRIFT * case.column.height
    return replace(
        model,
        preload=solver.Preload(),
        supports=[*model.supports[:-1], solver.Support(on="ram", fixed=("y", "z"))],
        springs=[ram.model_copy(update={"direction": (1.0, 0.0, 0.0)})],
        stages=[solver.Push(on="ram", direction="x", displacement=travel, pace=4)],
        cross_sections=case.model.cross_sections[:1],
    )


def pushes() -> Rows:
    yield ["Column", "3-D (MN·m)", "At a drift of", "Section's peak", "Its nominal moment", "AASHTO's"]
    for name, settings in PIERS.items():
        case = Pier(**settings, half=True, bow_curve="").build()
        assert case.column and case.column.section
        history = solver.run(pushed(case), threads=1).history
        moment, load = 2 * np.abs(history["section.0.my"]), -2 * history["section.0.fz"][0]
        section = analytic.ReinforcedSection(**case.column.section)
        curve = analytic.moment_curvature(section, load)
        theirs = curve.peak_moment, curve.nominal_moment, analytic.Interaction(section).moment_capacity(load)
        drift = history["top_displacement"][moment.argmax()] / case.column.height
        cells = (f"{own / 1e6:.1f} ({100 * (moment.max() / own - 1):+.0f} %)" for own in theirs)
        yield [name, f"{moment.max() / 1e6:.1f}", f"{100 * drift:.1f} %", *cells]


if __name__ == "__main__":
    replace_table(ROOT / "docs" / "calc-sections.md", "pushes", pushes())
