"""What kind of concrete member a Model holds, and how it is loaded, as read from the Model itself."""

from typing import NamedTuple

import numpy as np

from ..materials.concrete import Concrete
from ..materials.fracture_plastic import USUAL_AGGREGATE
from ..materials.scaled import ScaledConcrete
from ..numerics.arrays import Floats
from ..solver import Push, Solid, Strike
from ..solver.assembly.masses import lump
from ..solver.elements.beam import section_area
from ..solver.mesh.indexed import Mesh
from ..solver.model.sections import is_reinforcing_bar
from ..solver.model.selections import unit_vector
from .case import Case, striker_of

# A member this many depths wide both ways is a slab.
_SLAB = 3.0
# Bars that run along the load for less than this share of their length are main bars.
_ALONG = 0.1


class Member(NamedTuple):
    """The load acts along `axis`, and `depth` is the concrete's size that way.

    `concrete` and `main_bars` are ids of parts.
    `speed` is that of the fastest blow, if there is one, and `steel_ratio` is by volume, of all bars.
    """

    shape: str
    concrete: tuple[int, ...]
    main_bars: tuple[int, ...]
    law: str
    axis: int
    depth: float
    speed: float | None
    fc: float
    aggregate_size: float
    steel_ratio: float
    fy: float | None
    has_stirrups: bool
    is_loaded_one_way: bool


def _load(case: Case) -> tuple[Floats | None, float | None]:
    """The way of the first blow or push, and the speed of the fastest blow."""
    model = case.model
    starts = [np.asarray(item.velocity, dtype=float) for item in model.initial_velocities]
    loads = [stage for stage in model.stages if isinstance(stage, Strike | Push)]
    speeds = [stage._speed() or 0.0 for stage in loads if isinstance(stage, Strike)]
    speed = max([*speeds, *(float(np.linalg.norm(start)) for start in starts)], default=0.0) or None
    if loads and loads[0].direction is not None:
        return unit_vector(loads[0].direction), speed
    if starts and (loads or case.vessel or striker_of(case)):
        return max(starts, key=lambda start: float(np.linalg.norm(start))), speed
    return None, speed


class _Bars(NamedTuple):
    """A part of bars. `through` is the share of its volume that runs along the load."""

    id: int
    yield_stress: float
    volume: float
    through: float


def _bars(mesh: Mesh, axis: int) -> list[_Bars]:
    found = []
    for part, cells in zip(mesh.model.parts, mesh.cells, strict=True):
        section, strength = part.section, getattr(part.material, "yield_stress", None)
        if strength and is_reinforcing_bar(section):
            chords = np.diff(mesh.points[cells], axis=1)[:, 0]
            length = float(np.linalg.norm(chords, axis=1).sum())
            through = float(np.abs(chords[:, axis]).sum()) / length
            found.append(_Bars(part.id, strength, section_area(section) * length, through))
    return found


def member_of(case: Case) -> Member | None:
    """None without concrete in SI units, or without a blow or a push that lies near an axis."""
    model = case.model
    own = [
        i
        for i, part in enumerate(model.parts)
        if isinstance(part.material, Concrete) and isinstance(part.section, Solid)
    ]
    if not own or any(isinstance(model.parts[index].material, ScaledConcrete) for index in own):
        return None
    way, speed = _load(case)
    if way is None or np.abs(way).max() < 0.9 * np.linalg.norm(way):
        return None
    mesh, axis = Mesh(model), int(np.abs(way).argmax())
    volumes = {index: float(lump(mesh, index, []).volume.sum()) for index in own}
    main = model.parts[max(volumes, key=volumes.__getitem__)].material
    assert isinstance(main, Concrete)
    points = mesh.points[np.concatenate([mesh.cells[index].ravel() for index in own])]
    box = np.where(model.controls._mirrors(), 2 * points.max(axis=0), np.ptp(points, axis=0))
    depth, across = float(box[axis]), np.delete(box, axis)
    if case.column and (section := case.column.section):
        # The box is that of its mat.
        depth = section["width" if axis else "depth"]
    bars, volume = _bars(mesh, axis), sum(volumes.values())
    shape = "block" if across.max() < 1.5 * depth else "slab" if across.min() > _SLAB * depth else "beam"
    return Member(
        shape="beam" if case.column else shape,
        concrete=tuple(model.parts[index].id for index in own),
        main_bars=tuple(own.id for own in bars if own.through < _ALONG),
        law=main.law,
        axis=axis,
        depth=depth,
        speed=speed,
        fc=main.fc,
        aggregate_size=getattr(main, "aggregate_size", None) or USUAL_AGGREGATE,
        steel_ratio=sum(own.volume for own in bars) / volume,
        fy=max(bars, key=lambda own: (own.through < _ALONG, own.volume)).yield_stress if bars else None,
        # Half of the least that Eurocode 2 asks of a beam.
        has_stirrups=sum(own.through * own.volume for own in bars) > 4e-4 * volume,
        is_loaded_one_way=all(
            np.abs(unit_vector(stage.direction)).argmax() == axis
            for stage in model.stages
            if isinstance(stage, Strike | Push) and stage.direction is not None
        ),
    )
