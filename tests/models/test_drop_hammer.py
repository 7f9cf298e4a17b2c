import dataclasses
import functools
import json
import math
from pathlib import Path

import numpy as np
import pytest

from impactfe import solver
from impactfe.cli import main
from impactfe.formats import read_deck
from impactfe.materials import Elastic
from impactfe.models import DropHammer
from impactfe.numerics import InputError
from impactfe.solver import check, run

DECK = Path(__file__).parents[2] / "benchmarks" / "decks" / "drop-hammer.toml"
# Few elements, and none finer under the flat nose.
QUICK = {"element_size": 0.04, "nose_radius": 0}


def until(model, end_time):
    return dataclasses.replace(model, controls=model.controls.model_copy(update={"end_time": end_time}))


def elastic(model, poissons_ratio):
    stone = Elastic(density=2400, youngs_modulus=30e9, poissons_ratio=poissons_ratio)
    return dataclasses.replace(
        model, parts=[dataclasses.replace(model.parts[0], material=stone), *model.parts[1:]]
    )


@functools.cache
def briefly(change):
    return run(until(DropHammer(**QUICK | json.loads(change), quarter=True).build().model, 3e-3), threads=1)


@pytest.mark.parametrize("bars", ["shared", "embedded"])
def test_the_parts_weigh_what_the_drawing_says(bars):
    masses = {part.name: part.mass for part in check(DropHammer(beam="S1322", bars=bars).build().model).parts}
    per_metre = 7850 * np.pi / 4 * np.array([0.013, 0.022, 0.010]) ** 2
    expected = [153, *(per_metre * [3.4, 3.4, 23 * 0.48]), 400]
    assert list(masses.values())[:5] == pytest.approx(expected)


def test_embedded_bars_deflect_as_shared_ones_do():
    shared, embedded = (
        DropHammer(**QUICK, height=0.3, bars=bars).build().model for bars in ("shared", "embedded")
    )
    assert not np.isin(embedded.parts[2].connectivity, embedded.parts[0].connectivity).any()
    peaks = [run(until(model, 0.01)).history["deflection"].max() for model in (shared, embedded)]
    assert peaks[1] == pytest.approx(peaks[0], rel=0.1)


@pytest.mark.parametrize("none", [("bottom_bar",), ("bottom_bar", "top_bar", "stirrup")])
def test_embedded_bars_may_be_left_out(none):
    assert not check(DropHammer(**QUICK, bars="embedded", **dict.fromkeys(none, 0)).build().model).warnings


@pytest.mark.parametrize(
    "settings",
    [
        {"damping": 0.2},
        {"bars": "embedded"},
        {"stirrup": 0, "top_bar": 0},
        {"plate_width": 0.1, "plate_thickness": 0.03},
    ],
)
def test_a_quarter_reads_as_the_whole_beam(settings):
    """Elastic, since under this flat nose a whole beam that cracks moves by 5 % with the time step alone."""
    models = [DropHammer(**QUICK, **settings, height=0.15, quarter=q).build().model for q in (False, True)]
    assert len(models[0].parts[0].element_ids) == 4 * len(models[1].parts[0].element_ids)
    whole, quarter = (run(until(elastic(model, 0.2), 0.004)).history for model in models)
    for column in ("force", "deflection", "reaction"):
        assert quarter[column].mean() == pytest.approx(whole[column].mean(), rel=0.01)


def test_the_fine_mesh_is_that_of_the_thesis():
    assert len(DropHammer(mesh="fine").build().model.parts[0].element_ids) == 110_160


@pytest.mark.parametrize(
    ("settings", "peak"),
    [
        ({}, 239.3e3),
        ({"velocity": 4.85, "concrete": "kc", "mesh": "medium", "fc": "42 MPa"}, 308.6e3),
        ({"height": 0.5}, None),
        ({"fc": 30e6}, None),
        ({"mass": 300}, None),
        ({"beam": "S2222"}, 264.2e3),
        ({"beam": "S2222", "height": 0.15}, None),
    ],
)
def test_a_measurement_is_shown_only_for_the_case_that_was_tested(settings, peak):
    experiment = DropHammer(**settings).build().experiment
    assert (experiment and experiment.peak_force) == peak


