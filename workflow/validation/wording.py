"""A validation's scores and results as rows of text, for the terminal, the report and the manual."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...models.bank.catalogue import SERIES
from ...models.bank.scores import Row, Score, Tally, is_small, scores, tallies
from ...models.bank.series import Series, split

SCORE_HEADER = ("Series", "Result", "Tests", "Bias", "Scatter", "Mean error")
Lines = list[tuple[str, ...]]


def in_words(column: str, with_unit: bool = False) -> str:
    stem, unit = split(column)
    return stem.replace("_", " ").capitalize() + f" ({unit.symbol})" * bool(with_unit and unit.symbol)


def per_cent(value: float | None, sign: str = "") -> str:
    return "" if value is None else f"{round(value * 100):{sign}d} %".replace("-", "−")


def error_of(score: Score | Tally) -> str:
    if isinstance(score, Tally):
        return f"{score.tests - len(score.missed)} of {score.tests} right"
    own = (
        per_cent(score.mean_error)
        or f"{float(f'{score.mean_difference:.2g}'):g} {split(score.column)[1].symbol}"
    )
    return "at least " * bool(score.lower_bounds) + own


def judged(rows: Sequence[Row]) -> list[Score | Tally]:
    found: list[Score | Tally] = [*scores(rows), *tallies(rows)]
    return sorted(found, key=lambda each: list(SERIES).index(each.series))


def score_lines(rows: Sequence[Row]) -> Lines:
    return [
        (
            SERIES[each.series].title,
            in_words(each.column),
            str(each.tests),
            *((per_cent(each.bias, "+"), per_cent(each.scatter)) if isinstance(each, Score) else ("", "")),
            error_of(each),
        )
        for each in judged(rows)
    ]


def law_lines(laws: Mapping[str, Sequence[Row]]) -> Lines:
    """The mean error with each law, of the results that more than one has."""
    errors = [{(each.series, each.column): error_of(each) for each in judged(rows)} for rows in laws.values()]
    return [
        (SERIES[series].title, in_words(column), *(own.get((series, column), "") for own in errors))
        for series, column in errors[0]
        if any((series, column) in own for own in errors[1:])
    ]


def result_lines(series: Series, rows: Sequence[Row]) -> tuple[tuple[str, ...], Lines]:
    """Each cell has the measured value and then ours."""
    rows = [row for row in rows if row["series"] == series.name]
    columns = [*series.results.split(), *series.outcomes.split()[:1]]

    def shown(value: Any) -> str:
        return "–" if value is None else value if isinstance(value, str) else f"{float(f'{value:.3g}'):g}"

    def cell(row: Row, column: str) -> str:
        theirs, ours = row.get(column), row.get(f"{column}.computed")
        bound = "≥ " * (column in (row.get("lower_bounds") or "").split())
        text = f"{shown(theirs)} → {bound}{shown(ours)}"
        if isinstance(ours, float) and theirs and not is_small(column):
            return f"{text} ({per_cent(ours / theirs - 1, '+')})"
        return text

    header = ("Test", *(in_words(column, True) for column in columns))
    return header, [(row["test"], *(cell(row, column) for column in columns)) for row in rows]
