"""The raked bow of a jumbo hopper barge: plating, fourteen trusses, two cross members and their welds.

The headlog lies in x = 0 and faces +x, the centre line in y = 0 and the keel in z = 0.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from ...formats.kit.builder import Builder, chain, mirrored, quads
from ...numerics.arrays import Floats, Ints
from ...numerics.parameters import Parameters
from ...numerics.units import FOOT, INCH, Force, Length, Number
from ...solver import Beam, Shell, SpotWelds
from ..counts import Count
from .sections import SectionName, a36, rolled

WIDTH, DEPTH = 35 * FOOT, 12 * FOOT
_TRUSSES = FOOT + 26 * INCH * np.arange(7)
# From the plating to the members' centroids: about that of an angle welded by its toe.
_STAND_OFF = 0.1
# How far aft of the headlog the mesh is fine enough to fold.
_CRUSH_ZONE = 2.0
# An element crushed to this share of the first step is removed.
_CRUSHED = 0.15
_WAVE_SPEED = 5300.0
# The assumed-strain control would book the bending of a fold's own elements as hourglass energy.
_PLATING: dict[str, dict[str, Any]] = {
    "one-point": {"hourglass": "stiffness", "hourglass_coefficient": 0.01},
    "full": {"integration": "full"},
}


class _Divisions(NamedTuple):
    """Elements from one weld to the next, and across half a bay between trusses.

    Mass scaling holds the step at `held` of the time that a wave takes to cross the finest element.
    """

    folding: int
    aft: int
    across: int
    chord: int = 3
    frame: int = 2
    held: float = 0.8


# The shells' length in the first fold sets the peak force, and their width how a round pier dents the bow.
# The beams stay about as long as their sections are deep, which is a hinge's length: a shorter one beside a
# weld takes all the shear strain, and breaks early.
_MESHES = {
    "coarse": _Divisions(3, 1, 2),
    "medium": _Divisions(8, 1, 3, held=0.85),
    "fine": _Divisions(12, 2, 5, held=0.85),
    "medium-0.1": _Divisions(4, 1, 3, chord=4, frame=3),
    "fine-0.1": _Divisions(6, 1, 4, chord=6, frame=4),
}
# The last two are release 0.1's, whose checkpoints need them.
MeshName = Literal["coarse", "medium", "fine", "medium-0.1", "fine-0.1"]


class BowMesh(NamedTuple):
    """Node ids at the aft end, and of the headlog by line and height. `step` is near the first one."""

    aft: Ints
    headlog: Ints
    welds: SpotWelds
    step: float


class Bow(Parameters):
    """The drawings are not public, so all of this but the trusses' number and places is assumed."""

    mesh: MeshName = Field(
        default="medium",
        description="Shells 116, 44 or 29 mm long where the bow crushes. Release 0.1's meshes end in -0.1",
    )
    integration: Literal["one-point", "full"] = Field(
        default="one-point", description="The plating's shells. Full ones are stiffer, and half as dear again"
    )
    bow_length: Length = Field(default=27.5 * FOOT, ge=4, le=15, description="Length of the rake")
    headlog_height: Length = Field(
        default=2.5 * FOOT, ge=0.6, le=2, description="Height of the bow's flat face"
    )
    rake_exponent: Number = Field(
        default=2.5,
        ge=1,
        le=3,
        description="The bottom rises as this power of the way forward; 1 is straight",
    )
    deck_plate: Length = Field(default=0.375 * INCH, ge=0.003, le=0.05, description="Thickness of the deck")
    bottom_plate: Length = Field(
        default=0.375 * INCH, ge=0.003, le=0.05, description="Thickness of the bottom"
    )
    side_plate: Length = Field(default=0.625 * INCH, ge=0.003, le=0.05, description="Thickness of the sides")
    headlog_plate: Length = Field(default=INCH, ge=0.003, le=0.05, description="Thickness of the headlog")
    bulkhead_plate: Length = Field(
        default=0.5 * INCH, ge=0.003, le=0.05, description="Thickness of the bulkhead at the aft end"
    )
    panels: Count = Field(default=8, ge=2, le=12, description="Panels in each truss")
    welds_per_panel: Count = Field(default=3, ge=1, le=8, description="Welds along a chord in one panel")
    weld_strength: Force | None = Field(
        default=None, gt=0, description="Tension or shear at which a weld fails. By default none does"
    )
    top_chord: SectionName = Field(default="L6x4", description="Section under the deck")
    bottom_chord: SectionName = Field(default="L6x4", description="Section on the bottom")
    diagonal: SectionName = Field(default="L6x4", description="Section of the trusses' diagonals")
    post: SectionName = Field(default="L3.5x3.5", description="Section of the trusses' posts")
    headlog_post: SectionName = Field(default="L6x4", description="Section of the posts behind the headlog")
    bulkhead_post: SectionName = Field(default="C12", description="Section of the posts on the bulkhead")
    front_member: SectionName = Field(default="C10", description="Section across the middle of the headlog")
    middle_member: SectionName = Field(default="C12", description="Section across the deck, half-way aft")
    failure_strain: Number = Field(
        default=0.35, ge=0.02, le=2, description="Plastic strain at which steel fails"
    )
    rate_effects: bool = Field(default=False, description="Whether the steel is stronger at speed")

    half: bool = Field(
        default=False,
        description="Solves one side of the centre line, in half the time, with half the energy and mass",
    )

    def _add_to(self, builder: Builder) -> BowMesh:
        return _Shipyard(self, builder).build()


