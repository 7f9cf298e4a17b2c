"""A Model with what is needed to explain and judge its results."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.errors import InputError, suggest
from ..solver import Model
from ..solver.mesh.indexed import Mesh, place_of


@dataclass(frozen=True)
class Experiment:
    """A published test of this very case.

    Its impulse and duration run from the force's first rise through `threshold` to its last fall
    through it, across gaps shorter than `gap`. The computed curve is measured by the same rule.
    """

    source: str
    peak_force: float
    impulse: float
    duration: float
    threshold: float
    gap: float


@dataclass(frozen=True, eq=False)
class Theory:
    """A 1-D model's answer to this very case: curves by the name of their column, `force` among them."""

    source: str
    time: Floats
    curves: dict[str, Floats]
    duration: float
    impulse: float
    measures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Vessel:
    """Asks for a vessel's measures, from the gauges `force` and `velocity`, and a barge's `crush`.

    `mass` is that of all its `barges`, and `water` the share of it that moves along besides. One that is
    eccentric has the gauges `force_across`, `bow_velocity` and `yaw` too. `lashings` are pairs of node ids.
    """

    mass: float
    velocity: float
    is_barge: bool = True
    water: float = 0.0
    is_eccentric: bool = False
    bow_length: float = 0.0
    barges: int = 1
    lashings: tuple[tuple[int, int], ...] = ()
    lashing_stretch: float = 0.0

    @property
    def momentum(self) -> float:
        return self.mass * (1 + self.water) * self.velocity


@dataclass(frozen=True)
class Column:
    """Asks for a struck column's measures, from `top_displacement` and a section numbered for each level.

    `scale` takes the sections' forces to the whole column's. `main_bars` and `steel` name parts. `bow_curve`
    is the 1-D model's.

    `section` has the arguments of a ReinforcedSection, which `code` checks at each of `cuts`: the id of a
    cross-section, the number of its column, and its level. `strain_limits` is by part. `course` is in radians
    from x. A column that `is_framed` shares its load with others. `load` is the weight on the part `top`, if
    that is to be pushed down after the blow. `drawing` and `notes` are for the report.
    """

    levels: tuple[int, ...]
    height: float
    scale: float
    drift_limit: float
    main_bars: tuple[str, ...]
    steel: tuple[str, ...]
    bow_curve: str = ""
    section: dict[str, Any] | None = None
    code: str = "aashto"
    cuts: tuple[tuple[int, int, float], ...] = ()
    strain_limits: dict[str, float] = field(default_factory=dict)
    course: float = 0.0
    is_framed: bool = False
    load: float = 0.0
    drawing: dict[str, Any] | None = None
    notes: dict[str, list[list[str]]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Case:
    """`parameters` has every parameter of a built-in model as used, in SI units, defaults included.

    `striker` is the history column with the striking body's velocity along the blow, if there is one.
    `target` is that with the velocity of a struck body whose period is to be measured. `published` has
    measures that the thesis computed for this case.
    """

    model: Model
    parameters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    experiment: Experiment | None = None
    striker: str | None = None
    theory: Theory | None = None
    target: str | None = None
    vessel: Vessel | None = None
    column: Column | None = None
    published: dict[str, float] = field(default_factory=dict)


def striker_of(case: Case) -> str | None:
    """The column with the striker's velocity along the axis nearest to its blow.

    With none named, it is the only part that starts moving, if others stand still.
    """
    model, named = case.model, case.model.output.striker
    if case.striker or not (named or model.initial_velocities):
        return case.striker
    if named is None and len(model.parts) == 1:
        return None
    mesh, place = Mesh(model), place_of(model.output)
    if named is not None and named not in mesh.part_index:
        raise InputError(f"striker = {named!r} is not a part. {suggest(named, mesh.part_index)}", place)
    velocity = np.zeros_like(mesh.points)
    for item in model.initial_velocities:
        velocity[mesh.nodes(item.on, place_of(item))] = item.velocity
    sums = [np.bincount(cells.ravel(), minlength=len(velocity)) @ velocity for cells in mesh.cells]
    moving = [index for index, own in enumerate(sums) if own.any()]
    if named is not None and mesh.part_index[named] not in moving:
        raise InputError(f"striker = {named!r} has no initial velocity. Give it one.", place)
    if named is None and len(moving) != 1:
        return None
    index = moving[0] if named is None else mesh.part_index[named]
    return f"part.{model.parts[index].id}.v{'xyz'[np.abs(sums[index]).argmax()]}"


_PARTS: dict[str, Any] = {"experiment": Experiment, "theory": Theory, "vessel": Vessel, "column": Column}


def notes_of(case: Case) -> dict[str, Any]:
    """How a case is judged, as plain data for its checkpoint."""
    notes = {key: getattr(case, key) for key in ("warnings", "striker", "target", "published")}
    for key in _PARTS:
        own = getattr(case, key)
        notes[key] = own and dict(vars(own))
    return notes


def with_notes(case: Case, notes: dict[str, Any]) -> Case:
    parts = {key: notes[key] and kind(**notes[key]) for key, kind in _PARTS.items() if key in notes}
    return replace(case, **notes | parts)
