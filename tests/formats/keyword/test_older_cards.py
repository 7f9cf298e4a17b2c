"""Spellings, cards and habits that public decks have, each against its closed form."""

import math

import numpy as np
import pytest
from keyword_decks import END, ENDS, FRAME, PLATE, RAMP, RIGID, STEADY, STEEL, cube, history_of, read, refusal
from specimens import period

from impactfe import solver
from impactfe.materials import LoadPath, drive

HINGE = "*CONSTRAINED_JOINT_REVOLUTE\n21,1,24,4\n"
# Of the cube, about an edge.
INERTIA = 7850 * 2 / 3


def test_a_plural_may_stand_for_a_singular_and_idle_cards_only_warn(tmp_path):
    cards = "*define_coordinate_node\n1,1,2,4\n*Boundary_Prescribed_Motion_Nodes\n7,3,0,1\n"
    cards += "*BOUNDARY_SPC_NODES\n1,1,1\n"
    deck = read(tmp_path, cube(cards + "*CONTROL_COUPLING\n1,1,1\n*INITIAL_TEMPERATURE_SET\n0,293\n" + RAMP))
    assert (deck.model.motions[0].on, deck.model.supports[0].fixed) == ((7,), ("x",))
    assert sum("cannot act on its own" in text for text in deck.warnings) == 2


def test_a_body_load_may_have_a_curve_for_the_relaxation_alone(tmp_path):
    cards = "*LOAD_BODY_GENERALIZED\n1,8,0,3\n0,0,0,0,1\n*DEFINE_CURVE\n3,1\n0,60\n1,60\n"
    (load,) = read(tmp_path, cube(cards)).model.body_loads
    assert (load.spin, load.stage) == ((0, 60, 0), "preload")


@pytest.mark.parametrize("material", [STEEL, RIGID], ids=["nodes", "body"])
def test_a_motion_wins_over_a_support(tmp_path, material):
    cards = "*SET_NODE_GENERATE\n1\n1,8\n*BOUNDARY_SPC_SET\n1,0,1,1,1,1,1,1\n"
    cards += "*BOUNDARY_PRESCRIBED_MOTION_SET\n1,3,0,2,3\n"
    deck = read(tmp_path, cube(cards + STEADY, material))
    assert "taken to give way" in " ".join(deck.warnings)
    assert solver.run(deck.model).history["part.1.vz"][-1] == pytest.approx(3)


def test_a_node_drives_its_body_if_that_cannot_turn(tmp_path):
    cards = "*BOUNDARY_PRESCRIBED_MOTION_NODE\n7,1,0,2,3\n" + STEADY
    guided = RIGID.replace("\n\n\n", "\n1,0,7\n\n")
    assert history_of(tmp_path, cube(cards, guided))["part.1.vx"][-1] == pytest.approx(3)
    assert "that can turn" in refusal(tmp_path, cube(cards, RIGID))


def test_an_acceleration_goes_on_from_the_speed_at_its_birth(tmp_path):
    cards = "*LOAD_BODY_Z\n2,10\n*BOUNDARY_PRESCRIBED_MOTION_RIGID\n1,3,1,1,6,0,0.9,0.4\n" + STEADY + RAMP
    solution = solver.run(read(tmp_path, cube(cards, RIGID), end_time=1).model)
    time = solution.history["time"]
    exact = -10 * (np.minimum(time, 0.4) + (time - 0.9).clip(0)) + 6 * (time - 0.4).clip(0, 0.5) ** 2
    assert solution.history["part.1.vz"] == pytest.approx(exact, abs=0.02)
    assert solution.energy_error < 1e-3


@pytest.mark.parametrize("motion", ["1,1,2,1", "1,6,2,1", "1,4,2,1,1,1"], ids=["slide", "turn", "skew"])
def test_a_corner_in_a_displacement_is_no_energy_error(tmp_path, motion):
    cards = "*DEFINE_CURVE\n1\n0,0\n0.3,0\n0.6,0.1\n1,0.1\n*DEFINE_VECTOR\n1,0,0,0,1,2,3\n"
    text = cube(f"{cards}*BOUNDARY_PRESCRIBED_MOTION_RIGID\n{motion}\n", RIGID)
    assert solver.run(read(tmp_path, text, end_time=1).model).energy_error < 1e-6


