"""The drawing of a pier: mat, columns, strut, top block or cap, their bars, and piles.

The struck column's axis is the z axis, the top of the mat is z = 0, and the channel runs along x.
"""

import math
from collections.abc import Iterable
from itertools import product
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...analytic.section import ReinforcedSection
from ...formats import kit
from ...formats.kit.builder import Builder, divide
from ...formats.kit.casting import BLOCK
from ...formats.kit.merging import merge_into
from ...formats.kit.plans import circle
from ...formats.kit.polygons import round_points, square_points
from ...materials import Material
from ...numerics.arrays import Floats, Ints
from ...solver import Controls, Pipe, Solid
from ..barge.course import edges_of
from ..barge.sections import a36
from ..cages import Cage, at_levels, closed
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
_CONCRETE = ("mat", "column", "top", "cap", "strut")
_OTHER_BARS = ("ties", "mat_bars", "cap_bars", "cap_stirrups", "strut_bars", "strut_stirrups")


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
        # The edges of mat and cap are planes of the mesh, so they move where they would cut a sliver.
        self._plan_size, sliver = _COARSER * self.size, 0.1 * _COARSER * self.size
        along = _snapped(self._reach[0], [p.mat_length / 2, *[p.cap_length / 2] * p.cap], sliver)
        aside = _snapped(self._reach[1], [p.mat_width / 2, *[p.cap_width / 2] * p.cap], sliver)
        self._halves = dict(zip(("mat", "cap"), zip(along, aside, strict=True), strict=False))
        self._origin = materials.origin or type(materials).__name__

    def add_to(self, builder: Builder) -> None:
        p, make = self._p, self._materials
        materials = {"concrete": make._concrete(), "top": self._top_concrete()}
        materials |= {"steel": make._bar_steel(p.fy), "tie_steel": make._bar_steel(p.tie_fy)}
        materials["pile_steel"] = a36(p.failure_strain, p.rate_effects)
        cage = Cage(self._plan_size, self._origin)
        self._reinforce_columns(cage)
        self._reinforce_the_rest(cage)
        drawn = kit.Assembly(
            element_size=self._plan_size,
            symmetry="y" if p.half else "none",
            materials=materials,
            members=self._solids() | (self._piles() if p.piles else {}),
            bars=cage.bars,
            origin=self._origin,
        ).build(controls=Controls(end_time=1.0))
        self._builder, parts = (
            builder,
            merge_into(builder, drawn, (*_CONCRETE, "main_bars", *_OTHER_BARS, "piles")),
        )
        self.bricks = {name: cells for name, cells in parts.items() if name in _CONCRETE}
        self.main_bars, self.bars, self.piles = (
            [name for name in parts if name.startswith(own)] for own in ("main_bars", _OTHER_BARS, "piles")
        )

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

    def _solids(self) -> dict[str, Any]:
        p, last, concrete = self._p, self.axes[-1], self._materials._concrete()
        first_step = min(self.size, self._finest) / math.sqrt(3 * concrete.moduli().bulk / concrete.density)
        section = Solid(erosion_step=_DISTORTED * first_step if p.erosion_strain else None)
        common: dict[str, Any] = {"section": section, "origin": self._origin}

        def slab(half: Iterable[float], level: float, depth: float, layer: float, **more: Any) -> kit.Box:
            length, width = 2 * np.array(half)
            own: dict[str, Any] = {"material": "concrete", "aspect": (1.0, 1.0, layer / self._plan_size)}
            own |= common | more
            return kit.Box(size=(last + length, width, depth), at=(last / 2, 0.0, level), **own)

        def posts(name: str, level: float, height: float, layer: float, is_round: bool) -> dict[str, Any]:
            """One on each axis. If it is not round, it fills the column's block."""
            bricks = [math.pi * p.width / self._sides] * 2 if is_round else 2 * self._reach / self._counts
            own = {"aspect": (np.append(bricks, layer) / self._plan_size).tolist(), **common}
            own["material"] = "top" if name == "top" else "concrete"
            if is_round:
                own |= {"diameter": p.width, "length": height, "shared": True}
            else:
                own["size"] = (*(2 * self._reach).tolist(), height)
            kind = kit.Cylinder if is_round else kit.Box
            return {f"{name}/{n}": kind(at=(x, 0.0, level), **own) for n, x in enumerate(self.axes, 1)}

        # The upper half of the mat's layers fills a third of its depth.
        shares = np.linspace(0, 1, max(round(p.mat_depth / self.size / 1.5), 3) + 1)
        levels = kit.Planes(z=(p.mat_depth * np.interp(shares, [0, 0.5, 1], [0, 2 / 3, 1])).tolist())
        columns = posts("column", 0.0, self._soffit, self.size, self._is_round)
        solids = {"mat": slab(self._halves["mat"], -p.mat_depth, p.mat_depth, p.mat_depth, planes=levels)}
        solids |= columns
        top = self._soffit, p.top_depth, min(self.size, p.top_depth / (2 + p.cap))
        if p.cap and not p.is_bent:
            solids["top"] = slab(self._halves["cap"], *top, material="top")
        else:
            solids |= (tops := posts("top", *top, self._is_round and not p.is_bent))
            if p.is_bent and self._top_areas()[1] > 1e-6:
                solids["cap"] = slab(self._halves["cap"], *top, around=tuple(tops))
        if self._strut:
            half = 0.0, self._reach[1]
            solids["strut"] = slab(half, self._strut[0], p.strut_depth, self.size, around=tuple(columns))
        return solids

    def _top_areas(self) -> tuple[float, float]:
        """That which has the deck's mass, and the rest.

        The thesis spreads that mass over its cap. A bent's bearings stand over the columns.
        """
        p = self._p
        if not p.cap:
            return p.columns * p.width * p.depth * (math.pi / 4 if self._is_round else 1.0), 0.0
        whole = (self.axes[-1] + 2 * self._halves["cap"][0]) * 2 * self._halves["cap"][1]
        loaded = 4 * p.columns * float(self._reach.prod()) if p.is_bent else whole
        return loaded, whole - loaded

    @property
    def deck_mass(self) -> float:
        """All that the top carries beyond its own concrete, in the model."""
        p = self._p
        own = p.density * p.top_depth * sum(self._top_areas())
        return float((0.5 if p.half else 1.0) * (p.columns * p.top_mass - own))

    def _top_concrete(self) -> Material:
        p = self._p
        added = (2.0 if p.half else 1.0) * self.deck_mass / self._top_areas()[0] / p.top_depth
        return self._materials._concrete(None if p.bearing_stiffness else p.density + added)

    def bar_places(self) -> Floats:
        p = self._p
        if p.shape == "rectangular":
            return ReinforcedSection(**self._section or {}).places
        return (round_points if self._is_round else square_points)(p.width / 2 - p.cover, p.main_bars)

    def _reinforce_columns(self, cage: Cage) -> None:
        p, axes = self._p, np.outer(self.axes, [1.0, 0.0])
        levels = [_floor(p), 0.0, *self._strut, self._soffit, p.height - p.cover]
        places = np.vstack([self.bar_places() + axis for axis in axes])
        cage.add_uprights("main_bars", p.main_bar, places, sorted(set(levels)), self.size)
        if not p.tie:
            return
        heights = np.arange(p.tie_spacing / 2, p.height - p.cover, p.tie_spacing)
        x, y, tie = p.depth / 2 - p.cover, p.width / 2 - p.cover, ("ties", "tie_steel", p.tie)
        ring = closed(round_points(x, self._sides) if self._is_round else _corners(np.array([x, y])))
        size, sets = math.inf if self._is_round else self._finest, at_levels(axes, heights)
        if p.spiral and len(heights) > 1:
            turns = np.vstack([np.tile(ring[:-1], (len(heights) - 1, 1)), ring[-1:]])
            turns[:, 2] = np.linspace(heights[0], heights[-1], len(turns))
            cage.add(*tie, turns, at_levels(axes, [0.0]), size)
        else:
            cage.add(*tie, ring, sets, size)
        if not self._is_round:
            for at in np.linspace(-y, y, p.legs_along)[1:-1]:
                cage.add(*tie, [(-x, at, 0.0), (x, at, 0.0)], sets, size)
            for at in np.linspace(-x, x, p.legs_across)[1:-1]:
                cage.add(*tie, [(at, side * y, 0.0) for side in (-1, 0, 1)], sets, size)

    def _reinforce_the_rest(self, cage: Cage) -> None:
        p, last = self._p, self.axes[-1]

        def within_cover(beyond: float, half: float) -> Floats:
            return np.array([p.cover - beyond, last + beyond - p.cover, half - p.cover])

        if p.mat_bar:
            cage.add_mats(
                "mat_bars", p.mat_bar, within_cover(*self._halves["mat"]), [_floor(p)], p.grid_spacing
            )
        beams = {"cap": (within_cover(*self._halves["cap"]), self._soffit, p.height)} if p.cap else {}
        if self._strut:
            # A round column has no concrete behind its axis at the strut's edges.
            extent = within_cover(0.0 if self._is_round else p.depth / 2, self._reach[1])
            beams["strut"] = (extent, self._strut[0], self._strut[1])
        for name, (extent, low, high) in beams.items():
            inset = min(_CAP_COVER, (high - low) / 4)
            if p.cap_bar:
                cage.add_mats(f"{name}_bars", p.cap_bar, extent, [low + inset, high - inset], p.grid_spacing)
            if p.tie and (p.is_bent or name == "strut"):
                # The stirrups are the columns' ties, between the columns.
                ring = np.roll(closed(_corners(np.array([extent[2], (high - low) / 2 - inset]))), 1, axis=1)
                places = divide(extent[:2].tolist(), p.tie_spacing)
                places = places[np.abs(places[:, None] - self.axes).min(axis=1) > p.depth / 2]
                at = at_levels(np.outer(places, [1.0, 0.0]), [(low + high) / 2])
                cage.add(f"{name}_stirrups", "tie_steel", p.tie, ring, at, self.size)

    def pile_rows(self) -> tuple[Floats, Floats]:
        """Their places along x and along y."""
        p = self._p
        reach = (p.pile_rows - 1) * p.pile_spacing / 2
        along = reach + (p.mat_length - p.mat_width) / 2
        return divide([-along, self.axes[-1] + along], p.pile_spacing), np.linspace(
            -reach, reach, p.pile_rows
        )

    def _piles(self) -> dict[str, Any]:
        p = self._p
        tip, head = -p.pile_length - p.mat_depth, min(_PILE_EMBEDMENT, p.mat_depth / 2) - p.mat_depth
        shape = Pipe(diameter=p.pile_diameter, thickness=p.pile_wall)
        own = {"material": "pile_steel", "shape": shape, "size_factor": PILE_ELEMENT / self._plan_size}
        return {
            f"piles/{number}": kit.Section(start=(x, y, tip), end=(x, y, head), origin=self._origin, **own)
            for number, (x, y) in enumerate(product(*(row.tolist() for row in self.pile_rows())), 1)
        }


def _corners(reach: Floats) -> Floats:
    return square_points(1.0, 4) * reach


def _floor(p: SimpleNamespace) -> float:
    """The level of the mat's bars."""
    return float(min(_MAT_COVER, p.mat_depth / 4) - p.mat_depth)


def _snapped(start: float, edges: list[float], gap: float) -> list[float]:
    """One that lies within `gap` beyond the start or another edge is moved to that."""
    moved = {}
    for edge in sorted(edges):
        moved[edge] = start = edge if edge - start > gap else float(start)
    return [moved[edge] for edge in edges]
