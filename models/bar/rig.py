"""The tube, and the plate and load cell of the model of Paczkowski, Riggs, Naito and Lehmann (2012).

The plate's face is at x = 0, and the cell lies behind it.
"""

import math
from typing import Any

from ...formats import kit
from ...formats.kit.polygons import square_points
from ...materials import Elastic
from ...solver import Solid

SIDE, AREA, ELEMENT = 0.0508, 5.42e-4, 0.0125
STEEL: dict[str, Any] = {"youngs_modulus": 210e9, "density": 7850.0}
_PLATE, _THICKNESS, _PLATE_DENSITY = 0.150, 0.020, 7630.0
# The paper sized the wall to the maker's stiffness, and the density to the rig's measured period.
_LENGTH, _RADIUS, _WALL, _CELL_DENSITY = 0.1778, 0.0762, 0.00575, 5878e3
PERIOD = 3.9e-3


def assembly(length: float, stations: list[float], has_cell: bool) -> kit.Assembly:
    """The tube has one element at each station, for a gauge."""
    # Sharp corners, and the wall that then gives the paper's area.
    outer, inner = (square_points(side / 2, 4).tolist() for side in (SIDE, math.sqrt(SIDE**2 - AREA)))
    planes = kit.Planes(z=tuple(at + side * ELEMENT / 2 for at in stations for side in (-1, 1)))
    tube = {"points": outer, "holes": (inner,), "length": length, "planes": planes, "aspect": (0.6, 0.6, 1.0)}
    members: dict[str, Any] = {"tube": kit.Outline(material="tube", axis="x", joined=False, **tube)}
    # The cell is a little wider than the plate, which grows to cover it and keeps its mass.
    side = 2.02 * _RADIUS
    if has_cell:
        members["plate"] = kit.Box(
            material="plate",
            size=(side, side, _THICKNESS),
            axis="-x",
            aspect=(0.6, 0.6, 0.55),
            section=Solid(integration="full"),
        )
        members["load_cell"] = kit.Cylinder(
            material="cell",
            diameter=2 * _RADIUS,
            bore=2 * (_RADIUS - _WALL),
            length=_LENGTH,
            axis="-x",
            at=(-_THICKNESS, 0.0, 0.0),
            size_factor=0.8,
        )
    densities = {"plate": _PLATE_DENSITY * (_PLATE / side) ** 2, "cell": _CELL_DENSITY}
    rig = {
        name: Elastic(density=own, youngs_modulus=200e9, poissons_ratio=0.3)
        for name, own in densities.items()
    }
    return kit.Assembly(
        element_size=ELEMENT,
        materials={"tube": Elastic(**STEEL, poissons_ratio=0.3), **rig},
        members=members,
        bearings={"base": kit.Fixed(on="load_cell", face=("-x",), fixed=("x", "y", "z"))} if has_cell else {},
    )
