"""Small models for the solver's tests."""

import numpy as np

from impactfe.formats.kit.builder import Builder, bricks, chain, lattice
from impactfe.materials import Elastic, Plastic
from impactfe.solver import Controls, Model, Solid, Truss

E, NU, RHO = 200e9, 0.3, 8000.0
CONSTANTS = {"density": RHO, "youngs_modulus": E, "poissons_ratio": NU}
STEEL = Elastic(**CONSTANTS)
MILD_STEEL = Plastic(**CONSTANTS, yield_stress=400e6)
NO_VISCOSITY = {"linear_viscosity": 0, "quadratic_viscosity": 0}

SECTIONS = {
    "assumed-strain": Solid(),
    "stiffness": Solid(hourglass="stiffness"),
    "viscous": Solid(hourglass="viscous"),
    "full": Solid(integration="full"),
}
# A brick's corners as two wedges, and as six tetrahedra about a diagonal.
SPLITS = {
    "brick": [list(range(8))],
    "wedge": [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]],
    "tetrahedron": [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]],
}


def box(
    builder, name, size, counts, material=STEEL, section=None, corner=(0, 0, 0), shape="brick", inertia=None
):
    """Adds a box as a part, and returns its node ids as a lattice."""
    axes = [
        start + np.linspace(0, side, count + 1)
        for start, side, count in zip(corner, size, counts, strict=True)
    ]
    ids = builder.add_nodes(lattice(*axes))
    cells = bricks(ids)[:, SPLITS[shape]].reshape(-1, len(SPLITS[shape][0]))
    builder.add_part(name, material, section or Solid(), cells, inertia)
    return ids


def one_box(*arguments, **options):
    builder = Builder()
    return builder, box(builder, "box", *arguments, **options)


def model(builder, end_time, controls=None, **items):
    return Model(
        nodes=builder.nodes(),
        parts=builder.parts,
        controls=Controls(end_time=end_time, **controls or {}),
        **items,
    )


def listed(ids):
    return tuple(np.ravel(ids).tolist())


def period(time, values):
    """The mean time between upward crossings of the mid-range."""
    centred = values - (values.max() + values.min()) / 2
    rows = np.flatnonzero((centred[:-1] < 0) & (centred[1:] >= 0))
    crossings = time[rows] - centred[rows] * np.diff(time)[rows] / np.diff(centred)[rows]
    return np.diff(crossings).mean()


def smooth_ramp(duration):
    """The points of a curve from 0 to 1 that starts and ends at rest."""
    share = np.linspace(0, 1, 101)
    return tuple(
        zip(
            (duration * share).tolist(),
            (share - np.sin(2 * np.pi * share) / (2 * np.pi)).tolist(),
            strict=True,
        )
    )


def bar(diameter):
    return Truss(area=np.pi * diameter**2 / 4)


def uprights(places, levels):
    return [np.column_stack([np.tile(place, (len(levels), 1)), levels]) for place in places]


def add_lines(builder, name, steel, section, lines):
    """A line that ends where it began is closed."""
    cells = []
    for line in lines:
        ids = builder.add_nodes(line[:-1] if (line[0] == line[-1]).all() else line)
        cells.append(chain(np.resize(ids, len(line))))
    builder.add_part(name, steel, section, np.vstack(cells))
