import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

from impactfe import solver
from impactfe.formats.kit.builder import Builder, bricks, lattice
from impactfe.materials import CowperSymonds, Elastic, Plastic, Rigid
from impactfe.numerics import Curve, InputError
from impactfe.solver import (
    Contact,
    Controls,
    Displacement,
    Gravity,
    Inertia,
    Model,
    NodalLoad,
    Preload,
    Push,
    Reaction,
    Rest,
    Solid,
    Strike,
    Support,
)

E, YIELD, SIDE, HEIGHT = 200e9, 300e6, 0.02, 0.2
STEEL = {"density": 7850, "youngs_modulus": E, "poissons_ratio": 0.0}
ELASTIC, AREA = Elastic(**STEEL), SIDE**2
MILD = Plastic(**STEEL, yield_stress=YIELD)


def post(stages, material=ELASTIC, **items):
    """A post on the ground, and a rigid weight of 10 kg above it."""
    builder, across = Builder(), np.array([-0.5, 0.5]) * SIDE
    ids = builder.add_nodes(lattice(across, across, np.linspace(0, HEIGHT, 11)))
    builder.add_part("post", material, Solid(), bricks(ids))
    weight = builder.add_nodes(lattice(2 * across, 2 * across, np.array([HEIGHT, HEIGHT + 0.04])))
    builder.add_part("weight", Rigid(**STEEL), Solid(), bricks(weight), Inertia(mass=10))
    strikes = any(isinstance(stage, Strike) for stage in stages)
    return Model(
        nodes=builder.nodes(),
        parts=builder.parts,
        node_sets={"foot": ids[:, :, 0].ravel(), "top": ids[:, :, -1].ravel()},
        controls=Controls(end_time=10),
        supports=[
            Support(on="foot", fixed=("x", "y", "z")),
            Support(on="weight", fixed=("x", "y", "rx", "ry", "rz", *["z"] * (not strikes))),
        ],
        contacts=[Contact(first="weight", second="post")] * strikes,
        gauges={
            "deflection": Displacement(on="top", direction="-z"),
            "reaction": Reaction(on="foot", direction="z"),
        },
        stages=stages,
        **items,
    )


def blow(velocity, **keys):
    return Strike(striker="weight", direction="-z", velocity=velocity, **keys)


def within(solution, number):
    rows = solution.history["stage"] == number
    return {name: values[rows] for name, values in solution.history.items()}


def test_each_blow_leaves_the_set_that_its_energy_gives():
    solution = solver.run(post([blow(4), Rest(), blow(4, mass=20), Rest()], MILD))
    outcomes = [stage.outcome for stage in solution.stages]
    assert outcomes == ["the striker rebounded", "it came to rest"] * 2
    sets = np.diff([0, *(within(solution, number)["deflection"][-1] for number in (2, 4))])
    elastic = YIELD**2 / (2 * E) * AREA * HEIGHT
    assert sets == approx((np.array([80, 160]) - elastic) / (YIELD * AREA), rel=0.1)
    assert solution.energy_error < 0.01
    assert not solution.warnings


def test_the_force_of_a_blow_is_the_momentum_that_its_striker_loses():
    solution = solver.run(post([blow(0.5), Rest(), blow(0.3, mass=30)]))
    history, steps = solution.history, np.diff(solution.history["time"], prepend=0)
    for number, mass, speed in ((1, 10, 0.5), (3, 30, 0.3)):
        rows = history["stage"] == number
        assert history["force"][rows] @ steps[rows] == approx(
            mass * (speed - history["stage.speed"][rows][-1])
        )
        assert history["stage.speed"][rows][-1] == approx(-speed, rel=0.03)


def test_a_push_is_static_and_has_no_rate_effect():
    fast = MILD.model_copy(update={"rate": CowperSymonds(c=1, p=5)})
    solution = solver.run(post([Push(on="top", direction="z", displacement=["1 mm", 0])], fast))
    history = solution.history
    early = (
        (history["stage.travel"] < 2.5e-4) & (history["stage.travel"] > 1e-4) & (history["stage.speed"] > 0)
    )
    assert history["force"][early] == approx(E * AREA / HEIGHT * history["stage.travel"][early], rel=0.02)
    assert (history["force"].max(), history["force"].min()) == approx((YIELD * AREA, -YIELD * AREA), rel=0.02)
    assert (history["stage.travel"].max(), history["stage.travel"][-1]) == approx((1e-3, 0), abs=2e-6)
    assert 0 < solution.stages[0].figures["kinetic_ratio"] < 0.01


