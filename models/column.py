"""The built-in column. It stands on z = 0, and is struck or pushed along x."""

import math
from types import SimpleNamespace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..formats import kit
from ..materials import Elastic
from ..numerics.units import Force, Length, Mass, Number, Stress
from ..solver import Bond, Displacement, Preload, Push, Reaction, Spring, Support
from .case import Case
from .counts import Count
from .specimen import Several, Specimen, blows_of, concrete_of, force_gauge, steel_of, striker_of, weight_of

# Bricks across the coarse mesh, along the load. And in diameters, how far bars that slip go into the footing.
_ACROSS, _ANCHORAGE = 8, 25
_HELD: dict[str, Any] = {
    "free": ("y", "rx", "rz"),
    "guided": ("y", "rx", "ry", "rz"),
    "pinned": ("x", "y", "rx", "rz"),
    "fixed": ("x", "y", "rx", "ry", "rz"),
}


class Column(Specimen):
    """A loaded column, struck sideways or pushed back and forth, then crushed for its residual capacity."""

    mass: Annotated[tuple[Annotated[Mass, Field(gt=0)], ...], Several] = Field(
        default=(500.0,), min_length=1, description="The striker's mass, or a list with one for each blow"
    )
    striker_width: Length | None = Field(  # type: ignore[assignment]
        default=None, gt=0, description="Its side or its diameter. By default 2/3 of the column's width"
    )
    section: Literal["circular", "rectangular"] | None = Field(
        default=None, description="By default circular, or rectangular if it has a width or a depth"
    )
    diameter: Length | None = Field(
        default=None, gt=0, le=20, description="Of a circular column. By default 0.4 m"
    )
    width: Length | None = Field(
        default=None, gt=0, le=20, description="Of a rectangular one, across the load"
    )
    depth: Length | None = Field(
        default=None, gt=0, le=20, description="The same along the load. By default the width"
    )
    length: Length = Field(default=2.0, gt=0, le=100, description="From its base to its top")
    top: Literal["free", "guided", "pinned", "fixed"] | None = Field(
        default=None,
        description="free and guided tops sway; guided and fixed ones cannot turn. By default pinned, or "
        "free if pushed",
    )
    axial_load: Force | None = Field(
        default=None, description="Compression. By default a tenth of fc times the area"
    )
    load_leans: bool = Field(
        default=False, description="Whether that load points at the base as the top sways"
    )
    top_mass: Mass | None = Field(
        default=None, gt=0, description="Mass on the top, whose weight adds to the load"
    )

    bar: Length = Field(default=0.02, gt=0, description="Diameter of the main bars")
    bar_count: Count | None = Field(
        default=None, ge=1, le=1000, description="How many there are. By default 8"
    )
    bars_across: Count | None = Field(
        default=None, ge=0, le=100, description="Those between the corners, in each face across the load"
    )
    bars_along: Count | None = Field(
        default=None, ge=0, le=100, description="The same in each face along the load"
    )
    bond_slip: bool = Field(
        default=True, description="Whether they slip, in the column and out of its footing"
    )
    cover: Length | None = Field(
        default=None, ge=0, description="Clear cover to the stirrups. By default 25 mm"
    )
    stirrup_offset: Length | None = Field(
        default=None, gt=0, description="From the face to the stirrups' centre, in place of cover"
    )
    hoops: Literal["spiral", "hoops"] | None = Field(
        default=None, description="The stirrups' form. By default a spiral, or hoops in a rectangle"
    )
    stirrup: Length = Field(default=0.008, ge=0, description="Diameter of the stirrups; 0 for none")
    stirrup_spacing: Length = Field(default=0.1, gt=0, description="Their spacing or pitch")
    legs: Number = Field(
        default=2.0, ge=2, le=50, description="Their legs each way. A slanting one counts in part"
    )
    outer_stirrup: Length | None = Field(
        default=None, gt=0, description="Their diameter beyond hinge_length, if another"
    )
    outer_stirrup_spacing: Length | None = Field(
        default=None, gt=0, description="Their spacing there, if another"
    )
    hinge_length: Length | None = Field(
        default=None, gt=0, description="From each end that cannot turn. By default 1.5 times the depth"
    )
    stirrup_fy: Stress | None = Field(default=None, ge=1e8, description="Their yield stress. By default fy")
    stirrup_fu: Stress | None = Field(
        default=None, ge=1e8, description="Their tensile strength. By default 1.4 times that"
    )

    footing_depth: Length = Field(
        default=0.0,
        ge=0,
        le=100,
        description="Of elastic footing that bends with it. 0.28 of its depth turns as a deep footing does",
    )

    loading: Literal["blow", "push", "none"] | None = Field(
        default=None,
        description="What acts sideways. By default a blow, or a push if there are displacements",
    )
    level: Length | None = Field(
        default=None, gt=0, description="Height of the blow. By default half the length"
    )
    displacements: Annotated[tuple[Length, ...] | None, Several] = Field(
        default=None, min_length=1, description="The places to which the top is pushed, in turn"
    )
    push_down: bool = Field(
        default=True, description="Whether it is crushed at the end, for its residual capacity"
    )
    pace: Number = Field(default=1.0, gt=0, le=100, description="Factor on the speed that the pushes pick")

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        p = self._values()
        given = self.model_fields_set
        is_round = p.section == "circular"
        for key in ("width", "depth", "bars_across", "bars_along") if is_round else ("diameter",):
            if getattr(self, key) is not None:
                raise ValueError(f"a {p.section} column has no {key!r}. Leave it out, or change the section")
        if self.cover is not None and self.stirrup_offset:
            raise ValueError("'cover' and 'stirrup_offset' are both given. Keep one")
        if p.cover < 0:
            raise ValueError("'stirrup_offset' leaves the stirrups outside the concrete. Raise it")
        if (self.bars_across is None) != (self.bars_along is None):
            raise ValueError("give both 'bars_across' and 'bars_along', or only 'bar_count'")
        if self.bars_across is not None and p.bar_count != 4 + 2 * (p.bars_across + p.bars_along):
            raise ValueError(
                f"bar_count = {p.bar_count} is not the four corners and those in the faces. Leave it out"
            )
        if p.hoops == "spiral" and p.legs > 2:
            raise ValueError("a spiral has no more 'legs'. Set hoops = hoops")
        if (p.loading == "push") != bool(self.displacements):
            raise ValueError("'displacements' and loading = push go together. Give both, or neither")
        if p.loading != "blow" and (idle := sorted(given & {"mass", "velocity", "height", "level"})):
            raise ValueError(f"{idle[0]!r} is for a blow, and loading is {p.loading}. Leave it out")
        if p.loading == "push" and "x" in _HELD[p.top]:
            raise ValueError(f"a {p.top} 'top' cannot be pushed sideways. Make it free or guided")
        if p.loading == "none" and not p.push_down:
            raise ValueError("with no 'loading' and no 'push_down' nothing happens. Give one")
        if p.level >= p.length:
            raise ValueError(f"level = {p.level:g} m is above the column's top. A bare number is in metres")
        return self

    def resolved(self) -> dict[str, Any]:
        """Every parameter, with the defaults that follow from others."""
        section = self.section or ("rectangular" if self.width or self.depth else "circular")
        is_round = section == "circular"
        width = (self.diameter if is_round else self.width or self.depth) or 0.4
        depth = width if is_round else self.depth or width
        loading = self.loading or ("push" if self.displacements else "blow")
        return self._with_defaults(
            **self._implied(min(depth / _ACROSS, width / 4), 4.0),
            **({"diameter": width} if is_round else {"width": width, "depth": depth}),
            section=section,
            loading=loading,
            top="free" if loading == "push" else "pinned",
            axial_load=0.1 * self.fc * width * depth * (math.pi / 4 if is_round else 1.0),
            bar_count=8 if self.bars_across is None else 4 + 2 * (self.bars_across + (self.bars_along or 0)),
            cover=self.stirrup_offset - self.stirrup / 2 if self.stirrup_offset else 0.025,
            hoops="spiral" if is_round and self.legs == 2 else "hoops",
            hinge_length=1.5 * depth,
            stirrup_fy=self.fy,
            stirrup_fu=None if self.stirrup_fy else self.fu,
            level=self.length / 2,
            striker_width=2 * width / 3,
        )

    def build(self) -> Case:
        """The Model, with its stages."""
        p = self._values()
        origin, concrete, is_struck = p.origin, concrete_of(p), p.loading == "blow"
        materials = {"concrete": concrete, "steel": steel_of(p, p.fy, p.fu)}
        materials["stirrup_steel"] = steel_of(p, p.stirrup_fy, p.stirrup_fu)
        members: dict[str, Any] = {"column": _member(p, "concrete", 0.0, p.length)}
        cap = kit.Cap(on="column", fixed=_HELD[p.top], load=p.axial_load, mass=p.top_mass, origin=origin)
        bearings: dict[str, Any] = {"cap": cap}
        anchorage = _ANCHORAGE * p.bar * p.bond_slip
        has_footing = bool(anchorage or p.footing_depth)
        if has_footing:
            materials["footing"] = Elastic(
                density=p.density, youngs_modulus=concrete.moduli().young, poissons_ratio=0.2
            )
            if p.footing_depth:
                members["footing"] = _member(p, "footing", -p.footing_depth, p.footing_depth)
            # The base is held throughout, so only the bars' way out of it counts.
            held = max(anchorage - p.footing_depth, min(p.element_size, anchorage or math.inf))
            members["base"] = _member(p, "footing", -p.footing_depth - held, held)
        else:
            bearings["base"] = kit.Fixed(origin=origin)
        count = p.bar_count if p.bars_across is None else (p.bars_along + 2, p.bars_across + 2)
        main = kit.Ring(
            within="column",
            along="z",
            material="steel",
            diameter=p.bar,
            count=count,
            cover=p.cover + p.stirrup,
            between=(-anchorage, p.length),
            bond=Bond(fc=p.fc) if p.bond_slip else None,
            hooked=True,
            origin=origin,
        )
        assembly = kit.Assembly(
            element_size=p.element_size,
            symmetry="y" if p.symmetry else "none",
            materials=materials,
            members=members,
            bars={"main_bars": main} | _stirrups(p),
            bearings=bearings,
            strikers={"striker": striker_of(p, (-p.length, 0.0, p.level), "x", "column")}
            if is_struck
            else {},
            origin=origin,
        )
        stages: list[Any] = blows_of(p) if is_struck else []
        if p.displacements:
            stages.append(
                Push(
                    on="cap",
                    direction="x",
                    displacement=p.displacements,
                    hold=True,
                    pace=p.pace,
                    origin=origin,
                )
            )
        if p.push_down:
            stages.append(Push(on="cap", direction="-z", until=0.8, pace=p.pace, origin=origin))
        gauges: dict[str, Any] = {
            "shortening": Displacement(on="cap", direction="-z"),
            "axial_force": Reaction(on="base", direction="z"),
            "base_shear": Reaction(on="base", direction="-x"),
        }
        if "x" not in _HELD[p.top]:
            gauges["sway"] = Displacement(on="cap", direction="x")
        if is_struck:
            holders = ("base", "cap") if "x" in _HELD[p.top] else "base"
            gauges |= {"reaction": Reaction(on=holders, direction="-x")} | force_gauge(p, "x")
        # A load that points at the base pulls the top back by its own size times the slope.
        leaning = (
            Spring(on="cap", direction=(1, 0, 0), stiffness=p.axial_load / p.length)
            if p.load_leans and p.axial_load > 0
            else None
        )
        model = assembly.build(
            title=f"Column: {p.section}, {p.length:g} m long, under {p.axial_load / 1e3:.4g} kN",
            stages=stages,
            supports=[Support(on="base", fixed=("x", "y", "z"))] * has_footing,
            springs=[leaning] if leaning else [],
            gravity=weight_of(p),
            preload=Preload(tolerance=1e-3) if p.gravity or p.axial_load else None,
            gauges=gauges,
        )
        return Case(model, self.resolved())


