import dataclasses
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from everything import Saver
from frames import beam, energy, momenta, step_to
from specimens import add_lines, bar, box, listed, model, one_box, smooth_ramp, uprights

from impactfe.formats import read_deck
from impactfe.formats.kit.builder import Builder, chain
from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.formats.toml.writer import toml_text
from impactfe.materials import CSCM, Elastic, Erosion, Rebar
from impactfe.numerics import Curve
from impactfe.numerics.errors import InputError
from impactfe.solver import (
    Bond,
    Embedded,
    Gravity,
    InitialVelocity,
    Motion,
    NodalLoad,
    Output,
    Plane,
    Preload,
    Support,
    check,
    run,
)
from impactfe.solver.constraints import mpc_lumped
from impactfe.solver.startup import start

D, ES, XYZ = 0.016, 200e9, ("x", "y", "z")
AREA = np.pi * D**2 / 4
STEEL = Elastic(density=7850, youngs_modulus=ES, poissons_ratio=0.3)
CONCRETE = Elastic(density=2400, youngs_modulus=30e9, poissons_ratio=0.2)
BOND = Bond(fc=42e6)
# Its peak is 15.41 MPa.
OOFEM = Bond(fc=(15.41 / 2.5) ** 2 * 1e6, rib_spacing=0.0065)


def stress_at(bond, slips):
    return np.interp(slips, *bond._envelope(bond.fc, D).T) / 1e6


def test_the_envelope_has_the_values_of_the_fibs_package_and_of_oofem():
    for fc, condition, peak in [(30e6, "good", 13.693), (55e6, "good", 18.541), (60e6, "other", 9.682)]:
        assert stress_at(Bond(fc=fc, condition=condition), 0.0019) == pytest.approx(peak, rel=1e-4)
    slips = 1e-3 * np.array([0.29178, 1.896, 2.9331, 5.8092, 7.558])
    assert stress_at(OOFEM, slips) == pytest.approx([9.4151, 15.41, 13.4928, 7.5834, 6.164], rel=3e-4)


def test_splitting_ends_the_rise_early():
    s1 = 1e-3 * (7 / 12.5) ** 2.5
    assert stress_at(Bond(fc=25e6, failure="splitting"), [s1, 1.1 * s1, 1]) == pytest.approx([7, 3.5, 0])
    tied = Bond(fc=25e6, failure="splitting-with-stirrups", rib_spacing=0.01)
    assert stress_at(tied, [1e-3 * (8 / 12.5) ** 2.5, 0.005]) == pytest.approx([8, 3.2])


def in_a_held_block(length, count, bond=BOND, steel=STEEL, host=CONCRETE, outside=0.0, **options):
    """A bar along x in one brick that cannot move. Returns the builder, the bar's ids and the items."""
    builder, _ = one_box((length, 0.2, 0.2), (1, 1, 1), host, corner=(0, -0.1, -0.1))
    places = np.append(np.linspace(0, length, count + 1), [length + outside] * bool(outside))
    ids = builder.add_nodes(np.outer(places, (1, 0, 0)))
    builder.add_part("bar", steel, bar(D), chain(ids))
    embedded = [Embedded(on="bar", within="box", bond=bond, **options)]
    return builder, ids.tolist(), {"embedded": embedded, "supports": [Support(on="box", fixed=XYZ)]}


def dragged(bond, turns, **options):
    """The slips of a short bar that is moved as a whole, and the mean bond stress on the way."""
    builder, _, items = in_a_held_block(0.1, 1, bond, **options)
    path = Curve(points=[(0.002 * n, turn) for n, turn in enumerate([0, *turns])])
    motion = Motion(on="bar", freedom="x", kind="displacement", value=1e-3, curve="path")
    system = start(model(builder, 0.002 * len(turns), curves={"path": path}, motions=[motion], **items))[0]
    rows = []
    while system.clock.time < 0.002 * len(turns):
        system.step()
        force = -system.constraints.mpcs.table.bond[:, 0].sum()
        rows.append((system.nodal.position[:, 0].max(), force, system.energies.internal))
    way = system.nodal.position[system.structure.layout.node_row[-1], 0] - 0.1
    assert abs(system.constraints.bond.slips()[1]) == pytest.approx(abs(way), abs=1e-12)
    return np.transpose(rows)[1:] / (np.pi * D * 0.1)


