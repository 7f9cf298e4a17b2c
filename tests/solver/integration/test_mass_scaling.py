from dataclasses import replace

import numpy as np
import pytest
from everything import Saver
from frames import beam, plate
from specimens import MILD_STEEL, NO_VISCOSITY, RHO, E, box, listed, model, one_box, period

from impactfe.formats.kit.builder import Builder
from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.materials import Elastic
from impactfe.numerics import InputError
from impactfe.solver import (
    Damping,
    Gravity,
    InitialVelocity,
    Motion,
    NodalLoad,
    RigidBody,
    Solid,
    Support,
    Wall,
    check,
    run,
)
from impactfe.solver.integration.selective_mass import relaxation_rates


def specimen(kind):
    builder = Builder()
    if kind == "solid":
        box(builder, "it", (0.1, 0.1, 0.1), (2, 2, 2))
    elif kind == "shell":
        plate(builder, "it", np.linspace(0, 0.2, 5), np.linspace(0, 0.2, 5), 0, 0.01)
    else:
        beam(builder, "it", (0, 0, 0), (1, 0, 0))
    return builder


@pytest.mark.parametrize("kind", ["solid", "shell", "beam"])
def test_twice_the_step_takes_four_times_the_mass_and_gravity_pulls_on_the_true_mass(kind):
    falling = model(specimen(kind), 0.01, gravity=Gravity(acceleration=(0, 0, -10)))
    plain = check(falling)
    target = {"target_step": 2 * plain.time_step, "mass_scaling": "start"}
    scaled = replace(falling, controls=falling.controls.model_copy(update=target))
    diagnosis, solution = check(scaled), run(scaled)
    assert diagnosis.time_step == pytest.approx(2 * plain.time_step)
    assert diagnosis.parts[0].added_mass == diagnosis.added_mass == pytest.approx(3 * plain.mass)
    assert solution.added_mass == {"it": pytest.approx(3 * plain.mass)}
    assert solution.history["part.1.vz"][-1] == pytest.approx(-0.1 / 4)
    assert solution.energy_error < 1e-3
    assert "300.0% to 'it'" in solution.warnings[0]
    assert solution.warnings == diagnosis.warnings
    assert "mass.added" not in run(falling, max_steps=1).history


def test_only_the_small_elements_get_mass_and_stiffness_damping_is_allowed_for():
    builder, _ = one_box((0.1, 0.1, 0.1), (1, 1, 1))
    box(builder, "small", (0.01, 0.01, 0.01), (1, 1, 1), corner=(1, 0, 0))
    damping = [Damping(kind="stiffness", ratio=0.05, frequency=5000)]
    diagnosis = check(model(builder, 1.0, {"target_step": 3e-6}, damping=damping))
    assert diagnosis.parts[1].time_step == pytest.approx(3e-6, rel=0.03)
    assert diagnosis.parts[0].added_mass == 0


def crushed(section=None, rigid=False, **controls):
    """A cube that is squeezed to a third of its height while it flies sideways."""
    builder, ids = one_box((0.01, 0.01, 0.01), (2, 2, 2), MILD_STEEL, section)
    top = listed(ids[:, :, -1])
    return model(
        builder,
        6.7e-4,
        controls,
        rigid_bodies=[RigidBody(on=top)] * rigid,
        initial_velocities=[InitialVelocity(on="box", velocity=(300, 0, 0))],
        supports=[Support(on=listed(ids[:, :, 0]), fixed=("z",))],
        motions=[Motion(on=top, freedom="z", kind="velocity", value=-10)],
    )


@pytest.mark.parametrize("rigid", [False, True])
def test_mass_follows_shrinking_elements_and_its_energy_is_booked(rigid):
    target = 0.99 * check(crushed()).time_step
    solution = run(crushed(rigid=rigid, target_step=target))
    history, added = solution.history, solution.added_mass["box"]
    assert solution.steps <= 6.7e-4 / target + 2 < 0.8 * run(crushed(rigid=rigid)).steps
    assert added > RHO * 1e-6
    assert history["mass.added"][[0, -1]] == pytest.approx([0, added])
    assert history["part.1.added_mass"][-1] == added
    assert history["mass.added_energy"][-1] == pytest.approx(added * 300**2 / 2, rel=0.01)
    assert solution.energy_error < 1e-3


def test_erosion_goes_by_the_step_at_the_true_mass():
    step = check(crushed()).time_step
    section = Solid(erosion_step=0.7 * step)
    plain, scaled = (run(crushed(section, **controls)).history for controls in ({}, {"target_step": step}))
    assert scaled["mass.eroded"][-1] == pytest.approx(plain["mass.eroded"][-1])
    assert scaled["mass.eroded"][-1] > 0
    assert np.argmax(scaled["mass.eroded"] > 0) == pytest.approx(
        np.argmax(plain["mass.eroded"] > 0), rel=0.03
    )


