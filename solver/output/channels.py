"""What the history records. Each channel gives the names of its columns and their present values."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...numerics.arrays import Floats, Ints
from ...numerics.errors import InputError
from ...numerics.state import SYM
from ..assembly.nodal import Momenta
from ..integration.actions import Actions
from ..integration.system import System
from ..mesh.indexed import place_of
from ..model.controls import Controls

ENERGIES = ("kinetic", "internal", "hourglass", "contact", "damping", "eroded", "external", "friction")


class Channel(NamedTuple):
    columns: list[str]
    read: Callable[[], ArrayLike]


def read_all(channels: Sequence[Channel]) -> Floats:
    return np.concatenate([np.zeros(0), *(channel.read() for channel in channels)], axis=None)


def nodes_now(system: System, rows: Ints) -> tuple[Floats, Floats]:
    """Displacements and velocities."""
    displacement = system.nodal.position.take(rows, axis=0)[:, :3] - system.structure.position.take(
        rows, axis=0
    )
    return displacement, system.nodal.velocity_now(0.5 * system.clock.last_dt, rows)


class Motion:
    """One pass over the nodes gives both the kinetic energy and each part's mean velocity."""

    def __init__(self, system: System) -> None:
        self._system, structure = system, system.structure
        shares = [
            (np.array([structure.bodies[structure.body_of[index]].row]), np.ones(1))
            if index in structure.body_of
            else self._mass_shares(index)
            for index in range(len(system.model.parts))
        ]
        self._momenta, self.velocities = Momenta(shares, structure.mass), np.zeros((len(shares), 3))

    def _mass_shares(self, index: int) -> tuple[Ints, Floats]:
        structure = self._system.structure
        rows, masses = structure.shares[index]
        return rows, masses * ~structure.is_spin[rows] / structure.part_mass(index)

    def kinetic_energy(self) -> float:
        """Also brings `velocities` up to date."""
        system = self._system
        energy, self.velocities = self._momenta.measure(system.nodal, 0.5 * system.clock.last_dt)
        if system.subcycling:
            energy += system.subcycling.pending_energy(system.nodal.velocity, system.clock.time)
        return energy + system.energies.spin + (system.smoothing.energy if system.smoothing else 0.0)


def value_channels(system: System) -> Iterator[Channel]:
    """Those that are sampled, in the order of their columns. The time and the energies come first."""
    motion, parts = Motion(system), system.model.parts
    yield Channel(["time"], lambda: system.clock.time)
    yield Channel([f"energy.{name}" for name in ENERGIES], lambda: _energies(system, motion))
    yield Channel(["mass.eroded"], lambda: system.erosion.mass)
    if welds := system.constraints.welds:
        yield Channel(["welds.failed"], lambda: welds.failed)
    if scaling := system.scaling:
        scaled = list(system.elements.groups)
        yield Channel(["mass.added", "mass.added_energy"], lambda: [scaling.added.sum(), scaling.energy])
        if selective := scaling.selective:
            yield Channel(["energy.selective_mass"], lambda: selective.inertia.energy)
        yield Channel(
            [f"part.{parts[index].id}.added_mass" for index in scaled], lambda: scaling.added[scaled]
        )
    if system.model.output.nodes != ():
        yield _nodes(system)
    yield from _elements(system)
    yield Channel([f"part.{part.id}.v{axis}" for part in parts for axis in "xyz"], lambda: motion.velocities)
    if sections := system.sections:
        yield Channel(
            [f"{name}.u{axis}" for name in sections.names for axis in "xyz"], sections.displacements
        )
    if sequence := system.sequence:
        yield Channel(["stage", "stage.travel", "stage.speed"], sequence.values)
    if gauges := system.gauges:
        yield Channel([*gauges.values], lambda: [read() for read in gauges.values.values()])


def impulse_channels(system: System, actions: Actions) -> Iterator[Channel]:
    """Forces. Each gives its impulse so far, from which the history takes the mean over an interval."""
    named = actions.named()
    yield Channel(
        [f"{name}.{ending}" for name, own in named.items() for ending in own.impulses()],
        lambda: [value for own in named.values() for value in own.impulses().values()],
    )
    if equations := system.constraints.equations:
        yield Channel(equations.columns, equations.impulses)
    if sections := system.sections:
        yield Channel(sections.force_columns, lambda: sections.impulses(system.section_lag()))
    if sequence := system.sequence:
        yield Channel(["stage.force"], sequence.impulse)
    if gauges := system.gauges:
        yield Channel([*gauges.impulses], lambda: [read() for read in gauges.impulses.values()])


def factor_for_whole(column: str, controls: Controls) -> float:
    """What takes a column of a half or a quarter to that of the whole. Gauges and stages read so already."""
    kind, _, ending = column.partition(".")
    ending = ending.rpartition(".")[2]
    if kind in ("contact", "part") and len(ending) == 2 and ending[1] in (controls.mirrored or ""):
        return 0.0
    is_own = (
        not ending or kind in ("node", "element", "section", "stage") or (kind, ending[0]) == ("part", "v")
    )
    return 1.0 if is_own else controls._copies()


def _energies(system: System, motion: Motion) -> list[float]:
    e, nodal, interfaces = system.energies, system.nodal, system.impact.interfaces.values()
    contact = sum(each.work(nodal.force, nodal.response, system.clock.last_dt) for each in interfaces)
    friction = sum(each.totals[1] for each in interfaces)
    return [
        motion.kinetic_energy(),
        e.internal,
        e.hourglass,
        contact,
        e.damping,
        e.eroded,
        e.external + system.constraints.lead_of_work(system.impact, system.clock.last_dt),
        friction,
    ]


def _nodes(system: System) -> Channel:
    nodes = system.mesh.nodes(system.model.output.nodes, place_of(system.model.output))
    rows = system.structure.layout.node_row[nodes]

    def read() -> Floats:
        displacements, velocities = nodes_now(system, rows)
        return np.hstack([displacements - system.settlement.displacement[rows], velocities])

    ids = system.mesh.node_ids[nodes]
    return Channel([f"node.{node}.{kind}{axis}" for node in ids for kind in "uv" for axis in "xyz"], read)


def _elements(system: System) -> Iterator[Channel]:
    output, ids, groups = system.model.output, system.mesh.element_ids, system.elements.groups
    chosen = {index: np.flatnonzero(np.isin(ids[index], output.elements)) for index in groups}
    if missing := set(output.elements).difference(
        *(ids[index][own].tolist() for index, own in chosen.items())
    ):
        raise InputError(
            f"element {min(missing)} is not in any deformable part. Correct the id.", place_of(output)
        )
    for index, own in chosen.items():
        if len(own):
            columns = [f"element.{element}.s{axes}" for element in ids[index][own] for axes in SYM]
            yield Channel(columns, partial(groups[index].stress, system.nodal.position, own))
