"""Each card gives the item that LS-DYNA's manual describes. No deck here is the writer's."""

import math

import numpy as np
import pytest
from keyword_decks import CORNERS, END, PLATE, RAMP, RIGID, STEEL, cube, nodes_of, read, refusal

from impactfe import solver, workflow
from impactfe.formats import read_keywords
from impactfe.materials import CowperSymonds
from impactfe.solver.model.beam_shapes import Fibres, Pipe, Rectangle


def model_of(folder, more="", material=STEEL):
    return read(folder, cube(more, material)).model


def test_defaults_are_ls_dynas(tmp_path):
    shell, solid = (part.section for part in model_of(tmp_path, PLATE).parts)
    assert (solid.integration, solid.hourglass) == ("one-point", "viscous")
    assert (shell.hourglass, shell.hourglass_coefficient) == ("viscous", 0.1)
    assert (shell.points, shell.shear_factor, shell.thinning, shell.thickness) == (2, 1, False, 0.01)


def test_the_viscous_hourglass_control_has_ls_dynas_strength(tmp_path):
    """With a = Q·ρ·c·V^(2/3)/4 on each node, a mode's velocity decays at the rate 16·Q·c/h."""
    speeds = "".join(f"{node},{(-1) ** node * 1e-3}\n" for node in range(1, 9))
    text = f"*INITIAL_VELOCITY_NODE\n{speeds}*CONTROL_HOURGLASS\n1,0.001\n*CONTROL_TIMESTEP\n0,0.05\n"
    energy = solver.run(model_of(tmp_path, text)).history["energy.kinetic"]
    wave_speed = math.sqrt(2.1e11 * 0.7 / (1.3 * 0.4) / 7850)
    assert math.log(energy[0] / energy[-1]) / 2e-3 == pytest.approx(16 * 0.001 * wave_speed, rel=0.01)


def test_collapsed_and_two_line_solids(tmp_path):
    text = "*ELEMENT_SOLID\n2,1\n1,2,4,5,5,5,5,5,0,0\n3,1,1,2,3,4,5,5,8,8\n4,1,1,2,4,5\n"
    mass = solver.check(model_of(tmp_path, text)).mass
    assert mass == pytest.approx(7850 * (1 + 1 / 6 + 1 / 2 + 1 / 6))


def test_shells_with_their_own_thickness_and_shared_ids(tmp_path):
    text = "*ELEMENT_SHELL_THICKNESS\n1,2,11,12,13\n0.1,0.2,0.3,0.3\n*DATABASE_HISTORY_SHELL\n1\n"
    model = model_of(tmp_path, text + PLATE)
    plate, block = model.parts
    assert plate.connectivity.tolist() == [[11, 12, 13, 13], [11, 12, 13, 14]]
    assert plate.thicknesses == pytest.approx([0.2, 0.01])
    # The element with a history keeps its id.
    assert (plate.element_ids.tolist(), block.element_ids.tolist(), model.output.elements) == (
        [1, 2],
        [11],
        (1,),
    )


def beam_of(folder, section, element="*ELEMENT_BEAM\n1,1,1,2,5\n"):
    return read(folder, f"{END}{CORNERS}{STEEL}*PART\n\n1,1,1\n*SECTION_BEAM\n{section}{element}").model


