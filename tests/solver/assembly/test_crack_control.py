"""What fracture-plastic concrete takes from its member: the spacing of its cracks, and its crushing zone."""

import numpy as np
import pytest

from impactfe import solver
from impactfe.formats import kit
from impactfe.formats.kit.builder import Builder, bricks, lattice
from impactfe.materials import Elastic, FracturePlastic
from impactfe.numerics import Curve
from impactfe.solver import Controls, Model, Motion, Output, Solid, Support, Truss
from impactfe.solver.assembly.crack_control import tell_of_member
from impactfe.solver.integration.system import System

CONCRETE = FracturePlastic(density=2400, fc=40e6, rate_effects=False)
FT, GF, GC = 3.0238e6, 141.81, 35451.0


def pulled(size, counts, path, duration, bar=0.0):
    """A prism along z, with a bar on each long edge. Gives its mean strain and its concrete's stress."""
    builder = Builder()
    ids = builder.add_nodes(lattice(*(np.linspace(0, a, n + 1) for a, n in zip(size, counts, strict=True))))
    builder.add_part("concrete", CONCRETE, Solid(), bricks(ids))
    if bar:
        steel = Elastic(density=7850, youngs_modulus=200e9, poissons_ratio=0.3)
        builder.add_part("bars", steel, Truss(area=np.pi * bar**2 / 4), ids.reshape(4, 2))
    top, layer = tuple(ids[:, :, -1].ravel().tolist()), range(1, counts[0] * counts[1] + 1)
    model = Model(
        nodes=builder.nodes(),
        parts=builder.parts,
        controls=Controls(end_time=duration),
        curves={"path": Curve(points=list(zip(np.linspace(0, duration, len(path)), path, strict=True)))},
        supports=[Support(on=tuple(ids[:, :, 0].ravel().tolist()), fixed=("z",))],
        motions=[Motion(on=top, freedom="z", kind="displacement", value=size[2], curve="path")],
        output=Output(nodes=top[:1], elements=tuple(layer)),
    )
    solution = solver.run(model, threads=1)
    stress = np.mean([solution.history[f"element.{n}.szz"] for n in layer], axis=0)
    return solution.history[f"node.{top[0]}.uz"] / size[2], stress, solution.final.element_fields


def spacing(side, bar):
    """4/3 of the Model Code 2010's transfer length, with a cover of two diameters."""
    ratio = np.pi * bar**2 / side**2
    return 4 / 3 * (2 * bar + bar / (4 * 1.8 * ratio))


@pytest.mark.parametrize("length", [0.018, 0.08])
def test_where_bars_cross_a_crack_its_energy_follows_their_spacing_and_not_the_element(length):
    strain, stress, fields = pulled((0.02, 0.02, length), (1, 1, 1), [0, 0.01], 0.01, bar=0.008)
    assert np.trapezoid(stress, strain) == pytest.approx(GF / spacing(0.02, 0.008), rel=0.05)
    assert fields["crack_width"][0] == pytest.approx(0.01 * spacing(0.02, 0.008), rel=0.05)


