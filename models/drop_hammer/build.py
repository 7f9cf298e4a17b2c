"""Puts the beam and the rig together as the drop hammer's Model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...formats import kit
from ...formats.kit.symmetry import cut
from ...materials import CEBBar, Plastic
from ...numerics.arrays import Ints
from ...numerics.units import GRAVITY
from ...solver import Contact, Controls, Damping, Gravity, Model, Output, Rest, Solid, Strike
from ...solver.model.sequence import NO_LIMIT, AnyStage
from ..case import Case, Experiment
from ..materials import STEEL, bar_steel, concrete
from .beam import Bar, ConcreteBeam

_SUPPORTS = {"left_support": -1, "right_support": 1}
# In the order of their ids.
_PARTS = ("concrete", "top_bars", "bottom_bars", "stirrups", "hammer", "plate", *_SUPPORTS)
# Of the span: a beam that has deflected so far has collapsed.
_COLLAPSE = 0.2
# A round nose dents a patch that the beam's own elements cannot resolve. As shares of the nose's radius:
# the size of the elements there, which is that of the fine mesh in the tests, and the radius of the patch.
_DENT_ELEMENT, _DENT_RADIUS = 0.0926, 1 / 3
# How many times as fine the mesh may be there. A plate's dent is the shallower, and its steel sets the step.
_FINER_CONCRETE, _FINER_STEEL = 3.0, 2.0


def make_case(parameters: Mapping[str, Any], experiment: Experiment | None, origin: str) -> Case:
    """`parameters` are those of DropHammer, with their defaults filled in."""
    p = SimpleNamespace(**parameters, origin=origin)
    beam, size = _beam(p), p.element_size
    dent = None if p.plate_width else _dent(p, _FINER_CONCRETE)

    end_time, warnings = _end_time(beam, p.mass, p.velocity, GRAVITY * p.gravity)
    if dent and (finest := size / dent.factor) > 1.5 * _DENT_ELEMENT * p.nose_radius:
        warnings.append(
            f"Elements of {finest * 1e3:.3g} mm do not resolve the dent under this nose, so the peak "
            "force is too high. Use a finer mesh."
        )
    if p.concrete == "kc" and dent:
        warnings.append(
            "With K&C, the peak force under a round nose is more than 50 % above that of the tests."
        )
    frequency = p.damping_frequency or beam.frequency()
    assembly = _assembly(p, beam, dent)
    damping = Damping(
        kind="mass", ratio=p.damping or 1.0, frequency=frequency, on=("concrete", *assembly.bars)
    )
    model = assembly.build(
        title=f"Drop hammer: {p.mass:g} kg from {p.height:.3g} m",
        controls=Controls(end_time=end_time, step_scale=p.step_scale),
        gravity=Gravity(acceleration=(0.0, 0.0, -GRAVITY)) if p.gravity else None,
        damping=[damping] if p.damping else [],
    )
    parts = sorted(model.parts, key=lambda part: _PARTS.index(part.name))
    model = replace(
        model, parts=[replace(part, id=number) for number, part in enumerate(parts, 1)], gauges={}
    )
    model = _with_contacts(model, p)
    if p.quarter:
        model = cut(model, "xy", origin)
    model = replace(model, output=_output(model, p))
    if p.to_rest:
        stages: list[AnyStage] = [
            Strike(striker="hammer", direction="-z", velocity=p.velocity),
            Rest(on="concrete"),
        ]
        controls = model.controls.model_copy(update={"end_time": NO_LIMIT})
        model = replace(model, stages=stages, initial_velocities=[], controls=controls)
    used = {
        **parameters,
        "poissons_ratio": beam.concrete.resolved()["poissons_ratio"],
        "damping_frequency": frequency,
    }
    hammer = next(part for part in model.parts if part.name == "hammer")
    return Case(model, used, warnings, experiment, striker=f"part.{hammer.id}.vz")


def _dent(p: SimpleNamespace, most: float) -> kit.Refinement | None:
    if not p.nose_radius:
        return None
    return kit.Refinement(
        at=(p.offset, 0.0, p.depth + p.plate_thickness),
        factor=min(max(p.element_size / (_DENT_ELEMENT * p.nose_radius), 1.0), most),
        radius=_DENT_RADIUS * p.nose_radius,
    )


def _assembly(p: SimpleNamespace, beam: ConcreteBeam, dent: kit.Refinement | None) -> kit.Assembly:
    size, shared, origin = p.element_size, p.bars == "shared", p.origin
    section = Solid(
        integration=p.integration,
        hourglass=p.hourglass,
        hourglass_coefficient=p.hourglass_coefficient,
        origin=origin,
    )
    if not p.erosion_strain:
        section = section.model_copy(update={"erosion_step": None})
    members: dict[str, Any] = {"concrete": beam.member(size, dent, section, shared)}
    if p.plate_width:
        members["plate"] = kit.Box(
            material="plate",
            size=(p.plate_width, p.plate_width, p.plate_thickness),
            at=(p.offset, 0.0, p.depth),
            planes=kit.Planes(x=(0.0,), y=(0.0,), z=(0.0,)),
            section=Solid(integration="full"),
            joined=False,
            refine=_dent(p, _FINER_STEEL),
            origin=origin,
        )
    bearings: dict[str, Any] = {
        name: (kit.Clamp if beam.is_clamped else kit.Roller)(
            on="concrete",
            at=((side * p.span / 2, 0.0, 0.0),),
            along="x",
            width=p.bearing_width,
            length=p.width + 2 * size,
            hold_down=True,
            friction=p.support_friction,
            origin=origin,
        )
        for name, side in _SUPPORTS.items()
    }
    hammer = kit.Striker(
        on=list(members)[-1],
        at=(p.offset, 0.0, p.depth + p.plate_thickness),
        mass=p.mass,
        velocity=p.velocity,
        diameter=p.nose_diameter,
        nose="round" if p.nose_radius else "flat",
        nose_radius=p.nose_radius or None,
        origin=origin,
    )
    plate = Plastic(**STEEL, yield_stress=345e6, hardening_modulus=2e9, rate=CEBBar())
    return kit.Assembly(
        element_size=size,
        materials={"concrete": beam.concrete, "plate": plate, **beam.steels()},
        members=members,
        bars=beam.cage(size, shared, origin),
        bearings=bearings,
        strikers={"hammer": hammer},
        origin=origin,
    )


def _points(model: Model, ids: Ints) -> np.ndarray:
    return np.asarray(model.nodes.coordinates[np.searchsorted(model.nodes.ids, ids)])


def _level_faces(model: Model, name: str, is_top: bool) -> Ints:
    cells = next(np.asarray(part.connectivity) for part in model.parts if part.name == name)
    faces = cells[:, 4:] if is_top else cells[:, :4]
    levels = _points(model, faces[:, 0])[:, 2] * (1 if is_top else -1)
    return faces[levels > levels.max() - 1e-9]


def _with_contacts(model: Model, p: SimpleNamespace) -> Model:
    """The hammer's comes first. It meets only the top of the beam near the blow, which is quick to search."""
    top, reach = _level_faces(model, "concrete", True), max(p.nose_diameter, p.plate_width) / 2 + p.depth / 2
    hammer = next(np.asarray(part.connectivity) for part in model.parts if part.name == "hammer")
    near = (np.abs(_points(model, top)[:, :, 0] - p.offset) < reach).any(axis=1)
    faces = {"nose": hammer[:, 4:], "struck_face": top[near]}
    contacts = [
        Contact(first="nose", second="struck_face", friction=p.friction, stiffness_scale=p.nose_penalty)
    ]
    if p.plate_width:
        faces |= {f"plate_{side}": _level_faces(model, "plate", side == "top") for side in ("bottom", "top")}
        pairs = ("nose", "plate_top"), ("plate_bottom", "struck_face")
        contacts = [Contact(first=first, second=second, friction=p.friction) for first, second in pairs]
    seats = [(f"{name}_seat",) for name in _SUPPORTS]
    contacts += [own for own in model.contacts if isinstance(own, Contact) and own.first in seats]
    return replace(
        model,
        face_sets=model.face_sets | faces,
        contacts=[
            own.model_copy(update={"id": number, "eroding": p.contact == "eroding"})
            for number, own in enumerate(contacts, 1)
        ],
    )


