"""The barge against a reinforced concrete pier: the parameters of section 4.2 of Ribbans (2015)."""

import math
from types import SimpleNamespace
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from ...formats.kit.casting import BLOCK
from ...numerics.units import Length, Mass, Number, Speed, Stiffness, Stress, Time, Unit
from ..barge.bow import DEPTH, MeshName
from ..barge.jumbo_hopper import JumboHopper
from ..case import Case
from ..counts import Count
from ..reinforced import Reinforced
from .build import make_case

_PerVolume = Annotated[float, Unit("N/m^3")]
# The column's shape, and whether there are piles, a cap and a second column.
_GEOMETRIES = {
    "square-fixed": ("square", False, False, 1),
    "circular-fixed": ("circular", False, False, 1),
    "circular-piles": ("circular", True, False, 1),
    "circular-piles-cap": ("circular", True, True, 1),
    "double-circular-piles-cap": ("circular", True, True, 2),
}
_ONLY_WITH = {
    "piles": "pile_rows pile_spacing pile_length pile_diameter pile_wall pile_head_depth friction_angle "
    "soil soil_weight subgrade_modulus soil_loading undrained_strength clay_strain pile_strain_limit",
    "cap": "cap_length cap_width cap_bar",
    "a second column": "column_spacing strut_level",
}
# Keys that act only while another has one of some values.
_ONLY_IF = {
    "friction_angle subgrade_modulus soil_loading": ("soil", "sand"),
    "undrained_strength clay_strain": ("soil", "clay"),
    "spiral": ("shape", "circular"),
    "legs_along legs_across": ("shape", "square", "rectangular"),
}
_THESIS = {"cap_length": 10.0, "cap_width": 4.0, "soil_weight": 40e3}
_THESIS_LAWS = {"concrete": "cscm", "erosion_strain": 0, "bar_law": "bilinear", "bar_rate": "malvar"}
# Of the main bars in the thesis's piers.
_BAR_SPACING = 0.3


