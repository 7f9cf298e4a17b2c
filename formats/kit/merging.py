"""Adds what the kit has drawn to a mesh that is built by other means, such as a vessel's."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...numerics.arrays import Ints
from ...solver.model.model import Model, Part
from ...solver.model.sections import Solid
from .builder import Builder
from .polygons import ROUNDING

HALVED = "_on_centre_line"


def merge_into(builder: Builder, drawn: Model, names: Sequence[str]) -> dict[str, Ints]:
    """Adds a part for each of the names that is drawn, in their order. Returns the parts' elements.

    Those drawn as NAME/1, NAME/2 and so on become one. What a half model has in y = 0 is a part of its own.
    """
    ids, points = np.asarray(drawn.nodes.ids), np.asarray(drawn.nodes.coordinates)
    groups: dict[str, list[tuple[Part, Ints]]] = defaultdict(list)
    # The solids' nodes go level by level, and then each name's as they were drawn.
    keys = np.zeros((4, len(ids)))
    for part in drawn.parts:
        name, cells = part.name.partition("/")[0], np.searchsorted(ids, part.connectivity)
        if isinstance(part.section, Solid):
            # The odd shift keeps round dimensions off the edges of the rounding.
            keys[:3, cells.ravel()] = (points[cells.ravel()].T + 1.2345e-7).round(6)
        else:
            keys[3, cells] = 1 + names.index(name)
        is_halved = drawn.controls.mirrored and np.abs(points[cells, 1]).max() < ROUNDING
        groups[name + HALVED if is_halved else name].append((part, cells))
    order, fresh = np.lexsort(keys), np.empty_like(ids)
    fresh[order] = builder.add_nodes(points[order])
    found = {}
    for name in (own for stem in names for own in (stem, stem + HALVED) if own in groups):
        first, found[name] = groups[name][0][0], fresh[np.vstack([cells for _, cells in groups[name]])]
        builder.add_part(name, first.material, first.section, found[name])
    return found
