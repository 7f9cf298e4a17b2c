"""The folder of a run: guards what is there, and records the run into it."""

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from ..formats.atomic import JournalledFile, draft_of, replacing
from ..formats.results.checkpoint import write_checkpoint
from ..formats.results.history_csv import HistoryWriter
from ..formats.results.reader import RESULTS_FILE, is_being_written, open_results
from ..formats.results.vtkhdf import Mark, ResultsWriter
from ..formats.strict_json import to_json
from ..models.case import notes_of, striker_of
from ..models.measures.gauges import instruments, readings
from ..numerics.arrays import Floats
from ..numerics.errors import InputError, suggest
from ..solver import Checkpoint, Frame, Grid
from ..solver.model.fingerprint import fingerprint
from .files import (
    CHECKPOINT_FILE,
    GAUGES_FILE,
    HISTORY_FILE,
    REPORT_FILE,
    SUMMARY_FILE,
    is_users,
    reason_of,
    report_in,
    writing,
)
from .resuming import Resumption, is_complete, take_up
from .sources import Job
from .summary import unfinished
from .views.symmetry import mirrors_of

# In the order of their removal: none may outlive a file that it speaks for.
_OWN_FILES = (SUMMARY_FILE, REPORT_FILE, GAUGES_FILE, CHECKPOINT_FILE, HISTORY_FILE, RESULTS_FILE)
_ROWS_HELD = 1024
_SECONDS_HELD = 5.0


