"""Decides what `--resume` goes on with: the model that the run began with, to the end time now asked for."""

import dataclasses
import os
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any, NamedTuple

from ..formats.results.checkpoint import read_checkpoint
from ..formats.results.model_1 import model_of
from ..formats.results.reader import RESULTS_FILE, Results, reaches
from ..formats.results.vtkhdf import Mark
from ..formats.strict_json import to_json
from ..models import BUILT_IN
from ..models.case import with_notes
from ..models.released import face_sets
from ..numerics.errors import InputError
from ..solver import Checkpoint, Model
from ..solver.model.fingerprint import changes, fingerprint
from ..solver.model.plain import from_plain
from ..solver.restart.checkpoints import changes_but_for_the_end, ending_as
from .files import CHECKPOINT_FILE
from .sources import Job, load
from .values import model_values


class Resumption(NamedTuple):
    """`job` has the run's own model. `mark` is how far its results had come at the checkpoint."""

    job: Job
    checkpoint: Checkpoint
    results: Results
    mark: Mark


def is_complete(results: Results, job: Job) -> bool:
    """Whether there is nothing left to solve. Raises InputError if these are the results of another model."""
    place = str(results.path.parent)
    if "fingerprint" not in results.input:
        raise InputError("these results are older than checkpoints. Start again with --overwrite.", place)
    if (changed := _changes(results, job)) and not _is_same_request(results, job):
        raise InputError(
            f"the model has changed since this run began: {changed}. "
            "Resume it as it was, or choose another folder with --out.",
            place,
        )
    if results.summary["status"] != "completed":
        return False
    wanted, reached = job.case.model.controls.end_time, results.summary["time"]
    if not _asks_new_end(results, job) or wanted == reached:
        return True
    if wanted < reached:
        raise InputError(f"this run has reached {reached:g} already. Give a later end time.", place)
    if not os.path.lexists(results.path.with_name(CHECKPOINT_FILE)):
        raise InputError(
            "this run completed and kept no checkpoint, so it cannot go on. Start again with --overwrite.",
            place,
        )
    return False


def take_up(results: Results, job: Job) -> Resumption | None:
    """None if there is no checkpoint."""
    if not os.path.lexists(path := results.path.with_name(CHECKPOINT_FILE)):
        return None
    checkpoint, notes = read_checkpoint(path)
    mark, present = Mark(*(notes[key] for key in Mark._fields)), job.case.model
    if not reaches(results, mark):
        raise InputError(
            f"{CHECKPOINT_FILE} does not belong with this {RESULTS_FILE}. Put back the pair, or "
            "start again with --overwrite.",
            str(path.parent),
        )
    definition = checkpoint.definition
    model = from_plain(definition, present) if definition else model_of(results, _readings(results, job))
    if _asks_new_end(results, job):
        model = ending_as(model, present)
    elif (end_time := results.summary["end_time"]) != model.controls.end_time:
        # It was given a later end, and cut short before its next checkpoint.
        controls = model.controls.model_copy(update={"end_time": end_time, "quiet_time": None})
        model = dataclasses.replace(model, controls=controls)
    case = with_notes(dataclasses.replace(job.case, model=model), notes.get("case", {}))
    if changed := _changes(results, job):
        kept = f"The run goes on with the model that it began with. A new run would differ: {changed}."
        case = dataclasses.replace(case, warnings=list(dict.fromkeys([*case.warnings, kept])))
    given = results.input | {"model": model_values(model)}
    return Resumption(
        dataclasses.replace(job, case=case, input=given),
        dataclasses.replace(checkpoint, model=fingerprint(model), definition=None),
        results,
        mark,
    )


def _parameters(given: dict[str, Any]) -> dict[str, str]:
    return {key: to_json(entry["value"]) for key, entry in given["parameters"].items()}


def _changes(results: Results, job: Job) -> str:
    """In the user's own words, where there are any."""
    changed = changes_but_for_the_end(results.input["fingerprint"], fingerprint(job.case.model))
    return changed and (changes(_parameters(results.input), _parameters(job.input)) or changed)


def _is_same_request(results: Results, job: Job) -> bool:
    """Whether the user asks for what they did, so that any change comes from impactfe itself."""
    before, now = results.input, job.input
    if now["source"] in BUILT_IN:
        was, is_now = _parameters(before), _parameters(now)
        given = {*before["settings"], *now["settings"]}
        return before["source"] == now["source"] and all(was.get(key) == is_now.get(key) for key in given)
    # In the same version, a deck that reads differently has a mesh or an included file that has changed.
    same_text = all(to_json(before[key]) == to_json(now[key]) for key in ("deck", "settings"))
    return bool(now["deck"]) and same_text and results.summary["impactfe_version"] != version("impactfe")


def _asks_new_end(results: Results, job: Job) -> bool:
    """A default end time counts only if it is later, and not because impactfe has changed."""
    if job.end_time_given:
        return True
    is_later = job.case.model.controls.end_time > results.summary["end_time"]
    return is_later and not (job.input["source"] in BUILT_IN and _changes(results, job))


def _with_released_faces(results: Results, job: Job) -> Model:
    grid, used = results.grid, {key: own["value"] for key, own in results.input["parameters"].items()}
    model, stored, kept = job.case.model, results.input["fingerprint"], dict[str, Any]()
    cells = {part.name: part.cells for part in grid.parts}
    for found in face_sets(job.input["source"], grid.points, cells, used):
        faces = {name: grid.node_ids[own] for name, own in found.items()}
        now = fingerprint(dataclasses.replace(model, face_sets=faces))
        for name in faces:
            if now[f"face_sets.{name}"] == stored.get(f"face_sets.{name}"):
                kept[name] = faces[name]
    return dataclasses.replace(model, face_sets=model.face_sets | kept)


def _readings(results: Results, job: Job) -> Iterator[Model]:
    """The source as it reads today, and then a built-in model with the defaults and the mesh that it had."""
    yield job.case.model
    if job.input["source"] in BUILT_IN:
        yield _with_released_faces(results, job)
        before, now = _parameters(results.input), _parameters(job.input)
        older = {
            key: results.input["parameters"][key]["value"] for key in before if before[key] != now.get(key)
        }
        # No barge was afloat then.
        older |= {"afloat": False} if "afloat" in now.keys() - before.keys() else {}
        settings = older | job.input["settings"]
        yield load(job.input["source"], settings, None).case.model
        if job.input["source"] in ("barge", "pier") and settings.get("mesh") in ("medium", "fine"):
            yield load(job.input["source"], settings | {"mesh": f"{settings['mesh']}-0.1"}, None).case.model
