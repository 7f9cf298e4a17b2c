"""The mesh of a pier: mat, columns, strut, top block or cap, their bars, and piles.

The struck column's axis is the z axis, the top of the mat is z = 0, and the channel runs along x.
"""

import math
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...analytic.section import ReinforcedSection
from ...formats.kit.builder import Builder, divide
from ...formats.kit.plans import Plan, joined, rectangle
from ...numerics.arrays import Floats, Ints
from ...solver import Beam, Pipe, Truss
from ..barge.course import edges_of
from ..barge.sections import a36
from ..materials import BarSteel
from ..meshing import reinforcement
from ..meshing.extrusion import Storey, circle, collar, erect
from ..reinforced import Reinforced

# Bricks across a square column and round a circular one, and layers in a height equal to its width.
# The bow needs more than its coarse mesh, and the pier does not.
_MESHES = {
    "coarse": (8, 24, 6.4),
    "medium": (8, 24, 6.4),
    "fine": (12, 48, 9.6),
    "medium-0.1": (12, 32, 9.6),
    "fine-0.1": (16, 48, 12.8),
}
# Of the mat's bricks over the column's layers, and of a brick's long side over its short one in a wall.
_COARSER, _OBLONG = 2.0, 1.5
# The height of the thesis's columns in widths. A more slender wall or bent has taller bricks.
_STOCKY = 15 / 3.2
_MAT_COVER, _CAP_COVER = 0.5, 0.25
PILE_ELEMENT, _PILE_EMBEDMENT = 0.5, 1.0
# Of the smallest brick's first step: debris more distorted than this is removed.
_DISTORTED = 0.25
# A round column stands in a square block of this many diameters, in the mat, the strut and the cap.
BLOCK = 1.25


