import dataclasses
import math
from types import SimpleNamespace

import numpy as np
import pytest

from impactfe import solver, workflow
from impactfe.analytic.section import ReinforcedSection
from impactfe.models import BUILT_IN, Barge, Bridge, DropHammer, Pier
from impactfe.models.case import Column
from impactfe.models.measures import column_verdict as verdicts
from impactfe.models.measures.column import measure_column
from impactfe.models.measures.impact import Measures
from impactfe.models.pier.push_down import push_down
from impactfe.numerics import InputError
from impactfe.solver.carry_over import carry_over
from impactfe.solver.output.frames import take_frame
from impactfe.solver.results import Frame, Grid, GridPart, StageRecord
from impactfe.solver.startup import start

G = 9.80665
ROUND = math.pi * 1.6**2


def masses(**settings):
    return {part.name: part.mass for part in solver.check(Pier(**settings).build().model).parts}


@pytest.mark.parametrize(
    ("geometry", "area", "mat", "steel_ratio", "piles", "columns"),
    [
        ("square-fixed", 3.2**2, 9.8**2, 0.00276, 0, 1),
        ("circular-fixed", ROUND, 100, 0.00281, 0, 1),
        ("circular-piles", ROUND, 100, 0.00281, 9, 1),
        ("circular-piles-cap", ROUND, 100, 0.00281, 9, 1),
        ("double-circular-piles-cap", ROUND, 180, 0.00281, 15, 2),
    ],
)
def test_each_geometry_has_the_thesis_s_sizes(geometry, area, mat, steel_ratio, piles, columns):
    found = masses(geometry=geometry)
    assert found["column"] == pytest.approx(2400 * area * 14 * columns)
    assert found["mat"] == pytest.approx(2400 * mat * 3)
    assert found["top"] == pytest.approx(300e3 * columns)
    assert found["main_bars"] / 7850 / 17.4 / area / columns == pytest.approx(steel_ratio, rel=0.005)
    assert found.get("piles", 0) == pytest.approx(piles * 7850 * 0.0304 * 9, rel=0.001)


def test_the_half_model_is_half_of_every_part():
    whole, half = (masses(geometry="double-circular-piles-cap", half=half) for half in (False, True))
    for name, mass in whole.items():
        assert half[name] + half.get(f"{name}_on_centre_line", 0) == pytest.approx(mass / 2, rel=0.002), name


def test_the_base_carries_the_weight_and_the_pier_rests_until_it_is_struck(tmp_path):
    results = workflow.run(
        "pier", out=tmp_path / "run", settings={"half": True, "project": "<i>A & B"}, end_time=0.02, threads=1
    )
    history, summary = results.history, results.summary
    steel = 7850 * math.pi / 4 * (40 * 0.03**2 * 14.9 + 74 * 12 * 0.02**2)
    weight = G * (300e3 + 2400 * 3.2**2 * 14 + steel)
    before = history["time"] < 0.0025
    assert -2 * history["section.0.fz"][before] == pytest.approx(weight, rel=0.005)
    assert np.abs(history["top_displacement"][before]).max() < 1e-7
    assert summary["measures"]["peak_force"] == pytest.approx(21.76e6, rel=0.2)
    assert summary["pier"]["verdict"] == "undecided" and "max_moment" in summary["lower_bounds"]
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    for heading in (
        "There is no verdict",
        "Demand over capacity",
        "Assumptions",
        "Envelopes",
        "Beside the 1-D model",
        "Yielding of the steel",
    ):
        assert heading in page
    assert "&lt;i&gt;A &amp; B" in page and "<i>A" not in page


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"top_mass": 300}, "kilograms"),
        ({"impact_level": 2}, "keel"),
        ({"impact_level": 14}, "top block"),
        ({"main_bars": 30}, "multiple of 4"),
        ({"pile_length": 20}, "needs a geometry with piles"),
        ({"width": 12}, "mat_width"),
        ({"geometry": "circular-piles", "pile_spacing": 6}, "past the mat"),
        ({"shape": "circular", "depth": 5}, "only a width"),
        ({"spiral": True}, "shape = circular"),
        ({"strut_level": 6}, "second column"),
        ({"columns": 2, "strut_level": 12.5}, "clear the mat and the cap"),
        ({"deck_stiffness": 50}, "MN/m"),
        ({"geometry": "circular-piles", "undrained_strength": 4e4}, "soil = clay"),
        ({"offset": -8}, "passes the pier"),
        ({"bow_curve": "missing.csv"}, "missing.csv"),
    ],
)
def test_a_pier_that_cannot_be_built_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        workflow.check("pier", settings=settings)


