"""Supports and prescribed motion."""

from typing import Any, Literal

import numpy as np

from ....numerics.arrays import Flags, Floats, Ints
from ....solver.model.conditions import Motion, Support
from ....solver.model.links import Joint
from ..cards.meanings import CODES, FREEDOMS
from ..syntax.records import Record
from ..syntax.transforms import unit
from .draft import Draft, triple
from .links import add_link, as_keys

_PIECES = 64
# Of the run.
_AT_ONCE = 1e-9
# Of the model's size.
_ON_PLANE = 1e-6


def add_supports(draft: Draft) -> None:
    """LS-DYNA heeds no time of death in a relaxation, so one that is as good as zero means that alone."""
    cards = draft.deck.all("BOUNDARY_SPC")
    brief = [card for card in cards if draft.relaxes and 0 < card.death <= _AT_ONCE * draft.end_time]
    Supports(draft, "both").add_all([card for card in cards if card not in brief])
    if len(cards) > 1 and any(not item._is_plain() for item in draft.items["supports"]):
        draft.merge("supports", cards[0])
    if brief:
        Supports(draft, "preload").add_cards(brief)


class Supports:
    """Gathers every card's freedoms node by node, and makes one Support for each pattern."""

    def __init__(self, draft: Draft, stage: Literal["both", "preload"]) -> None:
        self._draft, self._deck, self._stage = draft, draft.deck, stage
        self._fixed = np.zeros((len(draft.live), 6), np.bool_)
        self._records: list[Record] = []
        self._source = np.zeros(len(draft.live), np.int64)
        self._bodies: dict[int, tuple[Flags, Record]] = {}

    def add_all(self, cards: list[Record]) -> None:
        draft, deck = self._draft, self._deck
        start = 0
        for record in deck.all("NODE"):
            self._from_nodes(record, start)
            start += len(record.lines)
        deck.each(self._in_plane, "CONSTRAINED_GLOBAL")
        deck.each(self._sliding, "BOUNDARY_SLIDING_PLANE")
        for pid, body in draft.leads.items():
            card = draft.body_cards[pid] if pid == body else deck.defined["part"].get(pid, [None])[0]
            if card and card.keyword.name == "PART":
                card = deck.find("material", card, "mid")
            if card and card.values.get("cmo"):
                with deck.attempt(card):
                    if pid == body:
                        self.hold_body(body, card)
                    else:
                        deck.warn(card, "cmo", f"part {pid} is merged, so only its lead's supports hold.")
        self.add_cards(cards)
        draft.held |= self._fixed[:, :3]
        for card, nodes in draft.must_be_held:
            if not self._fixed[nodes & (draft.body == 0), :3].all():
                deck.lack(
                    card,
                    "",
                    "a null part is supported only if all its nodes are on other parts, or all are held "
                    "or rigid.",
                )

    def add_cards(self, cards: list[Record]) -> None:
        """Adds these to what has been gathered, and makes the items."""
        draft = self._draft
        for card in cards:
            with self._deck.attempt(card):
                self._from_card(card)
        self._from_nodes_of_bodies()
        if self._stage == "both":
            self._deck.each(self._give_way, "BOUNDARY_PRESCRIBED_MOTION")
        self._fixed[~draft.turning, 3:] = False
        patterns = (self._fixed @ 2 ** np.arange(6)) * (draft.live & (draft.body == 0))
        for pattern in np.unique(patterns[patterns > 0]):
            rows = np.flatnonzero(patterns == pattern)
            record = self._records[self._source[rows[0]]]
            self._add(draft.selection(rows, record), self._fixed[rows[0]], record)
        for body, (held, record) in self._bodies.items():
            self._add(draft.bodies[body], held, record)

    def _give_way(self, motion: Record) -> None:
        """A freedom that is both held and driven for the whole run is driven."""
        draft = self._draft
        if motion.dof not in (1, 2, 3, 5, 6, 7) or motion.birth or motion.death < draft.end_time:
            return
        freedom, rows = motion.dof - 1 - motion.dof // 4, _driven_rows(draft, motion)
        bodies = [self._bodies[body][0] for body in set(draft.body[rows].tolist()) & self._bodies.keys()]
        rows = rows[(draft.body[rows] == 0) & (draft.turning if freedom > 2 else draft.live)[rows]]
        if self._fixed[rows, freedom].any() or any(held[freedom] for held in bodies):
            self._deck.warn(motion, "dof", "a support holds this freedom too, and is taken to give way.")
        self._fixed[rows, freedom] = False
        for held in bodies:
            held[freedom] = False

    def _add(self, on: Any, held: Flags, record: Record, **own: Any) -> None:
        if held.any():
            fixed = [name for name, is_held in zip(FREEDOMS, held, strict=True) if is_held]
            self._draft.items["supports"].append(
                Support(on=on, fixed=tuple(fixed), stage=self._stage, **own, origin=record.place())
            )

    def _fix(self, rows: Ints, held: Flags, record: Record) -> None:
        self._fixed[rows] |= held
        self._source[rows] = len(self._records)
        self._records.append(record)

    def _from_nodes(self, record: Record, start: int) -> None:
        codes = np.column_stack([record.columns["tc"], record.columns["rc"]])
        if len(rows := np.flatnonzero(codes.any(axis=1))):
            if len(bad := rows[~np.isin(codes[rows], range(8)).all(axis=1)]):
                raise self._draft.mesh.nodes.error(
                    start + bad[0], "TC and RC must be whole numbers from 0 to 7."
                )
            self._fix(start + rows, CODES[codes[rows].astype(int)].reshape(-1, 6), record)
            note_global_axes(self._draft, record)

    def _from_card(self, record: Record) -> None:
        draft = self._draft
        if draft.never_acts(record, "birth", "death"):
            return
        held = np.array([record.choice(f"dof{name}", (0, 1)) for name in FREEDOMS], np.bool_)
        held, own = self._in_global_axes(held, record, "cid")
        self._hold(
            draft.nodes_named(record),
            held,
            record,
            own | (draft.lifetime(record) if self._stage == "both" else {}),
        )

    def _hold(self, rows: Ints, held: Flags, record: Record, own: dict[str, Any]) -> None:
        """One with its `own` axes or times is an item apart."""
        draft = self._draft
        if not own:
            return self._fix(rows, held, record)
        rows = rows[draft.live[rows]]
        if draft.body[rows].any():
            raise record.unsupported("", "on nodes of a rigid body, skew axes and times are not supported.")
        if len(rows):
            held = held & np.repeat([True, draft.turning[rows].any()], 3)
            self._add(draft.selection(rows, record), held, record, **own)
        return None

    def _in_plane(self, record: Record) -> None:
        draft, axis = self._draft, record.choice("dir", (1, 2, 3)) - 1
        if record.inclusion.is_turned:
            raise record.unsupported("dir", "in a file that is turned, it is not supported.")
        off = np.abs(draft.mesh.points[:, axis] - record.point("x y z")[axis])
        if not len(rows := np.flatnonzero(off <= (record.tol or _ON_PLANE * draft.size))):
            self._deck.warn(record, "", "no node lies on its plane, so it holds nothing.")
        self._fix(rows, CODES[[record.choice("tc", range(8)), record.choice("rc", range(8))]].ravel(), record)

    def _sliding(self, record: Record) -> None:
        direction = unit(record.vector("vx vy vz"), record, "its vector")
        across = np.outer(direction, direction)
        is_line, own = bool(record.choice("copt", (0, 1))), {}
        if (held := _spanned(np.eye(3) - across if is_line else across)) is None:
            held, own = np.array([not is_line, is_line, is_line]), {"x_axis": triple(direction)}
        self._hold(self._draft.set_rows(record, "nsid"), np.append(held, np.zeros(3, np.bool_)), record, own)

    def _in_global_axes(self, held: Flags, record: Record, field: str) -> tuple[Flags, dict[str, Any]]:
        """Or else as they are, with their axes."""
        if not getattr(record, field):
            note_global_axes(self._draft, record)
            return held, {}
        axes = self._draft.definitions.axes(
            record, field, record.cid if field == "cid" else record.as_kind(field, "def")
        )
        found = _spanned(np.kron(np.eye(2), axes)[held])
        return (held, as_keys(axes)) if found is None else (found, {})

    def hold_body(self, body: int, card: Record) -> None:
        """By CMO, CON1 and CON2."""
        if card.cmo == 1:
            held = CODES[[card.choice("con1", range(8)), card.choice("con2", range(8))]].ravel()
            note_global_axes(self._draft, card)
        elif card.cmo == -1:
            digits = f"{card.con2:06d}"
            if len(digits) != 6 or set(digits) - set("01"):
                raise card.error("con2", "it must be six digits, each 0 or 1.")
            held, own = self._in_global_axes(np.array([digit == "1" for digit in digits]), card, "con1")
            if own:
                return self._add(self._draft.bodies[body], held, card, **own)
        elif card.cmo:
            raise card.unsupported("cmo", "only supports at the centre of mass are supported.")
        else:
            return None
        self._bodies[body] = held, card
        return None

    def _from_nodes_of_bodies(self) -> None:
        """Supports on a body's nodes will do if they hold freedoms of its centre, wherever that is."""
        draft = self._draft
        supported = np.flatnonzero(self._fixed.any(axis=1) & (draft.body > 0))
        for body in np.unique(draft.body[supported]).tolist():
            rows = supported[draft.body[supported] == body]
            record = self._records[self._source[rows[0]]]
            held = self._bodies[body][0] if body in self._bodies else np.zeros(6, np.bool_)
            node, freedom = np.nonzero(self._fixed[rows])
            points = draft.mesh.points[draft.body == body]
            size = np.ptp(points, axis=0).max() or 1.0
            ways = np.eye(6)[freedom]
            ways[:, 3:] += np.cross(
                (draft.mesh.points[rows[node]] - points.mean(axis=0)) / size + [0.31, 0.57, 0.83], ways[:, :3]
            )
            found = _spanned(np.vstack([ways, np.eye(6)[held]]))
            if found is None and (self._fixed[rows] == np.repeat([True, False], 3)).all():
                # The nodes are one, or lie in a line.
                pins = draft.mesh.points[rows]
                for pin in np.unique(pins[[0, np.linalg.norm(pins - pins[0], axis=1).argmax()]], axis=0):
                    joint = {"kind": "spherical", "point": triple(pin), "stage": self._stage}
                    add_link(draft, "joints", Joint, 0, on=draft.bodies[body], **joint, origin=record.place())
            elif found is None:
                self._deck.lack(
                    record,
                    "",
                    f"supports on some nodes of rigid body {body} leave it a hinge or a slide that is not "
                    "supported. Use CMO, CON1 and CON2.",
                )
            else:
                self._bodies[body] = found, record


