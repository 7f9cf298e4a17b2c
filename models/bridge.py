"""A rigid vessel against a pier of two columns on a round-ended base, after section 4.3 of Ribbans (2015).

The thesis gives no dimensions, so this is a demonstration. The base's long axis is the x axis, its top is
z = 0, and the vessel comes from −x.
"""

import math
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..formats import kit
from ..formats.kit import polygons
from ..formats.kit.builder import Builder, bricks, divide, lattice, quads, upright_skin
from ..formats.kit.merging import merge_into
from ..materials import Rigid
from ..numerics.arrays import Floats, Ints
from ..numerics.units import FOOT, GRAVITY, SHORT_TON, Frequency, Length, Mass, Number, Speed, Stress
from ..solver import (
    Contact,
    Controls,
    Damping,
    Gravity,
    Inertia,
    InitialVelocity,
    Model,
    Output,
    Part,
    Plane,
    Preload,
    Solid,
    Support,
)
from .barge.flotilla import APPROACH, CONTACT_DAMPING
from .barge.jumbo_hopper import INTERVAL, PIER_FRICTION
from .cages import Cage, at_levels, closed
from .case import Case, Column, Vessel
from .counts import Count
from .materials import STEEL
from .reinforced import Reinforced

# Bricks across the base.
_ACROSS = {"coarse": 8, "medium": 12, "fine": 16}
_COVER, _TIE_SPACING, _SKIN_SPACING = 0.15, 0.5, 0.5
# Of the smallest brick's first step: debris more distorted than this is removed.
_DISTORTED = 0.25
_CONCRETE = ("footing", "nose", "base", "columns", "cap", "deck")
_BARS = ("main_bars", "cap_bars", "ties", "skin_bars")
_ELASTIC_TIME, _LEAST_FORCE = 0.3, 15e6
_THESIS = {
    "peak_force": 56.35e6,
    "max_base_shear": 4.65e6,
    "max_base_moment": 14.41e6,
    "max_top_displacement": 3.1e-3,
}
_DEMONSTRATION = (
    "This is a demonstration on assumed dimensions, and says nothing of the real bridge. The vessel is "
    "rigid, so the concrete takes all its energy."
)