def test_a_bar_that_is_pulled_out_follows_the_envelope_and_its_work_is_internal():
    stress, work = dragged(OOFEM, [8])
    assert (stress.max(), stress[-1]) == pytest.approx((15.41e6, 6.164e6), rel=1e-3)
    assert work[-1] == pytest.approx(15.41e3 * (1 / 1.4 + 1 + 0.7 * 4.5 + 0.4 * 1.5), rel=2e-3)


@pytest.mark.parametrize(
    ("turns", "share"),
    [([1.5, 0.5], -0.25), ([1.5, 0.5, 1.3], 0.25), ([1.5, 0.5, 1.6], 1), ([1.5, -1], -1), ([8, -1], -0.4)],
)
def test_a_bar_slips_back_on_friction_and_reloads_where_it_left_off(turns, share):
    assert dragged(OOFEM, turns)[0][-1] == pytest.approx(share * 15.41e6, rel=1e-3)


def test_random_slips_create_no_energy():
    turns = np.random.default_rng(2).normal(size=30) * np.geomspace(0.005, 3, 30)
    stress, work = dragged(Bond(fc=30e6, failure="splitting"), turns)
    lost = work - stress**2 / (2 * 2.5e6 * 30**0.5 * 0.02**0.4 / 2e-5)
    assert stress[-1] == 0 and (lost > np.maximum.accumulate(lost) - 1e-3 * work[-1]).all()


def test_the_strength_comes_from_the_concrete_and_the_perimeter_from_the_bars():
    pair = Bond(diameter=D / 2**0.5)
    stress = dragged(pair, [1.5], host=CSCM(density=2400, fc=30e6))[0]
    assert stress[-1] == pytest.approx(2**0.5 * 13.693e6, rel=1e-3)


def preloaded(stress, *arguments, **options):
    builder, ids, items = in_a_held_block(*arguments, **options)
    load = NodalLoad(on=(ids[-1],), force=(stress * AREA, 0, 0))
    system = start(model(builder, 1e-3, loads=[load], preload=Preload(tolerance=1e-4), **items), 1)[0]
    return system, system.settlement.displacement[system.structure.layout.node_row[np.array(ids) - 1], 0]


@pytest.mark.parametrize(("stress", "slip", "reach"), [(200e6, 0.0904e-3, 0.301), (426e6, 0.2662e-3, 0.417)])
def test_a_long_bar_has_the_slip_of_the_closed_form(stress, slip, reach):
    """s = s0·(1 − x/reach)^(2/0.6). The envelope's straight start adds 0.3·(0.02 mm)^1.4 to s0^1.4."""
    ways = preloaded(stress, 0.8, 80)[1][::-1]
    wanted = slip * (1 - np.linspace(0, 0.8, 81) / reach).clip(0) ** (2 / 0.6)
    assert ways[0] == pytest.approx((slip**1.4 + 0.3 * 2e-5**1.4) ** (1 / 1.4), rel=2e-3)
    assert ways == pytest.approx(wanted, abs=0.06 * slip)


def test_a_bar_has_no_bond_where_it_is_out_of_the_concrete():
    inside = preloaded(200e6, 0.8, 40)[1]
    assert preloaded(200e6, 0.8, 40, outside=0.5, partial=True)[1][:-1] == pytest.approx(inside, abs=3e-7)


def test_an_anchored_end_holds_a_bar_with_no_bond():
    system, ways = preloaded(100e6, 0.5, 5, Bond(curve=((1, 0),), anchored=(9,)))
    assert ways == pytest.approx(np.linspace(0, 0.5, 6) * 100e6 / ES, rel=2e-3, abs=1e-9)
    assert not system.warnings


