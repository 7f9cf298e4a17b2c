"""The Model's contacts and walls, set up on the solver's rows, and what there is to say about them."""

import math

import numpy as np

from ...contact.friction import Friction
from ...contact.interface import Interface, Scene, Settings
from ...contact.penalty import SIZE, Nodes
from ...contact.search import Exclusions
from ...contact.segments import face_labels
from ...contact.shapes import BOX, CYLINDER, PLANE, SPHERE, Shape
from ...contact.surface_contact import SurfaceContact
from ...contact.transducer import ForceTransducer
from ...contact.wall import RigidWall, Travel
from ...numerics.arrays import Flags, Floats
from ...numerics.errors import InputError
from ..assembly.rigid_groups import components
from ..assembly.structure import Structure
from ..elements.group import STEP, ElementGroup
from ..mesh.indexed import place_of
from ..model.contacts import AnyContact, AnyWall, Contact, Cuboid, SelfContact, Sphere, Transducer, Wall
from ..model.model import Model
from .contact_surfaces import Side, Thickness

# Of the mesh's size: rounding in its coordinates.
_NEGLIGIBLE_DEPTH = 1e-6
# Of its elements' size: how near a node is to a plane of symmetry that it lies in.
_ON_PLANE = 1e-4
# A held node counts as this much heavier. As infinitely heavy, two that touch would have no finite penalty.
_HELD = 4.0
_SEPARATE = "Name two separate surfaces, or use a self-contact."


def _mobility(structure: Structure, held: Flags) -> Floats:
    mobility = np.divide(1.0, structure.mass, out=np.zeros(len(held)), where=structure.mass > 0)
    mobility[held.all(axis=1)] /= _HELD
    for body in structure.bodies.values():
        mobility[body.nodes] = 0.0 if held[body.row].all() else mobility[body.row]
        if (free := ~held[body.row + 1]).any():
            turns = np.cross((structure.position[body.nodes] - body.properties.centre)[:, None], np.eye(3))[
                ..., free
            ]
            inverse = np.linalg.inv(body.properties.tensor[free][:, free])
            mobility[body.nodes] += np.einsum("nia,ab,nib->n", turns, inverse, turns)
    return mobility


def _sizes(structure: Structure) -> Floats:
    """By row: the mean size of its elements. A node of none has the median."""
    mesh, total, count = structure.mesh, *np.zeros((2, structure.layout.rows))
    for cells in mesh.cells:
        ends = [(0, 1), (1, 2), (0, 3), (0, 4)][: cells.shape[1] - 1]
        lengths = np.array(
            [np.linalg.norm(mesh.points[cells[:, a]] - mesh.points[cells[:, b]], axis=1) for a, b in ends]
        )
        rows = structure.layout.node_row[cells].ravel()
        total += np.bincount(rows, np.repeat(lengths.mean(axis=0), cells.shape[1]), len(total))
        count += np.bincount(rows, minlength=len(total))
    return np.asarray(
        np.where(count > 0, total / np.maximum(count, 1), np.median(total[count > 0] / count[count > 0]))
    )


def _scene(
    structure: Structure, groups: dict[int, ElementGroup], held: Flags, mesh_step: float, slow: list[int]
) -> Scene:
    """The groups must have their first stable steps. No element counts as quicker than the whole mesh."""
    mesh, layout, owner = structure.mesh, structure.layout, structure.owner
    frequency, ceiling, highest = np.zeros(layout.rows), np.full(layout.rows, math.inf), 0.0
    for index, group in groups.items():
        own = np.nan_to_num(2.0 / np.maximum(group.get(STEP), mesh_step)).clip(min=0.0)
        np.maximum.at(frequency, layout.node_row[mesh.cells[index]], own[:, None])
        highest = max(highest, float(own.max()))
    if rows := [layout.node_row[mesh.cells[index]].ravel() for index in groups if index in slow]:
        # Parts that take long steps can follow no higher frequency than their own.
        ceiling[np.concatenate(rows)] = frequency[np.concatenate(rows)].max() or math.inf
    modulus = np.where(structure.stiffness > 0, structure.stiffness, math.inf)
    unit = np.arange(layout.rows)
    for key, body in structure.bodies.items():
        unit[owner == key] = body.row
    sizes = _sizes(structure)
    in_plane = mesh.model.controls._mirrors() & (np.abs(structure.position) < _ON_PLANE * sizes[:, None])
    planes = in_plane @ [1, 2, 0]
    properties = np.column_stack(
        [_mobility(structure, held), frequency, ceiling, modulus, sizes, planes, np.ones(layout.rows)]
    )
    nodes = Nodes(properties, unit, np.zeros(layout.rows))
    rank = layout.model_rank(np.arange(layout.rows))
    return Scene(nodes, highest, layout.in_model_order, rank, bool(mesh.model.controls.long_step_parts))


