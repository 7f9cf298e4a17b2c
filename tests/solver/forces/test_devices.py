"""Bushings, absorbing boundaries, prestress, body loads and things that break, against closed forms."""

import dataclasses
import math

import numpy as np
import pytest
from frames import ALL, beam, plate
from specimens import CONSTANTS, NO_VISCOSITY, NU, RHO, E, box, listed, model, one_box, period, smooth_ramp

from impactfe import solver
from impactfe.formats.kit.builder import Builder
from impactfe.materials import Elastic, Rigid
from impactfe.numerics import Curve
from impactfe.solver import Bushing, InitialVelocity, NodalLoad, Output, Slide, Support, Twist
from impactfe.solver.model.gauges import Reaction

XYZ, NO_POISSON = ("x", "y", "z"), Elastic(**CONSTANTS | {"poissons_ratio": 0})


def cube(end_time, **items):
    builder, _ = one_box((1, 1, 1), (1, 1, 1), Rigid(**CONSTANTS), corner=(-0.5, -0.5, -0.5))
    return solver.run(model(builder, end_time, **items))


def test_a_bushing_rings_and_decays_along_its_own_axis():
    bushing = Bushing(on="box", x_axis=(0, 3, 4), x=Slide(stiffness=100 * RHO, damping=0.4 * RHO))
    solution = cube(4, bushings=[bushing], initial_velocities=[InitialVelocity(on="box", velocity=(0, 3, 4))])
    time, circular = solution.history["time"], math.sqrt(100 - 0.04)
    exact = 4 * np.exp(-0.2 * time) * (np.cos(circular * time) - 0.2 / circular * np.sin(circular * time))
    assert solution.history["part.1.vz"] == pytest.approx(exact, abs=0.02)
    assert solution.energy_error < 0.002


def test_a_hinges_friction_takes_its_work_over_more_than_a_turn():
    bushing = Bushing(on="box", ry=Twist(friction=RHO, grip=1e3 * RHO))
    history = cube(
        3, bushings=[bushing], initial_velocities=[InitialVelocity(on="box", spin=(0, 10, 0))]
    ).history
    spin = np.sqrt(12 * history["energy.kinetic"] / RHO)
    assert np.interp([0.5, 1.5], history["time"], spin) == pytest.approx([7, 1], abs=0.01)
    assert history["energy.internal"].max() == pytest.approx(RHO * 100 / 12, rel=0.002)


def test_a_stop_throws_it_back_and_an_offset_spring_swings_it():
    stop = Bushing(on="box", x=Slide(stops=(-1, 0.5), grip=1e4 * RHO))
    history = cube(
        1, bushings=[stop], initial_velocities=[InitialVelocity(on="box", velocity=(1, 0, 0))]
    ).history
    assert (history["part.1.vx"][-1], history["bushing.1.fx"].min()) == pytest.approx(
        (-1, -100 * RHO), rel=0.01
    )
    spring = Bushing(on="box", point=(0.5, 0, 0), z=Slide(curve=((0, 0), (1, 40 * RHO))))
    history = cube(
        4, bushings=[spring], initial_velocities=[InitialVelocity(on="box", velocity=(0, 0, 0.01))]
    ).history
    assert period(history["time"], history["bushing.1.fz"]) == pytest.approx(math.tau / 10, rel=0.002)


@pytest.mark.parametrize("axis", [0, 1], ids=["pressure", "shear"])
def test_a_wave_leaves_through_an_absorber(axis):
    builder, ids = one_box((1, 0.02, 0.02), (50, 1, 1))
    speed = math.sqrt(E / RHO * (1 / (2 + 2 * NU) if axis else (1 - NU) / ((1 + NU) * (1 - 2 * NU))))
    shares = np.linspace(0, 1, 41)
    pulse = Curve(points=np.column_stack([shares * 0.4 / speed, np.sin(np.pi * shares) ** 2]).tolist())
    solution = solver.run(
        model(
            builder,
            2 / speed,
            NO_VISCOSITY,
            curves={"pulse": pulse},
            face_sets={"end": ids[-1].ravel()[None, [0, 1, 3, 2]]},
            absorbers=[solver.Absorber(on="end")],
            supports=[Support(on="box", fixed=tuple(name for name in XYZ if name != XYZ[axis]))],
            loads=[NodalLoad(on=listed(ids[0]), force=tuple(100 * np.eye(3)[axis]), curve="pulse")],
            output=Output(nodes=(int(ids[25, 0, 0]),)),
        )
    )
    time, passing = solution.history["time"] * speed, solution.history[f"node.{ids[25, 0, 0]}.v{XYZ[axis]}"]
    assert passing.max() == pytest.approx(1e6 / (RHO * speed), rel=0.02)
    assert np.abs(passing[time > 1.4]).max() < 0.02 * passing.max()
    assert solution.energy_error < 0.01


