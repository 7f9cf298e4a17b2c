"""Runs a Model from time zero to its end."""

import contextlib
import gc
import math
import signal
import threading
import warnings
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np

from ..numerics.errors import InputError, SolutionError
from ..numerics.jit import on_compile
from ..numerics.memory import release_memory
from ..numerics.state import State
from .carry_over import carry_over
from .integration.health import STEPS_BETWEEN_CHECKS, Health
from .integration.system import System
from .model.fingerprint import fingerprint
from .model.model import Model
from .model.plain import to_plain
from .output.frames import ContactFrames, blank_frame, take_frame
from .output.history import History
from .restart.checkpoints import Checkpoint, Saver, model_to_resume
from .restart.corrections import CORRECTIONS, corrections_since
from .results import Frame, Progress, Recorder, Solution, Status
from .startup import prepare, start

_SECONDS_BETWEEN_REPORTS = 0.2
_ENDLESS = 1e9
# Below this many elements, waking the threads costs more than they save.
_FEWEST_FOR_THREADS = 256
_FEWEST_TO_COLLECT = 50_000


def run(
    model: Model,
    *,
    recorder: Recorder | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
    max_steps: int | None = None,
    saver: Saver | None = None,
    resume: Checkpoint | None = None,
    sequel: Model | None = None,
) -> Solution:
    """Solve a model, on all cores unless `threads` says otherwise.

    Bad input raises InputError before anything is recorded. A run that fails raises SolutionError, which
    holds the solution so far. Ctrl-C ends the run after the present step, with the status "interrupted".
    With a `saver`, so does SIGTERM. `resume` goes on from a checkpoint of the same model, whose end time
    may be later now. If `quiet_time` ends the run, `sequel` is then solved from its last state, unrecorded.
    """
    from ..numerics.threads import available_threads, thread_count

    for name, value in (("threads", threads), ("max_steps", max_steps)):
        if value is not None and value < 1:
            raise InputError(f"{name} = {value}: it must be 1 or more.")
    if resume:
        model = model_to_resume(resume, model)
    with on_compile(progress.compiling if progress else lambda: None):
        small = sum(np.size(part.element_ids) for part in model.parts) < _FEWEST_FOR_THREADS
        used = 1 if small else min(threads or available_threads(), available_threads())
        with thread_count(1):
            system, history = prepare(model) if resume else start(model, used, progress)
            solver = _Run(system, history, recorder, progress, saver, resume)
        if threads and threads > available_threads():
            system.warnings.append(
                f"{threads} threads were asked for, but only {available_threads()} are available."
            )
        _announce_endless(system, max_steps, progress)
        with thread_count(used):
            solution = solver.solve(max_steps)
            if sequel and solution.status == "completed" and history.ending and history.ending.reached:
                after = _Run(*carry_over(system, sequel), None, progress, None, None).solve(None)
                solution = replace(solution, sequel=after)
    if solution.elements > _FEWEST_TO_COLLECT:
        # Its parts refer to each other, so its arrays would stay while the results are judged.
        del system, history, solver
        gc.collect()
    if solution.status == "failed":
        raise SolutionError(solution.message, solution)
    return solution


def _announce_endless(system: System, max_steps: int | None, progress: Progress | None) -> None:
    """The warnings of a run come at its end, which such a run would not reach."""
    steps = (system.planned_time - system.clock.time) / system.clock.dt
    if min(steps, max_steps or math.inf) > _ENDLESS:
        text = f"This run needs about {steps:.1e} steps. Check the units of end_time and of the mesh."
        getattr(progress, "warn", lambda text: warnings.warn(text, RuntimeWarning, stacklevel=4))(text)