def _exclusions(structure: Structure, scene: Scene) -> Exclusions:
    """Embedded bars count as connected to their solids."""
    mesh = structure.mesh
    links = [np.column_stack([cells[:, :-1].ravel(), cells[:, 1:].ravel()]) for cells in mesh.cells]
    for item in mesh.model.embedded:
        if len(hosts := mesh.nodes(item.within, place_of(item))):
            nodes = np.append(mesh.nodes(item.on, place_of(item)), hosts)
            links.append(np.column_stack([nodes, np.full(len(nodes), hosts[0])]))
    component = components(structure.layout.rows, *structure.layout.node_row[np.concatenate(links)].T)
    return Exclusions(
        component,
        structure.owner,
        np.pad(structure.position, ((0, 0), (0, 1))),
        scene.nodes.properties[:, SIZE].copy(),
    )


def _settings(item: Contact | SelfContact | AnyWall) -> Settings:
    dynamic = item.friction if item.dynamic_friction is None else item.dynamic_friction
    friction = Friction(item.friction, dynamic, item.friction_decay)
    return Settings(friction, item.damping, item.stiffness_scale, item.birth, item.death or math.inf)


def _make_contact(
    structure: Structure, scene: Scene, known: Exclusions, contact: Contact | SelfContact
) -> Interface:
    mesh, place, eroding = structure.mesh, place_of(contact), contact.eroding
    if isinstance(contact, SelfContact):
        names = tuple(mesh.part_index) if contact.on is None else contact.on
        structure.selected(names, place)
        sides = [
            Side(structure, names, place, eroding, Thickness(contact.thickness, contact.thickness_scale))
        ]
    else:
        if set(mesh.names(contact.first, place)) == set(mesh.names(contact.second, place)):
            raise InputError(
                f"{contact.first!r} is on both sides, so they have faces in common. {_SEPARATE}", place
            )
        first, second = (structure.selected(names, place) for names in (contact.first, contact.second))
        thick = Thickness(contact.first_thickness, contact.first_thickness_scale)
        other = Thickness(contact.second_thickness, contact.second_thickness_scale)
        sides = [
            Side(structure, contact.first, place, eroding, thick, others=second),
            Side(structure, contact.second, place, eroding, other, others=first),
        ]
        faces = np.concatenate([side.surface.segments.corners for side in sides])
        if all(side.surface.solid.all() for side in sides) and len(np.unique(face_labels(faces))) < len(
            faces
        ):
            raise InputError(
                f"{contact.first!r} and {contact.second!r} have faces in common. {_SEPARATE}", place
            )
    if not any(len(side.surface.solid) for side in sides) and not all(
        len(side.surface.wings) for side in sides
    ):
        raise InputError(
            "nodes alone can touch only faces. Name a face set, or a part of solids or shells.", place
        )
    return SurfaceContact(scene, _settings(contact), [*sides], known)


def _make_transducer(structure: Structure, scene: Scene, transducer: Transducer) -> Interface:
    sides = np.zeros((2, structure.layout.rows), dtype=np.bool_)
    for side, selection in zip(sides, (transducer.on, transducer.against), strict=True):
        nodes = slice(None) if selection is None else structure.selected(selection, place_of(transducer))
        side[structure.layout.node_row[nodes]] = True
    return ForceTransducer(scene, sides)


