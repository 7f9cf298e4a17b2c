import math
import re

import numpy as np
import pytest
from pytest import approx

from impactfe import solver
from impactfe.formats import kit, read_deck
from impactfe.materials import Elastic, FracturePlastic, Plastic, Rigid
from impactfe.models.case import Case
from impactfe.models.measures.catalogue import measure_case
from impactfe.numerics import InputError
from impactfe.solver import (
    Bond,
    Controls,
    Displacement,
    Gravity,
    IBeam,
    Pipe,
    Preload,
    Push,
    Reaction,
    Strike,
)
from impactfe.solver.assembly.rigid_inertia import mass_properties
from impactfe.solver.mesh.indexed import Mesh
from impactfe.solver.mesh.solid_shapes import outer_sides

E = 30e9
STEEL = {"density": 7850, "youngs_modulus": 200e9, "poissons_ratio": 0.3}
MATERIALS = {
    "stone": Elastic(density=2400, youngs_modulus=E, poissons_ratio=0.0),
    "concrete": FracturePlastic(density=2400, fc=40e6),
    "steel": Plastic(**STEEL, yield_stress=500e6),
    "rigid": Rigid(**STEEL),
}
BRIEF = {"controls": Controls(end_time=1e-3)}
DOWN = Gravity(acceleration=(0, 0, -9.81))
TEE = [(-0.1, 0), (0.1, 0), (0.1, 0.4), (0.4, 0.4), (0.4, 0.5), (-0.4, 0.5), (-0.4, 0.4), (-0.1, 0.4)]
BARRIER = [
    (-0.3, 0),
    (0.3, 0),
    (0.3, 0.08),
    (0.13, 0.33),
    (0.08, 0.8),
    (-0.08, 0.8),
    (-0.13, 0.33),
    (-0.3, 0.08),
]


def assembly(size=0.05, **keys):
    return kit.Assembly(element_size=size, materials=MATERIALS, **keys)


def box(*size, **keys):
    return kit.Box(size=size, **{"material": "stone"} | keys)


def properties(model, name):
    mesh = Mesh(model)
    index = mesh.part_index[name]
    return mass_properties(model.parts[index], mesh.points[mesh.cells[index]])


def volume(model, *names):
    parts = [part for part in model.parts if part.name.startswith(names)]
    return sum(properties(model, part.name).mass / part.material.density for part in parts)


def points_of(model, name):
    mesh = Mesh(model)
    return mesh.points[mesh.nodes(name, "")]


@pytest.mark.parametrize(
    ("kind", "keys", "drawn"),
    [
        (kit.Box, {"size": (1, 0.3, 0.4), "refine": kit.Refinement(at=(0.2, 0, 0), factor=3)}, 0.12),
        (kit.Cylinder, {"diameter": 0.4, "length": 1}, math.pi * 0.04),
        (kit.Cylinder, {"diameter": 0.12, "length": 1}, math.pi * 0.0036),
        (kit.Cylinder, {"diameter": 1, "bore": 0.7, "length": 0.5}, math.pi * 0.51 / 8),
        (kit.Wall, {"size": (1.5, 0.4, 1)}, 1.1 * 0.4 + math.pi * 0.04),
        (kit.Outline, {"points": TEE[::-1], "length": 1}, 0.16),
        (kit.Outline, {"points": BARRIER, "length": 1}, 0.048 + 0.1075 + 0.0987),
        (
            kit.Outline,
            {
                "points": [(0, 0), (1, 0), (0.2, 0.9)],
                "holes": [[(0.2, 0.2), (0.5, 0.2), (0.3, 0.4)]],
                "length": 1,
            },
            0.42,
        ),
        (kit.Plate, {"size": (1, 0.5), "thickness": 0.01}, 0.005),
    ],
)
@pytest.mark.parametrize("placed", [{}, {"at": (3, -2, 1), "axis": (1, 2, -1), "turn": "25 deg"}])
def test_a_member_has_the_volume_of_its_drawing_wherever_it_lies(kind, keys, drawn, placed):
    model = assembly(members={"it": kind(material="stone", **keys, **placed)}).build(**BRIEF)
    assert volume(model, "it") == approx(drawn, rel=0.003)


