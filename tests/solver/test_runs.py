"""Whole runs: the Taylor bar, repeatability, failure and bad models."""

import dataclasses
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from specimens import MILD_STEEL, STEEL, listed, model, one_box

from impactfe.formats import read_deck
from impactfe.materials import CSCM, Elastic
from impactfe.numerics import InputError, SolutionError
from impactfe.solver import (
    Contact,
    Damping,
    InitialVelocity,
    Motion,
    NodalLoad,
    Nodes,
    Output,
    Solid,
    Support,
    Truss,
    Wall,
    check,
    run,
)

DECKS = Path(__file__).parents[2] / "benchmarks" / "decks"


def test_the_taylor_bar_ends_in_the_shape_that_other_codes_give():
    solution = run(read_deck(DECKS / "taylor-bar.toml"), threads=1)
    points = solution.grid.points + solution.final.node_fields["displacement"]
    assert np.ptp(points[:, 2]) == pytest.approx(21.43e-3, rel=0.01)
    assert 7.0e-3 < np.hypot(points[:, 0], points[:, 1]).max() < 7.3e-3
    assert solution.energy_error < 0.01
    assert not solution.warnings


def test_one_and_two_threads_give_the_same_bits():
    script = """
import numpy as np
from impactfe.models import DropHammer
from impactfe.solver import run
model = DropHammer(height=2.4, erosion_strain=0.02).build().model
one, two = (run(model, threads=threads, max_steps=900) for threads in (1, 2))
assert not any("threads" in warning for warning in two.warnings)
assert one.history["force"].max() > 1e5 and one.final.element_fields["damage"].max() > 0.5
assert one.final.element_fields["eroded"].any()
assert all(np.array_equal(one.history[name], two.history[name]) for name in one.history)
assert np.array_equal(one.final.element_fields["stress"], two.final.element_fields["stress"])
"""
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_NUM_THREADS": "2"}, check=True)


def cube(material=STEEL, **items):
    builder, ids = one_box((0.1, 0.1, 0.1), (2, 2, 2), material)
    return model(builder, 1e-3, **items), ids


def test_output_does_not_change_the_answer_and_the_end_time_is_a_row():
    moving = {"initial_velocities": [InitialVelocity(on="box", velocity=(0, 0, -30))]}
    moving["walls"] = [Wall(id=1, point=(0, 0, 0), normal=(0, 0, 1))]
    often, seldom = (run(cube(MILD_STEEL, output=Output(interval=dt), **moving)[0]) for dt in (1e-6, 3e-4))
    assert np.array_equal(often.final.node_fields["displacement"], seldom.final.node_fields["displacement"])
    assert seldom.history["time"] == pytest.approx([0, 3e-4, 6e-4, 9e-4, 1e-3])
    for history in (often.history, seldom.history):
        assert history["wall.1.fn"][1:] @ np.diff(history["time"]) == pytest.approx(
            8 * (history["part.1.vz"][-1] + 30)
        )


def test_a_crushed_element_stops_the_run_and_is_named_with_the_time():
    plain, ids = cube()
    case = dataclasses.replace(
        plain,
        supports=[
            Support(on=listed(ids[:, :, :2]), fixed=("x", "y", "z")),
            Support(on="box", fixed=("x", "y")),
        ],
        motions=[Motion(on=listed(ids[:, :, 2]), freedom="z", kind="velocity", value=-100)],
    )
    with pytest.raises(SolutionError, match=r"At time 0\.000(5|49).* element [5-8] of part 'box'") as failure:
        run(case)
    kept = failure.value.solution
    assert kept.status == "failed"
    assert 4.9e-4 < kept.history["time"][-1] <= 5e-4


def test_with_an_erosion_step_a_crushed_element_goes_and_the_run_goes_on():
    builder, ids = one_box((0.1, 0.1, 0.1), (1, 1, 1), MILD_STEEL, Solid(erosion_step=3e-6))
    items = {
        "supports": [Support(on=listed(ids[:, :, 0]), fixed=("z",))],
        "motions": [Motion(on=listed(ids[:, :, 1]), freedom="z", kind="velocity", value=-10)],
    }
    solution = run(model(builder, 0.012, **items))
    history = solution.history
    # The wave then crosses what is left of it in that time.
    left = 0.1 - 10 * history["time"][np.argmax(history["mass.eroded"] > 0)]
    assert left == pytest.approx(3e-6 * 5800, rel=0.15)
    assert history["energy.eroded"][-1] == pytest.approx(400e6 * 1e-3 * np.log(0.1 / left), rel=0.05)
    assert solution.energy_error < 0.01
    with pytest.raises(InputError, match="before they have moved"):
        check(model(one_box((0.01, 0.01, 0.01), (1, 1, 1), section=Solid(erosion_step=3e-6))[0], 1.0))