@pytest.mark.parametrize("preloads", [False, True])
@pytest.mark.parametrize("kind", ["beam", "one-point", "full"])
def test_a_prestress_pulls_on_its_anchors_and_stays(kind, preloads):
    builder = Builder()
    if kind == "beam":
        ids, given = np.array(beam(builder, "bolt", (0, 0, 0), (0, 0, 0.4), 4)), {"force": 1e5}
    else:
        section = solver.Solid(integration=kind)
        ids = box(builder, "bolt", (0.1, 0.1, 0.4), (1, 1, 4), NO_POISSON, section).transpose(2, 0, 1)
        given = {"stress": 1e7, "direction": (0, 0, 2)}
    when = {"stage": "preload"} if preloads else {"curve": "ramp", "until": 2e-3}
    solution = solver.run(
        model(
            builder,
            3e-3,
            curves={"ramp": Curve(points=smooth_ramp(2e-3))},
            node_sets={"foot": ids[0].ravel()},
            supports=[Support(on=listed(ids[[0, -1]]), fixed=XYZ)],
            prestress=[solver.Prestress(elements=(2,), **given, **when)],
            preload=solver.Preload() if preloads else None,
            gauges={"pull": Reaction(on="foot", direction="-z")},
        )
    )
    assert solution.history["pull"][-300:] == pytest.approx(1e5, rel=0.01)
    assert solution.energy_error < 0.01


def test_a_spin_loads_by_the_square_of_its_curve():
    whirl = solver.BodyLoad(spin=(0, 0, 1), centre=(-1, 0, 0), acceleration=(0, 0, 3), curve="two")
    history = cube(1, body_loads=[whirl], curves={"two": Curve(points=((0, 2),))}).history
    assert (history["part.1.vx"][-1], history["part.1.vz"][-1]) == pytest.approx(
        (2 * math.sinh(2), 6), rel=1e-4
    )


@pytest.mark.parametrize(("force", "breaks_at"), [((0, 0, 1), 1e4), ((1, 0, 0), 2e4), ((0, 0, -1), None)])
@pytest.mark.parametrize(
    "strengths", [{"normal_stress": 1e6, "shear_stress": 2e6}, {"normal_force": 2500, "shear_force": 5000}]
)
def test_a_tie_breaks_in_tension_and_in_shear(force, breaks_at, strengths):
    builder = Builder()
    box(builder, "base", (0.2, 0.2, 0.1), (1, 1, 1), NO_POISSON, corner=(-0.05, -0.05, -0.1))
    ids = box(builder, "lid", (0.1, 0.1, 0.005), (1, 1, 1), NO_POISSON)
    history = solver.run(
        model(
            builder,
            3e-3,
            curves={"ramp": Curve(points=((0, 0), (3e-3, 3e4 / 4)))},
            supports=[Support(on="base", fixed=XYZ)],
            loads=[NodalLoad(on=listed(ids[:, :, 1]), force=force, curve="ramp")],
            ties=[solver.Tie(on=listed(ids[:, :, 0]), to="base", **strengths)],
            gauges={"borne": Reaction(on="base", direction=tuple(-own for own in force))},
        )
    ).history
    assert history["borne"].max() == pytest.approx(breaks_at or 3e4, rel=0.03)
    assert (history["borne"][-1] == 0) == bool(breaks_at)


@pytest.mark.parametrize(
    ("load", "share"),
    [
        ({"force": (2e4, 0, 0)}, 0.5),
        ({"moment": (400, 0, 0)}, 0.25),
        ({"force": (2e4, 0, 0), "moment": (0, 0, 400)}, 0.5 / 2**0.5),
    ],
)
def test_a_beam_ruptures_by_its_resultants(load, share):
    builder = Builder()
    rupture = solver.Rupture(tension=1e4, torque=100, moment_z=200)
    ids = beam(
        builder,
        "weld",
        (0, 0, 0),
        (0.05, 0, 0),
        1,
        solver.Beam(diameter=0.05, y_axis=(0, 1, 0), rupture=rupture),
    )
    items = {
        "supports": [Support(on=ids[:1], fixed=ALL)],
        "loads": [NodalLoad(on=ids[1:], **load, curve="ramp")],
    }
    history = solver.run(
        model(builder, 1e-2, curves={"ramp": Curve(points=((0, 0), (1e-2, 1)))}, **items)
    ).history
    assert history["time"][np.argmax(history["mass.eroded"] > 0)] == pytest.approx(1e-2 * share, rel=0.02)


