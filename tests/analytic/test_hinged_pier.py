"""The 1-D pier that cracks, our barge's bow, and the search for the largest speed."""

import csv
import dataclasses
import warnings
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from impactfe.analytic import (
    Bow,
    Pier,
    RangeWarning,
    ReinforcedSection,
    barge_pier_impact,
    hopper_bow,
    moment_curvature,
)
from impactfe.numerics import InputError
from impactfe.workflow.calc import calculate

MASS, G = 1723.65e3, 9.80665
BARS = {
    "shape": "circular",
    "width": 2.4,
    "cover": 0.1,
    "main_bars": 48,
    "main_bar": 0.04,
    "fc": 40e6,
    "fy": 426e6,
}
BARS |= {"tie": 0.025, "tie_spacing": 0.1}
FRAME = {"height": 10, "impact_level": 4.2, "top_mass": 4e5}
SOFT = Bow([0, 1], [0, 2e7])


@pytest.fixture(autouse=True)
def damage_is_expected(no_unexpected_warning):
    warnings.simplefilter("ignore", RangeWarning)


@pytest.mark.parametrize(
    "holds",
    [
        {},
        {"top_stiffness": 2e8},
        {"base_stiffness": 1e9, "base_rotational_stiffness": 2e10, "base_mass": 2e5, "base_depth": 2},
        {"base_rotational_stiffness": 2e10, "base_depth": 2},
    ],
)
def test_before_it_cracks_it_is_the_elastic_pier(holds):
    # The modal pier has no bars, so these are wires.
    pier = Pier.reinforced(ReinforcedSection(**BARS | {"main_bar": 0.001}), **FRAME, **holds)
    elastic = dataclasses.replace(pier, section=None)
    ours, modal = (
        barge_pier_impact(mass=MASS, velocity=0.05, bow=SOFT, pier=each) for each in (pier, elastic)
    )
    for name in ("peak_force", "duration", "max_top_displacement"):
        assert getattr(ours, name) == approx(getattr(modal, name), rel=0.04)
    assert ours.moment_envelope[0] == approx(modal.moment_envelope[0], rel=0.04)


def test_a_slow_push_follows_the_sections_curve_less_the_weights_moment():
    section = ReinforcedSection(**BARS, ft=0)
    pier = Pier.reinforced(section, height=10, impact_level=10, top_mass=4e5, rate_effects=False)
    blow = barge_pier_impact(mass=1e8, velocity=0.12, bow=Bow([0, 1], [0, 4e7]), pier=pier, time_step=1e-3)
    weight = G * (4e5 + 2400 * section.area * 10)
    curve, last = moment_curvature(section, weight), blow.top_displacement.argmax()
    # One period of the top's mass on the bow.
    late = np.abs(blow.time - blow.time[last]) < np.pi * np.sqrt(4.3e5 / 4e7)
    sway = blow.top_displacement[late].mean()
    moment = blow.base_moment[late].mean()
    curvature = blow.hinge_rotation[last] / (blow.levels[1] / 2 + 0.022 * 426 * 0.04)
    assert moment == approx(np.interp(curvature, curve.curvature, curve.moment), rel=0.02)
    # The hinge reaches above the base, where the bars have stretched less.
    at_base = np.interp(curvature, curve.curvature, curve.bar_strain)
    assert 0.02 < blow.damage.rupture_ratio * 0.09 < at_base
    assert moment - 10 * blow.force[late].mean() == approx((4e5 * G + weight) / 2 * sway, rel=0.2)


def test_a_force_that_has_moved_down_acts_on_the_shorter_arm():
    pier = Pier.reinforced(ReinforcedSection(**BARS), **FRAME)
    bow = Bow([0, 1], [0, 1e6], drop=[0, 0.5])
    blow = barge_pier_impact(mass=1e7, velocity=0.25, bow=bow, pier=pier)
    peak = blow.force.argmax()
    slow = slice(peak - 2000, peak + 2000)
    arm = blow.base_moment[slow].mean() / blow.force[slow].mean()
    assert blow.max_crush > 0.7 and arm == approx(4.2 - 0.5 * blow.max_crush, rel=0.01)


def test_the_hoppers_force_stays_on_its_headlog_until_the_rake_bears():
    bow = hopper_bow("square", 3.2)
    # At 1.2 m the bottom is 0.93 m lower, and the middle of the bow half as much.
    assert np.interp(0.5, bow.crush, bow.drop) == 0 and 0.2 < np.interp(1.2, bow.crush, bow.drop) < 0.47


def test_a_deck_saves_a_column_that_would_fall():
    light = ReinforcedSection(**BARS | {"main_bars": 24})
    free, held = (
        barge_pier_impact(mass=MASS, velocity=3.5, pier=Pier.reinforced(light, **FRAME, top_stiffness=deck))
        for deck in (0, 1e9)
    )
    assert free.damage.drift > 0.24 and free.damage.rupture_ratio > 1 > held.damage.rupture_ratio
    assert held.max_top_displacement < 0.02


def test_the_bow_is_near_3d_runs_at_other_widths_and_speeds():
    path = Path(__file__).parents[2] / "benchmarks/validation/bow-checks.csv"
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        speed = float(row["velocity"])
        bow = hopper_bow(row["shape"], 10.668 * float(row["alpha"]), speed)
        blow = barge_pier_impact(mass=MASS, velocity=speed, bow=bow)
        errors.append(
            [getattr(blow, name) / float(row[name]) - 1 for name in ("peak_force", "duration", "crush_depth")]
        )
    assert len(errors) == 6 and np.abs(errors).max() < 0.16


def test_the_search_brackets_each_limit():
    pier = {"mass": MASS, **BARS, **FRAME, "tie_spacing": 0.25}
    found = calculate("pier-speed", pier).results
    assert found["largest_speed"] < found["flexure_speed"]

    def worst(speed):
        results = calculate("barge-pier", pier | {"velocity": speed}).results
        return results["shear_ratio"], max(
            results["drift"] / 0.04, results["rupture_ratio"], results["crushing_ratio"]
        )

    for mode, speed in enumerate(found.values()):
        assert worst(speed)[mode] <= 1 < worst(1.02 * speed)[mode]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cover": None}, "lacks its cover"),
        ({"damping": 0.02}, "by itself"),
        ({"top_mass": 4e8}, "crushed by its own load"),
        ({"flexural_rigidity": 1e10}, "follows from the bars"),
    ],
)
def test_bad_piers_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        calculate("barge-pier", {"mass": MASS, "velocity": 1, **BARS, **FRAME} | changes)