def _spanned(ways: Any) -> Flags | None:
    """The freedoms that these combinations of them hold, or None if they hold a combination only."""
    strengths, directions = np.linalg.eigh(ways.T @ ways)
    shares = (directions[:, strengths > 1e-10 * strengths[-1]] ** 2).sum(axis=1)
    return np.asarray(shares > 0.5) if np.allclose(shares, shares.round(), atol=1e-8) else None


def note_global_axes(draft: Draft, record: Record) -> None:
    if record.inclusion.is_turned:
        draft.deck.warn(record, "", "its freedoms stay in the global axes, though its file is turned.")


def _driven_rows(draft: Draft, record: Record) -> Ints:
    if "RIGID" in record.options:
        return np.flatnonzero(draft.body == draft.body_named(record, "on"))
    rows = draft.nodes_named(record)
    return rows[draft.live[rows]]


def _with_whole_bodies(draft: Draft, record: Record, rows: Ints, turning: bool) -> Ints:
    """A node turns as its rigid body does, and moves so too if that cannot turn."""
    for body in np.unique(draft.body[rows][draft.body[rows] > 0]).tolist():
        own = np.flatnonzero(draft.body == body)
        is_guided = any(
            item.on == draft.bodies[body] and item._is_plain() and set(FREEDOMS[3:]) <= set(item.fixed)
            for item in draft.items["supports"]
        )
        if not (turning or is_guided or np.isin(own, rows).all()):
            text = (
                "motion of some nodes of a rigid body that can turn is not supported. Use the RIGID option."
            )
            raise record.unsupported("on", text)
        rows = np.append(rows, np.setdiff1d(own, rows))
    return rows


