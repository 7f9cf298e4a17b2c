"""Contact between two surfaces, or of one with itself: nodes on segments, and edges on edges and segments."""

import math

import numpy as np

from ..numerics.arrays import Flags, Floats, Ints
from ..numerics.pinned import Pinned, pin
from ..numerics.state import State
from .detection import Trials, detect, gather_points, make_trials
from .interface import SKIN, SLACK, Interface, Scene, Settings
from .motion import closing_speed, in_blocks, travel_since
from .overlaps import overlap_depths, piercings, shortest_way_out, sunken
from .penalty import NORMAL, PLANES
from .points import Points, new_points, put_new_points
from .search import OVERHANG, ROUNDING, Exclusions, Query, Search
from .surfaces import Relief, Source, edge_lengths, joined, survey

_NOWHERE = np.empty((0, 3))
# Thin pieces that are near each other move in a step by at most this share of their gap, since the push
# between them turns as they pass. The share of the elements' size is allowed however thin they are.
_STRIDE_OF_GAP, _LEAST_STRIDE = 0.3, 0.03


class SurfaceContact(Interface):
    def __init__(
        self, scene: Scene, settings: Settings, sources: list[Source], exclusions: Exclusions
    ) -> None:
        super().__init__(scene, settings, sources)
        self._exclusions = exclusions
        lengths = [edge_lengths(each.surface, exclusions.reference) for each in sources]
        self.size = min(float(np.median(each)) for each in lengths if len(each))
        self._outward, self._kink = np.zeros((2, len(scene.rank), 3))
        self._join()
        sides = [each.surface.nodes.corners[:, 0] for each in sources]
        self._expect_touch(sides[0], sides[-1])
        # A bound on the relative travel since the search, and the reading at which it is next measured.
        self._travel = self._next_measure = self._reach = 0.0
        # The travel at which the first candidate may touch.
        self._soonest = 0.0
        # The relative travel that a step may have.
        self._stride = SKIN * self.size
        self._trials: Pinned[Trials]

    def _join(self) -> None:
        self._sides = sides = [each.surface for each in self.sources]
        self.is_single = len(sides) == 1
        self._surface = surface = sides[0] if self.is_single else joined(*sides)
        ends = np.cumsum(
            [[0, 0, 0], *([len(pieces.radius) for pieces in (s.nodes, s.edges, s.segments)] for s in sides)],
            axis=0,
        )
        self._spans = np.stack([ends[:-1], ends[1:]], axis=-1)
        self._search = Search(surface, self._spans, self._exclusions)
        self.rows = np.unique(surface.nodes.corners)
        self._blocks = in_blocks(self.rows)
        count = len(surface.wings)
        self._relief = Relief(np.zeros(count, np.int64), np.zeros(count, np.bool_), self._outward, self._kink)
        self._searched_at = _NOWHERE
        self._present_at_search = self._presence()

    def _presence(self) -> Flags:
        return np.append(self._surface.edges.present, self._surface.segments.present)

    def _set_presence(self, present: Flags) -> None:
        self._surface.edges.present[:], self._surface.segments.present[:] = np.split(
            present, [len(self._surface.wings)]
        )

    def on_erosion(self, alive: Flags) -> None:
        super().on_erosion(alive)
        if any(each.surface is not side for each, side in zip(self.sources, self._sides, strict=True)):
            self._join()
        else:
            self._set_presence(
                np.concatenate(
                    [s.edges.present for s in self._sides] + [s.segments.present for s in self._sides]
                )
            )

    def suspend(self, is_off: bool) -> None:
        super().suspend(is_off)
        self._searched_at = _NOWHERE

    @property
    def is_far(self) -> bool:
        return super().is_far or (self._is_born and self._soonest == math.inf)

    def impulses(self) -> dict[str, float]:
        return {"fn": float(self.totals[NORMAL])} if self.is_single else super().impulses()

    def _find(self, position: Floats, velocity: Floats, dt: float) -> int:
        closing, skin = closing_speed(self._blocks, velocity), SKIN * self.size
        self._travel += closing * dt
        behind = 1.05 * self.depth_now + 2 * closing * dt + 2 * SLACK * self.size
        if self._travel >= self._next_measure and len(self._searched_at):
            self._next_measure = self._travel + skin - travel_since(self.rows, position, self._searched_at)
        if fresh := self._travel >= self._next_measure or not len(self._searched_at):
            self._search_at(position, skin + behind + OVERHANG * self.size)
        count, trials, travel = 0, self._trials, self._travel
        if self._soonest <= travel + behind:
            detect(
                len(trials.contents.counts),
                trials,
                self._penalty,
                position,
                velocity,
                dt,
                travel,
                behind,
                fresh,
            )
            count, self._soonest = gather_points(trials, self._penalty)
        if self._rigid_estimate:
            self._note_motion(closing, min(self._soonest, self._next_measure) - travel)
        if closing * dt > 0.5 * self._stride:
            # Where it may set the step, the bound must not depend on how the model is turned.
            closing = travel_since(self.rows, velocity, np.zeros((len(self.rows), 3)))
        self._crossing_time = self._stride / closing if closing else math.inf
        if self._is_born:
            return count
        found = new_points(self._tables, count)
        kept = shortest_way_out(found, self._exclusions.component, skin)
        put_new_points(self._tables, Points(found.nodes[kept], found.values[kept]))
        return int(kept.sum())

    def _search_at(self, position: Floats, reach: float) -> None:
        further, pierces = (np.empty(0), np.empty(0, np.bool_)) if self._is_born else self._overlaps(position)
        survey(self._surface, position, self._relief, self.scene.nodes.properties[:, PLANES])
        found = self._search.find(position, self._relief, Query(reach, self.size, further, pierces))
        self._trials = pin(make_trials(self._surface, self._relief, found, *self._spans[0, :2, 1].tolist()))
        self._soonest = float(found.first_due.min(initial=math.inf))
        self._need_room(len(found.gap))
        strides = np.maximum(_STRIDE_OF_GAP * found.gap, _LEAST_STRIDE * found.size)
        self._stride = float(strides.min(where=found.gap > 0, initial=SKIN * self.size))
        self._searched_at, self._reach, self._present_at_search = (
            position[self.rows, :3],
            reach,
            self._presence(),
        )
        self._travel, self._next_measure = 0.0, SKIN * self.size
        if further.any():
            # So deep a search is for this step alone.
            self._searched_at = _NOWHERE

    def _overlaps(self, position: Floats) -> tuple[Floats, Flags]:
        """By row: how much further to search for what starts inside a solid, and the nodes of piercings."""
        component, tiny = self._exclusions.component, ROUNDING * self.size
        further, pierces = np.zeros(len(component)), np.zeros(len(component), dtype=np.bool_)
        if not (self._surface.solid.any() and np.ptp(component[self.rows])):
            return further, pierces
        nodes = self._piercings(position, tiny)
        pierces[nodes[component[nodes[:, 0]] != component[nodes[:, 2]]]] = True
        marked = [np.flatnonzero(pierces)]
        for side, other in zip(self._sides, self.sources[::-1], strict=True):
            marked.append(sunken(position, side.nodes.corners[:, 0], other.solids(), component, tiny))
        rows = np.unique(np.concatenate(marked))
        whole = np.unique(np.concatenate([self.rows, *(each.solids().ravel() for each in self.sources)]))
        further[rows] = overlap_depths(position, whole, component, rows)
        return further, pierces

    def _piercings(self, position: Floats, least: float) -> Ints:
        """A row for each: the edge's two nodes, and the segment's four."""
        found = []
        for side, other in zip(self._sides, self._sides[::-1], strict=True):
            edges, segments = (
                side.edges.corners[side.edges.present],
                other.segments.corners[other.segments.present],
            )
            edge, segment = piercings(position, edges, segments, least)
            found.append(np.hstack([edges[edge], segments[segment]]))
        return np.concatenate(found)

    def crossings(self, position: Floats, apart_only: bool) -> Ints:
        known = self._exclusions
        if not self._is_born or self._has_died or (apart_only and not np.ptp(known.component[self.rows])):
            return super().crossings(position, apart_only)
        nodes = self._piercings(position, 2 * OVERHANG * self.size)
        one_body = (known.body[nodes] == known.body[nodes[:, :1]]).all(axis=1) & (
            known.body[nodes[:, 0]] >= 0
        )
        nodes = nodes[~np.isin(nodes, self.points.nodes[:, :6]).any(axis=1) & ~one_body]
        if apart_only:
            return np.asarray(nodes[known.component[nodes[:, 0]] != known.component[nodes[:, 2]], 0])
        first = self._piercings(known.reference, ROUNDING * self.size)[:, :2] if len(nodes) else nodes
        return np.asarray(nodes[~np.isin(nodes[:, :2], first).any(axis=1), 0])

    def exchange(self, state: State) -> None:
        """The search is made again where it was last made, since that decided which edges stand out."""
        super().exchange(state)
        own, order = state.within("search"), np.argsort(self.scene.rank[self.rows])
        searched_at = own.value("position", self._searched_at[order] if len(self._searched_at) else _NOWHERE)
        reach, present = own.value("reach", self._reach), own.value("present", self._present_at_search)
        now = self._presence()
        if state.restoring and len(searched_at) == len(order) and len(present) == len(now):
            position = np.zeros((len(self.scene.rank), 4))
            position[self.rows[order], :3] = searched_at
            self._set_presence(present)
            self._search_at(position, reach)
            self._set_presence(now)
        if len(self._searched_at):
            own.cache("due", self._trials.contents.candidates.due)
            own.cache("first_due", self._trials.contents.candidates.first_due)
            self._soonest = float(self._trials.contents.candidates.first_due.min(initial=math.inf))
        self._travel, self._next_measure = (
            own.value("travel", self._travel),
            own.value("next_measure", self._next_measure),
        )
