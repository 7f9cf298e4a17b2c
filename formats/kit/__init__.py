"""Members, bars, bearings and strikers by their sizes, meshed into a Model."""

from .assembly import Assembly
from .bars import Bar, Hoops, Layer, Mat, Ring, Spiral, Stirrups
from .bearings import Ball, Cap, Clamp, Fixed, Pad, Pin, Ram, Roller
from .members import Box, Cylinder, Outline, Planes, Plate, Refinement, Section, Wall
from .strikers import Striker

__all__ = [
    "Assembly",
    "Ball",
    "Bar",
    "Box",
    "Cap",
    "Clamp",
    "Cylinder",
    "Fixed",
    "Hoops",
    "Layer",
    "Mat",
    "Outline",
    "Pad",
    "Pin",
    "Planes",
    "Plate",
    "Ram",
    "Refinement",
    "Ring",
    "Roller",
    "Section",
    "Spiral",
    "Stirrups",
    "Striker",
    "Wall",
]
