"""Keeps the equations of joints, couplings, and skew or timed supports and motions.

Each step finds the forces that bring every equation true at its end, by Cholesky's method within the
matrix's skyline. Their directions are those at its start, as in SHAKE (Ryckaert and others, 1977), so a
joint neither drifts nor shortens the step.
"""

import math

import numpy as np

from ...numerics.arrays import Flags, Floats
from ...numerics.errors import InputError
from ...numerics.jit import inline, kernel
from ...numerics.state import State
from ...numerics.tensors import Mat, Vec, add_vec, apply, cross, dot, norm, put_vec, rotation_matrix, vec_at
from ..assembly.link_ends import refuse_repeated_ids
from ..assembly.nodal import Nodal, acceleration
from ..assembly.structure import Structure
from ..mesh.indexed import place_of
from ..model.conditions import Motion
from ..model.links import Coupling
from ..model.stages import Stage
from .boundary import Drive, Motions
from .equation_tables import GAIN, LINEAR, RADIUS, ROUND, SCREW, SLIDE, SQUARE, Item, Table, make_table
from .mpc import Step
from .rigid_bodies import Bodies, next_spin, spin_compliance

# An equation is left to the others if it lies within a thousandth of a radian of what they keep already.
_REDUNDANT = 1e-6
# Of the model's size.
_OPEN = 1e-3


class Equations:
    def __init__(self, structure: Structure, nodal: Nodal, bodies: Bodies, items: list[Item]) -> None:
        mesh = structure.mesh
        refuse_repeated_ids(mesh.model.joints)
        self._structure, self._nodal, self._bodies, self._items = structure, nodal, bodies, items
        self.table, self._joints = make_table(structure, items), len(mesh.model.joints)
        self.rows = np.unique(self.table.rows[self.table.rows >= 0])
        self._curves = {
            index: (item, mesh.curve(item.curve, place_of(item)))
            for index, item in enumerate(items)
            if isinstance(item, Motion)
        }
        for motion, curve in self._curves.values():
            if motion.kind == "displacement" and motion.value * curve(motion.birth):
                raise InputError(
                    f"the displacement is {motion.value * curve(motion.birth):g} where it begins, which is a "
                    "jump. Give it a curve that is 0 then.",
                    place_of(motion),
                )
        self._birth = np.array([getattr(item, "birth", 0.0) for item in items])
        self._death = np.array([getattr(item, "death", None) or math.inf for item in items]) * (1 + 1e-12)
        self._in_stage = {
            stage: np.array([isinstance(item, Coupling) or item.acts_in(stage) for item in items])
            for stage in ("preload", "impact")
        }
        self._in_stage["preload"] &= self._birth == 0
        # Supports and motions come last, and theirs are the forces from outside.
        self._first_guide = self._joints + len(mesh.model.couplings)
        self._speeds, self._missed = np.zeros((2, len(items)))
        # For each joint, a force and a moment: as they are, and summed over time.
        self._forces, self._impulses = np.zeros((2, 2 * self._joints, 3))
        self.columns = [
            f"joint.{j.id}.{kind}{axis}" for j in mesh.model.joints for kind in "fm" for axis in "xyz"
        ]

    def impulses(self) -> Floats:
        return self._impulses.ravel()

    def _acting(self, stage: Stage, time: float, last_dt: float, dt: float) -> Flags:
        """Also sets the speeds, or for an acceleration their gain.

        One that dies within the step lets go at its start, at its full speed.
        """
        if stage == "preload":
            return self._in_stage[stage]
        end = time + dt
        for index, (motion, curve) in self._curves.items():
            if motion.kind == "acceleration":
                span = (max(each, motion.birth) for each in (time - 0.5 * last_dt, time + 0.5 * dt))
                self._speeds[index] = motion.value * curve.integral(*span)
                continue
            start = min(max(time, motion.birth), end)
            way = curve(end) - curve(start) if motion.kind == "displacement" else curve.integral(start, end)
            self._speeds[index] = motion.value * way / dt
        return np.asarray(self._in_stage[stage] & (self._birth < end) & (end <= self._death))

    def start(self, motions: Motions, instant: float) -> None:
        """Makes the velocities agree, as a blow would. The forces must be clear."""
        table, acts = self.table, self._acting("impact", 0.0, 0.0, instant)
        _solve(table, self._nodal, self._bodies, motions.drive, acts, self._speeds, 1.0, 0.0)
        _kick(table, self._nodal)
        table.force[:] = table.last[:] = self._impulses[:] = 0.0

    def anticipate(self, sign: float) -> None:
        """Adds the last step's forces for other constraints to see, or takes them off again."""
        _push(self.table, self._nodal, sign)

    def apply(self, motions: Motions, time: float, step: Step) -> float:
        """Adds the forces, and returns the work of the supports and motions in the last step."""
        table, acts = self.table, self._acting(motions.stage, time, step.last, step.next)
        table.last[:] = table.force
        _solve(table, self._nodal, self._bodies, motions.drive, acts, self._speeds, step.kick, step.next)
        _push(table, self._nodal, 1.0)
        return _book(
            table, self._nodal, self._first_guide, self._forces, self._impulses, self._missed, step.last
        )

    def guided_rows(self) -> Flags:
        """Those that its supports and motions act on."""
        found = np.zeros(self._structure.layout.rows, np.bool_)
        found[self.table.rows[self.table.item >= self._first_guide, 2]] = True
        return found

    def weighted_reaction(self, weights: Floats) -> float:
        """The sum of the forces of its supports and motions, with a weight for each freedom."""
        table, own = self.table, self.table.item >= self._first_guide
        return float(table.force[own] @ (table.weight[2::4][own] * weights[table.rows[own, 2]]).sum(axis=1))

    def force_times_acceleration(self) -> float:
        """Of its supports and motions."""
        table, nodal, own = self.table, self._nodal, self.table.item >= self._first_guide
        rows = table.rows[own, 2]
        along = (table.weight[2::4][own] * nodal.force[rows, :3] * nodal.response[rows, :3]).sum(axis=1)
        return float(table.force[own] @ along)

    def warnings(self) -> list[str]:
        size = np.ptp(self._structure.mesh.points, axis=0).max()
        return [
            f"{place_of(item)}: it could not be kept, as its nodes are also held or driven in other ways."
            for item, missed in zip(self._items, self._missed, strict=True)
            if missed > _OPEN * size
        ]

    def exchange(self, state: State) -> None:
        table = self.table
        for name, array in (("force", table.force), ("angle", table.angle), ("weight", table.weight)):
            state.array(name, array)
        state.array("constant", table.constant)
        for name, array in (("forces", self._forces), ("impulses", self._impulses), ("missed", self._missed)):
            state.array(name, array)