@pytest.mark.parametrize(
    "settings",
    [
        {"width": 2, "height": 9, "mat_width": 6, "mat_depth": 1.5, "main_bars": 24, "top_mass": 1e5},
        {"geometry": "circular-piles-cap", "shape": "square", "cap_width": 3.2, "pile_rows": 2, "half": True},
        {"geometry": "double-circular-piles-cap", "column_spacing": 4, "cap_length": 9.95, "tie": 0},
        {
            "geometry": "circular-piles",
            "columns": 2,
            "width": 2,
            "strut_level": 5,
            "soil": "clay",
            "angle": -30,
        },
    ],
)
def test_an_engineer_s_own_pier_is_meshed(settings):
    assert solver.check(Pier(**settings).build().model).time_step > 6e-6


def test_the_round_pier_s_heavy_top_is_not_taken_for_a_slip_in_units():
    assert workflow.check("pier", settings={"geometry": "circular-fixed", "half": True}).warnings == []


def test_every_structure_has_the_same_laws():
    keys = ("concrete", "bar_law", "bar_rate", "uniform_elongation", "erosion_strain")
    pier, bridge, beam = ([kind().resolved()[key] for key in keys] for kind in (Pier, Bridge, DropHammer))
    assert pier == bridge == beam and pier[:2] == ["fracture-plastic", "rebar"]


def test_a_barge_floats_unless_it_meets_a_rigid_pier_head_on():
    assert [own.resolved()["afloat"] for own in (Pier(), Barge(), Barge(angle=5))] == [True, False, True]


def test_the_thesis_s_laws_are_one_setting():
    used = Pier(laws="thesis", bar_rate="ceb").resolved()
    keys = ("concrete", "erosion_strain", "bar_law", "bar_rate", "bond_slip")
    assert [used[key] for key in keys] == ["cscm", 0, "bilinear", "ceb", False]


@pytest.mark.parametrize("kind", [Pier, Bridge])
@pytest.mark.parametrize(
    ("settings", "concrete", "bars", "slips"),
    [
        ({}, "fracture-plastic", "rebar", True),
        ({"rupture_strain": 0.1, "bond_slip": False}, "fracture-plastic", "plastic", False),
        ({"concrete": "cscm"}, "cscm", "rebar", False),
    ],
)
def test_settings_choose_the_laws_and_the_bond(kind, settings, concrete, bars, slips):
    model = kind(**settings).build().model
    parts = {part.name: part for part in model.parts}
    column = parts.get("column") or parts["columns"]
    assert (column.material.law, parts["main_bars"].material.law) == (concrete, bars)
    assert [item.on for item in model.embedded if item.bond] == [("main_bars",)] * slips
    if slips:
        levels = model.nodes.coordinates[parts["main_bars"].connectivity - 1, 2]
        hooks = model.nodes.coordinates[model.node_sets["hooks"] - 1, 2]
        assert set(hooks) == {levels.min(), levels.max()} and len(hooks) == np.isin(levels, hooks).sum()


@pytest.mark.parametrize("geometry", ["square-fixed", "circular-fixed"])
def test_the_fine_mesh_has_two_thirds_of_the_default_s_sizes(geometry):
    def edges(**settings):
        model = Pier(geometry=geometry, half=True, **settings).build().model
        for part in model.parts:
            if part.name in ("deck", "bottom", "headlog", "column"):
                corners = model.nodes.coordinates[part.connectivity - 1]
                for other in (1, 3, -4):
                    yield np.linalg.norm(corners[:, other] - corners[:, 0], axis=1).mean()

    assert all(fine <= 0.68 * default for fine, default in zip(edges(mesh="fine"), edges(), strict=True))


@pytest.mark.parametrize("model", BUILT_IN.values())
def test_every_default_can_be_typed_as_text(model):
    defaults = {key: field.default for key, field in model.model_fields.items() if field.default is not None}
    assert model(**{key: str(value) for key, value in defaults.items()}) == model(**defaults)


