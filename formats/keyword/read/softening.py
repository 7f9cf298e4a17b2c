"""TSLIMT: shells whose step would be shorter get a lower modulus. Each modulus needs a part of its own."""

import dataclasses
from typing import Any

import numpy as np

from ....numerics.arrays import Floats
from ....numerics.parameters import Parameters
from ....solver.model.model import Model, Part
from ....solver.model.sections import Shell
from .draft import Draft

_LAWS = ("MAT_PLASTIC_KINEMATIC", "MAT_POWER_LAW_PLASTICITY", "MAT_PIECEWISE_LINEAR_PLASTICITY")
# Shells whose moduli are within this factor share the least of them.
_ALIKE = 1.1
# The keys that name parts.
_NAMING = ("on", "to", "first", "second", "against", "parts", "nodes", "selective_parts")


def with_softer_shells(draft: Draft, model: Model) -> Model:
    deck, card = draft.deck, draft.deck.control("CONTROL_TIMESTEP")
    if card.tslimt <= 0:
        return model
    parts, names = [], dict[str, tuple[str, ...]]()
    for part in model.parts:
        pieces = [part]
        if isinstance(part.section, Shell) and part.id not in draft.leads and _has_such_a_law(draft, part):
            shares = np.minimum((model.controls.step_scale * _steps(draft, part) / card.tslimt) ** 2, 1.0)
            if (shares < 1).any() and shares.all():
                pieces = _softened(draft, part, shares)
                names[part.name] = tuple(piece.name for piece in pieces)
                text = f"{(shares < 1).sum():,} shells of part {part.id} have as little as {shares.min():.1%}"
                ids = ", ".join(str(piece.id) for piece in pieces)
                deck.warn(card, "tslimt", f"{text} of their modulus. By modulus, its shells are parts {ids}.")
        parts += pieces
    deck.warn(card, "tslimt", "shells that shrink later keep their modulus, so the step may fall below this.")
    renamed: dict[str, Any] = {key: _renamed(value, names) for key, value in vars(model).items()}
    renamed["parts"] = parts
    return dataclasses.replace(model, **renamed) if names else model


def _has_such_a_law(draft: Draft, part: Part) -> bool:
    if part.id in {*draft.plies, *draft.plies.values()}:
        return False
    return draft.deck.find("material", draft.deck.defined["part"][part.id][0], "mid").keyword.name in _LAWS


def _steps(draft: Draft, part: Part) -> Floats:
    """By LS-DYNA's rule, so that the moduli are its own: the area over the longest side, over the speed."""
    x, moduli = draft.mesh.points[draft.mesh.find(part.connectivity)], part.material.moduli()
    area = np.linalg.norm(np.cross(x[:, 2] - x[:, 0], x[:, 3] - x[:, 1]), axis=1) / 2
    sides = np.linalg.norm(x - np.roll(x, 1, axis=1), axis=2)
    length = area * np.where(sides.all(axis=1), 1, 2) / sides.max(axis=1)
    poisson = moduli.young / (2 * moduli.shear) - 1
    return np.asarray(length * np.sqrt(part.material.density * (1 - poisson**2) / moduli.young))


def _softened(draft: Draft, part: Part, shares: Floats) -> list[Part]:
    """The stiffest keeps the part's id and name."""
    grades, pieces = np.ceil(-np.log(shares) / np.log(_ALIKE)), list[Part]()
    for grade in np.unique(grades):
        own = grades == grade
        modulus = part.material.moduli().young * float(shares[own].min())
        values: dict[str, Any] = {
            "material": part.material.model_copy(update={"youngs_modulus": modulus}),
            "element_ids": np.asarray(part.element_ids)[own],
            "connectivity": np.asarray(part.connectivity)[own],
            "thicknesses": None if part.thicknesses is None else np.asarray(part.thicknesses)[own],
        }
        if pieces:
            values |= {"id": draft.spare_part_id(), "name": draft.claim(f"{part.name}, softer {len(pieces)}")}
        pieces.append(dataclasses.replace(part, **values))
    return pieces


def _renamed(value: Any, names: dict[str, tuple[str, ...]]) -> Any:
    """Whatever named a part now names all its pieces."""
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    if not isinstance(value, Parameters):
        return value
    changes = {}
    for key in _NAMING:
        listed = (own,) if isinstance(own := getattr(value, key, None), str) else own or ()
        if any(name in names for name in listed):
            changes[key] = tuple(piece for name in listed for piece in names.get(name, (name,)))
    return value.model_copy(update=changes)