@inline
def _pose(t: Table, nodal: Nodal, bodies: Bodies, spin: int) -> tuple[Vec, Mat]:
    """Of the body with this row of spin, or of the ground."""
    if spin < 0:
        return Vec(0.0, 0.0, 0.0), rotation_matrix(1.0, Vec(0.0, 0.0, 0.0))
    body = t.body[spin]
    return vec_at(nodal.position, spin - 1), rotation_matrix(
        bodies.attitude[body, 3], vec_at(bodies.attitude, body)
    )


@inline
def _aim_joint(t: Table, nodal: Nodal, bodies: Bodies, i: int) -> float:
    """Sets its weights, and returns its gap."""
    centre_a, turn_a = _pose(t, nodal, bodies, t.rows[i, 1])
    centre_b, turn_b = _pose(t, nodal, bodies, t.rows[i, 3])
    axis, other = apply(turn_a, vec_at(t.shape, 4 * i + 2)), apply(turn_b, vec_at(t.shape, 4 * i + 3))
    if t.kind[i] == SQUARE:
        put_vec(t.weight, 4 * i + 1, cross(axis, other))
        put_vec(t.weight, 4 * i + 3, cross(other, axis))
        return float(dot(axis, other))
    arm = apply(turn_b, vec_at(t.shape, 4 * i + 1))
    reach = centre_b + arm - centre_a
    gap, thread = dot(reach - apply(turn_a, vec_at(t.shape, 4 * i)), axis), axis * t.constant[i]
    put_vec(t.weight, 4 * i, -axis)
    put_vec(t.weight, 4 * i + 1, thread - cross(reach, axis))
    put_vec(t.weight, 4 * i + 2, axis)
    put_vec(t.weight, 4 * i + 3, cross(arm, axis) - thread)
    if t.kind[i] == SCREW:
        mark = apply(turn_a, vec_at(t.shape, 4 * i + 3))
        change = math.atan2(dot(axis, cross(mark, other)), dot(mark, other)) - t.angle[i]
        t.angle[i] += change - 2.0 * math.pi * math.floor(change / (2.0 * math.pi) + 0.5)
        gap -= t.constant[i] * t.angle[i]
    return float(gap)


