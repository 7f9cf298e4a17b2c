"""Finds where a striker or a bearing that comes along a line first touches the members."""

import math

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.errors import InputError
from ...solver.model.model import Part
from ...solver.model.sections import Shell, Solid, Truss
from .draft import Draft, shown
from .polygons import Frame, cross

# Of element_size.
_AT_A_FACE = 0.1


def _halves(faces: Floats) -> Floats:
    return np.concatenate([faces[:, [0, 1, 2]], faces[:, [0, 2, 3]]])


def _levels(points: Floats, triangles: Floats) -> Floats:
    """For each point and its triangle, the third coordinate at which it lies over that, or infinity."""
    arms = triangles[:, :, :2] - points[:, None]
    weights = cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))
    weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(
        np.where(weights.min(axis=1) > -1e-9, (weights * triangles[:, :, 2]).sum(axis=1), np.inf)
    )


def _least_gap(points: Floats, triangles: Floats, sign: float) -> float:
    from scipy.spatial import KDTree

    if not (len(points) and len(triangles)):
        return math.inf
    centres = triangles[:, :, :2].mean(axis=1)
    radii = np.linalg.norm(triangles[:, :, :2] - centres[:, None], axis=2).max(axis=1)
    near = KDTree(points[:, :2]).query_ball_point(centres, 1.001 * radii)
    own = points[np.concatenate(near).astype(np.int64)]
    gaps = sign * (_levels(own[:, :2], triangles.repeat(list(map(len, near)), axis=0)) - own[:, 2])
    return float(gaps[np.isfinite(gaps)].min(initial=math.inf))


def _facing(triangles: Floats) -> Floats:
    """Positive for those that look along the third axis, and zero for those seen edge on."""
    first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    scale = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    signed = cross(first, second)
    return np.asarray(np.where(np.abs(signed) > 1e-7 * scale, signed, 0.0))


class Approach:
    """The members as seen along the frame's third axis, which enters at `front` and leaves at `back`.

    It may enter the same member again, as at a second flange, and leaves it for good at `last`.
    """

    def __init__(self, draft: Draft, parts: list[Part], frame: Frame, place: str) -> None:
        skin = draft.skin(parts)
        triangles, owner = _halves(frame.local(draft.points(skin))), np.zeros(len(skin), dtype=np.int64)
        for index, part in enumerate(parts):
            owner[np.isin(skin, part.connectivity).all(axis=1)] = index
        sides = [_facing(triangles) * sign > 0 for sign in (-1, 1)]
        near, far = ([triangles[own]] for own in sides)
        owners = [[np.tile(owner, 2)[own]] for own in sides]
        self.thickest = 0.0
        for index, part in enumerate(parts):
            if not isinstance(part.section, Solid):
                triangles, half = _thin(part, frame.local(draft.points(np.asarray(part.connectivity))))
                seen, lift = _facing(triangles) != 0, half[:, None, None] * np.eye(3)[2]
                self.thickest = max(self.thickest, 2 * float(half.max()))
                near.append((triangles - lift)[seen])
                far.append((triangles + lift)[seen])
                for own in owners:
                    own.append(np.full(seen.sum(), index))
        self._near = np.concatenate(near)
        fronts, backs = (_levels(np.zeros((1, 2)), own) for own in (self._near, np.concatenate(far)))
        if not np.isfinite(fronts).any():
            points = draft.points(np.concatenate([np.ravel(part.connectivity) for part in parts]))
            raise InputError(
                f"the line through at = {shown(frame.origin)} m in its direction meets no member. They reach "
                "from "
                f"{shown(points.min(axis=0))} to {shown(points.max(axis=0))} m. Move it; a bare number is in "
                "metres.",
                place,
            )
        nearest, (entered, left) = np.abs(fronts).argmin(), map(np.concatenate, owners)
        # It comes from outside the member, unless its point is right at an inner face.
        is_meant = abs(fronts[nearest]) < _AT_A_FACE * draft.size
        self.front = float(fronts[nearest] if is_meant else fronts[entered == entered[nearest]].min())
        beyond = (backs > self.front) & np.isfinite(backs)
        self.back = float(backs[beyond].min()) if beyond.any() else self.front
        self.last = float(backs[beyond & (left == entered[nearest])].max(initial=self.back))

    def contact(self, nose: Floats, length: float) -> float:
        """How far along the axis a body with these faces first touches, if it is this long behind them."""
        low, high = nose.min(axis=(0, 1))[:2], nose.max(axis=(0, 1))[:2]
        near = self._near[self._near[:, :, 2].max(axis=1) >= self.front - length]
        near = near[((near[:, :, :2].max(axis=1) >= low) & (near[:, :, :2].min(axis=1) <= high)).all(axis=1)]
        own = _halves(nose)
        # The middles of the edges too, since a ridge may cross between the corners.
        ours, theirs = (
            np.unique(np.vstack([each, (each + np.roll(each, 1, axis=1)) / 2]).reshape(-1, 3), axis=0)
            for each in (own, near)
        )
        return min(_least_gap(ours, near, 1.0), _least_gap(theirs, own[_facing(own) != 0], -1.0))


def _thin(part: Part, corners: Floats) -> tuple[Floats, Floats]:
    """Triangles and half their thickness. A beam is a ribbon as wide as the round bar that stands for it."""
    section = part.section
    if isinstance(section, Shell):
        thickness = np.broadcast_to(
            section.thickness if part.thicknesses is None else part.thicknesses, len(corners)
        )
        return _halves(corners[:, [0, 1, 2, -1]]), np.tile(thickness / 2, 2)
    radius = math.sqrt((section.area if isinstance(section, Truss) else section._area()) / math.pi)  # type: ignore[union-attr]
    aside = np.cross(corners[:, 1] - corners[:, 0], np.eye(3)[2])
    aside *= radius / np.maximum(np.linalg.norm(aside, axis=1, keepdims=True), 1e-300)
    ribbons = corners[:, [0, 1, 1, 0]] + aside[:, None] * np.array([-1, -1, 1, 1])[:, None]
    return _halves(ribbons), np.full(2 * len(corners), radius)
