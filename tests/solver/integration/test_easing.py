import numpy as np
import pytest
from everything import Saver
from specimens import RHO, E, box, model

from impactfe.contact.points import DEPTH, OFFSET, STIFFNESS
from impactfe.formats.kit.builder import Builder
from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.materials import Elastic, Plastic
from impactfe.solver import Contact, InitialVelocity, Motion, Plane, check, run
from impactfe.solver.integration import slow_parts
from impactfe.solver.integration.system import System
from impactfe.solver.startup import start

ROD = Elastic(density=RHO, youngs_modulus=E, poissons_ratio=0.0)
SOFT = Plastic(density=RHO, youngs_modulus=E, poissons_ratio=0.3, yield_stress=20e6, hardening_modulus=200e6)


def blow(material, speed, scale=1.0, gap=0.0, end_time=1e-3, late=False, items=None, **controls):
    """A finely meshed bar strikes a coarse elastic one, four times as long."""
    builder = Builder()
    box(builder, "striker", (0.04, 0.04, 0.3), (3, 3, 30), material, corner=(0.04, 0.04, -0.3 - gap))
    box(builder, "target", (0.12, 0.12, 1.2), (4, 4, 40), ROD)
    if late:
        box(builder, "late", (0.02, 0.02, 0.3), (2, 2, 30), ROD, corner=(0.005, 0.005, -0.3 - 1e-3 * speed))
    strikers = ("striker", "late")[: 1 + late]
    return model(
        builder,
        end_time,
        controls,
        initial_velocities=[InitialVelocity(on=strikers, velocity=(0, 0, speed))],
        contacts=[Contact(id=1, first=strikers, second="target", stiffness_scale=scale)],
        cross_sections=[Plane(id=1, point=(0, 0, 0.31), normal=(0, 0, 1))],
        **(items or {}),
    )


def steps_of(case, monkeypatch):
    """The solution, and at each step its time, its length, and that of the target's."""
    found, step = [], System.step

    def noting(system):
        clock = system.clock
        found.append((clock.time, clock.dt, system.subcycling.length if system.subcycling else clock.dt))
        return step(system)

    with monkeypatch.context() as patch:
        patch.setattr(System, "step", noting)
        return run(case), *np.array(found).T


def impulse(solution, column):
    return solution.history[column][1:] @ np.diff(solution.history["time"])


def test_a_bar_that_crushes_loses_no_step_to_a_stiff_penalty_or_a_coarse_target(monkeypatch):
    own, _, short, long = steps_of(blow(SOFT, 40, scale=8), monkeypatch)
    plain = run(blow(SOFT, 40, scale=8, stable_step="element"))
    assert own.steps < 0.7 * plain.steps
    assert long[0] == short[0]
    assert long[-10] > 1.9 * short[-10]
    for column in ("energy.internal", "part.1.vz", "part.2.vz"):
        assert own.history[column][-1] == pytest.approx(plain.history[column][-1], rel=0.01)
    assert impulse(own, "section.1.fz") == pytest.approx(impulse(plain, "section.1.fz"), rel=0.01)
    assert own.energy_error < 0.002


def test_an_elastic_blow_has_the_full_penalty_and_one_step_from_first_touch_to_last(monkeypatch):
    own, time, short, long = steps_of(blow(ROD, 30, scale=2, gap=0.012, end_time=8e-4), monkeypatch)
    plain = run(blow(ROD, 30, scale=2, gap=0.012, end_time=8e-4, stable_step="element"))
    first, last = own.history["time"][np.flatnonzero(own.history["contact.1.fz"])[[0, -1]]]
    during = (time > first - 1e-5) & (time < last - 1e-5)
    assert long[0] > 1.9 * short[0]
    assert long[during] == pytest.approx(short[during])
    assert short[during].max() < 0.9 * check(blow(ROD, 30)).time_step
    assert own.history["part.1.vz"][-1] == pytest.approx(plain.history["part.1.vz"][-1], rel=0.005)


def test_a_penalty_stiffens_again_for_a_second_blow_that_comes_before_the_first_has_ended(monkeypatch):
    own, time, short, _ = steps_of(blow(SOFT, 40, scale=8, end_time=1.2e-3, late=True), monkeypatch)
    plain = run(blow(SOFT, 40, scale=8, end_time=1.2e-3, late=True, stable_step="element"))
    before, during = np.interp([0.95e-3, 1.05e-3], time, short)
    assert during < 0.7 * before
    assert own.history["part.3.vz"][-1] == pytest.approx(plain.history["part.3.vz"][-1], rel=0.02)
    assert own.energy_error < 0.002


def test_a_penalty_that_stiffens_keeps_its_force():
    system, _ = start(blow(SOFT, 40, scale=8))
    (contact,) = system.impact.interfaces.values()

    def force():
        values = contact.points.values
        return values[:, STIFFNESS] @ (values[:, DEPTH] - values[:, OFFSET])

    while not force():
        system.step()
    before, stiffness = force(), contact.points.values[:, STIFFNESS].sum()
    contact.aim_boost(4 * contact.boost, 1.0)
    assert contact.points.values[:, STIFFNESS].sum() == pytest.approx(4 * stiffness)
    assert force() == pytest.approx(before)


def test_neither_threads_nor_resuming_change_a_bit(tmp_path):
    case = blow(SOFT, 40, scale=8, gap=0.005)
    saver = Saver(lambda each: each.steps % 311 == 40 and tmp_path / f"{each.steps}.h5", 0)
    whole = run(case, threads=1, saver=saver)
    np.testing.assert_equal(run(case, threads=2).history, whole.history)
    files = list(tmp_path.iterdir())
    assert len(files) > 3
    for file in files:
        np.testing.assert_equal(run(case, threads=1, resume=read_checkpoint(file)[0]).history, whole.history)


def test_a_checkpoint_from_before_parts_subcycled_unasked_goes_on(tmp_path, monkeypatch):
    case = blow(SOFT, 40)
    with monkeypatch.context() as patch:
        patch.setattr(slow_parts, "_FEWEST", np.inf)
        plain = run(case)
        run(case, max_steps=300, saver=Saver(lambda _: tmp_path / "saved.h5"))
    resumed = run(case, resume=read_checkpoint(tmp_path / "saved.h5")[0])
    assert resumed.history["part.2.vz"][-1] == pytest.approx(plain.history["part.2.vz"][-1], rel=0.005)
    assert resumed.energy_error < 0.002


def test_a_part_that_is_driven_keeps_the_short_step():
    driven = {"motions": [Motion(on="target", freedom="x", kind="velocity", value=1)]}
    assert System(blow(ROD, 1)).subcycling.parts == [1]
    assert System(blow(ROD, 1, items=driven)).subcycling is None
