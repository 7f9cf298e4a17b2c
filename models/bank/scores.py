"""How near computed results come to measured ones, from the rows of a validation's cases.csv."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

from .catalogue import SERIES
from .series import split

Row = Mapping[str, Any]
RESULTS = Path(__file__).parent / "results"
LAWS = ("fracture-plastic", "cscm", "kc")


class Score(NamedTuple):
    """Of one result of one series. `bias`, `scatter` and `mean_error` are shares of the measured values.

    `mean_difference` is in the column's unit. `lower_bounds` counts the computed values that were still
    growing: they count as they stand, since leaving them out would hide the worst misses.
    """

    series: str
    column: str
    tests: int
    bias: float | None
    scatter: float | None
    mean_error: float | None
    mean_difference: float
    lower_bounds: int


class Tally(NamedTuple):
    """Of one outcome of one series."""

    series: str
    column: str
    tests: int
    missed: list[str]


def compared(rows: Iterable[Row], series: str, column: str) -> list[Row]:
    """Those with both values. A deflection is compared only where the specimen held."""
    return [
        row
        for row in rows
        if row["series"] == series
        and None not in (row.get(column), row.get(f"{column}.computed"))
        and not ("deflection" in column and row.get("broke_in_shear") == "yes")
    ]


def scores(rows: Sequence[Row]) -> list[Score]:
    found = []
    for name, series in SERIES.items():
        for column in series.results.split():
            if own := compared(rows, name, column):
                pairs = [(row[f"{column}.computed"], row[column]) for row in own]
                # A residual near zero has no share worth giving.
                errors = [ours / theirs - 1 for ours, theirs in pairs if theirs and not is_small(column)]
                found.append(
                    Score(
                        name,
                        column,
                        len(own),
                        fmean(errors) if errors else None,
                        stdev(errors) if len(errors) > 1 else None,
                        fmean(map(abs, errors)) if errors else None,
                        fmean(abs(ours - theirs) for ours, theirs in pairs),
                        sum(column in (row.get("lower_bounds") or "").split() for row in own),
                    )
                )
    return found


def is_small(column: str) -> bool:
    return split(column)[0] in ("residual_deflection", "penetration")


def tallies(rows: Sequence[Row]) -> list[Tally]:
    found = []
    for name, series in SERIES.items():
        for column in series.outcomes.split()[:1]:
            if own := [
                row
                for row in rows
                if row["series"] == name and row.get(column) and row["status"] != "pending"
            ]:
                missed = [row["test"] for row in own if row[column] != row.get(f"{column}.computed")]
                found.append(Tally(name, column, len(own), missed))
    return found


@cache
def shipped(law: str) -> list[dict[str, Any]]:
    """The rows of the bank as it was run with this law for this release."""
    path = RESULTS / f"{law}.csv"
    return read_rows(path) if law in LAWS and path.exists() else []


def read_rows(path: Path) -> list[dict[str, Any]]:
    def value(column: str, text: str) -> Any:
        is_number = split(column.removesuffix(".computed"))[1].symbol or column == "member.steel_ratio"
        return None if not text else float(text) if is_number else text

    with path.open(encoding="utf-8", newline="") as file:
        return [{key: value(key, text) for key, text in row.items()} for row in csv.DictReader(file)]


def shipped_laws() -> dict[str, list[dict[str, Any]]]:
    return {law: rows for law in LAWS if (rows := shipped(law))}