def judged(top, velocity, strain=0.0, broken=0.0, measures=None, moved=(0.0, 0.0), fields=()):
    history = {"top_displacement": np.array(top), "velocity": np.array(velocity)}
    history |= {f"section.{n}.{end}": np.zeros(3) for n in (0, 2) for end in ("fx", "my", "ux", "uz")}
    history["section.2.ux"][1], history["section.2.uz"][1] = moved
    bars = GridPart(1, "main_bars", False, np.array([1]), np.array([[0, 1]]))
    solution = dataclasses.make_dataclass("Solved", ["history", "grid", "final", ("sequel", object, None)])(
        history,
        Grid(np.array([1, 2]), np.eye(3)[1:], [bars]),
        Frame(
            1.0,
            {},
            dict.fromkeys(fields) | {"plastic_strain": np.array([strain]), "eroded": np.array([broken])},
        ),
    )
    column = Column((0, 2), 10.0, 1.0, 0.04, *[("main_bars",)] * 2)
    return measure_column(solution, column, measures or Measures())["verdict"]


def test_the_verdict_follows_its_criterion():
    back, on = [2, 0, -0.3], [2, 1, 0.5]
    assert judged([0, 0.39, 0.2], back) == "held"
    assert judged([0, 0.39, 0.2], back, strain=0.01) == "yielded"
    assert judged([0, 0.41, 0.2], back) == "failed"
    assert judged([0, 0.1, 0.05], back, broken=1.0) == "failed"
    assert judged([0, 0.1, 0.2], back) == judged([0, 0.1, 0.05], on) == "undecided"


@pytest.mark.parametrize(
    ("fields", "marginal"),
    [((), [0.3, 0.35, 0.45, 0.5]), (("crack_width",), [0.35, 0.45])],
    ids=["older", "new"],
)
def test_a_verdict_near_the_limit_is_called_marginal(fields, marginal):
    for top in (0.2, 0.3, 0.35, 0.45, 0.5, 0.7):
        measures = Measures()
        judged([0, top, 0.1], [2, 0, -0.3], measures=measures, fields=fields)
        assert any("marginal" in text for text in measures.warnings) == (top in marginal)


@pytest.mark.parametrize(
    ("moved", "warnings"),
    [((0, -0.02), 1), ((0, -0.005), 0), ((0, 0.02), 0), ((2 * math.sin(0.2), 2 * math.cos(0.2) - 2), 0)],
    ids=["crushed", "squeezed", "rocking", "leaning"],
)
def test_a_column_that_sinks_is_warned_of(moved, warnings):
    measures = Measures()
    judged([0, 0.1, 0.05], [2, 0, -0.3], measures=measures, moved=moved)
    assert sum("shortened by 1.0% between 0 and 2 m" in text for text in measures.warnings) == warnings
    assert sum("sunk" in text for text in measures.warnings) == warnings


def test_the_bridge_has_its_masses_and_says_what_it_is():
    case = Bridge().build()
    found = {part.name: part.mass for part in solver.check(case.model).parts}
    assert (found["deck"], found["vessel"]) == pytest.approx((27_215.5e3, 9726e3), rel=1e-5)
    assert found["footing"] + found["nose"] + found["base"] == pytest.approx(
        2400 * 16 * (27 * 12 + math.pi * 36), rel=0.01
    )
    assert "demonstration" in case.warnings[0]
    assert case.published and not Bridge(velocity=3).build().published


def test_a_bent_has_the_concrete_and_the_steel_of_its_drawing():
    sizes = {"width": 1.5, "columns": 3, "column_spacing": 6, "top_depth": 1.2, "main_bars": 20}
    found = masses(strut_level=7, legs_along=3, tie=0.016, mat_bar=0, half=True, **sizes)
    found = {name: 2 * (mass + found.get(f"{name}_on_centre_line", 0)) for name, mass in found.items()}
    assert found["column"] == pytest.approx(3 * 2400 * 1.5**2 * 13.8)
    assert found["strut"] == pytest.approx(2 * 2400 * 4.5 * 1.5 * 1.5)
    assert found["cap"] == pytest.approx(2 * 2400 * 4.5 * 1.5 * 1.2)
    assert found["cap"] + found["top"] == pytest.approx(900e3)
    assert found["ties"] == pytest.approx(3 * 74 * 5 * 1.3 * 7850 * math.pi * 0.008**2)


def part_points(model, name):
    return model.nodes.coordinates[next(own for own in model.parts if own.name == name).connectivity - 1]


