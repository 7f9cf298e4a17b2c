import errno
import json
import random
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from made_up_runs import CUBE_DECK

from impactfe import workflow
from impactfe.cli import main
from impactfe.formats.atomic import JournalledFile
from impactfe.models import BUILT_IN, Bar
from impactfe.numerics import InputError
from impactfe.workflow.folder import RunFolder
from impactfe.workflow.reports import page as reporting

FILES = {"results.vtkhdf", "history.csv", "summary.json", "checkpoint.h5"}
HAMMER = {"quarter": True, "nose_radius": 0, "element_size": 0.04}
QUICK = {"threads": 1, "report": False}

# Kills itself outright: between two steps, or halfway through one write to a file.
VICTIM = """
import os, signal, sys
from impactfe import workflow
from impactfe.formats.atomic import JournalledFile
from impactfe.solver.integration.system import System
from impactfe.workflow.folder import RunFolder

where, left = sys.argv[1], int(sys.argv[2])
put, advance, save = JournalledFile._put, System.advance, RunFolder.save

def due(here):
    global left
    left -= here == where
    return left == 0

def torn_put(self, offset, view):
    if view and due("patch" if offset < self._committed else self._path.name):
        put(self, offset, view[: len(view) // 2])
        os.kill(os.getpid(), signal.SIGKILL)
    put(self, offset, view)

JournalledFile._put = torn_put
System.advance = lambda self: os.kill(os.getpid(), signal.SIGKILL) if due("step") else advance(self)
RunFolder.save = lambda self, checkpoint: checkpoint.steps % 9 or save(self, checkpoint)
workflow.run("cube.toml", out="out", resume=True, checkpoint_every=1e-9, threads=1, report=False)
"""


@pytest.fixture
def whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cube.toml").write_text(CUBE_DECK)
    return workflow.run("cube.toml", out="whole", **QUICK)


def assert_part_of(folder, whole):
    results = workflow.open_results(folder)
    for name, column in results.history.items():
        np.testing.assert_array_equal(column, whole.history[name][: len(column)])
    for index in range(len(results.times)):
        np.testing.assert_equal(vars(results.frame(index)), vars(whole.frame(index)))
    if (table := Path(folder, "history.csv")).exists():
        text = table.read_text()
        assert text.endswith("\n") and Path("whole/history.csv").read_text().startswith(text)
    return results


def assert_resumes(folder, whole):
    results = workflow.run("cube.toml", out=folder, resume=True, **QUICK)
    assert len(assert_part_of(folder, whole).times) == len(whole.times)
    assert Path(folder, "history.csv").read_bytes() == Path("whole/history.csv").read_bytes()
    np.testing.assert_equal(results.history, whole.history)
    summary = json.loads(Path(folder, "summary.json").read_text())
    own = {key: summary[key] for key in ("loop_seconds", "phase_seconds", "resumed_at")}
    assert summary == whole.summary | own
    assert {path.name for path in Path(folder).iterdir()} == FILES
    return summary["resumed_at"]