@pytest.mark.parametrize(
    "shape",
    [
        IBeam(width=0.2, depth=0.3, thickness=0.008, flange_thickness=0.014),
        Pipe(diameter=0.3, thickness=0.01),
    ],
)
@pytest.mark.parametrize("elements", ["beams", "shells"])
def test_a_section_has_the_area_of_its_shape(shape, elements):
    section = kit.Section(start=(0, 0, 0), end=(2, 1, 2), shape=shape, elements=elements, material="steel")
    assert volume(assembly(members={"it": section}).build(**BRIEF), "it") == approx(3 * shape.area, rel=0.003)


def bars(kind, **keys):
    return kind(**{"material": "steel", "diameter": 0.01, "cover": 0.025} | keys)


BEAM, ROUND = box(2, 0.3, 0.5), kit.Cylinder(material="stone", diameter=0.4, length=1.06)


@pytest.mark.parametrize(
    ("member", "item", "length"),
    [
        (BEAM, bars(kit.Layer, face="bottom", count=5, end_cover=0.05), 5 * 1.9),
        (BEAM, bars(kit.Mat, face="top", spacing=0.12), 3 * 2 + 17 * 0.3),
        (BEAM, bars(kit.Ring, count=(3, 4)), 10 * 2),
        (BEAM, bars(kit.Stirrups, spacing=0.2, legs=4), 10 * (2 * 0.24 + 4 * 0.44)),
        (BEAM, bars(kit.Stirrups, count=3, legs=(3.4, 2), between=(0, 0.5)), 3 * (3.4 * 0.24 + 2 * 0.44)),
        (ROUND, bars(kit.Ring, count=11), 11 * 1.06),
        (ROUND, bars(kit.Hoops, spacing=0.1), 11 * math.pi * 0.34),
        (ROUND, bars(kit.Spiral, spacing=0.1), 2 * math.pi * 0.34 + 10 * math.hypot(math.pi * 0.34, 0.1)),
        (
            kit.Wall(material="stone", size=(1.5, 0.4, 1.06)),
            bars(kit.Hoops, count=2),
            2 * (2.2 + math.pi * 0.34),
        ),
        (
            kit.Outline(material="stone", points=TEE, length=2, axis="x"),
            bars(kit.Layer, face="top", spacing=0.1),
            8 * 2,
        ),
        (
            BEAM,
            kit.Bar(
                material="steel",
                diameter=0.01,
                points=[(-0.4, 0, 0.4), (0, 0, 0.1), (0.4, 0, 0.4)],
                count=2,
                step=(0, 0.1, 0),
            ),
            2,
        ),
    ],
)
def test_bars_have_the_volume_of_their_drawing(member, item, length):
    model = assembly(members={"it": member}, bars={"steel": item}).build(**BRIEF)
    assert volume(model, "steel") == approx(length * math.pi * 0.005**2, rel=0.01)


def test_bars_lie_at_their_cover_and_go_on_into_a_footing():
    members = {"post": box(0.3, 0.4, 1), "footing": box(1, 1, 0.6, at=(0, 0, -0.6))}
    model = assembly(0.1, members=members, bars={"main": bars(kit.Ring, count=8, within="post")}).build(
        **BRIEF
    )
    points = points_of(model, "main")
    assert points.max(axis=0) == approx([0.12, 0.17, 1])
    assert points.min(axis=0) == approx([-0.12, -0.17, -0.4])
    assert len(np.unique(points[:, :2].round(6), axis=0)) == 8
    assert not model.ties


def test_a_mat_in_a_round_slab_stops_at_its_cover():
    slab = kit.Cylinder(material="stone", diameter=2, length=0.2)
    points = points_of(
        assembly(0.1, members={"it": slab}, bars={"mat": bars(kit.Mat, face="bottom", spacing=0.2)}).build(
            **BRIEF
        ),
        "mat",
    )
    assert np.hypot(*points[:, :2].T).max() == approx(0.97, abs=0.001)
    assert np.unique(points[:, 2].round(6)).tolist() == [0.03, 0.04]


