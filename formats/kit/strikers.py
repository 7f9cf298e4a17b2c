"""Strikers, by their nose, their mass and their speed."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ...materials import Rigid
from ...numerics.arrays import Floats
from ...numerics.errors import InputError
from ...numerics.parameters import Parameters
from ...numerics.units import GRAVITY, Length, Mass, Number, Speed
from ...solver.elements.solid_geometry import CORNERS, jacobians
from ...solver.model.conditions import Support
from ...solver.model.contacts import Contact
from ...solver.model.joints import Inertia
from ...solver.model.sections import Solid
from ...solver.model.selections import WAY, ZERO, Freedom, Names, Point, Way, axis_of, unit_vector
from ...solver.model.springs import Degrees
from . import plans, polygons
from .builder import divide
from .draft import RIG_STEEL, Draft, named
from .members import Size
from .meshing import refuse_too_many
from .touching import Approach

# Of a curved nose's radius: facets that stay within a thousandth of it. And the most along a rigid nose.
_FACET, _MOST_FACETS = 1 / 12, 32
FREEDOMS: tuple[Freedom, ...] = ("x", "y", "z", "rx", "ry", "rz")


def _square(size: Any) -> Any:
    return size if size is None or isinstance(size, list | tuple) else (size, size)


class Striker(Parameters):
    """A weight or a projectile. It is drawn just touching the members."""

    mass: Mass = Field(gt=0, description="Its mass")
    velocity: Speed | None = Field(default=None, gt=0, le=5000, description="Its speed as it strikes")
    height: Length | None = Field(
        default=None, gt=0, le=1e4, description="Height of a free fall, in place of velocity"
    )
    at: Point = Field(default=ZERO, description="A point on its path, near the face that it strikes")
    direction: Way = Field(default="-z", description=f"The way in which it moves: {WAY}")
    nose: Literal["flat", "round", "wedge", "ogive"] = Field(
        default="flat", description="flat, round, wedge or ogive"
    )
    diameter: Size | None = Field(default=None, description="Of a round body")
    size: Annotated[tuple[Size, Size] | None, BeforeValidator(_square)] = Field(
        default=None, description="The two sides of a rectangular body, or one for a square"
    )
    nose_radius: Size | None = Field(default=None, description="Of a round nose; half the width by default")
    nose_length: Size | None = Field(default=None, description="Of a wedge or an ogive; the width by default")
    turn: Degrees = Field(default=0.0, description="Degrees by which it is turned about its path")
    material: str | None = Field(
        default=None, description="Makes it deformable, and as long as its mass needs"
    )
    guided: bool = Field(
        default=True, description="Whether a rigid one is kept from turning and from straying"
    )
    on: Names | None = Field(default=None, description="The members that it can touch; all if left out")
    friction: Number = Field(default=0.3, ge=0, description="Coulomb coefficient")
    stiffness_scale: Number = Field(
        default=1.0, gt=0, description="Factor on its contact's penalty stiffness"
    )

    @model_validator(mode="after")
    def _is_one_body(self) -> Self:
        if self.velocity and self.height:
            raise ValueError("'height' and 'velocity' are both given. Keep one")
        if (self.diameter is None) == (self.size is None):
            raise ValueError("give either a 'diameter' or a 'size'")
        if self.nose_radius and self.nose != "round":
            raise ValueError("'nose_radius' is for nose = \"round\". Add that, or remove it")
        if self.nose_length and self.nose not in ("wedge", "ogive"):
            raise ValueError("'nose_length' is for a wedge or an ogive. Name that as 'nose', or remove it")
        curve = self.nose_radius or (self.nose_length if self.nose == "ogive" else None)
        if curve and curve < self._half() * (1 - 1e-9):
            key = "nose_radius" if self.nose_radius else "nose_length"
            raise ValueError(
                f"{key!r} must be at least half the striker's width, {self._half():g} m. Raise it"
            )
        return self

    def _half(self) -> float:
        return (self.size[0] if self.size else self.diameter or 0.0) / 2

    def _speed(self) -> float | None:
        return math.sqrt(2 * GRAVITY * self.height) if self.height else self.velocity


def _nose(striker: Striker, size: float, is_rigid: bool) -> tuple[plans.Plan, Floats]:
    """Its plan, and how far each point lies behind the tip."""
    half, sides = striker._half(), striker.size
    length, radius = striker.nose_length or 2 * half, striker.nose_radius or half
    is_curved = striker.nose in ("round", "ogive")
    facet = min(size, _FACET * (radius if striker.nose == "round" else 2 * half)) if is_curved else size
    if sides:
        least = max(sides) / _MOST_FACETS * is_rigid
        across = (max(facet if is_rigid else size, least), max(size, least))
        plan = plans.rectangle(
            *(divide([-own / 2, 0.0, own / 2], step) for own, step in zip(sides, across, strict=True))
        )
    elif is_rigid:
        arc = radius * math.asin(min(half / radius, 1.0)) if striker.nose == "round" else half
        rings = min(max(math.ceil(arc / facet), 4), _MOST_FACETS)
        plan = plans.circle(half, 8 * math.ceil(rings / 2), true_area=not is_curved)
    else:
        plan = plans.round_plan(half, size)
    is_ridge = bool(sides) or striker.nose == "wedge"
    away = np.abs(plan.points[:, 0]) if is_ridge else np.linalg.norm(plan.points, axis=1)
    if striker.nose == "round":
        # Even steps along the arc, and not in plan, keep the facets small where it is steep.
        angle = math.asin(min(half / radius, 1.0)) * away / half
        if is_rigid:
            stretch = np.divide(radius * np.sin(angle), away, out=np.ones_like(away), where=away > 0)
            plan.points[:, : 1 if is_ridge else 2] *= stretch[:, None]
        else:
            angle = np.arcsin((away / radius).clip(max=1.0))
        return plan, radius * (1 - np.cos(angle))
    if striker.nose == "ogive":
        arc = (half**2 + length**2) / (2 * half)
        return plan, length - np.sqrt((arc**2 - (away + arc - half) ** 2).clip(min=0.0))
    return plan, away * (length / half if striker.nose == "wedge" else 0.0)


def add_striker(draft: Draft, name: str, striker: Striker, mass: float) -> tuple[Floats, Floats]:
    """`mass` is that of its lightest blow. Returns where its path enters the members, and where it leaves."""
    place, way = named(name, striker), unit_vector(striker.direction)
    material = draft.material(striker.material, place) if striker.material else RIG_STEEL
    is_rigid, targets = isinstance(material, Rigid), draft.targets(striker.on, place)
    frame = polygons.frame_along(np.array(striker.at), way, striker.turn)
    approach = Approach(draft, targets, frame, place)
    if not is_rigid:
        refuse_too_many(max(mass / material.density, striker._half() ** 3) / draft.size**3, draft.size, place)
    plan, behind = _nose(striker, draft.size, is_rigid)
    length, layers = behind.max() + striker._half(), 1
    if not is_rigid:
        points, cells = plan.swept(np.array([np.full(len(behind), -length), -behind]))
        volume = sum(jacobians(points[cells], corner / math.sqrt(3)).sum() for corner in CORNERS)
        length += (mass / material.density - volume) / plan.area
        if length < 1.25 * behind.max() + draft.size / 4:
            raise InputError(
                f"a mass of {mass:g} kg hardly fills its nose. Make it narrower, or rigid.", place
            )
        layers = max(round((length - behind.mean()) / draft.size), 2)
    points, cells = plan.swept(np.linspace(np.full(len(behind), -length), -behind, layers + 1))
    points[:, 2] += approach.contact(points[cells[-len(plan.faces) :, 4:]], behind.max() + striker._half())
    # The skin of a shell or a beam is rounded at its nodes, so a sloping facet would start just within it.
    points[:, 2] -= 0.005 * approach.thickest * (striker.nose != "flat")
    inertia = Inertia(mass=mass) if is_rigid else None
    draft.add(name, striker, material, Solid(), draft.add_nodes(frame.place(points))[cells], inertia=inertia)
    contact: dict[str, Any] = {
        "friction": striker.friction,
        "stiffness_scale": striker.stiffness_scale,
        "origin": striker.origin,
    }
    draft.items["contacts"].append(
        Contact(first=name, second=tuple(part.name for part in targets), **contact)
    )
    if is_rigid and striker.guided:
        free = range(3) if (axis := axis_of(striker.direction)) is None else [axis]
        fixed = tuple(freedom for index, freedom in enumerate(FREEDOMS) if index not in free)
        draft.items["supports"].append(Support(on=name, fixed=fixed, origin=striker.origin))
    return frame.origin + approach.front * way, frame.origin + approach.back * way