def test_beam_sections(tmp_path):
    model = beam_of(tmp_path, "1\n0.2,0.2,0.1,0.1,1\n")
    (part,) = model.parts
    # The third node is above the first, so s is z, and the nodes lie on the section's top.
    assert part.section.shape == Rectangle(width=0.2, depth=0.1)
    assert (part.orientations.tolist(), part.section.offset) == ([[0, 0, 1]], (-0.1, 0))
    assert 5 not in model.nodes.ids
    pipe = beam_of(tmp_path, "1,1,1,2,1\n0.5,0.5,0.25,0.25\n").parts[0].section.shape
    assert pipe == Pipe(diameter=0.5, thickness=0.125)
    assert beam_of(tmp_path, "1,3\n0.02\n").parts[0].section.area == 0.02
    given = beam_of(tmp_path, "1,2\n0.02,3e-5,7e-5,1e-5\n").parts[0].section.shape
    y, z, area = np.array(given.points).T
    assert (area.sum(), area @ z**2, area @ y**2, given.torsion_constant) == pytest.approx(
        (0.02, 3e-5, 7e-5, 1e-5)
    )
    rule = "*INTEGRATION_BEAM\n4,3,0.5\n1,0,0.5\n-1,1,0.25\n-1,-1,0.25\n*ELEMENT_BEAM\n1,1,1,2,5\n"
    listed = beam_of(tmp_path, "1,1,1,-4,2\n4,4,2,2\n", rule).parts[0].section.shape
    assert isinstance(listed, Fibres)
    assert listed.points == ((2, 0, 2), (-2, 1, 1), (-2, -1, 1))


def test_plastic_kinematic(tmp_path):
    card = "*MAT_PLASTIC_KINEMATIC\nsteel,7850,2e11,0.3,4e8,4e10,0.25\n40,5,0.3\n"
    card += "*MAT_ADD_EROSION\nsteel\n,,,0.4\n"
    steel = (
        read(tmp_path, cube(material=card).replace("1,1,1\n*SEC", "1,1,steel\n*SEC")).model.parts[0].material
    )
    assert (steel.yield_stress, steel.hardening_modulus, steel.kinematic_share) == (4e8, 5e10, 0.75)
    assert (steel.rate, steel.failure_strain) == (CowperSymonds(c=40, p=5), 0.3)
    assert steel.erosion.strain == 0.4


def test_other_metals(tmp_path):
    def metal(card):
        return model_of(tmp_path, "", card).parts[0].material

    steel = metal("*MAT_012\n1,7850,8e10,3e8,1e9,1.6e11\n")
    assert (steel.moduli().shear, steel.moduli().bulk, steel.hardening_modulus) == pytest.approx(
        (8e10, 1.6e11, 1e9)
    )
    for given, first in (("", 1e7), ("0.01", 1e8), ("2e8", 2e8)):
        steel = metal(f"*MAT_018\n1,7850,1e11,0.3,1e9,0.5\n{given}\n")
        assert steel.yield_stress == pytest.approx(first)
        flow = np.interp(0.25 - (first / 1e9) ** 2, *np.transpose(steel.hardening))
        assert flow == pytest.approx(5e8, rel=1e-3)


def test_piecewise_plasticity(tmp_path):
    def steel(cards, more=""):
        return model_of(tmp_path, more, f"*MAT_024\n1,7850,2e11,0.3,1e8\n{cards}").parts[0].material

    listed = steel("\n0,0.1,0.3\n3e8,4e8,5e8\n")
    assert (listed.yield_stress, listed.hardening) == (3e8, ((0.1, 4e8), (0.3, 5e8)))
    assert listed.hardening_modulus == pytest.approx(5e8)
    scaled = steel(",,5,6\n", "*DEFINE_CURVE\n5,0,1,1e6,0,100\n0,200\n1,300\n*DEFINE_CURVE\n6\n0,1\n100,2\n")
    assert (scaled.yield_stress, scaled.hardening) == (3e8, ((1, 4e8),))
    rates, factors = np.array(scaled.rate.points).T
    assert np.interp(np.log([1, 30, 200]), np.log(rates), factors) == pytest.approx([1.01, 1.3, 3], rel=2e-3)
    table = "*DEFINE_TABLE\n5\n-2\n3\n*DEFINE_CURVE\n6\n0,2e8\n1,3e8\n*DEFINE_CURVE\n7\n0,3e8\n1,4.5e8\n"
    np.testing.assert_allclose(steel(",,5\n", table).rate.points, [(math.exp(-2), 1), (math.exp(3), 1.5)])
    crossing = cube(table.replace("4.5e8", "3e8"), "*MAT_024\n1,7850,2e11,0.3\n,,5\n")
    assert "not multiples of one curve" in refusal(tmp_path, crossing)


