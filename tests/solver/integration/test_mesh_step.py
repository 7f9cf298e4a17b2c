from dataclasses import replace

import numpy as np
import pytest
from distorted import KINDS, distorted
from everything import Saver
from frames import energy
from specimens import MILD_STEEL, NO_VISCOSITY, listed, model, one_box

from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.numerics import SolutionError
from impactfe.solver import Damping, InitialVelocity, Wall, check, run
from impactfe.solver.integration import mesh_step
from impactfe.solver.startup import start


def ringing(whole, longer=1.0):
    """The energy after some hundred steps from random velocities, over the first. No guard watches."""
    system, _ = start(whole)
    rows = system.structure.layout.node_row
    system.nodal.velocity[rows, :3] = 1e-3 * np.random.default_rng(1).normal(size=(len(rows), 3))
    first, step = energy(system), longer * system.clock.dt
    for _ in range(300):
        system.clock.dt = step
        if not system.step():
            return np.inf
    return energy(system) / first


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_a_distorted_mesh_is_stable_at_its_whole_step_and_not_at_a_tenth_more(seed, kind):
    whole = distorted(kind, seed, {"step_scale": 1.0} | NO_VISCOSITY)
    assert ringing(whole) < 3
    if kind in ("viscous", "wedge"):
        # The first estimate overrates a dashpot, and these wedges gain all that is allowed.
        diagnosis = check(whole)
        assert diagnosis.time_step > {"viscous": 1.0, "wedge": 2.99}[kind] * diagnosis.parts[0].time_step
    else:
        assert ringing(whole, 1.1) > 1e3


@pytest.mark.parametrize("kind", ["assumed-strain", "shell", "beam"])
def test_the_step_allows_for_damping_and_viscosity(kind):
    damping = [Damping(kind="stiffness", ratio=0.02, frequency=10_000)]
    assert ringing(distorted(kind, 0, {"step_scale": 1.0}, damping=damping)) < 1


def crushed(**controls):
    builder, ids = one_box((0.006, 0.006, 0.012), (6, 6, 12), MILD_STEEL)
    return model(
        builder,
        1.5e-5,
        controls,
        walls=[Wall(id=1, point=(0, 0, -1e-5), normal=(0, 0, 1))],
        initial_velocities=[InitialVelocity(on=listed(ids), velocity=(0, 0, -200))],
    )


def test_a_block_that_is_crushed_takes_fewer_steps_to_the_same_answer():
    own, plain = run(crushed()), run(crushed(stable_step="element"))
    assert own.steps < 0.85 * plain.steps
    for column in ("energy.internal", "part.1.vz"):
        assert own.history[column][-1] == pytest.approx(plain.history[column][-1], rel=0.01)
    assert check(crushed(stable_step="element")).time_step == pytest.approx(
        check(crushed()).parts[0].time_step
    )


def test_neither_threads_nor_resuming_change_a_bit(tmp_path):
    whole = run(crushed(), threads=1)
    np.testing.assert_equal(run(crushed(), threads=2).history, whole.history)
    for steps in (7, whole.steps // 2):
        run(crushed(), threads=1, max_steps=steps, saver=Saver(lambda _: tmp_path / "saved.h5"))
        resumed = run(crushed(), threads=1, resume=read_checkpoint(tmp_path / "saved.h5")[0])
        np.testing.assert_equal(resumed.history, whole.history)


def test_an_estimate_that_is_too_long_is_given_up_when_the_energy_rises(monkeypatch):
    whole = distorted("assumed-strain", 0, {"step_scale": 1.0} | NO_VISCOSITY)
    whole = replace(whole, initial_velocities=[InitialVelocity(on=tuple(range(1, 257)), velocity=(1, 0, 0))])
    true, safe = mesh_step.largest_eigenvalue, check(whole).time_step
    monkeypatch.setattr(mesh_step, "_SAFETY", 1e-3)
    monkeypatch.setattr(
        mesh_step,
        "largest_eigenvalue",
        lambda times, first, _, metric: 0.998 * true(times, first, 60, metric),
    )
    assert check(whole).time_step > safe
    assert run(whole, max_steps=400).status == "stopped"
    monkeypatch.setattr(mesh_step, "_SUSPECT", np.inf)
    with pytest.raises(SolutionError, match=r"run away|inside out"):
        run(whole, max_steps=400)
