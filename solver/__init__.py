"""The Model, its checks, and the explicit time integration."""

from .loop import run
from .model.beam_shapes import Angle, Box, Channel, Fibres, IBeam, Pipe, Rectangle, Tee
from .model.bond import Bond
from .model.conditions import (
    Absorber,
    BodyLoad,
    Damping,
    Gravity,
    InitialVelocity,
    Motion,
    NodalLoad,
    Pressure,
    Prestress,
    Support,
)
from .model.contacts import Contact, Cuboid, Cylinder, SelfContact, Sphere, Transducer, Wall
from .model.controls import Controls, Output
from .model.cross_sections import Cut, Plane
from .model.gauges import (
    Acceleration,
    Crack,
    Displacement,
    Force,
    Reaction,
    Rotation,
    Strain,
    Torque,
    Velocity,
)
from .model.joints import Embedded, Inertia, PointMass, RigidBody, SpotWelds, Tie
from .model.links import Bushing, Coupling, Joint, Slide, Twist
from .model.model import Model, Nodes, Part
from .model.sections import Beam, Rupture, Shell, Solid, Truss
from .model.sequence import Push, Rest, Strike
from .model.springs import Dampers, Sand, Spring, Springs
from .model.stages import Preload
from .restart.checkpoints import Checkpoint, Saver
from .results import Diagnosis, Frame, Grid, Progress, Recorder, Relaxation, Solution, StageRecord
from .startup import check

__all__ = [
    "Absorber",
    "Acceleration",
    "Angle",
    "Beam",
    "BodyLoad",
    "Bond",
    "Box",
    "Bushing",
    "Channel",
    "Checkpoint",
    "Contact",
    "Controls",
    "Coupling",
    "Crack",
    "Cuboid",
    "Cut",
    "Cylinder",
    "Dampers",
    "Damping",
    "Diagnosis",
    "Displacement",
    "Embedded",
    "Fibres",
    "Force",
    "Frame",
    "Gravity",
    "Grid",
    "IBeam",
    "Inertia",
    "InitialVelocity",
    "Joint",
    "Model",
    "Motion",
    "NodalLoad",
    "Nodes",
    "Output",
    "Part",
    "Pipe",
    "Plane",
    "PointMass",
    "Preload",
    "Pressure",
    "Prestress",
    "Progress",
    "Push",
    "Reaction",
    "Recorder",
    "Rectangle",
    "Relaxation",
    "Rest",
    "RigidBody",
    "Rotation",
    "Rupture",
    "Sand",
    "Saver",
    "SelfContact",
    "Shell",
    "Slide",
    "Solid",
    "Solution",
    "Sphere",
    "SpotWelds",
    "Spring",
    "Springs",
    "StageRecord",
    "Strain",
    "Strike",
    "Support",
    "Tee",
    "Tie",
    "Torque",
    "Transducer",
    "Truss",
    "Twist",
    "Velocity",
    "Wall",
    "check",
    "run",
]