def test_a_push_goes_to_each_force_and_counts_the_load_that_is_there():
    load = NodalLoad(on="top", force=(0, 0, -5e3))
    stages = [Push(on="top", direction="-z", force=[60e3, -30e3, 40e3], hold=True), Rest()]
    solution = solver.run(post(stages, loads=[load], preload=Preload()))
    force = within(solution, 1)["force"][2:]
    assert (force[0], force.max(), force.min(), force[-1]) == approx((20e3, 60e3, -30e3, 40e3), rel=0.015)
    assert solution.history["reaction"][-1] == approx(40e3, rel=0.015)


def test_a_force_beyond_the_capacity_ends_in_a_curve():
    brittle = Plastic(**STEEL, yield_stress=YIELD, failure_strain=0.01)
    solution = solver.run(post([Push(on="top", direction="z", force=1e6)], brittle))
    assert (solution.status, solution.stages[0].outcome) == ("completed", "it gave way")
    assert solution.history["force"].max() == approx(YIELD * AREA, rel=0.02)


def test_stages_after_a_collapse_are_not_run():
    stages = [Rest(), Push(on="top", direction="-z")]
    solution = solver.run(post(stages, MILD, loads=[NodalLoad(on="top", force=(0, 0, 40e3))]))
    assert [stage.outcome for stage in solution.stages] == ["the structure collapsed"]
    assert "were not run" in solution.warnings[-1]


class Keeper:
    interval = math.inf

    def save(self, checkpoint):
        state = {
            name: np.copy(own) if isinstance(own, np.ndarray) else own
            for name, own in checkpoint.state.items()
        }
        self.checkpoint = dataclasses.replace(checkpoint, state=state)


def test_it_resumes_within_every_stage_and_at_every_change_to_the_last_bit():
    stages = [
        blow(3),
        Rest(),
        Push(on="top", direction="-z", displacement="0.6 mm"),
        Rest(),
        blow(3, mass=15),
    ]
    rated = MILD.model_copy(update={"rate": CowperSymonds(c=40, p=5)})
    model = post(stages, rated, gravity=Gravity(acceleration=(0, 0, -9.81)), preload=Preload())
    whole, keeper = solver.run(model), Keeper()
    # The steps at which stages end, from a run that is stopped and resumed again and again.
    steps, resume, stage = 0, None, 1
    while True:
        steps += 20 if resume and steps % 400 in (0, 20) else 360 if steps % 400 == 40 else 400
        part = solver.run(model, max_steps=steps, saver=keeper, resume=resume)
        assert len(part.stages) <= stage + 1
        resume, stage = keeper.checkpoint, len(part.stages)
        if part.status == "completed":
            break
    assert part.stages == whole.stages
    for name, values in whole.history.items():
        assert np.array_equal(part.history[name], values), name
    first = solver.run(dataclasses.replace(model, stages=stages[:1])).steps
    for steps in (first, first + 1):
        solver.run(model, max_steps=steps, saver=keeper)
        again = solver.run(model, resume=keeper.checkpoint)
        assert np.array_equal(again.history["deflection"], whole.history["deflection"])


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        (blow(1, mass=5), "lightest"),
        (Strike(striker="weight", direction="-z"), "needs a 'velocity'"),
        (Strike(striker="weight", direction="x", velocity=1), "a support holds"),
        (Push(on="foot", direction="z"), "already held"),
    ],
)
def test_a_stage_that_cannot_act_is_refused(stage, words):
    with pytest.raises(InputError, match=words):
        solver.check(post([stage]))


def test_a_rest_waits_only_for_what_it_is_on():
    def rested(**keys):
        """The weight is loose, and drifts away from the ringing post."""
        loads = [NodalLoad(on="top", force=(0, 0, -1000)), NodalLoad(on="weight", force=(0, 0, 100))]
        model = post([Rest(**keys)], loads=loads)
        supports = [model.supports[0], Support(on="weight", fixed=("x", "y", "rx", "ry", "rz"))]
        return solver.run(dataclasses.replace(model, supports=supports)).stages[0]

    whole, part = rested(), rested(on="post")
    assert part.outcome == "it came to rest" != whole.outcome
    assert part.end < whole.end / 3
    with pytest.raises(InputError, match="only a striker"):
        solver.run(post([blow(1), Rest(on="weight")]))


def test_a_rest_gives_up_early_on_ringing_that_does_not_fade():
    def rested(hertz):
        """A load shakes the post's top for ever."""
        times = np.arange(0, 2, 0.25 / hertz)
        curve = Curve(points=tuple(zip(times, np.sin(2 * np.pi * hertz * times), strict=True)))
        loads = [NodalLoad(on="top", force=(0, 0, 1000), curve="shaking")]
        return solver.run(post([Rest(on="post")], loads=loads, curves={"shaking": curve})).stages[0]

    # Slow shaking is movement, which might be a fall, so the rest waits its whole time.
    ringing, moving = rested(20_000), rested(5)
    assert ringing.outcome == moving.outcome == "it was still moving"
    assert ringing.end < moving.end / 2