def test_a_whole_run_balances_its_momentum_and_ends_after_the_blow(tmp_path):
    settings = [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
    assert (
        main(["run", "drop-hammer", *settings, "--out", str(tmp_path), "--threads", "1", "--no-report"]) == 0
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    measures, speed = summary["measures"], np.sqrt(2 * 9.80665 * 0.6)
    assert summary["lower_bounds"] == []
    assert summary["energy_error"] < 0.02
    momentum = 400 * (speed * (1 + measures["restitution"]) + 9.80665 * measures["duration"])
    assert measures["impulse"] == pytest.approx(momentum, rel=0.02)
    history = np.genfromtxt(tmp_path / "history.csv", delimiter=",", names=True)
    # A flat nose has no head, so the cell reads the whole force.
    assert history["load_cell"].max() == measures["peak_force"] > measures["filtered_peak_force"]
    assert summary["failure"]["mode"] == "none"
    assert summary["accuracy"]["measures"]["impulse"]["tests"] == 12
    # By energy: the static capacity of 91 kN would take 2,354 J in 26 mm.
    assert 0 < measures["residual_deflection"] < measures["max_deflection"] < 0.026
    assert measures["max_deflection"] > 0.013


def test_the_supports_turn_hold_the_beam_down_and_let_it_slide():
    model = DropHammer(**QUICK).build().model
    solution = run(until(model, 0.008), threads=1)
    points, moved = solution.grid.points, solution.final.node_fields["displacement"]
    assert solution.history["reaction"].min() < -10e3
    plates = np.unique(solution.grid.parts[-1].cells)
    assert np.polyfit(points[plates, 0], moved[plates, 2], 1)[0] == pytest.approx(
        solution.history["deflection"][-1] / 0.7, rel=0.25
    )
    # Without friction the only force along the beam is that of the plates' slope.
    assert np.abs(solution.history["contact.3.fx"]).max() < 0.05 * solution.history["contact.3.fz"].max()


def test_the_deck_is_the_built_in_model():
    deck, built = (
        run(until(model, 6e-4), threads=1).history for model in (read_deck(DECK), DropHammer().build().model)
    )
    for name in ("force", "deflection"):
        assert deck[name] == pytest.approx(built[name], abs=0.02 * built[name].max())


@pytest.mark.parametrize(
    "change",
    [
        {"concrete": "kc"},
        {"concrete_rate": "murray"},
        {"bar_rate": "malvar"},
        {"bar_rate_table": "[[1e-4, 1], [1, 2]]"},
        {"gravity": False},
        {"hourglass": "viscous"},
        {"hourglass_coefficient": 0.01},
        {"integration": "full"},
        {"poissons_ratio": 0.25},
        {"density": 2000},
        {"damping": 0.05},
        {"step_scale": 0.5},
        {"erosion_strain": 0.01},
        {"stirrup": 0, "top_bar": 0},
        {"support_friction": 0.5},
        {"concrete_modulus": 25e9},
        {"plate_width": 0.2, "plate_thickness": 0.04},
    ],
    ids=str,
)
def test_each_variable_of_the_thesis_reaches_the_solver(change):
    plain, changed = briefly("{}"), briefly(json.dumps(change))
    assert changed.history["deflection"][-1] != plain.history["deflection"][-1]
    assert changed.energy_error < 0.02


@pytest.mark.parametrize(
    ("setting", "laws"),
    [
        ({}, ("fracture-plastic", "rebar")),
        ({"concrete_rate": "murray"}, ("cscm", "rebar")),
        ({"tension_rate_table": [[1, 3]]}, ("kc", "rebar")),
        ({"bar_hardening": 0.02}, ("fracture-plastic", "plastic")),
    ],
)
def test_a_setting_that_only_an_older_law_takes_selects_it(setting, laws):
    assert tuple(part.material.law for part in DropHammer(**QUICK, **setting).build().model.parts[:2]) == laws


def test_each_rate_curve_of_kc_reaches_the_solver():
    choices = [{"concrete_rate": name} for name in ("none", "murray", "ceb", "ceb-malvar", "fib-malvar")]
    choices += [{"tension_rate_table": [[1, 3]]}, {"compression_rate_table": [[1, 3]]}]
    models = [until(DropHammer(**QUICK, concrete="kc", **choice).build().model, 5e-4) for choice in choices]
    assert len({run(model, threads=1).history["deflection"][-1] for model in models}) == len(choices)


def test_kc_throws_the_hammer_back_from_the_highest_drop():
    """With the generated energy in compression the section turns to rubble, and the hammer goes on."""
    case = DropHammer(concrete="kc", beam="S1322", height=2.4, element_size=0.04, quarter=True).build()
    assert run(until(case.model, 0.016), threads=1).history[case.striker][-1] > 0


def test_a_strong_dashpot_is_not_taken_for_distortion():
    assert (
        check(DropHammer(**QUICK, hourglass="viscous", hourglass_coefficient=1).build().model).warnings == []
    )


def test_a_dent_that_the_mesh_cannot_resolve_is_warned_of():
    assert "do not resolve the dent" in DropHammer(nose_radius=0.03).build().warnings[0]
    assert DropHammer(nose_radius=0.03, mesh="fine").build().warnings == []


def test_a_beam_that_cannot_stop_the_hammer_is_warned_of():
    case = DropHammer(bottom_bar=0).build()
    assert "does not stop the hammer" in case.warnings[0]
    assert case.model.controls.end_time < 0.1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"height": 1, "velocity": 3}, "Keep one"),
        ({"hieght": 1}, "Did you mean 'height'"),
        ({"height": "3 kg"}, "does not convert to m"),
        ({"fc": 42}, "A bare number is in Pa"),
        ({"span": 1.7}, "no room for supports"),
        ({"bottom_bar": 16}, "A bare number is in metres"),
        ({"bar_offset": 0.08}, "reaches the middle"),
        ({"stirrup_spacing": 75}, "stirrup_spacing = 75"),
        ({"plate_width": 0.3}, "needs both"),
        ({"element_size": 0.001}, "the limit is"),
        ({"concrete": "cscm", "concrete_rate": "ceb"}, "CSCM has its own viscosity"),
        ({"concrete": "fracture-plastic", "concrete_rate": "ceb"}, "takes these"),
        ({"concrete": "kc", "fc": -42e6}, "can be generated only"),
        ({"bar_rate_table": "1, 2"}, "pairs of strain rate and factor"),
        ({"hourglass": "assumed-strain", "hourglass_coefficient": 0.1}, "takes no"),
    ],
)
def test_a_beam_that_cannot_be_built_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        DropHammer(**settings).build()


