"""How long a Model runs, and what is recorded."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from ...numerics.arrays import Flags
from ...numerics.parameters import Parameters
from ...numerics.units import Number, Time
from .selections import ON, Names, Selection


class Controls(Parameters):
    """How long to run, and the settings of the time integration."""

    end_time: Time = Field(gt=0, description="Time at which the run ends")
    step_scale: Number = Field(default=0.9, gt=0, le=1, description="Share of the stable step that is taken")
    stable_step: Literal["mesh", "element"] = Field(
        default="mesh", description="Whose stable step is taken: the whole mesh's, or the worst element's"
    )
    max_step: Time | None = Field(default=None, gt=0, description="Upper limit on the step")
    quadratic_viscosity: Number = Field(default=1.5, ge=0, description="Quadratic bulk viscosity")
    linear_viscosity: Number = Field(default=0.06, ge=0, description="Linear bulk viscosity")
    target_step: Time | None = Field(
        default=None, gt=0, description="Mass is added to any element whose step would be shorter"
    )
    mass_scaling: Literal["always", "start"] = Field(
        default="always", description="When mass is added for target_step: always, or only at the start"
    )
    selective_parts: Names = Field(
        default=(), description="Parts whose mass for target_step resists only their elements' deformation"
    )
    long_step_parts: Names = Field(
        default=(), description="Parts that always take their own, longer step while the rest subcycle"
    )
    quiet_time: Time | None = Field(
        default=None,
        gt=0,
        description="Ends the run early, once quiet_column has acted and been off this long",
    )
    quiet_column: str = Field(
        default="force", description="The column of the history that quiet_time watches"
    )
    peak_column: str | None = Field(
        default=None, description="A column that must also have passed its peak before quiet_time ends a run"
    )
    peak_limit: Number | None = Field(
        default=None, gt=0, description="Beyond this size, peak_column need not have passed its peak"
    )
    mirrored: Literal["x", "y", "xy"] | None = Field(
        default=None,
        description="The mesh is the half x ≥ 0 or y ≥ 0, or that quarter. Results are for the whole",
    )

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.selective_parts and self.target_step is None:
            raise ValueError("selective_parts does nothing without a target_step. Give one")
        return self

    def _mirrors(self) -> Flags:
        return np.array([axis in (self.mirrored or "") for axis in "xyz"])

    def _copies(self) -> int:
        return int(2 ** len(self.mirrored or ""))


class Output(Parameters):
    """What is recorded. Energies, parts, contacts, walls and springs always are."""

    interval: Time | None = Field(
        default=None,
        gt=0,
        description="Time between rows of the history; a thousandth of the run if left out",
    )
    frames: StrictInt = Field(default=20, ge=1, description="Frames of the fields after the one at time zero")
    frame_interval: Time | None = Field(
        default=None, gt=0, description="Time between frames, in place of their number"
    )
    contact_frames: StrictInt | None = Field(
        default=None,
        ge=0,
        le=20,
        description="Further frames, close together from the first contact on; 6 unless frames are set",
    )
    nodes: Selection = Field(default=(), description=f"Nodes with columns in the history. {ON}")
    elements: tuple[StrictInt, ...] = Field(default=(), description="Ids of elements with columns")
    gauges: dict[str, dict[str, Number]] = Field(
        default_factory=dict,
        description="Further columns by name, each a weighted sum of others: {column: weight}",
    )
    striker: str | None = Field(
        default=None,
        description="The part whose blow is measured; the only one that starts moving if left out",
    )
    whole: bool = Field(
        default=True,
        description="Whether a mirrored model's energies and numbered forces are scaled up to the whole's",
    )
