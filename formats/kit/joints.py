"""Joins members where they meet: by shared nodes where their meshes match, and by ties where they do not."""

from itertools import combinations, product

import numpy as np

from ...materials import Rigid
from ...numerics.arrays import Flags, Floats, Ints
from ...numerics.errors import InputError
from ...solver.assembly.rigid_groups import components
from ...solver.constraints.host_search import nearest_faces
from ...solver.mesh.solid_shapes import outer_sides
from ...solver.model.contacts import Contact
from ...solver.model.joints import Embedded, RigidBody, Tie
from ...solver.model.model import Part
from ...solver.model.sections import Solid
from .casting import around
from .draft import Draft, named, shown
from .meshing import Piece
from .polygons import ROUNDING

# Of element_size: a gap between members that is more likely a slip than a joint.
_NEAR_MISS = 0.1
# Of the same: how far a mesh file's coordinates may be rounded.
_FILE_ROUNDING = 1e-3


def add_members(draft: Draft, pieces: list[Piece]) -> None:
    joints = _Joints(draft, pieces)
    for first, second in combinations(pieces, 2):
        joints.meet(first, second)
    given = [draft.part(name) for name in draft.members]
    for piece, part in product(pieces, given):
        if piece.member.joined and isinstance(part.section, Solid):
            joints.meet_given(piece, part)
    joints.finish()
    loose = [piece for piece in pieces if not piece.member.joined]
    for index, piece in enumerate(loose):
        done = [own.name for own in loose[: index + 1]]
        if others := tuple(name for name in draft.members if name not in done):
            member = piece.member
            contact = Contact(first=piece.name, second=others, friction=member.friction, origin=member.origin)
            draft.items["contacts"].append(contact)


def _near(piece: Piece, points: Floats, margin: float) -> Flags:
    low, high = piece.points.min(axis=0) - margin, piece.points.max(axis=0) + margin
    return np.asarray(((points >= low) & (points <= high)).all(axis=1))


def _matches(points: Floats, among: Floats) -> Ints:
    """The index of the one at the same place as each, or −1."""
    from scipy.spatial import KDTree

    distance, index = KDTree(among).query(points, distance_upper_bound=ROUNDING)
    return np.asarray(np.where(np.isfinite(distance), index, -1))