def test_a_load_that_overflows_stops_the_run_with_finite_results():
    with pytest.raises(SolutionError, match=r"At time .* element \d") as failure:
        run(cube(loads=[NodalLoad(on=(1,), force=(1e300, 0, 0))])[0])
    assert all(np.isfinite(column).all() for column in failure.value.solution.history.values())


def test_an_unstable_step_is_caught_as_runaway_energy_or_worse():
    case, _ = cube(initial_velocities=[InitialVelocity(on=(1,), velocity=(1e-30, 0, 0))])
    case = dataclasses.replace(
        case, controls=case.controls.model_copy(update={"step_scale": 1.5, "end_time": 1})
    )
    with pytest.raises(SolutionError, match="energy has run away"):
        run(case)


def with_part(case, **changes):
    return dataclasses.replace(case, parts=[dataclasses.replace(case.parts[0], **changes)])


PLAIN = cube()[0]
CELLS = PLAIN.parts[0].connectivity


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (with_part(PLAIN, connectivity=CELLS[:, [4, 5, 6, 7, 0, 1, 2, 3]]), "element 1 is inside out"),
        (
            with_part(PLAIN, connectivity=np.where(CELLS == 27, 99, CELLS)),
            "element 8 has node 99, which is not defined",
        ),
        (with_part(PLAIN, connectivity=CELLS[:, [0, 1, 2, 3, 0, 1, 2, 3]]), "element 1 .* make no solid"),
        (with_part(PLAIN, connectivity=CELLS[:, :5]), "4 or 6 or 8 or 10 nodes"),
        (with_part(PLAIN, element_ids=np.ones(8, int)), "element 1 is defined twice"),
        (
            with_part(
                PLAIN, material=CSCM(density=2400, fc=30e6), section=Truss(area=1), connectivity=CELLS[:, :2]
            ),
            "solids only",
        ),
        (
            dataclasses.replace(PLAIN, nodes=Nodes(ids=np.ones(27, int), coordinates=np.zeros((27, 3)))),
            "node 1 is defined twice",
        ),
        (cube(supports=[Support(on="bx", fixed=("x",))])[0], "no part or set 'bx'. Did you mean 'box'"),
        (cube(supports=[Support(on="box", fixed=("rx",))])[0], "holds nothing"),
        (cube(loads=[NodalLoad(on=(1,), moment=(1, 0, 0))])[0], "node 1 has no rotation"),
        (cube(loads=[NodalLoad(on=(1,), curve="ramp")])[0], "no curve 'ramp'"),
        (cube(motions=[Motion(on=(1,), freedom="x", kind="displacement", value=1)])[0], "a jump"),
        (cube(contacts=[Contact(id=1, first="box", second="box")])[0], "faces in common"),
        (cube(walls=[Wall(id=1, point=(0, 0, 0), normal=(0, 0, -1))])[0], "behind the wall"),
        (
            cube(
                node_sets={"a": np.array([1])}, damping=[Damping(kind="mass", ratio=0.1, frequency=1, on="a")]
            )[0],
            "not a deformable part",
        ),
        (cube(output=Output(gauges={"force": {"wall.1.fn": 1}}))[0], "not recorded"),
    ],
)
def test_a_bad_model_is_refused_with_the_cause(case, message):
    with pytest.raises(InputError, match=message):
        check(case)


@pytest.mark.parametrize(
    "options", [{"hourglass_coefficient": 0.1}, {"integration": "full", "hourglass": "viscous"}]
)
def test_an_hourglass_setting_that_would_do_nothing_is_refused(options):
    with pytest.raises(InputError, match="hourglass"):
        Solid(**options)


def test_likely_slips_are_warned_of():
    in_megapascals = Elastic(density=7850, youngs_modulus=2.1e4, poissons_ratio=0.3)
    assert "check the units" in check(cube(in_megapascals)[0]).warnings[0]


@pytest.mark.parametrize(
    ("form", "volume"),
    [([0, 1, 3, 4, 4, 4, 4, 4], 1 / 6), ([0, 1, 2, 3, 4, 4, 7, 7], 1 / 2), ([0, 1, 2, 3, 4, 4, 4, 4], 1 / 3)],
)
def test_other_collapsed_forms_have_their_volume(form, volume):
    whole = model(one_box((1, 1, 1), (1, 1, 1))[0], 1.0)
    assert check(with_part(whole, connectivity=whole.parts[0].connectivity[:, form])).mass == pytest.approx(
        8000 * volume
    )


def test_a_steel_brick_takes_under_a_kilobyte_at_the_peak_of_a_run():
    def peak(layers):
        builder, _ = one_box((20, 20, layers), (20, 20, layers), MILD_STEEL)
        moving = [InitialVelocity(on="box", velocity=(0, 0, -1))]
        given = model(builder, 1.0, initial_velocities=moving)
        tracemalloc.start()
        try:
            run(given, threads=1, max_steps=2)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    # The first run loads the kernels. Below 32,768 bricks the step's estimate copies all their state.
    _, few, many = map(peak, (1, 160, 240))
    assert 500 < (many - few) / (400 * 80) < 900
