"""Cuts parts at a plane of symmetry, and halves what lies in it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...materials import Elastic, Plastic, Rebar
from ...numerics.arrays import Flags
from ...numerics.errors import InputError
from ...solver.assembly.rigid_inertia import mass_properties
from ...solver.mesh.indexed import Mesh, is_rigid, place_of
from ...solver.model.joints import Inertia
from ...solver.model.model import Model, Part
from ...solver.model.sections import Beam, Shell, Solid, Truss, is_reinforcing_bar
from .draft import shown
from .mirror import CURE
from .polygons import ROUNDING


def split_bars(model: Model, axis: int) -> Model:
    """Gives a node on the plane to each two-node element that crosses it."""
    mesh, parts = Mesh(model), []
    ids, points = mesh.node_ids, mesh.points
    last = max(int(own.max()) for own in mesh.element_ids)
    for part, cells, elements in zip(model.parts, mesh.cells, mesh.element_ids, strict=True):
        side = mesh.points[cells, axis]
        crosses = (side.min(axis=1) < -ROUNDING) & (side.max(axis=1) > ROUNDING)
        if cells.shape[1] == 2 and crosses.any() and part.orientations is None:
            ends, nodes = mesh.points[cells[crosses]], mesh.node_ids[cells]
            share = side[crosses, :1] / (side[crosses, :1] - side[crosses, 1:])
            fresh = ids.max() + 1 + np.arange(crosses.sum())
            ids, points = (
                np.append(ids, fresh),
                np.vstack([points, ends[:, 0] + share * (ends[:, 1] - ends[:, 0])]),
            )
            beyond = np.column_stack([fresh, nodes[crosses, 1]])
            nodes[crosses, 1] = fresh
            elements, last = np.append(elements, last + 1 + np.arange(len(fresh))), last + len(fresh)
            part = replace(part, element_ids=elements, connectivity=np.vstack([nodes, beyond]))
        parts.append(part)
    return replace(model, nodes=replace(model.nodes, ids=ids, coordinates=points), parts=parts)


def cut_parts(mesh: Mesh, axis: int) -> Iterator[tuple[str, Part]]:
    """What is left of each part on the plane's positive side, with the name of the whole."""
    side = mesh.points[:, axis]
    spare = max(part.id for part in mesh.model.parts)
    for part, cells in zip(mesh.model.parts, mesh.cells, strict=True):
        low, high = side[cells].min(axis=1), side[cells].max(axis=1)
        kept, lying = high > ROUNDING, (high <= ROUNDING) & (low >= -ROUNDING)
        if is_rigid(part) and kept.any() and low.min() < -ROUNDING:
            own = mass_properties(part, mesh.points[cells])
            tensor = own.tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]] / 2
            inertia = Inertia(
                mass=own.mass / 2, centre=tuple(own.centre.tolist()), tensor=tuple(tensor.tolist())
            )
            part, lying = replace(part, inertia=inertia), np.zeros_like(lying)
        elif len(across := np.flatnonzero(kept & (low < -ROUNDING))):
            point = shown(mesh.points[cells[across[0]]].mean(axis=0))
            raise InputError(f"its element at {point} m lies across {'xy'[axis]} = 0. {CURE}", place_of(part))
        if kept.any():
            yield part.name, _only(part, kept)
        if lying.any():
            half = _halved(_only(part, lying))
            if kept.any():
                half = replace(half, id=(spare := spare + 1), name=f"{part.name}_at_{'xy'[axis]}0")
            yield part.name, half


def halves_of(item: Any, keys: Any) -> dict[str, Any]:
    values = {key: getattr(item, key) for key in keys}
    return {
        key: tuple(v / 2 for v in own) if isinstance(own, tuple) else own / 2
        for key, own in values.items()
        if own
    }


def half_inertia(inertia: Inertia) -> Inertia:
    return inertia.model_copy(update=halves_of(inertia, ("mass", "tensor")))


def _only(part: Part, kept: Flags) -> Part:
    keys = ("element_ids", "connectivity", "thicknesses", "orientations")
    rows: dict[str, Any] = {
        key: np.asarray(own)[kept] for key in keys if (own := getattr(part, key)) is not None
    }
    return replace(part, **rows)


def _halved(part: Part) -> Part:
    """What lies in the plane. A bar keeps its neck, and a shape its outline with half the stress."""
    section, material = part.section, part.material
    if isinstance(section, Shell):
        thicknesses = None if part.thicknesses is None else np.asarray(part.thicknesses) / 2
        return replace(
            part,
            section=section.model_copy(update=halves_of(section, ["thickness"])),
            thicknesses=thicknesses,
        )
    assert not isinstance(section, Solid)
    if is_reinforcing_bar(section):
        area = section.area if isinstance(section, Truss) else section._area()
        if isinstance(material, Rebar) and not material.diameter:
            material = material.model_copy(update={"diameter": 2 * (area / np.pi) ** 0.5})
        smaller = {"diameter": (2 * area / np.pi) ** 0.5} if isinstance(section, Beam) else {"area": area / 2}
        return replace(part, material=material, section=section.model_copy(update=smaller))
    if not isinstance(material, Elastic | Plastic) or getattr(
        getattr(material, "rate", None), "law", ""
    ).endswith("bar"):
        raise InputError(
            "a section in a plane of symmetry must be elastic or plastic, with no bar's rate factor.",
            place_of(part),
        )
    keys = [
        key
        for key in ("density", "youngs_modulus", "yield_stress", "hardening_modulus")
        if hasattr(material, key)
    ]
    halves = halves_of(material, keys)
    if curve := getattr(material, "hardening", None):
        halves["hardening"] = tuple((strain, stress / 2) for strain, stress in curve)
    return replace(
        part,
        material=material.model_copy(update=halves),
        section=section.model_copy(update=halves_of(section, ["prestress"])),
    )
