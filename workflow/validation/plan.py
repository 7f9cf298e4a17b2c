"""Builds and checks every specimen before any is run."""

import fnmatch
import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...formats.strict_json import to_json
from ...models.bank.catalogue import TABLES
from ...models.member import Member, member_of
from ...numerics.errors import InputError, listed, suggest
from ...solver.model.fingerprint import fingerprint
from ...solver.startup import rehearse
from ..sources import Job, load
from ..study.cases import PlannedCase, folder_name
from ..study.folder import StudyFolder
from ..study.plan import placed
from ..study.worker import RunTask, own_build
from .tables import Test, read_tests


class Plan:
    """A case is a specimen: one run, for one test or for several blows. `shown` are the tests asked for."""

    def __init__(
        self,
        tables: Sequence[str | os.PathLike[str]],
        out: str | os.PathLike[str],
        settings: Mapping[str, Any],
        only: Sequence[str],
        checking: Callable[[int, int], None],
    ) -> None:
        if out == "":
            raise InputError("the name of the results folder is empty. Give one, or leave --out off.")
        self.folder, self.settings = StudyFolder(Path(out)), dict(settings)
        read = [read_tests(path) for path in dict.fromkeys([Path(table) for table in tables] or TABLES)]
        specimens = _specimens([test for tests, _ in read for test in tests])
        self.shown = _chosen([test for tests in specimens for test in tests], only)
        self.notes = [note for tests, notes in read if set(tests) & set(self.shown) for note in notes]
        specimens = [tests for tests in specimens if any(test in self.shown for test in tests)]
        self._check_settings()
        self.tests: dict[PlannedCase, list[Test]] = {}
        self.members: dict[PlannedCase, Member | None] = {}
        for number, tests in enumerate(specimens, 1):
            with placed(tests[0].place):
                self._add(tests)
            checking(number, len(specimens))

    def _check_settings(self) -> None:
        series = {test.series.title: test.series.rig.keys_and_fields() for test in self.shown}
        for key in self.settings:
            without = [title for title, keys in series.items() if key not in keys]
            if len(without) == len(series):
                known = {name for keys in series.values() for name in keys}
                raise InputError(f"no rig here has this parameter. {suggest(key, known)}", f"--set {key}")
            if without:
                self.notes.append(f"The rigs of {listed(without)} have no {key!r}, and run without it.")

    def _job(self, tests: Sequence[Test]) -> Job:
        series = tests[0].series
        settings = {key: value for key, value in self.settings.items() if key in series.rig.keys_and_fields()}
        case = series.build([test.set_up for test in tests], settings)
        # The frames are for the state at each stage's end, and would otherwise fill the disk.
        output = case.model.output.model_copy(update={"frames": max(len(case.model.stages), 1)})
        return load(replace(case, model=replace(case.model, output=output)), None, None)

    def _add(self, tests: list[Test]) -> None:
        try:
            case = self._job(tests).case
        except ZeroDivisionError:
            raise InputError("a size or a strength in its set-up is zero. Check the row.") from None
        inputs = [own_build(), sorted(fingerprint(case.model).items()), case.parameters]
        key = hashlib.sha256(to_json(inputs).encode()).hexdigest()[:32]
        name = folder_name([tests[0].name.rpartition("-")[0] if len(tests) > 1 else tests[0].name])
        if any(other.name.lower() == name.lower() for other in self.tests):
            name = f"{name}-{len(self.tests) + 1}"
        planned = PlannedCase(name, tests[0].series.name, {}, {}, key, bool(self.folder.finished(key)))
        if not planned.finished:
            planned.elements = planned.effort = rehearse(case.model, 0).elements
        self.tests[planned], self.members[planned] = tests, member_of(case)

    def task(self, case: PlannedCase) -> RunTask:
        return RunTask(self._job(self.tests[case]), None, True)


def _specimens(every: Sequence[Test]) -> list[list[Test]]:
    specimens: dict[tuple[str, str], list[Test]] = {}
    names: dict[str, Test] = {}
    for test in every:
        if (other := names.setdefault(test.name.lower(), test)) is not test:
            raise InputError(f"{other.place} has the same name. Rename one.", test.place)
        name = (test.series.sequence and test.name.rpartition("-")[0]) or test.name
        specimens.setdefault((test.series.name, name), []).append(test)
    for tests in specimens.values():
        if order := tests[0].series.sequence:
            tests.sort(key=lambda test: test.set_up[order])
            if [test.set_up[order] for test in tests] != list(range(1, len(tests) + 1)):
                raise InputError(
                    f"each {order} on one specimen needs a row, numbered from 1, since the earlier ones "
                    "damage it. Their names may differ only after the last hyphen.",
                    tests[-1].place,
                )
    return list(specimens.values())


def _chosen(tests: list[Test], only: Sequence[str]) -> list[Test]:
    def fits(test: Test, pattern: str) -> bool:
        names, pattern = (test.name.lower(), test.series.name), pattern.strip().lower()
        return any(name == pattern or fnmatch.fnmatchcase(name, pattern) for name in names)

    for pattern in only:
        if not any(fits(test, pattern) for test in tests):
            known = [*(test.name for test in tests), *{test.series.name for test in tests}]
            raise InputError(
                f"no test or series has this name. {suggest(pattern, known)}", f"--only {pattern}"
            )
    return [test for test in tests if not only or any(fits(test, pattern) for pattern in only)]