class _Structure(Reinforced):
    geometry: Literal[
        "square-fixed", "circular-fixed", "circular-piles", "circular-piles-cap", "double-circular-piles-cap"
    ] = Field(default="square-fixed", description="One of the thesis's five piers")
    shape: Literal["square", "circular", "rectangular"] | None = Field(
        default=None, description="The column's shape, in place of the geometry's own. A wall is rectangular"
    )
    width: Length = Field(default=3.2, ge=0.8, le=15, description="The column's size across the channel")
    depth: Length | None = Field(
        default=None, ge=0.8, le=30, description="A rectangular column's size along the channel"
    )
    columns: Count | None = Field(
        default=None, ge=1, le=8, description="In a row along the channel, under one cap and on one mat"
    )
    height: Length = Field(
        default=15.0, ge=5, le=80, description="From the mat to the very top. The thesis gives none"
    )
    impact_level: Length = Field(default=4.2, description="Middle of the headlog, above the mat")
    top_mass: Mass = Field(
        default=300e3, gt=0, description="Mass of the top block or cap with the deck on it, for each column"
    )
    top_depth: Length | None = Field(
        default=None, ge=0.5, le=5, description="Of that block or cap. By default 1 m, and more in a bent"
    )
    deck_stiffness: Stiffness = Field(
        default=0.0, ge=0, description="With which the rest of the bridge holds the deck sideways, each way"
    )
    bearing_stiffness: Stiffness | None = Field(
        default=None, gt=0, description="Of all the bearings in shear. By default they are fixed"
    )
    strut_level: Length | None = Field(
        default=None, gt=0, description="Of the middle of a strut between the columns. By default none"
    )
    strut_depth: Length = Field(default=1.5, ge=0.5, description="Its depth. It has the cap's bars")

    cover: Length = Field(default=0.1, ge=0.02, description="From the face to the main bars' centres")
    main_bars: Count | None = Field(
        default=None, ge=4, le=400, description="In a column. By default 40, 32 if round, or 300 mm apart"
    )
    main_bar: Length = Field(default=0.03, gt=0, le=0.1, description="Their diameter")
    tie: Length = Field(default=0.02, ge=0, le=0.1, description="Diameter of ties or hoops; 0 for none")
    tie_spacing: Length = Field(default=0.2, ge=0.04, le=2, description="Their spacing")
    tie_fy: Stress = Field(default=295e6, ge=1e8, description="Their yield stress")
    spiral: bool = Field(default=False, description="Whether they are one spiral, with that pitch")
    legs_along: Count = Field(
        default=2, ge=2, le=50, description="Legs of one set of ties, along the channel"
    )
    legs_across: Count = Field(default=2, ge=2, le=50, description="Those across the channel")

    mat_width: Length | None = Field(
        default=None, le=60, description="Of the mat, across the channel. By default 9.8 m, or 10 if round"
    )
    mat_depth: Length = Field(default=3.0, ge=1, le=10, description="Depth of the mat")
    mat_bar: Length = Field(default=0.04, ge=0, le=0.1, description="Diameter of its grid's bars; 0 for none")
    grid_spacing: Length = Field(default=0.3, ge=0.1, le=1, description="Of the bars in the mat and the cap")
    cap_length: Length | None = Field(
        default=None, le=60, description="Of one column's cap. By default 10 m, or flush in a bent"
    )
    cap_width: Length | None = Field(
        default=None, le=60, description="Of the cap, across the channel. By default 4 m, or flush in a bent"
    )
    cap_bar: Length = Field(default=0.03, ge=0, le=0.1, description="Diameter of its grids' bars; 0 for none")
    column_spacing: Length = Field(default=8.0, le=60, description="Between the axes of two columns")

    pile_rows: Count = Field(default=3, ge=2, le=12, description="Piles along each side of one mat")
    pile_spacing: Length = Field(default=4.0, gt=0, description="Between the piles' axes")
    pile_length: Length = Field(default=8.0, ge=2, le=80, description="Below the mat")
    pile_diameter: Length = Field(default=0.4064, ge=0.1, le=3, description="Outside, of the steel pipe")
    pile_wall: Length = Field(default=0.0254, ge=0.003, description="Its wall's thickness")
    pile_head_depth: Length = Field(default=1.0, le=20, description="Of the mat's underside, in the soil")
    pile_strain_limit: Number = Field(
        default=0.025, gt=0, lt=1, description="The pier fails if a pile's plastic strain passes this"
    )
    soil: Literal["sand", "clay"] = Field(default="sand", description="API's sand, or Matlock's soft clay")
    undrained_strength: Stress = Field(default=50e3, ge=2e3, le=1e6, description="Of the clay")
    clay_strain: Number = Field(
        default=0.01, ge=0.001, le=0.05, description="Its strain at half its strength, in a triaxial test"
    )
    friction_angle: Number = Field(default=40.0, description="Of the sand, in degrees")
    soil_weight: _PerVolume | None = Field(
        default=None,
        ge=100,
        description="Effective unit weight. By default 8 kN/m³ for clay, and the thesis's unreal 40 for sand",
    )
    subgrade_modulus: _PerVolume | None = Field(default=None, description="By default API's, under water")
    soil_loading: Literal["static", "cyclic"] = Field(default="static", description="Which of API's curves")