class _Shipyard:
    def __init__(self, bow: Bow, builder: Builder) -> None:
        self._bow, self._builder = bow, builder
        folding, aft, self._across, chord, self._frame, self._held = _MESHES[bow.mesh]
        self._steel = a36(bow.failure_strain, bow.rate_effects)
        self._members: dict[str, list[tuple[Ints, Floats]]] = defaultdict(list)
        self._welds: list[Ints] = []

        panel, pitches = bow.bow_length / bow.panels, bow.welds_per_panel
        self._folds = panel * np.arange(bow.panels) < _CRUSH_ZONE
        # Aft of the folds the plating only stretches, so the welds spread to one pitch and then to two.
        welds = np.where(self._folds, pitches, max(pitches * chord // 4, 2))
        welds[np.flatnonzero(~self._folds)[:1]] = max(pitches * chord // 2, 2)
        self._plating = _stations(panel, welds, np.where(self._folds, folding, aft))
        self._chords = _stations(panel, welds, np.where(self._folds, chord, 1))

        lines = np.cumsum([0, self._across, *[2 * self._across] * 6, 3 * self._across])
        y = np.interp(np.arange(lines[-1] + 1), lines, [0, *_TRUSSES, WIDTH / 2])
        self._y: Floats = y if bow.half else mirrored(y)
        self._frames = np.flatnonzero(np.isin(np.abs(self._y), y[lines[1:-1]]))
        self._sides = [-1] if bow.half else [0, -1]
        bay = min(FOOT, bow.headlog_height / 2)
        self._hinge = min(bay / self._frame, panel / pitches / chord)
        self._size = min(bay / self._across, panel / pitches / folding)
        self._least_step = _CRUSHED * self._size / _WAVE_SPEED

    def build(self) -> BowMesh:
        hull = self._plate()
        frames = [self._truss(hull, line) for line in self._frames.tolist()]
        middle, half_way = hull.shape[2] // 2, (self._bow.panels + 1) // 2
        self._cross_member("front_member", [f.stem for f in frames], hull[0, :, middle], (0, 0, 1), True)
        joints = [f.top[self._chords.joints[half_way]] for f in frames]
        deck = hull[self._plating.joints[half_way], :, -1]
        self._cross_member("middle_member", joints, deck, (1, 0, 0), False)
        for name, pieces in self._members.items():
            section = Beam(shape=rolled(getattr(self._bow, name)), erosion_step=self._least_step)
            part = self._builder.add_part(
                name, self._steel, section, np.vstack([cells for cells, _ in pieces])
            )
            axes = np.vstack([np.tile(axis, (len(cells), 1)) for cells, axis in pieces])
            self._builder.parts[-1] = replace(part, orientations=axes)
        strength = self._bow.weld_strength
        welds = SpotWelds(
            nodes=np.vstack(self._welds).tolist(), normal_strength=strength, shear_strength=strength
        )
        aft = np.concatenate([hull[-1][hull[-1] > 0], *([f.top[-1], f.bottom[-1]] for f in frames)])
        return BowMesh(aft, hull[0], welds, self._held * self._size / _WAVE_SPEED)

    def _keel(self, x: Floats) -> Floats:
        bow = self._bow
        return (DEPTH - bow.headlog_height) * (1 + x / bow.bow_length).clip(min=0) ** bow.rake_exponent

    def _plate(self) -> Ints:
        """Node ids by station, line and height, with zeros inside the hull."""
        rise = np.linspace(0, 1, 2 * self._across + 1)
        x = self._plating.x[:, None]
        z = self._keel(x) + (DEPTH - self._keel(x)) * rise
        points = np.stack(np.broadcast_arrays(x[:, None], self._y[:, None], z[:, None]), axis=-1)
        outside = np.ones(points.shape[:3], dtype=np.bool_)
        outside[1:, :, 1:-1] = False
        outside[:, self._sides] = True
        hull = np.zeros(outside.shape, dtype=np.int64)
        hull[outside] = self._builder.add_nodes(points[outside])
        bow = self._bow
        for name, thickness, cells in (
            ("deck", bow.deck_plate, quads(hull[:, :, -1].T)),
            ("bottom", bow.bottom_plate, quads(hull[:, :, 0])),
            (
                "sides",
                bow.side_plate,
                np.vstack([quads(hull[:, i] if i else hull[:, i].T) for i in self._sides]),
            ),
            ("headlog", bow.headlog_plate, quads(hull[0])),
        ):
            section = Shell(thickness=thickness, erosion_step=self._least_step, **_PLATING[bow.integration])
            self._builder.add_part(name, self._steel, section, cells)
        return hull

    def _truss(self, hull: Ints, line: int) -> "_Truss":
        y, along, keel = self._y[line], self._chords.x, self._keel(self._chords.x)
        x = along - _STAND_OFF * (1 + along / self._bow.bow_length)
        top = self._builder.add_nodes(np.column_stack(np.broadcast_arrays(x, y, DEPTH - _STAND_OFF)))
        floor = np.interp(-x, -along, keel) + _STAND_OFF * np.hypot(1, np.gradient(keel, along))
        bottom = self._builder.add_nodes(np.column_stack(np.broadcast_arrays(x, y, floor)))
        # The flanges stand away from the plating.
        self._add("top_chord", top[::-1], y)
        self._add("bottom_chord", bottom, y)
        stem = self._between(top[0], bottom[0], 2 * self._frame)
        self._add("headlog_post", stem, y)
        for panel, (fore, aft) in enumerate(pairwise(self._chords.joints)):
            size = 2 * self._hinge * (1 if panel == 0 else 1.5 if self._folds[panel] else 3)
            ends = (top[fore], bottom[aft]) if panel % 2 == 0 else (bottom[fore], top[aft])
            self._add("diagonal", self._between(*ends, size), y)
            if panel:
                self._add("post", self._between(top[fore], bottom[fore], size), y)
        self._add("bulkhead_post", self._between(top[-1], bottom[-1], 3), y)
        for chord, height in ((top, -1), (bottom, 0)):
            plating = hull[self._plating.welded, line, height]
            self._welds.append(np.column_stack([chord[self._chords.welded], plating]))
        self._welds.append(np.array([[stem[self._frame], hull[0, line, self._across]]]))
        return _Truss(top, bottom, stem[self._frame])

    def _between(self, start: int, end: int, spacing: int | float) -> Ints:
        """A straight row of nodes. A whole number is a count of elements, and any other their size."""
        ends = self._builder.points(np.array([start, end]))
        count = (
            spacing
            if isinstance(spacing, int)
            else max(round(float(np.linalg.norm(ends[1] - ends[0])) / spacing), 2)
        )
        between = np.linspace(ends[0], ends[1], count + 1)[1:-1]
        return np.concatenate([[start], self._builder.add_nodes(between), [end]])

    def _add(self, name: str, nodes: Ints, y: float) -> None:
        """A member of a truss. Port mirrors starboard."""
        self._members[name].append((chain(nodes if y > 0 else nodes[::-1]), np.array([0.0, np.sign(y), 0.0])))

    def _cross_member(
        self, name: str, joints: list[int], plating: Ints, axis: tuple[int, int, int], folds: bool
    ) -> None:
        """Through a node of each truss, and welded to the plating at either side."""
        tips = self._builder.points(np.array([joints[0], joints[-1]]))
        tips[:, 1] = 0.0 if self._bow.half else _STAND_OFF - WIDTH / 2, WIDTH / 2 - _STAND_OFF
        ends = self._builder.add_nodes(tips)
        stops = [ends[0], *joints, ends[1]]
        counts = np.full(len(stops) - 1, 2 * self._frame if folds else 2)
        counts[0] //= 2 if self._bow.half else 1
        rows = [
            self._between(*pair, count)[1:]
            for pair, count in zip(pairwise(stops), counts.tolist(), strict=True)
        ]
        self._members[name].append(
            (chain(np.concatenate([ends[:1], *rows])), np.array(axis, dtype=np.float64))
        )
        self._welds.append(np.column_stack([ends[self._sides], plating[self._sides]]))


class _Truss(NamedTuple):
    """Node ids of the chords, and of the middle of the post behind the headlog."""

    top: Ints
    bottom: Ints
    stem: int


class _Stations(NamedTuple):
    """Places along the bow, and the indices of those at the panels' ends and at welds."""

    x: Floats
    joints: Ints
    welded: Ints


def _stations(panel: float, welds: Ints, cuts: Ints) -> _Stations:
    """Each panel has its number of welds, and of elements from one to the next."""
    joints = np.append(0, np.cumsum(welds * cuts))
    x = -np.interp(np.arange(joints[-1] + 1), joints, panel * np.arange(len(joints)))
    return _Stations(x, joints, np.append(0, np.cumsum(np.repeat(cuts, welds))[:-1]))