@pytest.mark.parametrize(
    ("upper", "area", "tied"),
    [
        (box(0.2, 0.2, 0.5, at=(0, 0, 0.5)), 0.04, False),
        (box(0.2, 0.2, 0.5, at=(0, 0, 0.5), size_factor=0.5), 0.04, True),
    ],
)
def test_members_that_meet_carry_a_load_as_one(upper, area, tied):
    model = assembly(
        0.1,
        members={"lower": box(0.2, 0.2, 0.5), "upper": upper},
        bearings={"foot": kit.Fixed(), "cap": kit.Cap(load=-1e5)},
    ).build(controls=Controls(end_time=1e-5))
    assert bool(model.ties) == tied
    stretch = solver.run(model).final.node_fields["displacement"][:, 2].max()
    assert stretch == approx(1e5 / (E * area), rel=0.02)


@pytest.mark.parametrize("nose", ["flat", "round", "wedge", "ogive"])
@pytest.mark.parametrize(
    "body", [{"diameter": 0.2}, {"size": (0.2, 0.3)}, {"diameter": 0.2, "material": "steel"}]
)
def test_a_striker_has_its_mass_and_just_touches(nose, body):
    striker = kit.Striker(mass=120, height=2, nose=nose, at=(0.1, 0, 7), **body)
    model = assembly(members={"it": BEAM}, strikers={"weight": striker}).build()
    assert properties(model, "weight").mass == approx(120, rel=0.003)
    assert points_of(model, "weight")[:, 2].min() == approx(0.5, abs=1e-9)
    assert model.stages[0].velocity == approx(math.sqrt(2 * 9.81 * 2), rel=1e-3)


def struck_slab(symmetry, body, **fields):
    corners = [(x, y, 0) for x in (-0.2, 0.2) for y in (-0.2, 0.2)]
    return assembly(
        symmetry=symmetry,
        members={"slab": box(0.6, 0.6, 0.1)},
        bars={"mat": bars(kit.Mat, face="bottom", count=3, diameter=0.02, cover=0.01)},
        bearings={"corners": kit.Ball(at=corners, hold_down=True)},
        strikers={"weight": kit.Striker(mass=40, velocity=2, **body)},
    ).build(gravity=DOWN, preload=Preload(), **fields)


@pytest.mark.parametrize("body", [{"diameter": 0.15}, {"size": 0.15}, {"diameter": 0.15, "nose": "round"}])
def test_a_quarter_gives_the_whole_and_the_reactions_balance_weight_and_momentum(body):
    found = []
    for symmetry in ("none", "y", "xy"):
        model = struck_slab(symmetry, body, controls=Controls(end_time=3e-3))
        solution = solver.run(model)
        history, masses = solution.history, {"slab": 86.4, "mat": 6 * 0.6 * math.pi * 1e-4 * 7850}
        assert history["reaction"][0] == approx(9.81 * sum(masses.values()), rel=0.005)
        gained = sum(
            2 ** len(model.controls.mirrored or "")
            * properties(model, part.name).mass
            * np.diff(history[f"part.{part.id}.vz"][[0, -1]])[0]
            for part in model.parts
        )
        impulse = (
            history["reaction"][1:] @ np.diff(history["time"]) - 9.81 * (40 + sum(masses.values())) * 3e-3
        )
        assert gained == approx(impulse, rel=0.005)
        measures = measure_case(Case(model), solution).values
        found.append(
            [
                history["energy.kinetic"][0],
                history["reaction"].max(),
                *(measures[key] for key in ("peak_force", "impulse", "max_deflection")),
            ]
        )
    assert found[1:] == [approx(found[0], rel=0.015)] * 2


def test_a_ram_bends_a_beam_on_rollers_as_theory_says():
    model = assembly(
        symmetry="xy",
        members={"beam": box(1.4, 0.1, 0.1)},
        bearings={"ends": kit.Roller(at=[(-0.6, 0, 0), (0.6, 0, 0)]), "ram": kit.Ram(at=(0, 0, 0.1))},
    ).build(
        stages=[Push(on="ram", direction="-z", force=1e4)],
        gauges={
            "sag": Displacement(at=(0, 0, 0.05), direction="-z"),
            "seat": Displacement(at=(0.6, 0, 0.05), direction="-z"),
        },
    )
    history = solver.run(model).history
    assert history["sag"][-1] - history["seat"][-1] == approx(1e4 * 1.2**3 / (4 * E * 1e-4), rel=0.04)


def test_bars_that_end_on_a_held_face_are_anchored():
    model = assembly(
        members={"post": box(0.2, 0.2, 1, material="concrete")},
        bars={"main": bars(kit.Ring, count=4, bond=Bond())},
        bearings={"foot": kit.Fixed()},
    ).build(**BRIEF)
    assert points_of(model, model.embedded[0].bond.anchored)[:, 2].tolist() == [0] * 4


