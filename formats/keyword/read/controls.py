"""The run's controls and its output."""

import dataclasses
from typing import Any

import numpy as np

from ....materials import Rigid
from ....numerics.arrays import Ints
from ....numerics.errors import InputError
from ....numerics.units import to_si
from ....solver.model.controls import Controls, Output
from ....solver.model.sections import Solid
from ...meshes.data import joined
from ..cards.controls import HISTORY_FILES
from ..syntax.deck import Deck
from ..syntax.fields import transformed
from ..syntax.records import Record
from ..units import Units, named
from .concretes import stated_units
from .draft import Draft

_MOST_ROWS = 1_000_000
# The share of the first step at which the solver gives up a run of its own accord.
_OWN_LEAST_STEP = 1e-3
_LEAST_SCALE = 1e-9


def declared_units(deck: Deck) -> Units | None:
    """By *CONTROL_UNITS, or else by a generated CSCM concrete."""
    for record in deck.all("CONTROL_UNITS"):
        if not record.inclusion.is_transformed:
            try:
                return named(record.mass, record.length, record.time)
            except KeyError as error:
                deck.warn(record, "", f"the unit {error} is not known, so the deck's units are not named.")
    stated = {stated_units(record) for record in deck.all("MAT_CSCM_CONCRETE")}
    return stated.pop() if len(stated) == 1 else None


def end_time_of(deck: Deck, units: Units | None, given: float | str | None) -> float:
    """A bare number is in the deck's own unit of time."""
    if given is None:
        if not deck.all("CONTROL_TERMINATION"):
            if not {"CONTROL", "INCLUDE"} & deck.findings.unread or not deck.findings.errors:
                text = "the deck has no end time. Add *CONTROL_TERMINATION, or give --end-time."
                deck.findings.note(InputError(text, f"{deck.path}:1"))
            # Short, so that no limit in time counts as reached.
            return 1e-20
        return float(deck.control("CONTROL_TERMINATION").positive("endtim"))
    try:
        time = float(given)
    except ValueError:
        if units is None:
            raise InputError(
                f"{given!r}: the deck does not name its units. Give a plain number in its own unit of time.",
                "the end time",
            ) from None
        try:
            time = to_si(str(given), "s") / units.time
        except ValueError as error:
            raise InputError(f"{given!r}: {error}.", "the end time") from None
    return Controls(end_time=time, origin="the end time").end_time


def make_controls(draft: Draft) -> Controls:
    deck = draft.deck
    end, step = deck.control("CONTROL_TERMINATION"), deck.control("CONTROL_TIMESTEP")
    if end.dtmin > _OWN_LEAST_STEP and not step.erode:
        deck.warn(end, "dtmin", f"the run goes on until its step falls to {_OWN_LEAST_STEP:g} of the first.")
    values: dict[str, Any] = {"step_scale": step.tssfac}
    if 0 < step.tssfac < _LEAST_SCALE:
        raise step.error("tssfac", "the run would never end. The usual factor is 0.9.")
    if not 0 < step.tssfac <= 1:
        deck.warn(step, "tssfac", "only a fixed factor of at most 1 is supported, so 0.9 is used.")
        values = {}
    if step.dt2ms:
        values["target_step"] = abs(step.dt2ms) * values.get("step_scale", 0.9)
        values["mass_scaling"] = "start" if step.ms1st else "always"
        with deck.attempt(step):
            values["selective_parts"] = _selective_parts(draft, step)
    if step.dt2ms > 0:
        deck.warn(step, "dt2ms", "mass is added where the step is shorter, but not taken where it is longer.")
    if step.lctm:
        with deck.attempt(step):
            limits = draft.curves.points(draft.curves.record(step, "lctm"), "time", "time")[1]
            if not (limits > 0).any():
                raise step.error("lctm", "its curve allows no step.")
            values["max_step"] = limits[limits > 0].min()
            if np.ptp(limits):
                deck.warn(step, "lctm", "the curve's least value limits the step throughout.")
    source = _viscosity(draft)
    with deck.placing(source):
        return Controls(
            end_time=draft.end_time,
            quadratic_viscosity=source.q1,
            linear_viscosity=source.q2,
            **values,
            origin=end.place(),
        )


def _selective_parts(draft: Draft, step: Record) -> tuple[str, ...]:
    if step.imscl > 1:
        raise step.error("imscl", "it must be 0, 1 for all parts, or minus the id of a part set.")
    pids = list(draft.parts) if step.imscl else []
    if step.imscl < 0:
        pids = draft.sets.members("part", step, "imscl", -step.imscl).tolist()
    rigid = {part.name for part in draft.parts.values() if isinstance(part.material, Rigid)}
    return tuple(name for name in draft.names_of(pids) if name not in rigid)


