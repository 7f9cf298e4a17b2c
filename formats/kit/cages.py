"""Lays out bars within their members, and embeds them."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from ...materials import Rebar, Rigid
from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...solver.model.joints import Embedded
from ...solver.model.sections import Beam, Solid, Truss
from . import polygons
from .bars import Bar, Bars, Layer, Lengthwise, Mat, Ring, Spaced, Spiral, Stirrups, Stressed
from .builder import chain
from .draft import Body, Draft, named, shown
from .members import Box, Extruded, Member
from .meshing import refuse_too_many
from .polygons import ROUNDING, Prism

# In diameters: how far a bar goes on into a member that is joined to the end of its own.
_ANCHORAGE = 40
# Of a brick: the shortest element at the end of a bar. A shorter one would set the time step.
_SHORTEST = 0.7
_FEWEST_FACETS = 16


def add_bars(draft: Draft, name: str, bars: Bars, symmetry: str) -> None:
    place = named(name, bars)
    groups: list[tuple[str, list[Floats], float]]
    if isinstance(bars, Bar):
        hosts = [part.name for part in draft.targets(bars.within, place) if isinstance(part.section, Solid)]
        groups = [(name, _copies(bars, draft.size, symmetry, place), 1.0)]
    else:
        if bars.within is not None:
            draft.targets(bars.within, place)
        cage = _Cage(draft, draft.bodies, bars, place)
        hosts = [cage.host]
        # A bar may run on through one joined member after another.
        for host in hosts:
            beside = draft.bodies[host].neighbours if host in draft.bodies else []
            hosts += [own for own in dict.fromkeys(beside) if own not in hosts]
        groups = [(name + ending, lines, share) for ending, lines, share in cage.lay_out(bool(symmetry))]
    hosts = _holders(draft, hosts, [line for _, lines, _ in groups for line in lines], place)
    for part, lines, share in groups:
        _embed(draft, part, bars, lines, share, tuple(hosts))


def shared_corners(
    draft: Draft, members: Mapping[str, Member], bars: Mapping[str, Bars]
) -> dict[str, Floats]:
    """By member, before it is meshed: the ends and the bends of the bars that are to lie on its nodes."""
    bodies = {
        name: Body(own._prism(), {}, draft.size, isinstance(own, Box), [])
        for name, own in members.items()
        if isinstance(own, Extruded)
    }
    lines = defaultdict[str, list[Floats]](list)
    for name, own in bars.items():
        if isinstance(own, Spaced) and own.shared:
            cage = _Cage(draft, bodies, own, named(name, own))
            lines[cage.host] += [line for _, each, _ in cage.lay_out(True) for line in each]
    return {name: np.vstack(own) for name, own in lines.items()}


def _copies(bar: Bar, size: float, symmetry: str, place: str) -> list[Floats]:
    """A closed bar has an even number of pieces in each side, as has a side across a plane of symmetry."""
    points, length = np.array(bar.points), size * bar.size_factor
    shifts = (np.array(bar.at)[:, None] + np.outer(np.arange(bar.count), bar.step)).reshape(-1, 3)
    refuse_too_many(len(shifts) * polygons.length(points) / length, size, place)
    is_closed, pieces = math.dist(points[0], points[-1]) < ROUNDING, [points[:1]]
    for start, end in pairwise(points):
        sides = ((start + shifts) * (end + shifts))[:, ["xy".index(axis) for axis in symmetry]]
        unit = 2 if is_closed or (sides < -(ROUNDING**2)).any() else 1
        pieces.append(
            np.linspace(start, end, (unit * round(math.dist(start, end) / length / unit) or 1) + 1)[1:]
        )
    return list(np.vstack(pieces) + shifts[:, None])


def _straight(start: Floats, end: Floats, size: float) -> Floats:
    """An even number of pieces, so that a plane of symmetry meets a node; or just one."""
    return np.linspace(start, end, (2 * int(math.dist(start, end) / size / 2 + 0.3) or 1) + 1)


def _holders(draft: Draft, hosts: list[str], lines: list[Floats], place: str) -> list[str]:
    """Those that hold some of the bars. The solver checks those that came from a mesh file."""
    hosts = [name for name in hosts if not isinstance(draft.part(name).material, Rigid)]
    if not hosts:
        raise InputError("bars need a deformable solid to lie in. Name one as 'within'.", place)
    if any(name not in draft.bodies for name in hosts):
        return hosts
    points = np.vstack([*lines, *((line[1:] + line[:-1]) / 2 for line in lines)])
    held = np.array([draft.bodies[name].prism._replace(slack=0.0).holds(points) for name in hosts])
    if len(outside := points[~held.any(axis=0)]):
        raise InputError(
            f"a bar lies outside {' and '.join(map(repr, hosts))}, as at {shown(outside[0])} m. Shorten or "
            "move "
            "it, or lower its cover; a bare number is in metres.",
            place,
        )
    return [name for name, own in zip(hosts, held, strict=True) if own.any()]


def _embed(
    draft: Draft, name: str, bars: Bars, lines: list[Floats], share: float, hosts: tuple[str, ...]
) -> None:
    steel, stressed = (
        draft.material(bars.material, named(name, bars)),
        bars if isinstance(bars, Stressed) else None,
    )
    area, prestress = (
        share * (bars.area or math.pi * bars.diameter**2 / 4),
        stressed.prestress if stressed else 0.0,
    )
    if isinstance(steel, Rebar) and not steel.diameter:
        steel = steel.model_copy(update={"diameter": bars.diameter})
    section = (
        Beam(diameter=2 * math.sqrt(area / math.pi), prestress=prestress)
        if bars.elements == "beams"
        else Truss(area=area, prestress=prestress)
    )
    if isinstance(bars, Spaced) and bars.shared:
        draft.add(name, bars, steel, section, _on_nodes(draft, lines, hosts, named(name, bars)))
        return
    cells, anchors = [], []
    for line in lines:
        is_closed = math.dist(line[0], line[-1]) < ROUNDING
        ids = draft.add_nodes(line[:-1] if is_closed else line)
        cells.append(chain(np.append(ids, ids[0]) if is_closed else ids))
        for end in (0, -1) if stressed and stressed.bond else ():
            held = any(abs((line[end] - point) @ normal) < ROUNDING for point, normal in draft.held_faces)
            anchors += [ids[end]] * (held or bool(stressed and stressed.hooked))
    draft.add(name, bars, steel, section, np.vstack(cells))
    if bond := stressed and stressed.bond:
        bond = bond.model_copy(update={"diameter": bond.diameter or bars.diameter})
        if anchors and bond.anchored is None:
            draft.node_sets[f"{name}_anchors"] = np.unique(anchors)
            bond = bond.model_copy(update={"anchored": f"{name}_anchors"})
    draft.items["embedded"].append(Embedded(on=name, within=hosts, bond=bond or None, origin=bars.origin))


def _on_nodes(draft: Draft, lines: list[Floats], hosts: tuple[str, ...], place: str) -> Ints:
    """Elements from node to node of the hosts, as far as each line has nodes on it."""
    ids = np.unique(np.concatenate([np.ravel(draft.part(name).connectivity) for name in hosts]))
    points, cells = draft.points(ids), []
    for start, end in (pair for line in lines for pair in pairwise(line)):
        length = math.dist(start, end)
        along = (points - start) @ (end - start) / length
        near = np.flatnonzero((along > -ROUNDING) & (along < length + ROUNDING))
        aside = points[near] - start - np.outer(along[near] / length, end - start)
        near = near[np.linalg.norm(aside, axis=1) < 2 * ROUNDING]
        near = near[np.argsort(along[near])]
        if len(near) < 2 or max(along[near[0]], length - along[near[-1]]) > 2 * draft.bodies[hosts[0]].size:
            raise InputError(
                f"the bar from {shown(start)} m leaves the grid of its box. Shorten it, or remove 'shared'.",
                place,
            )
        cells.append(chain(ids[near]))
    return np.vstack(cells)


class _Cage:
    """Bars that follow the shape of one member."""

    def __init__(self, draft: Draft, bodies: Mapping[str, Body], bars: Spaced, place: str) -> None:
        self._draft, self._bars, self._place = draft, bars, place
        if (bars.within or (len(bodies) == 1 and next(iter(bodies)))) not in bodies:
            choices = ", ".join(bodies) or 'none; for a mesh file use type = "bar"'
            raise self._error(
                f"name the solid member that they follow as 'within'. The choices are: {choices}."
            )
        self.host = bars.within or next(iter(bodies))
        self.body = body = bodies[self.host]
        if bars.shared:
            if not body.is_box:
                raise self._error(
                    f"only a box can have 'shared' bars, and {self.host!r} is none. Remove that."
                )
            # Their lines run from corner to corner, and the mesh divides them.
            self.body = body._replace(planes=dict(enumerate(body.prism.bounds().T)), size=math.inf)
        self._lengths, self._offset = np.ptp(body.prism.bounds(), axis=0), bars.cover + bars.diameter / 2
        if bars.along is not None:
            self._axis = body.prism.frame.nearest(bars.along)[0]
        elif isinstance(bars, Layer) and (body.is_box or body.prism.frame.nearest(bars.face)[0] == 2):
            self._axis = int(
                np.where(np.arange(3) == body.prism.frame.nearest(bars.face)[0], 0, self._lengths).argmax()
            )
        else:
            self._axis = int((self._lengths + np.array([0, 0, ROUNDING])).argmax()) if body.is_box else 2

    def lay_out(self, symmetric: bool) -> list[tuple[str, list[Floats], float]]:
        """For each part: the ending of its name, its lines, and its share of a bar's area."""
        bars = self._bars
        if isinstance(bars, Layer):
            face = self.body.prism.frame.nearest(bars.face)
            if face[0] == self._axis:
                raise self._error("bars cannot run 'along' the way in which their 'face' looks. Change one.")
            lines = self._layer(bars, self._axis, face, self._offset)
            if isinstance(bars, Mat):
                apart = bars.diameter if bars.layers_apart is None else bars.layers_apart
                lines += self._layer(bars, 3 - face[0] - self._axis, face, self._offset + apart)
            return [("", lines, 1.0)]
        prism = self._prism(self._axis)
        loop = polygons.inset(prism.loops[0], self._offset)
        if loop is None or polygons.depth(prism.loops, loop).min() < min(
            0.99 * self._offset, bars.diameter / 2
        ):
            raise self._no_room()
        if isinstance(bars, Ring):
            return [
                ("", [self._lengthwise(bars, prism, self._axis, own) for own in self._ring(bars, loop)], 1.0)
            ]
        return self._links(prism, loop, isinstance(bars, Spiral) and not symmetric)

    def _error(self, message: str) -> InputError:
        return InputError(message, self._place)

    def _no_room(self) -> InputError:
        return self._error(
            f"cover = {self._bars.cover:g} m and bars of {self._bars.diameter:g} m do not fit in "
            f"{self.host!r}, which is "
            f"{' × '.join(f'{own:g}' for own in self._lengths)} m. Reduce them; a bare number is in metres."
        )

    def _prism(self, axis: int) -> Prism:
        if self.body.is_box:
            return self.body.prism.along(axis)
        if axis != 2:
            raise self._error(
                f"these bars can only follow the axis of {self.host!r}. Use a ring and hoops in its sides."
            )
        return self.body.prism

    def _spread(self, low: float, high: float) -> Floats:
        """With a spacing, as many as fit, about the middle."""
        bars = self._bars
        if high < low - ROUNDING:
            raise self._no_room()
        count = bars.count or int((high - low + ROUNDING) / (bars.spacing or math.inf)) + 1
        spacing = bars.spacing or (high - low) / max(count - 1, 1)
        if count > 1:
            self._refuse_crowding(spacing)
        return np.asarray((low + high) / 2 + spacing * (np.arange(count) - (count - 1) / 2))

    def _refuse_crowding(self, spacing: float) -> None:
        if spacing < self._bars.diameter - ROUNDING:
            raise self._error(
                f"bars of {self._bars.diameter:g} m would be {spacing:.3g} m apart in {self.host!r}, and "
                "overlap. "
                "Use fewer, less cover, or a second layer."
            )

    def _layer(self, bars: Layer, axis: int, face: tuple[int, float], offset: float) -> list[Floats]:
        side = (bars.cover if bars.side_cover is None else bars.side_cover) + bars.diameter / 2
        if offset > self._lengths[face[0]] - bars.diameter / 2:
            raise self._no_room()
        level = float(self.body.prism.bounds()[int(face[1] > 0), face[0]] - face[1] * offset)
        if face[0] == 2 and not self.body.is_box:
            return self._across_the_axis(bars, axis, level, side)
        prism, across = self._prism(axis), int(face[0] < 3 - axis - face[0])
        places = [
            np.insert([level], across, place)
            for low, high in polygons.chords(prism.loops, across, level)
            for place in self._spread(low + side, high - side)
        ]
        if not places or polygons.depth(prism.loops, np.array(places)).min() < bars.diameter / 2 - ROUNDING:
            raise self._no_room()
        return [self._lengthwise(bars, prism, axis, place) for place in places]

    def _across_the_axis(self, bars: Layer, axis: int, level: float, side: float) -> list[Floats]:
        """As in a round slab. The bars stop at their cover, since its sides need not be square to them."""
        prism, ends = (
            self.body.prism,
            max(side if bars.end_cover is None else bars.end_cover, 2 * self.body.prism.slack),
        )
        loops = [polygons.inset(loop, ends * (-1 if index else 1)) for index, loop in enumerate(prism.loops)]
        if any(loop is None for loop in loops):
            raise self._no_room()
        low, high = prism.bounds()[:, 1 - axis]
        lines = []
        for place in self._spread(low + side, high - side):
            for chord in polygons.chords([loop for loop in loops if loop is not None], axis, place):
                start, end = chord.clip(*bars.between or (-np.inf, np.inf))
                if end - start > _SHORTEST * self.body.size:
                    first, last = (np.insert([place, level], axis, own) for own in (start, end))
                    lines.append(prism.frame.place(_straight(first, last, self.body.size)))
        if not lines:
            raise self._no_room()
        return lines

    def _ring(self, bars: Ring, loop: Floats) -> Floats:
        runs = polygons.runs(loop)
        lengths, is_rectangle = np.array([polygons.length(run) for run in runs]), len(loop) == len(runs) == 4
        if isinstance(bars.count, tuple):
            if not is_rectangle or min(bars.count) < 2:
                raise self._error("a 'count' for each side needs a rectangle, and 2 or more for the corners.")
            gaps = np.array([bars.count[int(np.ptp(run, axis=0).argmax())] - 1 for run in runs])
        elif bars.count:
            if bars.count < len(runs) or (is_rectangle and bars.count % 2):
                raise self._error(
                    f"count = {bars.count} cannot give each of {len(runs)} corners a bar, and opposite sides "
                    "the same. Change it."
                )
            gaps = np.ones(len(runs), dtype=np.int64)
            while gaps.sum() < bars.count:
                widest = int((lengths / gaps).round(9).argmax())
                gaps[slice(widest % 2, None, 2) if is_rectangle else widest] += 1
        else:
            gaps = np.ceil(lengths / (bars.spacing or math.inf) - 1e-6).astype(np.int64)
        self._refuse_crowding(float((lengths / gaps).min()))
        return np.vstack([polygons.evenly(run, count)[:-1] for run, count in zip(runs, gaps, strict=True)])

    def _lengthwise(self, bars: Lengthwise, prism: Prism, axis: int, place: Floats) -> Floats:
        """Its nodes are in the mesh's planes, so each element has the strain of one layer of bricks."""
        start, end = bars.between or (
            prism.start + (bars.end_cover or 0.0),
            prism.end - (bars.end_cover or 0.0),
        )
        if end - start < bars.diameter:
            raise self._error(
                f"'end_cover' or 'between' leaves no bar in {self.host!r}. A bare number is in metres."
            )
        if bars.between is None and bars.end_cover is None:
            start -= self._anchorage(prism, place, start, -1.0)
            end += self._anchorage(prism, place, end, 1.0)
        planes, size = self.body.planes[axis], self.body.size
        refuse_too_many((end - start) / size, self._draft.size, self._place)
        least = _SHORTEST * np.gradient(planes)
        inner = planes[(planes > start + least) & (planes < end - least)]
        stations = [start, *inner, end]
        # Beyond its own member it has pieces of about the same size.
        levels = np.concatenate(
            [
                np.linspace(a, b, max(int((b - a) / size + 0.3), 1), endpoint=False)
                for a, b in pairwise(stations)
            ]
        )
        return prism.frame.place(
            np.column_stack([np.tile(place, (len(levels) + 1, 1)), np.append(levels, end)])
        )

    def _anchorage(self, prism: Prism, place: Floats, end: float, way: float) -> float:
        bars, draft = self._bars, self._draft
        beyond = np.linspace(0, _ANCHORAGE * bars.diameter + bars.cover, 201)[1:]
        points = prism.frame.place(np.column_stack([np.tile(place, (len(beyond), 1)), end + way * beyond]))
        inside = np.zeros(len(beyond), dtype=np.bool_)
        for name in self.body.neighbours:
            other = draft.bodies[name].prism
            if isinstance(draft.part(name).material, Rigid):
                if other.holds(points[:1]).all():
                    draft.held_faces.append((prism.frame.place(np.append(place, end)), prism.frame.axes[2]))
            else:
                inside |= other.buries(points, -2 * ROUNDING)
        reach = float(beyond[np.logical_and.accumulate(inside)].max(initial=0.0)) - bars.cover
        return reach if reach > 0 else 0.0

    def _links(self, prism: Prism, loop: Floats, winds: bool) -> list[tuple[str, list[Floats], float]]:
        bars, size = self._bars, self.body.size
        levels = self._spread(*bars.between or (prism.start + self._offset, prism.end - self._offset))
        runs = polygons.runs(loop)
        refuse_too_many(len(levels) * sum(map(polygons.length, runs)) / size, self._draft.size, self._place)
        if len(runs) > 1:
            pieces = [
                polygons.evenly(run, 2 * int(polygons.length(run) / size / 2 + 0.3) or 1)[:-1] for run in runs
            ]
            line = np.vstack([*pieces, pieces[0][:1]])
        else:
            line = polygons.evenly(runs[0], max(4 * int(polygons.length(runs[0]) / size / 4), _FEWEST_FACETS))

        def at_levels(own: Floats, heights: Floats) -> list[Floats]:
            return [prism.frame.place(np.column_stack([own, np.full(len(own), level)])) for level in heights]

        if winds and len(levels) > 1:
            turns = np.vstack([np.tile(line[:-1], (len(levels) - 1, 1)), line[:1]])
            helix = prism.frame.place(
                np.column_stack([turns, np.linspace(levels[0], levels[-1], len(turns))])
            )
            return [("", [helix, *at_levels(line, levels[[0, -1]])], 1.0)]
        by_share = {1.0: at_levels(line, levels)}
        for axis, legs in enumerate(bars.legs if isinstance(bars, Stirrups) else ()):
            # A leg that slants counts for part of one, so the inner legs share what is over two.
            count, across = math.ceil(legs - 2 - 1e-9), loop[:, 1 - axis]
            for place in np.linspace(across.min(), across.max(), count + 2)[1:-1]:
                for chord in polygons.chords([loop], axis, place):
                    first, last = (np.insert([place], axis, own) for own in chord)
                    leg = _straight(first, last, size)
                    by_share.setdefault(round((legs - 2) / count, 9), []).extend(at_levels(leg, levels))
        endings = ("", "_legs", "_cross_legs")
        return [
            (ending, lines, share) for ending, (share, lines) in zip(endings, by_share.items(), strict=False)
        ]
