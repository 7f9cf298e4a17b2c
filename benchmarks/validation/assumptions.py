"""Runs tests of the bank with other guesses at what their sources leave out, and rewrites a table.

The runs go into validation-results/, and take about a quarter of an hour.
"""

from bank import CHANGE_HEADER, change_lines
from runs import RESULTS, ROOT
from tables import Rows, replace_table

from impactfe import workflow
from impactfe.models.bank.scores import read_rows

# The tests, and the settings that are changed.
TRIALS = [
    ("SS?a-*", "nose_radius=30mm"),
    ("SS?a-*", "nose_radius=1m"),
    ("SS?a-*", "bearing_width=60mm"),
    ("beams-ando2000", "nose_radius=90mm"),
    ("beams-ando2000", "support_friction=0"),
    ("beams-ando2000", "support_friction=10"),
    ("beams-ando2000", "supports=clamped"),
    ("beams-ando2000", "bearing_width=50mm"),
    ("slabs-hrynyk2013", "bearing_width=200mm"),
    ("slabs-hrynyk2013", "nose=round nose_radius=3m"),
    ("Sezen*", "footing_depth=0"),
]


def lines() -> Rows:
    yield ["Setting", *CHANGE_HEADER, "Mean error, changed"]
    for number, (tests, text) in enumerate(TRIALS, 1):
        out, settings = RESULTS / f"assumption-{number}", dict(each.split("=") for each in text.split())
        workflow.validate(out=out, settings=settings, only=tests, workers=1, report=False)
        yield from ([f"`{text}`", *line] for line in change_lines(read_rows(out / "cases.csv")))


if __name__ == "__main__":
    replace_table(ROOT / "docs" / "validation.md", "assumptions", lines())