def _viscosity(draft: Draft) -> Record:
    """The card with the largest solid part's bulk viscosity. An hourglass card replaces the general one."""
    deck, cards = draft.deck, []
    for pid, part in sorted(draft.parts.items(), key=lambda entry: -len(entry[1].element_ids)):
        if isinstance(part.section, Solid) and not isinstance(part.material, Rigid):
            (record,) = deck.defined["part"][pid]
            cards.append(
                deck.find("hourglass control", record, "hgid")
                if record.hgid
                else deck.control("CONTROL_BULK_VISCOSITY")
            )
    for card in cards:
        if (card.q1, card.q2) != (cards[0].q1, cards[0].q2):
            deck.warn(card, "q1", f"all solids have one bulk viscosity here, that at {cards[0].place()}.")
    return cards[0] if cards else deck.control("CONTROL_BULK_VISCOSITY")


def erodes_by_step(deck: Deck) -> bool:
    return bool(deck.control("CONTROL_TIMESTEP").erode and deck.control("CONTROL_TERMINATION").dtmin > 0)


def add_erosion_steps(draft: Draft, first_step: float) -> None:
    """ERODE's digits are for beams, shells and solids."""
    step = draft.deck.control("CONTROL_TIMESTEP")
    digits = f"{step.choice('erode', (1, 10, 11, 100, 101, 110, 111)):03d}"
    least = first_step * draft.deck.control("CONTROL_TERMINATION").dtmin
    for pid, part in draft.parts.items():
        kind = {2: 0, 4: 1, 8: 2, 10: 2}[part.connectivity.shape[1]]
        if digits[kind] == "1" and pid not in draft.leads and hasattr(part.section, "erosion_step"):
            section = part.section.model_copy(
                update={"erosion_step": max(least, part.section.erosion_step or 0.0)}
            )
            draft.parts[pid] = dataclasses.replace(part, section=section)


def watched(draft: Draft, kind: str) -> Ints:
    """The ids of the nodes or elements that have histories."""
    found = []
    for record in draft.deck.all(f"DATABASE_HISTORY_{kind.upper()}"):
        listed = (
            np.array([row.m1 for row in record.rows], np.int64)
            if "ID" in record.options
            else record.table("m", 8)
        )
        listed = listed[listed != 0]
        with draft.deck.attempt(record):
            if "SET" in record.options:
                keys = transformed(listed, "set", record.cursor).tolist()
                found += [draft.sets.members(kind, record, "", key) for key in dict.fromkeys(keys)]
                continue
            ids = transformed(listed, "node" if kind == "node" else "elem", record.cursor)
            known = np.isin(ids, draft.sets.every(kind))
            if not known.all():
                draft.deck.warn(record, "", f"{ids[~known][0]} is not defined, so it has no history.")
            found.append(ids[known])
    return np.unique(joined(found))


def make_output(draft: Draft, histories: dict[str, Ints]) -> Output:
    deck, values = draft.deck, dict[str, Any]()
    files = deck.all(f"DATABASE_{HISTORY_FILES[0]}")
    for record in (record for record in files if record.dt < 0):
        deck.warn(record, "dt", "an interval in steps is not supported, so it is not used.")
    if timed := [record for record in files if record.dt > 0]:
        shortest = min(timed, key=lambda record: record.dt)
        values["interval"] = max(shortest.dt, draft.end_time / _MOST_ROWS)
        if values["interval"] > shortest.dt:
            deck.warn(shortest, "dt", f"the history is held to {_MOST_ROWS:,} rows.")
    plot = deck.control("DATABASE_BINARY_D3PLOT")
    if plot.npltc > 0 or plot.dt > 0:
        count = plot.npltc if plot.npltc > 0 else min(draft.end_time / plot.dt, 1e9)
        if abs(count - round(count)) < 1e-6 * count:
            values["frames"] = round(count)
        else:
            values["frame_interval"] = plot.dt
    elements = []
    for kind in ("solid", "shell", "beam"):
        rows = draft.sets.rows(kind, histories[kind])
        deforms = np.isin(
            draft.mesh.elements[kind].parts[rows], list(draft.parts.keys() - draft.leads.keys())
        )
        if not deforms.all():
            deck.warn(
                deck.all(f"DATABASE_HISTORY_{kind.upper()}")[0],
                "",
                "rigid elements have no stress, and so no history.",
            )
        elements += draft.element_ids[kind][rows[deforms]].tolist()
    origin = (timed[0] if timed else plot).place()
    return Output(nodes=tuple(histories["node"].tolist()), elements=tuple(elements), **values, origin=origin)
