"""A barge's bow as a spring that crushes along a curve and unloads along a straight line."""

import csv
from bisect import bisect_right
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats
from ..numerics.errors import InputError
from ..numerics.units import FOOT, KIP
from .barge import STANDARD_WIDTH
from .checks import caution, choice, finite, non_negative, positive, single, table

# Written by benchmarks/validation/bow_curves.py.
_HOPPER = Path(__file__).parent / "data" / "hopper-bow.csv"


class Bow:
    """Force against crush, straight between its points and level beyond the last. A repeat is a step.

    It unloads and reloads at `unloading_stiffness`, by default the steepest secant from the origin. With
    `rebound`, the energy that it gives back from each point, it unloads along the line that does so instead.
    `drop` is how far the force has moved down the pier at each point, as a raked bottom comes to bear.
    """

    def __init__(
        self,
        crush: ArrayLike,
        force: ArrayLike,
        unloading_stiffness: float | None = None,
        *,
        rebound: ArrayLike | None = None,
        drop: ArrayLike | None = None,
    ) -> None:
        crush, force = table(crush=non_negative("crush", crush), force=non_negative("force", force))
        self.rebound = (
            None if rebound is None else table(crush=crush, rebound=positive("rebound", rebound))[1]
        )
        self.drop = (
            np.zeros(len(crush)) if drop is None else table(crush=crush, drop=non_negative("drop", drop))[1]
        )
        if crush[0] > 0:
            crush, force, self.drop = np.append(0.0, crush), np.append(0.0, force), np.append(0.0, self.drop)
            self.rebound = None if self.rebound is None else np.append(self.rebound[0], self.rebound)
        if force[crush == 0].any():
            raise InputError("the bow has a force at no crush. Begin its curve at 0, 0.")
        if not force.any():
            raise InputError("the bow's force is zero throughout. Check the column.")
        self.crush, self.force = crush, force
        secant = float((force[crush > 0] / crush[crush > 0]).max())
        self.unloading_stiffness = (
            secant if unloading_stiffness is None else single("unloading_stiffness", unloading_stiffness)
        )

    @property
    def stiffest(self) -> float:
        """The steepest slope along which it may load or unload, its steps aside."""
        crush, force = self.crush, self.force
        slopes = np.diff(force) / np.where(np.diff(crush) > 0, np.diff(crush), np.inf)
        if self.rebound is not None:
            slopes = np.append(slopes, force**2 / (2 * self.rebound))
        return max(self.unloading_stiffness, float(slopes.max()))

    def __repr__(self) -> str:
        return f"<Bow: up to {self.force.max():.4g} N and {self.crush[-1]:.4g} m, {len(self.crush)} points>"


def aashto_bow() -> Bow:
    """Eq. 2.3 as a spring, over the whole rake. It unloads at its first slope."""
    depth = np.array([0, 0.34, 0.34, 27.5])
    return Bow(depth * FOOT, np.append(4112 * depth[:2], 1349 + 110 * depth[2:]) * KIP)


def hopper_bow(shape: Literal["square", "circular"], width: float, velocity: float = 4.0) -> Bow:
    """The built-in barge's, on a flat or round face this wide, interpolated between 3-D runs.

    `velocity` sets the start of the curve: the trusses buckle later in a faster blow.
    """
    rows = choice("shape", shape, _hopper_runs())
    widths, alpha = np.unique(rows[:, 0]), single("width", width) / STANDARD_WIDTH
    caution(
        "The bow's curves are for faces of 1.07 m and wider. That one is taken, which overstates the force.",
        alpha < 0.95 * widths[0],
    )
    speeds, crush = np.unique(rows[:, 1]), np.unique(rows[:, 2])
    by_speed = _shares(single("velocity", velocity), speeds)
    (force, rebound, drop), end = np.zeros((3, len(crush))), 0.0
    for each, share in zip(widths, _shares(alpha, widths), strict=True):
        runs = [rows[(rows[:, 0] == each) & (rows[:, 1] == speed), 2:].T for speed in speeds]
        at, own, back, lower = runs[-1]
        # From its end on, the fastest run is held at the mean force of its last third.
        curve = np.interp(crush, at, np.append(own[:-1], own[at >= at[-1] * 2 / 3].mean()))
        rebound, end = rebound + share * np.interp(crush, at, back), end + share * at[-1]
        force += share * by_speed[-1] * curve
        drop += share * np.interp(crush, at, lower)
        # A slower run gives the start, and the next faster one the rest.
        for (at, own, *_), weight in zip(runs[-2::-1], by_speed[-2::-1], strict=True):
            curve = np.where(crush <= at[-1], np.interp(crush, at, own), curve)
            force += share * weight * curve
    known = crush <= end + 1e-6
    return Bow(crush[known] / 1e3, 1e6 * force[known], rebound=1e3 * rebound[known], drop=drop[known])


