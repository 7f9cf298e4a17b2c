"""What `check` adds to the solver's diagnosis: the mesh's quality, loose nodes, penetrations and units."""

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from ...models import BUILT_IN
from ...solver import Diagnosis
from ...solver.mesh.indexed import Mesh, is_rigid, place_of
from ..own_units import name_of, solver_warnings
from ..sources import Job
from .element_quality import LEAST_JACOBIAN, MOST_ASPECT_RATIO, MOST_WARP, Quality, quality_of
from .mixed_units import mixed_units

_MOST_LISTED = 20
_PENETRATION = "start with a penetration"


@dataclass(frozen=True, kw_only=True)
class Inspection(Diagnosis):
    """Loose nodes are those on no element, of which the first few are listed.

    `penetrations` and `mixed_units` repeat those of the `warnings` that are about each.
    """

    units: str = "SI"
    quality: list[Quality] = field(default_factory=list)
    loose_nodes: int = 0
    first_loose_nodes: list[int] = field(default_factory=list)
    penetrations: list[str] = field(default_factory=list)
    mixed_units: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def input_warnings(job: Job) -> list[str]:
    """What a check adds to the solver's own warnings. A run gives them too."""
    return [*_qualities(Mesh(job.case.model))[1], *_mixed_units(job)]


def _mixed_units(job: Job) -> list[str]:
    """A built-in model checks its own, and may put a deck's mass into a block of unreal density."""
    return [] if job.input["source"] in BUILT_IN else mixed_units(job.case.model, job.units)


def _qualities(mesh: Mesh) -> tuple[list[Quality], list[str]]:
    model, qualities, poor = mesh.model, [], []
    for part, ids, cells in zip(model.parts, mesh.element_ids, mesh.cells, strict=True):
        if cells.shape[1] > 2 and not is_rigid(part):
            qualities.append(quality := quality_of(part.id, ids, cells, mesh.points))
            if quality.poor:
                poor.append(
                    f"{place_of(part)}: {quality.poor:,} of its elements have an aspect ratio above "
                    f"{MOST_ASPECT_RATIO:g}, a scaled Jacobian below {LEAST_JACOBIAN:g} or a warp above "
                    f"{MOST_WARP:g}°."
                )
    return qualities, poor


def inspect(job: Job, diagnosis: Diagnosis) -> Inspection:
    model = job.case.model
    qualities, poor = _qualities(mesh := Mesh(model))
    loose = np.ones(len(mesh.points), np.bool_)
    for cells in mesh.cells:
        loose[cells] = False
    own, mixed = solver_warnings(diagnosis.warnings, job), _mixed_units(job)
    values = {entry.name: getattr(diagnosis, entry.name) for entry in dataclasses.fields(diagnosis)}
    values["warnings"] = [*job.case.warnings, *own, *poor, *mixed]
    return Inspection(
        **values,
        units=name_of(job.units),
        quality=qualities,
        loose_nodes=int(loose.sum()),
        first_loose_nodes=mesh.node_ids[loose][:_MOST_LISTED].tolist(),
        penetrations=[warning for warning in own if _PENETRATION in warning],
        mixed_units=mixed,
        skipped=job.skipped,
    )