@pytest.mark.parametrize("keys", [{}, {"bars": "embedded"}, {"quarter": True}])
def test_any_number_of_bars_has_its_area(keys):
    model = DropHammer(top_bars=1, bottom_bars=5, element_size=0.05, **keys).build().model
    points = dict(zip(model.nodes.ids.tolist(), model.nodes.coordinates, strict=True))
    for row, count in (("top_bars", 1), ("bottom_bars", 5)):
        volume = sum(
            part.section.diameter**2 * math.dist(points[a], points[b])
            for part in model.parts
            if part.name.startswith(row)
            for a, b in part.connectivity.tolist()
        )
        whole = count * DropHammer().resolved()["bottom_bar"] ** 2 * 1.7
        assert volume == pytest.approx(whole / (4 if keys.get("quarter") else 1))


def _pressed(**keys):
    """The last row, when an elastic beam has been pushed slowly by the hammer."""
    sizes = {
        "length": 2.4,
        "span": 1.8,
        "width": 0.1,
        "depth": 0.1,
        "bar_offset": 0.025,
        "bearing_width": 0.3,
    }
    plain = {"top_bar": 0, "bottom_bar": 0, "stirrup": 0, "nose_radius": 0, "nose_diameter": 0.05, "mass": 2}
    model = (
        DropHammer(**sizes, **plain, element_size=0.1, gravity=False, bars="embedded", **keys).build().model
    )
    model = dataclasses.replace(
        elastic(model, 0.0),
        initial_velocities=[],
        loads=[solver.NodalLoad(on="hammer", force=(0, 0, -1e4))],
        preload=solver.Preload(tolerance=1e-3),
        controls=solver.Controls(end_time=1e-5),
    )
    solution = run(model)
    under = solution.final.node_fields["displacement"][np.array(model.output.nodes) - 1, 2]
    return -under.mean(), [solution.history[f"contact.{number}.fz"][0] for number in (2, 3)]


def test_a_blow_off_centre_loads_the_supports_by_the_lever_rule_and_clamps_stiffen():
    (sag, reactions), (clamped, _) = _pressed(offset=0.3), _pressed(supports="clamped")
    stiffness = 30e9 * 1e-4 / 12
    # The flat nose cannot tilt, so it bears on its rim, 25 mm nearer to the support.
    left, right = 1.225, 0.575
    assert reactions == pytest.approx([1e4 * right / 1.8, 1e4 * left / 1.8], rel=0.01)
    assert sag == pytest.approx(1e4 * left**2 * right**2 / (3 * stiffness * 1.8), rel=0.1)
    # The beam is built in somewhere within the clamps.
    assert 1e4 * 1.5**3 / (192 * stiffness) < clamped < 1e4 * 2.1**3 / (192 * stiffness)