def add_motion(draft: Draft, record: Record) -> None:
    if draft.never_acts(record, "birth", "death"):
        return None
    own: dict[str, Any] = draft.lifetime(record)
    turning, direction = _direction(draft, record)
    rows = _driven_rows(draft, record)
    if "RIGID" in record.options:
        on = draft.bodies[draft.body_named(record, "on")]
    else:
        if not len(rows):
            return draft.deck.warn(record, "on", "none of its nodes is on an element, so it moves nothing.")
        if turning and abs(record.dof) < 9 and not (turns := (draft.turning | (draft.body > 0))[rows]).all():
            draft.deck.warn(record, "dof", f"{(~turns).sum()} of its nodes have no rotation to drive.")
            if not len(rows := rows[turns]):
                return None
        rows = _with_whole_bodies(draft, record, rows, turning)
        on = draft.selection(rows, record)
    drives_all = record.dof in (-4, -8)
    if abs(record.dof) in (9, 10, 11):
        if draft.body[rows].any():
            raise record.error("dof", "it is for nodes, and not for a rigid body.")
        centre = np.roll([0.0, record.offset1, record.offset2], abs(record.dof) - 9)
        own |= {"centre": triple(centre), "radial": "held" if record.dof > 0 else "free"}
    elif np.count_nonzero(direction) > 1 and not drives_all:
        own["x_axis"] = triple(direction)
    along = np.eye(3)[0] if "x_axis" in own else direction
    axes = range(3) if drives_all else np.flatnonzero(along).tolist()
    kind, value, curve = _history(
        draft, record, turning, draft.velocity[rows, 3 * turning : 3 * turning + 3] @ direction
    )
    for axis in axes:
        draft.held[rows, axis] |= not turning and not own
        draft.items["motions"].append(
            Motion(
                on=on,
                freedom=FREEDOMS[3 * turning + axis],
                kind=kind,
                value=value * along[axis] + 0.0,
                **own,
                curve=curve,
                origin=record.place("dof"),
            )
        )
    return None


