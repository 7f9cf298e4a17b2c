"""The drop-hammer tests of Fujikake, Li and Soeun (2009), J. Struct. Eng. 135(8).

The set-up is as Ribbans (2015) reports it. The measured figures come from the force histories in the
compilation fffaang/impact-force-time-history-prediction (CC BY 4.0).
"""

import csv
import math
from pathlib import Path

from ..case import Experiment

# Diameter and yield stress.
_D13, _D16, _D22 = (0.013, 397e6), (0.016, 426e6), (0.022, 418e6)
# Top bars, then bottom bars.
BARS = {"S1616": (_D16, _D16), "S1322": (_D13, _D22), "S2222": (_D22, _D22)}

_TABLE = Path(__file__).parents[1] / "bank" / "data" / "beams-fujikake2009.csv"
# The least force that the records resolve, in N.
_RECORD_STEP = 1.4e3
# The longest gap within a blow, in s.
GAP = 5e-3


def threshold(beam: str) -> float:
    """The force at which a blow begins and ends. The figures of the later beams run to the record's end."""
    return 15e3 if beam == "S1616" else _RECORD_STEP


def experiment(beam: str, height: float) -> Experiment | None:
    for row in csv.DictReader(_TABLE.read_text(encoding="utf-8").splitlines()):
        tested = float(row["height_m"])
        # Wide enough for a speed that is given to three digits.
        if row["beam"] == beam and math.isclose(height, tested, rel_tol=0.01):
            peak, impulse, duration = (
                float(row[key]) for key in ("peak_force_kN", "impulse_N_s", "duration_ms")
            )
            source = f"Fujikake, Li and Soeun (2009), beam {beam} from {tested} m"
            return Experiment(source, round(peak * 1e3), impulse, duration / 1e3, threshold(beam), GAP)
    return None