def test_supports_and_motions_give_their_moments(tmp_path):
    cards = "*DATABASE_SPCFORC\n1e-3\n*DATABASE_BNDOUT\n1e-3\n*BOUNDARY_PRESCRIBED_MOTION_RIGID\n1,7,0,1\n"
    cards += "*LOAD_RIGID_BODY\n1,5,2,70\n*LOAD_NODE_POINT\n11,6,2,40\n*BOUNDARY_SPC_SET\n4,0,1,1,1,1,1,1\n"
    held = RIGID.replace("\n\n\n", "\n1,7,4\n\n")
    history = history_of(
        tmp_path, cube(cards + "*SET_NODE\n4\n11,12,13,14\n" + PLATE + RAMP + STEADY, held), end_time=0.01
    )
    found = [history[name][5] for name in ("bndout_mz", "spcforc_mx", "spcforc_4_my", "spcforc_4_mx")]
    assert found == pytest.approx([2 * 7850 / 6, -70, -40, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("ends", "vector"),
    [("21,1", "0,0,1,0"), ("1,21", "2,0,0,0,24,21"), ("21,1", "2,0,0,0,1,4"), ("1,0", "0,0,-1,0")],
)
def test_a_spring_in_torsion(tmp_path, ends, vector):
    """It is four times as stiff one way as the other."""
    cards = f"*PART\n\n5,5,5\n*SECTION_DISCRETE\n5,1\n*ELEMENT_DISCRETE\n1,5,{ends},1,2\n*MAT_S04\n5,7\n"
    cards += (
        f"*DEFINE_SD_ORIENTATION\n1,{vector}\n*DEFINE_CURVE\n7\n-1,-5e5\n0,0\n1,2e6\n*DATABASE_RBDOUT\n1e-3\n"
    )
    cards += "*INITIAL_VELOCITY_RIGID_BODY\n1,0.5,0,-0.5,0,1\n"
    turn = history_of(tmp_path, cube(cards + HINGE + FRAME, RIGID), end_time=0.35)["rbdout_1_ry"]
    assert [turn.max(), -turn.min()] == pytest.approx(np.sqrt(INERTIA / np.array([4e6, 1e6])), rel=0.01)


def test_a_joints_spring_counts_from_the_angle_that_its_axes_start_at(tmp_path):
    cards = "*DEFINE_COORDINATE_VECTOR\n1,1,0,0,0,1,0\n2,4,0,-3,0,1,0\n*DATABASE_RBDOUT\n1e-3\n"
    cards += (
        "*CONSTRAINED_JOINT_STIFFNESS_GENERALIZED\n3,2,1,1,2\n0,1\n\n\n*DEFINE_CURVE\n1\n-1,-1e6\n1,1e6\n"
    )
    history = history_of(tmp_path, cube(cards + HINGE + FRAME, RIGID), end_time=0.5)
    exact = math.atan(0.75) * (np.cos(math.sqrt(1e6 / INERTIA) * history["time"]) - 1)
    assert history["rbdout_1_ry"] == pytest.approx(exact, abs=0.01)


def test_damping_follows_its_curve_and_its_factors(tmp_path):
    cards = "*DAMPING_GLOBAL\n7,0,1,0.5,0\n*DEFINE_CURVE\n7\n0,0\n0.05,40\n*INITIAL_VELOCITY\n\n1,1,1\n"
    history = history_of(tmp_path, cube(cards), end_time=0.05)
    assert [history[f"part.1.v{axis}"][-1] for axis in "xyz"] == pytest.approx(
        np.exp([-1, -0.5, 0]), rel=0.005
    )


def test_curves_by_formula(tmp_path):
    def curve(card):
        cards = f"*PARAMETER\nRf,700\n*LOAD_NODE_POINT\n7,1,9\n*DEFINE_CURVE_{card}\n"
        return np.vectorize(next(iter(read(tmp_path, cube(cards), end_time=1).model.curves.values())))

    time = np.linspace(0, 1, 777)
    found = curve("FUNCTION\n9\nIF(TIME-0.31, 0, 0,\n3*sin(&f*time))")(time)
    assert found == pytest.approx(3 * np.sin(700 * time) * (time > 0.31), abs=1e-3)
    for card in ("9,0,6,0.1,0.9,0.2", "9,0,6,0.1,0,0.2,10"):
        found = curve(f"SMOOTH\n{card}")(time)
        assert (np.trapezoid(found, time), found.max(), found[-1]) == pytest.approx((6, 10, 0), abs=1e-3)
    assert "only a function of TIME" in refusal(
        tmp_path, cube("*LOAD_NODE_POINT\n7,1,9\n*DEFINE_CURVE_FUNCTION\n9\nDX(7)\n")
    )


def strip(more):
    """A bar of shells along x, 1 wide, in which the speed of waves is 100. One shell is half as long."""
    places = [0, 1, 2, 2.5, 3.5]
    nodes = "".join(
        f"{2 * n + 1 + y},{x},{y},0,{7 if n == 0 else 5},7\n" for n, x in enumerate(places) for y in (0, 1)
    )
    shells = "".join(f"{n + 1},1,{2 * n + 1},{2 * n + 3},{2 * n + 4},{2 * n + 2}\n" for n in range(4))
    part = "*PART\nstrip\n1,1,1\n*SECTION_SHELL\n1\n0.1\n*MAT_003\n1,1,1e4,0,1e3\n"
    return f"{more}{END}{part}*NODE\n{nodes}*ELEMENT_SHELL\n{shells}"


def test_tslimt_softens_the_shells_that_would_have_a_shorter_step(tmp_path):
    cards = "*CONTROL_TIMESTEP\n0,0.8,0,0.008\n*LOAD_NODE_POINT\n9,1,2\n10,1,2\n*DAMPING_GLOBAL\n0,60\n"
    model = read(tmp_path, strip(cards + "*DATABASE_HISTORY_NODE\n9\n" + STEADY), end_time=1).model
    assert [(part.element_ids.tolist(), part.material.youngs_modulus) for part in model.parts] == [
        ([1, 2, 4], 1e4),
        ([3], pytest.approx(2500)),
    ]
    assert model.damping[0].on == ("strip", "strip, softer 1")
    solution = solver.run(model)
    assert solution.history["node.9.ux"][-1] == pytest.approx(20 * (3 / 1e4 + 0.5 / 2500), rel=0.01)
    unreached = read(tmp_path, strip("*CONTROL_TIMESTEP\n0,0.8,0,0.003\n")).model
    assert [part.material.youngs_modulus for part in unreached.parts] == [1e4]


def test_further_laws_at_one_point(tmp_path):
    def stress(card, strain, eosid=0):
        text = cube(material=card).replace("cube\n1,1,1", f"cube\n1,1,1,{eosid}")
        law = read(tmp_path, text).model.parts[0].material
        return drive(law, LoadPath(strain=strain, steps=400))["stress.xx"][-1]

    # G = 80 and K = 160 GPa.
    hardened = (3e8 + 1e9 * 0.1) / (1 + 1e9 / (9 * 160e9 * 80 / 560))
    hydro = "*MAT_010\n1,7850,80e9,3e8,1e9,0,0.2\n\n\n\n\n*EOS_001\n1,0,160e9\n\n"
    failing = "*MAT_013\n1,7850,80e9,3e8,1e9,160e9\n0.2,-1e9\n"
    assert [stress(hydro, 0.1, 1), stress(failing, 0.1)] == pytest.approx([hardened] * 2, rel=1e-3)
    assert stress(hydro, 0.21, 1) == stress(failing, 0.21) == 0
    stretch = math.exp(0.3)
    assert stress("*MAT_077_H\n1,1100,0.4995\n4e5,1e5\n", 0.3) == pytest.approx(
        2 * (stretch**2 - 1 / stretch) * (4e5 + 1e5 / stretch), rel=0.01
    )
    assert stress("*MAT_007\n1,1100,1e6\n", 1e-3) == pytest.approx(2e3 * 1.463, rel=0.01)


def test_a_general_spring_unloads_on_its_own_curve(tmp_path):
    cards = "*NODE\n1,0,0,0,7\n2,1,0,0\n*ELEMENT_MASS\n1,2,2\n*INITIAL_VELOCITY_NODE\n2,-3\n"
    cards += "*DATABASE_HISTORY_NODE\n2\n"
    cards += "*PART\n\n5,5,5\n*SECTION_DISCRETE\n5\n*ELEMENT_DISCRETE\n1,5,1,2\n*MAT_S06\n5,7,8,1,100,-100\n"
    cards += "*DEFINE_CURVE\n7\n-1,-100\n-0.01,-100\n0,0\n0.01,100\n1,100\n*DEFINE_CURVE\n8\n-1,-1e4\n1,1e4\n"
    history = history_of(tmp_path, cards, end_time=0.4)
    assert history["node.2.ux"].min() == pytest.approx(-0.095, rel=0.01)
    late = history["time"] > 0.1
    assert period(history["time"][late], history["node.2.vx"][late]) == pytest.approx(
        math.tau / 5000**0.5, rel=0.01
    )


def test_cards_that_join_move_and_size(tmp_path):
    cards = "*CONSTRAINED_LINEAR_GLOBAL\n1\n5,3,2\n11,3,-2\n"
    cards += "*CONSTRAINED_LINEAR\n2\n6,0,1,0,0,0,0,1\n12,0,1,0,0,0,0,-1\n"
    cards += "*CONSTRAINED_SHELL_TO_SOLID\n13,3\n*SET_NODE\n3\n3,7\n*PART_MOVE\n2,0,0,0.5\n"
    cards += "*PART\n\n3,3,1\n*SECTION_BEAM\n3,3\n1e-4\n*ELEMENT_BEAM_THICKNESS\n9,3,8,14\n7e-4\n"
    model = read(tmp_path, cube(cards + PLATE)).model
    assert [(own.on, own.freedoms) for own in model.couplings] == [((5, 11), ("z",)), ((6, 12), ("y",))]
    assert model.rigid_bodies[0].on == (13, 3, 7)
    assert model.nodes.coordinates[model.nodes.ids > 10, 2].tolist() == [2.5] * 4
    assert model.parts[0].section.area == 7e-4
    assert "move alike" in refusal(tmp_path, cube(cards.replace("11,3,-2", "11,3,-1") + PLATE))


def test_tiebreaks_that_soften(tmp_path):
    def tie(card):
        return read(tmp_path, cube(f"*CONTACT_{card}\n" + PLATE)).model.ties[0]

    head = "AUTOMATIC_ONE_WAY_SURFACE_TO_SURFACE_TIEBREAK\n2,1,3,3\n\n\n"
    assert tie(head + "8,1e6,2e6,0.003").opening == 0.003
    own = tie(head + "9,1e6,2e6,-1.5,200,900")
    assert (own.fracture_energies, own.mixing) == ((200, 900), -1.5)
    assert tie("TIED_SURFACE_TO_SURFACE_FAILURE\n2,1,3,3\n\n\n1e6,2e6")._strengths() == (1e6, 2e6)


def test_a_limit_on_friction_is_refused_only_if_it_could_be_reached(tmp_path):
    def deck(limit):
        cards = f"*CONTACT_AUTOMATIC_SINGLE_SURFACE\n\n0.1,0.1,0,{limit}\n\n"
        return cube(cards + ENDS, "*MAT_003\n1,7850,2.1e11,0.3,3e8\n")

    assert "it is not applied" in " ".join(read(tmp_path, deck(1.7e8)).warnings)
    assert "VC = 1e+07" in refusal(tmp_path, deck(1e7))


@pytest.mark.parametrize(
    ("cards", "gap"),
    [("*CONTACT_", 0.0199), ("*CONTROL_CONTACT\n0,0,0,2\n*CONTACT_", 0.015), ("*CONTACT_AUTOMATIC_", 0.015)],
)
def test_the_oldest_contacts_meet_a_shells_mid_surface(tmp_path, cards, gap):
    cards += "SURFACE_TO_SURFACE\n1,2,3,3\n\n\n*INITIAL_VELOCITY_GENERATION\n1,2,0,0,0,20\n\n"
    cards += "*PART_MOVE\n2,0,0,-0.98\n"
    history = history_of(tmp_path, cube(cards + "*CONTROL_TIMESTEP\n0,0.05\n" + PLATE), end_time=1.2e-3)
    assert history["time"][np.argmax(history["contact.1.fz"] < -1)] == pytest.approx(gap / 20, abs=2e-5)


@pytest.mark.parametrize(("card", "sticks"), [("1", True), ("3,1e12,1e12", True), ("3,1e3,1e3", False)])
def test_a_tiebreak_sticks_to_what_it_comes_to_touch(tmp_path, card, sticks):
    """A sheet of a tenth of the cube's mass strikes it at a slant."""
    cards = f"*CONTACT_AUTOMATIC_SURFACE_TO_SURFACE_TIEBREAK\n2,1,3,3\n\n\n{card}\n*PART_MOVE\n2,0,0,-0.7\n"
    cards += "*INITIAL_VELOCITY_GENERATION\n2,2,0,0.5,0,-110\n\n*DAMPING_PART_STIFFNESS\n1,0.2\n"
    cards += "*DATABASE_HISTORY_NODE\n5,11\n*CONTROL_TIMESTEP\n0,0.5\n"
    solution = solver.run(read(tmp_path, cube(cards + PLATE.replace("0.01", "0.1")), end_time=0.03).model)
    history = solution.history
    assert history["part.2.vz"][history["time"] < 2e-3] == pytest.approx(-110)
    gap = 0.25 + history["node.11.uz"] - history["node.5.uz"]
    assert (np.abs(gap[-500:]).max() < 0.05) == sticks
    assert history["part.1.vz"] + 0.1 * history["part.2.vz"] == pytest.approx(-11)
    assert solution.energy_error < 0.02


def test_a_node_goes_round_at_the_radius_that_it_has_when_the_motion_is_born(tmp_path):
    cards = "*NODE\n1,1,0,0\n*ELEMENT_MASS\n1,1,2\n*INITIAL_VELOCITY_NODE\n1,4\n*DATABASE_HISTORY_NODE\n1\n"
    cards += f"*BOUNDARY_PRESCRIBED_MOTION_NODE\n1,11,0,2,{math.pi},0,0,0.5\n0,0\n"
    solution = solver.run(read(tmp_path, cards + STEADY, end_time=1).model)
    assert [solution.history[f"node.1.u{axis}"][-1] for axis in "xy"] == pytest.approx([-1, 3], abs=0.02)
    assert solution.energy_error < 1e-3


def test_dtmin_removes_a_warped_brick_whose_hourglass_dashpot_takes_the_step_down(tmp_path):
    """Two opposite corners of its top are pushed through its bottom."""
    cards = "*CONTROL_TIMESTEP\n0,0.9,0,0,0,0,1\n*CONTROL_HOURGLASS\n1,0.15\n*BOUNDARY_SPC_SET\n1,0,1,1,1\n"
    cards += "*BOUNDARY_SPC_SET\n2,0,1,1,1\n*BOUNDARY_PRESCRIBED_MOTION_NODE\n5,3,0,2,-99\n7,3,0,2,-99\n"
    text = cube(cards + ENDS + STEADY).replace("TERMINATION\n1e-3", "TERMINATION\n0.02,0,0.3")
    solution = solver.run(read(tmp_path, text).model)
    assert solution.history["mass.eroded"][-1] == pytest.approx(7850)
    assert solution.checks["step_collapse"] < 5