@pytest.mark.parametrize(
    ("cards", "members"),
    [
        ("*SET_NODE_LIST_TITLE\ntop\n1\n5,6,0,7\n8\n", [5, 6, 7, 8]),
        ("*SET_NODE\n1\n5\n", [5]),
        ("*SET_NODE_COLUMN\n1\n2,9.5\n3\n", [2, 3]),
        ("*SET_NODE_LIST_GENERATE\n1\n1,2,7,20\n", [1, 2, 7, 8]),
        ("*SET_NODE_LIST_GENERATE_INCREMENT\n1\n2,8,3\n", [2, 5, 8]),
        ("*SET_NODE_ADD\n1\n2,3\n*SET_NODE\n2\n1\n*SET_NODE\n3\n4\n", [1, 4]),
        ("*SET_NODE_INTERSECT\n1\n2,3\n*SET_NODE\n2\n1,2\n*SET_NODE\n3\n2,4\n", [2]),
        ("*SET_NODE_LIST_COLLECT\n1\n2\n*SET_NODE_LIST_COLLECT\n1\n3\n", [2, 3]),
        (
            "*SET_NODE_GENERAL\n1\nPART,1\ndbox,3\nNODE,1\nDNODE,8\n*DEFINE_BOX\n3,-1,2,-1,2,0,0\n",
            [1, 5, 6, 7],
        ),
        (
            "*SET_NODE_GENERAL\n1\nBOX,3\n*DEFINE_BOX_LOCAL\n3,-0.1,0.1,-9,9,-9,9\n1,1,0,0,1,0\n1,0,0\n",
            [2, 4, 6, 8],
        ),
        ("*SET_NODE_GENERAL\n1\nSET_SOLID,1\n*SET_SOLID\n1\n1\n", list(range(1, 9))),
        ("*SET_NODE_GENERAL\n1\nSET_SEGMENT,2\n*SET_SEGMENT\n2\n1,2,3,4\n", [1, 2, 3, 4]),
    ],
)
def test_sets(tmp_path, cards, members):
    model = model_of(tmp_path, f"{cards}*BOUNDARY_SPC_SET\n1,0,1\n")
    assert nodes_of(model, model.supports[0].on) == members


def held(model):
    return {support.on: support.fixed for support in model.supports}


def test_supports(tmp_path):
    turned = "*DEFINE_COORDINATE_SYSTEM\n4,0,0,0,0,1,0\n0,0,1\n*BOUNDARY_SPC_NODE_ID\n9,a, b\n2,4,1,0,0,1\n"
    text = cube(turned + PLATE).replace("11,0,0,2", "11,0,0,2,6,2").replace("\n1,0,0,0\n", "\n1,0,0,0,7,7\n")
    assert held(read(tmp_path, text).model) == {(1,): ("x", "y", "z"), (2,): ("y",), (11,): ("x", "z", "ry")}
    skew = read(tmp_path, text.replace("4,0,0,0,0,1,0", "4,0,0,0,1,1,0")).model.supports[0]
    assert (skew.on, skew.fixed, skew.x_axis) == ((2,), ("x",), pytest.approx((0.5**0.5, 0.5**0.5, 0)))


def test_supports_of_a_rigid_part(tmp_path):
    assert held(model_of(tmp_path, "", "*MAT_RIGID\n1,7850,2e11,0.3\n1,4,5\n\n")) == {
        "cube": ("x", "y", "ry", "rz")
    }
    # Three nodes of the base, held in z, stop it rising and tilting.
    assert held(model_of(tmp_path, "*BOUNDARY_SPC_NODE\n1,0,0,0,1\n2,0,0,0,1\n3,0,0,0,1\n", RIGID)) == {
        "cube": ("z", "rx", "ry")
    }
    (pin,) = model_of(tmp_path, "*BOUNDARY_SPC_NODE\n2,0,1,1,1\n", RIGID).joints
    assert (pin.kind, pin.point) == ("spherical", (1, 0, 0))
    assert "hinge" in refusal(tmp_path, cube("*BOUNDARY_SPC_NODE\n1,0,1,1\n", RIGID))


