"""The built-in bar: the steel tube of Paczkowski, Riggs, Naito and Lehmann (2012), striking end on.

The tube lies along x from its target at x = 0, and moves towards it.
"""

import warnings
from dataclasses import replace
from itertools import product
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...formats.kit.assembly import Drawing
from ...numerics.arrays import Floats
from ...numerics.parameters import Parameters
from ...numerics.units import Length, Number, Speed
from ...solver import Contact, Controls, InitialVelocity, Output, Spring, Wall
from ..case import Case, Theory
from .rig import AREA, ELEMENT, PERIOD, SIDE, STEEL, assembly

_FROM_THE_END = 0.05
# Stops single nodes from rattling on the target. It is far too light to act on the pulse.
_CONTACT_DAMPING = 0.1


class Bar(Parameters):
    """A square steel tube strikes a load cell, a rigid wall or a spring, beside the 1-D wave solution."""

    length: Length = Field(
        default=2.0, ge=0.25, le=20, description="Length of the tube; the tests had 1 to 4 m"
    )
    velocity: Speed = Field(default=2.0, gt=0, le=100, description="Speed at impact")
    target: Literal["load-cell", "rigid", "spring"] | None = Field(
        default=None,
        description="What it strikes. By default the load-cell, or a spring if a stiffness_ratio is given",
    )
    stiffness_ratio: Number | None = Field(
        default=None,
        ge=0.01,
        le=1e4,
        description="The spring's stiffness over the tube's, EA/L. By default 6",
    )

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        if self.stiffness_ratio is not None and self.target not in (None, "spring"):
            raise ValueError(
                f"the {self.target} target has no 'stiffness_ratio'. Remove it, or set target to spring"
            )
        return self

    def resolved(self) -> dict[str, Any]:
        return self._with_defaults(
            target="load-cell" if self.stiffness_ratio is None else "spring",
            stiffness_ratio=6.0 if self.target == "spring" else None,
        )

    def build(self) -> Case:
        """The Model, with the 1-D answer to set beside it."""
        from ...analytic import bar_impact

        used = self.resolved()
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            wave = bar_impact(
                length=self.length,
                area=AREA,
                velocity=self.velocity,
                stiffness_ratio=used["stiffness_ratio"],
                **STEEL,
            )
        stations = {
            "strain_front": _FROM_THE_END,
            "strain_middle": self.length / 2,
            "strain_rear": self.length - _FROM_THE_END,
        }
        drawing = Drawing(assembly(self.length, list(stations.values()), used["target"] == "load-cell"))
        points = np.asarray(drawing.nodes.coordinates)
        gauges, nodes = _strain_gauges(points, stations)
        # Both the tube and the plate start from x = 0.
        bases = (np.asarray(part.connectivity)[:, :4] for part in drawing.parts)
        faces = [own[np.abs(points[own[:, 0] - 1, 0]) < 1e-9] for own in bases]

        items: dict[str, Any] = {"face_sets": {"end": faces[0]}}
        contacts: list[Any] = []
        end_time, swinging = 1.5 * wave.duration, None
        if used["target"] == "rigid":
            items["walls"] = [
                Wall(id=1, on="end", point=(0, 0, 0), normal=(1, 0, 0), damping=_CONTACT_DAMPING)
            ]
            gauges["force"] = {"wall.1.fn": 1.0}
        elif used["target"] == "spring":
            stiffness = used["stiffness_ratio"] * wave.stiffness
            items["springs"] = [
                Spring(id=1, on="end", direction=(1, 0, 0), stiffness=stiffness, compression_only=True)
            ]
            gauges["force"] = {"spring.1.fn": 1.0}
        else:
            items["face_sets"]["plate_face"] = faces[1]
            contacts = [Contact(id=1, first="end", second="plate_face", damping=_CONTACT_DAMPING)]
            gauges["force"] = {"contact.1.fx": 1.0}
            end_time, swinging = wave.duration + 2 * PERIOD, f"part.{drawing.parts[2].id}.vx"

        model = drawing.model(
            title=f"Steel tube, {self.length:g} m at {self.velocity:.3g} m/s, on the {used['target']} target",
            controls=Controls(end_time=float(f"{end_time:.2g}")),
            initial_velocities=[InitialVelocity(on="tube", velocity=(-self.velocity, 0.0, 0.0))],
            output=Output(interval=float(f"{wave.duration / 400:.1g}"), nodes=nodes, gauges=gauges),
            **items,
        )
        time = np.linspace(0.0, 1.5 * wave.duration, 1201)
        curves = {"force": wave.force(time)} | {name: wave.strain(at, time) for name, at in stations.items()}
        wall = (
            f"a spring of stiffness ratio {wave.stiffness_ratio:g}"
            if wave.stiffness_ratio
            else "a rigid wall"
        )
        theory = Theory(
            f"The 1-D bar on {wall} (Paczkowski and others, 2012)", time, curves, wave.duration, wave.impulse
        )
        return Case(
            replace(model, contacts=contacts),
            used,
            [str(c.message) for c in cautions],
            striker="part.1.vx",
            theory=theory,
            target=swinging,
        )


def _strain_gauges(
    points: Floats, stations: dict[str, float]
) -> tuple[dict[str, dict[str, float]], tuple[int, ...]]:
    """As in the tests, the mean of two gauges on opposite faces. Also the nodes that they read."""
    gauges: dict[str, dict[str, float]] = {name: {} for name in stations}
    nodes = []
    for name, at in stations.items():
        for end, face in product((-1, 1), (1, -1)):
            place = (at + end * ELEMENT / 2, face * SIDE / 2, 0.0)
            nodes.append(1 + int(np.linalg.norm(points - place, axis=1).argmin()))
            gauges[name][f"node.{nodes[-1]}.ux"] = end * 0.5 / ELEMENT
    return gauges, tuple(nodes)
