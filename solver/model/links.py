"""The Model's joints of rigid bodies, its bushings, and its nodes that move alike."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from ...numerics.arrays import Floats
from ...numerics.parameters import Parameters
from ...numerics.units import Force, Length, Moment, Speed, Spin, Stiffness, Time, Unit
from .selections import BY_PLACE, ON, ZERO, Direction, Freedom, Point, Selection
from .stages import Staged

Angle = Annotated[float, Unit("rad")]
_Twisting = Annotated[float, Unit("N*m/rad")]


class Oriented(Staged):
    """An item whose freedoms may lie along axes of its own."""

    x_axis: Direction | None = Field(default=None, description="Its own x axis; the global one if left out")
    y_axis: Direction | None = Field(default=None, description="A direction in its own xy plane")

    @model_validator(mode="after")
    def _has_axes(self) -> Self:
        if self.y_axis and not self.x_axis:
            raise ValueError("'y_axis' needs an 'x_axis'. Add one")
        if self.x_axis and not any(self.x_axis):
            raise ValueError("x_axis = [0, 0, 0] has no direction. Give it one")
        if (
            self.x_axis
            and self.y_axis
            and np.linalg.norm(np.cross(_unit(self.x_axis), _unit(self.y_axis))) < 1e-9
        ):
            raise ValueError("'y_axis' lies along 'x_axis', or is zero. Give two separate directions")
        return self

    def _axes(self) -> Floats:
        """Rows x, y and z. Without a `y_axis`, y is level, or the global y if x is upright."""
        x = _unit(self.x_axis or (1.0, 0.0, 0.0))
        beside = self.y_axis or ((-x[1], x[0], 0.0) if abs(x[2]) < 1 - 1e-9 else (0.0, 1.0, 0.0))
        z = _unit(np.cross(x, _unit(beside)))
        return np.array([x, np.cross(z, x), z])


def _unit(vector: Any) -> Floats:
    scaled = np.divide(vector, np.abs(vector).max() or 1.0)
    return np.asarray(scaled / (np.linalg.norm(scaled) or 1.0))


class _Link(Oriented):
    id: StrictInt = Field(default=BY_PLACE, ge=0, description="Number that names its columns in the history")
    on: Selection = Field(description="A rigid body, by a part's name or any of its nodes")
    to: Selection | None = Field(default=None, description="Another, which carries the axes; or the ground")


# The freedoms that each kind leaves, in its own axes.
FREE = {
    "spherical": ("rx", "ry", "rz"),
    "revolute": ("rx",),
    "cylindrical": ("x", "rx"),
    "planar": ("y", "z", "rx"),
    "universal": ("rx", "ry"),
    "translational": ("x",),
    "screw": ("x", "rx"),
    "locking": (),
}


class Joint(_Link):
    """Joins two rigid bodies exactly. Its x axis is that of its turn or slide, or the normal of its plane."""

    kind: Literal[
        "spherical", "revolute", "cylindrical", "planar", "universal", "translational", "screw", "locking"
    ] = Field(description="What it leaves free")
    point: Point = Field(description="Where it is")
    pitch: Annotated[float, Unit("m/rad")] | None = Field(
        default=None, description="How far a screw advances as it turns; positive for a right-hand thread"
    )

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.stage == "impact":
            raise ValueError("its ends would part in the preload, so it must act there too. Remove 'stage'")
        if not self.x_axis and self.kind not in ("spherical", "locking"):
            raise ValueError(f"a {self.kind} joint needs an 'x_axis'. Add one")
        if self.kind == "universal" and not self.y_axis:
            raise ValueError("a universal joint needs a 'y_axis' too, for its pin in 'on'. Add one")
        if (self.kind == "screw") != (self.pitch is not None):
            raise ValueError("a screw needs a 'pitch', and no other joint takes one")
        return self


class _Resistance(Parameters):
    @model_validator(mode="after")
    def _is_a_law(self: Any) -> Any:
        for key in ("curve", "damping_curve"):
            points = getattr(self, key)
            if points and (len(points) < 2 or any(b[0] <= a[0] for a, b in pairwise(points))):
                raise ValueError(f"{key!r} needs two points or more, whose first numbers increase")
        if (self.friction or self.stops) and not self.grip:
            raise ValueError("'friction' and 'stops' need a 'grip', as their stiffness. Add one")
        if self.stops and not self.stops[0] <= 0 <= self.stops[1]:
            raise ValueError(f"stops = {list(self.stops)} must lie on either side of zero")
        return self


class Slide(_Resistance):
    """How a bushing resists along one axis. The forces of all that is given add up."""

    stiffness: Stiffness = Field(default=0.0, ge=0, description="Of a linear spring")
    curve: tuple[tuple[Length, Force], ...] = Field(default=(), description="Of an elastic spring")
    damping: Annotated[float, Unit("N*s/m")] = Field(default=0.0, ge=0, description="Of a linear damper")
    damping_curve: tuple[tuple[Speed, Force], ...] = Field(default=(), description="Of any other damper")
    friction: Force = Field(default=0.0, ge=0, description="The force at which it slips")
    stops: tuple[Length, Length] | None = Field(default=None, description="The ends of its free travel")
    grip: Stiffness = Field(default=0.0, ge=0, description="Stiffness before it slips, and against a stop")
    preload: Force = Field(default=0.0, description="Tension at the start")


class Twist(_Resistance):
    """How a bushing resists about one axis. The moments of all that is given add up."""

    stiffness: _Twisting = Field(default=0.0, ge=0, description="Of a linear spring")
    curve: tuple[tuple[Angle, Moment], ...] = Field(default=(), description="Of an elastic spring")
    damping: Annotated[float, Unit("N*m*s/rad")] = Field(default=0.0, ge=0, description="Of a linear damper")
    damping_curve: tuple[tuple[Spin, Moment], ...] = Field(default=(), description="Of any other damper")
    friction: Moment = Field(default=0.0, ge=0, description="The moment at which it slips")
    stops: tuple[Angle, Angle] | None = Field(default=None, description="The ends of its free travel")
    grip: _Twisting = Field(default=0.0, ge=0, description="Stiffness before it slips, and against a stop")
    preload: Moment = Field(default=0.0, description="Moment at the start")


class Bushing(_Link):
    """Springs, dampers, friction and stops in six freedoms: a bearing, or the stiffness of a joint."""

    on: Selection = Field(description="One node, or a rigid body by a part's name or any of its nodes")
    point: Point | None = Field(default=None, description="Where it is; midway between its ends if left out")
    x: Slide | None = Field(default=None, description="Along its x axis")
    y: Slide | None = Field(default=None, description="Along its y axis")
    z: Slide | None = Field(default=None, description="Along its z axis")
    rx: Twist | None = Field(default=None, description="About its x axis")
    ry: Twist | None = Field(default=None, description="About its y axis")
    rz: Twist | None = Field(default=None, description="About its z axis")
    euler_angles: tuple[Angle, Angle, Angle] | None = Field(
        default=None,
        description="Makes its angles turns about x, the new y and the new z, which start at these",
    )

    @model_validator(mode="after")
    def _resists(self) -> Self:
        if self.stage != "both":
            raise ValueError("a bushing acts in both stages. Remove 'stage'")
        if not any(self._laws()):
            raise ValueError("it resists nothing. Give one of x, y, z, rx, ry and rz")
        return self

    def _second_axes(self) -> Floats:
        """Those that `on` carries, at the start."""
        from scipy.spatial.transform import Rotation

        return np.asarray(Rotation.from_euler("XYZ", self.euler_angles or ZERO).as_matrix().T @ self._axes())

    def _laws(self) -> list[Slide | Twist | None]:
        return [self.x, self.y, self.z, self.rx, self.ry, self.rz]


class Coupling(Parameters):
    """Nodes that all move alike in some freedoms of the global axes."""

    on: Selection = Field(description=ON)
    freedoms: tuple[Freedom, ...] = Field(min_length=1, description="Those that they share")
    death: Time | None = Field(default=None, gt=0, description="Time at which it ceases to act")