class RunFolder:
    """A Recorder and a Saver. Nothing on disk changes before `begin`, when the model has been found good.

    A resumed run goes on from `checkpoint`, or from the start if that is None, unless it is `complete`.
    Its `job` then has the model that it began with.
    """

    def __init__(
        self,
        path: Path,
        job: Job,
        overwrite: bool,
        resume: bool = False,
        interval: float = 0,
        fields: bool = True,
    ) -> None:
        self.path, self.job, self._overwrite, self._resume = path, job, overwrite, resume
        self.interval, self._fields = interval, fields
        self._writers = ExitStack()
        self._held, self._due = 0, 0.0
        self._warning = ""
        self._check()
        self.complete = False
        self._earlier: Resumption | None = None
        if resume and self._present():
            results = open_results(path)
            self.complete = is_complete(results, job)
            if not self.complete:
                self._earlier = take_up(results, job)
            elif not (path / SUMMARY_FILE).exists():
                # The last commit may have been cut short. To open the file for writing finishes it.
                with self._writing():
                    JournalledFile(path / RESULTS_FILE, "r+").close()
                self._seal(results.summary)
        self.checkpoint = self._earlier.checkpoint if self._earlier else None
        self.job = self._earlier.job if self._earlier else job

    def begin(self, grid: Grid, columns: Sequence[str]) -> None:
        striker = striker_of(self.job.case)
        if striker is not None and striker not in columns:
            raise InputError(f"the striker {striker!r} is not in the history. {suggest(striker, columns)}")
        # Another run may have taken the folder while this one was preparing.
        self._check()
        path, summary = self.path, unfinished(self.job, grid)
        with self._writing() if self._earlier else writing(path):
            path.mkdir(parents=True, exist_ok=True)
            if self._overwrite or self._resume:
                for name in (SUMMARY_FILE, REPORT_FILE, GAUGES_FILE) if self._earlier else _OWN_FILES:
                    (report_in(path) if name == REPORT_FILE else path / name).unlink(missing_ok=True)
            if earlier := self._earlier:
                notes = {
                    "input": self.job.input,
                    "summary": summary | {"resumed_at": earlier.checkpoint.time},
                }
                self._results = ResultsWriter.resume(path / RESULTS_FILE, grid, earlier.mark, notes)
            else:
                model = self.job.case.model
                given = self.job.input | {"fingerprint": fingerprint(model), "mirrors": mirrors_of(model)}
                notes = {"input": given, "summary": summary}
                self._results = ResultsWriter(path / RESULTS_FILE, grid, columns, notes)
            self._writers.callback(self._results.close)
            self._columns = columns
            if not earlier:
                self._begin_table(np.empty(0))
        self._due = monotonic() + _SECONDS_HELD

    def earlier(self, rows: Floats) -> None:
        with self._writing():
            held = self._earlier.results.history if self._earlier else {}
            same = (
                list(held) == list(self._columns) and self._earlier and self._earlier.mark.rows == len(rows)
            )
            if not (same and np.array_equal(held["time"][: len(rows)], rows[:, 0])):
                self._results.replace_history(self._columns, rows)
            self._begin_table(rows)

    def _begin_table(self, rows: Floats) -> None:
        self._history = HistoryWriter(self.path / HISTORY_FILE, self._columns, rows)
        self._writers.callback(self._history.close)

    def sample(self, row: Floats) -> None:
        self._history.sample(row)
        self._results.sample(row)
        self._held += 1
        if self._held >= _ROWS_HELD or monotonic() > self._due:
            self._flush()

    def frame(self, frame: Frame) -> None:
        if self._fields:
            with self._writing():
                self._results.frame(frame)
                self._history.flush()

    def save(self, checkpoint: Checkpoint) -> None:
        """A checkpoint that finds no room costs no more than itself: the run goes on."""
        mark = self._flush()
        try:
            write_checkpoint(
                self.path / CHECKPOINT_FILE, checkpoint, mark._asdict() | {"case": notes_of(self.job.case)}
            )
            self._warning = ""
        except OSError as error:
            self._warning = (
                f"The checkpoint at step {checkpoint.steps:,} could not be written: {reason_of(error)}. "
                "--resume would go on from the one before, if any."
            )

    def _flush(self) -> Mark:
        with self._writing():
            mark = self._results.flush()
            self._history.flush()
        self._held, self._due = 0, monotonic() + _SECONDS_HELD
        return mark

    def keep_readings(self, history: dict[str, Floats]) -> None:
        """Gauges with a filter or a sampling rate can be read only once the run is over."""
        if read := readings(history, instruments(self.job.case.model)):
            with self._writing():
                rows = np.column_stack([history["time"], *read.values()])
                HistoryWriter(self.path / GAUGES_FILE, ["time", *read], rows).close()

    def finish(self, summary: dict[str, Any]) -> None:
        if self._warning and summary["status"] != "completed":
            summary["warnings"].append(self._warning)
        with self._writing():
            self._history.flush()
            self._results.note("summary", summary)
            self._writers.close()
        self._seal(summary)

    def _seal(self, summary: dict[str, Any]) -> None:
        """summary.json comes last, so that where it exists the other files are whole."""
        with self._writing():
            draft_of(self.path / CHECKPOINT_FILE).unlink(missing_ok=True)
            if summary["status"] == "completed" and not self.interval:
                (self.path / CHECKPOINT_FILE).unlink(missing_ok=True)
            with replacing(self.path / SUMMARY_FILE) as draft:
                draft.write_text(to_json(summary, indent=2) + "\n", encoding="utf-8")

    def close(self) -> None:
        with self._writing():
            self._writers.close()

    def _writing(self) -> AbstractContextManager[None]:
        return writing(self.path, "The results so far are kept. Make room, and go on with --resume.")

    def _present(self) -> list[str]:
        paths = [report_in(self.path) if name == REPORT_FILE else self.path / name for name in _OWN_FILES]
        return [path.name for path in paths if os.path.lexists(path)]

    def _check(self) -> None:
        path, place = self.path, str(self.path)
        nearest = next(folder for folder in (path, *path.absolute().parents) if os.path.lexists(folder))
        with writing(path):
            if not nearest.is_dir():
                raise InputError(f"{nearest} is not a folder. Choose another folder with --out.", place)
            if not os.access(nearest, os.W_OK | os.X_OK):
                raise InputError(f"{nearest} cannot be written to. Choose another folder with --out.", place)
            present = self._present()
            if is_being_written(path / RESULTS_FILE):
                raise InputError("another run is writing here. Wait, or choose another with --out.", place)
            is_run = RESULTS_FILE in present and not is_users(path / RESULTS_FILE)
            if not is_run and (others := [name for name in present if is_users(path / name)]):
                raise InputError(
                    f"this folder holds {', '.join(others)}, which impactfe did not write and will not "
                    "replace. Move that, or choose another folder with --out.",
                    place,
                )
            if present and not (self._overwrite or self._resume):
                can_go_on = CHECKPOINT_FILE in present or SUMMARY_FILE not in present
                raise InputError(
                    f"this folder already holds results ({', '.join(present)}). "
                    "Choose another with --out, or replace them with --overwrite."
                    + " To go on with that run, add --resume."
                    * can_go_on,
                    place,
                )
            for name in present:
                if (path / name).is_dir():
                    raise InputError(f"{name} is a folder. Move it, or choose another with --out.", place)
