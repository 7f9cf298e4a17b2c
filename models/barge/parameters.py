"""The jumbo hopper barge against a rigid pier: section 4.1 of Ribbans (2015)."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from ...formats.kit.polygons import round_points, square_points
from ...numerics.units import Number
from ...solver import Controls, Cuboid, Cylinder, Model, Output
from ..case import Case
from .bow import DEPTH, WIDTH, MeshName
from .course import Target, edges_of
from .flotilla import APPROACH, CONTACT_DAMPING, Flotilla
from .jumbo_hopper import INTERVAL, PIER_FRICTION, JumboHopper

# They give an end time that is late enough for the narrowest pier. The run stops once the bow has left.
_ELASTIC_TIME, _LEAST_FORCE, _QUIET_TIME = 0.3, 2.5e6, 0.08
# Barges that swing on their lashings may strike again after a longer gap.
_LASHED = 3


class Barge(JumboHopper):
    """A jumbo hopper barge, or a flotilla of them, crushes its bow against a rigid pier."""

    shape: Literal["square", "circular"] = Field(default="square", description="The pier's shape in plan")
    alpha: Number = Field(
        default=0.3, ge=0.02, le=10, description="The pier's width or diameter over the barge's 10.668 m"
    )
    mesh: MeshName = Field(default="coarse", description=JumboHopper.model_fields["mesh"].description)

    def resolved(self) -> dict[str, Any]:
        return self._with_defaults(afloat=self._must_float())

    def build(self) -> Case:
        width = self.alpha * WIDTH
        x = self.headlog_plate / 2 + APPROACH * self.velocity + width / 2
        outline = square_points(width / 2, 4) if self.shape == "square" else round_points(width / 2, 7200)
        barge = Flotilla(self, Target(edges_of(outline + np.array([x, 0.0])), (x, 0.0))).launch()
        common: dict[str, Any] = {
            "centre": (x, 0.0, DEPTH / 2),
            "friction": PIER_FRICTION,
            "damping": CONTACT_DAMPING,
        }
        walls: list[Any] = [
            Cuboid(id=number, on=parts, size=(width, width, 3 * DEPTH), **common)
            if self.shape == "square"
            else Cylinder(id=number, on=parts, axis=(0, 0, 1), radius=width / 2, length=3 * DEPTH, **common)
            for number, parts in barge.surfaces
        ]
        model = Model(
            title=f"{self._name()} at {self.velocity:.3g} m/s on a {width:.3g} m {self.shape} pier",
            nodes=barge.builder.nodes(),
            parts=barge.builder.parts,
            controls=Controls(
                end_time=_ELASTIC_TIME + barge.vessel.momentum / _LEAST_FORCE,
                quiet_time=_QUIET_TIME * (1 if barge.vessel.barges == 1 else _LASHED),
                target_step=barge.step,
            ),
            walls=walls,
            output=Output(
                interval=INTERVAL,
                frames=30,
                contact_frames=6,
                nodes=barge.nodes,
                gauges=barge.force_gauges("wall", -2.0 if self.half else -1.0) | barge.gauges,
            ),
            **barge.items,
        )
        return Case(model, self.resolved(), striker="velocity", vessel=barge.vessel)
