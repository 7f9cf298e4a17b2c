"""Bars of a pier by their centre lines, as the kit takes them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..formats import kit
from ..formats.kit.builder import divide
from ..numerics.arrays import Floats


def at_levels(places: Floats, levels: Iterable[float]) -> Floats:
    """Each place in plan, at each level."""
    return np.array([[*place, level] for place in places for level in levels])


def closed(corners: Floats) -> Floats:
    """A level ring at z = 0."""
    return at_levels(np.vstack([corners, corners[:1]]), [0.0])


class Cage:
    """Gathers bars under the names of their parts. `size` is the assembly's element_size."""

    def __init__(self, size: float, origin: str) -> None:
        self._size, self._origin = size, origin
        self.bars: dict[str, Any] = {}

    def add(
        self, name: str, steel: str, diameter: float, points: Any, at: Any, size: float = math.inf
    ) -> None:
        """A bar through the points, from each of the places `at`, in elements of about `size`."""
        if len(at):
            self.bars[f"{name}/{len(self.bars) + 1}"] = kit.Bar(
                material=steel,
                diameter=diameter,
                elements="trusses",
                points=np.asarray(points).tolist(),
                at=np.asarray(at).tolist(),
                size_factor=min(size / self._size, 100.0),
                origin=self._origin,
            )

    def add_uprights(
        self, name: str, diameter: float, places: Floats, levels: list[float], size: float
    ) -> None:
        self.add(name, "steel", diameter, at_levels(np.zeros((1, 2)), levels), at_levels(places, [0.0]), size)

    def add_mats(
        self, name: str, diameter: float, extent: Floats, levels: list[float], spacing: float
    ) -> None:
        """Bars both ways, as near to `spacing` apart as may be. `extent` is x's ends, and y's reach."""
        start, end, half = extent.tolist()
        along = [(0.0, y, z) for z in levels for y in divide([-half, half], spacing)]
        across = [(x, 0.0, z) for z in levels for x in divide([start, end], spacing)]
        self.add(name, "steel", diameter, [(start, 0.0, 0.0), (end, 0.0, 0.0)], along, self._size)
        self.add(name, "steel", diameter, [(0.0, y, 0.0) for y in (-half, 0.0, half)], across, self._size)