def test_a_bar_that_has_yielded_loses_bond():
    steel = Rebar(density=7850, youngs_modulus=ES, poissons_ratio=0.3, yield_stress=5e8, ultimate_stress=6e8)
    builder, ids, items = in_a_held_block(0.1, 1, steel=steel)
    pull = Motion(on=(ids[1],), freedom="x", kind="velocity", value=1.5)
    items["supports"].append(Support(on=(ids[0],), fixed=("x",)))
    system = start(model(builder, 1e-3, motions=[pull], **items))[0]
    step_to(system, 1e-3)
    kept = 1 - 0.85 * (1 - np.exp(-5 * (0.0125 / 0.0875) ** 0.8**2))
    force = -system.constraints.mpcs.table.bond[:, 0].sum()
    assert force == pytest.approx(kept * 2.5e6 * 42**0.5 * np.pi * D * 0.05, rel=1e-3)


def caged(controls=None, host=CONCRETE, size=0.05, end_time=0.004, **items):
    """A free prism that spins, with four slanting bars that start to slide along it."""
    builder, _ = one_box((4 * size, 4 * size, 16 * size), (2, 2, 8), host)
    places = size * np.array([[x, y] for x in (0.6, 3.0) for y in (0.6, 3.0)])
    lines = [
        line + 0.02 * line[:, 2:] * [1, 1, 0] for line in uprights(places, size * np.linspace(1, 15, 16))
    ]
    add_lines(builder, "bars", STEEL, bar(D), lines)
    spin = {"spin": (0, 2 / size, 0), "centre": (0, 0, 0)}
    items.setdefault(
        "initial_velocities",
        [InitialVelocity(on="box", **spin), InitialVelocity(on="bars", velocity=(0.2, 0.2, 10), **spin)],
    )
    cage = [Embedded(on="bars", within="box", bond=BOND)]
    return model(builder, end_time, controls, embedded=cage, **items), builder


@pytest.mark.parametrize("carried", [True, False])
def test_bars_that_slip_keep_momentum_and_energy_and_their_line(monkeypatch, carried):
    monkeypatch.setattr(mpc_lumped, "_FEWEST_LINKS", 1 if carried else 10**9)
    system = start(caged({"linear_viscosity": 0, "quadratic_viscosity": 0})[0])[0]
    mpcs, before, total = system.constraints.mpcs, momenta(system), energy(system)
    assert mpcs._cages.all() == carried
    step_to(system, 0.004)
    assert momenta(system)[:3] == pytest.approx(before[:3], rel=1e-10, abs=1e-8)
    assert momenta(system)[3:] == pytest.approx(before[3:], abs=1e-3 * np.abs(before[3:]).max())
    work = system.constraints.bond.energy
    assert work > 100 and energy(system) == pytest.approx(total, abs=0.03 * work)
    table, velocity = (
        mpcs.table,
        system.nodal.velocity_now(system.clock.kick, np.arange(len(system.mesh.points))),
    )
    hosts = np.add.reduceat(table.weight[:, None] * velocity[table.leader], table.start[:-1])
    sliding = velocity[table.node] - hosts
    assert np.abs(np.cross(sliding, table.tangent)).max() < 1e-3 * np.abs(sliding).max()