def test_prescribed_motion(tmp_path):
    cards = f"{RAMP}*BOUNDARY_PRESCRIBED_MOTION_NODE\n5,3,2,1,0.5\n6,1,1,1,3\n*INITIAL_VELOCITY_NODE\n6,7\n"
    model = model_of(tmp_path, cards)
    moved, hastened = model.motions
    assert (moved.on, moved.freedom, moved.kind) == ((5,), "z", "displacement")
    assert moved.value * model.curves[moved.curve](0.25) == 0.25
    assert hastened.kind == "velocity"
    assert hastened.value * model.curves[hastened.curve](0.5) == pytest.approx(7 + 3 * 0.25, rel=1e-4)
    assert (
        model_of(tmp_path, f"{RAMP}*BOUNDARY_PRESCRIBED_MOTION_NODE\n5,3,0,1,1,0,1e-4\n").motions[0].death
        == 1e-4
    )


def test_a_load_curve_is_zero_beyond_its_ends(tmp_path):
    deck = read(tmp_path, cube("*DEFINE_CURVE\n1,0,1e-4,2,1\n0,1\n4,1\n*LOAD_NODE_POINT\n7,2,1,3\n"))
    (load,) = deck.model.loads
    assert [load.force[1] * deck.model.curves[load.curve](time) for time in (0, 3e-4, 6e-4)] == [0, 6, 0]
    assert any("zero after that" in warning for warning in deck.warnings)


def test_initial_velocities(tmp_path):
    cards = "*INITIAL_VELOCITY\n0,1\n1,0,0\n0,2,0\n*SET_NODE\n1\n3\n*INITIAL_VELOCITY_NODE\n8,0,0,3\n"
    given = {item.on: item.velocity for item in model_of(tmp_path, cards).initial_velocities}
    assert given == {(1, 2, 4, 5, 6, 7): (1, 0, 0), (3,): (0, 2, 0), (8,): (0, 0, 3)}
    (swirl,) = model_of(
        tmp_path, "*INITIAL_VELOCITY_GENERATION\n1,2,5,1\n0,1,0,0,0,2\n", RIGID
    ).initial_velocities
    assert (swirl.on, swirl.velocity, swirl.spin, swirl.centre) == ("cube", (1, 0, 0), (0, 0, 5), (0, 1, 0))


def test_a_rigid_part_takes_the_momentum_of_its_nodes(tmp_path):
    (item,) = model_of(
        tmp_path, "*INITIAL_VELOCITY_NODE\n5,0,0,4\n6,0,0,4\n7,0,0,4\n8,0,0,4\n", RIGID
    ).initial_velocities
    assert (*item.velocity, *item.spin) == pytest.approx((0, 0, 2, 0, 0, 0))


def test_a_part_with_its_own_inertia_and_velocity(tmp_path):
    cards = "*PART_INERTIA\ncube\n1,1,1\n1,2,3,50,1\n10,0,0,20,0,25\n0,0,-4\n0,1,0,0,0,1\n"
    model = read(tmp_path, cube("", RIGID).replace("*PART\ncube\n1,1,1\n", cards)).model
    inertia = model.parts[0].inertia
    assert (inertia.mass, inertia.centre, inertia.tensor) == (50, (1, 2, 3), (25, 10, 20, 0, 0, 0))
    assert model.initial_velocities[0].velocity == (0, 0, -4)