class PierStructure:
    """`p` has the pier's parameters. `bricks` has each concrete part's, and the lists name other parts."""

    def __init__(self, p: SimpleNamespace, materials: Reinforced, section: dict[str, Any] | None) -> None:
        self._p, self._materials, self._section = p, materials, section
        across, self._sides, layers = _MESHES[p.mesh]
        self._is_round, thinnest = p.shape == "circular", min(p.width, p.depth)
        self.size = thinnest / layers
        if p.shape == "rectangular" or p.is_bent:
            self.size *= min(max(p.height / thinnest / _STOCKY, 1.0), _OBLONG)
        self._finest = thinnest / (self._sides * 0.85 if self._is_round else across)
        self._reach = np.array([p.depth, p.width]) / 2 * (BLOCK if self._is_round else 1.0)
        self._counts = [
            self._sides // 4 if self._is_round else max(across, 2 * round(side / self._finest / _OBLONG / 2))
            for side in (p.depth, p.width)
        ]
        self.axes = [index * p.column_spacing for index in range(p.columns)]
        self._soffit = p.height - p.top_depth
        self._strut = [p.strut_level + side * p.strut_depth / 2 for side in (-1, 1)] if p.strut_level else []
        self.main_bars: list[str] = []
        self.bars: list[str] = []
        self.deck_mass = 0.0

    def add_to(self, builder: Builder) -> None:
        self._builder = builder
        self.bricks = self._cast()
        self._reinforce_columns()
        self._reinforce_the_rest()
        self.piles = self._drive() if self._p.piles else []

    def nodes(self, names: Iterable[str]) -> Ints:
        cells = [part.connectivity for part in self._builder.parts if part.name in names]
        return np.unique(np.concatenate(cells, axis=None))

    def outline(self) -> Floats:
        """The edges in plan of all that a barge may meet."""
        p = self._p
        own = _corners(self._reach)
        if self._is_round:
            own = circle(p.width / 2, self._sides).points[-self._sides :]
        shapes = [own + np.array([axis, 0.0]) for axis in self.axes]
        if self._strut and self._strut[0] < p.impact_level + p.headlog_height / 2:
            middle = np.array([self.axes[-1] / 2, 0.0])
            shapes.append(_corners(np.array([middle[0], self._reach[1]])) + middle)
        return np.concatenate([edges_of(shape) for shape in shapes])

    def elevation(self) -> list[list[float]]:
        p, last = self._p, self.axes[-1]
        mat, top = p.mat_length / 2, (p.cap_length if p.cap else p.depth) / 2
        blocks = [[-mat, last + mat, -p.mat_depth, 0.0], [-top, last + top, self._soffit, p.height]]
        blocks += [[axis - p.depth / 2, axis + p.depth / 2, 0.0, self._soffit] for axis in self.axes]
        return blocks + [[0.0, last, *self._strut]] * bool(self._strut)

    def _plans(self) -> tuple[Plan, Plan]:
        """That of the columns, and that of everything."""
        p, reach, size = self._p, self._reach, _COARSER * self.size
        box_x, box_y = (np.linspace(-r, r, count + 1) for r, count in zip(reach, self._counts, strict=True))
        if self._is_round:
            column = circle(p.width / 2, self._sides)
            block = joined([column, collar(column, self._sides, reach[0])])
        else:
            column = block = rectangle(box_x, box_y)
        # The edges of mat and cap are lines of the mesh, unless that would cut a sliver.
        along = _outwards(reach[0], [p.mat_length / 2, *[p.cap_length / 2] * p.cap], size)
        across = _outwards(reach[1], [p.mat_width / 2, *[p.cap_width / 2] * p.cap], size)
        gap = divide([reach[0], p.column_spacing - reach[0]], size)
        x = [-along, *(gap + axis for axis in self.axes[:-1]), *(box_x + axis for axis in self.axes)]
        around = rectangle(
            _distinct(np.concatenate([*x, along + self.axes[-1]])),
            _distinct(np.concatenate([-across, box_y, across])),
        ).where(lambda x, y: ~self._in_block(x, y))
        columns = joined([column.moved(axis) for axis in self.axes])
        whole = joined([around, *(block.moved(axis) for axis in self.axes)])
        return (columns.where(_port), whole.where(_port)) if p.half else (columns, whole)

    def _from_axes(self, x: Floats) -> Floats:
        return np.asarray(np.abs(x[:, None] - self.axes).min(axis=1))

    def _in_block(self, x: Floats, y: Floats) -> np.ndarray:
        return np.asarray((np.abs(y) <= self._reach[1]) & (self._from_axes(x) <= self._reach[0]))

    def _in_column(self, x: Floats, y: Floats) -> np.ndarray:
        return np.hypot(self._from_axes(x), y) < self._p.width / 2 if self._is_round else self._in_block(x, y)

    def _cast(self) -> dict[str, Ints]:
        p, (columns, whole), last = self._p, self._plans(), self.axes[-1]

        def slab(length: float, width: float) -> Plan:
            return whole.where(
                lambda x, y: (np.abs(x - last / 2) < (last + length) / 2) & (np.abs(y) < width / 2)
            )

        concrete = self._materials._concrete()
        mat = -np.interp(
            np.linspace(1, 0, max(round(p.mat_depth / self.size / 1.5), 3) + 1), *_mat_grading(p)
        )
        levels = divide([0.0, *self._strut, self._soffit], self.size)
        storeys = [
            Storey("mat", concrete, slab(p.mat_length, p.mat_width), mat),
            Storey("column", concrete, columns, levels),
            *self._top(slab(p.cap_length, p.cap_width) if p.cap else columns),
        ]
        if self._strut:
            between = slab(0.0, 2 * self._reach[1]).where(lambda x, y: ~self._in_column(x, y))
            own = levels[(levels > self._strut[0] - 1e-9) & (levels < self._strut[1] + 1e-9)]
            storeys.append(Storey("strut", concrete, between, own))
        first_step = min(self.size, self._finest) / math.sqrt(3 * concrete.moduli().bulk / concrete.density)
        return erect(self._builder, storeys, _DISTORTED * first_step if p.erosion_strain else None)

    def _top(self, plan: Plan) -> list[Storey]:
        """The thesis spreads the deck's mass over its cap. A bent's bearings stand over the columns."""
        p, make = self._p, self._materials._concrete
        levels = divide([self._soffit, p.height], min(self.size, p.top_depth / (2 + p.cap)))
        loaded, rest = plan, plan.where(lambda x, y: ~self._in_block(x, y) & p.is_bent)
        if p.is_bent:
            loaded = plan.where(self._in_block)
        mass = (0.5 if p.half else 1.0) * p.columns * p.top_mass - p.density * p.top_depth * rest.area
        if p.bearing_stiffness:
            self.deck_mass = mass - p.density * p.top_depth * loaded.area
        top = make() if p.bearing_stiffness else make(mass / loaded.area / p.top_depth)
        return [
            Storey("top", top, loaded, levels),
            *[Storey("cap", make(), rest, levels)] * bool(len(rest.faces)),
        ]

    def _add(self, name: str, steel: BarSteel, section: Truss | Beam, lines: Iterable[Floats]) -> list[str]:
        return reinforcement.add_lines(self._builder, name, steel, section, lines, self._p.half)

    def bar_places(self) -> Floats:
        p = self._p
        if p.shape == "rectangular":
            return ReinforcedSection(**self._section or {}).places
        places = reinforcement.round_places if self._is_round else reinforcement.square_places
        return places(p.width / 2 - p.cover, p.main_bars)

    def _reinforce_columns(self) -> None:
        p, shifts = self._p, [np.array([x, 0.0]) for x in self.axes]
        levels = divide([_floor(p), 0.0, *self._strut, self._soffit, p.height - p.cover], self.size)
        lines = [
            line for shift in shifts for line in reinforcement.uprights(self.bar_places() + shift, levels)
        ]
        self.main_bars = self._add("main_bars", self._steel(p.fy), reinforcement.bar(p.main_bar), lines)
        if p.tie:
            levels = np.arange(p.tie_spacing / 2, p.height - p.cover, p.tie_spacing)
            wind = _spiral if p.spiral else reinforcement.hoops
            lines = [line for shift in shifts for tie in self._ties() for line in wind(tie + shift, levels)]
            self.bars += self._add("ties", self._steel(p.tie_fy), reinforcement.bar(p.tie), lines)

    def _steel(self, yield_stress: float) -> BarSteel:
        return self._materials._bar_steel(yield_stress)

    def _ties(self) -> list[Floats]:
        """One set in plan: the ring, and any cross ties."""
        p = self._p
        x, y = p.depth / 2 - p.cover, p.width / 2 - p.cover
        if self._is_round:
            return [reinforcement.outline(reinforcement.round_places(x, self._sides), math.inf)]
        ties = [reinforcement.outline(_corners(np.array([x, y])), self._finest)]
        along, across = divide([-x, x], self._finest), divide([-y, 0.0, y], self._finest)
        legs = [(along, at) for at in np.linspace(-y, y, p.legs_along)[1:-1]]
        legs += [(at, across) for at in np.linspace(-x, x, p.legs_across)[1:-1]]
        return ties + [np.column_stack(np.broadcast_arrays(*leg)) for leg in legs]

    def _reinforce_the_rest(self) -> None:
        p = self._p
        if p.mat_bar:
            self._add_grids("mat_bars", p.mat_bar, self._extent("mat"), [_floor(p)])
        beams = {"cap": (self._extent("top", "cap"), self._soffit, p.height)} if p.cap else {}
        if self._strut:
            # A round column has no concrete behind its axis at the strut's edges.
            beyond = (0.0 if self._is_round else p.depth / 2) - p.cover
            extent = np.array([-beyond, self.axes[-1] + beyond, self._reach[1] - p.cover])
            beams["strut"] = (extent, self._strut[0], self._strut[1])
        for name, (extent, low, high) in beams.items():
            inset = min(_CAP_COVER, (high - low) / 4)
            if p.cap_bar:
                self._add_grids(f"{name}_bars", p.cap_bar, extent, [low + inset, high - inset])
            if p.tie and (p.is_bent or name == "strut"):
                self._add_stirrups(f"{name}_stirrups", extent, low + inset, high - inset)

    def _extent(self, *names: str) -> Floats:
        """Within the cover: from and to along x, and half the width."""
        points = self._builder.points(self.nodes(names))
        low, high = points.min(axis=0) + self._p.cover, points.max(axis=0) - self._p.cover
        return np.array([low[0], high[0], high[1]])

    def _add_grids(self, name: str, diameter: float, extent: Floats, levels: list[float]) -> None:
        sizes, (start, end, half) = (self._p.grid_spacing, _COARSER * self.size), extent
        lines = [line for z in levels for line in reinforcement.grid((start, end), half, z, *sizes)]
        self.bars += self._add(name, self._steel(self._p.fy), reinforcement.bar(diameter), lines)

    def _add_stirrups(self, name: str, extent: Floats, low: float, high: float) -> None:
        """They are the columns' ties, between the columns."""
        p, middle = self._p, np.array([0.0, (low + high) / 2])
        ring = reinforcement.outline(_corners(np.array([extent[2], (high - low) / 2])) + middle, self.size)
        places = reinforcement.spread(extent[0], extent[1], p.tie_spacing)
        places = places[self._from_axes(places) > p.depth / 2]
        lines = [np.column_stack([np.full(len(ring), x), ring]) for x in places]
        self.bars += self._add(name, self._steel(p.tie_fy), reinforcement.bar(p.tie), lines)

    def pile_rows(self) -> tuple[Floats, Floats]:
        """Their places along x and along y."""
        p = self._p
        reach = (p.pile_rows - 1) * p.pile_spacing / 2
        along = reach + (p.mat_length - p.mat_width) / 2
        return reinforcement.spread(-along, self.axes[-1] + along, p.pile_spacing), np.linspace(
            -reach, reach, p.pile_rows
        )

    def _drive(self) -> list[str]:
        p = self._p
        head = min(_PILE_EMBEDMENT, p.mat_depth / 2)
        levels = divide([-p.pile_length, 0.0, head], PILE_ELEMENT) - p.mat_depth
        section = Beam(shape=Pipe(diameter=p.pile_diameter, thickness=p.pile_wall))
        lines = reinforcement.uprights(rectangle(*self.pile_rows()).points, levels)
        return self._add("piles", a36(p.failure_strain, p.rate_effects), section, lines)