@cache
def _hopper_runs() -> dict[str, Floats]:
    """By shape: rows of alpha, speed, crush, force, rebound and drop."""
    with _HOPPER.open(encoding="utf-8") as file:
        _, *lines = csv.reader(file)
    shapes = dict.fromkeys(line[0] for line in lines)
    return {shape: np.array([line[1:] for line in lines if line[0] == shape], float) for shape in shapes}


def _shares(value: float, knots: Floats) -> list[float]:
    return [float(np.interp(value, knots, row)) for row in np.eye(len(knots))]


def bow_from_history(crush: ArrayLike, force: ArrayLike) -> Bow:
    """From a whole blow on a rigid pier, with both at the same instants. It gives back the same energy."""
    crush, force = finite("crush", crush), np.maximum(finite("force", force), 0.0)
    if crush.ndim != 1 or crush.shape != force.shape or crush.max(initial=0) <= 0 or not force.any():
        raise InputError("a bow needs lists of crush and force of one length, that both rise above zero.")
    deepest = int(crush.argmax())
    returned = -float(np.trapezoid(force[deepest:], crush[deepest:]))
    if force[-1] > 0.05 * force.max() or returned <= 0:
        raise InputError("the history ends before the bow has unloaded. Run it to a later end time.")
    fresh = crush > np.maximum.accumulate(np.append(0.0, crush[:-1]))
    return Bow(crush[fresh], force[fresh], force[deepest] ** 2 / (2 * returned))


class CrushingBow:
    """A bow during one blow, in series with an elastic `compliance`."""

    def __init__(self, bow: Bow, compliance: float) -> None:
        self._compliance, self._least_stiffness = compliance, bow.unloading_stiffness
        beyond = 1e6 * bow.crush[-1]
        crush, force = np.append(bow.crush, beyond), np.append(bow.force, bow.force[-1])
        self._crush, self._force = crush.tolist(), force.tolist()
        self._rebound = [] if bow.rebound is None else np.append(bow.rebound, bow.rebound[-1]).tolist()
        self._work = _areas(crush, force).tolist()
        self._approach = (crush + compliance * force).tolist()
        # Where the curve falls more steeply than the compliance can follow, the bow snaps through.
        self._reach = np.maximum.accumulate(self._approach).tolist()
        self._furthest, self._stiffness = 0.0, bow.unloading_stiffness
        self.deepest = self.permanent = 0.0

    def force(self, approach: float) -> float:
        """The force when bow and compliance together have shortened by `approach`."""
        if approach <= self._furthest:
            return max(approach - self.permanent, 0.0) / (1 / self._stiffness + self._compliance)
        at = min(bisect_right(self._reach, approach), len(self._reach) - 1) - 1
        share = (approach - self._approach[at]) / (self._approach[at + 1] - self._approach[at])
        force = self._force[at] + share * (self._force[at + 1] - self._force[at])
        crush = approach - self._compliance * force
        if force > 0:
            work = self._work[at] + (crush - self._crush[at]) * (force + self._force[at]) / 2
            if self._rebound:
                back = self._rebound[at] + share * (self._rebound[at + 1] - self._rebound[at])
                self._least_stiffness = force * force / (2 * back)
            # It may give back neither more length nor more energy than it took.
            self._stiffness = max(self._least_stiffness, force / crush, force * force / (2 * work))
        self._furthest, self.deepest, self.permanent = approach, crush, crush - force / self._stiffness
        return force


def _areas(crush: Floats, force: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.diff(crush) * (force[1:] + force[:-1]) / 2))
