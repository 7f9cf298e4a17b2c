"""Members as a drawing gives them: solids, plates and steel sections."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...numerics.arrays import Floats
from ...numerics.parameters import Parameters
from ...numerics.units import Length, Number
from ...solver.model import beam_shapes
from ...solver.model.sections import Solid
from ...solver.model.selections import WAY, ZERO, Names, Point, Way, unit_vector
from ...solver.model.springs import Degrees
from . import polygons
from .polygons import ROUNDING, Frame, Prism

# No structure is larger, and a size beyond it is one in the wrong unit.
Size = Annotated[Length, Field(ge=1e-5, le=1e4)]
Loop = Annotated[tuple[tuple[Length, Length], ...], Field(min_length=3, max_length=1000)]
Stations = Annotated[tuple[Length, ...], Field(max_length=10_000)]
Factor = Annotated[Number, Field(ge=0.01, le=100)]
_SHARED = "Whether the boxes that it meets take up its mesh and share its nodes, in place of a tie"
MATERIAL = "The name of its material"
# Of the radius: how far the facets of the coarsest disc stand from its circle.
_FACETS = 0.014


class Refinement(Parameters):
    """Finer elements near a point, which grow from there to the member's own size."""

    at: Point = Field(description="The point")
    factor: Number = Field(default=2.0, ge=1, le=100, description="How many times as fine they are there")
    radius: Length = Field(default=0.0, ge=0, description="How far from the point they stay so")


class Planes(Parameters):
    """Where a mesh must have planes, as at a change of section or under a plate, in the member's own axes."""

    x: Stations = Field(default=(), description="Across its first axis")
    y: Stations = Field(default=(), description="Across its second axis")
    z: Stations = Field(default=(), description="Across its third axis")


class _Member(Parameters):
    material: str = Field(description=MATERIAL)
    turn: Degrees = Field(default=0.0, description="Degrees by which it is turned about its axis")
    size_factor: Factor = Field(default=1.0, description="Its elements' size over element_size")
    refine: Refinement | None = Field(default=None, description="Grades its mesh towards a point")
    joined: bool = Field(default=True, description="Whether it is joined to what it meets, or only touches")
    friction: Number = Field(default=0.5, ge=0, description="Coulomb coefficient, if it is not joined")


class _Placed(_Member):
    at: Point = Field(default=ZERO, description="The origin of its own axes, in the middle of its base")
    axis: Way = Field(default="z", description=f"Its own third axis: {WAY}")

    def _frame(self) -> Frame:
        return polygons.frame_along(np.array(self.at), unit_vector(self.axis), self.turn)


class Extruded(_Placed):
    section: Solid | None = Field(default=None, description="The settings of its bricks")
    aspect: tuple[Factor, Factor, Factor] = Field(
        default=(1.0, 1.0, 1.0), description="Factors on its bricks' size along each of its own axes"
    )
    planes: Planes | None = Field(default=None, description="Planes that its mesh must have")

    def _prism(self) -> Prism:
        raise NotImplementedError


class Box(Extruded):
    """A beam, a slab, a footing or a rectangular column."""

    size: tuple[Size, Size, Size] = Field(description="Its lengths along its own three axes")
    around: Names = Field(default=(), description="Members that run into it, and that it is cast round")

    def _prism(self) -> Prism:
        return Prism(self._frame(), [polygons.box_loop(np.array(self.size[:2]) / 2)], 0.0, self.size[2])


class Cylinder(Extruded):
    """A round column, pile or slab."""

    diameter: Size = Field(description="Outer diameter")
    length: Size = Field(description="Length along its axis")
    bore: Length = Field(default=0.0, ge=0, description="Inner diameter, if it is hollow")
    shared: bool = Field(default=False, description=_SHARED)

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.bore > 0.98 * self.diameter:
            raise ValueError(f"bore = {self.bore:g} m leaves no wall. Reduce it, or use a section of shells")
        if self.bore and self.shared:
            raise ValueError("a cylinder with a 'bore' cannot be 'shared'. Remove that, and it is tied")
        return self

    def _prism(self) -> Prism:
        loops = [polygons.round_loop(own / 2) for own in (self.diameter, self.bore) if own]
        return Prism(self._frame(), loops, 0.0, self.length, _FACETS * self.diameter / 2)


