"""Small keyword decks written by hand, and a way to compare two Models by what they mean."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

from impactfe import solver
from impactfe.formats import read_keywords
from impactfe.numerics import InputError
from impactfe.numerics.parameters import Parameters
from impactfe.solver.mesh.indexed import Mesh

SHARED = Path(__file__).absolute().parents[2].parent / "shared" / "decks"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/decks is not beside the checkout")

END = "*CONTROL_TERMINATION\n1e-3\n"
STEEL = "*MAT_ELASTIC\n1,7850,2.1e11,0.3\n"
RIGID = "*MAT_RIGID\n1,7850,2.1e11,0.3\n\n\n"
CORNERS = """*NODE
1,0,0,0
2,1,0,0
3,1,1,0
4,0,1,0
5,0,0,1
6,1,0,1
7,1,1,1
8,0,1,1
"""
BRICK = "*PART\ncube\n1,1,1\n*SECTION_SOLID\n1\n*ELEMENT_SOLID\n1,1,1,2,3,4,5,6,7,8\n"
PLATE = """*NODE
11,0,0,2
12,1,0,2
13,1,1,2
14,0,1,2
*PART
plate
2,2,2
*MAT_ELASTIC
2,7850,2.1e11,0.3
*SECTION_SHELL
2
0.01
*ELEMENT_SHELL
2,2,11,12,13,14
"""
RAMP = "*DEFINE_CURVE\n1\n0,0\n1,2\n"
STEADY = "*DEFINE_CURVE\n2\n0,1\n9,1\n"
ENDS = "*SET_NODE\n1\n1,2,3,4\n*SET_NODE\n2\n5,6,7,8\n"
# A held rigid sheet, part 2, with nodes on the cube's edge from node 1 to node 4.
FRAME = (
    PLATE.replace("*MAT_ELASTIC\n2,7850,2.1e11,0.3\n", "*MAT_RIGID\n2,7850,2.1e11,0.3\n1,7,7\n\n")
    + "*NODE\n21,0,0,0\n24,0,1,0\n*CONSTRAINED_EXTRA_NODES_NODE\n2,21\n2,24\n"
)


def cube(more="", material=STEEL):
    """A unit cube. `more` comes first, so that its lines are numbered from 1."""
    return more + END + CORNERS + BRICK + material


def read(folder, text, **options):
    (folder / "deck.k").write_text(text, encoding="utf-8")
    return read_keywords(folder / "deck.k", **options)


def refusal(folder, text, **options):
    with pytest.raises(InputError) as caught:
        read(folder, text, **options)
    return str(caught.value).replace(f"{folder}/", "")


def history_of(folder, text, **options):
    return solver.run(read(folder, text, **options).model).history


def nodes_of(model, selection):
    mesh = Mesh(model)
    return sorted(mesh.node_ids[mesh.nodes(selection, "")].tolist())


def plain(value):
    """Nested lists and dicts, without the places that things came from."""
    if isinstance(value, Parameters):
        return {"": type(value).__name__} | {
            key: plain(getattr(value, key)) for key in value.keys_and_fields()
        }
    if dataclasses.is_dataclass(value):
        return {
            f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value) if f.name != "origin"
        }
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value
