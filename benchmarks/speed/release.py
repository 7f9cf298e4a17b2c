"""Processor time to the answer beside commit 2a3e208, on one thread, compiled for AVX2.

It unpacks that commit from this repository's history. Both run the keyword deck that it exports, after a
short run that compiles their kernels. They take turns of a fifth of a second, the one that is behind going
next, so both meet the same load on the machine. Of several rounds, that with the median ratio is given.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

BASELINE = "2a3e208"
HERE = Path(__file__).resolve().parent
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"}
# The source, its settings, its end time, and the earlier one of --short.
PROBLEMS: dict[str, tuple[str, dict[str, str], float | None, float | None]] = {
    "block": ("block", {}, 80e-6, 80e-6),
    "plate": ("plate", {}, 100e-6, 100e-6),
    "barge": ("barge", {}, None, 0.1),
    "hammer": ("drop-hammer", {"concrete": "cscm"}, None, None),
    "pier": ("pier", {"concrete": "cscm", "mesh": "medium", "half": "true"}, None, 0.25),
}


class Program:
    """A process that waits for its turn."""

    def __init__(self, script: Path, env: dict[str, str]) -> None:
        env = os.environ | AVX2 | env
        pipe = subprocess.PIPE
        self._child: Any = subprocess.Popen(
            [sys.executable, script], stdin=pipe, stdout=pipe, text=True, env=env
        )

    def ask(self, *request: Any) -> Any:
        print(json.dumps(request), file=self._child.stdin, flush=True)
        return json.loads(self._child.stdout.readline() or sys.exit(f"{request} failed."))


def start(folder: Path, env: dict[str, str]) -> tuple[Program, Program]:
    """The baseline, which gets this script's server beside its own problems, and the present code."""
    home = folder / "impactfe"
    if not home.exists():
        archive = subprocess.run(
            ["git", "archive", BASELINE], cwd=HERE.parents[1], check=True, capture_output=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(home, filter="data")
    server = HERE / "release_child.py"
    copy = Path(shutil.copy(server, home / "benchmarks" / "speed"))
    return Program(copy, env | {"PYTHONPATH": str(folder)}), Program(server, env)


def in_turns(
    deck: str, programs: tuple[Program, Program], steps: int | None = None
) -> list[dict[str, float]]:
    answers = [program.ask("run", deck, steps) for program in programs]
    while waiting := [(own["reached"], index) for index, own in enumerate(answers) if "reached" in own]:
        behind = min(waiting)[1]
        answers[behind] = programs[behind].ask()
    return answers


def compiling(deck: str, programs: tuple[Program, Program]) -> None:
    first, second = (in_turns(deck, programs, 40) for _ in range(2))
    old, new = (cold["whole"] - warm["whole"] for cold, warm in zip(first, second, strict=True))
    print(f"compiling: {new:.1f} s against {old:.1f}, {new / old:.0%} of the time", flush=True)


def compare(name: str, deck: str, programs: tuple[Program, Program], repeats: int) -> None:
    in_turns(deck, programs, 40)
    rounds = [in_turns(deck, programs) for _ in range(repeats)]
    old, new = sorted(rounds, key=lambda pair: pair[0]["loop"] / pair[1]["loop"])[(repeats - 1) // 2]
    print(
        f"{name}: {old['loop'] / new['loop']:.2f} times as fast, "
        f"{new['loop']:.2f} s against {old['loop']:.2f}; "
        f"{old['whole'] / new['whole']:.2f} with set-up; {new['steps']:,} steps against {old['steps']:,}; "
        + ", ".join(f"{key} {new[key] / old[key] - 1:+.2%}" for key in new if key.startswith("energy")),
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "problems", nargs="*", help=f"Decks, or some of: {', '.join(PROBLEMS)}. By default those"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--short", action="store_true", help="Runs only the start of barge and pier")
    parser.add_argument("--compiling", action="store_true", help="Starts from no kernels, and times them too")
    parser.add_argument("--folder", type=Path, help="Keeps the baseline and its compiled kernels here")
    options = parser.parse_args()
    if unknown := [name for name in options.problems if name not in PROBLEMS and not Path(name).is_file()]:
        parser.error(f"{unknown[0]!r} is neither a problem nor a file")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.folder or Path(scratch)).resolve()
        programs = start(folder, {"NUMBA_CACHE_DIR": scratch} if options.compiling else {})
        for name in options.problems or PROBLEMS:
            deck = name
            if name in PROBLEMS:
                (source, settings, end, early), deck = PROBLEMS[name], f"{scratch}/{name}.k"
                programs[0].ask("export", source, deck, settings, early if options.short else end)
            if options.compiling:
                compiling(deck, programs)
            compare(name, deck, programs, options.repeats)


if __name__ == "__main__":
    main()
