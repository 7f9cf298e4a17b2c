"""The face sets of models that release 0.1 meshed otherwise, for its checkpoints, which do not hold them.

They come from that run's own mesh and parameters. `cells` has each part's, as indices of the nodes.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from ..numerics.arrays import Floats, Ints

_ROUNDING = 1e-9


def face_sets(
    source: str, points: Floats, cells: Mapping[str, Ints], p: Mapping[str, Any]
) -> Iterator[dict[str, Ints]]:
    """Each way that they may have been: where a patch ended on a plane of the mesh, rounding decided."""
    if source == "bar":
        faces = {"end": cells["tube"][:, :4]}
        faces |= {"plate_face": cells["plate"][:, 4:]} if "plate" in cells else {}
        yield {name: own[np.abs(points[own[:, 0], 0]) < _ROUNDING] for name, own in faces.items()}
    elif source == "drop-hammer":
        for slack in product((-_ROUNDING, _ROUNDING), repeat=2):
            yield _drop_hammer(points, cells, p, slack)


def _drop_hammer(
    points: Floats, cells: Mapping[str, Ints], p: Mapping[str, Any], slack: tuple[float, ...]
) -> dict[str, Ints]:
    def level(part: str, is_top: bool, centre: float = 0.0, reach: float = np.inf) -> Ints:
        faces = cells[part][:, 4:] if is_top else cells[part][:, :4]
        x, _, z = points[faces].T
        is_near = (x.max(axis=0) > centre - reach + slack[0]) & (x.min(axis=0) < centre + reach + slack[1])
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
