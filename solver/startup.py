"""Prepares and checks a Model, up to the point where the first step can be taken."""

import math
from time import perf_counter
from typing import NamedTuple

from ..materials.concrete import Concrete
from ..numerics.errors import InputError
from ..numerics.jit import on_compile
from ..numerics.memory import release_memory
from .elements.group import STEP
from .forces.contact_checks import initial_penetrations
from .integration.health import limiting_element
from .integration.system import System
from .mesh.indexed import place_of
from .model.model import Model
from .output.history import History
from .preload.prestress import refuse_idle_prestress
from .preload.relaxation import relax
from .preload.unheld import refuse_unheld_weight
from .results import Diagnosis, PartSummary, Progress

# Beyond these, a slip of units is likelier than the intent.
_WAVE_SPEEDS = (5.0, 30_000.0)
_MANY_STEPS = 1e8


def prepare(model: Model) -> tuple[System, History]:
    """Builds the arrays, and solves nothing. A resumed run does only this, and is then given its state."""
    system = System(model)
    refuse_idle_prestress(system)
    if model.preload:
        refuse_unheld_weight(system)
    history = History(system)
    release_memory(system.structure.layout.rows)
    return system, history


def start(
    model: Model,
    threads: int | None = None,
    progress: Progress | None = None,
) -> tuple[System, History]:
    """The preload is solved on `threads`. Without them it is passed over, as a check does."""
    system, history = prepare(model)
    if model.preload and threads:
        system.elements.internal_forces(system.elements.groups.values(), 0.0, system.sections)
        _check_elements(system)
        relax(system, model.preload, threads, progress)
        fresh = system.impact.interfaces.keys() - system.stages["preload"].interfaces.keys()
    else:
        fresh = set(system.impact.interfaces)
    if model.preload:
        system.launch()
    system.find_forces()
    if not (model.preload and threads and system.elements.are_sound()):
        _check_elements(system)
    system.warnings += initial_penetrations(
        system.structure,
        {name: own for name, own in system.impact.interfaces.items() if name in fresh},
        system.nodal.position,
    )
    for group in system.elements.groups.values():
        material = group.part.material
        speed = math.sqrt(material.moduli().young / material.density)
        if material.law != "null" and not _WAVE_SPEEDS[0] < speed < _WAVE_SPEEDS[1]:
            system.warnings.append(
                f"{place_of(group.part)}: its modulus and density give a wave speed of {speed:.3g} m/s. "
                "Bare numbers are in Pa and kg/m³: check the units."
            )
    if not system.stable_step.size > 1e-15 * model.controls.end_time:
        raise InputError(
            f"a step of {system.stable_step.size:.3g} s, set by {system.stable_step.limit}, would never "
            "reach the end time. Check end_time, step_scale and max_step.",
            place_of(model.controls),
        )
    system.begin()
    if (steps := system.planned_time / system.stable_step.size) > _MANY_STEPS:
        system.warnings.append(
            f"The run needs about {steps:.1e} steps. Check the units of end_time and of the mesh."
        )
    return system, history


def _check_elements(system: System) -> None:
    if not system.elements.are_sound():
        raise InputError(
            f"{limiting_element(system)} gives no finite step or force. Check its constants and its loads."
        )
    for group in system.elements.groups.values():
        if group.eroded_mass():
            raise InputError(
                "its erosion_step removes elements before they have moved. Lower it.", place_of(group.part)
            )


def check(model: Model, *, progress: Progress | None = None) -> Diagnosis:
    """Check a model as a run would, without solving it. Bad input raises InputError."""
    from ..numerics.threads import thread_count

    with on_compile(progress.compiling if progress else lambda: None), thread_count(1):
        system, _ = start(model)
    scale, added = model.controls.step_scale, system.scaling.added_by_part() if system.scaling else {}
    parts = [
        PartSummary(
            id=part.id,
            name=part.name,
            kind=type(part.section).__name__.lower(),
            material=part.material.law,
            elements=len(system.mesh.cells[index]),
            mass=system.structure.part_mass(index),
            time_step=scale * float(system.elements.groups[index].get(STEP).min())
            if index in system.elements.groups and part.material.law != "null"
            else None,
            strength=part.material.strengths().compression if isinstance(part.material, Concrete) else None,
            added_mass=added.get(part.name, 0.0),
        )
        for index, part in enumerate(model.parts)
    ]
    return Diagnosis(
        nodes=len(system.mesh.points),
        elements=sum(part.elements for part in parts),
        mass=sum(part.mass for part in parts) + system.structure.point_mass,
        parts=parts,
        time_step=system.stable_step.size,
        limited_by=system.stable_step.limit.replace("elements", limiting_element(system))
        if system.elements.groups
        else system.stable_step.limit,
        end_time=system.planned_time,
        steps=math.ceil(system.planned_time / system.stable_step.size),
        warnings=system.warnings + (system.scaling.warnings() if system.scaling else []),
        added_mass=sum(added.values()),
        has_preload=model.preload is not None,
        point_mass=system.structure.point_mass,
        welds=system.constraints.welds.total if system.constraints.welds else 0,
    )


class Rehearsal(NamedTuple):
    """`steps` is an estimate from the first. `seconds_a_step` is on one thread, and infinite if not timed."""

    columns: list[str]
    elements: int
    steps: int
    seconds_a_step: float


def rehearse(model: Model, timed_steps: int) -> Rehearsal:
    """Checks a model as `check` does, and times the fastest of its first few steps."""
    from ..numerics.threads import thread_count

    with thread_count(1):
        system, history = start(model)
        steps, fastest = math.ceil(system.planned_time / system.stable_step.size), math.inf
        for _ in range(timed_steps):
            before = perf_counter()
            sound = system.step()
            fastest = min(fastest, perf_counter() - before)
            if not sound:
                break
    return Rehearsal(history.columns, sum(map(len, system.mesh.cells)), steps, fastest)
