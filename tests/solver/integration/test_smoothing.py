import math
from dataclasses import replace

import numpy as np
import pytest
from distorted import KINDS, distorted
from everything import Saver
from frames import energy, momenta, plate
from specimens import MILD_STEEL, NO_VISCOSITY, RHO, E, box, listed, model, period

from impactfe.formats.kit.builder import Builder
from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.materials import Elastic
from impactfe.models import DropHammer
from impactfe.numerics import Curve
from impactfe.solver import (
    Contact,
    Damping,
    InitialVelocity,
    Motion,
    NodalLoad,
    Output,
    SpotWelds,
    Support,
    run,
)
from impactfe.solver.integration import smoothing
from impactfe.solver.startup import start

ROD = Elastic(density=RHO, youngs_modulus=E, poissons_ratio=0.0)
SPEED = math.sqrt(E / RHO)


@pytest.fixture
def plainly(monkeypatch):
    def solve(case):
        with monkeypatch.context() as patch:
            patch.setattr(smoothing, "_TO_START", -1.0)
            return run(case)

    return solve


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_a_distorted_mesh_is_stable_at_the_whole_of_its_smoothed_step(seed, kind, monkeypatch):
    for name in ("_TO_START", "_TO_STOP", "_MOST_DEBT"):
        monkeypatch.setattr(smoothing, name, math.inf)
    monkeypatch.setattr(smoothing, "_LEAST_GAIN", 1.0)
    held = [Support(on=(40, 130), fixed=("x", "y", "z"))]
    system, _ = start(distorted(kind, seed, {"step_scale": 1.0} | NO_VISCOSITY, supports=held))
    nodal, plain = system.nodal, system.clock.dt
    nodal.velocity[:] = (
        1e-3 * np.random.default_rng(1).normal(size=nodal.velocity.shape) * (nodal.response > 0)
    )
    first = energy(system)
    for _ in range(600):
        assert system.step()
    assert system.smoothing.is_on
    assert system.clock.dt > {"ten nodes": 1.0}.get(kind, 1.4) * plain
    assert energy(system) < 3 * first


def rod(end_time, **controls):
    """Free, and ringing in its first mode as it flies."""
    builder = Builder()
    ids = box(builder, "rod", (0.03, 0.03, 0.6), (3, 3, 60), ROD)
    speeds = [
        InitialVelocity(on=listed(ids[:, :, layer]), velocity=(2, 0, 1 + math.cos(math.pi * layer / 60)))
        for layer in range(61)
    ]
    output = Output(nodes=(int(ids[0, 0, 0]),))
    return model(builder, end_time, controls | NO_VISCOSITY, initial_velocities=speeds, output=output)


def test_a_rod_rings_at_its_own_period_in_little_more_than_half_the_steps(plainly):
    case = rod(20 * 0.6 / SPEED)
    own = run(case)
    assert own.steps < 0.62 * plainly(case).steps
    assert period(own.history["time"], own.history["node.1.vz"]) == pytest.approx(1.2 / SPEED, rel=5e-4)
    assert own.history["part.1.vz"] == pytest.approx(1.0, rel=1e-10)
    assert own.energy_error < 2e-4
    # Each element holds 0.95·(kh/2)² of the energy of a wave, which is 1/11 of the rod's.
    assert own.checks["selective_mass"] == pytest.approx(0.95 * (math.pi / 120) ** 2 / 11, rel=0.1)


@pytest.mark.parametrize("controls", [{"step_scale": 0.8}, {"stable_step": "element"}, {"max_step": 1e-6}])
def test_a_step_that_is_set_by_hand_is_left_alone(controls):
    assert "selective_mass" not in run(rod(8 * 0.6 / SPEED, **controls)).checks


def test_a_run_that_is_extended_equals_an_unbroken_one(tmp_path):
    run(rod(2e-4), saver=Saver(lambda _: tmp_path / "saved.h5"))
    resumed = run(rod(1e-3), resume=read_checkpoint(tmp_path / "saved.h5")[0])
    np.testing.assert_equal(resumed.final.node_fields, run(rod(1e-3)).final.node_fields)
    assert "selective_mass" in resumed.checks


def test_a_rough_motion_is_left_alone():
    case = distorted("assumed-strain", 0, NO_VISCOSITY)
    case = replace(
        case,
        controls=case.controls.model_copy(update={"end_time": 1e-3}),
        initial_velocities=[InitialVelocity(on=tuple(range(1, 257)), velocity=(1, 0, 0))],
    )
    assert "selective_mass" not in run(case).checks


def test_a_sharp_load_that_comes_late_stops_it(plainly):
    calm = rod(12 * 0.6 / SPEED)
    at = 10 * 0.6 / SPEED
    case = replace(
        calm,
        curves={"tap": Curve(points=((0, 0), (at, 0), (at + 2e-5, 1), (at + 4e-5, 0), (1, 0)))},
        loads=[NodalLoad(on=tuple(range(1, 977, 61)), force=(0, 0, 1e4), curve="tap")],
    )
    own, plain = run(case), plainly(case)
    assert own.steps < 0.75 * plain.steps
    assert own.history["energy.external"][-1] == pytest.approx(plain.history["energy.external"][-1], rel=0.05)


