import numpy as np
import pytest
from frames import energy, momenta, step_to
from specimens import add_lines, bar, listed, model, one_box, uprights

from impactfe.materials import Plastic
from impactfe.solver import Embedded, InitialVelocity, Support
from impactfe.solver.constraints import mpc_lumped as carried_nodes
from impactfe.solver.startup import start

STEEL = Plastic(density=7850, youngs_modulus=200e9, poissons_ratio=0.3, yield_stress=1e9)


def reinforced(**items):
    builder, ids = one_box((0.2, 0.2, 1.0), (4, 4, 20))
    places = np.array([[x, y] for x in (0.03, 0.17) for y in (0.03, 0.17)])
    lines = uprights(places, np.linspace(0.01, 0.99, 20))
    add_lines(builder, "bars", STEEL, bar(0.02), lines)
    held = [Support(on=listed(ids[:, :, 0]), fixed=("x", "y", "z"))] * items.pop("clamped", False)
    swing = InitialVelocity(on=("box", "bars"), spin=(0, 2, 0), centre=(0.1, 0.1, 0), **items)
    cage = [Embedded(on="bars", within="box")]
    return start(model(builder, 0.01, embedded=cage, supports=held, initial_velocities=[swing]))[0]


def test_a_carried_cage_swings_as_one_held_by_multipliers(monkeypatch):
    carried = reinforced(clamped=True)
    monkeypatch.setattr(carried_nodes, "_FEWEST_LINKS", 10**9)
    exact = reinforced(clamped=True)
    assert carried.constraints.mpcs._cages.all() and not exact.constraints.mpcs._cages.any()
    for system in (carried, exact):
        step_to(system, 0.002)
    ways = [system.nodal.position[:, :3] - system.structure.position for system in (carried, exact)]
    assert ways[0] == pytest.approx(ways[1], abs=0.005 * np.abs(ways[1]).max())


def test_a_carried_cage_keeps_momentum_and_energy():
    system = reinforced(velocity=(1, 2, 3))
    before, total = momenta(system), energy(system)
    step_to(system, 0.005)
    assert momenta(system)[:3] == pytest.approx(before[:3], rel=1e-10)
    assert momenta(system)[3:] == pytest.approx(before[3:], rel=1e-4)
    assert energy(system) == pytest.approx(total, rel=1e-4)