class Bridge(Reinforced):
    """A rigid vessel strikes a two-column pier on a round-ended base: a demonstration on assumed sizes."""

    velocity: Speed = Field(default=2.0, gt=0, le=10, description="The vessel's speed at impact")
    vessel_mass: Mass = Field(
        default=9726e3, ge=1e4, description="Its mass. The default reads its registered tonnage as tonnes"
    )
    damping: Number = Field(default=0.02, ge=0, le=1, description="Mass-proportional, as a share of critical")
    damping_frequency: Frequency | None = Field(
        default=None, gt=0, description="Where that share holds. By default the columns' sway, by hand"
    )
    mesh: Literal["coarse", "medium", "fine"] = Field(
        default="coarse", description="8, 12 or 16 bricks across the base"
    )
    fc: Stress = Field(default=17.2e6, ge=1e6, description="The concrete's compressive strength")
    fy: Stress = Field(default=414e6, ge=1e8, description="Yield stress of the bars")
    top_mass: Mass = Field(default=30_000 * SHORT_TON, ge=2e6, description="Of the deck, on the two columns")

    base_width: Length = Field(default=12.0, ge=4, le=40, description="Of the base; a column's side is half")
    base_height: Length = Field(default=16.0, ge=5, le=60, description="From the river bed")
    column_spacing: Length = Field(default=21.0, le=80, description="Between the columns' axes")
    column_height: Length = Field(default=30.0, ge=5, le=100, description="From the base to the cap")
    cap_depth: Length = Field(default=6.0, ge=2, le=15, description="Depth of the cap beam")
    main_bars: Count = Field(default=80, ge=4, le=400, description="In each column: a multiple of 4")
    main_bar: Length = Field(default=0.057, gt=0, le=0.1, description="Diameter of those, and of the cap's")
    skin_bar: Length = Field(default=0.025, gt=0, le=0.1, description="Of ties, and of the base's skin bars")
    water_depth: Length = Field(default=12.0, description="Above the river bed")
    draft: Length = Field(default=28 * FOOT, ge=1, description="The vessel's draft")
    freeboard: Length = Field(default=3.0, ge=0.5, description="Its deck, above the water")
    vessel_width: Length = Field(default=24.0, ge=4, le=80, description="Its breadth")
    bow_length: Length = Field(default=20.0, ge=4, le=80, description="Of its bow, elliptical both ways")

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.main_bars % 4:
            raise ValueError(f"main_bars = {self.main_bars} is no multiple of 4. Round it")
        if self.column_spacing < 0.75 * self.base_width:
            raise ValueError("the columns are too close. Raise 'column_spacing' to 3/4 of 'base_width'")
        if self.draft > self.water_depth:
            raise ValueError("the vessel is aground. Raise 'water_depth' or reduce 'draft'")
        if self.water_depth + self.freeboard > self.base_height:
            raise ValueError(
                "the vessel's deck is above the base. Raise 'base_height' or lower 'water_depth'"
            )
        return self

    def resolved(self) -> dict[str, Any]:
        return self._with_defaults(damping_frequency=self._sway_frequency())

    def _sway_frequency(self) -> float:
        """Two columns, held from turning at both ends, under the top mass."""
        rigidity = self._concrete().moduli().young * (self.base_width / 2) ** 4 / 12
        stiffness = 24 * rigidity / self.column_height**3
        return math.sqrt(stiffness / self.top_mass) / (2 * math.pi)

    def build(self) -> Case:
        used, builder = self.resolved(), Builder()
        parts = merge_into(builder, self._drawn(), (*_CONCRETE, *_BARS))
        concrete, main_bars, bars = {name: parts[name] for name in _CONCRETE}, [_BARS[0]], [*_BARS[1:]]
        embedded, hooks = self._embed(builder, main_bars, bars, tuple(concrete))
        pier = tuple(part.name for part in builder.parts)
        nodes = np.unique(np.concatenate(list(concrete.values()), axis=None))
        points = builder.points(nodes)
        skin = upright_skin(np.vstack([concrete[name] for name in ("footing", "nose", "base")]))
        # One swing and a half after the blow.
        quiet = 1.5 / self._sway_frequency()
        stem = self._launch(builder, points[:, 0].min() - APPROACH * self.velocity)
        vessel, near = builder.parts[-1].id, -self.column_spacing / 2
        height = self.column_height + self.cap_depth
        top = int(nodes[np.linalg.norm(points - (near, 0.0, height), axis=1).argmin()])
        levels = tuple(range(math.ceil(self.column_height)))
        cut: dict[str, Any] = {
            "normal": (0.0, 0.0, 1.0),
            "parts": ("columns", *main_bars),
            "radius": 0.375 * self.base_width,
        }
        gauges = {
            "force": {"contact.1.fx": 1.0},
            "velocity": {f"part.{vessel}.vx": 1.0},
            "top_displacement": {f"node.{top}.ux": 1.0},
            "base_shear": {"section.0.fx": 1.0},
            "base_moment": {"section.0.my": 1.0},
        }
        model = Model(
            title=f"Rigid vessel, {self.vessel_mass / 1e3:g} t, at {self.velocity:.3g} m/s on a bridge pier",
            nodes=builder.nodes(),
            parts=builder.parts,
            node_sets={"river_bed": nodes[points[:, 2] < 1e-6 - self.base_height]} | hooks,
            face_sets={"stem": stem, "struck_face": skin[builder.points(skin)[..., 0].mean(axis=1) < near]},
            controls=Controls(
                end_time=_ELASTIC_TIME + quiet + self.vessel_mass * self.velocity / _LEAST_FORCE,
                quiet_time=quiet,
            ),
            supports=[
                Support(on="river_bed", fixed=("x", "y", "z")),
                Support(on="vessel", fixed=("y", "z", "rx", "ry", "rz")),
            ],
            initial_velocities=[InitialVelocity(on="vessel", velocity=(self.velocity, 0.0, 0.0))],
            gravity=Gravity(acceleration=(0.0, 0.0, -GRAVITY), on=pier),
            preload=Preload(),
            damping=[Damping(kind="mass", ratio=self.damping, frequency=used["damping_frequency"], on=pier)]
            if self.damping
            else [],
            contacts=[
                Contact(
                    id=1,
                    stage="impact",
                    first="struck_face",
                    second="stem",
                    friction=PIER_FRICTION,
                    damping=CONTACT_DAMPING,
                )
            ],
            embedded=embedded,
            cross_sections=[Plane(id=level, point=(near, 0.0, level), **cut) for level in levels],
            output=Output(interval=INTERVAL, frames=30, nodes=(top,), gauges=gauges),
        )
        section, cautions = self._section(self._column())
        as_in_thesis = used | {"mesh": ""} == Bridge().resolved() | {"mesh": ""}
        return Case(
            model,
            used,
            [_DEMONSTRATION, *cautions],
            striker="velocity",
            vessel=Vessel(self.vessel_mass, self.velocity, is_barge=False),
            column=Column(
                levels,
                height,
                1.0,
                self.drift_limit,
                tuple(main_bars),
                (*main_bars, *bars),
                section=section,
                code=self.code,
                cuts=tuple((level, 0, float(level)) for level in levels),
                strain_limits=dict.fromkeys([*main_bars, *bars], self._breaking_strain()),
                is_framed=True,
            ),
            published=_THESIS if as_in_thesis else {},
        )

    def _column(self) -> SimpleNamespace:
        side = self.base_width / 2
        sizes = {"width": side, "depth": side, "cover": _COVER, "main_bar": self.main_bar}
        ties = {"tie": self.skin_bar, "tie_spacing": _TIE_SPACING, "tie_fy": self.fy, "spiral": False}
        return SimpleNamespace(
            shape="square", main_bars=self.main_bars, legs_along=2, legs_across=2, **sizes, **ties
        )

    @property
    def _size(self) -> float:
        return self.base_width / _ACROSS[self.mesh]

    @property
    def _deck(self) -> float:
        """The vessel's, whose tip is at this level."""
        return self.water_depth + self.freeboard - self.base_height

    @property
    def _straight(self) -> float:
        """Half the length of the base's straight sides, which end at the columns' outer faces."""
        return self.column_spacing / 2 + self.base_width / 4

    def _drawn(self) -> Model:
        size, side, concrete = self._size, self.base_width / 2, self._concrete()
        first_step = 0.5 * size / math.sqrt(3 * concrete.moduli().bulk / concrete.density)
        section = Solid(erosion_step=_DISTORTED * first_step if self.erosion_strain else None)
        origin, top = self.origin or type(self).__name__, self.column_height + self.cap_depth
        common: dict[str, Any] = {"material": "concrete", "section": section, "origin": origin}
        members: dict[str, Any] = {
            "base": kit.Wall(
                size=(2 * (self._straight + side), self.base_width, self.base_height),
                at=(0.0, 0.0, -self.base_height),
                aspect=(1.0, 1.0, 1 / 1.5),
                # Naming one plane spares it another at x = 0, which only a half model needs.
                planes=kit.Planes(x=(self._straight,)),
                shared=True,
                **common,
            ),
            "cap": kit.Box(
                size=(2 * self._straight, side, self.cap_depth), at=(0.0, 0.0, self.column_height), **common
            ),
        }
        # The bearings stand over the columns. Spread along the cap, the deck would break it.
        deck: dict[str, Any] = common | {"material": "deck"}
        for number, x in enumerate(self._axes[:, 0].tolist(), 1):
            members[f"columns/{number}"] = kit.Box(
                size=(side, side, self.column_height), at=(x, 0, 0), **common
            )
            members[f"deck/{number}"] = kit.Box(size=(side, side, size), at=(x, 0.0, top), **deck)
        materials = {"concrete": concrete, "deck": self._concrete(self.top_mass / (2 * side**2) / size)}
        drawn = kit.Assembly(
            element_size=size,
            materials=materials | {"steel": self._bar_steel(self.fy)},
            members=members,
            bars=self._cage(origin).bars,
            origin=origin,
        ).build(controls=Controls(end_time=1.0))
        return replace(drawn, parts=[*self._base_by_use(drawn), *drawn.parts[1:]])

    def _base_by_use(self, drawn: Model) -> list[Part]:
        """The dent is a few bricks wide, and would be mostly hourglass modes, so the nose has full bricks."""
        base = drawn.parts[0]
        corners = drawn.nodes.coordinates[np.searchsorted(drawn.nodes.ids, base.connectivity)]
        levels, (x, _, z) = np.unique(corners[:, :, 2]), corners.mean(axis=1).T
        dented = min(int(np.searchsorted(levels, self._deck - self.base_width / 4)), len(levels) - 2) or 1
        above, ahead = z > levels[dented], x < -self._straight
        full = base.section.model_copy(update={"integration": "full"})
        return [
            replace(
                base,
                id=len(drawn.parts) + number,
                name=name,
                section=full if name == "nose" else base.section,
                element_ids=base.element_ids[kept],
                connectivity=base.connectivity[kept],
            )
            for number, (name, kept) in enumerate(
                {"footing": ~above, "nose": above & ahead, "base": above & ~ahead}.items(), 1
            )
        ]

    @property
    def _axes(self) -> Floats:
        """The columns', in plan."""
        return np.outer([-0.5, 0.5], [self.column_spacing, 0.0])

    def _cage(self, origin: str) -> Cage:
        size, reach, height = self._size, self.base_width / 4 - _COVER, self.column_height
        cage, top = Cage(size, origin), height + self.cap_depth - _COVER
        places = np.vstack([polygons.square_points(reach, self.main_bars) + axis for axis in self._axes])
        cage.add_uprights("main_bars", self.main_bar, places, [-self.base_height / 2, 0.0, height, top], size)
        extent = np.array([_COVER - self._straight, self._straight - _COVER, reach])
        cage.add_mats("cap_bars", self.main_bar, extent, [height + _COVER, top], 0.3)
        sets = at_levels(self._axes, divide([_COVER, height], _TIE_SPACING))
        cage.add("ties", "steel", self.skin_bar, closed(polygons.square_points(reach, 4)), sets, size)

        angles = np.linspace(-np.pi / 2, np.pi / 2, _ACROSS[self.mesh] + 1)
        arc = (self.base_width / 2 - _COVER) * np.column_stack([np.cos(angles), np.sin(angles)])
        arc[:, 0] += self._straight
        hoop, span = closed(np.vstack([arc, -arc])), [_COVER - self.base_height, -_COVER]
        sets = at_levels(np.zeros((1, 2)), divide(span, _SKIN_SPACING))
        cage.add("skin_bars", "steel", self.skin_bar, hoop, sets, 2 * size)
        around = polygons.evenly(hoop[:, :2], round(polygons.length(hoop) / _SKIN_SPACING))[:-1]
        cage.add_uprights("skin_bars", self.skin_bar, around, span, size)
        return cage

    def _launch(self, builder: Builder, front: float) -> Ints:
        """Adds the bow, a quarter of an ellipsoid with its tip at the deck. Returns its outer faces."""
        ticks = np.linspace(-1, 1, 25)
        # Finest at the tip, where it touches.
        grid = lattice(np.array([0.0, 1.0]), np.sinh(2 * ticks), np.sinh(2 * ticks[:13])) / np.sinh(2)
        _, u, v = np.moveaxis(grid, -1, 0)
        y, z = u * np.sqrt(1 - 0.45 * v**2), v * np.sqrt(1 - 0.45 * u**2)
        x = np.stack([np.full_like(y[0], -0.1), np.sqrt((1 - 0.9 * (y[1] ** 2 + z[1] ** 2)).clip(min=0))])
        sizes = np.array([self.bow_length, self.vessel_width / 2, self.draft + self.freeboard])
        ids = builder.add_nodes(np.stack([x - 1, y, z], axis=-1) * sizes + (front, 0.0, self._deck))
        builder.add_part("vessel", Rigid(**STEEL), Solid(), bricks(ids), Inertia(mass=self.vessel_mass))
        return np.vstack([quads(ids[1]), quads(ids[:, :, -1])])