def _corners(reach: Floats) -> Floats:
    return reinforcement.square_places(1.0, 4) * reach


def _spiral(ring: Floats, levels: Floats) -> list[Floats]:
    """One turn from each level to the next."""
    turns = np.vstack([*[ring[:-1]] * (len(levels) - 1), ring[-1:]])
    return [np.column_stack([turns, np.linspace(levels[0], levels[-1], len(turns))])]


def _floor(p: SimpleNamespace) -> float:
    """The level of the mat's bars."""
    return float(min(_MAT_COVER, p.mat_depth / 4) - p.mat_depth)


def _port(x: Floats, y: Floats) -> np.ndarray:
    return y > 0


def _distinct(values: Floats) -> Floats:
    values = np.sort(values)
    return values[np.append(True, np.diff(values) > 1e-7)]


def _outwards(start: float, edges: list[float], size: float) -> Floats:
    kept = [start]
    for edge in sorted(edges):
        if edge - kept[-1] > 0.1 * size:
            kept.append(edge)
    return divide(kept, size)


def _mat_grading(p: SimpleNamespace) -> tuple[list[float], list[float]]:
    """The upper half of the layers fills a third of the depth."""
    return [0.0, 0.5, 1.0], [0.0, p.mat_depth / 3, p.mat_depth]
