"""The Model's joints and point masses."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from ...numerics.parameters import Parameters
from ...numerics.units import Force, Length, Mass, MomentOfInertia, Number, Stress, Time, Unit
from .bond import Bond
from .selections import ON, Names, Point, Selection

_Toughness = Annotated[float, Unit("N/m"), Field(gt=0)]


class Inertia(Parameters):
    """Replaces what a rigid part's mesh would give. A mass alone scales the mesh's tensor with it."""

    mass: Mass | None = Field(default=None, gt=0, description="Mass of the part")
    centre: Point | None = Field(default=None, description="Centre of mass")
    tensor: tuple[MomentOfInertia, ...] | None = Field(
        default=None,
        min_length=6,
        max_length=6,
        description="Inertia tensor about the centre of mass: xx, yy, zz, xy, yz, zx",
    )


class RigidBody(Parameters):
    """Nodes and rigid parts that move as one. Bodies that have a node in common are one body."""

    on: Selection = Field(description=ON)
    part: str | None = Field(default=None, description="A rigid part that they join")
    inertia: Inertia | None = Field(default=None, description="Mass properties of the whole body")


class PointMass(Parameters):
    """Mass on nodes, which need belong to no element. A rigid part takes it once, at its centre."""

    on: Selection = Field(description=ON)
    mass: Mass = Field(gt=0, description="The mass")
    shared: Literal["no", "equally", "by-mass"] = Field(
        default="no", description="Whether the nodes share it, equally or by their own mass, or each has it"
    )


class SpotWelds(Parameters):
    """Welds of one kind. Each is rigid until (tension/normal_strength)^n + (shear/shear_strength)^m is 1.

    A row of more than two nodes is a stack of sheets, in which each is welded to the next.
    """

    nodes: tuple[Annotated[tuple[StrictInt, ...], Field(min_length=2)], ...] = Field(
        min_length=1, description="A row of two or more node ids for each weld"
    )
    normal_strength: Force | None = Field(default=None, gt=0, description="Tension at which a weld fails")
    shear_strength: Force | None = Field(default=None, gt=0, description="Shear at which a weld fails")
    normal_exponent: Number = Field(default=2.0, gt=0, description="Exponent on the tension")
    shear_exponent: Number = Field(default=2.0, gt=0, description="Exponent on the shear")
    failure_time: Time | None = Field(default=None, ge=0, description="Time at which they all fail")
    filter_time: Time = Field(
        default=0.0, ge=0, description="Time constant that smooths the forces in the criterion"
    )

    @model_validator(mode="after")
    def _nodes_differ(self) -> Self:
        for row in self.nodes:
            if len(set(row)) < len(row):
                raise ValueError(f"the weld {list(row)} in 'nodes' joins a node to itself. Correct the ids")
        return self


class Tie(Parameters):
    """Fixes nodes to the nearest faces, keeping any gap between them."""

    on: Selection = Field(description=f"The nodes, best those of the finer mesh. {ON}")
    to: Names = Field(description="Face sets or parts of solids or shells, by name")
    gap: Length | None = Field(default=None, ge=0, description="How far from a face a node may be")
    moments: bool = Field(default=True, description="Whether nodes of shells and beams turn with the face")
    partial: bool = Field(default=False, description="Whether nodes that find no face are only a warning")
    sticks: bool = Field(default=False, description="Whether nodes that come to touch later are tied too")
    normal_stress: Stress | None = Field(default=None, gt=0, description="Tension at which a node comes free")
    shear_stress: Stress | None = Field(default=None, gt=0, description="Shear at which a node comes free")
    normal_force: Force | None = Field(default=None, gt=0, description="That tension, as a force on the node")
    shear_force: Force | None = Field(default=None, gt=0, description="That shear, as a force on the node")
    exponents: tuple[Annotated[Number, Field(gt=0)], Annotated[Number, Field(gt=0)]] = Field(
        default=(2.0, 2.0), description="On tension and shear over their strengths, which add up to 1"
    )
    opening: Length | None = Field(
        default=None, gt=0, description="Makes a broken tie soften, until it has come this far apart"
    )
    fracture_energies: tuple[_Toughness, _Toughness] | None = Field(
        default=None, description="Likewise, until it has taken this work by area, in tension and in shear"
    )
    mixing: Number = Field(
        default=1.0,
        description="Exponent of the power law between them; if negative, Benzeggagh and Kenane's",
    )

    @model_validator(mode="after")
    def _breaks_in_one_way(self) -> Self:
        if (self.normal_stress or self.shear_stress) and (self.normal_force or self.shear_force):
            raise ValueError("its strengths are given both as stresses and as forces. Keep one kind")
        if self.opening and self.fracture_energies:
            raise ValueError("'opening' and 'fracture_energies' are both given. Keep one")
        if self.sticks and self._softens():
            raise ValueError("a tie that 'sticks' cannot soften. Remove one of the two")
        if self._softens() and not (self.normal_stress and self.shear_stress):
            raise ValueError("a tie that softens needs a 'normal_stress' and a 'shear_stress'. Add them")
        if not self.mixing or (self.mixing != 1 and not self.fracture_energies):
            raise ValueError("'mixing' needs 'fracture_energies', and may not be zero")
        return self

    def _softens(self) -> bool:
        return bool(self.opening or self.fracture_energies)

    def _strengths(self) -> tuple[float | None, float | None]:
        return self.normal_stress or self.normal_force, self.shear_stress or self.shear_force


class Embedded(Parameters):
    """Bonds nodes, such as those of reinforcing bars, to the solids that they lie in."""

    on: Selection = Field(description=ON)
    within: Names = Field(description="Parts of solids, by name")
    partial: bool = Field(default=False, description="Whether nodes outside the solids are only a warning")
    bond: Bond | None = Field(default=None, description="Lets bars slip; the bond is perfect if left out")