def selective(case, gain, parts, **controls):
    target = {"target_step": gain * min(part.time_step or 1.0 for part in check(case).parts)}
    return replace(
        case, controls=case.controls.model_copy(update=target | {"selective_parts": parts} | controls)
    )


@pytest.mark.parametrize("kind", ["solid", "shell", "beam"])
def test_selective_mass_lengthens_the_step_and_leaves_a_body_as_light_as_it_was(kind):
    pull = NodalLoad(on=(1,), force=(100, 200, 300))
    plain = model(specimen(kind), 0.01, gravity=Gravity(acceleration=(0, 0, -10)), loads=[pull])
    solution, diagnosis = run(selective(plain, 5, ("it",))), check(plain)
    assert solution.steps == pytest.approx(diagnosis.steps / 5, rel=0.08)
    assert solution.added_mass == {}
    speeds = [solution.history[f"part.1.v{axis}"][-1] for axis in "xyz"]
    assert speeds == pytest.approx(0.01 * (np.array(pull.force) / diagnosis.mass - (0, 0, 10)))
    assert solution.energy_error < 0.01


def test_selective_mass_slows_a_rod_as_its_dispersion_relation_says():
    """ω² = (2c/h)²·s²/(1 + β·s²), with s = sin(kh/2)."""
    builder, ids = one_box(
        (0.1, 0.1, 1.0), (1, 1, 10), Elastic(density=RHO, youngs_modulus=E, poissons_ratio=0)
    )
    speeds = [
        InitialVelocity(on=listed(ids[:, :, k]), velocity=(0, 0, np.sin(k * np.pi / 20)))
        for k in range(1, 11)
    ]
    held = [Support(on=listed(ids[:, :, 0]), fixed=("z",))]
    rod = model(builder, 0.01, NO_VISCOSITY, supports=held, initial_velocities=speeds)
    solution, sine = run(selective(rod, 3, ("box",), mass_scaling="start")), np.sin(np.pi / 40)
    omega = 2 * np.sqrt(E / RHO) / 0.1 * sine / np.sqrt(1 + 8 * sine**2)
    step, history = solution.time / solution.steps, solution.history
    expected = np.pi * step / np.arcsin(omega * step / 2)
    assert period(history["time"], history["part.1.vz"]) == pytest.approx(expected, rel=0.003)
    assert solution.checks["selective_mass"] == pytest.approx(8 * sine**2, rel=0.15)
    assert "Selective mass scaling held 5%" in " ".join(solution.warnings)


@pytest.mark.parametrize("ratio", [1e-6, 0.5, 0.6, 8, 100, 1e4])
def test_the_sweeps_never_make_a_mode_lighter_than_its_mass(ratio):
    modes, force = np.linspace(0, ratio, 5001), np.ones(5001)
    for rate in relaxation_rates(ratio):
        force += rate * (1 - force - modes * force)
    assert force[0] == 1
    assert 0.7 - 1e-6 < (force * (1 + modes)).min() < (force * (1 + modes)).max() < 1 + 1e-6


def test_elements_on_driven_nodes_get_ordinary_mass():
    diagnosis = check(selective(crushed(), 2, ("box",)))
    assert diagnosis.added_mass == pytest.approx(3 * RHO * 1e-6 / 2)


def test_selective_mass_follows_crushing_and_erosion_to_the_same_bits_when_resumed_or_threaded(tmp_path):
    builder, ids = one_box((0.01, 0.01, 0.014), (10, 10, 14), MILD_STEEL, Solid(erosion_step=7e-8))
    blow = model(
        builder,
        1.2e-5,
        walls=[Wall(id=1, point=(0, 0, -1e-5), normal=(0, 0, 1))],
        initial_velocities=[InitialVelocity(on=listed(ids), velocity=(0, 0, -350))],
    )
    case = selective(blow, 1.3, ("box",))
    whole = run(
        case, threads=1, saver=Saver(lambda each: each.steps % 25 == 0 and tmp_path / f"{each.steps}.h5", 0)
    )
    assert whole.history["mass.eroded"][-1] > 0
    assert whole.steps < 0.7 * run(blow).steps
    assert whole.energy_error < 0.01
    np.testing.assert_equal(run(case, threads=2).history, whole.history)
    for file in tmp_path.iterdir():
        np.testing.assert_equal(run(case, threads=1, resume=read_checkpoint(file)[0]).history, whole.history)


def test_selective_mass_needs_a_target_and_deformable_parts():
    with pytest.raises(InputError, match="without a target_step"):
        crushed(selective_parts="box")
    with pytest.raises(InputError, match=r"selective_parts: 'tip' is not a deformable part"):
        check(replace(crushed(selective_parts="tip", target_step=1e-6), node_sets={"tip": (1,)}))
