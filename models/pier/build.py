"""Puts the vessel and the pier together into a Case."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...formats.kit.builder import Builder, upright_skin
from ...numerics.arrays import Ints
from ...numerics.units import GRAVITY
from ...solver import Contact, Controls, Gravity, Model, Output, Plane, Preload, Support
from ..barge.bow import DEPTH
from ..barge.course import Course, Target
from ..barge.flotilla import CONTACT_DAMPING, Flotilla
from ..barge.jumbo_hopper import INTERVAL, PIER_FRICTION, JumboHopper
from ..case import Case, Column
from ..reinforced import Reinforced
from .description import drawing_of, notes_of
from .foundation import DECK, add_deck, found
from .structure import PierStructure

# They give an end time that is late enough for a pier that yields. The run stops once it has swung back.
_SWAY_TIME, _LEAST_FORCE = 1.0, 4e6
# Of the drift limit: a pier that has swayed so far has failed, and its fall is not followed.
_FALLEN = 2.5
# How far above and below the headlog the bow may touch the column.
_TOUCHED = 2.0
# A section's id is its level in metres, or one of the last two, and then a hundred for each column before.
_AT_BLOW, _AT_SOFFIT, _A_COLUMN = 98, 99, 100


def make_case(hopper: JumboHopper, pier: Reinforced, used: dict[str, Any], layout: dict[str, Any]) -> Case:
    p = SimpleNamespace(**used | layout)
    section, cautions = pier._section(p)
    structure = PierStructure(p, pier, section)
    keel = p.impact_level + p.headlog_height / 2 - DEPTH
    barge = Flotilla(hopper, Target(structure.outline(), keel=keel)).launch()
    builder, course, afloat = barge.builder, barge.course, len(barge.builder.parts)
    structure.add_to(builder)
    names = tuple(part.name for part in builder.parts[afloat:])

    items = dict(barge.items)
    items["face_sets"] |= {"struck_face": _struck_face(builder, structure, p)}
    touching: dict[str, Any] = {"stage": "impact", "friction": PIER_FRICTION, "damping": CONTACT_DAMPING}
    items["contacts"] = [
        Contact(id=number, first="struck_face", second=parts, **touching) for number, parts in barge.surfaces
    ] + items["contacts"]
    items["embedded"], hooks = pier._embed(builder, structure.main_bars, structure.bars, (*structure.bricks,))
    items["node_sets"] |= hooks
    concrete = structure.nodes(structure.bricks)
    points = builder.points(concrete)
    if p.half:
        items["node_sets"]["pier_centre_line"] = concrete[np.abs(points[:, 1]) < 1e-6]
        items["supports"].append(Support(on="pier_centre_line", fixed=("y",)))
    found(builder, structure, p, items)
    add_deck(builder, structure, p, items)

    top = int(concrete[np.linalg.norm(points - (0.0, 0.0, p.height - p.top_depth / 2), axis=1).argmin()])
    scale, cuts = 2.0 if p.half else 1.0, _cuts(p)
    gauges = barge.force_gauges("contact", scale) | _column_gauges(course, top, scale) | barge.gauges
    model = Model(
        title=f"{hopper._name()} at {p.velocity:.3g} m/s on {_name(p)}, with {p.top_mass / 1e3:g} t on top",
        nodes=builder.nodes(),
        parts=builder.parts,
        controls=Controls(
            end_time=_SWAY_TIME + barge.vessel.momentum / _LEAST_FORCE,
            quiet_time=p.quiet_time,
            peak_column="top_displacement",
            peak_limit=_FALLEN * p.drift_limit * p.height,
            target_step=barge.step,
            long_step_parts=names if p.subcycle else (),
        ),
        gravity=Gravity(acceleration=(0.0, 0.0, -GRAVITY), on=names + (DECK,) * bool(p.bearing_stiffness)),
        preload=Preload(),
        cross_sections=[
            Plane(
                id=number,
                point=(structure.axes[column], 0.0, level),
                normal=(0.0, 0.0, 1.0),
                parts=("column", *structure.main_bars),
                size=(1.1 * p.depth, 1.1 * p.width),
                x_axis=(1.0, 0.0, 0.0),
            )
            for number, column, level in cuts
        ],
        output=Output(
            interval=INTERVAL, frames=30, contact_frames=6, nodes=(*barge.nodes, top), gauges=gauges
        ),
        **items,
    )
    limits = dict.fromkeys([*structure.main_bars, *structure.bars], pier._breaking_strain())
    column = Column(
        levels=tuple(number for number, _, _ in cuts if number < _AT_BLOW),
        height=p.height - p.top_depth / 2,
        scale=scale,
        drift_limit=p.drift_limit,
        main_bars=tuple(structure.main_bars),
        steel=(*structure.main_bars, *structure.bars, *structure.piles),
        bow_curve=p.bow_curve,
        section=section,
        code=p.code,
        cuts=tuple(cut for cut in cuts if not _in_strut(p, cut[2])),
        strain_limits=limits | dict.fromkeys(structure.piles, p.pile_strain_limit),
        course=course.angle,
        is_framed=p.columns > 1,
        load=GRAVITY * p.columns * p.top_mass * p.push_down,
        drawing=drawing_of(p, structure),
        notes=notes_of(p),
    )
    return Case(model, used, cautions + _cautions(p), striker="velocity", vessel=barge.vessel, column=column)


def _name(p: SimpleNamespace) -> str:
    if p.geometry_is_kept:
        return f"the pier {p.geometry}"
    size = f"{p.width:g} × {p.depth:g} m" if p.shape == "rectangular" else f"{p.width:g} m {p.shape}"
    return f"a {size} column" if p.columns == 1 else f"a bent of {p.columns} {size} columns"


def _struck_face(builder: Builder, structure: PierStructure, p: SimpleNamespace) -> Ints:
    """A barge that is held level meets the first column alone, near its headlog."""
    skin = upright_skin(
        np.vstack([own for name, own in structure.bricks.items() if name in ("column", "strut")])
    )
    x, y, z = builder.points(skin).mean(axis=1).T
    above = z - p.impact_level
    if p.afloat:
        reached = (above > -DEPTH - structure.size) & (above < _TOUCHED)
    else:
        reached = (np.abs(above) < _TOUCHED) & (x < p.depth / 2)
    return skin[reached & (np.abs(y) > 1e-6)]


def _cuts(p: SimpleNamespace) -> list[tuple[int, int, float]]:
    """The moment peaks at the blow and under the cap, which lie between whole metres."""
    soffit = p.height - p.top_depth
    levels = {level: float(level) for level in range(math.ceil(soffit))}
    levels |= {_AT_BLOW: p.impact_level, _AT_SOFFIT: soffit - 0.01}
    return [
        (_A_COLUMN * column + number, column, level)
        for column in range(p.columns)
        for number, level in levels.items()
    ]


def _in_strut(p: SimpleNamespace, level: float) -> bool:
    return bool(p.strut_level and -1e-6 <= level - p.strut_level + p.strut_depth / 2 < p.strut_depth)


def _column_gauges(course: Course, top: int, scale: float) -> dict[str, dict[str, float]]:
    return {
        "top_displacement": course.along(f"node.{top}.u"),
        "base_shear": course.along("section.0.f", scale),
        "base_moment": course.across("section.0.m", scale),
        **({} if scale > 1 else {"top_across": course.across(f"node.{top}.u")}),
    }


def _cautions(p: SimpleNamespace) -> list[str]:
    if p.piles and p.soil_weight > 15e3:
        return [
            f"soil_weight = {p.soil_weight / 1e3:g} kN/m³ is far above a real sand's 8 to 11 under water, so "
            "the foundation is too strong. The default is the thesis's: give your own."
        ]
    return []