def test_a_wall_is_meshed_with_the_bars_that_its_capacity_counts():
    case = Pier(width=1.8, depth=4.5, bow_curve="").build()
    assert np.ptp(part_points(case.model, "column"), axis=(0, 1)) == pytest.approx([4.5, 1.8, 14])
    bars = np.unique(part_points(case.model, "main_bars")[..., :2].reshape(-1, 2).round(6), axis=0)
    assert bars == pytest.approx(np.unique(ReinforcedSection(**case.column.section).places.round(6), axis=0))


def test_a_spiral_is_one_bar_that_climbs_by_its_pitch():
    model = Pier(shape="circular", width=1.5, spiral=True, tie_spacing=0.1, bow_curve="").build().model
    ends = part_points(model, "ties")
    assert ends[1:, 0] == pytest.approx(ends[:-1, 1])
    turns = np.ptp(np.unwrap(np.arctan2(ends[:, 0, 1], ends[:, 0, 0]))) / (2 * math.pi)
    assert np.ptp(ends[:, 0, 2]) / turns == pytest.approx(0.1)


def test_piles_in_clay_have_matlock_s_strength():
    settings = {"soil": "clay", "undrained_strength": "40 kPa", "pile_head_depth": 0, "bow_curve": ""}
    *_, along, _ = Pier(geometry="circular-piles", **settings).build().model.discrete_springs
    # The factor rises from 3 to 9 over this depth, and stays there.
    deep = 6 / (8 / 40 + 0.5 / 0.4064)
    assert sum(along.scales) == pytest.approx(9 * 40e3 * 0.4064 * (9 * 8 - 3 * deep), rel=0.002)
    assert dict(along.curve)[2.5 * 0.01 * 0.4064] == 0.5


def test_a_deck_on_bearings_weighs_on_the_column_and_lags_behind_it():
    settings = {"bearing_stiffness": "20 MN/m", "deck_stiffness": "50 MN/m", "half": True, "bow_curve": ""}
    model = Pier(mesh="coarse", concrete="elastic", **settings).build().model
    assert [spring.stiffness for spring in model.springs[1:]] == [10e6, 25e6]
    history = solver.run(model, threads=1, max_steps=5).history
    weight = G * (300e3 + 2400 * 3.2**2 * 14 + 5.5e3)
    assert -2 * history["section.0.fz"][0] == pytest.approx(weight, rel=0.005)
    assert model.masses[0].mass == pytest.approx((300e3 - 2400 * 3.2**2) / 2)


def test_the_pier_is_pushed_down_from_the_state_that_the_blow_left():
    # In mid-blow a subcycled pier's nodes run ahead of its elements.
    case = Pier(half=True, mesh="coarse", velocity=4, bow_curve="", subcycle=False).build()
    system, _ = start(case.model, threads=1)
    for _ in range(1200):
        system.step()
    after, _ = carry_over(system, push_down(case))
    assert {part.name for part in after.model.parts} == set(case.model.gravity.on)
    before, now = take_frame(system), take_frame(after)
    count = len(now.element_fields["stress"])
    assert before.element_fields["crack_width"].max() > 0
    for name in ("stress", "crack_width", "plastic_strain"):
        scale = np.abs(before.element_fields[name][-count:]).max()
        assert now.element_fields[name] == pytest.approx(
            before.element_fields[name][-count:], abs=0.1 * scale
        )
    assert after.constraints.bond.energy == pytest.approx(system.constraints.bond.energy, rel=0.01)


def checked(shear, pushed=None, code="aashto", sway=(), leaning=0.02, rest="", haste=0):
    """The column of 1.5 m whose AASHTO capacity is 1.70 + 1.28 MN by hand, with a shear of 3 to 4 at 1 m."""
    sizes = {"width": 1.5, "height": 10, "main_bars": 28, "main_bar": 0.035, "cover": 0.075, "top_mass": 4e5}
    column = (
        Pier(shape="circular", tie=0.016, tie_spacing=0.1, code=code, bow_curve="", **sizes).build().column
    )
    history = {"time": np.arange(3.0), "top_displacement": np.array([0, 0.1, 0]), "velocity": -np.ones(3)}
    for number, _, _ in column.cuts:
        history |= {f"section.{number}.{end}": np.zeros(3) for end in ("fx", "fy", "mx", "my", "ux", "uz")}
        history[f"section.{number}.fz"] = np.array([-4e6, 1e6, -4e6])
    history["section.1.fx"][1], history["section.1.fy"][1] = 0.6 * shear, -0.8 * shear
    for level, moved in enumerate(sway, 1):
        history[f"section.{level}.ux"][1] = moved
    sequel = pushed and SimpleNamespace(
        history={
            "time": np.arange(6.0),
            "top_displacement": np.full(6, leaning),
            "stage.travel": np.arange(6.0),
            "stage.force": np.array([0, 0, 0.5, 1, 0.9, 0.5]) * pushed,
        },
        stages=[StageRecord("rest", 0, 1, rest, {}), StageRecord("push", 1, 5, "", {"kinetic_ratio": haste})],
        warnings=[],
    )
    final = Frame(1.0, {}, {})
    solution = SimpleNamespace(history=history, grid=Grid(None, None, []), final=final, sequel=sequel)
    measures = Measures()
    return measure_column(solution, column, measures), measures.values


