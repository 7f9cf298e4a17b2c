"""The Model's supports, prescribed motions, initial velocities, loads and damping."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from ...numerics.parameters import Parameters
from ...numerics.units import Acceleration, Force, Frequency, Moment, Number, Speed, Spin, Stress, Time, to_si
from .links import Oriented
from .selections import CURVE, ON, ZERO, Direction, Freedom, Names, Point, Selection
from .stages import Staged


class _Guide(Oriented):
    birth: Time = Field(default=0.0, ge=0, description="Time at which it begins to act")
    death: Time | None = Field(default=None, gt=0, description="Time at which it ceases to act")

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if self.death is not None and self.death <= self.birth:
            raise ValueError(
                f"death = {self.death:g} s is not after birth = {self.birth:g} s, so it never acts"
            )
        if self.birth and self.stage == "preload":
            raise ValueError("no time passes in the preload, so with a 'birth' it never acts. Remove that")
        return self

    def _is_plain(self) -> bool:
        """Whether it acts along the global axes, for the whole of its stage."""
        return not (self.birth or self.death or self.x_axis or getattr(self, "centre", None))


class Support(_Guide):
    """Holds freedoms still, in the global axes or in its own."""

    on: Selection = Field(description=ON)
    fixed: tuple[Freedom, ...] = Field(min_length=1, description="Freedoms held: x, y, z, rx, ry, rz")


class Motion(_Guide):
    """Drives one freedom: its displacement, velocity or acceleration is `value` times the curve."""

    on: Selection = Field(description=ON)
    freedom: Freedom = Field(description="The freedom driven: x, y, z, rx, ry or rz")
    kind: Literal["displacement", "velocity", "acceleration"] = Field(
        description="What is given: displacement, velocity or acceleration"
    )
    value: Number = Field(description="The amount: m or rad, or their rates")
    curve: str | None = Field(default=None, description=CURVE)

    centre: Point | None = Field(
        default=None, description="Makes a rotation carry the nodes round the axis through this point"
    )
    radial: Literal["held", "free"] = Field(
        default="held", description="Whether nodes that go round a centre keep their distance from its axis"
    )

    @model_validator(mode="after")
    def _goes_round(self) -> Self:
        if self.centre and not self.freedom.startswith("r"):
            raise ValueError("'centre' is for a rotation. Remove it, or drive rx, ry or rz")
        if self.radial == "free" and not self.centre:
            raise ValueError("'radial' needs a 'centre'. Add one")
        if self.kind == "acceleration" and (self.centre or self.stage == "preload"):
            raise ValueError(
                "an acceleration takes no 'centre', and does nothing in a preload. Give a velocity"
            )
        return self

    def _is_plain(self) -> bool:
        return self.kind != "acceleration" and super()._is_plain()

    @model_validator(mode="before")
    @classmethod
    def _value_in_its_unit(cls, values: dict[str, object]) -> dict[str, object]:
        text = values.get("value")
        if not isinstance(text, str):
            return values
        unit = "rad" if values.get("freedom") in ("rx", "ry", "rz") else "m"
        per = {"velocity": "/s", "acceleration": "/s^2"}.get(str(values.get("kind")), "")
        try:
            return values | {"value": to_si(text, unit + per)}
        except ValueError as error:
            raise ValueError(f"value = {text!r}: {error}") from None


class InitialVelocity(Parameters):
    """A translation and a spin at time zero. Where two overlap, the later one holds."""

    on: Selection = Field(description=ON)
    velocity: tuple[Speed, Speed, Speed] = Field(default=ZERO, description="Velocity")
    spin: tuple[Spin, Spin, Spin] = Field(default=ZERO, description="Angular velocity")
    centre: Point | None = Field(
        default=None, description="A point on the axis of spin; the centre of mass if left out"
    )


class Gravity(Staged):
    """A body force."""

    acceleration: tuple[Acceleration, Acceleration, Acceleration] = Field(description="The field's vector")
    on: Selection | None = Field(default=None, description=f"{ON}; all mass if left out")
    curve: str | None = Field(default=None, description=CURVE)


class BodyLoad(Gravity):
    """A further body force, and the centrifugal one of axes that spin. The curve scales the spin too."""

    acceleration: tuple[Acceleration, Acceleration, Acceleration] = Field(
        default=ZERO, description="The field's vector"
    )
    spin: tuple[Spin, Spin, Spin] = Field(default=ZERO, description="Angular velocity of the axes")
    centre: Point = Field(default=ZERO, description="A point on the axis of spin")


class Absorber(Parameters):
    """A boundary through which waves leave the solids (Lysmer and Kuhlemeyer, 1969)."""

    on: Names = Field(description="Face sets or solid parts, by name")
    waves: Literal["both", "pressure", "shear"] = Field(default="both", description="The waves that leave")


class Prestress(Staged):
    """Holds bars at a force, or solids at a stress along a direction, and then locks them at their length."""

    on: Names = Field(default=(), description="Parts by name")
    elements: tuple[StrictInt, ...] = Field(default=(), description="Ids of further elements")
    force: Force | None = Field(default=None, description="Tension in each truss or beam")
    stress: Stress | None = Field(default=None, description="Tension in each solid, along the direction")
    direction: Direction | None = Field(default=None, description="The direction of the stress")
    curve: str | None = Field(default=None, description=CURVE)
    until: Time = Field(default=0.0, ge=0, description="Time at which the elements are locked")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not self.on and not self.elements:
            raise ValueError("it needs parts as 'on', or 'elements'. Add one")
        if (self.force is None) == (self.stress is None):
            raise ValueError("give either a 'force', for bars, or a 'stress', for solids")
        if (self.stress is None) != (self.direction is None) or (self.direction and not any(self.direction)):
            raise ValueError("a 'stress' needs a 'direction' that is not zero, and a 'force' takes none")
        return self


class NodalLoad(Staged):
    """A force and a moment of fixed direction, on each node selected or once on a rigid part."""

    on: Selection = Field(description=ON)
    force: tuple[Force, Force, Force] = Field(default=ZERO, description="Force on each node")
    moment: tuple[Moment, Moment, Moment] = Field(default=ZERO, description="Moment on each node of a beam")
    curve: str | None = Field(default=None, description=CURVE)


class Pressure(Staged):
    """A pressure that follows the faces as they move. Positive pushes into the solid."""

    on: Names = Field(description="Face sets or solid parts, by name")
    pressure: Stress = Field(description="Pressure")
    curve: str | None = Field(default=None, description=CURVE)


class Damping(Staged):
    """Rayleigh damping of one kind, with a given ratio at one frequency."""

    kind: Literal["mass", "stiffness"] = Field(description="What it is proportional to: mass or stiffness")
    ratio: Number = Field(ge=0, le=1, description="Share of critical damping at the frequency")
    frequency: Frequency = Field(gt=0, description="The frequency at which the ratio holds")
    on: Names | None = Field(default=None, description="Parts by name; all deformable parts if left out")
    curve: str | None = Field(default=None, description="Name of the curve that scales mass damping in time")
    factors: tuple[Annotated[Number, Field(ge=0)], ...] | None = Field(
        default=None,
        min_length=6,
        max_length=6,
        description="On mass damping along x, y and z, and about them",
    )

    @model_validator(mode="after")
    def _is_of_mass(self) -> Self:
        if self.kind != "mass" and (self.curve or self.factors):
            raise ValueError("only mass damping takes a 'curve' or 'factors'. Remove them")
        return self
