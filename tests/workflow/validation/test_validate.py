"""Small rows of the bank, run as a user would, against their measurements and the published figures."""

import csv
import json
import runpy
from pathlib import Path

import pytest

from impactfe import workflow
from impactfe.cli import main
from impactfe.models.bank.catalogue import SERIES
from impactfe.models.bank.scores import shipped

ROOT = Path(__file__).parents[3]
TESTS = ("PV11", "PV27", "Hoover 93", "1/.4/1.0", "A24-4")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("bank")
    only = [word for test in TESTS for word in ("--only", test)]
    assert main(["validate", *only, "--out", str(out), "--workers", "1"]) == 0
    return out


@pytest.mark.parametrize(
    ("test", "column", "within"),
    [
        ("PV11", "ultimate_shear_MPa", 0.1),
        ("PV27", "ultimate_shear_MPa", 0.1),
        ("Hoover 93", "peak_force_N", 0.1),
        ("1/.4/1.0", "shear_at_0.8mm_slip_MPa", 0.3),
        ("A24-4", "peak_deflection_mm", 0.2),
    ],
)
def test_a_row_is_near_its_measurement_and_the_published_figure(folder, test, column, within):
    with (folder / "cases.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["test"] == test)
    computed = float(row[f"{column}.computed"])
    assert computed == pytest.approx(float(row[column]), rel=within)
    published = next(row for row in shipped("fracture-plastic") if row["test"] == test)
    assert computed == pytest.approx(published[f"{column}.computed"], rel=0.06), "remake the bank"


def test_nothing_is_solved_twice(folder):
    again = workflow.validate(only=TESTS, out=folder, report=False)
    assert (again.solved, len(again.rows)) == (0, len(TESTS))
    assert again.summary == json.loads((folder / "study.json").read_text(encoding="utf-8"))


def test_the_report_has_each_series_with_its_credit(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("Vecchio and Collins (1986)", "Ando, Kishi", "Mean error", "image/svg")
    )


def test_a_test_that_was_never_done_is_predicted_and_its_name_stays_text(tmp_path):
    table = tmp_path / "mine.csv"
    header = "test,thickness_mm,steel_ratio_x,fy_x_MPa,steel_ratio_y,fy_y_MPa,fc_MPa,ultimate_shear_MPa"
    table.write_text(f"{header}\n=<b>new,120,0.01,400,0.01,400,45,\n", encoding="utf-8")
    results = workflow.validate(table, out=tmp_path / "out", workers=1)
    # Both layers yield long before the struts crush.
    assert results.rows[0]["ultimate_shear_MPa.computed"] == pytest.approx(0.01 * 400, rel=0.02)
    assert not results.summary["scores"]
    assert "\n'=<b>new," in (results.path / "cases.csv").read_text(encoding="utf-8")
    assert "=&lt;b&gt;new" in (results.path / "report.html").read_text(encoding="utf-8")


def test_the_manuals_tables_are_those_of_the_shipped_results(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks" / "validation")
    for (page, name), lines in runpy.run_module("bank")["tables"]().items():
        table = (
            (ROOT / page)
            .read_text(encoding="utf-8")
            .partition(f"<!-- {name} -->\n\n")[2]
            .partition("\n\n")[0]
        )
        assert table.splitlines()[2:] == [f"| {' | '.join(line)} |" for line in lines[1:]]


def test_the_manual_states_what_each_series_assumes():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert [name for name, series in SERIES.items() if series.assumptions not in page] == []
