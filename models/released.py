"""The face sets of the models that release 0.1 meshed otherwise, for its checkpoints, which do not hold them.

Each function takes that run's own mesh and parameters. `cells` has each part's, as indices of the nodes.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..numerics.arrays import Floats, Ints


def _drop_hammer(points: Floats, cells: Mapping[str, Ints], p: Mapping[str, Any]) -> dict[str, Ints]:
    def level(part: str, is_top: bool, centre: float = 0.0, reach: float = np.inf) -> Ints:
        faces = cells[part][:, 4:] if is_top else cells[part][:, :4]
        x, _, z = points[faces].T
        is_near = (x.max(axis=0) > centre - reach) & (x.min(axis=0) < centre + reach)
        return np.asarray(faces[is_near & (z[0] == (z.max() if is_top else z.min()))])

    nose, half = cells["hammer"][:, :4], p["depth"] / 2
    found = {
        "nose": nose[(points[nose][:, :, :2] > -1e-7).all(axis=(1, 2))] if p["quarter"] else nose,
        "struck_face": level("concrete", True, 0.0, max(p["nose_diameter"], p["plate_width"]) / 2 + half),
    }
    if "plate" in cells:
        found |= {"plate_bottom": level("plate", False), "plate_top": level("plate", True)}
    for name, side in (("left_support", -1), ("right_support", 1)):
        if name in cells:
            below, above = np.split(cells[name], 2)
            place = side * p["span"] / 2, p["bearing_width"] / 2 + half
            found[f"{name}_plates"] = np.vstack([below[:, 4:], above[:, :4]])
            found[f"{name}_seat"] = np.vstack([level("concrete", is_top, *place) for is_top in (False, True)])
    return found


def _bar(points: Floats, cells: Mapping[str, Ints], p: Mapping[str, Any]) -> dict[str, Ints]:
    faces = {"end": cells["tube"][:, :4]} | (
        {"plate_face": cells["plate"][:, 4:]} if "plate" in cells else {}
    )
    return {name: own[np.abs(points[own[:, 0], 0]) < 1e-9] for name, own in faces.items()}


FACE_SETS = {"drop-hammer": _drop_hammer, "bar": _bar}
