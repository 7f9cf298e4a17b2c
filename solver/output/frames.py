"""The fields at one time, in the Model's own order, and the frames that follow the first contact."""

import re

import numpy as np

from ...numerics.arrays import Floats, slices
from ...numerics.memory import idle_zeros
from ...numerics.state import State
from ..integration.system import System
from ..results import Frame
from .channels import nodes_now
from .history import History

_CONTACT_FRAMES = 6


class ContactFrames:
    """A blow does most in its first moments, which evenly spaced frames would step over."""

    def __init__(self, system: System, history: History) -> None:
        output, self._history = system.model.output, history
        count = output.contact_frames
        if count is None:
            count = 0 if "frames" in output.model_fields_set or output.frame_interval else _CONTACT_FRAMES
        interval = output.frame_interval or system.planned_time / output.frames
        self._delays = [0.0, *(interval / 2**power for power in range(count - 1, 0, -1))][:count]
        pattern = "force" if "force" in history.columns else r"(contact|wall)\.\d+\.f."
        self._forces = [place for place, name in enumerate(history.columns) if re.fullmatch(pattern, name)]
        self._began: float | None = None
        self._rows_seen = self._taken = 0

    def exchange(self, state: State) -> None:
        self._taken = state.value("taken", self._taken)

    def is_due(self, time: float) -> bool:
        rows = self._history.rows
        while self._began is None and self._delays and self._rows_seen < len(rows):
            row, self._rows_seen = rows[self._rows_seen], self._rows_seen + 1
            # A contact that bears a preload is no blow.
            if np.any((row[self._forces] != 0) & (rows[0][self._forces] == 0)):
                self._began = float(row[0])
        if self._began is None:
            return False
        before = self._taken
        while self._taken < len(self._delays) and time >= self._began + self._delays[self._taken]:
            self._taken += 1
        return self._taken > before


def blank_frame(system: System) -> Frame:
    """The mesh as it was drawn, for a run whose numbers have overflowed."""
    with np.errstate(all="ignore"):
        frame = take_frame(system)
    for field in (frame.node_fields | frame.element_fields).values():
        field[:] = 0.0
    return Frame(0.0, frame.node_fields, frame.element_fields)


def _element_fields(system: System) -> dict[str, Floats]:
    ends = np.cumsum([0, *map(len, system.mesh.cells)]).tolist()
    fields = {"stress": np.zeros((ends[-1], 6))}
    fields |= {name: idle_zeros(ends[-1]) for name in ("plastic_strain", "damage", "axial_force", "eroded")}
    if any(cells.shape[1] == 4 for cells in system.mesh.cells):
        fields["thickness"] = idle_zeros(ends[-1])
    for index, group in system.elements.groups.items():
        own = slice(ends[index], ends[index + 1])
        for name, values in group.fields().items():
            if name not in fields:
                fields[name] = idle_zeros(ends[-1], *values.shape[1:])
            if values.any():
                fields[name][own] = values
        for some in slices(own.stop - own.start):
            fields["stress"][own][some] = group.stress(system.nodal.position, some)
    return fields


def take_frame(system: System) -> Frame:
    fields, rows = _element_fields(system), system.structure.layout.node_row
    displacement, velocity = np.empty((len(rows), 3)), np.empty((len(rows), 3))
    for some in slices(len(rows)):
        displacement[some], velocity[some] = nodes_now(system, rows[some])
    at_nodes = {"displacement": displacement, "velocity": velocity}
    if system.impact.interfaces:
        force = np.zeros((system.structure.layout.rows, 3))
        for interface in system.impact.interfaces.values():
            interface.add_nodal_forces(force)
        at_nodes["contact_force"] = force[rows]
    return Frame(system.clock.time, at_nodes, fields)
