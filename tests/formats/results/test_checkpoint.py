import csv
import dataclasses
import re

import h5py
import numpy as np
import pytest
from everything import MODELS, STORED, Saver, everything, linked, staged, varied

from impactfe import materials, solver
from impactfe.formats.results.checkpoint import read_checkpoint
from impactfe.numerics import InputError
from impactfe.numerics.parameters import Parameters
from impactfe.solver import Controls, Solid, run, startup
from impactfe.solver.elements import factory, solid_one_point
from impactfe.solver.elements.solid_one_point import Bricks
from impactfe.solver.model.plain import KINDS
from impactfe.solver.restart import corrections


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """An unbroken run, and the folder of its checkpoints."""
    folder = tmp_path_factory.mktemp("checkpoints")
    saver = Saver(lambda each: each.steps % 23 == 0 and folder / f"{each.steps}.h5", interval=0)
    return run(everything(), saver=saver), folder


def outcome(solution):
    values = {key: value for key, value in vars(solution).items() if "seconds" not in key}
    return values | {"grid": None, "resumed_at": None, "final": vars(solution.final)}


def test_every_feature_resumes_to_the_last_bit(saved):
    whole, folder = saved
    np.testing.assert_equal(outcome(whole), outcome(run(everything())))
    for column in (
        "mass.eroded",
        "mass.added",
        "welds.failed",
        "contact.2.fn",
        "wall.2.fz",
        "energy.friction",
    ):
        assert np.ptp(whole.history[column]) > 0, column
    files = list(folder.iterdir())
    assert len(files) > 4
    for file in files:
        checkpoint, _ = read_checkpoint(file)
        resumed = run(everything(), resume=checkpoint)
        assert resumed.resumed_at == checkpoint.time
        np.testing.assert_equal(outcome(resumed), outcome(whole))


def test_a_resumed_run_saves_and_resumes_again(saved, tmp_path):
    whole, folder = saved
    path = folder / "23.h5"
    for steps in (50, 80):
        checkpoint, path = read_checkpoint(path)[0], tmp_path / "again.h5"
        run(everything(), resume=checkpoint, max_steps=steps, saver=Saver(lambda _: tmp_path / "again.h5"))
    np.testing.assert_equal(outcome(run(everything(), resume=read_checkpoint(path)[0])), outcome(whole))


def test_a_resumed_run_does_not_repeat_its_preload(tmp_path, monkeypatch):
    whole = run(staged())
    run(staged(), max_steps=30, saver=Saver(lambda _: tmp_path / "staged.h5"))
    monkeypatch.setattr(startup, "relax", pytest.fail)
    resumed = run(staged(), resume=read_checkpoint(tmp_path / "staged.h5")[0])
    np.testing.assert_equal(outcome(resumed), outcome(whole))


def test_a_changed_model_is_refused_and_the_change_named(saved):
    checkpoint, model = read_checkpoint(saved[1] / "23.h5")[0], everything()
    rough = dataclasses.replace(
        model, walls=[model.walls[0].model_copy(update={"friction": 0.5}), model.walls[1]]
    )
    with pytest.raises(InputError, match=r"walls.1.friction was 0.3 and is now 0.5"):
        run(rough, resume=checkpoint)
    model.nodes.coordinates[3, 0] += 1e-12
    with pytest.raises(InputError, match=r"nodes.coordinates changed"):
        run(model, resume=checkpoint)


def softening():
    model = linked()
    return dataclasses.replace(
        model,
        ties=[model.ties[0].model_copy(update={"shear_stress": 9e6, "opening": 1e-3})],
        bushings=[model.bushings[0].model_copy(update={"euler_angles": (0, 0.1, 0)})],
        motions=[model.motions[0].model_copy(update={"kind": "acceleration", "centre": None})],
    )


def sticking():
    """The weld flies to within the gap of the arm, and sticks."""
    model = linked()
    tie = solver.Tie(on="weld", to="arm", sticks=True, gap=0.795)
    flight = solver.InitialVelocity(on="weld", velocity=(-80, 0, 0))
    return dataclasses.replace(model, ties=[*model.ties, tie], initial_velocities=[flight])


@pytest.mark.parametrize("make", [linked, softening, sticking])
def test_joints_and_devices_resume_to_the_last_bit(tmp_path, make):
    whole = run(make(), saver=Saver(lambda each: each.steps % 17 == 0 and tmp_path / f"{each.steps}.h5", 0))
    assert "came free" in " ".join(whole.warnings)
    files = list(tmp_path.iterdir())
    assert len(files) > 3
    for file in files:
        np.testing.assert_equal(outcome(run(make(), resume=read_checkpoint(file)[0])), outcome(whole))


def test_the_other_formulations_and_subcycling_resume_to_the_last_bit(tmp_path):
    whole = run(varied(), saver=Saver(lambda each: each.steps % 37 == 0 and tmp_path / f"{each.steps}.h5", 0))
    assert whole.final.element_fields["damage"].max() > 0
    files = list(tmp_path.iterdir())
    assert len(files) > 3
    for file in files:
        np.testing.assert_equal(outcome(run(varied(), resume=read_checkpoint(file)[0])), outcome(whole))


