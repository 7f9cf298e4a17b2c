"""JSON that every parser accepts."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def to_json(value: Any, indent: int | None = None) -> str:
    """A number that is not finite becomes null, and an object that JSON lacks becomes its text."""
    return json.dumps(_plain(value), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        # Lists of ids are long.
        return value if {*map(type, value)} == {int} else [_plain(item) for item in value]
    return value if value is None or isinstance(value, str | int) else str(value)
