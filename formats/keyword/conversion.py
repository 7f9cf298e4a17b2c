"""A Model in a deck's own units, turned into SI."""

import dataclasses
import functools
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from ...materials.scaled import ScaledConcrete
from ...numerics.parameters import Parameters
from ...numerics.units import Unit, _registry
from ...solver.model.conditions import Motion
from ...solver.model.model import Model
from .units import SI, Units, units_of_concrete


def concrete_units(model: Model) -> Units | None:
    """Those that the model's concrete has taken it to be in."""
    return next(
        (units_of_concrete(p.material) for p in model.parts if isinstance(p.material, ScaledConcrete)), None
    )


def in_si(model: Model, units: Units) -> Model:
    values = {
        field.name: _scaled(getattr(model, field.name), None, units) for field in dataclasses.fields(model)
    }
    values["nodes"] = dataclasses.replace(model.nodes, coordinates=model.nodes.coordinates * units.length)
    values["parts"] = [
        dataclasses.replace(
            part,
            **{key: _scaled(getattr(part, key), None, units) for key in ("material", "section", "inertia")},
            thicknesses=None if part.thicknesses is None else part.thicknesses * units.length,
        )
        for part in model.parts
    ]
    return Model(**values)


@functools.cache
def _factor(symbol: str, units: Units) -> float:
    if not symbol:
        return 1.0
    powers = _registry().get_dimensionality(symbol)
    return float(
        units.mass ** powers["[mass]"] * units.length ** powers["[length]"] * units.time ** powers["[time]"]
    )


def _scaled(value: Any, annotation: Any, units: Units) -> Any:
    if isinstance(value, Parameters):
        return _item(value, units)
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        unit = next((extra for extra in arguments[1:] if isinstance(extra, Unit)), None)
        if unit and isinstance(value, float | int):
            return float(f"{value * _factor(unit.symbol, units):.15g}")
        return _scaled(value, arguments[0], units)
    if origin in (Union, UnionType):
        return _scaled(value, arguments[0], units)
    if isinstance(value, tuple) and origin is tuple:
        kinds = [arguments[0]] * len(value) if arguments[-1] is ... else arguments
        return tuple(_scaled(entry, kind, units) for entry, kind in zip(value, kinds, strict=True))
    if isinstance(value, list):
        return [_scaled(entry, None, units) for entry in value]
    if isinstance(value, dict):
        return {key: _scaled(entry, None, units) for key, entry in value.items()}
    return value


def _item(item: Parameters, units: Units) -> Parameters:
    if isinstance(item, ScaledConcrete):
        rest = Units(*(whole / own for whole, own in zip(units, units_of_concrete(item), strict=True)))
        law = item.in_si if all(abs(ratio - 1) < 1e-9 for ratio in rest) else _item(item.in_si, rest)
        return law.model_copy(update={"erosion": _scaled(item.erosion, None, units)})
    if units == SI:
        return item
    values = {}
    for key, field in item.keys_and_fields().items():
        annotation = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
        values[key] = _scaled(getattr(item, key), annotation, units)
    if isinstance(item, Motion):
        values["value"] *= (1.0 if item.freedom[0] == "r" else units.length) / units.time ** (
            "displacement",
            "velocity",
            "acceleration",
        ).index(item.kind)
    return type(item)(**values, origin=item.origin)