@pytest.mark.parametrize("integration", ["one-point", "full"])
def test_a_strip_that_is_pulled_by_its_lower_face_bends(integration):
    builder = Builder()
    ids = plate(builder, "strip", np.linspace(0, 0.2, 9), np.array([0, 0.025]), 0, 0.02, NO_POISSON)
    section = solver.Shell(thickness=0.02, offset=0.5, integration=integration)
    builder.parts[0] = dataclasses.replace(builder.parts[0], section=section)
    items = {
        "supports": [Support(on=listed(ids[0]), fixed=ALL)],
        "loads": [NodalLoad(on=listed(ids[-1]), force=(50, 0, 0))],
    }
    solution = solver.run(model(builder, 2e-3, preload=solver.Preload(tolerance=1e-5), **items))
    curvature = 100 * 0.01 / (E * 0.025 * 0.02**3 / 12)
    assert solution.final.node_fields["displacement"][-1, 2] == pytest.approx(
        curvature * 0.2**2 / 2, rel=0.01
    )


@pytest.mark.parametrize(
    ("way", "law", "work"),
    [
        ((0, 0, 1), {"opening": 2e-4}, 100),
        ((1, 0, 0), {"opening": 2e-4}, 200),
        ((0, 0, 1), {"fracture_energies": (80, 240)}, 80),
        ((0, 1, 0), {"fracture_energies": (80, 240), "mixing": -2}, 240),
    ],
)
def test_a_tie_that_softens_takes_its_fracture_energy(way, law, work):
    builder = Builder()
    box(builder, "base", (0.2, 0.2, 0.1), (1, 1, 1), NO_POISSON, corner=(-0.05, -0.05, -0.1))
    ids = box(builder, "lid", (0.1, 0.1, 0.005), (1, 1, 1), NO_POISSON)
    top, axis = listed(ids[:, :, 1]), XYZ[way.index(1)]
    solution = solver.run(
        model(
            builder,
            4e-3,
            curves={"ramp": Curve(points=[(4e-3 * share, share**2) for share in np.linspace(0, 1, 201)])},
            supports=[Support(on="base", fixed=XYZ), Support(on=top, fixed=tuple(set(XYZ) - {axis}))],
            motions=[solver.Motion(on=top, freedom=axis, kind="displacement", value=3e-4, curve="ramp")],
            ties=[solver.Tie(on=listed(ids[:, :, 0]), to="base", normal_stress=1e6, shear_stress=2e6, **law)],
            gauges={"borne": Reaction(on="base", direction=f"-{axis}")},
        )
    )
    history = solution.history
    assert history["borne"].max() == pytest.approx(1e4 if axis == "z" else 2e4, rel=0.05)
    assert np.trapezoid(history["borne"], 3e-4 * (history["time"] / 4e-3) ** 2) == pytest.approx(
        0.01 * work, rel=0.02
    )
    assert (history["borne"][-1], solution.energy_error < 0.005) == (0, True)


def test_eulers_angles_store_the_energy_of_where_the_body_is():
    """It tumbles, and sums of the turns would then hang on its path."""
    from scipy.spatial.transform import Rotation

    start, springs = (0.2, -0.1, 0.3), np.array([3, 9, 5]) * RHO
    builder, ids = one_box((1, 1, 1), (1, 1, 1), Rigid(**CONSTANTS), corner=(-0.5, -0.5, -0.5))
    corners = [int(ids[where]) for where in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))]
    laws = {f"r{axis}": Twist(stiffness=own) for axis, own in zip(XYZ, springs, strict=True)}
    solution = solver.run(
        model(
            builder,
            2,
            bushings=[Bushing(on="box", euler_angles=start, **laws)],
            initial_velocities=[InitialVelocity(on="box", spin=(4, 3, -3))],
            output=Output(nodes=tuple(corners)),
        )
    )
    history = solution.history
    moved = np.array([[history[f"node.{node}.u{axis}"] for axis in XYZ] for node in corners]).T
    turns = Rotation.from_matrix(np.eye(3) + moved[:, :, 1:] - moved[:, :, :1])
    angles = (turns * Rotation.from_euler("XYZ", start)).as_euler("XYZ")
    stored = angles**2 @ springs / 2
    assert history["energy.internal"] == pytest.approx(stored, abs=0.002 * stored.max())
    assert solution.energy_error < 0.002
