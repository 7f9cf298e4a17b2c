"""A Model as plain data, and back: dicts, lists, numbers, text and arrays, with every default written out."""

import dataclasses
from typing import Any

import numpy as np

from ...materials import (
    CDPM,
    CSCM,
    KC,
    CEBBar,
    CEBCompression,
    CEBTension,
    CowperSymonds,
    Criteria,
    CrushableFoam,
    Elastic,
    Erosion,
    FracturePlastic,
    Gruneisen,
    Hydrodynamic,
    JohnsonCook,
    MalvarBar,
    MalvarTension,
    Null,
    Plastic,
    Polynomial,
    RateTable,
    Rebar,
    Rigid,
    Rubber,
    Soil,
    Tabulated,
)
from ...materials.scaled import ScaledConcrete
from ...numerics.curves import Curve
from ...numerics.errors import InputError
from ...numerics.parameters import Parameters
from . import (
    beam_shapes,
    conditions,
    contacts,
    controls,
    cross_sections,
    gauges,
    joints,
    links,
    sections,
    sequence,
    springs,
)
from .bond import Bond
from .model import Model, Nodes, Part
from .stages import Preload

# Stored files hold these names, so none may change.
KINDS: dict[str, type] = {
    "model": Model,
    "nodes": Nodes,
    "part": Part,
    "curve": Curve,
    "controls": controls.Controls,
    "output": controls.Output,
    "preload": Preload,
    "strike": sequence.Strike,
    "rest": sequence.Rest,
    "push": sequence.Push,
    "displacement-gauge": gauges.Displacement,
    "velocity-gauge": gauges.Velocity,
    "acceleration-gauge": gauges.Acceleration,
    "rotation-gauge": gauges.Rotation,
    "strain-gauge": gauges.Strain,
    "crack-gauge": gauges.Crack,
    "reaction-gauge": gauges.Reaction,
    "torque-gauge": gauges.Torque,
    "force-gauge": gauges.Force,
    "solid": sections.Solid,
    "shell": sections.Shell,
    "truss": sections.Truss,
    "beam": sections.Beam,
    "angle": beam_shapes.Angle,
    "box": beam_shapes.Box,
    "channel": beam_shapes.Channel,
    "fibres": beam_shapes.Fibres,
    "i-beam": beam_shapes.IBeam,
    "pipe": beam_shapes.Pipe,
    "rectangle": beam_shapes.Rectangle,
    "tee": beam_shapes.Tee,
    "support": conditions.Support,
    "motion": conditions.Motion,
    "initial-velocity": conditions.InitialVelocity,
    "gravity": conditions.Gravity,
    "nodal-load": conditions.NodalLoad,
    "pressure": conditions.Pressure,
    "damping": conditions.Damping,
    "contact": contacts.Contact,
    "self-contact": contacts.SelfContact,
    "transducer": contacts.Transducer,
    "wall": contacts.Wall,
    "cylinder": contacts.Cylinder,
    "cuboid": contacts.Cuboid,
    "sphere": contacts.Sphere,
    "plane": cross_sections.Plane,
    "cut": cross_sections.Cut,
    "inertia": joints.Inertia,
    "rigid-body": joints.RigidBody,
    "point-mass": joints.PointMass,
    "spot-welds": joints.SpotWelds,
    "tie": joints.Tie,
    "embedded": joints.Embedded,
    "bond": Bond,
    "joint": links.Joint,
    "bushing": links.Bushing,
    "slide": links.Slide,
    "twist": links.Twist,
    "coupling": links.Coupling,
    "body-load": conditions.BodyLoad,
    "absorber": conditions.Absorber,
    "prestress": conditions.Prestress,
    "rupture": sections.Rupture,
    "spring": springs.Spring,
    "springs": springs.Springs,
    "dampers": springs.Dampers,
    "sand": springs.Sand,
    "elastic": Elastic,
    "rigid": Rigid,
    "null": Null,
    "plastic": Plastic,
    "rebar": Rebar,
    "cdpm": CDPM,
    "johnson-cook": JohnsonCook,
    "hydrodynamic": Hydrodynamic,
    "rubber": Rubber,
    "crushable-foam": CrushableFoam,
    "soil": Soil,
    "polynomial-eos": Polynomial,
    "gruneisen-eos": Gruneisen,
    "tabulated-eos": Tabulated,
    "cscm": CSCM,
    "kc": KC,
    "fracture-plastic": FracturePlastic,
    "concrete-in-own-units": ScaledConcrete,
    "erosion": Erosion,
    "criteria": Criteria,
    "cowper-symonds": CowperSymonds,
    "rate-table": RateTable,
    "ceb-bar": CEBBar,
    "malvar-bar": MalvarBar,
    "ceb-compression": CEBCompression,
    "ceb-tension": CEBTension,
    "malvar-tension": MalvarTension,
}
_NAMES = {kind: name for name, kind in KINDS.items()}
# The kind of what a user's script defines, such as a law of their own. Its code cannot be stored.
OWN = "own"


def to_plain(value: Any) -> Any:
    """An item is a dict with its `kind` and its `values`. `given` lists those that were not defaults."""
    if isinstance(value, Parameters):
        values = {key: to_plain(getattr(value, key)) for key in type(value).model_fields}
        return {
            "kind": _NAMES.get(type(value), OWN),
            "values": values,
            "given": sorted(value.model_fields_set),
        }
    if dataclasses.is_dataclass(value):
        values = {field.name: to_plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
        return {"kind": _NAMES.get(type(value), OWN), "values": values}
    if isinstance(value, dict):
        return {"entries": {key: to_plain(item) for key, item in value.items()}}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def from_plain(data: Any, present: Any = None) -> Any:
    """`present` is the same thing as it is read today, which supplies what a user's script defines."""
    if isinstance(data, list):
        known = present if isinstance(present, list) and len(present) == len(data) else [None] * len(data)
        return [from_plain(item, own) for item, own in zip(data, known, strict=True)]
    if not isinstance(data, dict):
        return data
    if "entries" in data:
        return {key: from_plain(item) for key, item in data["entries"].items()}
    if data["kind"] == OWN and present is not None:
        return present
    if data["kind"] not in KINDS:
        raise InputError(
            f"the checkpoint's model has an item of the kind {data['kind']!r}, which is not known. Resume it "
            "with the script or the version of impactfe that began it."
        )
    kind = KINDS[data["kind"]]
    values = {key: from_plain(item, getattr(present, key, None)) for key, item in data["values"].items()}
    if issubclass(kind, Parameters):
        # A default that has changed since is passed as if it had been given.
        fields = kind.model_fields
        values = {
            key: value
            for key, value in values.items()
            if key in data["given"]
            or to_plain(value) != to_plain(fields[key].get_default(call_default_factory=True))
        }
    return kind(**values)