class _Joints:
    """Nodes go by their place among those of all the pieces, until `finish` numbers them."""

    def __init__(self, draft: Draft, pieces: list[Piece]) -> None:
        self._draft, self._pieces = draft, pieces
        starts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
        self._start = {piece.name: int(start) for piece, start in zip(pieces, starts, strict=False)}
        self._same, self._sets = [np.empty((0, 2), dtype=np.int64)], dict[str, Ints]()

    def meet(self, a: Piece, b: Piece) -> None:
        margin = a.reach + b.reach + _NEAR_MISS * self._draft.size + ROUNDING
        if (a.points.min(axis=0) > b.points.max(axis=0) + margin).any() or (
            b.points.min(axis=0) > a.points.max(axis=0) + margin
        ).any():
            return
        a, b = sorted((a, b), key=lambda piece: piece.cells.shape[1])
        if a.name in self._draft.bodies:
            self._solids(a, b)
        elif a.member.joined and b.member.joined:
            (self._thin_and_solid if b.name in self._draft.bodies else self._both_thin)(a, b)

    def meet_given(self, piece: Piece, part: Part) -> None:
        """Ties it to a solid from a mesh file, by the nodes of whichever has more of them in the joint."""
        draft, gap, name = (
            self._draft,
            piece.reach + _FILE_ROUNDING * self._draft.size,
            f"{piece.name}_on_{part.name}",
        )
        used, skin = np.unique(draft.skin([part]), return_inverse=True)
        points, skin = draft.points(used), skin.reshape(-1, 4)
        low, high = points.min(axis=0) - gap, points.max(axis=0) + gap
        if not len(ours := np.flatnonzero(((piece.points >= low) & (piece.points <= high)).all(axis=1))):
            return
        ours = ours[nearest_faces(points, skin, piece.points[ours], np.full(len(skin), gap)).distance <= gap]
        theirs = np.zeros(len(points), dtype=np.bool_)
        if body := draft.bodies.get(piece.name):
            if (inside := body.prism.buries(points, gap)).any():
                raise InputError(
                    f"it overlaps {part.name!r}, as at {shown(points[inside][0])} m. Move or shorten it, so "
                    "that their faces meet; 'at' is the middle of a member's base.",
                    named(piece.name, piece.member),
                )
            theirs = body.prism.holds(points, gap)
            if not (
                theirs[skin].all(axis=1).any() or np.isin(outer_sides([piece.cells]), ours).all(axis=1).any()
            ):
                return
        is_rigid = [isinstance(own.material, Rigid) for own in (piece, part)]
        origin, ties = piece.member.origin, draft.ties_to_given
        if all(is_rigid) and body:
            draft.items["rigid_bodies"].append(RigidBody(on=(piece.name, part.name), origin=origin))
        elif theirs.any() and not is_rigid[1] and (is_rigid[0] or theirs.sum() > len(ours)):
            draft.node_sets[name] = used[theirs]
            ties.append(
                Tie(on=name, to=piece.name, gap=2 * (gap + (body.prism.slack if body else 0)), origin=origin)
            )
        elif len(ours):
            ties.append(Tie(on=self._set(piece, ours, name), to=part.name, gap=2 * gap, origin=origin))

    def _on(self, own: Piece, other: Piece) -> tuple[Ints, bool]:
        """Its nodes that lie on the other, and whether a face does."""
        prism, slack = self._draft.bodies[other.name].prism, self._draft.bodies[own.name].prism.slack
        margin = slack + prism.slack + 2 * ROUNDING
        nodes = np.flatnonzero(_near(other, own.points, margin))
        faces = own.points[outer_sides([own.cells])].mean(axis=1)
        samples = np.vstack([own.points[nodes], faces, own.points[own.cells].mean(axis=1)])
        samples = samples[_near(other, samples, margin)]
        if (inside := prism._replace(slack=prism.slack + slack).buries(samples)).any():
            raise InputError(
                f"it overlaps {other.name!r}, as at {shown(samples[inside][0])} m. Move or shorten one, so "
                "that "
                "their faces meet; 'at' is the middle of a member's base.",
                named(own.name, own.member),
            )
        return nodes[prism.holds(own.points[nodes])], bool(
            prism.holds(faces[_near(other, faces, margin)]).any()
        )

    def _refuse_near_miss(self, own: Piece, other: Piece) -> None:
        faces, gap = own.points[outer_sides([own.cells])].mean(axis=1), _NEAR_MISS * self._draft.size
        faces = faces[_near(other, faces, gap)]
        aside, along = self._draft.bodies[other.name].prism.depths(faces)
        if (close := (np.minimum(aside, along) > -gap) & (np.maximum(aside, along) > 0)).any():
            raise InputError(
                f"it stops {-np.minimum(aside, along)[close].max():.2g} m short of {other.name!r}, as at "
                f"{shown(faces[close][0])} m, so they are not joined. Close the gap, or give one joined = "
                "false.",
                named(own.name, own.member),
            )

    def _solids(self, a: Piece, b: Piece) -> None:
        if b.name in around(a.member) or a.name in around(b.member):
            self._cast_as_one(a, b)
            return
        (ours, bears), (theirs, is_borne) = self._on(a, b), self._on(b, a)
        if not (a.member.joined and b.member.joined):
            return
        if not (bears or is_borne):
            self._refuse_near_miss(a, b)
            self._refuse_near_miss(b, a)
            return
        if a.cast and a.cast == b.cast:
            self._cast_as_one(a, b)
            return
        if self._join_if_rigid(a, b):
            return
        rigid = [isinstance(piece.material, Rigid) for piece in (a, b)]
        if len(ours) == len(theirs) > 0 and (match := _matches(a.points[ours], b.points[theirs])).min() >= 0:
            self._merge(a, ours, b, theirs[match])
        elif rigid[1] or (not rigid[0] and len(ours) >= len(theirs)):
            self._tie(a, ours, b, self._draft.bodies[b.name].prism.slack)
        else:
            self._tie(b, theirs, a, self._draft.bodies[a.name].prism.slack)

    def _join_if_rigid(self, a: Piece, b: Piece) -> bool:
        """Notes that they are neighbours. Two rigid ones become one body."""
        self._draft.bodies[a.name].neighbours.append(b.name)
        self._draft.bodies[b.name].neighbours.append(a.name)
        if both := all(isinstance(piece.material, Rigid) for piece in (a, b)):
            self._draft.items["rigid_bodies"].append(RigidBody(on=(a.name, b.name), origin=a.member.origin))
        return both

    def _cast_as_one(self, a: Piece, b: Piece) -> None:
        if not self._join_if_rigid(a, b):
            match = _matches(a.points, b.points)
            self._merge(a, np.flatnonzero(match >= 0), b, match[match >= 0])

    def _thin_and_solid(self, thin: Piece, solid: Piece) -> None:
        prism = self._draft.bodies[solid.name].prism
        within = prism.buries(thin.points)
        if within.any():
            on = self._set(thin, np.flatnonzero(within), f"{thin.name}_in_{solid.name}")
            self._draft.items["embedded"].append(
                Embedded(on=on, within=solid.name, origin=thin.member.origin)
            )
        # A shell that lies on a face stands off it by half its thickness. One that meets it edge on does not.
        near = prism.holds(thin.points, thin.reach) & ~within
        if near.any():
            self._tie(thin, np.flatnonzero(near), solid, thin.reach + prism.slack)

    def _both_thin(self, a: Piece, b: Piece) -> None:
        match = _matches(a.points, b.points)
        self._merge(a, np.flatnonzero(match >= 0), b, match[match >= 0])
        gap, options = a.reach + b.reach, []
        for own, other in ((a, b), (b, a)):
            nodes = np.flatnonzero(
                _near(other, own.points, gap + ROUNDING) & (_matches(own.points, other.points) < 0)
            )
            if other.cells.shape[1] == 4 and len(nodes):
                reach = np.full(len(other.cells), gap + ROUNDING)
                nodes = nodes[
                    nearest_faces(other.points, other.cells, own.points[nodes], reach).distance <= reach[0]
                ]
                options.append((own, nodes, other))
        if options and len((best := max(options, key=lambda option: len(option[1])))[1]):
            self._tie(*best, gap)

    def _merge(self, a: Piece, ours: Ints, b: Piece, theirs: Ints) -> None:
        self._same.append(np.column_stack([ours + self._start[a.name], theirs + self._start[b.name]]))

    def _set(self, piece: Piece, nodes: Ints, name: str) -> str:
        self._sets[name] = nodes + self._start[piece.name]
        return name

    def _tie(self, piece: Piece, nodes: Ints, to: Piece, gap: float) -> None:
        if not len(nodes):
            raise InputError(
                f"it meets {to.name!r} between its own nodes, so they cannot be joined. Lower its "
                "size_factor.",
                named(piece.name, piece.member),
            )
        on = self._set(piece, nodes, f"{piece.name}_on_{to.name}")
        self._draft.items["ties"].append(Tie(on=on, to=to.name, gap=2 * gap, origin=piece.member.origin))

    def finish(self) -> None:
        draft = self._draft
        if not self._pieces:
            return
        points = np.vstack([piece.points for piece in self._pieces])
        kept, index = np.unique(components(len(points), *np.vstack(self._same).T), return_inverse=True)
        ids = draft.add_nodes(points[kept])[index]
        for piece in self._pieces:
            cells = ids[piece.cells + self._start[piece.name]]
            draft.add(
                piece.name, piece.member, piece.material, piece.section, cells, thicknesses=piece.thicknesses
            )
            draft.members.append(piece.name)
        draft.node_sets |= {name: np.unique(ids[nodes]) for name, nodes in self._sets.items()}