SHARED = ROUND.model_copy(update={"shared": True})


def test_round_columns_share_their_nodes_with_a_footing_and_with_a_beam_that_is_cast_round_them():
    posts = {f"post_{n}": SHARED.model_copy(update={"at": (n, 2, 0)}) for n in (0, 1)}
    members = {"footing": box(2, 0.8, 0.3, at=(0.5, 2, -0.3)), **posts}
    members["beam"] = box(1.5, 0.5, 0.2, at=(0.5, 2, 0.86), around=tuple(posts))
    model = assembly(0.1, members=members).build(**BRIEF)
    assert volume(model, "beam") == approx(0.2 * (0.75 - 2 * math.pi * 0.04))
    assert volume(model, "post") == approx(2 * 1.06 * math.pi * 0.04)
    assert not model.ties
    # No face is left between two members: the skin has the area of the drawing.
    mesh = Mesh(model)
    a, b, c, d = mesh.points[outer_sides(mesh.cells)].transpose(1, 0, 2)
    drawn = 2 * (1.6 + 0.84) + 2 * (0.75 + 0.4) + 2 * (0.86 * math.pi * 0.4 - 2 * math.pi * 0.04)
    assert np.linalg.norm(np.cross(c - a, d - b), axis=1).sum() / 2 == approx(drawn, rel=0.005)


def test_shared_bars_lie_on_the_nodes_of_a_turned_box():
    cage = {
        "main": bars(kit.Ring, count=(3, 2), shared=True, end_cover=0.1),
        "links": bars(kit.Stirrups, spacing=0.2, legs=3, shared=True),
    }
    model = assembly(members={"it": box(2, 0.3, 0.5, turn=30, at=(1, 2, 3))}, bars=cage).build(**BRIEF)
    assert not model.embedded
    assert all(np.isin(part.connectivity, model.parts[0].connectivity).all() for part in model.parts)
    length = 6 * 1.8 + 10 * (2 * 0.24 + 3 * 0.44)
    assert volume(model, "main", "links") == approx(length * math.pi * 0.005**2)


def test_a_mesh_has_the_planes_and_the_aspect_that_are_asked_for():
    member = box(1, 0.1, 0.4, planes=kit.Planes(x=[0.2], y=[0.05]), aspect=(2, 2, 4))
    x, y, z = (np.unique(own) for own in assembly(members={"it": member}).build(**BRIEF).nodes.coordinates.T)
    assert (x, y, z) == (approx(np.linspace(-0.5, 0.5, 11)), approx([-0.05, 0.05]), approx([0, 0.2, 0.4]))


HIT = kit.Striker(mass=1, velocity=1, size=0.1)


