"""Only what would act is refused, all of it at once, and nothing for the sake of something else."""

import pytest
from keyword_decks import PLATE, RAMP, cube, read, refusal


@pytest.mark.parametrize(
    ("cards", "warning"),
    [
        ("*SENSOR_DEFINE_NODE\n1,8,1,Z\n", "cannot act"),
        ("*ELEMENT_SEATBELT_ACCELEROMETER\n1,1,2,4\n", "global axes"),
        ("*RIGIDWALL_PLANAR\n0,0,0,0,5\n0,0,-1,0,0,1,2\n", "begins after the run"),
        ("*CONTACT_AUTOMATIC_SINGLE_SURFACE\n0\n0.1,0,0,1e8,0,0,5\n", "begins after the run"),
        ("*MAT_ADD_EROSION\n1\n\n\n0,0,1e20\n", "never reached"),
        ("*MAT_027\n9,1,0.49,1,1,1\n", "Nothing that is read uses this card"),
        ("*CONTROL_TIMESTEP\n0,0,0,1e-9\n", "keep their modulus"),
    ],
)
def test_what_cannot_act_is_a_warning(tmp_path, cards, warning):
    assert warning in " ".join(read(tmp_path, cube(cards)).warnings)


def test_imscl_asks_for_selective_mass_scaling(tmp_path):
    plain, selective = (
        read(tmp_path, cube(f"*CONTROL_TIMESTEP\n0,0.9,0,0,-1e-3\n0,0,{n}\n")) for n in (0, 1)
    )
    assert plain.model.controls.target_step == pytest.approx(9e-4)
    assert selective.model.controls.target_step == pytest.approx(9e-4)
    assert [own.model.controls.selective_parts for own in (plain, selective)] == [(), ("cube",)]


def test_a_mass_that_follows_a_curve_is_refused(tmp_path):
    card = f"*ELEMENT_MASS_PART\n{1:8}{1000:16}{0:16}{1:16}\n"
    assert "LCID = 1: a mass that changes" in refusal(tmp_path, cube(RAMP + card))


def test_hard_errors_hide_nothing(tmp_path):
    cards = "*LOAD_NODE_POINT\n99,1,1\n*DEFINE_BOX\n1,x\n*AIRBAG_PARTICLE\n*BOUNDARY_SPC_SET\n4,0,1\n"
    text = refusal(tmp_path, cube(cards + RAMP, "*MAT_HONEYCOMB\n1,1\n"))
    for cause in ("no node 99", "XMN = 'x'", "*AIRBAG_PARTICLE", "no node set 4", "*MAT_HONEYCOMB"):
        assert cause in text
    assert len(text.splitlines()) == 6


@pytest.mark.parametrize(
    "text",
    [
        cube(
            "*CONSTRAINED_EXTRA_NODES_NODE\n1,11\n*ELEMENT_MASS_PART\n1,5\n" + PLATE, "*MAT_HONEYCOMB\n1,1\n"
        ),
        cube("*LOAD_SEGMENT\n1,1,0,5,6,7,8\n*LOAD_RIGID_BODY\n1,1,1\n" + RAMP, "*MAT_HONEYCOMB\n1,1\n"),
        cube("*INITIAL_VELOCITY_GENERATION\n1,2,0,1\n\n").replace("*PART\n", "*PART_STACKED_ELEMENTS\n"),
        cube("*SET_SOLID\n1\n1\n*DATABASE_HISTORY_SOLID_SET\n1\n").replace("ELEMENT_SOLID", "ELEMENT_TSHELL"),
    ],
)
def test_one_cause_is_one_line(tmp_path, text):
    assert len(refusal(tmp_path, text).splitlines()) == 3