def _output(model: Model, p: SimpleNamespace) -> Output:
    """The deflection is that of the cage's bottom corners, since the cover below them can break away."""
    on = "bottom_bars" if p.bottom_bar and p.bottom_bars > 1 else "concrete"
    ids = np.unique(next(part.connectivity for part in model.parts if part.name == on))
    sides, copies = ((1,), 4.0) if p.quarter else ((-1, 1), 1.0)
    corners = [(p.offset, side * (p.width / 2 - p.bar_offset), p.bar_offset) for side in sides]
    nodes = [int(ids[np.linalg.norm(_points(model, ids) - at, axis=1).argmin()]) for at in corners]
    supports = model.contacts[-len(sides) :]
    return Output(
        interval=1e-5,
        nodes=tuple(nodes),
        # A quarter has always had its own energies and contact forces, and only the gauges of the whole.
        whole=not p.quarter,
        gauges={
            "force": {"contact.1.fz": copies},
            "load_cell": {"contact.1.fz": copies * (1 - p.head_mass / p.mass)},
            "deflection": {f"node.{node}.uz": -1 / len(set(nodes)) for node in nodes},
            "reaction": {f"contact.{own.id}.fz": copies / 2 for own in supports},
        },
    )


def _beam(p: SimpleNamespace) -> ConcreteBeam:
    return ConcreteBeam(
        length=p.length,
        span=p.span,
        width=p.width,
        depth=p.depth,
        bar_offset=p.bar_offset,
        top=Bar(p.top_bar, bar_steel(p, p.top_fy), p.top_bars),
        bottom=Bar(p.bottom_bar, bar_steel(p, p.fy), p.bottom_bars),
        stirrup=Bar(p.stirrup, bar_steel(p, p.stirrup_fy)),
        stirrup_spacing=p.stirrup_spacing or p.length,
        concrete=concrete(p),
        offset=p.offset,
        is_clamped=p.supports == "clamped",
    )


def _end_time(beam: ConcreteBeam, mass: float, speed: float, gravity: float) -> tuple[float, list[str]]:
    """Time to stop the hammer at the static capacity, to throw it back, and for the beam to swing."""
    moving = beam.span_mass / 2
    resistance = beam.static_capacity() - (mass + moving) * gravity
    shared, collapse = speed * mass / (mass + moving), _COLLAPSE * beam.span
    if (mass + moving) * shared**2 / 2 < resistance * collapse:
        stiffness = beam.cracked_stiffness()
        swings = math.pi * (math.sqrt(mass + moving) + 3 * math.sqrt(moving)) / math.sqrt(stiffness)
        end_time, warnings = mass * speed / resistance + swings, []
    else:
        braking = resistance / (mass + moving)
        end_time = 2 * collapse / (shared + math.sqrt(shared**2 - 2 * braking * collapse))
        warnings = [
            f"By a hand estimate, the beam's static capacity of {beam.static_capacity() / 1e3:.3g} kN does "
            f"not stop the hammer within {collapse * 1e3:.3g} mm. The default end time is that of this "
            "collapse."
        ]
    return float(f"{end_time:.2g}"), warnings