def _direction(draft: Draft, record: Record) -> tuple[bool, Floats]:
    if abs(record.dof) in (4, 8):
        direction = draft.definitions.vector(record, "vid", axial=abs(record.dof) == 8)
        return abs(record.dof) == 8, np.where(np.abs(direction) < 1e-12, 0.0, direction)
    if abs(record.dof) == 12:
        raise record.unsupported("dof", "this kind of motion is not supported.")
    note_global_axes(draft, record)
    if abs(record.dof) in (9, 10, 11):
        return True, np.eye(3)[abs(record.dof) - 9]
    turning, axis = divmod(record.choice("dof", (1, 2, 3, 5, 6, 7)) - 1, 4)
    return bool(turning), np.eye(3)[axis]


def _history(draft: Draft, record: Record, turning: bool, initial: Floats) -> tuple[Any, float, str | None]:
    """The kind of motion, its value and its curve."""
    if record.vad not in (0, 1, 2):
        raise record.unsupported(
            "vad", "only velocity, acceleration and displacement against time are supported."
        )
    curve, curves = draft.curves.record(record, "lcid"), draft.curves
    if curve.sidr and draft.relaxes and curves.points(curve, "real", "real")[1].any():
        raise record.unsupported("lcid", "motion in a dynamic relaxation is not supported.")
    x, y = curves.in_time(curve, "real", min(draft.end_time, record.death), record.birth)
    y = (
        y
        * curve.inclusion.factor("real" if turning else "len")
        / curve.inclusion.factor("time") ** (1, 2, 0)[record.vad]
    )
    if (
        record.vad == 2
        and (
            y[-1]
            != curves.points(curve, "time", "real")[1][-1]
            * curve.inclusion.factor("real" if turning else "len")
        )
        and curve.sidr != 1
    ):
        draft.deck.lack(record, "lcid", "the displacement's curve ends before the run does. Extend it.")
        x, y = x[:-1], y[:-1]
    if record.vad != 1:
        factor, name = curves.factor(curve, x, y)
        return "displacement" if record.vad else "velocity", record.sf * factor, name
    if record.birth or np.ptp(initial) > 0:
        if abs(record.dof) in (9, 10, 11):
            raise record.unsupported("vad", "round an axis, it must start at time zero and from one speed.")
        factor, name = curves.factor(curve, x, y)
        return "acceleration", record.sf * factor, name
    # The velocity is a parabola between the curve's points.
    times = np.unique(
        np.append(np.linspace(x[:-1], x[1:], _PIECES if len(x) < 1000 else 4).clip(0), [0.0, draft.end_time])
    )
    rates = record.sf * np.interp(times, x, y)
    speeds = initial[0] + np.append(0.0, np.cumsum(np.diff(times) * (rates[1:] + rates[:-1]) / 2))
    return "velocity", *curves.factor(curve, times, speeds)
