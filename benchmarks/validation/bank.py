"""Takes runs of `impactfe validate` into the results that ship, and rewrites the manual's tables.

Runs with `--set mesh=medium` go into bank-medium.csv, beside this script. With no folder it only
rewrites the tables. A test that no folder holds keeps its row.
"""

import argparse
import csv
import json
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

from runs import ROOT
from tables import replace_table

from impactfe.models.bank.catalogue import SERIES, TABLES
from impactfe.models.bank.scores import LAWS, RESULTS, Score, compared, read_rows, shipped, shipped_laws
from impactfe.workflow.study.table import csv_of
from impactfe.workflow.validation.tables import read_tests
from impactfe.workflow.validation.wording import (
    SCORE_HEADER,
    error_of,
    in_words,
    judged,
    law_lines,
    per_cent,
    result_lines,
    score_lines,
)

# The results that the README has room for.
HEADLINES = ("Peak force", "Impulse", "Duration", "Peak deflection", "Peak moment", "Ultimate shear")
HEADLINES += ("Broke in shear", "Punched", "Failure")
CHANGE_HEADER = ("Series", "Result", "Tests", "Change of the mean", "Mean error, default")
FINER = Path(__file__).parent / "bank-medium.csv"


def rows_of(path: Path) -> dict[str, dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return {row["test"]: row for row in csv.DictReader(file) if row["status"] != "pending"}


def keep(folder: Path) -> None:
    settings = json.loads((folder / "study.json").read_text(encoding="utf-8"))["settings"]
    path = RESULTS / f"{settings.pop('concrete', LAWS[0])}.csv"
    if path.stem != LAWS[0] or "mesh" in settings:
        # These serve only for comparison, and a broken beam takes many times as long to rest as to strike.
        settings.pop("to_rest", None)
    if settings == {"mesh": "medium"} and path.stem == LAWS[0]:
        path = FINER
    elif settings:
        raise SystemExit(f"{folder}: only runs with the defaults are shipped, and this has {settings}.")
    found = (rows_of(path) if path.exists() else {}) | rows_of(folder / "cases.csv")
    rows = [found[test.name] for table in TABLES for test in read_tests(table)[0] if test.name in found]
    columns = dict.fromkeys(key for row in rows for key, value in row.items() if value)
    for key in ("case", "warnings"):
        columns.pop(key, None)
    # A negative number must stay a number, and not be marked as text.
    numbers = [{key: number(value) for key, value in row.items()} for row in rows]
    path.write_bytes(csv_of(list(columns), numbers))


def number(text: str) -> float | str:
    try:
        return float(f"{float(text):.4g}")
    except ValueError:
        return text


def change_lines(changed: list[dict[str, Any]]) -> Iterator[tuple[str, ...]]:
    """The headline results of some tests that were run another way, beside those that ship."""
    default = [row for row in shipped(LAWS[0]) if row["test"] in {each["test"] for each in changed}]
    for first, second in zip(judged(default), judged(changed), strict=True):
        series, column, change = first.series, first.column, ""
        if in_words(column) not in HEADLINES:
            continue
        if isinstance(first, Score):
            before, after = (
                fmean(row[f"{column}.computed"] for row in compared(rows, series, column))
                for rows in (default, changed)
            )
            change = per_cent(after / before - 1, "+")
        yield (
            SERIES[series].title,
            in_words(column),
            str(first.tests),
            change,
            error_of(first),
            error_of(second),
        )


def tables() -> dict[tuple[str, str], list[tuple[str, ...]]]:
    """By their page and their name."""
    page, rows = "docs/validation.md", shipped(LAWS[0])
    found = {(page, "scores"): [SCORE_HEADER, *score_lines(rows)]}
    found[page, "laws"] = [("Series", "Result", *shipped_laws()), *law_lines(shipped_laws())]
    found[page, "meshes"] = [(*CHANGE_HEADER, "Mean error, finer"), *change_lines(read_rows(FINER))]
    for name, series in SERIES.items():
        header, lines = result_lines(series, rows)
        found[page, name] = [header, *lines]
    brief = [(*line[:4], line[5]) for line in score_lines(rows) if line[1] in HEADLINES]
    return found | {("README.md", "scores"): [(*SCORE_HEADER[:4], SCORE_HEADER[5]), *brief]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    RESULTS.mkdir(exist_ok=True)
    for folder in parser.parse_args().folders:
        keep(folder)
    for (page, name), lines in tables().items():
        replace_table(ROOT / page, name, map(list, lines), keep_gaps=False)


if __name__ == "__main__":
    main()
