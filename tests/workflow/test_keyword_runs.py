"""Keyword decks through the commands: their own units, what is skipped, export, and the sample decks."""

import json
import re

import numpy as np
import pytest
from keyword_decks import PLATE, RAMP, SHARED, cube, needs_shared

from impactfe import solver, workflow
from impactfe.cli import main
from impactfe.formats import read_deck, read_keywords
from impactfe.models import BUILT_IN
from impactfe.numerics import InputError
from impactfe.workflow.calc.inputs import read_pulse

# A millimetre of steel at 10 m/s, in t, mm and s.
DROP = cube(
    "*INITIAL_VELOCITY\n\n0,0,-1e4\n*RIGIDWALL_PLANAR\n\n0,0,0,0,0,1\n",
    "*MAT_ELASTIC\n1,7.85e-9,2.1e5,0.3\n",
).replace("TERMINATION\n1e-3", "TERMINATION\n4e-6")
NAMED = "*CONTROL_UNITS\nmm        sec       mtrc_ton\n"


def deck(folder, text, name="deck.k"):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


def test_a_deck_runs_in_its_own_units(tmp_path, capsys):
    assert main(["run", deck(tmp_path, DROP), "--out", str(tmp_path / "out"), "--no-report"]) == 0
    assert main(["check", deck(tmp_path, DROP)]) == 0
    said = capsys.readouterr().out
    assert "in the deck's own units" in said
    assert not re.search(r"\d (µs|ms|kg|m/s|J)\b", re.sub("solved in .*", "", said))
    results = workflow.open_results(tmp_path / "out")
    assert results.history["energy.kinetic"][0] == pytest.approx(0.5 * 7.85e-9 * 1e8)
    assert (results.summary["units"], results.summary["unit_sizes"]) == ("unnamed", None)
    with pytest.raises(InputError, match="CONTROL_UNITS"):
        read_pulse(str(tmp_path / "out"), "wall.1.fn")


def test_calc_converts_a_run_whose_deck_names_its_units(tmp_path):
    text = cube(
        "*CONTROL_TIMESTEP\n0,0.3\n*CONTROL_UNITS\nmm,ms,kg\n*INITIAL_VELOCITY\n\n0,0,-10\n*RIGIDWALL_PLANAR\n\n0,0,0,0,0,1\n",
        "*MAT_ELASTIC\n1,7.85e-6,210,0.3\n",
    )
    results = workflow.run(deck(tmp_path, text), out=tmp_path / "out", end_time="4 us", report=False)
    pulse, _ = read_pulse(str(tmp_path / "out"), "wall.1.fn")
    assert results.summary["units"] == "kg, mm, ms"
    assert pulse.time[-1] == pytest.approx(4e-6)
    assert np.trapezoid(pulse.force, pulse.time) == pytest.approx(
        7.85e-6 * (10 + results.history["part.1.vz"][-1])
    )


def test_a_cure_names_the_fields_that_a_deck_has_for_it(tmp_path):
    def warnings(scale):
        text = f"*CONTROL_CONTACT\n\n\n\n\n0,0,0,0,{scale}\n" + DROP.replace("4e-6", "5e-5")
        results = workflow.run(deck(tmp_path, text), out=tmp_path / str(scale), report=False)
        return [warning for warning in results.summary["warnings"] if "stiffness_scale" in warning]

    (warning,) = warnings(1e-7)
    assert "RWKSF of *CONTROL_CONTACT" in warning
    assert not warnings(1)


def test_the_solvers_messages_lose_their_si_symbols(tmp_path):
    with pytest.raises(InputError, match=r"part 'a 5 m cube': element 1 is inside out: its volume is -1 \("):
        workflow.check(
            deck(
                tmp_path,
                DROP.replace("1,1,1,2,3,4,5,6,7,8", "1,1,5,6,7,8,1,2,3,4").replace("cube", "a 5 m cube"),
            )
        )