def test_a_body_load_is_opposite_to_its_curve(tmp_path):
    cards = "*DEFINE_CURVE\n1\n0,9.81\n1,9.81\n*LOAD_BODY_Z\n1\n*LOAD_BODY_X\n1,-2\n"
    gravity = model_of(tmp_path, cards).gravity
    assert (gravity.acceleration, gravity.curve) == ((19.62, 0, -9.81), None)


@pytest.mark.parametrize(
    ("card", "part", "push"),
    [
        ("*LOAD_SEGMENT\n1,1,0,5,6,7,8\n", 1, -1),
        ("*LOAD_SEGMENT\n1,1,0,8,7,6,5\n", 1, 1),
        ("*LOAD_SEGMENT\n1,1,0,5,6,7,8\n1,1,0,5,6,7,8\n", 1, -2),
        ("*LOAD_SEGMENT_SET\n1,1,3\n*SET_SEGMENT\n1\n14,13,12,11\n", 2, 3),
        ("*LOAD_SHELL_ELEMENT\n2,1\n", 2, -1),
    ],
)
def test_a_pressure_acts_against_the_segments_normal(tmp_path, card, part, push):
    history = solver.run(model_of(tmp_path, f"{card}*DEFINE_CURVE\n1\n0,1\n1,1\n{PLATE}")).history
    assert history[f"part.{part}.vz"][-1] * 7850 * (1 if part == 1 else 0.01) == pytest.approx(
        push * 1e-3, rel=1e-3
    )


@pytest.mark.parametrize(("imscl", "parts"), [(0, set()), (1, {"cube", "plate"}), (-7, {"plate"})])
def test_selective_mass_scaling_is_read_and_written(tmp_path, imscl, parts):
    model = model_of(
        tmp_path, f"*CONTROL_TIMESTEP\n0,0.9,0,0,-1e-3\n0,0,{imscl}\n*SET_PART_LIST\n7\n2\n{PLATE}"
    )
    assert model.controls.target_step == pytest.approx(9e-4)
    assert set(model.controls.selective_parts) == parts
    workflow.export(model, tmp_path / "again.k")
    assert set(read_keywords(tmp_path / "again.k").model.controls.selective_parts) == parts


def test_damping(tmp_path):
    mass, stiffness = model_of(tmp_path, "*DAMPING_GLOBAL\n0,30\n*DAMPING_PART_STIFFNESS\n1,-2e-6\n").damping
    assert (mass.kind, 4 * math.pi * mass.ratio * mass.frequency) == ("mass", pytest.approx(30))
    assert (stiffness.kind, stiffness.ratio / (math.pi * stiffness.frequency)) == (
        "stiffness",
        pytest.approx(2e-6),
    )


def test_contacts(tmp_path):
    cards = """*CONTACT_AUTOMATIC_SINGLE_SURFACE

0.2,0.1
*CONTACT_ERODING_SURFACE_TO_SURFACE_ID
7,a title
1,5,3,2
0.3,0.3,0,0,20
2,4,0,0,0,0,0.5
0,1,1
1
*SET_PART
5
2
*CONTACT_AUTOMATIC_NODES_TO_SURFACE_MPP
0,200
&,0
1,1,4,0
*SET_NODE
1
5,6
*SET_SEGMENT
1
11,12,13,14
"""
    model = model_of(tmp_path, cards + PLATE)
    single, pair, nodes = model.contacts
    assert (single.id, set(single.on), single.friction, single.eroding) == (1, {"cube", "plate"}, 0.2, False)
    assert (pair.id, pair.first, pair.second, pair.eroding) == (7, ("cube",), ("plate",), True)
    assert (pair.friction, pair.damping, pair.stiffness_scale) == (0.15, 0.2, 3)
    assert (nodes.id, nodes_of(model, nodes.first), nodes_of(model, nodes.second)) == (
        3,
        [5, 6],
        [11, 12, 13, 14],
    )