@inline
def _aim(t: Table, nodal: Nodal, bodies: Bodies, i: int, speed: float, dt: float) -> float:
    """Sets its weights, and returns what they must make of the velocities."""
    kind, per_step = t.kind[i], 1.0 / dt if dt > 0.0 else 0.0
    if kind == LINEAR:
        # A node on the axis that others go round stands still.
        return speed if t.constant[i] == 0.0 else 0.0
    if kind == GAIN:
        return float(speed + dot(vec_at(t.weight, 4 * i + 2), vec_at(nodal.velocity, t.rows[i, 2])))
    if kind == SLIDE or kind == SQUARE or kind == SCREW:  # noqa: SIM109
        return -_aim_joint(t, nodal, bodies, i) * per_step
    axis = vec_at(t.shape, 4 * i + 2)
    along = cross(axis, vec_at(nodal.position, t.rows[i, 2]) - vec_at(t.shape, 4 * i))
    radius = max(norm(along), 1e-100)
    along = along * (1.0 / radius)
    if kind == ROUND:
        put_vec(t.weight, 4 * i + 2, along)
        return float(radius * (math.sin(speed * dt) * per_step if dt > 0.0 else speed))
    if t.constant[i] < 0.0:
        t.constant[i] = radius
    put_vec(t.weight, 4 * i + 2, cross(along, axis))
    return float((t.constant[i] * math.cos(speed * dt) - radius) * per_step)


@inline
def _is_free(t: Table, nodal: Nodal, bodies: Bodies, drive: Drive, row: int, axis: int) -> bool:
    if t.body[row] >= 0:
        return not bodies.held[t.body[row], axis]
    return bool(nodal.response[row, axis] > 0.0 and drive.driver[row, axis] < 0)


@inline
def _factorise(t: Table, drops: bool) -> None:
    """L·D·Lᵀ of weights times images, among the equations that are kept."""
    for i in range(len(t.kind)):
        own, whole = t.start[i] - t.first[i], 0.0
        for j in range(t.first[i], i + 1):
            value, other = 0.0, t.start[j] - t.first[j]
            if t.kept[i] and t.kept[j]:
                for a in range(4):
                    for b in range(4):
                        if t.rows[i, a] >= 0 and t.rows[i, a] == t.rows[j, b]:
                            value += dot(vec_at(t.weight, 4 * i + a), vec_at(t.image, 4 * j + b))
                for k in range(max(t.first[i], t.first[j]), j):
                    value -= t.matrix[own + k] * t.matrix[other + k] * t.matrix[t.start[k + 1] - 1]
                if j < i:
                    value /= t.matrix[other + j]
            t.matrix[own + j] = value
        for a in range(4):
            if drops and t.rows[i, a] >= 0:
                weight = vec_at(t.weight, 4 * i + a)
                whole += dot(weight, weight) * t.unit[t.rows[i, a]]
        if not t.matrix[own + i] > _REDUNDANT * whole:
            t.kept[i] = False