@pytest.mark.parametrize("turn", [0.0, 0.4])
@pytest.mark.parametrize("angle", [0.0, np.pi / 4])
def test_a_crack_inclined_to_a_mesh_has_the_model_codes_spacing_however_the_mesh_is_turned(turn, angle):
    side, bar, builder = 0.05, 0.006, Builder()
    axes = np.array([[np.cos(turn), np.sin(turn), 0], [-np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    ids = builder.add_nodes(lattice(*[np.array([-side, side]) / 2] * 3) @ axes)
    builder.add_part("concrete", CONCRETE, Solid(), bricks(ids))
    steel = Elastic(density=7850, youngs_modulus=200e9, poissons_ratio=0.3)
    ends = [builder.add_nodes(np.outer([-side / 2, side / 2], way)) for way in axes[:2]]
    builder.add_part("bars", steel, Truss(area=np.pi * bar**2 / 4), np.array(ends))
    nodes, normal = builder.nodes(), np.array([np.cos(turn + angle), np.sin(turn + angle), 0])
    corners = lattice(*[np.array([-side, side]) / 2] * 3).reshape(-1, 3) @ axes
    model = Model(
        nodes=nodes,
        parts=builder.parts,
        controls=Controls(end_time=0.01),
        embedded=[solver.Embedded(on="bars", within="concrete")],
        motions=[
            Motion(on=(int(node),), freedom=way, kind="velocity", value=0.5 * (point @ normal) * share)
            for node, point in zip(ids.ravel(), corners, strict=True)
            for way, share in zip("xyz", normal, strict=True)
        ],
    )
    width = solver.run(model, threads=1).final.element_fields["crack_width"][0]
    transfer = bar / (4 * 1.8 * np.pi * bar**2 / 4 / side**2) / (np.cos(angle) + np.sin(angle))
    assert width == pytest.approx(0.005 * 4 / 3 * (2 * bar + transfer), rel=0.05)


def test_bond_resists_the_closing_of_a_crack_and_is_gone_once_it_has_shut():
    stress = pulled((0.05,) * 3, (1, 1, 1), [0, 4e-3, 0], 0.04, bar=0.008)[1]
    # The tension chord: the bond's force at a quarter of the spacing, but no more than half of ft.
    chord = 1.8 * FT * 4 * np.pi * 0.008 / 0.05**2 * spacing(0.05, 0.008) / 4
    assert stress[750] == pytest.approx(-min(chord, FT / 2), rel=0.05)
    assert abs(stress[-1]) < 0.05 * FT
    assert abs(pulled((0.05,) * 3, (1, 1, 1), [0, 6e-3, 0], 0.04)[1][750]) < 0.01 * FT


def test_bond_is_worn_to_a_quarter_by_closing_until_the_crack_opens_wider():
    path = [0, 6e-3, 0, 6e-3, 0, 16e-3, 0]
    stress = pulled((0.05,) * 3, (1, 1, 1), path, 0.12, bar=0.008)[1]
    first, again, wider = (stress[round(len(stress) * leg / 6)] for leg in (1.5, 3.5, 5.3))
    assert again == pytest.approx(first / 4, rel=0.1)
    assert wider == pytest.approx(first, rel=0.1)


@pytest.mark.parametrize("across", [1, 4])
def test_a_prism_crushes_with_about_its_energy_on_any_mesh(across):
    """With each element as its own band, four across would take three times as much."""
    counts = (across, across, 3 * across)
    strain, stress, _ = pulled((0.1, 0.1, 0.3), counts, [0, -0.002, -0.008, -0.016], 0.03)
    soft = slice(stress.argmin(), None)
    assert 0.3 * np.trapezoid(stress[soft], strain[soft]) == pytest.approx(GC, rel=0.25)


def test_a_quarter_is_told_what_its_whole_is():
    """The middle bar lies in a plane of symmetry, and the member is thinner than a crushing zone."""
    steel = Elastic(density=7850, youngs_modulus=200e9, poissons_ratio=0.3)
    bars = kit.Layer(face="bottom", material="steel", diameter=0.008, cover=0.01, count=3)
    found = []
    for symmetry in ("none", "xy"):
        model = kit.Assembly(
            element_size=0.02,
            symmetry=symmetry,
            materials={"concrete": CONCRETE, "steel": steel},
            members={"beam": kit.Box(material="concrete", size=(0.4, 0.12, 0.06))},
            bars={"bars": bars},
        ).build(controls=Controls(end_time=1.0))
        system, told = System(model), {}
        group, centres = system.elements.groups[0], system.mesh.points[system.mesh.cells[0]].mean(axis=1)
        group.set_law_row = told.__setitem__
        tell_of_member(system.structure, {0: group})
        found.append(np.array([row[(centres[:, :2] > 0).all(axis=1)] for row in told.values()]))
    np.testing.assert_allclose(np.abs(found[1]), np.abs(found[0]), rtol=0.02, atol=1e-3 * found[0].max())
