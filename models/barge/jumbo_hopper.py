"""AASHTO's jumbo hopper barge, after Ribbans (2015): its load, its course and its flotilla."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ...numerics.units import SHORT_TON, Force, Length, Mass, Number, Speed
from ..counts import Count
from .bow import Bow

_SHORT_TONS = {"full": 1900, "half": 1050, "quarter": 625, "empty": 200}
PIER_FRICTION = 0.3
# The time between rows of the history.
INTERVAL = 2e-4
_Degrees = Annotated[
    Number, BeforeValidator(lambda v: re.sub(r"\s*(°|deg(rees?)?)\s*$", "", v) if isinstance(v, str) else v)
]


class JumboHopper(Bow):
    velocity: Speed = Field(default=1.8, gt=0, le=10, description="Speed at impact; 1.8 m/s is 3.5 knots")
    loading: Literal["full", "half", "quarter", "empty"] = Field(
        default="full", description="Each barge's whole mass: 1723.7, 952.5, 567.0 or 181.4 t"
    )
    barge_mass: Mass | None = Field(
        default=None, le=1e7, description="Each barge's whole mass, in place of loading"
    )
    angle: _Degrees = Field(
        default=0.0, ge=-90, le=90, description="Of the course from the channel's axis, in degrees, to port"
    )
    offset: Length = Field(
        default=0.0, description="Of the vessel's centre line, to port of the struck column's axis"
    )
    barges_long: Count = Field(default=1, ge=1, le=10, description="Barges of the flotilla, end to end")
    barges_wide: Count = Field(default=1, ge=1, le=8, description="Barges of the flotilla, side by side")
    added_mass: Number = Field(
        default=0.0, ge=0, le=1, description="Water that moves along, as a share of the mass: AASHTO's CH − 1"
    )
    lashing_strength: Force = Field(default=1.2e6, ge=1e4, description="Of each wire between two barges")
    lashing_stretch: Length = Field(default=0.15, ge=0.005, le=2, description="At which a wire breaks")
    afloat: bool | None = Field(
        default=None,
        description="Whether hulls are full length and free. By default, but for one head on at a rigid pier",
    )
    all_bows: bool = Field(default=False, description="Meshes every front bow, and not only those that touch")

    @model_validator(mode="after")
    def _is_one_vessel(self) -> Self:
        if self.barge_mass is not None and self.barge_mass < 1e5:
            raise ValueError(
                f"barge_mass = {self.barge_mass:g} kg is too light: an empty barge has 181 t. "
                'A bare number is in kilograms: write a unit, such as "1500 t"'
            )
        if self.barge_mass and self.loading != "full":
            raise ValueError("'barge_mass' and 'loading' are both given. Keep one")
        if self.half and (self.angle or self.offset or self.barges_wide > 1):
            raise ValueError("half = true needs a head-on blow by one file of barges. Solve the whole")
        if self.afloat is False and self._must_float():
            raise ValueError("only one barge that strikes head on can be held level. Leave 'afloat' out")
        return self

    def _must_float(self) -> bool:
        return bool(self.angle or self.offset or self.barges_long * self.barges_wide > 1)

    def _with_defaults(self, **defaults: Any) -> dict[str, Any]:
        mass = _SHORT_TONS[self.loading] * SHORT_TON
        # A keel that is held lets the bow lift the face of a column that rocks, and adds to its sway.
        return super()._with_defaults(**{"afloat": True} | defaults, barge_mass=mass)

    def _name(self) -> str:
        """For a title."""
        load = f"of {self.barge_mass / 1e3:g} t" if self.barge_mass else self.loading
        many = f"{self.barges_long} × {self.barges_wide} barges"
        words = [many if self.barges_long * self.barges_wide > 1 else "Barge", load]
        words += [f"at {self.angle:g}°"] * bool(self.angle)
        words += [f"{self.offset:g} m off centre"] * bool(self.offset)
        return ", ".join(words) + ","