@kernel
def _solve(
    t: Table, nodal: Nodal, bodies: Bodies, drive: Drive, acts: Flags, speeds: Floats, kick: float, dt: float
) -> None:
    count = len(t.kind)
    # Which equations are redundant is a matter of shape, so that is found without the masses.
    for i in range(count):
        t.kept[i] = acts[t.item[i]]
        t.force[i] = _aim(t, nodal, bodies, i, speeds[t.item[i]], dt)
        # The radius to keep is that at its birth.
        if t.kind[i] == RADIUS and not t.kept[i]:
            t.constant[i] = -1.0
        for term in range(4 * i, 4 * i + 4):
            row = t.rows[i, term - 4 * i]
            for axis in range(3):
                is_free = row >= 0 and _is_free(t, nodal, bodies, drive, row, axis)
                t.image[term, axis] = t.weight[term, axis] * t.unit[row] if is_free else 0.0
    _factorise(t, True)

    for i in range(count):
        for term in range(4 * i, 4 * i + 4):
            row, weight = t.rows[i, term - 4 * i], vec_at(t.weight, term)
            if row >= 0 and t.body[row] >= 0:
                spin, inertia = next_spin(bodies, t.body[row], nodal, kick, dt)
                put_vec(t.image, term, apply(spin_compliance(bodies, t.body[row], inertia), weight))
                t.force[i] -= dot(weight, spin)
            elif row >= 0:
                t.force[i] -= dot(weight, vec_at(nodal.velocity, row) + acceleration(nodal, row) * kick)
                for axis in range(3):
                    mobility, driver = nodal.response[row, axis], drive.driver[row, axis]
                    t.image[term, axis] = t.weight[term, axis] * mobility if driver < 0 else 0.0
                    if driver >= 0:
                        free = nodal.velocity[row, axis] + nodal.force[row, axis] * mobility * kick
                        t.force[i] -= t.weight[term, axis] * (drive.speeds[driver] - free)
    _factorise(t, False)

    for i in range(count):
        t.gap[i] = t.force[i] if acts[t.item[i]] and not t.kept[i] else 0.0
        for j in range(t.first[i], i):
            t.force[i] -= t.matrix[t.start[i] - t.first[i] + j] * t.force[j]
    for i in range(count):
        t.force[i] = t.force[i] / (t.matrix[t.start[i + 1] - 1] * kick) if t.kept[i] else 0.0
    for i in range(count - 1, -1, -1):
        for j in range(t.first[i], i):
            t.force[j] -= t.matrix[t.start[i] - t.first[i] + j] * t.force[i]
    _measure_misses(t, acts, kick, dt)


@inline
def _measure_misses(t: Table, acts: Flags, kick: float, dt: float) -> None:
    """Leaves in `gap` how far each equation that was left to others is from true after the step."""
    for i in range(len(t.kind)):
        for j in range(t.first[i], i):
            if t.kept[i] != t.kept[j]:
                idle, busy = (j, i) if t.kept[i] else (i, j)
                for a in range(4):
                    for b in range(4):
                        if acts[t.item[idle]] and t.rows[idle, a] >= 0 and t.rows[idle, a] == t.rows[busy, b]:
                            share = dot(vec_at(t.weight, 4 * idle + a), vec_at(t.image, 4 * busy + b))
                            t.gap[idle] -= share * t.force[busy] * kick
    for i in range(len(t.kind)):
        t.gap[i] *= dt


@kernel
def _push(t: Table, nodal: Nodal, sign: float) -> None:
    for term in range(len(t.weight)):
        if t.rows[term // 4, term % 4] >= 0:
            add_vec(
                nodal.force, t.rows[term // 4, term % 4], vec_at(t.weight, term) * (sign * t.force[term // 4])
            )


@kernel
def _kick(t: Table, nodal: Nodal) -> None:
    for term in range(len(t.weight)):
        if t.rows[term // 4, term % 4] >= 0:
            add_vec(nodal.velocity, t.rows[term // 4, term % 4], vec_at(t.image, term) * t.force[term // 4])


@kernel
def _book(
    t: Table, nodal: Nodal, first_guide: int, forces: Floats, impulses: Floats, missed: Floats, last_dt: float
) -> float:
    work = 0.0
    for row in range(len(forces)):
        add_vec(impulses, row, vec_at(forces, row) * (0.5 * last_dt))
        put_vec(forces, row, Vec(0.0, 0.0, 0.0))
    for i in range(len(t.kind)):
        item, weight = t.item[i], vec_at(t.weight, 4 * i + 2)
        if 2 * item < len(forces):
            lever = 1.0 / math.sqrt(t.unit[t.rows[i, 3]]) if t.kind[i] == SQUARE else 1.0
            missed[item] = max(missed[item], abs(t.gap[i]) * lever)
            moment = vec_at(t.weight, 4 * i + 3) if t.kind[i] == SQUARE else weight * -t.constant[i]
            add_vec(forces, 2 * item, weight * t.force[i])
            add_vec(forces, 2 * item + 1, moment * t.force[i])
            continue
        t.angle[i] += t.gap[i]
        missed[item] = max(missed[item], abs(t.angle[i]))
        # The force that keeps a radius is square to the node's path, but not to its last chord. It works
        # only at its birth, when it stops the node.
        if item >= first_guide and (t.kind[i] != RADIUS or t.last[i] == 0.0):
            work += (
                0.5 * last_dt * (t.force[i] + t.last[i]) * dot(weight, vec_at(nodal.velocity, t.rows[i, 2]))
            )
    for row in range(len(forces)):
        add_vec(impulses, row, vec_at(forces, row) * (0.5 * last_dt))
    return work
