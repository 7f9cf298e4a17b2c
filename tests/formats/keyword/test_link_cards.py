"""Joints, timed and skew supports, discrete beams, prestress, plies and reactions, by their cards."""

import math

import numpy as np
import pytest
from everything import linked
from keyword_decks import (
    CORNERS,
    END,
    ENDS,
    FRAME,
    PLATE,
    RAMP,
    RIGID,
    STEADY,
    STEEL,
    cube,
    history_of,
    read,
    refusal,
)

from impactfe import solver
from impactfe.formats.keyword.write.writer import keyword_text


def test_a_hinge_with_a_spring_rings(tmp_path):
    cards = (
        "*CONSTRAINED_JOINT_REVOLUTE_ID\n7\n21,1,24,4\n*DEFINE_COORDINATE_NODES\n1,21,24,11,1\n"
        "*CONSTRAINED_JOINT_STIFFNESS_GENERALIZED\n3,2,1,1\n1\n\n\n*DEFINE_CURVE\n1\n-1,-1e6\n1,1e6\n"
        "*LOAD_RIGID_BODY\n1,6,2,1e3\n*DATABASE_JNTFORC\n1e-3\n*DATABASE_RBDOUT\n1e-3\n"
    )
    history = history_of(tmp_path, cube(cards + STEADY + FRAME, RIGID), end_time=0.5)
    exact = 1e-3 * (1 - np.cos(math.sqrt(1e6 / (7850 * 2 / 3)) * history["time"]))
    assert history["rbdout_1_ry"] == pytest.approx(exact, abs=1e-5)
    assert history["bushing.3.my"].min() == pytest.approx(-2e3, rel=1e-3)
    assert history["joint.7.fz"][1] == pytest.approx(-750, rel=0.01)


def test_a_motion_is_born_late_with_its_curve_and_dies(tmp_path):
    cards = "*DEFINE_VECTOR\n1,0,0,0,3,0,4\n*BOUNDARY_PRESCRIBED_MOTION_RIGID\n1,4,0,1,5,1,0.5,0.2\n"
    history = history_of(tmp_path, cube(cards + RAMP, RIGID), end_time=1)
    speeds = np.interp([0.1, 0.4, 0.9], history["time"], history["part.1.vz"])
    assert speeds == pytest.approx([0, 1.6, 2.4], abs=0.02)


def test_skew_supports_offset_axes_and_node_sets(tmp_path):
    cards = (
        "*DEFINE_COORDINATE_VECTOR\n1,1,1,0,0,0,1\n*BOUNDARY_SPC_SET_BIRTH_DEATH\n1,1,1\n1e-4,5e-4\n"
        "*BOUNDARY_PRESCRIBED_MOTION_NODE\n7,-10,0,2\n3,5\n*CONSTRAINED_NODE_SET_ID\n1\n2,5\n"
    )
    model = read(tmp_path, cube(cards + ENDS + STEADY)).model
    (support,), (motion,), (coupling,) = model.supports, model.motions, model.couplings
    assert (support.fixed, support.birth, support.death) == (("x",), 1e-4, 5e-4)
    assert support.x_axis == pytest.approx((0.5**0.5, 0.5**0.5, 0))
    assert (motion.freedom, motion.centre, motion.radial) == ("ry", (5, 0, 3), "free")
    assert (coupling.on, coupling.freedoms) == ((5, 6, 7, 8), ("y", "z"))


def test_the_files_of_reactions_give_columns(tmp_path):
    cards = (
        "*BOUNDARY_SPC_SET\n1,0,0,0,1\n*BOUNDARY_PRESCRIBED_MOTION_SET\n2,3,2,1,1e-3\n*DATABASE_SPCFORC\n0.01\n"
        "*DATABASE_BNDOUT\n0.01\n*DATABASE_NODFOR\n0.01\n*DATABASE_NODAL_FORCE_GROUP\n1\n"
    )
    history = history_of(tmp_path, cube(cards + ENDS + RAMP, "*MAT_ELASTIC\n1,1,2e7\n"), end_time=0.5)
    found = [history[name][-1] for name in ("spcforc_z", "spcforc_1_z", "section.1.fz", "bndout_1_z")]
    assert found == pytest.approx([-2e4, -2e4, -2e4, 2e4], rel=0.02)


def test_a_discrete_beam_and_a_cable_carry_a_mass(tmp_path):
    cards = (
        "*NODE\n21,0.5,0.5,0\n22,0.5,0.5,0,7,7\n23,0.5,0.5,2,7\n*CONSTRAINED_EXTRA_NODES_NODE\n1,21\n"
        "*PART\npad\n2,2,2\n*SECTION_BEAM\n2,6\n1e-6,1\n*MAT_066\n2,1,0,0,3e6\n\n\n"
        "*PART\nrope\n3,3,3\n*SECTION_BEAM\n3,6\n0,0,0,1e-4\n*MAT_CABLE_DISCRETE_BEAM\n3,1,2e10\n"
        "*ELEMENT_BEAM\n5,2,22,21\n6,3,21,23\n*INITIAL_VELOCITY_RIGID_BODY\n1,0,0,-0.01\n"
    )
    history = history_of(tmp_path, cube(cards, RIGID), end_time=0.3)
    pressed, pulled = (3e6 * 0.01 / math.sqrt(stiffness / 7850) for stiffness in (4e6, 3e6))
    assert (history["bushing.5.fz"].max(), history["bushing.5.fz"].min()) == pytest.approx(
        (pressed, -pulled), rel=0.01
    )