def _member(p: SimpleNamespace, material: str, level: float, length: float) -> kit.Box | kit.Cylinder:
    own = {"material": material, "at": (0.0, 0.0, level), "origin": p.origin}
    if p.section == "circular":
        return kit.Cylinder(diameter=p.diameter, length=length, **own)
    return kit.Box(size=(p.depth, p.width, length), **own)


def _stirrups(p: SimpleNamespace) -> dict[str, Any]:
    """By stretch: the hinges, and what lies between them."""
    close = p.stirrup, p.stirrup_spacing
    stretches = {"stirrups": (0.0, p.length, *close)}
    last = p.length - p.hinge_length * ("ry" in _HELD[p.top])
    if (p.outer_stirrup or p.outer_stirrup_spacing) and p.hinge_length < last:
        outer = p.outer_stirrup or p.stirrup, p.outer_stirrup_spacing or p.stirrup_spacing
        stretches = {
            "stirrups": (0.0, p.hinge_length, *close),
            "outer_stirrups": (p.hinge_length, last, *outer),
        }
        stretches |= {"top_stirrups": (last, p.length, *close)} if last < p.length else {}
    found = {}
    for name, (start, end, diameter, spacing) in stretches.items() if p.stirrup else ():
        margin = min(spacing, end - start) / 4
        own = {
            "within": "column",
            "along": "z",
            "material": "stirrup_steel",
            "origin": p.origin,
            "elements": "trusses",
        }
        own |= {
            "diameter": diameter,
            "spacing": spacing,
            "cover": p.cover,
            "between": (start + margin, end - margin),
        }
        found[name] = kit.Spiral(**own) if p.hoops == "spiral" else kit.Hoops(**own, legs=(p.legs, p.legs))
    return found