def test_shear_over_the_code_s_capacity_is_found_at_its_level_and_named():
    pier, values = checked(3.3e6)
    assert (values["shear_ratio"], values["shear_ratio_level"]) == pytest.approx((3.3 / 2.98, 1), rel=0.01)
    assert (pier["verdict"], pier["modes"]) == ("overloaded", ["shear"]) and "in shear" in pier["reason"]
    pier, values = checked(2e6, pushed=9 * G * 4e5)
    assert (pier["verdict"], pier["governing_mode"]) == ("held", "shear")
    assert pier["margin"] == pytest.approx(0.49, abs=0.01)
    assert values["residual_axial_ratio"] == pytest.approx(10)
    assert checked(2e6, code="eurocode")[1]["shear_capacity"] != pytest.approx(2.98e6, rel=0.01)


def test_a_pier_that_is_still_falling_has_no_residual_capacity():
    pier, values = checked(2e6, pushed=3 * G * 4e5, leaning=0.45, rest="it was still moving")
    assert values["residual_axial_ratio"] == 0 and "axial" in pier["modes"]
    _, values = checked(2e6, pushed=3 * G * 4e5, rest="it was still moving")
    assert values["residual_axial_ratio"] == pytest.approx(4)


def test_inertia_is_not_given_as_a_residual_capacity():
    pier, values = checked(2e6, pushed=3 * G * 4e5, haste=200)
    assert "residual_axial_ratio" not in values and pier["push_down"] is None


def test_an_overloaded_column_is_told_the_ties_that_it_needs():
    # The concrete's 1.70 MN, and 1.28 MN for ties at 100 mm: 3.6 MN needs them at 67 mm.
    assert "At a spacing of 65 mm its ties would carry" in checked(3.6e6)[0]["reason"]
    assert "No spacing" in checked(6e6)[0]["reason"] and "least ties" not in checked(6e6)[0]["reason"]


def test_the_margin_s_range_is_that_of_whichever_check_governs_at_each_end():
    column = Column((0, 2), 10.0, 1.0, 0.04, (), ())
    checks = [verdicts.drift_check(column, 0.02, 2, False), verdicts.axial_check(2.5)]
    errors = {"max_deflection": (0.5, 1.6), "capacity": (0.8, 1.2)}
    assert verdicts.judge(checks, {}, True, errors.get)["margin_range"] == pytest.approx([0.25, 2.0])
    assert verdicts.judge(checks, {}, True, (errors | {"capacity": None}).get)["margin_range"] is None


@pytest.mark.parametrize(("sway", "mode"), [((0.09, 0.14, 0.17), "shear"), ((0.04, 0.09, 0.14), "flexure")])
def test_a_slip_in_the_first_metre_is_told_from_a_hinge(sway, mode):
    pier, _ = checked(1e6, sway=sway)
    assert (pier["verdict"], pier["modes"]) == ("failed", [mode])


@pytest.mark.parametrize(
    ("part", "strain", "broken", "modes"),
    [("ties", 0.2, 1, ["shear"]), ("main_bars", 0.2, 1, ["bar rupture"]), ("piles", 0.03, 0, ["piles"])],
)
def test_steel_that_fails_names_its_mode(part, strain, broken, modes):
    column = Column((0, 2), 10.0, 1.0, 0.04, ("main_bars",), (), strain_limits={"piles": 0.025})
    steel = {part: {"max_plastic_strain": strain, "broken": broken, "yielded": 1, "worst": 0.5}}
    checks = [verdicts.drift_check(column, 0.01, 2, False), *verdicts.steel_checks(column, steel)]
    assert verdicts.judge(checks, steel, True)["modes"] == modes
    assert verdicts.judge([checks[0], verdicts.axial_check(0)], {}, True)["modes"] == ["axial"]