def test_body_loads_may_differ_and_spin(tmp_path):
    cards = "*LOAD_BODY_Z\n1,3\n*LOAD_BODY_Y\n2,5\n*LOAD_BODY_GENERALIZED\n1,8,2,0,-1,0.5,0.5\n7,0,0,0,2\n"
    history = history_of(tmp_path, cube(cards + RAMP + STEADY, RIGID))
    speeds = [history[f"part.1.v{axis}"][-1] for axis in "xyz"]
    assert speeds == pytest.approx([(4 * 1.5 - 7) * 1e-3, -5e-3, -3e-6], rel=1e-3)


def test_prestress_ends_at_its_curves_peak(tmp_path):
    cards = (
        "*DEFINE_CURVE\n1\n0,0\n2e-4,1e6\n3e-4,0\n*SET_PART\n1\n1\n*INITIAL_STRESS_SECTION\n1,4,1,1\n"
        "*DATABASE_CROSS_SECTION_PLANE_ID\n4\n0,0,0,0.5,0,0,1\n\n*SET_SEGMENT\n1\n1,4,3,2\n"
        "*BOUNDARY_NON_REFLECTING\n1,0,1\n"
    )
    model = read(tmp_path, cube(cards)).model
    (item,) = model.prestress
    assert (item.elements, item.direction, item.until) == ((1,), (0, 0, 1), 2e-4)
    assert item.stress * model.curves[item.curve](2e-4) == 1e6
    assert model.absorbers[0].waves == "pressure"


def test_plies_of_unlike_materials_lie_at_their_own_heights(tmp_path):
    mesh = (
        END
        + CORNERS
        + STEEL
        + "*ELEMENT_SHELL\n1,1,1,2,3,4\n*MAT_ELASTIC\n2,100,1e8\n*PART_COMPOSITE\nplies\n1,2,0,-1\n"
    )
    (whole,) = read(tmp_path, mesh + "1,0.1,0,0,1,0.3\n").model.parts
    assert (whole.section.thickness, whole.section.points, whole.section.offset) == (0.4, 2, 0.5)
    model = read(tmp_path, mesh + "1,0.1,0,0,2,0.4\n1,0.2\n*CONTACT_AUTOMATIC_SINGLE_SURFACE\n0\n").model
    assert [part.section.offset * part.section.thickness for part in model.parts] == pytest.approx(
        [0.05, 0.3, 0.6]
    )
    assert solver.check(model).mass == pytest.approx(0.3 * 7850 + 40)
    assert (model.contacts[0].on, model.contacts[0].thickness) == (("plies",), pytest.approx(0.7))


def test_a_part_has_its_own_friction_and_thickness(tmp_path):
    plate = PLATE.replace("*PART\nplate\n2,2,2\n", "*PART_CONTACT\nplate\n2,2,2\n0.4,0,0,0,0.05\n")
    cards = "*CONTROL_CONTACT\n\n\n0.2\n*CONTACT_AUTOMATIC_SINGLE_SURFACE\n0\n-1\n"
    pair, sheet, block = read(tmp_path, cube(cards + plate)).model.contacts
    assert (pair.first, pair.first_thickness, pair.friction) == (("plate",), 0.05, pytest.approx(0.3))
    assert (sheet.friction, block.friction) == (0.4, 0.2)


def test_a_tiebreak_is_a_tie_and_a_contact(tmp_path):
    card = "*CONTACT_AUTOMATIC_SURFACE_TO_SURFACE_TIEBREAK\n2,1,3,3\n0.3\n\n{},1e6,2e6\n"
    model = read(tmp_path, cube(card.format(2) + PLATE)).model
    assert (model.ties[0]._strengths(), model.contacts[0].friction) == ((1e6, 2e6), 0.3)
    assert "OPTION = 5" in refusal(tmp_path, cube(card.format(5) + PLATE))


def test_an_export_of_them_all_runs_as_the_model_does(tmp_path):
    own = solver.run(linked()).history
    other = history_of(tmp_path, keyword_text(linked(), None, [])[0])
    for name in (name for name in own if name.startswith(("part", "joint", "bushing.1.f", "absorber"))):
        scale = max(np.abs(own[key]).max() for key in own if key[:-1] == name[:-1])
        np.testing.assert_allclose(other[name], own[name], atol=2e-3 * scale, err_msg=name)