def test_going_on_regardless(tmp_path, capsys):
    path, out = deck(tmp_path, "*LOAD_BLAST\n1\n" + DROP), str(tmp_path / "out")
    assert main(["run", path, "--out", out]) == 2
    assert "deck.k:1: *LOAD_BLAST is not supported" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
    assert main(["run", path, "--out", out, "--skip-unsupported", "--no-report"]) == 0
    summary = workflow.open_results(out).summary
    assert summary["skipped"] == [f"{path}:1: *LOAD_BLAST is not supported."]
    assert summary["warnings"][0].startswith("Skipped by --skip-unsupported")


def test_titles_stay_text(tmp_path, monkeypatch):
    monkeypatch.setattr("impactfe.workflow.reports.page.make_pictures", lambda *_: ([], ""))
    title = '=HYPERLINK("x")<script>alert(1)</script>'
    path = deck(tmp_path, f"*TITLE\n{title}\n*LOAD_BLAST\n1\n" + DROP.replace("cube", title))
    results = workflow.run(path, out=tmp_path / "out", skip_unsupported=True)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert results.grid.parts[0].name == title
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "Skipped by --skip-unsupported" in page
    assert "HYPERLINK" not in (tmp_path / "out" / "history.csv").read_text(encoding="utf-8")


def test_a_deck_that_names_its_units_is_exported_to_toml_in_si(tmp_path):
    workflow.export(deck(tmp_path, NAMED + DROP), tmp_path / "deck.toml")
    model = read_deck(tmp_path / "deck.toml")
    assert (model.parts[0].material.density, model.parts[0].material.youngs_modulus) == (7850, 2.1e11)
    assert (model.nodes.coordinates.max(), model.initial_velocities[0].velocity) == (1e-3, (0, 0, -10))
    notes = workflow.export(deck(tmp_path, DROP), tmp_path / "bare.toml")
    assert any("does not name its units" in note for note in notes)


def test_export_guards_its_file(tmp_path, capsys):
    path = deck(tmp_path, DROP)
    assert main(["export", path, path]) == 2
    assert main(["export", path, str(tmp_path / "deck.inp")]) == 2
    assert (tmp_path / "deck.k").read_text() == DROP
    assert main(["export", path, str(tmp_path / "again.KEY")]) == 0
    assert read_keywords(tmp_path / "again.KEY").model.parts[0].material.density == 7.85e-9


def test_the_bar_as_toml_and_as_keywords(tmp_path):
    settings = {"target": "rigid"}
    model = BUILT_IN["bar"](**settings).build().model
    workflow.export("bar", tmp_path / "bar.toml", settings=settings)
    notes = workflow.export("bar", tmp_path / "bar.k", settings=settings)
    assert any("gauge 'force'" in note and "wall.1.fn" in note for note in notes)

    def force(each):
        return solver.run(each, max_steps=300).history["wall.1.fn"]

    np.testing.assert_array_equal(force(read_deck(tmp_path / "bar.toml")), force(model))
    np.testing.assert_array_equal(force(read_keywords(tmp_path / "bar.k").model), force(model))


def test_a_spring_on_a_face_is_exported_as_springs_on_its_nodes(tmp_path):
    settings = {"target": "spring", "length": 0.5}
    (note,) = [
        note for note in workflow.export("bar", tmp_path / "bar.k", settings=settings) if "spring 1" in note
    ]
    own = solver.run(BUILT_IN["bar"](**settings).build().model, max_steps=300).history["spring.1.fn"]
    other = solver.run(read_keywords(tmp_path / "bar.k").model, max_steps=300).history
    rows = min(len(own), len(other["time"])) - 1
    assert "springs.2.fn" in note
    np.testing.assert_allclose(other["springs.2.fn"][:rows], own[:rows], atol=0.02 * own.max())


