import csv
import io

import pytest

from impactfe.models.bank.catalogue import SERIES, TABLES
from impactfe.numerics import InputError
from impactfe.workflow.validation.plan import Plan
from impactfe.workflow.validation.tables import read_tests

ANDO, PUSH_OFF = (next(path for path in TABLES if name in path.name) for name in ("ando", "push-off"))


def cells_of(path):
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))


def saved(path, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def contents(path):
    return [(test.series.name, test.set_up, test.measured) for test in read_tests(path)[0]]


def plan(tmp_path, tables=(), settings=None, only=()):
    return Plan(tables, tmp_path / "out", settings or {}, only, lambda *_: None)


def with_decimal_comma(cell):
    return cell.replace(".", ",") if cell.replace(".", "").isdigit() else cell


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_a_table_is_known_by_its_columns_however_a_spreadsheet_saves_it(path, tmp_path):
    clean, rows = contents(path), cells_of(path)
    assert {series for series, _, _ in clean} == {path.stem}
    assert not [note for note in read_tests(path)[1] if "not used" in note]
    european = [[with_decimal_comma(cell) for cell in row] + ["", ""] for row in rows] + [[""] * len(rows[0])]
    assert contents(saved(tmp_path / "a.csv", european, ";", "utf-8-sig")) == clean
    reversed_columns = [[f" {cell.upper()}" for cell in rows[0]][::-1], *(row[::-1] for row in rows[1:])]
    assert contents(saved(tmp_path / "b.txt", reversed_columns, "\t", "utf-16")) == clean


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_a_rig_sees_no_result_and_needs_no_result_column(path, tmp_path):
    series, rows = SERIES[path.stem], cells_of(path)
    kept = [i for i, name in enumerate(rows[0]) if name in f"test {series.needed} {series.optional}".split()]
    blind = contents(saved(tmp_path / "blind.csv", [[row[i] for i in kept] for row in rows]))
    assert blind == [(name, set_up, {}) for name, set_up, _ in contents(path)]


@pytest.mark.parametrize(
    ("row", "column", "text", "message"),
    [
        (2, "fc_MPa", "", r"t.csv:3, test A24-4: its set-up lacks fc_MPa"),
        (1, "span_mm", "about 1 m", r"t.csv:2, test A24-3: span_mm = 'about 1 m' is not a number"),
        (1, "mass_kg", "-300", "must not be negative"),
        (1, "broke_in_shear", "partly", "must be yes or no"),
        (1, "test", "", "has no name"),
        (2, "test", "a24-3", "has the same name"),
        (1, "span_mm", "1500", r"test A24-3: .*no room for supports"),
        (1, "stirrup_mm", "6", "need stirrup_spacing_mm"),
        (0, "span_mm", "span_m", "must be 'span_mm'"),
        (0, "nose_radius_mm", "nose_radius", "must be 'nose_radius_mm'"),
        (0, "nose_radius_mm", "Nose radius (in)", "must be 'nose_radius_mm'"),
        (0, "span_mm", "remarks", "needs span_mm"),
    ],
)
def test_a_fault_is_named_with_its_place_and_nothing_is_written(row, column, text, message, tmp_path):
    rows = cells_of(ANDO)
    rows[row][rows[0].index(column)] = text
    with pytest.raises(InputError, match=message):
        plan(tmp_path, [saved(tmp_path / "t.csv", rows)])
    assert not (tmp_path / "out").exists()


def test_a_table_may_be_typed_in_words(tmp_path):
    rows = cells_of(ANDO)
    rows[0][rows[0].index("fc_MPa")], rows[1][rows[0].index("nose_radius_mm")] = "Fc (MPa)", "n/a"
    rows[1][rows[0].index("span_mm")] = "1 m"
    assert contents(saved(tmp_path / "t.csv", rows)) == contents(ANDO)


@pytest.mark.parametrize(
    ("given", "message"),
    [({"only": ["PV5"]}, "no test or series has this name"), ({"settings": {"msh": "fine"}}, "'mesh'")],
)
def test_an_unknown_test_or_setting_is_refused(given, message, tmp_path):
    with pytest.raises(InputError, match=message):
        plan(tmp_path, **given)


def test_other_columns_are_of_no_series(tmp_path):
    with pytest.raises(InputError, match="of no series"):
        read_tests(saved(tmp_path / "t.csv", [["time_ms", "force_kN"], [0, 1]]))


def test_a_crack_follows_the_path_that_lies_beside_its_table(tmp_path):
    (tmp_path / "curves").mkdir()
    path = [
        ["test", "slip_mm", "crack_width_mm"],
        ["1/.0/6.8", 0, 0.01],
        ["1/.0/6.8", 1, ""],
        ["1/.0/6.8", 2, 0.7],
    ]
    saved(tmp_path / "curves" / "any.csv", path)
    tests, notes = read_tests(saved(tmp_path / "t.csv", cells_of(PUSH_OFF)))
    assert tests[0].set_up["path"] == {"slip": [0, 0.002], "crack_width": pytest.approx([1e-5, 7e-4])}
    assert "6 have no measured path" in notes[0]


def test_every_column_that_ships_can_be_built():
    for test in read_tests(next(path for path in TABLES if "columns" in path.name))[0]:
        assert test.series.build([test.set_up], {}).model.parts


def test_only_the_tables_that_are_run_give_notes(tmp_path):
    assert plan(tmp_path, only=["PV11"]).notes == []
    assert "no measured path" in plan(tmp_path, only=["1/.0/6.8"]).notes[0]