def test_the_file_names_nothing_of_the_code(saved):
    with h5py.File(saved[1] / "23.h5") as file:
        text = file["description"][:].tobytes().decode()
    assert not re.findall(r'impactfe\.|["/.]_\w|System|Bricks|SelfContact', text)


def test_a_run_keeps_the_default_that_it_began_with(saved, monkeypatch):
    model = everything()
    # As a later release with another default would make it.
    later = dataclasses.replace(model, controls=model.controls.model_copy())
    later.controls.__dict__["step_scale"] = 0.5
    monkeypatch.setattr(Controls.model_fields["step_scale"], "default", 0.5)
    resumed = run(later, resume=read_checkpoint(saved[1] / "23.h5")[0])
    np.testing.assert_equal(resumed.history, saved[0].history)


def test_a_corrected_method_is_named_if_the_model_uses_it(saved, monkeypatch):
    later = [("welds", lambda model: bool(model.welds)), ("soil", lambda model: bool(model.soils))]
    monkeypatch.setattr(corrections, "CORRECTIONS", corrections.CORRECTIONS + later)
    (said,) = set(run(everything(), resume=read_checkpoint(saved[1] / "23.h5")[0]).warnings) - set(
        saved[0].warnings
    )
    assert "corrected since it began: welds. " in said


def test_every_item_of_a_model_has_a_name_in_the_file():
    public = [getattr(package, name) for package in (solver, materials) for name in package.__all__]
    items = {each for each in public if isinstance(each, type) and issubclass(each, Parameters)}
    assert items - set(KINDS.values()) == {materials.Material, materials.LoadPath}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("release", ["release-0.1", "release-0.2"])
def test_a_stored_checkpoint_resumes_after_a_class_is_renamed_and_a_state_row_added(
    release, name, monkeypatch
):
    class Renamed(Bricks):
        pass

    monkeypatch.setitem(factory._FORMULATIONS, (Solid, "one-point"), (Renamed, factory._solids))
    monkeypatch.delattr(solid_one_point, "Bricks")
    for law in (materials.Plastic, materials.CSCM, materials.Elastic):
        first, names = law.initial_state, law.state_names
        if law is materials.Elastic:
            first = names = lambda self: []

        def state(self, first=first, names=names):
            return [*first(self)[: len(names(self))], 7.0]

        monkeypatch.setattr(law, "initial_state", state)
        monkeypatch.setattr(law, "state_names", lambda self, names=names: [*names(self), "novel"])
        monkeypatch.setattr(law, "outputs", lambda self: {"novel": len(self.initial_state()) - 1})
    checkpoint, _ = read_checkpoint(STORED / release / f"{name}.h5")
    resumed = run(MODELS[name][0](), resume=checkpoint)
    assert resumed.status == "completed" and resumed.resumed_at > 0
    assert resumed.final.element_fields["novel"].max() == 7.0
    with (STORED / release / f"{name}.csv").open() as table:
        last = {row["column"]: float(row["last"]) for row in csv.DictReader(table)}
    rows = checkpoint.state["history/rows"]
    np.testing.assert_array_equal(resumed.history["energy.internal"][: len(rows)], rows[:, 2])
    # Six elements at their stable step are 5 % out in an unbroken run too, so `staged` is held to that.
    assert resumed.energy_error < (run(staged()).energy_error + 1e-4 if name == "staged" else 0.05)
    # Contact is found anew, and the parts of `everything` rattle too much to compare after that.
    # Those runs booked all bending within an element as hourglass energy, so only the sum is comparable.
    for columns in (
        (["energy.kinetic"], ["energy.internal", "energy.hourglass"]) if name != "everything" else ()
    ):
        total = last["energy.kinetic"] + last["energy.internal"]
        assert sum(resumed.history[column][-1] for column in columns) == pytest.approx(
            sum(last[column] for column in columns), abs=total * (0.1 if name == "varied" else 1e-3)
        )


@pytest.mark.parametrize("name", MODELS)
def test_format_1_gives_the_state_under_the_names_and_in_the_order_of_format_2(name):
    old, new = (
        read_checkpoint(STORED / release / f"{name}.h5")[0].state
        for release in ("release-0.1", "release-0.1-in-format-2")
    )
    contact = ("contact.", "wall.", "subcycling/squared_contact_frequency")
    lacking = [
        key for key in new if key not in old and not key.endswith("/tally") and not key.startswith(contact)
    ]
    assert not lacking
    # The migration adds half a step to a contact's work, since no point remembers the last forces.
    differ = ("profile", "last_frame_time", *(key for key in new if key.endswith("/work")))
    for key in [key for key in new if key in old and not key.startswith(differ)]:
        if np.asarray(new[key]).dtype.kind == "f":
            # They were made on two processors.
            finite = np.nan_to_num(new[key], posinf=0.0)
            np.testing.assert_allclose(
                old[key], new[key], 1e-6, 1e-6 + 1e-6 * abs(finite).max(initial=0), err_msg=key
            )
        elif key != "preload/forces":
            np.testing.assert_equal(old[key], new[key], key)


def test_a_damaged_or_newer_file_is_refused(saved, tmp_path):
    path, content = tmp_path / "copy.h5", (saved[1] / "23.h5").read_bytes()
    path.write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(path)
    path.write_bytes(content)
    with h5py.File(path, "r+") as file:
        file["memory"][1000] ^= 1
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        read_checkpoint(path)
