"""Beams that are bent slowly: reinforced ones, and notched ones of plain concrete."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...formats import kit
from ...formats.kit.assembly import Drawing
from ...numerics.arrays import Ints
from ...numerics.errors import InputError
from ...solver import (
    Displacement,
    Output,
    Push,
    RigidBody,
    Solid,
    Support,
)
from ...solver.model.selections import Freedom
from ..case import Case
from .series import AtLeast, Readings, Recorded, Series, SetUp, Trace, measure_of
from .slow_rig import SlowRig, ids_of, steel

# Of the depth: the length of the plates. Of the span: how far the ram may go.
_PLATE, _STROKE = 0.3, 0.02
# Of the peak: a beam whose force has fallen so far has failed.
_FAILED = 0.8
_CURVE = (Trace("stage.travel", "stage.force", ("The ram's travel", "Force"), ("m", "N")),)
_ENERGY_KEYS = {"fracture-plastic": "gf", "cscm": "gft"}
_BRICKS = Solid(erosion_step=None)
_ROLLER: tuple[Freedom, ...] = ("y", "z", "rx", "rz")


def _reinforced(tests: Sequence[SetUp], settings: Mapping[str, Any]) -> Case:
    """A quarter of the beam, with one embedded bar for each layer."""
    (test,), rig = tests, SlowRig(**settings)
    if test["stirrup"]:
        raise InputError("this table has no columns for the spacing and strength of stirrups. Write a deck.")
    depth, width, reach = test["depth"], test["width"] / 2, test["span"] / 2
    at, size = reach - test["shear_span"], depth / rig.layers(12)
    plate = test["bearing_width"] or _PLATE * depth
    if not (at >= 0 and at + plate < reach <= test["length"] / 2):
        raise InputError("shear_span_mm must be at most half of span_mm, and that within length_mm.")
    end = max(test["length"] / 2, reach + plate / 2)
    stops = np.array([0.0, max(at - plate / 2, 0.0), at + plate / 2, reach - plate / 2, reach + plate / 2])
    end = end if end - stops[-1] > size / 2 else float(stops[-1])
    bars: dict[str, Any] = {}
    for layer in ("lower", "upper"):
        if area := test[f"{layer}_bar_area"]:
            radius, height = math.sqrt(area / 2 / math.pi), test[f"{layer}_bar_height"] or 0
            if not radius < height < depth - radius:
                raise InputError(f"{layer}_bar_height_mm must put the bars within the beam.")
            covers = {"cover": height - radius, "side_cover": max(width / 2 - radius, 0.0)}
            bars[f"{layer}_bars"] = kit.Layer(
                material="steel", face="bottom", along="x", count=2, diameter=2 * radius, **covers
            )
    beam = kit.Box(
        material="concrete",
        size=(2 * end, 2 * width, depth),
        planes=kit.Planes(x=np.append(stops, -stops).tolist()),
        section=_BRICKS,
    )
    materials = {"concrete": rig.material(test), "steel": steel(test["fy"])}
    stages = [
        Push(on="load", direction="-z", displacement=_STROKE * test["span"], until=_FAILED, pace=rig.pace)
    ]
    drawing = Drawing(
        kit.Assembly(
            element_size=size, symmetry="xy", materials=materials, members={"concrete": beam}, bars=bars
        ),
        stages=stages,
    )
    # The plates are rigid patches of the beam's own faces.
    load, seat = (
        [_patch(drawing, side * centre, plate / 2, level) for side in (-1, 1)]
        for centre, level in ((at, depth), (reach, 0.0))
    )
    if at <= plate / 2:
        load = [_patch(drawing, 0.0, at + plate / 2, depth)]
    model = drawing.model(
        title=f"Beam {test['test']}",
        node_sets={"load": np.concatenate(load), "seat": np.concatenate(seat)},
        rigid_bodies=[RigidBody(on=ids_of(own)) for own in load + seat],
        supports=[Support(on="seat", fixed=_ROLLER), Support(on="load", fixed=("y", "rx", "rz"))],
        gauges={"deflection": Displacement(at=(0.0, 0.0, depth / 2), direction="-z")},
        output=Output(frames=2),
    )
    return Case(model, rig.resolved())


def _patch(drawing: Drawing, centre: float, reach: float, level: float) -> Ints:
    """The concrete's nodes at this level, within `reach` of x = `centre`."""
    ids = np.unique(drawing.parts[0].connectivity)
    x, _, z = drawing.nodes.coordinates[ids - 1].T
    return np.asarray(ids[(abs(x - centre) < reach + 1e-6) & (abs(z - level) < 1e-6)])


