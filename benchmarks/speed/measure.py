"""Measures the figures of docs/performance.md, on an idle machine with two cores or more.

It needs CalculiX. On Debian or Ubuntu: apt install calculix-ccx
What is compared takes turns, and the best time of each is used. A cost beside CalculiX is the difference in
processor time between a long and a short run, so that set-up drops out.
"""

import argparse
import dataclasses
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import calculix
import problems

from impactfe import models, solver, workflow

CHILD = [sys.executable, str(Path(__file__).with_name("child.py"))]
ELEMENT_PHASES = ("solids", "shells", "bars")
PROCESSORS = {
    "this processor": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"},
    "a generic processor": {"NUMBA_CPU_NAME": "generic"},
}
options = argparse.Namespace()


def best(*timers: Callable[[], Any]) -> list[Any]:
    rounds = [[timer() for timer in timers] for _ in range(options.repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def in_children(*arguments: Any, count: int = 1, env: dict[str, str] | None = None) -> list[dict[str, Any]]:
    command, pipe = [*CHILD, "solve", *map(str, arguments)], subprocess.PIPE
    children: list[Any] = [
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=os.environ | (env or {}))
        for _ in range(count)
    ]
    for child in children:
        child.stdout.readline()
    for child in children:
        child.stdin.close()
    return [json.loads(child.stdout.read()) for child in children]


def stepping(summary: dict[str, Any]) -> float:
    """Seconds a step, without the frames at the two ends of a run that is cut short."""
    return (summary["loop_seconds"] - summary["phase_seconds"]["output"]) / summary["steps"]


def ours(model: solver.Model, steps: int) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        workflow.run(model, out=folder, threads=1, max_steps=steps, report=False)
        return time.process_time() - start, steps


@functools.cache
def costs(name: str) -> tuple[float, float]:
    """Ours and CalculiX's, in ns per element and step."""
    model, theirs = problems.by_name(name), getattr(calculix, name)
    ours(model, 1)
    timers = [functools.partial(ours, model, steps) for steps in (100, 1100)]
    timers += [functools.partial(theirs, model, end) for end in (0.5e-6, 4e-6)]
    found, count = best(*timers), len(model.parts[0].element_ids)
    own, other = ((b[0] - a[0]) / (b[1] - a[1]) / count * 1e9 for a, b in (found[:2], found[2:]))
    return own, other


def beside_calculix(name: str) -> None:
    own, other = costs(name)
    print(f"{name}: {own:.0f} ns against CalculiX's {other:,.0f}: {other / own:.0f} times as fast")


def answer() -> None:
    """A smaller block of the same shape, whose blow CalculiX can follow to its end."""
    model, end = problems.block((6, 6, 30)), 3e-5
    watched = int(model.node_sets["tail"][0])
    theirs = float(calculix.block(model, end, watched).printed.split()[-1])
    controls, output = solver.Controls(end_time=end), solver.Output(nodes=(watched,))
    history = solver.run(dataclasses.replace(model, controls=controls, output=output)).history
    own = history[f"node.{watched}.uz"][-1]
    print(f"answer: the block shortens by {-own * 1e3:.3f} mm, and by {-theirs * 1e3:.3f} mm in CalculiX")


def concrete() -> None:
    for law in ("fracture-plastic", "cscm", "kc"):
        model = models.DropHammer(concrete=law).build().model
        solver.run(model, threads=1, max_steps=1)
        run = solver.run(model, threads=1, max_steps=options.steps)
        cost = run.phase_seconds["solids"] / run.steps / len(model.parts[0].element_ids) * 1e9
        print(f"concrete: a {law} brick takes {cost:.0f} ns, 1/{costs('block')[1] / cost:.0f} of CalculiX's")


def shares() -> None:
    for name, model in (("hammer", problems.by_name("hammer")), ("barge", models.Barge().build().model)):
        solver.run(model, threads=1, max_steps=1)
        run = solver.run(model, threads=1, max_steps=options.steps)
        found = {phase: seconds / run.loop_seconds for phase, seconds in run.phase_seconds.items() if seconds}
        rest = 1 - sum(found.get(phase, 0.0) for phase in ELEMENT_PHASES)
        listed = ", ".join(f"{phase} {share:.0%}" for phase, share in found.items())
        print(f"shares: {name}, {rest:.0%} outside the elements in {run.steps:,} steps: {listed}")


def threads() -> None:
    for name in ("block", "hammer"):
        together, apart = best(
            lambda name=name: stepping(in_children(name, 500, 2)[0]),
            lambda name=name: 1 / sum(1 / stepping(run) for run in in_children(name, 500, 1, count=2)),
        )
        print(f"threads: {name}, two give {apart / together:.0%} of the throughput of two separate runs")


def busy() -> None:
    """Every core is kept busy by a process that only counts."""
    cores = os.cpu_count() or 1
    others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(cores)]
    try:
        many, one = best(*(lambda n=n: stepping(in_children("plate", 1000, n)[0]) for n in (cores, 1)))
    finally:
        for other in others:
            other.kill()
    print(f"busy: on busy cores, {cores} threads take {many / one:.2f} times as long as one")


