"""What contacts and walls share: their points, their forces and accounts, and what they ask of the step."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Flags, Floats, Ints
from ..numerics.pinned import pin
from ..numerics.state import State
from .friction import Friction
from .penalty import (
    BROUGHT,
    CEILING,
    FREQUENCY,
    MARGIN,
    MOBILITY,
    MODULUS,
    NORMAL,
    RESISTED,
    RESULTANT,
    STORED,
    SUMS,
    Nodes,
    Penalty,
    force_times_acceleration,
    press,
)
from .points import DEPTH, FORCE, OFFSET, STIFFNESS, Points, last_points, make_tables, put_new_points, relink
from .surfaces import Source

# As shares of the elements' size: the relative travel between searches, and the depth that is no jump.
SKIN, SLACK = 0.3, 1e-4
# Radians of its own vibration in a step, for a penalty between rigid things: alone, and beside elements.
_RIGID_RESOLUTION, _SHARED_RESOLUTION = 0.1, 0.3
# Of their size: how deep rigid things may sink into each other at the speed that they have.
_RIGID_DEPTH = 0.05
# Of single totals, in a checkpoint.
_NAMES = {"normal_impulse": NORMAL, "most_stored": STORED, "most_brought": BROUGHT, "deepest_share": RESISTED}


class Settings(NamedTuple):
    friction: Friction
    damping: float
    stiffness_scale: float
    birth: float
    death: float


class Scene(NamedTuple):
    """What all of a model's interfaces share. `frequency` is the highest of its elements.

    `in_order` lists the rows as a checkpoint does, and `rank` is each row's place in that list.
    `has_firm_ceiling` says that the parts with long steps keep them however stiff a penalty should be.
    """

    nodes: Nodes
    frequency: float
    in_order: Ints
    rank: Ints
    has_firm_ceiling: bool


def apply_all(
    interfaces: Sequence["Interface"],
    position: Floats,
    velocity: Floats,
    force: Floats,
    time: float,
    dt: float,
) -> float:
    """Adds the forces at these positions. Returns the work that moving walls did in the last step."""
    if not interfaces:
        return 0.0
    # A point's stiffness depends on all the others on its nodes, so all are found first.
    for each in interfaces:
        if each.was_crowded:
            each.scene.nodes.crowd.fill(0.0)
            break
    for each in interfaces:
        each.find(position, velocity, time, dt)
    work = 0.0
    for each in interfaces:
        work += each.press(velocity, force, dt)
    return work


class Interface:
    """`totals` has the work done against its forces and against friction, its impulses, and its peaks."""

    probe_places = 2
    # Whether it is of a surface with itself.
    is_single = False

    def __init__(
        self, scene: Scene, settings: Settings, sources: Iterable[Source] = (), wall_mobility: float = 0.0
    ) -> None:
        self.scene, self.settings, self.sources = scene, settings, list(sources)
        self.rows, self.size = np.empty(0, dtype=np.int64), 0.0
        self.totals, self._sums = np.zeros(SUMS), np.zeros(SUMS)
        # The frequencies only ever grow: a step that followed each touch and release would pump energy.
        self.frequency = self._rigid_frequency = 0.0
        self.depth_now = 0.0
        # Factors on the stiffness that costs no step: the present one, and that which was asked for.
        self.boost = self.full_boost = 1.0
        self._element_frequency = 0.0
        # While the mesh is smoothed: the highest squared frequency that its points have had, over the boost.
        self.demand: float | None = None
        # A wall that is parked stands still, whatever its travel.
        self.is_parked = False
        # Its frequency before it was suspended, or None while it acts.
        self._suspended: float | None = None
        # Whether a solid in it has lost faces and taken on no new ones.
        self.is_open = False
        self.was_crowded = True
        self._is_born = self._has_died = False
        self._energy_to_restore = 0.0
        self._rigid_limit = 0.16 * scene.frequency or math.inf
        # A bound on the frequency of a first touch between rigid things, and the time before that can come.
        self._rigid_estimate, self._time_to_touch, self._crossing_time = 0.0, math.inf, math.inf
        self._wall_velocity, self._wall_mobility = np.zeros((1, 3)), wall_mobility
        # How many points were found in this step, and how many were pressed in the last.
        self._found = self._pressed = 0
        self._make_room(0, None)

    @property
    def points(self) -> Points:
        """Those that were last pressed."""
        return last_points(self._tables).points

    def find(self, position: Floats, velocity: Floats, time: float, dt: float) -> None:
        """Finds this step's points."""
        if self._suspended is None and self.settings.birth <= time < self.settings.death:
            self._found = self._find(position, velocity, dt)
            self._is_born = True
        else:
            self._found, self._crossing_time, self._time_to_touch = 0, math.inf, math.inf
        self._has_died = time >= self.settings.death
        self.was_crowded = self._found > 0

    @property
    def is_far(self) -> bool:
        """Whether nothing is about to touch."""
        return self._has_died or self._suspended is not None

    def eased_give(self) -> tuple[float, float]:
        """With no boost: the energy in the springs, and their greatest depth over the elements' size."""
        return (float(self._sums[STORED]), float(self._sums[RESISTED])) if self._pressed else (0.0, 0.0)

    def aim_boost(self, boost: float, fade: float) -> None:
        """Raises it at once to another `boost`, or lowers it towards that by the factor `fade`.

        Springs that are pressed keep their force as it rises, or the history would have a spike.
        """
        if (rise := boost / self.boost) > 1.0:
            values = self.points.values
            values[:, STIFFNESS] *= rise
            values[:, OFFSET] += (values[:, DEPTH] - values[:, OFFSET]) * (1.0 - 1.0 / rise)
        elif self._suspended is not None:
            return
        self.boost = max(self.boost * fade, boost)
        if self.boost == boost or self.demand is not None:
            self.frequency = self._bound()

    def set_smoothed(self, is_smoothed: bool) -> None:
        """A smoothed mesh goes by the points that there have been. A bound on all would take its gain."""
        self.demand = None
        if self._suspended is None:
            self.frequency = self._bound()
        else:
            self._suspended = self._bound()
        self.demand = 0.0 if is_smoothed else None

    def _bound(self) -> float:
        scale = self.settings.stiffness_scale
        own = self._frequency_at(scale if self.boost > 1.0 else self.boost * min(scale, 1.0))
        return max(own if self.demand is None else math.sqrt(self.demand * self.boost), self._rigid_frequency)

    def _frequency_at(self, scale: float) -> float:
        return self._element_frequency * math.sqrt(scale * MARGIN)

    def suspend(self, is_off: bool) -> None:
        """Turns it off, or on again as if just born. Its surfaces may be moved anywhere meanwhile."""
        if is_off and self._suspended is None:
            self._suspended, self.frequency, self._is_born = self.frequency, 0.0, False
        elif not is_off and self._suspended is not None:
            self.frequency = self._suspended
            self._suspended = None

    def _find(self, position: Floats, velocity: Floats, dt: float) -> int:
        """Writes the new points, and returns how many."""
        raise NotImplementedError

    def _need_room(self, count: int) -> None:
        if count > self._tables.nodes.shape[1]:
            self._make_room(2 * count, self.points)

    def _make_room(self, room: int, last: Points | None) -> None:
        s, self._tables = self.settings, make_tables(room, len(self.scene.rank), self.probe_places)
        if last and len(last.nodes):
            put_new_points(self._tables, last)
            relink(self._tables)
        constants = float(s.stiffness_scale), float(s.damping), s.friction, self._wall_mobility
        self._penalty = pin(
            Penalty(*constants, self._wall_velocity, self.scene.nodes, self._tables, self._sums, self.totals)
        )

    def _note_motion(self, closing: float, clearance: float) -> None:
        """`closing` bounds the relative speed of any two pieces, and `clearance` their gap."""
        if self._rigid_estimate:
            self._rigid_limit = max(self._rigid_limit, closing / (_RIGID_DEPTH * self.size))
            self._time_to_touch = (
                max(clearance, 0.0) / closing if closing else math.inf if clearance > 0 else 0.0
            )

    def _expect_touch(self, rows: Ints, others: Ints | None) -> None:
        """The step must suit the penalty before the first touch. `others` is None for a wall."""
        own, unit = self.scene.nodes.properties, self.scene.nodes.unit
        touching = own[rows if others is None else np.append(rows, others)]
        self._element_frequency = highest = float(touching[:, FREQUENCY].max())
        self.frequency = self._frequency_at(self.settings.stiffness_scale)
        slower = 1.0 if self.scene.has_firm_ceiling else max(highest / float(touching[:, CEILING].min()), 1.0)
        self.boost = self.full_boost = max(self.settings.stiffness_scale, 1.0) * slower**2
        ours, theirs = (
            each[own[each, FREQUENCY] == 0] for each in (rows, rows if others is None else others)
        )
        bare = np.union1d(ours, theirs)
        if len(ours) and len(theirs) and (others is None or np.ptp(unit[bare])):
            squared = np.nan_to_num(own[bare, MODULUS], posinf=0.0) @ (
                own[bare, MOBILITY] + self._wall_mobility
            )
            self._rigid_estimate = math.sqrt(self.settings.stiffness_scale * squared)

    def press(self, velocity: Floats, force: Floats, dt: float) -> float:
        """Adds the forces of the points that were found. Returns the work that a moving wall did."""
        if self.demand is not None:
            self.frequency = self._bound()
        if not (self._found or self._pressed):
            return 0.0
        if self._energy_to_restore:
            self._restore_energy(velocity, force)
        work, self.depth_now, frequency, rigid = press(
            self._penalty, velocity, force, dt, self._rigid_limit, self.boost
        )
        self.frequency, self._rigid_frequency = (
            max(self.frequency, frequency),
            max(self._rigid_frequency, rigid),
        )
        if self.demand is not None:
            self.demand = max(self.demand, frequency * frequency / self.boost)
        self._pressed = self._found
        return work

    def work(self, force: Floats, inverse_mass: Floats, dt: float) -> float:
        """Against all its forces, up to the present whole step.

        The trapezoidal sum goes with the product of the velocities before and after the step. The kinetic
        energy is that of their mean, which is greater by m·(a·dt)²/8. This takes off the contact's share.
        """
        lead = force_times_acceleration(self._penalty, force, inverse_mass) if self._pressed else 0.0
        return float(self.totals[0]) - dt * dt / 8 * lead

    def _restore_energy(self, velocity: Floats, force: Floats) -> None:
        """For a checkpoint without points: presses the new ones until they hold what its springs did."""
        # A trial over no time gives the points their stiffness.
        press(self._penalty, velocity, np.zeros_like(force), 0.0, self._rigid_limit, self.boost)
        values = self.points.values
        if full := 0.5 * values[:, STIFFNESS] @ values[:, DEPTH] ** 2:
            values[:, OFFSET] = values[:, DEPTH] * (1 - min(math.sqrt(self._energy_to_restore / full), 1.0))
        put_new_points(self._tables, self.points)
        self._energy_to_restore = 0.0

    @property
    def accurate_step(self) -> float:
        """Resolves a blow between rigid things, and lets nothing jump past the search."""
        step = self._crossing_time
        if self._rigid_estimate:
            radians = _SHARED_RESOLUTION if self.scene.frequency else _RIGID_RESOLUTION
            if self._rigid_frequency:
                return min(step, radians / self._rigid_frequency)
            return min(
                step, max(radians / min(self._rigid_estimate, self._rigid_limit), 0.5 * self._time_to_touch)
            )
        return step

    def on_erosion(self, alive: Flags) -> None:
        for source in self.sources:
            source.on_erosion(alive)
        self.is_open = any(source.is_open() for source in self.sources)

    def impulses(self) -> dict[str, float]:
        """By the ending of their columns in the history."""
        return dict(zip(("fx", "fy", "fz"), self.totals[RESULTANT:NORMAL].tolist(), strict=True))

    def clear_impulses(self) -> None:
        self.totals[RESULTANT : NORMAL + 1] = 0.0

    def add_nodal_forces(self, field: Floats) -> None:
        nodes, values = self.points
        np.add.at(field, nodes[:, :6], values[:, :6, None] * values[:, None, FORCE : FORCE + 3])

    def penetrations(self) -> tuple[Ints, Floats]:
        """The rows of the probes that touch, and how deep each lies."""
        rows, probe = np.unique(self.points.nodes[:, 0], return_inverse=True)
        depth = np.zeros(len(rows))
        np.maximum.at(depth, probe, self.points.values[:, DEPTH])
        return rows, depth

    def crossings(self, position: Floats, apart_only: bool) -> Ints:
        """A row for each edge that passes through a segment where no contact point resists it.

        With `apart_only` these are between separate bodies. Else they are those that were not there at first.
        """
        return np.empty(0, dtype=np.int64)

    def exchange(self, state: State) -> None:
        state.array("work", self.totals[:2])
        state.array("impulse", self.totals[RESULTANT:NORMAL])
        for name, entry in _NAMES.items():
            self.totals[entry] = state.value(name, float(self.totals[entry]))
        self._energy_to_restore = state.value("energy_to_restore", self._energy_to_restore)
        own = state.within("points")
        self._is_born = own.value("born", self._is_born)
        self.frequency = own.value("frequency", self.frequency)
        self.boost, self.demand = own.value("boost", self.boost), own.value("demand", self.demand)
        self._suspended = own.value("suspended", self._suspended)
        self._rigid_frequency = own.value("rigid_frequency", self._rigid_frequency)
        self._rigid_limit = own.value("rigid_limit", self._rigid_limit)
        self.depth_now = own.value("depth", self.depth_now)
        own.array("forces", self._sums[RESULTANT : NORMAL + 1])
        nodes = np.hstack([self.scene.rank[self.points.nodes[:, :6]], self.points.nodes[:, 6:]])
        nodes, values = own.value("nodes", nodes), own.value("values", self.points.values)
        if state.restoring:
            nodes = np.hstack([self.scene.in_order[nodes[:, :6]], nodes[:, 6:]])
            self._make_room(max(len(nodes), self._tables.nodes.shape[1]), Points(nodes, values))
            self._pressed = len(nodes)
