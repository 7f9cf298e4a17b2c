"""Meshes of every element, with their nodes moved at random."""

from dataclasses import replace

import numpy as np
from specimens import SECTIONS, STEEL, box, model
from tetrahedra import add_tetrahedra

from impactfe.formats.kit.builder import Builder, lattice, quads
from impactfe.solver import Beam, Nodes, Shell, Truss

SIZE = 0.01
SHELLS = {
    "shell": Shell(thickness=1e-3),
    "thick shell": Shell(thickness=8e-3),
    "viscous shell": Shell(thickness=1e-3, hourglass="viscous"),
    "full shell": Shell(thickness=1e-3, integration="full"),
    "triangle": Shell(thickness=1e-3),
}
BARS = {"beam": Beam(diameter=4e-3), "truss": Truss(area=1e-5)}
KINDS = [*SECTIONS, "wedge", "tetrahedron", "ten nodes", *SHELLS, *BARS]


def distorted(kind, seed, controls, **items):
    builder = Builder()
    if kind in SECTIONS or kind in ("wedge", "tetrahedron"):
        count, shape = (7, "brick") if kind in SECTIONS else (6, kind)
        box(builder, "it", [SIZE * count] * 3, [count] * 3, section=SECTIONS.get(kind), shape=shape)
    elif kind == "ten nodes":
        add_tetrahedra(builder, "it", 10, [12 * SIZE] * 3, [4] * 3)
    else:
        ids = builder.add_nodes(SIZE * lattice(np.arange(18.0), np.arange(18.0), np.zeros(1)))[:, :, 0]
        cells = quads(ids)
        if kind in BARS:
            cells = np.vstack([cells[:, :2], cells[:, 1:3]])
        elif kind == "triangle":
            cells = np.vstack([cells[:, [0, 1, 2, 2]], cells[:, [0, 2, 3, 3]]])
        builder.add_part("it", STEEL, (SHELLS | BARS)[kind], cells)
    whole = model(builder, 1.0, controls, **items)
    points = np.asarray(whole.nodes.coordinates)
    points = points + SIZE * np.random.default_rng(seed).uniform(-0.17, 0.17, points.shape)
    return replace(whole, nodes=Nodes(ids=whole.nodes.ids, coordinates=points))
