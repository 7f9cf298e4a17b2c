"""Reinforcement as a drawing gives it: by cover, and by count or spacing."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictInt, model_validator

from ...numerics.parameters import Parameters
from ...numerics.units import Area, Length, Number, Stress
from ...solver.model.bond import Bond
from ...solver.model.selections import WAY, ZERO, Names, Point, Way
from .members import MATERIAL, Factor, Size

_FACES = {"top": "z", "bottom": "-z"}
Face = Annotated[
    Way, BeforeValidator(lambda way: _FACES.get(way.strip().lower(), way) if isinstance(way, str) else way)
]
FACE = f'The way in which the face looks: "top", "bottom", {WAY}'
Count = Annotated[StrictInt, Field(ge=1, le=10_000)]
_WITHIN = "The solid member that it follows; the only one if left out"
_COVER = "Clear cover to these bars"


class _Steel(Parameters):
    material: str = Field(description=MATERIAL)
    diameter: Size = Field(description="Diameter of one bar")
    area: Area | None = Field(default=None, gt=0, description="Area of one bar, if not that of its diameter")
    elements: Literal["beams", "trusses"] = Field(
        default="beams", description="beams, or trusses that cannot bend"
    )

    @model_validator(mode="after")
    def _has_a_bar_s_area(self) -> Self:
        if self.area and not 0.3 < self.area / (math.pi * self.diameter**2 / 4) < 4.1:
            raise ValueError(
                f'area = {self.area:g} m² is far from its diameter\'s. Give its unit, such as "71 mm^2"'
            )
        return self


class Stressed(_Steel):
    bond: Bond | None = Field(default=None, description="Lets them slip; the bond is perfect if left out")
    hooked: bool = Field(default=False, description="Whether their ends are anchored, where they can slip")
    prestress: Stress = Field(default=0.0, description="Their stress before the member shortens")


class Spaced(_Steel):
    within: str | None = Field(default=None, description=_WITHIN)
    cover: Length = Field(ge=0, description=_COVER)
    count: Count | None = Field(default=None, description="How many there are")
    spacing: Size | None = Field(default=None, description="From centre to centre, in place of count")
    along: Way | None = Field(
        default=None, description="The way of the member's length; a box's longest by default"
    )
    between: tuple[Length, Length] | None = Field(
        default=None, description="From where to where along the member, measured from its own origin"
    )
    shared: bool = Field(
        default=False, description="Whether they lie on the nodes of their box, whose mesh then follows them"
    )

    @model_validator(mode="after")
    def _is_spread_one_way(self) -> Self:
        if (self.count is None) == (self.spacing is None):
            raise ValueError("give either 'count' or 'spacing'")
        if self.spacing and self.spacing < self.diameter:
            raise ValueError(
                f"spacing = {self.spacing:g} m is less than the diameter of {self.diameter:g} m. A bare "
                "number is in metres"
            )
        if self.between and self.between[1] <= self.between[0]:
            raise ValueError("'between' must go from the lesser to the greater. Change their order")
        if self.shared and (isinstance(self, Spiral) or getattr(self, "bond", None)):
            raise ValueError("a spiral, or bars with a 'bond', need nodes of their own. Remove 'shared'")
        return self


class Lengthwise(Stressed, Spaced):
    end_cover: Length | None = Field(
        default=None, ge=0, description="From their ends to the member's. By default they run right through"
    )


class Layer(Lengthwise):
    """A row of straight bars at one face."""

    face: Face = Field(description=FACE)
    side_cover: Length | None = Field(
        default=None, ge=0, description="To the outermost bars; `cover` by default"
    )


class Mat(Layer):
    """Two layers that cross. The outer one runs `along`."""

    layers_apart: Length | None = Field(
        default=None, ge=0, description="Between the two layers' centres; a diameter by default"
    )


class Ring(Lengthwise):
    """Straight bars all round a section, with one in each corner."""

    count: Count | tuple[Count, Count] | None = Field(  # type: ignore[assignment]
        default=None,
        description="How many; or in a rectangle those in a side along each axis, with the corners",
    )


def _both_ways(legs: Any) -> Any:
    return legs if isinstance(legs, list | tuple) else (2, legs)


Legs = Annotated[Number, Field(ge=2, le=100)]


class Stirrups(Spaced):
    """Closed links round a section."""

    legs: Annotated[tuple[Legs, Legs], BeforeValidator(_both_ways)] = Field(
        default=(2, 2), description="Those along each axis of the section. One number gives the upright ones"
    )


class Hoops(Stirrups):
    """Stirrups, by the name that they have in a column."""


class Spiral(Spaced):
    """One bar wound round a section, with a closed turn at each end. `spacing` is its pitch."""


class Bar(Stressed):
    """A bar or a tendon through any points, and copies of it."""

    points: tuple[Point, ...] = Field(min_length=2, description="Its ends and its bends, in turn")
    within: Names | None = Field(
        default=None, description="The parts of solids that hold it; all if left out"
    )
    count: Count = Field(default=1, description="How many there are")
    step: Point = Field(default=ZERO, description="From each to the next")
    at: tuple[Point, ...] = Field(
        default=(ZERO,),
        min_length=1,
        description="The places from which its points count, with a copy at each",
    )
    size_factor: Factor = Field(default=1.0, description="Its elements' length over element_size")

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if min(map(math.dist, self.points, self.points[1:])) < 1e-5:
            raise ValueError("'points' has one place twice in a row. Remove one")
        if self.count > 1 and math.hypot(*self.step) < self.diameter:
            raise ValueError(
                "with a 'count', the 'step' from each bar to the next must be a diameter or more"
            )
        return self


Bars = Layer | Mat | Ring | Stirrups | Hoops | Spiral | Bar