@contextlib.contextmanager
def _deferred_interrupt(terminate: bool) -> Iterator[threading.Event]:
    """Turns Ctrl-C, and SIGTERM if asked, into a flag, so that no step or record is left half done."""
    interrupted = threading.Event()
    usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
    if terminate:
        usual[signal.SIGTERM] = signal.SIG_DFL
    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in usual if is_main and signal.getsignal(number) is usual[number]]
    for number in ours:
        signal.signal(number, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        for number in ours:
            signal.signal(number, usual[number])


class _Run:
    def __init__(
        self,
        system: System,
        history: History,
        recorder: Recorder | None,
        progress: Progress | None,
        saver: Saver | None,
        resume: Checkpoint | None,
    ) -> None:
        self._system, self._history, self._health = system, history, Health(system)
        self._recorder, self._progress, self._saver = recorder, progress, saver
        self._end_time = system.model.controls.end_time
        self._framed_at: float | None = None
        self._sequence = system.sequence
        self._contact_frames = ContactFrames(system, history)
        self._is_resumed, self._resumed_at = bool(resume), resume.time if resume else 0.0
        if resume:
            self._exchange(State(resume.state))
            system.warnings += corrections_since(resume.revision, system.model, resume.time)
        self._final: Frame | None = None

    def _exchange(self, state: State) -> None:
        self._system.exchange(state)
        self._history.exchange(state.within("history"))
        self._health.exchange(state.within("health"))
        self._contact_frames.exchange(state.within("contact_frames"))
        self._framed_at = state.value("last_frame_time", self._framed_at)

    def _save(self, saver: Saver) -> None:
        model, clock, state = self._system.model, self._system.clock, State()
        release_memory(self._system.structure.layout.rows)
        self._exchange(state)
        saver.save(
            Checkpoint(
                clock.time,
                clock.steps,
                fingerprint(model),
                {},
                state.snapshot,
                to_plain(model),
                len(CORRECTIONS),
            )
        )

    def _nears_end(self) -> bool:
        """Whether the end time may shorten the step after this one."""
        clock, long = self._system.clock, self._system.subcycling
        return self._end_time - clock.time < 4 * max(clock.dt, long.length if long else 0.0)

    def solve(self, max_steps: int | None) -> Solution:
        system, grid = self._system, self._system.mesh.grid()
        # One idle call of the kernels that have not run yet keeps their loading out of the loop's time.
        self._history.probe()
        type(system.nodal).zeros(2, 0).advance(0.0, 0.0)
        with _deferred_interrupt(terminate=bool(self._saver)) as interrupted, np.errstate(all="ignore"):
            if self._recorder:
                self._recorder.begin(grid, self._history.columns)
                if self._is_resumed and hasattr(self._recorder, "earlier"):
                    self._recorder.earlier(
                        np.array(self._history.rows).reshape(-1, len(self._history.columns))
                    )
            if not system.clock.steps:
                system.timer.clear()
            system.timer.book(None)
            status, message = self._loop(max_steps, interrupted)
            system.timer.book("output")
        self._report(max_steps)
        checks, found = self._health.verdict()
        return Solution(
            status=status,
            message=message,
            time=system.clock.time,
            steps=system.clock.steps,
            elements=sum(map(len, system.mesh.cells)),
            loop_seconds=sum(system.timer.seconds.values()),
            phase_seconds=system.timer.seconds,
            warnings=system.warnings + found + (self._sequence.warnings() if self._sequence else []),
            energy_error=self._health.energy_error,
            hourglass_ratio=self._health.hourglass_ratio,
            history=self._history.table(),
            grid=grid,
            final=self._final or blank_frame(system),
            failed_welds=system.constraints.welds.failed if system.constraints.welds else 0,
            added_mass=system.scaling.added_by_part() if system.scaling else {},
            preload=system.settlement.relaxation if system.model.preload else None,
            resumed_at=self._resumed_at,
            checks=checks,
            stages=self._sequence.records() if self._sequence else [],
        )

    def _loop(self, max_steps: int | None, interrupted: threading.Event) -> tuple[Status, str]:
        system, next_report = self._system, 0.0
        interval, saved_for_good = self._saver.interval if self._saver else math.inf, False
        next_save = perf_counter() + interval
        while True:
            status: Status | None = None
            if (
                system.clock.time >= self._end_time
                or (self._history.ending and self._history.ending.reached)
                or (self._sequence and self._sequence.is_finished)
            ):
                status = "completed"
            elif max_steps and system.clock.steps >= max_steps:
                status = "stopped"
            elif interrupted.is_set():
                status = "interrupted"
            # Before the record: a run that is cut short takes a last row which an unbroken one does not.
            if self._saver and not saved_for_good:
                saved_for_good = self._nears_end()
                if status or saved_for_good or perf_counter() >= next_save:
                    self._save(self._saver)
                    next_save = perf_counter() + interval
            if failure := self._record(is_last=status is not None):
                return "failed", failure
            if status:
                return status, ""
            if perf_counter() >= next_report:
                self._report(max_steps)
                next_report = perf_counter() + _SECONDS_BETWEEN_REPORTS
            system.timer.book("output")

            system.step()
            if failure := self._health.element_failure():
                # The forces of this step mean nothing, so only the shape that failed is kept.
                system.nodal.force[:] = 0.0
                self._keep_frame(is_last=True)
                if self._sequence and self._sequence.gives_way(failure):
                    return "completed", ""
                return "failed", failure

    def _record(self, is_last: bool) -> str:
        """Takes the rows and the frame that are due. Returns why the run cannot go on, if it cannot."""
        system, failure = self._system, ""
        is_last = is_last or bool(self._sequence and self._sequence.outcome)
        if is_last or self._history.wants_probe() or system.clock.steps % STEPS_BETWEEN_CHECKS == 0:
            probe = self._history.probe()
            failure = self._health.energy_failure(probe)
            is_last = is_last or bool(failure)
            for row in self._history.take(probe, is_last) if np.isfinite(probe).all() else ():
                if self._recorder:
                    self._recorder.sample(row)
        # With stages, the frames are spread over their progress.
        time = self._sequence.fraction * self._end_time if self._sequence else system.clock.time
        output = system.model.output
        frames = self._end_time / output.frame_interval if output.frame_interval else output.frames
        passed = -1 if self._framed_at is None else int(frames * self._framed_at / self._end_time)
        if (
            self._contact_frames.is_due(system.clock.time)
            or is_last
            or int(frames * time / self._end_time) > passed
        ):
            self._framed_at = time
            if is_last or self._recorder:
                self._keep_frame(is_last)
        return failure

    def _keep_frame(self, is_last: bool) -> None:
        system = self._system
        if not math.isfinite(
            system.energies.internal + system.energies.eroded + sum(each.sum() for each in system.nodal)
        ):
            return
        # No frame is held through the run, since it takes a sixth of the memory.
        self._final = None
        release_memory(system.structure.layout.rows)
        frame = take_frame(system)
        self._final = frame if is_last else None
        fields = (frame.node_fields | frame.element_fields).values()
        if self._recorder and all(np.isfinite(field).all() for field in fields):
            self._recorder.frame(frame)

    def _report(self, max_steps: int | None) -> None:
        if self._progress:
            system = self._system
            fraction = max(
                system.clock.time / self._end_time,
                system.clock.steps / max_steps if max_steps else 0.0,
                self._sequence.fraction if self._sequence else 0.0,
            )
            self._progress.advance(fraction, system.clock.time, system.clock.steps)
