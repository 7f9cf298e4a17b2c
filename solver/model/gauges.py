"""The Model's gauges: instruments placed by coordinate or by name. Each is a column of the history."""

from typing import Self

from pydantic import Field, model_validator

from ...numerics import units
from ...numerics.parameters import Parameters
from .selections import WAY, Names, Point, Way


class _Gauge(Parameters):
    filter: units.Frequency | None = Field(
        default=None, gt=0, description="Cut-off of a low-pass filter on its reading"
    )
    sampling_rate: units.Frequency | None = Field(
        default=None, gt=0, description="How often it is read; at every row of the history if left out"
    )


class _Mounted(_Gauge):
    at: Point | None = Field(default=None, description="The point of a member at which it is fixed")
    on: Names | None = Field(
        default=None, description="Parts or sets by name. Without `at` it reads their mean, by mass"
    )
    direction: Way = Field(description=f"The way in which it reads positive: {WAY}")

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.at is None and self.on is None:
            raise ValueError("the gauge has no place. Give a point as 'at', or a name as 'on'")
        return self


class Displacement(_Mounted):
    """How far a point, a set or a body has moved since time zero."""


class Velocity(_Mounted):
    """The velocity of a point, a set or a body."""


class Acceleration(_Mounted):
    """The acceleration of a point, a set or a body, as a mean over each interval of the history."""


class Rotation(_Gauge):
    """How far a rigid part has turned about an axis since time zero, in radians."""

    on: str = Field(description="A rigid part, by name")
    direction: Way = Field(description=f"The axis, by the right-hand rule: {WAY}")


class Strain(_Gauge):
    """The change of a gauge length since time zero, over that length. Positive in tension."""

    at: Point = Field(description="The middle of the gauge. On bars, it moves to the nearest")
    on: Names | None = Field(
        default=None, description="The parts that it is on; solids or shells if left out"
    )
    direction: Way = Field(description=f"The way in which it lies: {WAY}")
    length: units.Length | None = Field(
        default=None, gt=0, description="The gauge length. On bars it may be left out, for one element's"
    )


class Crack(_Gauge):
    """The width of the widest crack in some concrete, or near a point of it."""

    on: Names | None = Field(default=None, description="The parts that it watches; all concrete if left out")
    at: Point | None = Field(default=None, description="Limits it to the elements near this point")
    radius: units.Length | None = Field(
        default=None, gt=0, description="How near to `at`; the element there if left out"
    )

    @model_validator(mode="after")
    def _radius_has_a_centre(self) -> Self:
        if self.radius and self.at is None:
            raise ValueError("'radius' needs a point 'at'. Add one")
        return self


class Reaction(_Gauge):
    """The force that supports, driven motion and springs to the ground put on some parts or sets."""

    on: Names = Field(description="Bearings, parts or sets, by name")
    direction: Way = Field(description=f"The way in which it reads positive: {WAY}")


class Torque(_Gauge):
    """The moment that supports and driven motion put on the rotations of some nodes or rigid bodies."""

    on: Names = Field(description="Parts or sets, by name")
    direction: Way = Field(description=f"The axis, by the right-hand rule: {WAY}")


class Force(_Gauge):
    """The force that a part puts on what it touches, through the contacts that have it alone on one side."""

    on: str = Field(description="The part, by name")
    direction: Way = Field(description=f"The way in which it reads positive: {WAY}")


Gauge = Displacement | Velocity | Acceleration | Rotation | Strain | Crack | Reaction | Torque | Force
