"""Studies on Dask, with every process on loopback and started here."""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import psutil
import pytest
from distributed import Client
from made_up_runs import CUBE_DECK

from impactfe import workflow

CUBES = 'source = "cube.toml"\n[grid]\nmaterials.steel.density = [{}]\n'.format(
    ", ".join(map(str, range(7000, 7024)))
)
HERE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))


@contextlib.contextmanager
def started(*arguments, folder="."):
    Path(folder).mkdir(exist_ok=True)
    command = [sys.executable, "-m", *arguments]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 600
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def finished():
    return {path: path.stat().st_mtime_ns for path in Path("out").glob("cases/*/case.json")}


class Watcher:
    def __init__(self, advance):
        self.advance, self.checking = advance, lambda done, total: None


def test_a_study_outlives_a_killed_worker_and_its_own_death():
    Path("cube.toml").write_text(CUBE_DECK)
    Path("cubes.toml").write_text(CUBES)
    with contextlib.ExitStack() as stack:
        file = Path("scheduler.json")
        stack.enter_context(
            started("distributed.cli.dask_scheduler", *HERE, "--port", "0", "--scheduler-file", file)
        )
        address = json.loads(
            wait_for(lambda: file.exists() and file.read_text().endswith("}") and file.read_text())
        )["address"]
        # In folders of their own, where the deck is not.
        worker = ["distributed.cli.dask_worker", address, *HERE, "--nthreads", "1", "--no-nanny"]
        workers = {name: stack.enter_context(started(*worker, "--name", name, folder=name)) for name in "ab"}
        client = stack.enter_context(Client(address))
        client.wait_for_workers(2)
        workflow.run_study("cubes.toml", out="whole", scheduler=address, report=False)

        with started("impactfe.cli", "study", "cubes.toml", "--out", "out", "--scheduler", address) as study:
            wait_for(lambda: len(finished()) >= 3 and all(client.processing().values()))
            workers["a"].kill()
            wait_for(lambda: len(finished()) >= 10)
            study.kill()
        kept = finished()
        assert len(kept) < 24
        again = workflow.run_study("cubes.toml", out="out", scheduler=address, report=False)
    assert again.solved == 24 - len(kept)
    assert kept.items() < finished().items()
    assert again.summary["statuses"] == {"completed": 24}
    assert Path("out/cases.csv").read_bytes() == Path("whole/cases.csv").read_bytes()
    # The scheduler has gone, and is not missed.
    assert workflow.run_study("cubes.toml", out="out", scheduler=address, report=False).solved == 0


def test_2000_cases_on_a_local_cluster_run_in_flat_memory():
    Path("many.toml").write_text(
        'method = "code-forces"\nfields = true\n[set]\nmass = 1\nstiffness = 1\n'
        "[sample]\ncount = 2000\nseed = 1\n"
        '[[sample.variables]]\nname = "velocity"\ndistribution = "uniform"\nlow = 1\nhigh = 2\n'
    )
    memory, hosts = {}, set()

    def advance(standing):
        if standing.done in range(500, 2001, 300):
            ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
            memory[standing.done] = sum(each.memory_info().rss for each in ours)
            sockets = [socket for each in ours for socket in each.net_connections()]
            hosts.update(socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN)

    results = workflow.run_study("many.toml", out="out", workers=1, report=False, progress=Watcher(advance))
    assert results.summary["statuses"] == {"completed": 2000}
    assert hosts == {"127.0.0.1"}
    # Each case's row stays, at a few kB. Its files, which are several times that, must not.
    files = sum(path.stat().st_size for path in Path("out/cases/00001").iterdir())
    # The median, since a heap also grows in single leaps.
    assert median(memory[done + 300] - memory[done] for done in range(500, 2000, 300)) / 300 < 8000 < files