def test_walls(tmp_path):
    cards = """*RIGIDWALL_PLANAR_MOVING_FORCES_ID
4
0,0,0,0.5
0,0,-0.1,0,0,3,0.2
800,9

*RIGIDWALL_GEOMETRIC_PRISM

5,0,0,5,0,1
5,1,0,2,4,6
*RIGIDWALL_GEOMETRIC_CYLINDER_MOTION

-5,0,3,-5,0,4
1,8
1,1,3,0,0
"""
    model = model_of(tmp_path, cards + RAMP)
    plane, box, post = model.walls
    assert (plane.id, plane.on, plane.normal, plane.friction) == (4, (1, 2, 3, 4), (0, 0, 1), 0.2)
    assert (plane.mass, plane.velocity, plane.with_thickness) == (800, (0, 0, 9), False)
    assert (box.centre, box.size, box.x_axis) == ((3, 1, -3), (2, 4, 6), (0, 1, 0))
    assert (post.centre, post.radius, post.length) == ((-5, 0, -1), 1, 8)
    assert post.velocity[0] * model.curves[post.curve](0.5) == 2


def test_a_wall_stops_rigid_parts_only_if_asked(tmp_path):
    wall = "*RIGIDWALL_PLANAR\n\n0,0,-1,0,0,0\n"
    deck = read(tmp_path, cube(wall, RIGID))
    assert not deck.model.walls
    assert any("RWPNAL" in warning for warning in deck.warnings)
    assert model_of(tmp_path, f"{wall}*CONTROL_CONTACT\n0,1\n", RIGID).walls


def test_masses(tmp_path):
    cards = "*ELEMENT_MASS\n1,1,2\n2,1,3\n*ELEMENT_MASS_NODE_SET\n3,1,40\n*SET_NODE\n1\n5,6\n"
    cards += "*ELEMENT_MASS_PART\n1,0,8000\n"
    assert solver.check(model_of(tmp_path, cards)).mass == pytest.approx(8045)


def test_welds(tmp_path):
    cards = "*CONSTRAINED_SPOTWELD\n5,11,1e3,2e3\n6,12,1e3,2e3\n"
    cards += "*CONSTRAINED_GENERALIZED_WELD_SPOT\n1\n0.5\n*SET_NODE\n1\n13,7\n"
    pairs, stack = model_of(tmp_path, cards + PLATE).welds
    assert (pairs.nodes, pairs.normal_strength, pairs.shear_strength) == (((5, 11), (6, 12)), 1e3, 2e3)
    assert (stack.nodes, stack.failure_time, stack.normal_strength) == (((13, 7),), 0.5, None)


def test_controls_and_output(tmp_path):
    cards = """*CONTROL_TIMESTEP
0,0.6,0,0,0,0,1
*CONTROL_BULK_VISCOSITY
1.2
*DATABASE_GLSTAT
2e-5
*DATABASE_NODOUT
1e-5
*DATABASE_BINARY_D3PLOT
2.5e-4
*DATABASE_HISTORY_NODE_ID
         7the corner, on top
*DATABASE_HISTORY_SOLID
1
"""
    deck = read(tmp_path, cube(cards).replace("TERMINATION\n1e-3", "TERMINATION\n1e-3,70,0.25"))
    controls, output = deck.model.controls, deck.model.output
    assert (controls.step_scale, controls.quadratic_viscosity, controls.linear_viscosity) == (0.6, 1.2, 0.06)
    assert (output.interval, output.frames, output.nodes, output.elements, deck.max_steps) == (
        1e-5,
        4,
        (7,),
        (1,),
        70,
    )
    assert deck.model.parts[0].section.erosion_step == pytest.approx(
        0.25 * solver.check(deck.model).time_step / 0.6
    )


def test_the_end_time_is_in_the_decks_own_unit(tmp_path):
    assert read(tmp_path, cube(), end_time="30").model.controls.end_time == 30
    assert "does not name its units" in refusal(tmp_path, cube(), end_time="30 ms")
    assert read(tmp_path, cube("*CONTROL_UNITS\nmm,ms,kg\n"), end_time="0.03 s").model.controls.end_time == 30
