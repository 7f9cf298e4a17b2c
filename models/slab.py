"""The built-in slab. It lies about the z axis, with its soffit at z = 0."""

from types import SimpleNamespace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..formats import kit
from ..numerics.units import Area, Length
from ..solver import Bond, Displacement, Output, Preload, Strain
from .case import Case
from .specimen import Specimen, blows_of, concrete_of, each_blow, force_gauge, steel_of, striker_of, weight_of

# Bricks through the thickness of the coarse mesh.
_LAYERS = 4


class Slab(Specimen):
    """A reinforced concrete slab under one or more blows from a guided weight.

    By default it has the sizes of Hrynyk's (2013) slabs.
    """

    length: Length = Field(default=1.8, gt=0, le=100, description="Its side along x")
    width: Length | None = Field(
        default=None, gt=0, le=100, description="Its side along y. By default the length"
    )
    thickness: Length = Field(default=0.13, gt=0, le=10, description="Thickness")
    supports: Literal["corners", "edges", "two-edges", "clamped"] = Field(
        default="corners",
        description="Bearings at the corners, along all edges or two-edges; or clamped edges",
    )
    span: Length | None = Field(
        default=None,
        gt=0,
        description="Between the bearings along x. By default they are 1.115 thicknesses in",
    )
    bearing_width: Length | None = Field(
        default=None, gt=0, description="Side of each plate. By default the thickness"
    )
    hold_down: bool = Field(default=True, description="Whether the bearings also keep it from lifting")
    bar: Length = Field(default=0.0095, ge=0, description="Diameter of the bars, both ways; 0 for none")
    bar_area: Area | None = Field(default=None, gt=0, description="Area of one, if not that of its diameter")
    bar_spacing: Length = Field(default=0.13, gt=0, description="Between the bars")
    cover: Length | None = Field(
        default=None, ge=0, description="Clear cover to the outer layers. By default 16 mm"
    )
    outer_layers_apart: Length | None = Field(
        default=None, gt=0, description="Between the centres of the top and bottom layers, in place of cover"
    )
    inner_layers_apart: Length | None = Field(
        default=None, ge=0, description="The same for the inner layers. By default they lie on the outer ones"
    )
    top_mat: bool = Field(default=True, description="Whether there is a mat at the top too")
    bond_slip: bool = Field(default=False, description="Whether the bars slip between their hooks")
    offset_x: Length = Field(default=0.0, description="From the middle to the blow, along x")
    offset_y: Length = Field(default=0.0, description="The same along y")

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if self.cover is not None and self.outer_layers_apart:
            raise ValueError("'cover' and 'outer_layers_apart' are both given. Keep one")
        p = self._values()
        if self.bar and not (p.cover >= 0 and 0 <= p.inner_layers_apart <= p.outer_layers_apart):
            raise ValueError(
                f"the bars' layers do not fit in a thickness of {self.thickness:g} m. Check 'cover', "
                "'outer_layers_apart' and 'inner_layers_apart'; a bare number is in metres"
            )
        across = p.width - (p.length - p.span)
        if p.supports != "clamped" and not (p.span < p.length and min(p.span, across) > 2 * p.bearing_width):
            raise ValueError(
                f"span = {p.span:g} m does not suit a slab of {p.length:g} by {p.width:g} m on plates of "
                f"{p.bearing_width:g} m. The bearings must lie under it, and apart"
            )
        for key, side in (("offset_x", p.length), ("offset_y", p.width)):
            if abs(getattr(p, key)) + p.striker_width / 2 > side / 2:
                raise ValueError(f"the striker overhangs the slab. Reduce {key!r} or 'striker_width'")
        return self

    def resolved(self) -> dict[str, Any]:
        """Every parameter, with the defaults that follow from others."""
        outer = self.outer_layers_apart or self.thickness - self.bar - 2 * (
            0.016 if self.cover is None else self.cover
        )
        return self._with_defaults(
            **self._implied(self.thickness / _LAYERS, 8.0),
            width=self.length,
            span=round(self.length - 2 * 0.145 * self.thickness / 0.13, 9),
            bearing_width=self.thickness,
            cover=(self.thickness - outer - self.bar) / 2,
            outer_layers_apart=outer,
            inner_layers_apart=outer - 2 * self.bar,
        )

    def build(self) -> Case:
        """The Model, with a rest after each blow."""
        p = self._values()
        x, y, origin = p.offset_x, p.offset_y, p.origin
        mats: dict[str, Any] = {
            f"{face}_bars": kit.Mat(
                face=face,
                along="x",
                material="steel",
                diameter=p.bar,
                area=p.bar_area,
                spacing=p.bar_spacing,
                cover=p.cover,
                end_cover=None if p.supports == "clamped" else p.cover,
                layers_apart=(p.outer_layers_apart - p.inner_layers_apart) / 2,
                bond=Bond() if p.bond_slip else None,
                hooked=True,
                origin=origin,
            )
            for face in ("bottom", "top")[: bool(p.bar) * (1 + p.top_mat)]
        }
        assembly = kit.Assembly(
            element_size=p.element_size,
            symmetry=("x" * (not x) + "y" * (not y)) * p.symmetry or "none",
            materials={"concrete": concrete_of(p), "steel": steel_of(p, p.fy, p.fu)},
            members={
                "slab": kit.Box(size=(p.length, p.width, p.thickness), material="concrete", origin=origin)
            },
            bars=mats,
            bearings={"supports": _bearings(p)},
            strikers={"striker": striker_of(p, (x, y, p.thickness), "-z", "slab")},
            origin=origin,
        )
        # At mid-depth, since a scab flies off the soffit. The others lie either side of a plug's rim.
        low, inward = p.cover + p.bar / 2, -1.0 if x > 0 else 1.0
        rim = 0.4 * p.striker_width if p.nose == "flat" else 0.0
        beyond = min(p.striker_width / 2 + p.thickness / 2, p.length / 2)
        places = {
            "deflection": (x, y, p.thickness / 2),
            "struck_face": (x + inward * rim, y, p.thickness - low),
            "surround": (x + inward * beyond, y, p.thickness - low),
        }
        gauges: dict[str, Any] = {
            name: Displacement(at=at, on="slab", direction="-z") for name, at in places.items()
        }
        if mats:
            gauges["bar_strain"] = Strain(at=(x, y, low), on="bottom_bars", direction="x")
        model = assembly.build(
            title=f"Slab: {', '.join(f'{mass:g} kg at {speed:.3g} m/s' for mass, speed in each_blow(p))}",
            stages=blows_of(p),
            gravity=weight_of(p),
            preload=Preload(tolerance=5e-3) if p.gravity else None,
            gauges=gauges | force_gauge(p, "-z"),
            output=Output(gauges={"penetration": {"struck_face": 1.0, "surround": -1.0}}),
        )
        return Case(model, self.resolved())


def _bearings(p: SimpleNamespace) -> kit.Ball | kit.Fixed:
    """An edge rests on a row of plates, so that it can turn by a different angle at each."""
    if p.supports == "clamped":
        return kit.Fixed(face=("x", "-x", "y", "-y"), origin=p.origin)
    half = np.array([p.span, p.width - (p.length - p.span)]) / 2
    counts = (
        [2, 2] if p.supports == "corners" else np.maximum(half / (0.75 * p.bearing_width), 1).astype(int) + 1
    )
    x, y = (np.linspace(-own, own, count).round(9).tolist() for own, count in zip(half, counts, strict=True))
    places = {(a, b, 0.0) for a in (x[0], x[-1]) for b in y}
    places |= {(a, b, 0.0) for a in x for b in (y[0], y[-1])} if p.supports == "edges" else set()
    return kit.Ball(at=tuple(sorted(places)), width=p.bearing_width, hold_down=p.hold_down, origin=p.origin)