def size() -> None:
    def timed(model: solver.Model, steps: int) -> tuple[float, float]:
        start = time.perf_counter()
        run = solver.run(model, threads=1, max_steps=steps)
        setting_up = time.perf_counter() - start - run.loop_seconds
        return stepping(vars(run)) / run.elements, setting_up / run.elements

    small, large = problems.by_name("steel-40"), problems.by_name("steel-400")
    timed(small, 1)
    few, many = best(lambda: timed(small, 40), lambda: timed(large, 40))
    print(f"size: a million bricks cost {many[0] / few[0]:.2f} times as much each as 100,000")
    print(f"size: their set-up, {many[1] * 1e6:.1f} µs each, is {many[1] / few[1]:.2f} times as much")
    small, large = problems.slabs(50), problems.slabs(158)
    timed(small, 1)
    few, many = best(lambda: timed(small, 1), lambda: timed(large, 1))
    print(f"size: set-up and search of ten times the contact cost {many[1] / few[1]:.2f} times as much each")


def memory() -> None:
    for kind in ("steel", "concrete"):
        in_children(f"{kind}-1", 2, 1)
        few, many = (in_children(f"{kind}-{layers}", 2, 1)[0] for layers in (40, 200))
        added = (many["peak_bytes"] - few["peak_bytes"]) / (many["elements"] - few["elements"])
        print(f"memory: {added / 1e3:.2f} kB for each added brick of {kind}")
    few, many = (in_children(f"steel-{layers}", 400, 1)[0] for layers in (40, 120))
    added = (many["peak_bytes"] - few["peak_bytes"]) / (many["elements"] - few["elements"])
    print(f"memory: {added / 1e3:.2f} kB for each added brick of steel, in a run long enough to be smoothed")
    few, many = (in_children("steel-20", 100, 1, frames)[0] for frames in (5, 50))
    print(f"memory: 50 frames take {many['peak_bytes'] / few['peak_bytes']:.2f} times as much as 5")


def subcycling() -> None:
    """Alone, each takes as many steps in the same time as its own stable step asks for."""

    def timer(model: solver.Model) -> Callable[[], float]:
        def seconds_a_second() -> float:
            run = solver.run(model, threads=1, max_steps=1500)
            return run.loop_seconds / run.time

        solver.run(model, threads=1, max_steps=1)
        return seconds_a_second

    whole, plain = (models.Pier(half=True, subcycle=choice).build().model for choice in (True, False))
    barge = models.Barge(half=True, velocity=2, mesh="medium", afloat=True).build().model
    both, unasked, afloat, ashore = best(*map(timer, (whole, plain, barge, problems.pier_alone(whole))))
    print(f"subcycling: {both / (afloat + ashore):.2f} times the cost of barge and pier apart", end="")
    print(f", and {unasked / (afloat + ashore):.2f} where the solver decides")


def start() -> None:
    def timer(*command: str) -> Callable[[], float]:
        def seconds() -> float:
            begun = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            return time.perf_counter() - begun

        seconds()
        return seconds

    with tempfile.TemporaryDirectory() as folder:
        runs = {
            source: timer(*CHILD, "first-step", "run", source, "--out", folder, "--overwrite")
            for source in ("bar", "drop-hammer", "barge")
        }
        bare, *found = best(timer(sys.executable, "-c", "import numba, h5py"), *runs.values())
    for source, seconds in zip(runs, found, strict=True):
        print(
            f"start: {source} takes {seconds:.2f} s, {seconds / bare:.1f} times the import of Numba and h5py"
        )


def imports() -> None:
    for command in (
        ["--help"],
        ["models"],
        ["calc", "aashto-barge", "--set", "mass=1e6", "--set", "velocity=2"],
    ):
        whole = [sys.executable, "-X", "importtime", "-m", "impactfe.cli", *command]
        log = subprocess.run(whole, check=True, capture_output=True, text=True).stderr
        heavy = {line.split()[-1] for line in log.splitlines()} & {"numba", "vtkmodules"}
        print(f"imports: {command[0]} loads {' and '.join(heavy) or 'neither Numba nor VTK'}")


def processors() -> None:
    timers = [
        lambda env=env: stepping(in_children("block", 300, 1, env=env)[0]) for env in PROCESSORS.values()
    ]
    for name, seconds in zip(PROCESSORS, best(*timers), strict=True):
        print(f"processors: a brick compiled for {name} takes {seconds / 40_000 * 1e9:.0f} ns")


ROWS = {name: functools.partial(beside_calculix, name) for name in ("block", "plate")} | {
    row.__name__: row
    for row in (answer, concrete, shares, threads, busy, size, memory, subcycling, start, imports, processors)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", help=f"Some of: {', '.join(ROWS)}. By default all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--steps", type=int, help="Cuts the runs of the hammer and the barge short")
    parser.parse_args(namespace=options)
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {unknown.pop()!r}")
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    for row in options.rows or ROWS:
        ROWS[row]()