@pytest.mark.parametrize(
    ("keys", "fields", "words"),
    [
        ({"members": {"a": BEAM, "b": box(1, 1, 1, at=(0, 0, 0.49))}}, {}, "overlaps"),
        ({"members": {"a": BEAM, "b": box(1, 1, 1, at=(0, 0, 0.502))}}, {}, "stops 0.002 m short"),
        ({"members": {"a": BEAM, "b": BEAM}}, {}, "overlaps"),
        ({"bars": {"b": bars(kit.Stirrups, count=3, cover=0.15)}}, {}, "do not fit"),
        ({"bars": {"b": bars(kit.Layer, face="top", count=3, cover=25)}}, {}, "do not fit"),
        ({"bars": {"b": bars(kit.Layer, face="top", count=30)}}, {}, "overlap"),
        ({"bars": {"b": bars(kit.Layer, face="top", count=3, between=(0, 2))}}, {}, "lies outside 'it'"),
        ({"bars": {"b": bars(kit.Ring, count=5)}}, {}, "corners"),
        ({"size": 0.0001}, {}, "GB of memory"),
        ({"size": 30}, {}, "too large"),
        ({"strikers": {"s": HIT.model_copy(update={"at": (300, 0, 0)})}}, {}, "meets no member"),
        (
            {"symmetry": "x", "strikers": {"s": HIT.model_copy(update={"at": (0.3, 0, 0)})}},
            {},
            "not symmetric about x = 0",
        ),
        ({"symmetry": "x", "bearings": {"root": kit.Fixed(face="x")}}, {}, "what it holds in y"),
        ({"symmetry": "y", "bars": {"b": bars(kit.Layer, face="y", count=3)}}, {}, "not symmetric"),
        ({"symmetry": "x"}, {"gravity": Gravity(acceleration=(1, 0, 0))}, "across the plane"),
        (
            {
                "symmetry": "x",
                "bearings": {"l": kit.Roller(at=(-0.8, 0, 0)), "r": kit.Roller(at=(0.8, 0, 0))},
            },
            {"gauges": {"g": Reaction(on="r", direction="z")}},
            "not symmetric",
        ),
        ({"symmetry": "x"}, {"supports": [solver.Support(on="it", fixed=("z",), birth=1e-4)]}, "cannot cut"),
        ({"members": {"it": box(1, 1, 1, planes=kit.Planes(z=[1.5]))}}, {}, "lies outside it"),
        ({"members": {"it": ROUND.model_copy(update={"planes": kit.Planes(x=[0.1])})}}, {}, "no grid"),
        ({"members": {"it": SHARED}}, {}, "meets no box"),
        (
            {"members": {"it": SHARED, "cap": box(0.45, 0.45, 0.2, at=(0, 0, 1.06))}},
            {},
            "'cap' needs a plane",
        ),
        ({"members": {"it": ROUND, "b": box(1, 1, 0.2, around="it")}}, {}, "only if that is a box"),
        ({"members": {"it": BEAM, "b": box(1, 1, 0.2, around="ti")}}, {}, "no solid 'ti'"),
        ({"members": {"it": ROUND}, "bars": {"b": bars(kit.Ring, count=4, shared=True)}}, {}, "only a box"),
        ({"strikers": {"s": HIT}}, {"stages": [Strike(direction="x")]}, "another striker"),
    ],
)
def test_bad_geometry_is_refused_with_its_cause(keys, fields, words):
    with pytest.raises(InputError, match=words):
        assembly(**{"members": {"it": BEAM}} | keys).build(**BRIEF, **fields)


DECK = """element_size = "50 mm"
materials.stone = { law = "elastic", density = 2400, youngs_modulus = "30 GPa", poissons_ratio = 0.0 }
members.beam = { material = "stone", size = [2, "300 mm", 0.5] }
strikers.weight = { mass = 1, velocity = 1, size = 0.1 }
"""


def test_a_deck_gives_what_python_does_and_names_the_line_at_fault(tmp_path):
    (path := tmp_path / "a.toml").write_text(DECK)
    deck, script = (
        read_deck(path, {"element_size": "0.1"}),
        assembly(0.1, members={"beam": BEAM}, strikers={"weight": HIT}).build(),
    )
    assert np.array_equal(deck.nodes.coordinates, script.nodes.coordinates)
    assert deck.stages[0].model_dump() == script.stages[0].model_dump()
    path.write_text(
        DECK + 'bars.top = { face = "top", material = "stone", diameter = 0.01, count = 2, cover = 25 }'
    )
    with pytest.raises(InputError, match=re.escape("a.toml:5: 'top': cover = 25 m")):
        read_deck(path)


def test_members_mix_with_a_mesh(tmp_path):
    corners = [
        [10 * (i + 1), x, y, z]
        for i, (z, (x, y)) in enumerate((z, own) for z in (2, 3) for own in ((0, 0), (1, 0), (1, 1), (0, 1)))
    ]
    own = f'nodes.rows = {corners}\n[[parts]]\nid = 7\nname = "cube"\nmaterial = "stone"\n'
    own += "elements = [[5, 10, 20, 30, 40, 50, 60, 70, 80]]"
    (path := tmp_path / "a.toml").write_text(
        DECK.replace("size = 0.1", "size = 0.1, at = [0.5, 0.5, 3]") + own
    )
    model = read_deck(path)
    assert [(part.id, part.name) for part in model.parts] == [(7, "cube"), (8, "beam"), (9, "weight")]
    assert points_of(model, "weight")[:, 2].min() == approx(3)