class Wall(Extruded):
    """A wall with round ends."""

    size: tuple[Size, Size, Size] = Field(description="Its overall length, its thickness and its height")
    shared: bool = Field(default=False, description=_SHARED)

    @model_validator(mode="after")
    def _is_longer_than_thick(self) -> Self:
        if self.size[0] < 1.1 * self.size[1]:
            raise ValueError("the length in 'size' must exceed the thickness by a tenth. Or use a cylinder")
        return self

    def _prism(self) -> Prism:
        length, thickness, height = self.size
        loop = polygons.round_loop(thickness / 2, length - thickness)
        return Prism(self._frame(), [loop], 0.0, height, _FACETS * thickness / 2)


class Outline(Extruded):
    """Any cross-section, swept along the member's axis."""

    points: Loop = Field(description="Its corners in turn, in its own first two axes")
    length: Size = Field(description="Length along its axis")
    holes: tuple[Loop, ...] = Field(default=(), description="The corners of each hole")

    @model_validator(mode="after")
    def _is_a_shape(self) -> Self:
        loops = self._loops()
        if (
            min(map(len, loops)) < 3
            or polygons.crosses_itself(loops)
            or min(map(polygons.area, loops)) < 1e-10
        ):
            raise ValueError(
                "the sides of 'points' or 'holes' cross, or enclose nothing. List the corners in turn"
            )
        for index, hole in enumerate(loops[1:], 1):
            if (polygons.depth(loops[:index] + loops[index + 1 :], hole) < ROUNDING).any():
                raise ValueError(f"hole {index} of 'holes' does not lie within the outline. Move it")
        return self

    def _loops(self) -> list[Floats]:
        loops = [np.array(loop) for loop in (self.points, *self.holes)]
        loops = [loop[np.linalg.norm(polygons.sides(loop), axis=1) > ROUNDING] for loop in loops]
        return [loop if polygons.area(loop) > 0 else loop[::-1] for loop in loops]

    def _prism(self) -> Prism:
        return Prism(self._frame(), self._loops(), 0.0, self.length)


class Plate(_Placed):
    """A rectangular plate of shells, whose mid-surface is the base of its own axes."""

    size: tuple[Size, Size] = Field(description="Its lengths along its own first two axes")
    thickness: Size = Field(description="Thickness")

    @model_validator(mode="after")
    def _is_thin(self) -> Self:
        if self.thickness > min(self.size) / 2:
            raise ValueError(
                f"thickness = {self.thickness:g} m is too much for a plate of this size. Use a box"
            )
        return self


class Section(_Member):
    """A straight steel section, as beams or as shells. Its depth is upright unless it is turned."""

    start: Point = Field(description="One end of its centroid's line")
    end: Point = Field(description="The other end")
    shape: beam_shapes.Shape = Field(description="Its cross-section, as a beam's")
    elements: Literal["beams", "shells"] = Field(default="beams", description="beams or shells")

    @model_validator(mode="after")
    def _can_be_meshed(self) -> Self:
        if math.dist(self.start, self.end) < 10 * ROUNDING:
            raise ValueError("'start' and 'end' are the same point. Move one")
        walled = beam_shapes.IBeam | beam_shapes.Box | beam_shapes.Pipe
        if self.elements == "shells" and not isinstance(self.shape, walled):
            raise ValueError(
                "only an ibeam, a box or a pipe can have shells as 'elements'. Use beams, or plates"
            )
        return self

    def _frame(self) -> Frame:
        chord = np.subtract(self.end, self.start)
        return polygons.frame_along(np.array(self.start), chord / np.linalg.norm(chord), self.turn)


Member = Box | Cylinder | Wall | Outline | Plate | Section
