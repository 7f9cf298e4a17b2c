"""What a part's elements are: solids, shells, trusses or beams."""

import math
from typing import Literal, Self, TypeGuard

import numpy as np
from pydantic import Field, StrictInt, field_validator, model_validator

from ...numerics.arrays import Floats
from ...numerics.parameters import Parameters
from ...numerics.units import Area, Force, Length, Moment, Number, Stress, Time
from .beam_shapes import Fibres, Pipe, Shape
from .fibre_rules import Rule, round_rule


class _Integrated(Parameters):
    integration: Literal["one-point", "full"] = Field(
        default="one-point", description="One point, or the full rule"
    )
    hourglass: Literal["assumed-strain", "stiffness", "viscous"] = Field(
        default="assumed-strain", description="Form of hourglass control with one point"
    )
    hourglass_coefficient: Number | None = Field(
        default=None, ge=0, le=1, description="Strength of the stiffness or viscous form; 0.1 if left out"
    )
    erosion_step: Time | None = Field(
        default=None,
        gt=0,
        description="An element so distorted that its stable step falls below this is removed",
    )

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        if self.integration == "full" and (
            self.hourglass != "assumed-strain" or self.hourglass_coefficient is not None
        ):
            raise ValueError(
                "full 'integration' has no hourglass modes to control. Remove the hourglass settings"
            )
        if self.hourglass == "assumed-strain" and self.hourglass_coefficient is not None:
            raise ValueError(
                "the assumed-strain control takes no 'hourglass_coefficient'. Remove it, or set hourglass to "
                "stiffness or viscous"
            )
        return self


class Solid(_Integrated):
    """Bricks, wedges and tetrahedra of four or ten nodes."""

    pressure_averaging: bool = Field(
        default=True, description="Whether a part of four-node tetrahedra averages its pressure at the nodes"
    )


class Shell(_Integrated):
    """Quadrilaterals and triangles on the mid-surface of a plate."""

    thickness: Length = Field(gt=0, description="Thickness at the start")
    points: StrictInt = Field(default=5, ge=1, le=100, description="Gauss points through the thickness")
    shear_factor: Number = Field(default=5 / 6, gt=0, le=1, description="Factor on transverse shear")
    thinning: bool = Field(default=True, description="Whether the thickness follows the strain")
    offset: Number = Field(
        default=0.0, description="Height of the mid-surface over the nodes, along the normal, in thicknesses"
    )


class Truss(Parameters):
    """Two-node bars that carry axial force alone."""

    area: Area = Field(gt=0, description="Area of the cross-section")
    prestress: Stress = Field(
        default=0.0, description="Axial stress that the preload puts in, before it shortens"
    )


class Rupture(Parameters):
    """A beam is removed once the squares of its forces over these strengths add up to 1, as a weld is."""

    tension: Force | None = Field(default=None, gt=0, description="Strength along it. Compression is free")
    shear_y: Force | None = Field(default=None, gt=0, description="Strength in shear along y")
    shear_z: Force | None = Field(default=None, gt=0, description="Strength in shear along z")
    torque: Moment | None = Field(default=None, gt=0, description="Strength in torsion")
    moment_y: Moment | None = Field(default=None, gt=0, description="Strength in bending about y")
    moment_z: Moment | None = Field(default=None, gt=0, description="Strength in bending about z")
    time: Time | None = Field(default=None, gt=0, description="Time at which it is removed in any case")


class Beam(Parameters):
    """Two-node beams, integrated over fibres: a solid round bar of some `diameter`, or any `shape`.

    The section's x axis runs from an element's first node to its second, and z is x × y.
    """

    diameter: Length | None = Field(default=None, gt=0, description="Diameter of a solid round section")
    shape: Shape | None = Field(default=None, description="Any other section")
    y_axis: tuple[Number, Number, Number] | None = Field(
        default=None, description="A vector whose part across the beam is the section's y axis"
    )
    offset: tuple[Length, Length] = Field(
        default=(0.0, 0.0), description="y and z of the section's centroid, from the line of nodes"
    )
    erosion_step: Time | None = Field(
        default=None,
        gt=0,
        description="An element so crushed that its stable step falls below this is removed",
    )
    prestress: Stress = Field(
        default=0.0, description="Axial stress that the preload puts in, before it shortens"
    )

    rupture: Rupture | None = Field(default=None, description="The forces at which an element is removed")

    @field_validator("shape", mode="before")
    @classmethod
    def _is_a_shape(cls, shape: object) -> object:
        # Bare sizes would fit several shapes.
        if shape is not None and not isinstance(shape, Shape):
            raise ValueError("it should be a shape, such as Angle(...) or Channel(...)")
        return shape

    @model_validator(mode="after")
    def _is_one_section(self) -> Self:
        if self.diameter is None and self.shape is None:
            raise ValueError("a beam needs a section. Give a 'diameter' or a 'shape'")
        if self.diameter and self.shape:
            raise ValueError("'diameter' is for a solid round bar, and cannot go with a 'shape'. Remove one")
        if self.y_axis and not any(self.y_axis):
            raise ValueError("y_axis = [0, 0, 0] has no direction. Point it along the section's width")
        return self

    def _area(self) -> float:
        return self.shape.area if self.shape else math.pi * (self.diameter or 0.0) ** 2 / 4

    def _rule(self, poisson: float) -> Rule:
        return self.shape._rule(poisson) if self.shape else round_rule(self.diameter or 0.0, poisson)

    def _centroid(self) -> Floats:
        """From the line of nodes."""
        return np.add(self.offset, self.shape.centroid if isinstance(self.shape, Fibres) else 0.0)

    def _is_axisymmetric(self) -> bool:
        return (self.shape is None or isinstance(self.shape, Pipe)) and not any(self.offset)


Section = Solid | Shell | Truss | Beam


def is_reinforcing_bar(section: object) -> TypeGuard[Truss | Beam]:
    """A truss or a round beam. A beam with a shape is a steel member."""
    return isinstance(section, Truss) or (isinstance(section, Beam) and bool(section.diameter))
