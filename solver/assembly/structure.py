"""The Model's nodes and bodies as rows with mass, and the rows that each item of the Model acts on."""

from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ..mesh.indexed import Mesh
from ..model.selections import Selection
from .layout import Layout
from .masses import lump, point_masses
from .rigid_groups import RigidGroup, rigid_groups
from .rigid_inertia import MassProperties, as_given, combined, mass_properties


class Body(NamedTuple):
    """`properties` includes the mass that deformable parts put on the body's nodes and spins: `masses`."""

    row: int
    nodes: Ints
    spins: Ints
    masses: Floats
    properties: MassProperties


class Targets(NamedTuple):
    """A selection, as the indices of deformable nodes and the keys of rigid bodies."""

    nodes: Ints
    bodies: list[int]


class Structure:
    def __init__(self, mesh: Mesh, warnings: list[str]) -> None:
        self.mesh = mesh
        self.lumps = [lump(mesh, index, warnings) for index in range(len(mesh.cells))]
        groups = rigid_groups(mesh)
        self.layout = layout = Layout(mesh, list(groups))
        self.position = np.zeros((layout.rows, 3))
        self.position[layout.node_row] = mesh.points
        self.mass, self.stiffness = np.zeros(layout.rows), np.zeros(layout.rows)
        # Each deformable part's rows, with the mass or rotary inertia that it puts on them.
        self.shares: dict[int, tuple[Ints, Floats]] = {}
        for index, lumps in enumerate(self.lumps):
            rows, corners = layout.rows_of(mesh, index), mesh.cells[index].shape[1]
            self.stiffness += np.bincount(rows[:, :corners].ravel(), lumps.stiffness.ravel(), layout.rows)
            if index in layout.placements:
                weights = np.hstack([lumps.mass, lumps.rotary])
                share = np.bincount(rows.ravel(), weights.ravel(), layout.rows).astype(np.float64)
                self.shares[index] = np.flatnonzero(share), share[share > 0]
                self.mass += share
        meshed = np.zeros(len(mesh.points))
        for cells, lumps in zip(mesh.cells, self.lumps, strict=True):
            meshed += np.bincount(cells.ravel(), lumps.mass.ravel(), len(meshed))
        on_nodes, self._centre_masses = point_masses(mesh, meshed)
        self.point_mass = float(on_nodes.sum() + self._centre_masses.sum())
        self.mass[layout.node_row] += on_nodes
        self._rigid_masses: dict[int, float] = {}
        # The key of the rigid body that each row belongs to, or −1.
        self.owner = np.full(layout.rows, -1)
        self.bodies = {key: self._make_body(key, group) for key, group in groups.items()}
        # The key of each rigid part's body.
        self.body_of = {index: key for key, group in groups.items() for index in group.parts}
        self.is_spin = np.arange(layout.rows) >= len(mesh.points)
        self.is_spin[[body.row for body in self.bodies.values()]] = False
        # Mass scaling adds to `mass`, and not to this.
        self.true_mass = self.mass.copy()
        rows = layout.node_row
        self.loose = (self.stiffness[rows] == 0) & (self.mass[rows] == 0) & (self.owner[rows] < 0)
        # A node of no element meets a wall as a mean node would, or at that node's frequency if it is free.
        lone = rows[(self.stiffness[rows] == 0) & ~self.loose]
        shares = np.where(self.owner[lone] < 0, self.mass[lone] / meshed.sum(), 1 / np.count_nonzero(meshed))
        self.stiffness[lone] = shares * self.stiffness.sum()
        if self.loose.any():
            warnings.append(
                f"{self.loose.sum()} nodes belong to no element and stay still, first node "
                f"{mesh.node_ids[self.loose][0]}."
            )

    def _make_body(self, key: int, group: RigidGroup) -> Body:
        mesh, row = self.mesh, self.layout.body_row[key]
        nodes, spins = self.layout.node_row[group.nodes], self.layout.spin_row[group.nodes]
        spins = spins[spins >= 0]
        pieces = []
        for index in group.parts:
            own = mass_properties(mesh.model.parts[index], mesh.points[mesh.cells[index]])
            self._rigid_masses[index] = own.mass
            pieces.append(own._replace(mass=own.mass + self._centre_masses[index]))
        whole = combined(pieces or [MassProperties(0.0, self.position[nodes].mean(axis=0), np.zeros((3, 3)))])
        if whole.mass or self.mass[nodes].any():
            whole = whole.with_points(self.position[nodes], self.mass[nodes], float(self.mass[spins].sum()))
        whole = as_given(whole, group.inertia, group.place)
        moments, axes = np.linalg.eigh(whole.tensor)
        if not whole.mass or moments[2] <= 1e-24 * whole.mass * np.ptp(mesh.points) ** 2:
            raise InputError(
                "the body has no mass, or has it all at one point. Give it an inertia, with a tensor.",
                group.place,
            )
        if moments[0] < 1e-10 * moments[2]:
            # Masses in one line have no inertia about it, and take no torque about it either.
            whole = whole._replace(tensor=whole.tensor + moments[2] * np.outer(axes[:, 0], axes[:, 0]))
        self.owner[nodes] = self.owner[spins] = key
        masses = self.mass[np.append(nodes, spins)]
        self.mass[nodes] = self.mass[spins] = 0.0
        self.position[row], self.mass[row] = whole.centre, whole.mass
        return Body(row, nodes, spins, masses, whole)

    def part_mass(self, index: int) -> float:
        return self._rigid_masses.get(index) or self.lumps[index].total_mass

    def mobility(self) -> Floats:
        """By row of a node, a bound on its acceleration under a unit force."""
        mobility = np.divide(1.0, self.mass, out=np.zeros_like(self.mass), where=self.mass > 0)
        for body in self.bodies.values():
            arms = self.position[body.nodes] - body.properties.centre
            least = np.linalg.eigvalsh(body.properties.tensor)[0]
            mobility[body.nodes] = mobility[body.row] + (arms**2).sum(axis=1) / least
        return mobility

    def named_bodies(self, selection: Selection, place: str) -> list[int]:
        """The keys of the bodies whose rigid parts a selection names."""
        parts = (self.mesh.part_index.get(name) for name in self.mesh.names(selection, place))
        return sorted({self.body_of[index] for index in parts if index in self.body_of})

    def selected(self, selection: Selection, place: str) -> Ints:
        """The selected nodes, which must be some and belong to elements."""
        nodes = self.mesh.nodes(selection, place)
        if not len(nodes):
            raise InputError(f"{selection!r} selects no nodes. Name a part or a set that has some.", place)
        if len(loose := nodes[self.loose[nodes]]):
            raise InputError(
                f"node {self.mesh.node_ids[loose[0]]} belongs to no element, so nothing can act on it. Leave "
                "it out.",
                place,
            )
        return nodes

    def targets(self, selection: Selection, place: str, pieces: bool = False) -> Targets:
        """Refuses a piece of a rigid body, unless it comes with a deformable part joined to it.

        With `pieces`, a piece of a body that has no rigid part is passed over too.
        """
        mesh, nodes = self.mesh, self.selected(selection, place)
        owners = self.owner[self.layout.node_row[nodes]]
        joined = mesh.nodes(
            tuple(name for name in mesh.names(selection, place) if name in mesh.part_index), place
        )
        bodies, named = [], self.named_bodies(selection, place)
        for key in np.unique(owners[owners >= 0]).tolist():
            taken = nodes[owners == key]
            if key in named or len(taken) == len(self.bodies[key].nodes) or self._covers_a_part(taken, key):
                bodies.append(key)
            elif len(stray := np.setdiff1d(taken, joined)) and (key in self.body_of or not pieces):
                body, cure = "a rigid body", "Select all its nodes"
                if key in self.body_of:
                    name = mesh.model.parts[key].name
                    body, cure = f"rigid part {name!r}", f"Name {name!r} itself"
                raise InputError(
                    f"node {mesh.node_ids[stray[0]]} belongs to {body}, which moves as a whole. {cure}, or "
                    "leave its nodes out.",
                    place,
                )
        return Targets(nodes[owners < 0], bodies)

    def _covers_a_part(self, nodes: Ints, key: int) -> bool:
        return any(np.isin(self.mesh.cells[i], nodes).all() for i, own in self.body_of.items() if own == key)

    def rows(self, targets: Targets, turning: bool) -> Ints:
        """The rows of the targets' translations, or of the spins of those that have one."""
        rows = (self.layout.spin_row if turning else self.layout.node_row)[targets.nodes]
        return np.append(rows[rows >= 0], [self.bodies[i].row + turning for i in targets.bodies]).astype(
            np.int64
        )

    def turning_rows(self, targets: Targets, place: str) -> Ints:
        if len(plain := targets.nodes[self.layout.spin_row[targets.nodes] < 0]):
            raise InputError(
                f"node {self.mesh.node_ids[plain[0]]} has no rotation: only nodes of beams, shells and "
                "rigid parts do. Leave it out.",
                place,
            )
        return self.rows(targets, turning=True)

    def describe(self, row: int) -> str:
        for key, body in self.bodies.items():
            if row in (body.row, body.row + 1):
                if key in self.body_of:
                    return f"part {self.mesh.model.parts[key].name!r}"
                return f"the rigid body of {self.describe(body.nodes[0])}"
        node = np.argmax((self.layout.node_row == row) | (self.layout.spin_row == row))
        return f"node {self.mesh.node_ids[node]}"