def test_check_reports_the_mesh(tmp_path, capsys):
    more = f"*NODE\n20,5,5,5\n*RIGIDWALL_PLANAR\n\n0,0,0.01,0,0,1\n{PLATE}".replace("13,1,1,2", "13,1,1,3")
    text = re.sub(r"(?m)^([2367]),1,(\d,\d)$", r"\1,20,\2", cube(more))
    assert main(["check", deck(tmp_path, text), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    plate, block = found["quality"]
    assert (block["aspect_ratio"], block["scaled_jacobian"], block["warp"], block["poor"]) == (20, 1, None, 1)
    # The halves on either side of the diagonal that runs through the raised corner.
    assert plate["warp"] == pytest.approx(60)
    assert (found["loose_nodes"], found["first_loose_nodes"], found["mixed_units"]) == (1, [20], [])
    assert "4 nodes start with a penetration, the deepest 0.01 at" in found["penetrations"][0]


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (cube("", "*MAT_ELASTIC\n1,7850,2.1e5,0.3\n"), "no real material in any common system"),
        (cube(NAMED), "no real material in the units t, mm, s"),
        (cube(PLATE, "*MAT_ELASTIC\n1,7.85e-9,2.1e5,0.3\n"), "other units than those of part 'plate'"),
        ("*DEFINE_CURVE\n1\n0,9.81\n1,9.81\n*LOAD_BODY_Z\n1\n" + DROP, "In t, mm, s it is 9810"),
        (cube("*INITIAL_VELOCITY\n\n1e4\n"), "above that of sound"),
    ],
    ids=range(5),
)
def test_check_finds_mixed_units(tmp_path, text, sign):
    (warning,) = workflow.check(deck(tmp_path, text)).mixed_units
    assert sign in warning


@needs_shared
@pytest.mark.parametrize(
    ("name", "nodes", "elements"),
    [
        ("taylor-bar/main.k", 1122, 768),
        ("bar-on-plate/main.k", 1411, 1024),
        ("ball-plate/ball_plate.k", 1940, 1768),
        ("box-drop/box_drop_openrs.k", 1452, 1100),
        ("one-element-load/one-element-loadcontrol.k", 8, 1),
    ],
)
def test_the_sample_decks_read_unedited(name, nodes, elements):
    found = workflow.check(SHARED / name)
    assert (found.nodes, found.elements, found.mixed_units, found.loose_nodes) == (nodes, elements, [], 0)


def test_a_brick_follows_its_pressure(tmp_path):
    """The true stress is the pressure, and the logarithmic strain is that over E."""
    cards = "*LOAD_SEGMENT\n1,1.05e11,0,5,6,7,8\n*CONSTRAINED_GLOBAL\n3,0,3\n*DATABASE_HISTORY_NODE\n5\n"
    history = solver.run(read_keywords(deck(tmp_path, cube(cards + RAMP)), end_time=0.2).model).history
    assert history["node.5.uz"][-1] == pytest.approx(np.expm1(-0.2), rel=2e-3)


def test_one_brick_that_rings_has_an_energy_error_that_goes_with_the_steps_square(tmp_path):
    """All its motion is in the mesh's highest mode, which the stable step does not resolve."""

    def error(scale):
        return solver.run(
            read_keywords(deck(tmp_path, f"*CONTROL_TIMESTEP\n0,{scale}\n{DROP}")).model
        ).energy_error

    assert error(0.1) == pytest.approx(error(0.3) / 9, rel=0.3)
    assert error(0.3) < 0.02


def test_a_fluids_hourglass_energy_is_laid_to_its_coefficient(tmp_path):
    fluid = "*MAT_NULL\n1,1000\n*EOS_GRUNEISEN\n1,1500\n\n"
    cards = "*INITIAL_VELOCITY_NODE\n1,1\n2,-1\n3,1\n4,-1\n5,1\n6,-1\n7,1\n8,-1\n"
    path = deck(tmp_path, cube(cards, fluid).replace("cube\n1,1,1", "cube\n1,1,1,1"))
    warnings = workflow.run(path, out=tmp_path / "out", report=False).summary["warnings"]
    assert re.search("part 'cube', which has no strength.*QM of", " ".join(warnings))
