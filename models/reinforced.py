"""The concrete and the bars of a pier, and the limits by which it is judged."""

import warnings
from types import SimpleNamespace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..analytic.section import ReinforcedSection
from ..formats.kit.builder import Builder
from ..materials import Elastic, Material
from ..numerics.arrays import Ints
from ..numerics.errors import InputError
from ..numerics.parameters import Parameters
from ..numerics.units import Density, Length, Number, Stress
from ..solver import Bond, Embedded
from .materials import CONCRETE_RATES, BarSteel, bar_steel, concrete, refuse_idle_bar_keys, with_implied_laws

# The drop hammer's defaults, which are the ones that were held against tests.
_AS_IN_THE_BEAM = {"bar_modulus": 200e9, "bar_hardening": 0.01}


class Reinforced(Parameters):
    concrete: Literal["fracture-plastic", "cscm", "kc", "elastic"] = Field(
        default="fracture-plastic", description="The concrete's law; elastic has CSCM's stiffness"
    )
    fc: Stress = Field(default=40e6, ge=1e6, description="The concrete's compressive strength")
    aggregate_size: Length = Field(
        default=0.010, description="Largest aggregate, for the cracks' energy and shear"
    )
    density: Density = Field(default=2400.0, ge=500, description="Density of the concrete")
    erosion_strain: Number = Field(
        default=1.0, ge=0, description="Principal strain at which concrete is removed; 0 for never"
    )
    fy: Stress = Field(default=426e6, ge=1e8, description="Yield stress of all bars but the ties")
    bar_rate: Literal["none", "ceb", "malvar"] = Field(default="ceb", description="The bars' rate factor")
    bar_law: Literal["rebar", "bilinear"] = Field(
        default="rebar", description="Whether the bars have a plateau and a neck, or one slope after yield"
    )
    fu_over_fy: Number | None = Field(
        default=None,
        ge=1,
        le=3,
        description="The bars' tensile strength over their yield stress. By default 1.4",
    )
    uniform_elongation: Number = Field(default=0.09, gt=0, lt=1, description="Their strain at that strength")
    rupture_strain: Number = Field(default=0.1, gt=0, description="Plastic strain that breaks a bilinear bar")
    bond_slip: bool | None = Field(
        default=None,
        description="Whether the main bars slip. By default they do in fracture-plastic concrete",
    )
    drift_limit: Number = Field(
        default=0.04, gt=0, lt=1, description="The column fails if any level sways this share of its height"
    )
    code: Literal["aashto", "eurocode"] = Field(
        default="aashto", description="Whose capacities in shear and flexure the column is held to"
    )

    _implied_laws = model_validator(mode="before")(staticmethod(with_implied_laws))

    @model_validator(mode="after")
    def _bar_keys_act(self) -> Self:
        refuse_idle_bar_keys(self, self.bar_law)
        return self

    def _with_defaults(self, **defaults: Any) -> dict[str, Any]:
        return super()._with_defaults(**defaults, bond_slip=self.concrete == "fracture-plastic")

    def _embed(
        self, builder: Builder, main_bars: list[str], bars: list[str], within: tuple[str, ...]
    ) -> tuple[list[Embedded], dict[str, Ints]]:
        """The embeddings, and the node sets that they name. The main bars' ends stand for hooks.

        With perfect bond a bar stretches across a crack in one brick alone, so the bricks' size would set the
        length of a hinge, and the sway at which its bars break.
        """
        if not self.resolved()["bond_slip"]:
            return [Embedded(on=(*main_bars, *bars), within=within)], {}
        cells = [part.connectivity for part in builder.parts if part.name in main_bars]
        nodes, count = np.unique(np.concatenate(cells), return_counts=True)
        slipping = Embedded(on=tuple(main_bars), within=within, bond=Bond(fc=self.fc, anchored="hooks"))
        others = [Embedded(on=tuple(bars), within=within)] if bars else []
        return [slipping, *others], {"hooks": nodes[count == 1]}

    def _section(self, p: SimpleNamespace) -> tuple[dict[str, Any] | None, list[str]]:
        """The arguments of the column's ReinforcedSection, if the codes cover it, and any warnings."""
        keys = "shape width depth cover main_bars main_bar tie tie_spacing tie_fy spiral"
        section = {key: getattr(p, key) for key in keys.split()}
        section |= {key: getattr(self, key) for key in ("fc", "fy", "aggregate_size", "uniform_elongation")}
        section |= {"legs_x": p.legs_along, "legs_y": p.legs_across, "fu_over_fy": self.fu_over_fy or 1.4}
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            try:
                ReinforcedSection(**section)
            except InputError as error:
                if p.shape == "rectangular":
                    raise
                return None, [f"The column's shear and flexure are not checked: {error}"]
        return section, [str(caution.message) for caution in cautions]

    def _breaking_strain(self) -> float:
        """Where a bar's neck begins, or a bilinear one breaks."""
        return self.uniform_elongation if self.bar_law == "rebar" else self.rupture_strain

    def _settings(self, **changes: object) -> SimpleNamespace:
        values = {key: getattr(self, key) for key in Reinforced.keys_and_fields()}
        rate = CONCRETE_RATES.get(self.concrete, ("none",))[0]
        origin = self.origin or type(self).__name__
        return SimpleNamespace(**values | _AS_IN_THE_BEAM | changes, concrete_rate=rate, origin=origin)

    def _concrete(self, density: float | None = None) -> Material:
        law = "cscm" if self.concrete == "elastic" else self.concrete
        material = concrete(self._settings(concrete=law, density=density or self.density))
        if self.concrete != "elastic":
            return material
        young, ratio = material.moduli().young, material.resolved()["poissons_ratio"]
        return Elastic(density=material.density, youngs_modulus=young, poissons_ratio=ratio)

    def _bar_steel(self, yield_stress: float) -> BarSteel:
        steel = bar_steel(self._settings(), yield_stress)
        return steel.model_copy(
            update={"failure_strain": self.rupture_strain} if self.bar_law == "bilinear" else {}
        )