class Pier(JumboHopper, _Structure):
    """A barge or a flotilla strikes a reinforced concrete column, wall or bent, fixed or on piles."""

    # A pier's name may be a number.
    model_config = ConfigDict(coerce_numbers_to_str=True)

    velocity: Speed = Field(default=2.0, gt=0, le=10, description="The barge's speed at impact")
    mesh: MeshName = Field(
        default="medium", description="The barge's mesh, with 8 bricks across the column, or 12 if fine"
    )
    subcycle: bool = Field(
        default=True, description="Whether the pier takes longer steps than the barge from the start"
    )
    quiet_time: Time = Field(
        default=0.25,
        ge=0.02,
        description="The run ends once the force has been off so long, and the top has turned",
    )
    laws: Literal["default", "thesis"] = Field(
        default="default",
        description="The thesis's are CSCM with no erosion, and bilinear bars with Malvar's rate",
    )
    push_down: bool = Field(
        default=True, description="Whether the pier is pushed down after the blow, for its residual capacity"
    )
    project: str = Field(default="", max_length=300, description="The project's name, for the report")
    pier_name: str = Field(default="", max_length=300, description="The pier's, likewise")
    engineer: str = Field(default="", max_length=300, description="The engineer's, likewise")
    bow_curve: str = Field(
        default="hopper", description="For the 1-D model: hopper (ours), aashto, a table, or a barge run"
    )

    @model_validator(mode="before")
    @classmethod
    def _with_the_thesis_s_laws(cls, values: Any) -> Any:
        return (
            _THESIS_LAWS | values if isinstance(values, dict) and values.get("laws") == "thesis" else values
        )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        p = SimpleNamespace(**self.resolved() | self._layout())
        self._refuse_idle_keys(p)
        for check in (_check_column, _check_levels, _check_sizes, *[_check_piles] * p.piles):
            check(p)
        return self

    def _refuse_idle_keys(self, p: SimpleNamespace) -> None:
        def given(keys: str) -> list[str]:
            return [key for key in keys.split() if getattr(self, key) != type(self).model_fields[key].default]

        present = {"piles": p.piles, "cap": p.cap, "a second column": p.columns > 1}
        for what, keys in _ONLY_WITH.items():
            # The thesis's own values did no harm when they were the defaults.
            idle = [key for key in given(keys) if getattr(self, key) != _THESIS.get(key)]
            if idle and not present[what]:
                raise ValueError(f"{idle[0]!r} needs a geometry with {what}, and {self.geometry} has none")
        for keys, (other, *values) in _ONLY_IF.items():
            if (idle := given(keys)) and getattr(p, other) not in values:
                raise ValueError(f"{idle[0]!r} is for {other} = {' or '.join(values)}. Leave it out")
        if given("strut_depth") and not self.strut_level:
            raise ValueError("'strut_depth' needs a 'strut_level'. Add one")
        if not self.tie and (idle := given("spiral legs_along legs_across")):
            raise ValueError(f"{idle[0]!r} needs ties. Give their diameter as 'tie'")

    def _layout(self) -> dict[str, Any]:
        """A bent is a row of columns under a cap of its own, and not the thesis's."""
        shape, piles, cap, columns = _GEOMETRIES[self.geometry]
        used = self.resolved()
        return {
            "piles": piles,
            "cap": cap or used["columns"] > 1,
            "is_bent": not cap and used["columns"] > 1,
            "mat_length": used["mat_width"] + used["depth"] - self.width,
            "geometry_is_kept": (used["shape"], used["columns"], self.width) == (shape, columns, 3.2),
        }

    def resolved(self) -> dict[str, Any]:
        shape, piles, cap, columns = _GEOMETRIES[self.geometry]
        depth = self.depth or self.width
        shape = self.shape or (shape if depth == self.width else "rectangular")
        is_bent, block = not cap and (self.columns or columns) > 1, BLOCK if shape == "circular" else 1.0
        bars, mat = (32, 10.0) if shape == "circular" else (40, 9.8)
        if shape == "rectangular":
            bars = 2 * max(round((self.width + depth - 4 * self.cover) / _BAR_SPACING), 2)
        if shape == "rectangular" or is_bent:
            margin = 2 * min(self.width, depth, 3.3)
            mat = max(self.width + margin, mat * piles)
        flush = {"cap_length": block * depth, "cap_width": block * self.width} if is_bent else {}
        return self._with_defaults(
            shape=shape,
            depth=depth,
            columns=columns,
            main_bars=bars,
            mat_width=mat,
            top_depth=min(max(0.75 * depth, 1.0), 2.5) if is_bent else 1.0,
            **_THESIS | flush | ({"soil_weight": 8e3} if self.soil == "clay" else {}),
        )

    def build(self) -> Case:
        case = make_case(self, self, self.resolved(), self._layout())
        if not self.bow_curve:
            return case
        # It reads files, with libraries that listing the models has no need of.
        from .one_d import with_one_d

        return with_one_d(case, self._layout()["piles"])


