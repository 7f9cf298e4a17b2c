"""Meshes each member."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...materials import Material
from ...materials.concrete import Concrete
from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...solver.model import beam_shapes
from ...solver.model.sections import Beam, Shell, Solid
from . import plans, polygons
from .builder import chain, divide, quads
from .casting import Cast, cast_together
from .draft import Body, Draft, named
from .members import Box, Cylinder, Extruded, Member, Outline, Plate, Section, Wall
from .polygons import ROUNDING
from .spacing import SLIVER, Spacing, Stationed, stations_of

# Of the smallest element's first step: debris more distorted than this would set the pace of the run.
_DISTORTED = 0.35
_BYTES_AN_ELEMENT, _USUAL_MEMORY = 2500, 16e9


class Piece(NamedTuple):
    """`cells` are indices of its own points. `reach` is half the thickness of shells, and 0 for others.

    Pieces with the same `cast` are cut from one mesh.
    """

    name: str
    member: Member
    material: Material
    points: Floats
    cells: Ints
    section: Solid | Shell | Beam
    reach: float = 0.0
    thicknesses: Floats | None = None
    cast: str | None = None


def refuse_too_many(count: float, size: float, place: str) -> None:
    try:
        memory = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (AttributeError, ValueError, OSError):
        memory = _USUAL_MEMORY
    if (excess := count * _BYTES_AN_ELEMENT / memory) > 1:
        raise InputError(
            f"element_size = {size:g} m makes about {count:.2g} elements, which need "
            f"{excess * memory / 1e9:.3g} GB "
            f"of memory where there are {memory / 1e9:.3g}. Raise it to {1.1 * size * excess ** (1 / 3):.2g} "
            "m or "
            "more, or check the sizes: a bare number is in metres.",
            place,
        )


def mesh_members(
    draft: Draft, members: Mapping[str, Member], symmetry: str, bars: Mapping[str, Floats]
) -> list[Piece]:
    """`bars` has, by member, the points at which shared bars need nodes."""
    total = 0.0
    for name, member in members.items():
        total += _estimate(member, draft.size * member.size_factor)
        refuse_too_many(total / 2 ** len(symmetry), draft.size, named(name, member))
    solids = {
        name: stations_of(name, own, bars.get(name))
        for name, own in members.items()
        if isinstance(own, Extruded)
    }
    casts, pieces = cast_together(solids, draft.size, symmetry), []
    for name, member in members.items():
        material = draft.material(member.material, named(name, member))
        spacing = Spacing(draft.size * member.size_factor, [member], symmetry)
        if isinstance(member, Plate):
            pieces.append(_plate(name, member, material, spacing))
        elif isinstance(member, Section):
            pieces.append(_section(name, member, material, spacing, members))
        else:
            pieces.append(_solid(draft, solids[name], material, spacing, casts.get(name)))
    return pieces


def _estimate(member: Member, size: float) -> float:
    if isinstance(member, Section):
        around = _girth(member) / size if member.elements == "shells" else 1.0
        return math.dist(member.start, member.end) / size * around
    lengths = np.array(member.size) if isinstance(member, Plate) else np.ptp(member._prism().bounds(), axis=0)
    filled, counts = 1.0, np.maximum(lengths / size / getattr(member, "aspect", 1.0), 1.0)
    if isinstance(member, Extruded):
        outer, *holes = map(polygons.area, member._prism().loops)
        filled = (outer - sum(holes)) / lengths[:2].prod()
    if own := member.refine:
        counts += np.minimum(lengths, 2 * own.radius) / size * (own.factor - 1)
    return float(filled * counts.prod())


def _girth(member: Section) -> float:
    shape: Any = member.shape
    return float(4 * (getattr(shape, "diameter", None) or max(shape.width, shape.depth)))


def _solid(draft: Draft, solid: Stationed, material: Material, spacing: Spacing, cast: Cast | None) -> Piece:
    name, member, stations = solid
    prism, place, size = member._prism(), named(name, member), spacing.size
    lengths, is_concrete = np.ptp(prism.bounds(), axis=0), isinstance(material, Concrete)
    limit = lengths.min() if is_concrete and not (member.planes or cast) else 2 * lengths.max()
    if size > limit + ROUNDING:
        raise InputError(
            f"elements of {size:g} m are too large for a member of "
            f"{' × '.join(f'{own:g}' for own in lengths)} m. "
            f"Bring element_size well under {limit:g} m; a bare number is in metres.",
            place,
        )

    def along(axis: int, corners: Sequence[float]) -> Floats:
        own = spacing._replace(size=size * member.aspect[axis])
        return own.planes(prism.frame, axis, corners, stations[axis])

    planes = cast.planes if cast else {2: along(2, [prism.start, prism.end])}
    plan: plans.Plan | None
    across = size * min(member.aspect[:2])
    if cast:
        plan = cast.plan
    elif isinstance(member, Cylinder):
        plan = plans.round_plan(member.diameter / 2, across, member.bore / 2)
    elif isinstance(member, Wall):
        plan = plans.round_plan(member.size[1] / 2, across, straight=member.size[0] - member.size[1])
    elif plans.is_rectilinear(prism.loops):
        planes |= {axis: along(axis, own) for axis, own in enumerate(np.vstack(prism.loops).T.tolist())}
        plan = plans.rectangle(planes[0], planes[1])
        if isinstance(member, Outline):
            plan = plan.where(lambda x, y: polygons.depth(prism.loops, np.column_stack([x, y])) > 0)
            plan = plans.Plan(*plans.welded(*plan))
    else:
        plan = plans.any_plan(prism.loops, across)
    if not cast and 0 not in planes and stations[0] + stations[1]:
        raise InputError("its mesh is no grid, so it can have 'planes' only in z. Remove the others.", place)
    if plan is None:
        raise InputError(
            "its outline has a neck or a point too sharp to mesh. Blunt it, or refine the mesh.", place
        )
    refuse_too_many(len(plan.faces) * len(planes[2]) / 2 ** len(spacing.symmetry), draft.size, place)
    points, cells = plan.swept(planes[2])
    points = prism.frame.place(points)
    if cast and cast.voids:
        centres = points[cells].mean(axis=1)
        cells = cells[~np.any([void._replace(slack=0.0).holds(centres) for void in cast.voids], axis=0)]
        if not len(cells):
            raise InputError("the members in 'around' leave nothing of it. Enlarge it.", place)
        points, cells = plans.welded(points, cells)
    section = member.section or Solid()
    if is_concrete and "erosion_step" not in section.model_fields_set:
        corners = plan.points[plan.faces]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        smallest = min(float((plan.areas / longest).min()), float(np.diff(planes[2]).min()))
        step = smallest / math.sqrt(3 * material.moduli().bulk / material.density)
        section = section.model_copy(update={"erosion_step": float(f"{_DISTORTED * step:.3g}")})
    draft.bodies[name] = Body(prism, planes, size, isinstance(member, Box), [])
    return Piece(name, member, material, points, cells, section, cast=cast and cast.first)  # type: ignore[arg-type]


def _plate(name: str, member: Plate, material: Material, spacing: Spacing) -> Piece:
    frame = member._frame()
    plan = plans.rectangle(
        *(spacing.planes(frame, i, [-own / 2, own / 2]) for i, own in enumerate(member.size))
    )
    points = frame.place(np.pad(plan.points, ((0, 0), (0, 1))))
    return Piece(
        name, member, material, points, plan.faces, Shell(thickness=member.thickness), member.thickness / 2
    )


def _section(
    name: str, member: Section, material: Material, spacing: Spacing, members: Mapping[str, Member]
) -> Piece:
    frame, length = member._frame(), math.dist(member.start, member.end)
    # It has a node wherever another section ends on it, and where it enters a solid.
    ends = frame.local(
        np.array([e for own in members.values() if isinstance(own, Section) for e in (own.start, own.end)])
    )
    ends = ends[(np.hypot(*ends[:, :2].T) < ROUNDING) & (ends[:, 2] > 0) & (ends[:, 2] < length), 2]
    stations = [0.0, length, *ends.tolist()]
    for level in (own for solid in members.values() for own in _entries(member, solid)):
        if np.abs(np.subtract(stations, level)).min() > SLIVER * spacing.size:
            stations.append(level)
    levels = spacing.planes(frame, 2, stations)
    if member.elements == "beams":
        beam = Beam(shape=member.shape, y_axis=tuple(frame.axes[0].tolist()), origin=member.origin)
        return Piece(
            name,
            member,
            material,
            frame.place(np.outer(levels, [0, 0, 1])),
            chain(np.arange(len(levels))),
            beam,
        )
    points, faces, thicknesses = np.empty((0, 3)), [], []
    for line, thickness in _walls(member.shape, spacing.size):
        ids = len(points) + np.arange(len(line) * len(levels)).reshape(len(line), -1)
        points = np.vstack(
            [points, np.column_stack([line.repeat(len(levels), axis=0), np.tile(levels, len(line))])]
        )
        faces.append(quads(ids))
        thicknesses += [thickness] * len(faces[-1])
    points, cells = plans.welded(frame.place(points), np.vstack(faces))
    most = max(thicknesses)
    return Piece(
        name, member, material, points, cells, Shell(thickness=most), most / 2, np.array(thicknesses)
    )


def _entries(section: Section, solid: Member) -> list[float]:
    """How far from its start it passes through the faces that bound a solid along its own axes."""
    if not isinstance(solid, Extruded):
        return []
    prism = solid._prism()
    start, end = prism.frame.local(np.array([section.start, section.end]))
    crosses = np.abs(end - start) > ROUNDING
    shares = ((prism.bounds() - start)[:, crosses] / (end - start)[crosses]).ravel()
    shares = shares[(shares > 0) & (shares < 1)]
    inside = prism.holds(prism.frame.place(start + np.outer(shares, end - start)))
    return list((shares[inside] * math.dist(start, end)).tolist())


def _walls(shape: Any, size: float) -> list[tuple[Floats, float]]:
    """The mid-lines of a section's walls, with thicknesses that give its area."""
    if isinstance(shape, beam_shapes.Pipe):
        radius = (shape.diameter - shape.thickness) / 2
        line = polygons.evenly(
            polygons.runs(polygons.round_loop(radius))[0], 4 * max(round(1.6 * radius / size), 4)
        )
        return [(line, shape.area / polygons.length(line))]
    flange, is_box = shape.flange_thickness or shape.thickness, isinstance(shape, beam_shapes.Box)
    across, up = (shape.width - is_box * shape.thickness) / 2, (shape.depth - flange) / 2
    y, z = (divide([-own, 0.0, own], size) for own in (across, up))
    webs = [-across, across] if is_box else [0.0]
    web = (shape.area - 4 * across * flange) / (2 * up * len(webs))
    return [(np.column_stack([y, 0 * y + side]), flange) for side in (-up, up)] + [
        (np.column_stack([0 * z + side, z]), web) for side in webs
    ]