def test_the_default_step_is_stable_where_the_bond_sets_it():
    slow = [InitialVelocity(on="bars", velocity=(0.002, 0.002, 0.1))]
    large = caged(size=0.4, end_time=0.03, initial_velocities=slow)[0]
    bonded = dataclasses.replace(large, embedded=[Embedded(on="bars", within="box")])
    assert 15e-6 < check(large).time_step < 27e-6 < 0.5 * check(bonded).time_step
    kinetic = run(large).history["energy.kinetic"]
    assert kinetic[len(kinetic) // 2 :].max() < kinetic[0]


def test_long_steps_give_the_slip_of_short_ones():
    works = []
    for controls in ({}, {"long_step_parts": ("box", "bars")}):
        whole, builder = caged(controls)
        box(builder, "chip", (0.004,) * 3, (1, 1, 1), corner=(5, 0, 0))
        system = start(dataclasses.replace(whole, nodes=builder.nodes(), parts=builder.parts))[0]
        step_to(system, 0.001)
        works.append(system.constraints.bond.energy)
    assert system.subcycling.length > 5 * system.clock.dt
    assert works[1] == pytest.approx(works[0], rel=0.02)


def test_a_stiff_bond_neither_shortens_a_long_step_nor_changes_the_slip_under_a_slow_load():
    found = []
    for controls in ({}, {"long_step_parts": ("box", "bars")}):
        pull = Gravity(acceleration=(0, 0, 2000), on="bars", curve="ramp")
        items = {
            "initial_velocities": [],
            "gravity": pull,
            "curves": {"ramp": Curve(points=smooth_ramp(0.02))},
        }
        whole, builder = caged(controls, size=0.4, end_time=0.03, **items)
        box(builder, "chip", (0.1,) * 3, (1, 1, 1), corner=(9, 0, 0))
        system = start(dataclasses.replace(whole, nodes=builder.nodes(), parts=builder.parts))[0]
        step_to(system, 0.025)
        found.append(np.abs(system.constraints.bond.slips()[1]).mean())
    assert system.subcycling.length > 45e-6
    assert found[1] == pytest.approx(found[0], rel=0.02)


@pytest.mark.parametrize("carried", [True, False])
def test_a_section_has_the_whole_load_while_bond_passes_it_from_bar_to_concrete(monkeypatch, carried):
    monkeypatch.setattr(mpc_lumped, "_FEWEST_LINKS", 1 if carried else 10**9)
    builder, ids = one_box((0.1, 0.1, 0.4), (1, 1, 4), CONCRETE)
    end = beam(builder, "bar", (0.05, 0.05, 0.03), (0.05, 0.05, 0.39), 9, bar(D), STEEL)[-1]
    history = run(
        model(
            builder,
            2e-4,
            preload=Preload(tolerance=1e-4),
            embedded=[Embedded(on="bar", within="box", bond=BOND)],
            supports=[Support(on=listed(ids[:, :, 0]), fixed=XYZ)],
            loads=[NodalLoad(on=(end,), force=(0, 0, 5e4))],
            cross_sections=[Plane(id=1, point=(0.05, 0.05, 0.33), normal=(0, 0, 1))],
        )
    ).history
    assert np.abs(history["section.1.fz"]) == pytest.approx(5e4, rel=2e-3)


def breaking():
    """Prisms whose bars yield, slip and break. Each is an island of its own."""
    builder, ends = Builder(), []
    steel = Rebar(
        density=7850, youngs_modulus=ES, poissons_ratio=0.3, yield_stress=3e8, uniform_elongation=0.03
    )
    for n in range(6):
        box(builder, f"prism {n}", (0.2, 0.2, 0.4), (1, 1, 2), CONCRETE, corner=(n, 0, 0))
        ends += beam(builder, f"bar {n}", (n + 0.1, 0.1, 0), (n + 0.1, 0.09, 0.39), 12, bar(D), steel)[-1:]
    names = [part.name for part in builder.parts]
    return model(
        builder,
        1e-3,
        embedded=[Embedded(on=tuple(names[1::2]), within=tuple(names[::2]), bond=BOND)],
        motions=[Motion(on=tuple(ends), freedom="z", kind="velocity", value=30)],
        cross_sections=[Plane(id=1, point=(0.1, 0.1, 0.3), normal=(0, 0, 1))],
    )


def test_a_checkpoint_and_a_toml_deck_change_no_bit(tmp_path):
    saver = Saver(lambda each: each.steps % 70 == 0 and tmp_path / f"{each.steps}.h5", interval=0)
    whole, files = run(breaking(), saver=saver), list(tmp_path.iterdir())
    assert whole.history["mass.eroded"][-1] > 0 and len(files) > 2
    for file in files:
        np.testing.assert_equal(run(breaking(), resume=read_checkpoint(file)[0]).history, whole.history)
    (tmp_path / "deck.toml").write_text(toml_text(breaking(), [])[0], encoding="utf-8")
    np.testing.assert_equal(run(read_deck(tmp_path / "deck.toml")).history, whole.history)


def test_threads_change_no_bit():
    script = (
        "from test_bond import breaking, np, run\n"
        "one, two = (run(breaking(), threads=threads) for threads in (1, 2))\n"
        "assert not any('threads' in warning for warning in two.warnings)\n"
        "np.testing.assert_equal(one.history, two.history)"
    )
    settings = {
        "NUMBA_NUM_THREADS": "2",
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path]),
    }
    subprocess.run([sys.executable, "-c", script], env=os.environ | settings, check=True)


