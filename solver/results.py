"""What the solver hands out: the grid, frames of the fields, histories and the outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from ..numerics.arrays import Floats, Ints

# "stopped" is a run that reached its limit of steps before its end time.
Status = Literal["completed", "stopped", "interrupted", "failed"]

# The usual limits of acceptance; a run beyond either carries a warning.
ENERGY_ERROR_LIMIT = 0.02
HOURGLASS_RATIO_LIMIT = 0.10
# Those of a solution's further `checks`: the deepest penetration over the elements' size, the share of the
# energy in a penalty, edges that end through a face, the first step over the shortest, and the largest share
# that mass scaling added to a part.
LIMITS = {
    "penetration": 0.25,
    "penalty_energy": 0.2,
    "crossed_edges": 0,
    "step_collapse": 20.0,
    "added_mass": 0.03,
    "selective_mass": 0.03,
}


@dataclass(frozen=True, eq=False)
class GridPart:
    """A part's cells, as rows of point indices: eight for bricks, four for shells, two for bars."""

    id: int
    name: str
    rigid: bool
    element_ids: Ints
    cells: Ints


@dataclass(frozen=True, eq=False)
class Grid:
    """The undeformed mesh, in the Model's order of nodes, parts and elements."""

    node_ids: Ints
    points: Floats
    parts: list[GridPart]


@dataclass(frozen=True, eq=False)
class Frame:
    """The fields at one time, in the grid's order.

    At nodes: `displacement`, `velocity`, and `contact_force` if there are contacts or walls.
    At elements, part after part: `stress` (xx, yy, zz, xy, yz,
    zx; positive in tension), `plastic_strain`, `damage`, `axial_force`, `eroded` (0 or 1), `thickness` if
    there are shells, and any other state that a law names. A field is zero where it does not apply.
    """

    time: float
    node_fields: dict[str, Floats]
    element_fields: dict[str, Floats]


class Recorder(Protocol):
    """Takes results as the run makes them. The solver itself touches no file.

    If it has a method `earlier(rows)`, a resumed run calls that after `begin`, with the history so far. Those
    rows differ from the recorded ones if a later end time has lengthened the default interval.
    """

    def begin(self, grid: Grid, columns: Sequence[str]) -> None:
        """Called once, after the model has passed its checks. The first column is `time`."""

    def sample(self, row: Floats) -> None:
        """One row of the history."""

    def frame(self, frame: Frame) -> None:
        """One frame of the fields."""


class Progress(Protocol):
    """Hears how a run is getting on. A method `warn(text)`, if any, hears what cannot wait for the end."""

    def compiling(self) -> None:
        """A kernel is not in the cache and is about to be compiled. May come several times."""

    def advance(self, fraction: float, time: float, steps: int) -> None:
        """Called before the first step, a few times a second after it, and at the end."""


@dataclass(frozen=True)
class Relaxation:
    """How the preload ended. `residual` is the sum of the unbalanced forces over the sum of the loads."""

    steps: int
    residual: float


@dataclass(frozen=True)
class StageRecord:
    """How a stage went. `outcome` says in words why it ended, and is empty if the run stopped within it.

    `figures` has a strike's `mass` and `velocity`, or a push's `kinetic_ratio`, `ram_speed`, `added_mass`,
    and the `load` that was on what it drives.
    """

    type: str
    start: float
    end: float
    outcome: str
    figures: dict[str, float]


@dataclass(frozen=True, eq=False)
class Solution:
    """The outcome of a run. `message` says why it failed; `final` is the last frame.

    Where the numbers have overflowed, `final` is the mesh as it was drawn.

    `added_mass` is what mass scaling added, by the part's name. `checks` has those of `penetration`,
    `penalty_energy`, `crossed_edges`, `step_collapse` and `added_mass` that apply. `sequel` is the solution
    of the model that `run` was given to follow this one.
    """

    status: Status
    message: str
    time: float
    steps: int
    elements: int
    loop_seconds: float
    phase_seconds: dict[str, float]
    warnings: list[str]
    energy_error: float
    hourglass_ratio: float
    history: dict[str, Floats]
    grid: Grid
    final: Frame
    failed_welds: int = 0
    added_mass: dict[str, float] = field(default_factory=dict)
    preload: Relaxation | None = None
    resumed_at: float = 0.0
    checks: dict[str, float] = field(default_factory=dict)
    stages: list[StageRecord] = field(default_factory=list)
    sequel: "Solution | None" = None


@dataclass(frozen=True)
class PartSummary:
    """A part's size and mass. `kind` is solid, shell, truss or beam; a rigid part has no `time_step`.

    `strength` is what a concrete's constants achieve in static, uniaxial compression. `added_mass` is
    what mass scaling adds to `mass` at the start.
    """

    id: int
    name: str
    kind: str
    material: str
    elements: int
    mass: float
    time_step: float | None
    strength: float | None = None
    added_mass: float = 0.0


@dataclass(frozen=True)
class Diagnosis:
    """What is known of a model without solving it. `steps` is an estimate from the first step.

    `mass` includes `point_mass`, which belongs to no part, and not the `added_mass` of mass scaling.
    """

    nodes: int
    elements: int
    mass: float
    parts: list[PartSummary]
    time_step: float
    limited_by: str
    end_time: float
    steps: int
    warnings: list[str]
    point_mass: float = 0.0
    welds: int = 0
    added_mass: float = 0.0
    has_preload: bool = False