def _shape(wall: AnyWall) -> Shape:
    if isinstance(wall, Cuboid):
        normal = np.cross(wall.x_axis, wall.y_axis)
        axes = np.array([wall.x_axis, np.cross(normal, wall.x_axis), normal])
        kind, centre, half = BOX, wall.centre, np.divide(wall.size, 2).tolist()
    elif isinstance(wall, Sphere):
        kind, centre, axes, half = SPHERE, wall.centre, np.eye(3), [wall.radius] * 3
    else:
        third = np.array(wall.normal if isinstance(wall, Wall) else wall.axis)
        first = np.cross(np.eye(3)[np.abs(third).argmin()], third)
        axes = np.array([first, np.cross(third, first), third])
        if isinstance(wall, Wall):
            kind, centre, half = PLANE, wall.point, [0.0] * 3
        else:
            kind, centre, half = CYLINDER, wall.centre, [wall.radius, wall.radius, (wall.length or 1e300) / 2]
    return Shape(kind, np.vstack([centre, axes / np.linalg.norm(axes, axis=1, keepdims=True), half]))


def _make_wall(structure: Structure, scene: Scene, wall: AnyWall) -> Interface:
    mesh, place, shape = structure.mesh, place_of(wall), _shape(wall)
    chosen = np.flatnonzero(~structure.loose) if wall.on is None else structure.selected(wall.on, place)
    # A plane meets nodes first. A corner or a curve can pass between them.
    names = (
        ()
        if isinstance(wall, Wall)
        else tuple(mesh.part_index if wall.on is None else mesh.names(wall.on, place))
    )
    if isinstance(wall, Wall) and not wall.birth:
        heights = (mesh.points[chosen] - shape.frame[0]) @ shape.frame[3]
        if heights.max() <= 0 and heights.min() < -_NEGLIGIBLE_DEPTH * np.ptp(mesh.points):
            raise InputError(
                f"all its nodes lie behind the wall, whose normal is {list(wall.normal)}. Point it "
                "towards them.",
                place,
            )
    side = Side(structure, names, place, True, Thickness(scale=float(wall.with_thickness)), chosen)
    speed = float(np.linalg.norm(wall.velocity))
    direction = np.divide(wall.velocity, speed) if speed else shape.frame[3].copy()
    travel = Travel(direction, speed, mesh.curve(wall.curve, place), wall.mass or 0.0)
    touching = np.concatenate([cells[np.isin(cells, chosen).any(axis=1), :2] for cells in mesh.cells])
    touching = touching if len(touching) else mesh.cells[0][:, :2]
    size = float(np.median(np.linalg.norm(np.diff(mesh.points[touching], axis=1), axis=2)))
    return RigidWall(scene, _settings(wall), side, shape, travel, size)


def interface_items(model: Model) -> list[AnyContact | AnyWall]:
    """Transducers come after what they measure."""
    items: list[AnyContact | AnyWall] = [*model.contacts, *model.walls]
    return sorted(items, key=lambda item: isinstance(item, Transducer))


def make_interfaces(
    structure: Structure, groups: dict[int, ElementGroup], held: Flags, mesh_step: float, slow: list[int]
) -> dict[str, Interface]:
    """By the name that their columns have in the history. The `slow` parts take long steps."""
    model, interfaces = structure.mesh.model, dict[str, Interface]()
    if not (items := interface_items(model)):
        return interfaces
    scene = _scene(structure, groups, held, mesh_step, slow)
    known = _exclusions(structure, scene) if model.contacts else None
    for item in items:
        name = f"{'contact' if isinstance(item, AnyContact) else 'wall'}.{item.id}"
        if name in interfaces:
            raise InputError(f"id {item.id} is used twice. Give each its own.", place_of(item))
        if isinstance(item, Transducer):
            interfaces[name] = _make_transducer(structure, scene, item)
        elif isinstance(item, AnyWall):
            interfaces[name] = _make_wall(structure, scene, item)
        elif known:
            interfaces[name] = _make_contact(structure, scene, known, item)
    measured = [interfaces[f"contact.{item.id}"] for item in model.contacts if item.acts_in("impact")]
    for each in interfaces.values():
        if isinstance(each, ForceTransducer):
            each.contacts += [contact for contact in measured if isinstance(contact, SurfaceContact)]
    return interfaces
