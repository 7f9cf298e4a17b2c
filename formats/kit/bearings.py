"""What holds a member and what loads it: plates that bear on it, fixed faces and caps."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...numerics.parameters import Parameters
from ...numerics.units import Force, Mass, Number, Stiffness
from ...solver.model.conditions import NodalLoad, Support
from ...solver.model.contacts import Contact
from ...solver.model.joints import Inertia, RigidBody
from ...solver.model.model import Part
from ...solver.model.sections import Solid
from ...solver.model.selections import Freedom, Names, Point, Way, axis_of, unit_vector
from ...solver.model.springs import Spring
from ..meshes.data import count_among
from . import plans, polygons
from .bars import FACE, Face
from .builder import divide
from .draft import Draft, named
from .members import Size
from .polygons import ROUNDING, Frame
from .strikers import FREEDOMS
from .touching import Approach

# Of the member's depth there: the width of a plate under a beam.
_WIDTH = 0.4
_ON = "The members that it acts on; all if left out"


def _one_or_more(points: Any) -> Any:
    is_one = isinstance(points, list | tuple) and points and not isinstance(points[0], list | tuple)
    return [points] if is_one else points


def _faces(faces: Any) -> Any:
    is_many = isinstance(faces, list | tuple) and faces and isinstance(faces[0], str | list | tuple)
    return faces if is_many else [faces]


class _Plates(Parameters):
    at: Annotated[tuple[Point, ...], BeforeValidator(_one_or_more)] = Field(
        min_length=1, max_length=1000, description="The middle of the plate, or a list with one for each"
    )
    direction: Way = Field(
        default="z", description="The way in which it pushes the member: x, y or z, or minus that"
    )
    on: Names | None = Field(default=None, description=_ON)
    width: Size | None = Field(
        default=None, description="Along the span; 0.4 times the member's depth by default"
    )
    length: Size | None = Field(default=None, description="Across the span; the member's breadth by default")
    along: Way | None = Field(
        default=None, description="The way of the span; the member's longest by default"
    )
    hold_down: bool = Field(
        default=False, description="Whether a second plate, on the far face, keeps it from lifting"
    )
    friction: Number = Field(default=0.0, ge=0, description="Coulomb coefficient")


class Roller(_Plates):
    """A rigid plate across the member, which rocks with it and lets it slide."""


class Pin(_Plates):
    """A roller that grips the member by friction."""

    friction: Number = Field(default=1.0, ge=0, description="Coulomb coefficient")


class Ball(_Plates):
    """A rigid plate that tilts both ways. It is square, and as wide as the member is deep, by default."""


class Clamp(_Plates):
    """Rigid jaws on both faces, which neither move nor turn."""

    hold_down: bool = Field(default=True, description="Whether there is a jaw on the far face too")
    friction: Number = Field(default=0.5, ge=0, description="Coulomb coefficient")


class Pad(_Plates):
    """A roller on a spring, for an elastomer or a load cell."""

    stiffness: Stiffness = Field(gt=0, description="Of each")


class Ram(_Plates):
    """A roller that is free along its direction, for a push to drive."""

    direction: Way = Field(
        default="-z", description="The way in which it pushes the member: x, y or z, or minus that"
    )


class Fixed(Parameters):
    """Holds the nodes of a whole face or edge."""

    on: Names | None = Field(default=None, description=_ON)
    face: Annotated[tuple[Face, ...], BeforeValidator(_faces)] = Field(
        default=("-z",), description=f"{FACE}; or a list of faces"
    )
    fixed: tuple[Freedom, ...] = Field(default=FREEDOMS, min_length=1, description="The freedoms held")


class Cap(Parameters):
    """A rigid plate that is cast on a whole face. Its centre of mass is the middle of that face."""

    on: Names | None = Field(default=None, description=_ON)
    face: Face = Field(default="z", description=FACE)
    fixed: tuple[Freedom, ...] = Field(default=(), description="The freedoms held")
    load: Force = Field(default=0.0, description="A force that presses it on the face, from the preload on")
    mass: Mass | None = Field(
        default=None, gt=0, description="Its mass; that of a thin steel plate by default"
    )


Bearing = Roller | Pin | Ball | Clamp | Pad | Ram | Fixed | Cap


def add_bearing(draft: Draft, name: str, bearing: Bearing) -> None:
    targets = draft.targets(bearing.on, named(name, bearing))
    if isinstance(bearing, Fixed):
        draft.node_sets[name] = np.unique(
            np.concatenate([_face(draft, targets, way)[0] for way in bearing.face])
        )
        draft.items["supports"].append(Support(on=name, fixed=bearing.fixed, origin=bearing.origin))
    elif isinstance(bearing, Cap):
        _add_cap(draft, name, bearing, targets)
    else:
        _add_plates(draft, name, bearing, targets)


def _nodes_of(parts: list[Part]) -> Ints:
    return np.unique(np.concatenate([np.ravel(part.connectivity) for part in parts]))


def _face(draft: Draft, parts: list[Part], way: Way) -> tuple[Ints, Floats]:
    """The nodes that lie farthest this way, or along the nearest axis of a lone member that is turned."""
    normal, nodes = unit_vector(way), _nodes_of(parts)
    if len(parts) == 1 and (body := draft.bodies.get(parts[0].name)):
        axis, sign = body.prism.frame.nearest(way)
        normal = sign * body.prism.frame.axes[axis]
    heights = draft.points(nodes) @ normal
    draft.held_faces.append((heights.max() * normal, normal))
    return nodes[heights > heights.max() - ROUNDING], normal


def _add_cap(draft: Draft, name: str, cap: Cap, targets: list[Part]) -> None:
    nodes, normal = _face(draft, targets, cap.face)
    frame = polygons.frame_along(np.zeros(3), normal)
    local = frame.local(draft.points(nodes))
    frame = Frame(frame.place((local.min(axis=0) + local.max(axis=0)) / 2), frame.axes)
    half = np.maximum(np.ptp(local, axis=0)[:2], draft.size) / 2
    plate = plans.rectangle(*(own * np.array([-1.0, 0.0, 1.0]) for own in half))
    points, cells = plate.swept(np.array([0.0, 0.2 * half.min()]))
    inertia = Inertia(mass=cap.mass, centre=tuple(frame.origin.round(12).tolist()))
    draft.add_rigid(name, cap, frame.place(points), cells, inertia=inertia)
    draft.node_sets[f"{name}_face"] = nodes
    draft.items["rigid_bodies"].append(RigidBody(on=f"{name}_face", part=name, origin=cap.origin))
    if cap.fixed:
        draft.items["supports"].append(Support(on=name, fixed=cap.fixed, origin=cap.origin))
    if cap.load:
        draft.items["loads"].append(
            NodalLoad(on=name, force=tuple((0.0 - cap.load * normal).tolist()), origin=cap.origin)
        )


def _add_plates(draft: Draft, name: str, plates: _Plates, targets: list[Part]) -> None:
    place, normal, points = named(name, plates), axis_of(plates.direction), draft.points(_nodes_of(targets))
    if normal is None or (plates.along is not None and axis_of(plates.along) in (None, normal)):
        raise InputError(
            "its 'direction' and 'along' are two of x, y and z. Turn the model to suit it.", place
        )
    extents = np.ptp(points, axis=0)
    span = (
        axis_of(plates.along)
        if plates.along
        else int(np.where(np.arange(3) == normal, -1, extents + ROUNDING * np.array([2, 1, 0])).argmax())
    )
    way, along = unit_vector(plates.direction), np.eye(3)[span]
    axes, across = np.array([along, np.cross(way, along), way]), 3 - normal - (span or 0)
    names = [name] if len(plates.at) == 1 else [f"{name}_{number}" for number in range(1, len(plates.at) + 1)]
    skin = draft.skin(targets)
    skin = skin[count_among(skin, draft.skin(draft.targets(None, place))) > 0] if len(skin) else skin
    seat, faces = np.zeros(len(skin), dtype=np.bool_), []
    for own, at in zip(names, plates.at, strict=True):
        frame = Frame(np.array(at), axes)
        approach = Approach(draft, targets, frame, place)
        depth = max(approach.last - approach.front, draft.size)
        width = plates.width or depth * (1.0 if isinstance(plates, Ball) else _WIDTH)
        breadth = 2 * np.abs(points[:, across] - at[across]).max() + draft.size
        half = np.array([width, plates.length or (width if isinstance(plates, Ball) else breadth)]) / 2
        if half[0] > extents.max():
            raise InputError(
                f"width = {width:g} m is more than the members' size. A bare number is in metres.", place
            )
        plan = plans.rectangle(*(divide([-side, side], max(draft.size, side / 50)) for side in half))
        corners, cells = plan.swept(np.array([-width / 4, 0.0]))
        sides = [(frame, approach)]
        if plates.hold_down:
            far = Frame(frame.origin + approach.last * way, axes * np.array([[1], [-1], [-1]]))
            sides.append((far, Approach(draft, targets, far, place)))
        placed = [
            side.place(corners + np.array([0, 0, seen.contact(corners[cells[:, 4:]], width / 4)]))
            for side, seen in sides
        ]
        cells = np.vstack([cells + index * len(corners) for index in range(len(sides))])
        faces.append(draft.add_rigid(own, plates, np.vstack(placed), cells)[:, 4:])
        local = frame.local(draft.points(skin))
        reach = np.append(half + max(depth / 2, 2 * draft.size), depth)
        local[:, :, 2] -= (approach.front + approach.last) / 2
        seat |= ((local.min(axis=1) < reach) & (local.max(axis=1) > -reach)).all(axis=1)
        if isinstance(plates, Pad):
            spring = Spring(
                on=own, direction=tuple(way.tolist()), stiffness=plates.stiffness, origin=plates.origin
            )
            draft.items["springs"].append(spring)
    if len(names) > 1:
        draft.node_sets[name] = _nodes_of([draft.part(own) for own in names])
    draft.weightless += names
    free = {Ball: {3 + across, 3 + (span or 0)}, Clamp: set()}.get(type(plates), {3 + across})
    free |= {normal} if isinstance(plates, Pad | Ram) else set()
    fixed = tuple(freedom for index, freedom in enumerate(FREEDOMS) if index not in free)
    draft.items["supports"].append(Support(on=name, fixed=fixed, origin=plates.origin))
    draft.face_sets[f"{name}_plates"] = np.vstack(faces)
    touched = [part.name for part in targets if not isinstance(part.section, Solid)]
    if seat.any():
        draft.face_sets[f"{name}_seat"] = skin[seat]
        touched.append(f"{name}_seat")
    contact = Contact(
        first=tuple(touched), second=f"{name}_plates", friction=plates.friction, origin=plates.origin
    )
    draft.items["contacts"].append(contact)