@pytest.mark.parametrize("elements", ["beams", "shells"])
def test_half_of_a_steel_cantilever_on_a_block_bends_as_theory_says(elements):
    shape = IBeam(width=0.1, depth=0.1, thickness=0.01)
    post = kit.Section(start=(0, 0, 0), end=(1.5, 0, 0), shape=shape, elements=elements, material="steel")
    model = assembly(
        symmetry="y",
        members={"post": post, "block": box(0.1, 0.2, 0.2, at=(-0.05, 0, -0.1), material="rigid")},
        bearings={"tip": kit.Cap(on="post", face="x", mass=1)},
    ).build(
        supports=[solver.Support(on="block", fixed=("x", "y", "z", "rx", "ry", "rz"))],
        loads=[solver.NodalLoad(on="tip", force=(0, 0, -1e3))],
        preload=Preload(tolerance=3e-3),
        controls=Controls(end_time=1e-5),
    )
    inertia = (0.1 * 0.1**3 - 0.09 * 0.08**3) / 12
    sag = -solver.run(model).final.node_fields["displacement"][:, 2].min()
    assert sag == approx(1e3 * 1.5**3 / (3 * 200e9 * inertia), rel=0.04)


def test_a_striker_and_a_bearing_meet_a_section_s_outer_faces():
    shape = IBeam(width=0.2, depth=0.3, thickness=0.01, flange_thickness=0.02)
    girder = kit.Section(start=(-1, 0, 0), end=(1, 0, 0), shape=shape, elements="shells", material="steel")
    pads = kit.Pad(at=[(-0.8, 0, 0), (0.8, 0, 0)], stiffness=1e7, hold_down=True)
    model = assembly(0.1, members={"it": girder}, bearings={"pads": pads}, strikers={"s": HIT}).build()
    assert points_of(model, "s")[:, 2].min() == approx(0.15)
    assert np.unique(points_of(model, "pads")[:, 2]) == approx([-0.18, -0.15, 0.15, 0.18])


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_member_is_joined_to_the_mesh_that_it_stands_on(factor):
    given = assembly(0.1, members={"lower": box(0.4, 0.4, 0.5)}).build(**BRIEF)
    mesh = {"nodes": given.nodes, "parts": given.parts, "controls": Controls(end_time=1e-5)}
    bearings = {"foot": kit.Fixed(on="lower"), "cap": kit.Cap(on="upper", load=-1e5)}
    upper = box(0.4, 0.4, 0.5, at=(0, 0, 0.5), size_factor=factor)
    model = assembly(0.1, members={"upper": upper}, bearings=bearings).build(**mesh)
    stretch = solver.run(model).final.node_fields["displacement"][:, 2].max()
    assert stretch == approx(1e5 / (E * 0.16), rel=0.02)
    with pytest.raises(InputError, match="overlaps 'lower'"):
        assembly(0.1, members={"upper": upper.model_copy(update={"at": (0, 0, 0.45)})}).build(**mesh)


def test_a_ram_that_starts_clear_of_the_beam_stops_at_its_force():
    stages = [Push(on="ram", direction="-z", force=1e4)]
    ram = {"ends": kit.Roller(at=[(-0.6, 0, 0), (0.6, 0, 0)]), "ram": kit.Ram(at=(0, 0, 0.1))}
    model = assembly(symmetry="xy", members={"beam": box(1.4, 0.1, 0.1)}, bearings=ram).build(stages=stages)
    touching = solver.run(model).history
    model.nodes.coordinates[Mesh(model).nodes("ram", ""), 2] += 0.003
    history = solver.run(model).history
    assert history["stage.force"].max() == approx(1e4, rel=0.03)
    assert history["stage.travel"][-1] == approx(touching["stage.travel"][-1], rel=0.02)


def test_a_weightless_girder_that_jumps_off_its_pads_has_not_collapsed():
    shape = IBeam(width=0.2, depth=0.3, thickness=0.01, flange_thickness=0.015)
    ends = {"start": (-1.6, 0, 0), "end": (1.6, 0, 0)}
    model = assembly(
        0.1,
        members={"it": kit.Section(**ends, shape=shape, elements="shells", material="steel")},
        bearings={"pads": kit.Pad(at=[(-1.4, 0, 0), (1.4, 0, 0)], stiffness=2e7)},
        strikers={"weight": kit.Striker(mass=300, height=0.5, nose="round", size=(0.2, 0.25))},
    ).build()
    solution = solver.run(model)
    assert "flew off" in solution.stages[0].outcome
    assert not solution.warnings
    assert -solution.history["deflection"].min() < solution.history["deflection"].max()
