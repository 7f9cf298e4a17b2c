"""Each part's sizes and lumped masses, with the checks on the shapes of its elements."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, slices
from ...numerics.errors import InputError
from ...numerics.lanes import WIDTH
from ..elements.beam import gyration_squared, section_area
from ..elements.group import in_blocks
from ..elements.solid_geometry import CORNERS, jacobians, measure_bricks
from ..mesh import shell_shapes
from ..mesh.indexed import Mesh, is_rigid, place_of
from ..mesh.solid_shapes import by_corners, corner_shares
from ..model.sections import Beam, Shell, Solid
from .tetrahedra import ten_node_volumes, tetrahedron_warnings


@dataclass(frozen=True)
class Lumps:
    """By element, but for the corners' `shares`, which are one row if all are alike.

    What is by corner is worked out when asked for: kept, it would be a tenth of a run's memory.
    """

    volume: Floats
    shares: Floats
    density: float
    gyration: Floats | None
    spring: Floats

    @property
    def mass(self) -> Floats:
        return self.density * (self.volume[:, None] * self.shares)

    @property
    def total_mass(self) -> float:
        return self.density * float((self.volume * self.shares.sum(axis=1)).sum())

    @property
    def rotary(self) -> Floats:
        return (
            np.empty((len(self.volume), 0)) if self.gyration is None else self.mass * self.gyration[:, None]
        )

    @property
    def stiffness(self) -> Floats:
        """That which a penalty copies."""
        return self.spring[:, None] * self.shares


def lump(mesh: Mesh, index: int, warnings: list[str]) -> Lumps:
    part, cells = mesh.model.parts[index], mesh.cells[index]
    moduli, section = part.material.moduli(), part.section
    if isinstance(section, Solid):
        volume, thickness = _measure_bricks(mesh, index, warnings)
        if cells.shape[1] == 10:
            volume, thickness = ten_node_volumes(mesh, index), thickness / 2
        warnings += tetrahedron_warnings(mesh, index, volume)
        modulus, gyration = moduli.lame + 2 * moduli.shear, None
    elif isinstance(section, Shell):
        area, thickness = _measure_shells(mesh, index, warnings)
        depth = shell_shapes.thicknesses(part, section)
        volume, modulus, gyration = (
            area * depth,
            moduli.young,
            shell_shapes.gyration_squared(depth, thickness, section.offset),
        )
    else:
        thickness = np.linalg.norm(mesh.points[cells[:, 1]] - mesh.points[cells[:, 0]], axis=1)
        if not thickness.all():
            raise InputError(
                f"element {mesh.element_ids[index][thickness.argmin()]} has no length. Give it two nodes "
                "that are apart.",
                place_of(part),
            )
        volume, modulus = section_area(section) * thickness, moduli.young
        gyration = gyration_squared(section, thickness) if isinstance(section, Beam) else None
    shares = corner_shares(cells)
    shares = shares[:1].copy() if (shares == shares[0]).all() else shares
    # On a flat surface this sums to modulus × area/thickness, the stiffness of the outer layer.
    return Lumps(volume.copy(), shares, part.material.density, gyration, 2 * modulus * volume / thickness**2)


def _measure_shells(mesh: Mesh, index: int, warnings: list[str]) -> tuple[Floats, Floats]:
    ids, place = mesh.element_ids[index], place_of(mesh.model.parts[index])
    corners = mesh.points[mesh.cells[index]]
    area, width = shell_shapes.area_and_width(corners)
    if len(bad := np.flatnonzero(~(width > 1e-9 * np.ptp(corners, axis=1).max(axis=1)))):
        raise InputError(f"element {ids[bad[0]]} has no area. List its corners in order round it.", place)
    sides = np.roll(corners, -1, axis=1) - corners
    turns = np.cross(np.roll(sides, 1, axis=1), sides)
    facing = np.einsum("eci,ei->ec", turns, turns.sum(axis=1)).min(axis=1)
    if len(bad := np.flatnonzero(facing < -1e-6 * area**2)):
        warnings.append(
            f"{place}: {len(bad)} of its shells are folded at a corner, first element {ids[bad[0]]}. "
            "Check the order of their nodes."
        )
    return area, width


def _measure_bricks(mesh: Mesh, index: int, warnings: list[str]) -> tuple[Floats, Floats]:
    cells, ids, place = (
        by_corners(mesh.cells[index]),
        mesh.element_ids[index],
        place_of(mesh.model.parts[index]),
    )
    nodes = in_blocks(cells)
    measures = np.empty((2, len(nodes), WIDTH))
    measure_bricks(np.pad(mesh.points, ((0, 0), (0, 1))), nodes, measures[0], measures[1])
    volume, thickness = measures.reshape(2, -1)[:, : len(cells)]
    if len(bad := np.flatnonzero(~(thickness > 1e-9 * np.cbrt(np.abs(volume))))):
        fault = "is inside out" if volume[bad[0]] < 0 else "is flat"
        raise InputError(
            f"element {ids[bad[0]]} {fault}: its volume is {volume[bad[0]]:.3g} m³ ({len(bad)} of {len(ids)} "
            "elements "
            "have none). List one face anticlockwise as seen from inside, then the opposite face in step "
            "with it.",
            place,
        )
    least = np.empty(len(cells))
    for some in slices(len(cells)):
        corners = mesh.points[cells[some]]
        least[some] = np.min([jacobians(corners, corner) for corner in CORNERS], axis=0)
    if len(bad := np.flatnonzero(8 * least < -1e-6 * volume)):
        warnings.append(
            f"{place}: {len(bad)} of its bricks are folded at a corner, first element {ids[bad[0]]}. "
            "Check the order of their nodes."
        )
    return volume, thickness


def point_masses(mesh: Mesh, meshed: Floats) -> tuple[Floats, Floats]:
    """What they put on each node, and on each part's centre. `meshed` is the elements' mass by node."""
    on_nodes, on_parts = np.zeros(len(mesh.points)), np.zeros(len(mesh.cells))
    for item in mesh.model.masses:
        place = place_of(item)
        named = [mesh.part_index.get(name) for name in dict.fromkeys(mesh.names(item.on, place))]
        parts = [index for index in named if index is not None and is_rigid(mesh.model.parts[index])]
        nodes, own = mesh.nodes(item.on, place), [np.unique(mesh.cells[index]) for index in parts]
        if own:
            nodes = np.setdiff1d(nodes, np.concatenate(own))
        weights = np.ones(len(nodes) + len(parts))
        if item.shared == "by-mass":
            weights = np.append(meshed[nodes], [meshed[members].sum() for members in own])
        if not weights.any():
            raise InputError(f"{item.on!r} selects no nodes that can take the mass. Name some.", place)
        masses = item.mass * weights / (1.0 if item.shared == "no" else weights.sum())
        on_nodes[nodes] += masses[: len(nodes)]
        on_parts[parts] += masses[len(nodes) :]
    return on_nodes, on_parts
