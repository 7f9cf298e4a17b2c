import math

import numpy as np
import pytest
from pytest import approx

from impactfe import solver
from impactfe.models import Column, Slab
from impactfe.models.measures.catalogue import measure_case
from impactfe.models.measures.stages import measure_stages
from impactfe.numerics import InputError
from impactfe.solver.mesh.indexed import Mesh


def points_of(model, name):
    mesh = Mesh(model)
    return mesh.points[mesh.nodes(name, "")]


@pytest.mark.parametrize("masses", ["150,180, 0.21 t", "[150, 180, 210]", "150 180 210", [150, 180, 210]])
def test_a_slab_has_its_blows_and_its_layers(masses):
    model = (
        Slab(mass=masses, outer_layers_apart="89 mm", inner_layers_apart="70 mm", element_size=0.1)
        .build()
        .model
    )
    assert [(stage.mass, stage.velocity) for stage in model.stages[::2]] == [(150, 8), (180, 8), (210, 8)]
    levels = np.unique(points_of(model, ("top_bars", "bottom_bars"))[:, 2].round(6))
    assert levels - 0.065 == approx([-0.0445, -0.035, 0.035, 0.0445])
    assert points_of(model, "supports").mean(axis=0) == approx([0.755, 0.755, 0.065])


@pytest.mark.parametrize(
    "case",
    [
        Slab(supports="edges", offset_x=-0.3, nose="round", striker_shape="round", element_size=0.13),
        Slab(supports="clamped", width=1.2, offset_x=0.2, offset_y=-0.1, bond_slip=True, element_size=0.13),
        Column(bar_count=11, top="fixed", outer_stirrup_spacing=0.2, top_mass=1e4, element_size=0.13),
        Column(
            width=0.4,
            bars_across=1,
            bars_along=2,
            legs=3.4,
            displacements="0.01 -0.01",
            load_leans=True,
            element_size=0.13,
        ),
    ],
)
def test_each_form_can_be_run(case):
    assert not solver.check(case.build().model).warnings


def test_an_undamaged_column_has_its_squash_load_at_any_pace():
    found = []
    for pace in (2, 1):
        keys = {"width": 0.3, "length": 0.9, "stirrup_spacing": 0.25, "bar_count": 4, "bond_slip": False}
        case = Column(**keys, loading="none", element_size=0.075, pace=pace).build()
        found.append(measure_case(case, solver.run(case.model)).values)
    steel = math.pi * 0.02**2
    assert found[1]["capacity"] == approx(40e6 * (0.09 - steel) + 500e6 * steel, rel=0.07)
    assert found[1]["capacity"] == approx(found[0]["capacity"], rel=0.02)
    assert found[1]["capacity_over_load"] == approx(found[1]["capacity"] / 360e3, rel=0.005)


@pytest.mark.parametrize(("haste", "capacity"), [(0.5, 3.0), (2.0, None)])
def test_a_push_that_meets_mostly_inertia_gives_no_capacity(haste, capacity):
    history = {"time": np.arange(5.0), "stage.travel": np.arange(5.0), "stage.force": np.r_[0.0, 1, 3, 2, 1]}
    found = measure_stages(history, [solver.StageRecord("push", 0, 4, "", {"kinetic_ratio": haste})], {})
    assert found.values.get("capacity") == capacity
    assert any("inertia" in text for text in found.warnings) == (capacity is None)


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (Slab, {"mass": "1,2", "velocity": "1,2,3"}, "numbers of blows"),
        (Slab, {"cover": 16}, "do not fit"),
        (Slab, {"offset_x": 0.8}, "overhangs"),
        (Column, {"diameter": 0.4, "width": 0.4}, "no 'diameter'"),
        (Column, {"displacements": 0.01, "top": "pinned"}, "cannot be pushed"),
        (Column, {"cover": 0.3}, "do not fit"),
    ],
)
def test_what_cannot_be_built_is_refused(kind, keys, words):
    with pytest.raises(InputError, match=words):
        kind(**keys).build()


def test_a_cracked_slab_comes_to_rest_under_its_own_weight():
    history = solver.run(Slab(length=1.2, element_size=0.065, velocity=6).build().model).history
    weight = 9.807 * (2400 * 1.2**2 * 0.13 + 7850 * 36 * 1.168 * math.pi * 0.00475**2)
    assert history["reaction"][0] == approx(weight, rel=0.005)
    assert history["reaction"][-10:].mean() == approx(weight, abs=1e-3 * history["reaction"].max())


def test_a_footing_that_bends_adds_the_sway_of_a_longer_column():
    keys = {"width": 0.3, "length": 1.2, "element_size": 0.075, "axial_load": 0, "gravity": False}
    forces = []
    for depth in (0.0, 0.15):
        case = Column(**keys, footing_depth=depth, displacements=[2e-4], push_down=False).build()
        forces.append(measure_case(case, solver.run(case.model, threads=1)).values["capacity"])
    assert forces[0] / forces[1] == approx((1.35 / 1.2) ** 3, rel=0.05)