def _capacity(tests: Sequence[SetUp], run: Recorded) -> list[Readings]:
    from scipy.ndimage import median_filter

    if "capacity" not in run.summary["measures"]:
        return [{}]
    # Each new crack sets the beam ringing, which a testing machine does not read.
    force = median_filter(run.history["stage.force"], len(run.history["time"]) // 100 + 1)
    mode, peak = run.summary["failure"]["mode"], int(force.argmax())
    value = AtLeast if "capacity" in run.summary["lower_bounds"] else float
    return [
        {
            "peak_force": value(force[peak]),
            "peak_moment": value(force[peak] / 2 * tests[0]["shear_span"]),
            "deflection_at_peak": value(run.history["deflection"][peak]),
            "failure": {"shear": "diagonal tension", "none": "flexure"}.get(mode, mode),
        }
    ]


def _notched(tests: Sequence[SetUp], settings: Mapping[str, Any]) -> Case:
    """A slice one brick thick. The notch is one brick wide."""
    (test,), rig = tests, SlowRig(**settings)
    depth, reach, notch_at = test["depth"], test["span"] / 2, test["notch_from_midspan"] or 0.0
    size, notch = depth / rig.layers(20), test["notch_depth"]
    if not (notch < 0.9 * depth and notch_at < reach - 2 * size and reach <= test["length"] / 2):
        raise InputError("the notch must lie within the span and the depth, and the span within the length.")
    # A notch that would cut a sliver from the brick under the load is moved to the nearest whole brick.
    notch_at = notch_at if notch_at > 2 * size else size * round(notch_at / size)
    end = max(test["length"] / 2, reach + 2 * size)
    stops = np.array([-size / 2, size / 2, notch_at - size / 2, notch_at + size / 2])
    stops = np.append(stops, np.outer([-1, 1], [reach - size, reach, reach + size, end]))
    left, right = notch_at - size / 2, notch_at + size / 2
    cut = [(left, 0.0), (left, notch), (right, notch), (right, 0.0)] if notch else []
    material = rig.material(test)
    if (energy := test["fracture_energy"]) and (key := _ENERGY_KEYS.get(material.law)):
        material = material.model_copy(update={key: energy})
    # Its own first axis is x, and its second is z.
    beam = kit.Outline(
        material="concrete",
        points=((-end, 0.0), *cut, (end, 0.0), (end, depth), (-end, depth)),
        length=size,
        axis="-y",
        at=(0.0, size, 0.0),
        planes=kit.Planes(x=stops.tolist(), z=(0.0,)),
        section=_BRICKS,
    )
    drawing = Drawing(
        kit.Assembly(element_size=size, materials={"concrete": material}, members={"concrete": beam}),
        stages=[Push(on="load", direction="-z", until=_FAILED, pace=rig.pace)],
    )
    pads = [ids_of(_patch(drawing, side * reach, size, 0.0)) for side in (-1, 1)]
    model = drawing.model(
        title=f"Notched beam {test['test']}",
        node_sets={"load": _patch(drawing, 0.0, size / 2, depth)},
        rigid_bodies=[RigidBody(on=pad) for pad in pads],
        supports=[Support(on=pad, fixed=_ROLLER) for pad in pads],
        output=Output(frames=1),
    )
    return Case(model, rig.resolved())


def _peak(tests: Sequence[SetUp], run: Recorded) -> list[Readings]:
    force, slices = measure_of(run.summary, "capacity"), tests[0]["width"] / np.ptp(run.grid.points[:, 1])
    return [{} if force is None else {"peak_force": type(force)(force * slices)}]


STATIC_BEAMS = Series(
    name="beams-static",
    title="Beams under a slow load",
    credit="Vecchio and Shim (2004); Janney, Hognestad and McHenry (1956); by way of emmettl/bombcad",
    assumptions="The plates are 0.3 times the depth long, and the aggregate is of 16 mm. The bars do not "
    "slip. The ram goes on until the force has fallen by a fifth, or for a fiftieth of the span. There are "
    "12 elements through the depth.",
    shape="beam",
    rig=SlowRig,
    needed="length_mm span_mm shear_span_mm width_mm depth_mm lower_bar_area_mm2 lower_bar_height_mm fy_MPa "
    "stirrup_mm fc_MPa",
    optional="upper_bar_area_mm2 upper_bar_height_mm bearing_width_mm aggregate_size_mm",
    unused="loading",
    results="peak_force_kN peak_moment_kN_m deflection_at_peak_mm",
    outcomes="failure",
    measures={"capacity": "peak_force_kN peak_moment_kN_m"},
    traces=_CURVE,
    build=_reinforced,
    read=_capacity,
)
NOTCHED_BEAMS = Series(
    name="notched-beams",
    title="Notched beams",
    credit="Hoover, Bažant and others (2013), by way of lsdynamat.github.io (MIT)",
    assumptions="A slice one brick thick, with 20 elements through the depth and a notch one element wide. "
    "It has the table's modulus and the middle of its range of fracture energy. The tensile strength "
    "follows from fc, and the beam's weight is left out.",
    shape="plain beam",
    rig=SlowRig,
    needed="depth_mm width_mm span_mm length_mm notch_depth_mm fc_MPa",
    optional="notch_from_midspan_mm aggregate_size_mm concrete_modulus_GPa fracture_energy_N_m",
    unused="ft_MPa peak_force_lowest_N peak_force_highest_N",
    results="peak_force_N",
    build=_notched,
    read=_peak,
)
