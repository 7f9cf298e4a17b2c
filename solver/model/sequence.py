"""The stages that follow one another in a run: blows, coming to rest, and slow pushes."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ...numerics.parameters import Parameters
from ...numerics.units import GRAVITY, Force, Length, Mass, Number, Speed, Time
from .selections import WAY, Names, Way, axis_of

# The end time of a run whose stages end by themselves.
NO_LIMIT = 100.0


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


class Strike(Parameters):
    """A blow. It lasts until the striker has turned back and parted, and the structure has swung back."""

    striker: str | None = Field(
        default=None, description="The part that strikes; the only striker if left out"
    )
    velocity: Speed | None = Field(default=None, gt=0, description="Its speed; the striker's own if left out")
    height: Length | None = Field(
        default=None, gt=0, description="Height of a free fall, in place of velocity"
    )
    mass: Mass | None = Field(default=None, gt=0, description="A rigid striker's mass in this blow")
    direction: Way | None = Field(
        default=None, description=f"The way in which it moves; the striker's own if left out: {WAY}"
    )
    duration: Time | None = Field(default=None, gt=0, description="Ends the stage after this time instead")

    @model_validator(mode="after")
    def _has_one_speed(self) -> Self:
        if self.velocity and self.height:
            raise ValueError("'height' and 'velocity' are both given. Keep one")
        return self

    def _speed(self) -> float | None:
        return math.sqrt(2 * GRAVITY * self.height) if self.height else self.velocity


class Rest(Parameters):
    """Takes the striker away, and damps the structure until it is still under its loads."""

    on: Names | None = Field(default=None, description="The parts or sets that must be still; all by default")


class Push(Parameters):
    """A slow ram. With neither a displacement nor a force, it pushes until the structure gives way."""

    on: Names = Field(description="What the ram drives: a rigid part, or sets, by name")
    direction: Way = Field(description='The way in which it pushes: "x", "-x", "y", "-y", "z" or "-z"')
    displacement: Annotated[tuple[Length, ...] | None, BeforeValidator(_as_list)] = Field(
        default=None, min_length=1, description="Where it goes from its start, or a list of places in turn"
    )
    force: Annotated[tuple[Force, ...] | None, BeforeValidator(_as_list)] = Field(
        default=None, min_length=1, description="The force that it goes to, or a list of forces in turn"
    )
    until: Number | None = Field(
        default=None,
        gt=0,
        lt=1,
        description="Stops once the force falls to this share of its peak; 0.5, or never with a displacement",
    )
    hold: bool = Field(default=False, description="Whether the ram stays where it ends, in later stages")
    pace: Number = Field(default=1.0, gt=0, le=100, description="Factor on the speed that the ram picks")

    @model_validator(mode="after")
    def _is_one_path(self) -> Self:
        if self.displacement and self.force:
            raise ValueError("'displacement' and 'force' are both given. Keep one")
        if self.displacement and not any(self.displacement):
            raise ValueError("'displacement' goes nowhere. Give one that is not zero")
        if axis_of(self.direction) is None:
            raise ValueError("a ram's 'direction' lies along x, y or z. Turn the model to suit it")
        return self


AnyStage = Strike | Rest | Push
