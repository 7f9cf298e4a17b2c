"""Contacts."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....numerics.arrays import Floats
from ....solver.model import contacts as model
from ....solver.model.sections import Shell, Solid
from ..cards.conditions import CONTACTS
from ..syntax.records import Record
from .draft import Draft
from .surfaces import parts_in, surface
from .ties import add_tie, breaks

# LS-DYNA's own scale on every penalty, which stands for 1 here.
USUAL_PENALTY = 0.1
# The DT that makes BT a curve, and a time of death so late that it means none in any units.
_BY_CURVE, _NEVER = -9999, 1e12
# In yield stresses (Tabor, 1951).
_HARDNESS = 3
_OLDEST = re.compile(r"\*CONTACT_(ONE_WAY_SURFACE|SURFACE|NODES?)_TO_SURFACE")
# Of a shell's own: a contact needs some.
_NO_THICKNESS = 0.01


def numbered(draft: Draft, records: list[Record], noun: str) -> dict[Record, int]:
    """One without an id goes by its place among the others. A repeated id becomes the next that is free."""
    numbers: dict[Record, int] = {}
    taken: dict[int, Record] = {}
    for record in records:
        if record.id:
            taken.setdefault(record.positive("id"), record)
    for position, record in enumerate(records, 1):
        number = record.id or position
        while taken.setdefault(number, record) is not record:
            number += 1
        numbers[record] = number
        if record.id and record.id != number:
            other = taken[record.id].place()
            draft.deck.warn(record, "id", f"the {noun} at {other} has this id too, so this one is {number}.")
    return numbers


def add_contacts(draft: Draft) -> None:
    deck = draft.deck
    numbers = numbered(draft, deck.all(*(keyword.name for keyword in CONTACTS)), "contact")
    spare = itertools.count(max(numbers.values(), default=0) + 1)
    for record, number in numbers.items():
        draft.labels[record.place("surfa")] = {"keyword": _spelling(record), "id": number}
        with deck.attempt(record, idle=draft.never_acts(record, "bt", "dt")):
            if "TRANSDUCER" in record.keyword.name:
                _add_transducer(draft, record, number)
            elif breaks(record):
                add_tie(draft, record)
                if "_ONLY" not in record.label:
                    _add_contact(draft, record, number, spare)
            elif "TIED" in record.keyword.name:
                add_tie(draft, record)
            else:
                _add_contact(draft, record, number, spare)


def _spelling(record: Record) -> str:
    """Its name, without the options that bring cards."""
    return "_".join(
        word for word in record.cursor.block.name.split("_") if word not in ("ID", "TITLE", "MPP")
    )


def _add_contact(draft: Draft, record: Record, number: int, spare: Iterator[int]) -> None:
    deck, name = draft.deck, record.keyword.name
    is_single = "SINGLE" in name
    sides = [
        surface(draft, record, side, is_single, side == "a" and "NODES" in name)
        for side in ("a" if is_single else "ab")
    ]
    if not all(sides):
        return deck.warn(record, "", "one of its surfaces is empty, so it does nothing.")
    thickness = [_thickness(draft, record, side, names) for side, names in zip("ab", sides, strict=False)]
    deck.substitute(
        record,
        "Contacts use impactfe's own penalty, scaled as the cards ask, and resist no penetration that "
        "they start with.",
    )
    if "SMOOTH" in record.options:
        deck.substitute(record, "Surfaces touch with their facets, and are not smoothed.")
    if record.vc and not _is_out_of_reach(draft, record, sum(sides, ())):
        deck.lack(record, "vc", "a limit on the stress of friction is not supported.")
    if "ONE_WAY" in record.label:
        deck.substitute(record, "A one-way contact acts in both directions here.")
    if "ERODING" in name and not deck.control("CONTROL_CONTACT").enmass:
        deck.substitute(record, "The nodes of removed elements stay in contact here, as with ENMASS = 2.")
    scale = record.sfsa if is_single else (record.sfsa + record.sfsb) / 2
    if min(record.sfsa, record.sfsb) < 0:
        raise record.unsupported("sfsa", "a penalty that follows a curve is not supported.")
    values: dict[str, Any] = {
        **_lifetime(draft, record),
        "damping": record.vdc / 100,
        "stiffness_scale": scale * (deck.control("CONTROL_CONTACT").slsfac / USUAL_PENALTY),
        "eroding": "ERODING" in name,
        "stage": "impact" if record.dt < 0 else "both",
        "origin": record.place("surfa"),
    }
    first, second = sides[0], sides[-1]
    common, only_first, only_second = (
        tuple(name for name in dict.fromkeys(first + second) if (name in first, name in second) == wanted)
        for wanted in ((True, True), (True, False), (False, True))
    )
    pairs = [
        pair
        for a, b in ((only_first, second), (common, only_second))
        for pair in itertools.product(
            _groups(draft, record, a, thickness[0]), _groups(draft, record, b, thickness[-1])
        )
    ]
    alone = _groups(draft, record, common, thickness[0])
    pairs += itertools.combinations(alone, 2)
    if len(pairs) + len(alone) > 1:
        text = "parts on both its sides, or with their own thickness or friction, get further contacts"
        deck.warn(record, "", f"{text}, with the next free ids.")
    numbers = itertools.chain([number], spare)
    for a, b in pairs:
        own = {
            f"{side}_{key}": value
            for side, each in (("first", a), ("second", b))
            for key, value in each.thickness.items()
        }
        own |= _friction(draft, record, (a.friction + b.friction) / 2)
        draft.items["contacts"].append(
            model.Contact(id=next(numbers), first=a.names, second=b.names, **own, **values)
        )
    for group in alone:
        own = group.thickness | _friction(draft, record, group.friction)
        draft.items["contacts"].append(model.SelfContact(id=next(numbers), on=group.names, **own, **values))
    return None


class _Group(NamedTuple):
    """Parts that touch alike. `friction` is FS, FD and DC."""

    names: tuple[str, ...]
    thickness: dict[str, Any]
    friction: Floats


def _groups(draft: Draft, record: Record, names: tuple[str, ...], thickness: dict[str, Any]) -> list[_Group]:
    """By *PART_CONTACT, whose friction counts only if FS is −1."""
    deck, found = draft.deck, dict[Any, list[str]]()
    cards = {
        part.name: deck.defined["part"][pid][0] for pid, part in draft.parts.items() if pid not in draft.plies
    }
    usual = record.array("fs fd dc")
    if record.fs == -1:
        usual = deck.control("CONTROL_CONTACT").array("sfric dfric edc")
        deck.substitute(
            record, "Two parts with their own friction are taken to slide with the mean of the two."
        )
    for name in names:
        own, friction, card = thickness, usual, cards.get(name)
        if card is None:
            touched = (cards.get(part.name) for part in parts_in(draft, (name,), object))
            if any(
                c and "CONTACT" in c.options and (c.optt or c.sft != 1 or record.fs == -1) for c in touched
            ):
                deck.lack(
                    record, "", "*PART_CONTACT on a surface that is not of whole parts is not supported."
                )
        elif not isinstance(draft.parts[card.pid].section, Solid):
            if card.optt or (card.pid in draft.plies.values() and "thickness" not in own):
                own = {"thickness": card.optt or sum(thick for _, thick in card.plies)}
            elif card.sft != 1 and "thickness" not in own:
                own = {"thickness_scale": card.sft}
        if card and "CONTACT" in card.options and record.fs == -1:
            friction = card.array("fs fd dc")
            if card.vc and card.fs:
                deck.lack(card, "vc", "a limit on the stress of friction is not supported.")
        found.setdefault((tuple(own.items()), tuple(friction)), []).append(name)
    return [_Group(tuple(own), dict(key[0]), np.array(key[1])) for key, own in found.items()]


def _friction(draft: Draft, record: Record, coefficients: Floats) -> dict[str, float]:
    """μ = FD + (FS − FD)·exp(−DC·v), so without DC it is FS at any speed."""
    static, dynamic, decay = coefficients.tolist()
    if static < 0 or (record.fs == 2 and record.fd >= 1 and record.fd in draft.deck.defined["curve"]):
        draft.deck.lack(record, "fs", "friction by *DEFINE_FRICTION or by table is not supported.")
        return {}
    values = {"friction": float(static * record.fsf)}
    if decay and dynamic != static:
        if min(decay, dynamic) < 0:
            raise record.error("dc" if decay < 0 else "fd", "it may not be negative.")
        values |= {"dynamic_friction": float(dynamic * record.fsf), "friction_decay": float(decay)}
    return values


def _is_out_of_reach(draft: Draft, record: Record, names: tuple[str, ...]) -> bool:
    """Whether friction stays below VC. A metal bears no more pressure than its hardness."""
    if not 0 < record.vc < _NEVER * 1e3 or not record.fs:
        return True
    laws = [part.material for part in parts_in(draft, names, object) if part.id not in draft.leads]
    strength = max((getattr(law, "yield_stress", math.inf) for law in laws), default=math.inf)
    if (
        is_above := record.fs > 0
        and _HARDNESS * strength * max(record.fs, record.fd) * record.fsf <= record.vc
    ):
        text = (
            f"it is not applied. Friction reaches it only at a pressure of over {_HARDNESS} yield stresses."
        )
        draft.deck.warn(record, "vc", text)
    return bool(is_above)


def _lifetime(draft: Draft, record: Record) -> dict[str, float]:
    """A negative DT keeps the contact out of the relaxation, and both times then count from its end."""
    if record.dt == _BY_CURVE or record.bt < 0 < record.dt:
        field, what = (
            ("dt", "a curve of times") if record.dt == _BY_CURVE else ("bt", "a start within the relaxation")
        )
        draft.deck.lack(record, field, f"{what} is not supported.")
        return {}
    return lifetime(record, abs(record.bt), abs(record.dt), "dt")


def lifetime(record: Record, birth: float, death: float, field: str) -> dict[str, float]:
    if death <= birth:
        raise record.error(field, "it ends before it begins, and so would never act.")
    return ({"birth": birth} if birth else {}) | ({"death": death} if death < _NEVER else {})


def _is_without_thickness(draft: Draft, record: Record, names: tuple[str, ...]) -> bool:
    """The oldest contacts go by SHLTHK: 0 for none, 1 for that of deformable shells, and 2 for all."""
    if not _OLDEST.match(record.label) or record.soft == 2:
        return False
    flag = {0: draft.deck.control("CONTROL_CONTACT").shlthk, 1: record.shlthk}.get(record.thkopt, 0)
    shells = parts_in(draft, names, Shell)
    return bool(shells) and (flag == 0 or (flag == 1 and all(part.id in draft.leads for part in shells)))


def _thickness(draft: Draft, record: Record, side: str, names: tuple[str, ...]) -> dict[str, Any]:
    if _is_without_thickness(draft, record, names):
        draft.deck.warn(record, "", "as in LS-DYNA, shells touch at their mid-surface unless SHLTHK is set.")
        return {"thickness_scale": _NO_THICKNESS}
    given, scale = getattr(record, f"s{side}st"), getattr(record, f"sfs{side}t")
    if given and parts_in(draft, names, Solid):
        draft.deck.warn(record, f"s{side}st", "solids touch with their faces, without a thickness.")
    if scale < 0:
        raise record.error(f"sfs{side}t", "it may not be negative.")
    return {"thickness": abs(given)} if given else {"thickness_scale": scale} if scale != 1 else {}


def _add_transducer(draft: Draft, record: Record, number: int) -> None:
    on = surface(draft, record, "a", as_nodes=True)
    against = surface(draft, record, "b", as_nodes=True) if record.surfb else None
    if not on or against == ():
        return draft.deck.warn(record, "", "one of its surfaces is empty, so it measures nothing.")
    return draft.items["contacts"].append(
        model.Transducer(id=number, on=on, against=against, origin=record.place("surfa"))
    )
