"""Where the planes of a mesh lie."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.errors import InputError
from .builder import GROWTH
from .draft import named
from .members import Extruded, Member, Planes
from .polygons import ROUNDING, Frame

# Of an element's size: the least gap between two planes of a mesh that need not both be there.
SLIVER = 0.35


class Stationed(NamedTuple):
    """A solid, with the planes that are asked for along each of its own axes."""

    name: str
    member: Extruded
    stations: list[list[float]]


def stations_of(name: str, member: Extruded, bars: Floats | None) -> Stationed:
    prism, planes, stations = member._prism(), member.planes or Planes(), []
    for axis, (low, high) in enumerate(prism.bounds().T):
        own = list(getattr(planes, "xyz"[axis]))
        if outside := [at for at in own if not low - ROUNDING < at < high + ROUNDING]:
            raise InputError(
                f"its plane at {'xyz'[axis]} = {outside[0]:g} m lies outside it. They count in its own axes, "
                f"from {low:g} to {high:g} m.",
                named(name, member),
            )
        stations.append(
            own + ([] if bars is None else prism.frame.local(bars)[:, axis].clip(low, high).tolist())
        )
    return Stationed(name, member, stations)


def distinct(values: Sequence[float] | Floats) -> Floats:
    values = np.unique(np.round(values, 9))
    return values[np.append(True, np.diff(values) > ROUNDING)]


class Spacing(NamedTuple):
    """The elements' size, and the members whose refinement counts.

    Each of `stretches` is from, to and a size. Where there are any, the finest that spans a gap counts.
    """

    size: float
    members: Sequence[Member | Extruded]
    symmetry: str
    stretches: Sequence[tuple[float, ...]] = ()

    def planes(
        self, frame: Frame, axis: int, corners: Sequence[float], asked: Sequence[float] = ()
    ) -> Floats:
        """They include the corners and those asked for.

        If none are, there are two elements at least, and planes at x = 0 and y = 0, so that a half has the
        mesh of the whole.
        """
        way, fixed = frame.axes[axis], distinct([*corners, *asked])
        for index in np.flatnonzero(np.abs(way[:2]) > 1 - 1e-12):
            middle = -frame.origin[index] * way[index]
            gap = ROUNDING if "xy"[index] in self.symmetry else np.inf if asked else SLIVER * self.size
            if fixed[0] < middle < fixed[-1] and np.abs(fixed - middle).min() > gap:
                fixed = np.sort(np.append(fixed, middle))
        pieces, least = [fixed[:1]], 2 if len(fixed) == 2 and not asked else 1
        for start, end in pairwise(fixed):
            spanning = [size for low, high, size in self.stretches if low < (start + end) / 2 < high]
            size, fine = min(spanning, default=self.size), np.linspace(start, end, 2001)
            local = np.full(len(fine) - 1, size)
            for own in filter(None, (member.refine for member in self.members)):
                away = np.abs((fine[1:] + fine[:-1]) / 2 - frame.local(np.array(own.at))[axis]) - own.radius
                local = np.minimum(local, size / own.factor + GROWTH * away.clip(min=0))
            count = np.append(0.0, np.cumsum(np.diff(fine) / local))
            number = max(round(round(count[-1], 6)), least)
            pieces.append(np.interp(np.linspace(0, count[-1], number + 1)[1:], count, fine))
        return np.concatenate(pieces)