def test_bond_holds_no_weight_up():
    with pytest.raises(InputError, match="nothing holds it"):
        start(caged(preload=Preload(), gravity=Gravity(acceleration=(0, 0, -10)))[0])


def test_a_bar_comes_free_when_its_solid_is_removed():
    builder, ids, items = in_a_held_block(
        0.1, 1, host=CONCRETE.model_copy(update={"erosion": Erosion(strain=1e-3)})
    )
    lid = tuple(n for n, point in enumerate(builder.nodes().coordinates[:8], 1) if point[2] > 0)
    items["supports"] = [
        Support(on="box", fixed=("x", "y")),
        Support(on=tuple({*range(1, 9)} - {*lid}), fixed=("z",)),
    ]
    items["motions"] = [Motion(on=lid, freedom="z", kind="velocity", value=3)]
    items["initial_velocities"] = [InitialVelocity(on="bar", velocity=(60, 0, 0))]
    solution = run(model(builder, 1e-3, output=Output(nodes=(ids[0],)), **items))
    speed = solution.history[f"node.{ids[0]}.vx"]
    assert 5 < speed[-1] == pytest.approx(speed[len(speed) // 4]) and speed[-1] < 55
    assert any("came free" in warning for warning in solution.warnings)


def test_a_long_slip_is_warned_of():
    builder, _, items = in_a_held_block(0.1, 1)
    pull = Motion(on="bar", freedom="x", kind="displacement", value=0.05, curve="ramp")
    ramp = {"ramp": Curve(points=smooth_ramp(2e-3))}
    assert (
        "2 embedded nodes slipped"
        in run(model(builder, 2e-3, curves=ramp, motions=[pull], **items)).warnings[-1]
    )


def test_the_corners_of_a_stirrup_do_not_slip():
    builder, _ = one_box((1, 1, 1), (1, 1, 1), CONCRETE)
    corners = [(0.2, 0.2), (0.5, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8), (0.2, 0.2)]
    add_lines(builder, "tie", STEEL, bar(D), [np.column_stack([corners, [0.5] * 6])])
    system = start(model(builder, 1e-3, embedded=[Embedded(on="tie", within="box", bond=BOND)]))[0]
    assert system.constraints.bond.slips()[0].tolist() == [9] and "4 nodes do not slip" in system.warnings[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fc": 42}, "A bare number is in Pa"),
        ({"rib_spacing": 8}, "Check its unit"),
        ({"curve": ((1e-3, 1e6),), "fc": 3e7}, "Keep one"),
        ({"curve": ((0, 1e6), (1e-3, 1e6))}, "starts from"),
    ],
)
def test_a_bond_that_makes_no_sense_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        Bond(**values)


@pytest.mark.parametrize(
    ("embedded", "message"),
    [
        ([Embedded(on="bar", within="box", bond=Bond())], "Give the bond an 'fc'"),
        ([Embedded(on="bar", within="box", bond=BOND)] * 2, "a bond twice"),
        ([Embedded(on="bar", within="box", bond=Bond(fc=3e7, anchored="box"))], "'anchored' has none"),
        ([Embedded(on="pebble", within="box", bond=BOND)], "on no truss or beam"),
    ],
)
def test_a_bond_that_does_not_fit_its_model_is_refused(embedded, message):
    builder = Builder()
    box(builder, "box", (1, 1, 1), (1, 1, 1))
    box(builder, "pebble", (0.1,) * 3, (1, 1, 1), corner=(0.1, 0.1, 0.1))
    beam(builder, "bar", (0.1, 0.5, 0.5), (0.9, 0.5, 0.5), 2, bar(D))
    with pytest.raises(InputError, match=message):
        start(model(builder, 1e-3, embedded=embedded))