def test_a_run_killed_at_seeded_random_moments_resumes_to_the_last_bit(whole):
    rng = random.Random(6)
    for where, most in (
        ("step", 60),
        ("checkpoint.h5", 40),
        ("patch", 60),
        ("results.vtkhdf", 4),
        ("step", 60),
    ):
        count = rng.randint(most // 2, most)
        victim = subprocess.run([sys.executable, "-c", VICTIM, where, str(count)], check=False)
        assert victim.returncode == -signal.SIGKILL
        assert assert_part_of("out", whole).summary["status"] == "unfinished"
    assert assert_resumes("out", whole) > 0


def test_the_folder_is_sound_in_the_middle_of_any_write(whole, monkeypatch):
    put, copies, rng = JournalledFile._put, [], random.Random(1)

    def copy_midway(self, offset, view):
        put(self, offset, view[: len(view) // 2])
        if view and Path("out/results.vtkhdf").exists() and rng.random() < 0.08:
            copies.append(shutil.copytree("out", f"copy-{len(copies)}"))
        if Path("out/results.vtkhdf.journal").exists():
            shutil.copytree("out", "last-commit", dirs_exist_ok=True)
        put(self, offset, view)

    with monkeypatch.context() as patch:
        patch.setattr(JournalledFile, "_put", copy_midway)
        workflow.run("cube.toml", out="out", max_steps=100, **QUICK)
        workflow.run("cube.toml", out="out", resume=True, **QUICK)
    assert any(Path(copy, "results.vtkhdf.journal").exists() for copy in copies)
    for copy in copies:
        workflow.open_results(copy)
    for copy in [*rng.sample(copies, 12), "last-commit"]:
        assert_resumes(copy, whole)


@pytest.mark.parametrize("steps", [0, 100])
def test_a_full_disk_keeps_the_results_and_the_last_checkpoint(whole, monkeypatch, steps):
    if steps:
        workflow.run("cube.toml", out="out", max_steps=steps, **QUICK)
    put, begin, begun = JournalledFile._put, RunFolder.begin, []

    def crowded(self, offset, view):
        if view and offset >= self._committed and begun:
            raise OSError(errno.ENOSPC, "full")
        put(self, offset, view)

    with monkeypatch.context() as patch:
        patch.setattr(JournalledFile, "_put", crowded)
        patch.setattr(RunFolder, "begin", lambda *arguments: begun.append(begin(*arguments)))
        with pytest.raises(InputError, match=r"No space left.*resume=True"):
            workflow.run("cube.toml", out="out", resume=True, **QUICK)
    monkeypatch.setattr(reporting, "make_pictures", lambda *_: ([], ""))
    assert_part_of("out", whole)
    assert "did not finish" in workflow.report("out").read_text()
    assert (assert_resumes("out", whole) > 0) == bool(steps)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_and_stops(whole, monkeypatch, number, capsys):
    from impactfe.solver.integration.system import System

    advance = System.advance
    with monkeypatch.context() as patch:
        patch.setattr(
            System,
            "advance",
            lambda self: (advance(self), self.clock.steps == 77 and signal.raise_signal(number)),
        )
        assert main(["run", "cube.toml", "--out", "out", "--no-report"]) == 130
    assert "--resume" in capsys.readouterr().out
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    reached = workflow.open_results("out").summary["time"]
    assert assert_resumes("out", whole) == reached


def test_what_cannot_be_resumed_is_left_as_it_is(whole):
    workflow.run("cube.toml", out="out", max_steps=50, **QUICK)
    workflow.run("cube.toml", out="other", max_steps=50, **QUICK)
    shutil.copy("other/checkpoint.h5", "out")
    before = {path: path.read_bytes() for path in Path().glob("*/*")}
    for arguments, message in (
        (
            {"settings": {"materials.steel.density": 8000}},
            "parts.1.material.density was 7850.0 and is now 8000.0",
        ),
        ({"overwrite": True}, "Give one"),
        ({"checkpoint_every": "-1 min"}, "0 or more"),
        ({"resume": False}, "add resume=True"),
        ({}, "does not belong"),
    ):
        with pytest.raises(InputError, match=message):
            workflow.run("cube.toml", out="out", **{"resume": True} | arguments, **QUICK)
    assert workflow.run("cube.toml", out="whole", resume=True, **QUICK).summary == whole.summary
    assert before == {path: path.read_bytes() for path in Path().glob("*/*")}


def test_a_built_in_models_change_is_named_by_its_parameter(tmp_path):
    workflow.run("bar", out=tmp_path, max_steps=1, settings={"velocity": 1}, **QUICK)
    with pytest.raises(InputError, match=r"velocity was 1.0 and is now 2.0"):
        workflow.run("bar", out=tmp_path, resume=True, settings={"velocity": 2}, **QUICK)


def test_the_profile_gives_the_cost_per_element_and_step(whole, capsys):
    assert main(["run", "cube.toml", "--no-report", "--profile", "--checkpoint-every", "0"]) == 0
    summary = workflow.open_results("cube-results").summary
    row = next(line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("  solids"))
    cost = 1e9 * summary["phase_seconds"]["solids"] / summary["steps"]
    assert (row[-2], float(row[-1].replace(",", ""))) == ("1", pytest.approx(cost, abs=0.1))


@pytest.mark.parametrize(
    ("source", "settings", "first", "later"),
    [
        ("cube.toml", {}, 1e-4, 6e-4),
        ("cube.toml", {"output.interval": 1e-6}, 3e-5, 9e-4),
        ("drop-hammer", HAMMER, 1e-3, 3e-3),
    ],
)
def test_a_completed_run_goes_on_to_a_later_end(whole, source, settings, first, later):
    options = QUICK | {"settings": settings}
    unbroken = workflow.run(source, out="unbroken", end_time=later, **options)
    assert workflow.run(source, out="out", end_time=first, **options).summary["status"] == "completed"
    results = workflow.run(source, out="out", end_time=later, resume=True, **options)
    assert 0.7 * first < results.summary["resumed_at"] <= first
    assert results.summary["steps"] == unbroken.summary["steps"]
    assert results.summary["measures"] == {
        name: value if isinstance(value, str) else pytest.approx(value, rel=1e-3)
        for name, value in unbroken.summary["measures"].items()
    }
    np.testing.assert_array_equal(results.history["time"], unbroken.history["time"])
    np.testing.assert_equal(vars(results.frame(-1)), vars(unbroken.frame(-1)))
    assert len(Path("out/history.csv").read_text().splitlines()) == 1 + len(results.history["time"])
    assert (np.diff(results.times) > 0).all()
    with pytest.raises(InputError, match="Give a later end time"):
        workflow.run(source, out="out", end_time=first, resume=True, **options)


def test_a_run_without_checkpoints_keeps_none_and_cannot_go_on(whole):
    workflow.run("cube.toml", out="out", checkpoint_every=0, **QUICK)
    assert not Path("out/checkpoint.h5").exists()
    with pytest.raises(InputError, match="kept no checkpoint"):
        workflow.run("cube.toml", out="out", end_time=1e-3, resume=True, **QUICK)


def test_a_built_in_model_goes_on_as_it_began_when_a_default_has_changed(whole, monkeypatch):
    unbroken = workflow.run("bar", out="unbroken", max_steps=60, **QUICK)
    workflow.run("bar", out="out", max_steps=30, **QUICK)

    class Later(Bar):
        length: float = 1.0

    monkeypatch.setitem(BUILT_IN, "bar", Later)
    results = workflow.run("bar", out="out", max_steps=60, resume=True, **QUICK)
    np.testing.assert_equal(results.history, unbroken.history)
    assert results.input["parameters"] == unbroken.input["parameters"]
    assert any("A new run would differ: length was" in text for text in results.summary["warnings"])