def two_blows():
    """A soft bar is crushed on a block, and a light rod taps the block once that has stopped ringing."""
    builder = Builder()
    box(builder, "bar", (0.04, 0.04, 0.2), (4, 4, 20), MILD_STEEL, corner=(0.04, 0.04, -0.2))
    block = box(builder, "block", (0.12, 0.12, 0.1), (12, 12, 10), MILD_STEEL)
    box(builder, "tap", (0.02, 0.02, 0.04), (2, 2, 4), ROD, corner=(0.01, 0.01, -0.04 - 5e-3))
    return model(
        builder,
        1.3e-3,
        supports=[Support(on=listed(block[:, :, -1]), fixed=("x", "y", "z"))],
        initial_velocities=[
            InitialVelocity(on="bar", velocity=(0, 0, 60)),
            InitialVelocity(on="tap", velocity=(0, 0, 5)),
        ],
        damping=[Damping(kind="mass", ratio=0.1, frequency=14e3, on="block")],
        contacts=[Contact(id=1, first="bar", second="block"), Contact(id=2, first="tap", second="block")],
    )


def test_a_light_blow_after_a_heavy_one_is_not_smoothed(plainly):
    own, plain = run(two_blows()), plainly(two_blows())
    assert own.steps < 0.85 * plain.steps
    for column in ("energy.internal", "part.1.vz", "part.3.vz"):
        assert own.history[column][-1] == pytest.approx(plain.history[column][-1], rel=0.02)
    assert own.energy_error < 0.002


def test_the_second_pulse_of_a_hammer_is_not_fed_by_the_penalty(plainly):
    case = DropHammer(beam="S1322", height=0.3, quarter=True).build().model
    case = replace(case, controls=case.controls.model_copy(update={"end_time": 3.6e-3}))
    own, plain = run(case), plainly(case)
    assert own.steps < 0.9 * plain.steps
    assert own.history["force"] == pytest.approx(
        plain.history["force"], abs=0.06 * plain.history["force"].max()
    )


def welded_strips(strength=None):
    """Two strips that overlap, pulled apart slowly."""
    builder, along, across = Builder(), np.linspace(0, 0.3, 31), np.linspace(0, 0.06, 7)
    first = plate(builder, "first", along, across, 0.0, 2e-3)
    second = plate(builder, "second", along + 0.2, across, 2e-3, 2e-3)
    pairs = zip(listed(first[20:29:4, ::2]), listed(second[:9:4, ::2]), strict=True)
    return model(
        builder,
        8e-3,
        curves={"ramp": Curve(points=((0, 0), (8e-3, 1)))},
        supports=[
            Support(on=listed(first[0]), fixed=("x", "y", "z")),
            Support(on=listed(second[-1]), fixed=("y", "z")),
        ],
        motions=[Motion(on=listed(second[-1]), freedom="x", kind="velocity", value=0.15, curve="ramp")],
        welds=[SpotWelds(nodes=tuple(pairs), shear_strength=strength)],
    )


def test_welds_do_not_hold_it_back_and_break_at_the_same_load(plainly):
    assert run(welded_strips()).steps < 0.7 * plainly(welded_strips()).steps
    own, plain = run(welded_strips(1500)), plainly(welded_strips(1500))
    assert own.failed_welds == plain.failed_welds == 12
    assert own.history["energy.internal"].max() == pytest.approx(
        plain.history["energy.internal"].max(), rel=0.02
    )
    assert own.energy_error < plain.energy_error + 0.005


def test_welded_shells_keep_their_momentum_and_energy(monkeypatch):
    for name in ("_TO_START", "_TO_STOP"):
        monkeypatch.setattr(smoothing, name, math.inf)
    speeds = [InitialVelocity(on="first", velocity=(1, 2, 3))]
    system, _ = start(replace(welded_strips(), supports=[], motions=[], initial_velocities=speeds))
    before, energies = momenta(system)[:3], []
    for _ in range(3000):
        system.step()
        energies.append(energy(system))
    assert system.smoothing.is_on
    assert np.mean(energies[-1000:]) == pytest.approx(np.mean(energies[200:1200]), rel=0.002)
    assert momenta(system)[:3] == pytest.approx(before, rel=1e-10)


@pytest.mark.parametrize("case", [two_blows, lambda: welded_strips(1500)])
def test_neither_threads_nor_resuming_change_a_bit(case, tmp_path):
    saver = Saver(lambda each: each.steps % 211 == 90 and tmp_path / f"{each.steps}.h5", 0)
    whole = run(case(), threads=1, saver=saver)
    assert "selective_mass" in whole.checks
    np.testing.assert_equal(run(case(), threads=2).history, whole.history)
    for file in tmp_path.iterdir():
        np.testing.assert_equal(
            run(case(), threads=1, resume=read_checkpoint(file)[0]).history, whole.history
        )