def _check_column(p: SimpleNamespace) -> None:
    if p.shape != "rectangular" and p.depth != p.width:
        raise ValueError(f"a {p.shape} column has only a width. Remove 'depth', or give shape = rectangular")
    if p.main_bars % (step := {"square": 4, "rectangular": 2, "circular": 1}[p.shape]):
        raise ValueError(f"main_bars = {p.main_bars} is no multiple of {step}. Round it")
    if p.cover > min(p.width, p.depth) / 4:
        raise ValueError(f"cover = {p.cover:g} m is too deep. A bare number is in metres")
    if p.spiral and p.half:
        raise ValueError("a spiral has no plane of symmetry. Solve the whole, or use hoops")
    for key in ("deck_stiffness", "bearing_stiffness"):
        if 0 < (value := getattr(p, key) or 0) < 1e4:
            raise ValueError(f'{key} = {value:g} N/m holds nothing. Write a unit, such as "50 MN/m"')


def _check_levels(p: SimpleNamespace) -> None:
    bow, soffit = DEPTH - p.headlog_height / 2, p.height - p.top_depth
    if p.impact_level < bow:
        raise ValueError(
            f"impact_level = {p.impact_level:g} m puts the keel below the mat. The least is {bow:.2f}"
        )
    if p.impact_level + p.headlog_height / 2 > soffit:
        raise ValueError("the barge's deck reaches the top block. Raise 'height' or lower 'impact_level'")
    if p.strut_level and not p.strut_depth / 2 + 0.3 <= p.strut_level <= soffit - p.strut_depth / 2 - 0.3:
        raise ValueError("the strut must clear the mat and the cap by 0.3 m. Change 'strut_level'")


def _check_sizes(p: SimpleNamespace) -> None:
    block = BLOCK if p.shape == "circular" else 1.0
    least = {"mat_width": p.width} | ({"cap_length": p.depth, "cap_width": p.width} if p.cap else {})
    for key, size in (least | ({"column_spacing": p.depth} if p.columns > 1 else {})).items():
        if getattr(p, key) < block * size * (1 - 1e-9):
            raise ValueError(
                f"{key} = {getattr(p, key):g} m is too small for the column. Give {block * size:g} m or more"
            )
    area = p.width * p.depth * (math.pi / 4 if p.shape == "circular" else 1.0)
    if p.cap:
        area = (p.cap_length + (p.columns - 1) * p.column_spacing) * p.cap_width / p.columns
    own = p.density * area * p.top_depth
    if p.top_mass < (1.05 if p.is_bent or p.bearing_stiffness else 0.5) * own:
        raise ValueError(
            f"top_mass = {p.top_mass:g} kg leaves nothing beyond the {own:.0f} kg of its own concrete. "
            'A bare number is in kilograms: write a unit, such as "300 t"'
        )


def _check_piles(p: SimpleNamespace) -> None:
    if (p.pile_rows - 1) * p.pile_spacing + p.pile_diameter > min(p.mat_width, p.mat_length):
        raise ValueError("the piles reach past the mat. Reduce 'pile_spacing' or raise 'mat_width'")
    if p.pile_spacing < p.pile_diameter or 2 * p.pile_wall >= p.pile_diameter:
        raise ValueError("the piles overlap, or their wall fills them. A bare number is in metres")
    if p.pile_length + p.pile_head_depth < 1:
        raise ValueError(f"the piles do not reach the {p.soil}. Raise 'pile_length' or 'pile_head_depth'")
