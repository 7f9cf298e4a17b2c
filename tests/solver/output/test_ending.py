from dataclasses import replace

import pytest
from specimens import model, one_box

from impactfe.models.measures.impact import measure
from impactfe.numerics import InputError
from impactfe.solver import InitialVelocity, Output, Wall, run


def bouncing(**controls):
    builder, _ = one_box((0.1, 0.1, 1.0), (1, 1, 20))
    return model(
        builder,
        5e-3,
        controls={"quiet_time": 3e-4, **controls},
        initial_velocities=[InitialVelocity(on="box", velocity=(0, 0, -1))],
        walls=[Wall(id=1, point=(0, 0, -1e-3), normal=(0, 0, 1))],
    )


def test_a_run_waits_for_the_blow_and_ends_once_it_has_been_over_for_the_quiet_time():
    solution = run(bouncing(quiet_column="wall.1.fn"))
    # The bar flies for 1 ms, and stays for 2L/c.
    assert solution.status == "completed"
    assert solution.history["time"][-1] == solution.time == pytest.approx(1e-3 + 3.9e-4 + 3e-4, rel=0.04)


def test_a_long_blow_is_followed_for_long_enough_to_be_measured():
    history = run(bouncing(quiet_column="wall.1.fn", quiet_time=1e-6)).history
    measured = measure({"force": history["wall.1.fn"]} | history, striker="part.1.vz")
    assert not measured.lower_bounds


def test_a_column_that_is_not_recorded_is_refused():
    with pytest.raises(InputError, match="quiet_column = 'force' is not recorded"):
        run(bouncing())


def test_a_run_goes_on_while_a_response_still_grows():
    # The bar's nodes go down by 1 mm and come back at about the same speed, for ever.
    watched = {"quiet_column": "wall.1.fn", "peak_column": "node.1.uz"}
    output = Output(nodes=(1,))
    assert run(replace(bouncing(**watched), output=output)).time < 2e-3
    assert run(replace(bouncing(**watched, quiet_time=2.5e-3), output=output)).time == pytest.approx(
        5e-3, 0.01
    )
    assert run(replace(bouncing(**watched, quiet_time=2.5e-3, peak_limit=1e-3), output=output)).time < 4e-3
