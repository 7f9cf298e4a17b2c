"""The penalty: its stiffness, its force, and the work and impulse that it gives.

Each node's mass is split among the points that act on it (Tonge, Benevolenski and Voroshilov, 2012). A point
is then as stiff as its share of mass allows at a set fraction of its own elements' frequency. However many
points crowd on a node, they stay within the margin that the elements' step leaves.
"""

import math
from typing import NamedTuple

from ..numerics.arrays import Floats, Ints
from ..numerics.jit import inline, kernel
from ..numerics.pinned import Pinned, unpin
from ..numerics.tensors import Vec, add_vec, dot, norm, vec_at
from .friction import Friction, friction_force
from .points import (
    DEPTH,
    DIRECTION,
    FORCE,
    KEPT,
    NEW_COUNT,
    OFFSET,
    SHEAR,
    SIGN,
    STICK,
    STIFFNESS,
    TAG,
    TAKEN,
    Points,
    Tables,
    last_points,
    new_points,
    put_in,
    remember,
    vec_in,
    weighted,
)
from .search import EDGES

# The penalty's squared frequency over the elements'. At a step_scale of 0.9 the two together are just stable.
MARGIN = 0.22
# Columns of a node's properties. MOBILITY bounds its acceleration under a unit force. FREQUENCY is that of
# its elements, or zero. CEILING is the most that its step can follow. MODULUS is a spring like its elements.
# SIZE is the mean length of its elements' edges. PLANES has a bit for each plane of symmetry that it lies in.
# SMOOTHED is the most of its mobility that smoothing leaves to forces on the contacts' nodes.
MOBILITY, FREQUENCY, CEILING, MODULUS, SIZE, PLANES, SMOOTHED = range(7)
# Sums over the points: work against all the forces and against friction, the force on the first surface and
# the normal force. Then the energy in the springs, that which the touching nodes bring by their own speed,
# and the greatest resisted depth over the elements' size.
WORK, FRICTION_WORK, RESULTANT, NORMAL, STORED, BROUGHT, RESISTED, SUMS = 0, 1, 2, 5, 6, 7, 8, 9


class Nodes(NamedTuple):
    """By row. `crowd` sums the weights of all points on each `unit`: a node, or a whole rigid body."""

    properties: Floats
    unit: Ints
    crowd: Floats


class Penalty(NamedTuple):
    """One interface's constants and state. `wall_mobility` is the inverse of a free wall's mass.

    `sums` has the last step's forces, and the energy and depth that they would have with no boost.
    `totals` has the work and impulses so far, and the rest's peaks.
    """

    scale: float
    damping: float
    friction: Friction
    wall_mobility: float
    wall_velocity: Floats
    nodes: Nodes
    tables: Tables
    sums: Floats
    totals: Floats


@inline
def _sharers(nodes: Nodes, points: Points, point: int) -> float:
    """A point in a plane of symmetry belongs to both halves, so each has half of it."""
    planes = 3
    for place in range(6 if points.nodes[point, TAG] == EDGES else 2):
        planes &= int(nodes.properties[points.nodes[point, place], PLANES])
    return (1.0 + (planes & 1)) * (1.0 + (planes >> 1))


@inline
def add_to_crowd(nodes: Nodes, points: Points, point: int) -> None:
    own = 1.0 / _sharers(nodes, points, point)
    for place in range(6):
        nodes.crowd[nodes.unit[points.nodes[point, place]]] += own * abs(points.values[point, place])


@inline
def _stiffness(
    law: Penalty, points: Points, point: int, rigid_frequency: float, boost: float
) -> tuple[float, float, float, float]:
    """The most that a point may have, the inverse of its share of mass, and the stiffness that costs no step.

    Where no element takes part, that is zero and the moduli set the first, up to `rigid_frequency`.
    Last comes what smoothing leaves of the second.
    """
    nodes, own, frequency, modulus = law.nodes, law.nodes.properties, 0.0, math.inf
    for place in range(6):
        node = points.nodes[point, place]
        frequency, modulus = max(frequency, own[node, FREQUENCY]), min(modulus, own[node, MODULUS])
    mobility = felt = left = law.wall_mobility * len(points.nodes)
    for place in range(6):
        node = points.nodes[point, place]
        share = abs(points.values[point, place]) * nodes.crowd[nodes.unit[node]] * own[node, MOBILITY]
        mobility, felt = mobility + share, felt + share * max(frequency / own[node, CEILING], 1.0) ** 2
        left += share * own[node, SMOOTHED]
    sharers = _sharers(nodes, points, point)
    mobility, felt, left = sharers * mobility, sharers * felt, sharers * left
    if frequency > 0.0 and felt > 0.0:
        squared = MARGIN * frequency * frequency
        eased = min(law.scale, 1.0) * squared / felt
        return min(boost * eased, law.scale * squared / mobility), mobility, eased, left
    return law.scale * min(modulus, rigid_frequency**2 / max(mobility, 1e-300)), mobility, 0.0, left


@inline
def _normal_force(stiffness: float, depth: float, advance: float, recoil: float) -> float:
    """`advance` is the depth gained in the last step, and `recoil` the share that the spring undoes in one.

    A force acts for a whole step. In the first and the last step of a touch only a part of that step is spent
    in contact, and the full force would create energy.
    """
    before, ahead, share = depth - advance, depth + advance, 1.0
    recoil = min(recoil, 0.9) * depth
    if before < 0.0 or ahead < recoil:
        for _ in range(3):
            after = ahead - share * recoil
            share = (
                (max(after, 0.0) - max(before, 0.0)) / (after - before) if min(before, after) < 0.0 else 1.0
            )
    return stiffness * depth * share


@inline
def _ration(old: Floats, new: Floats, work: float) -> None:
    """Points that take over from a neighbour start pressed, but with no energy that the contact lacks.

    It has that of the points that have ended, and what is spare of the `work` done against it so far.
    """
    held = kept = taken = 0.0
    for point in range(len(new)):
        kept += 0.5 * new[point, STIFFNESS] * new[point, KEPT] ** 2
        taken += 0.5 * new[point, STIFFNESS] * new[point, TAKEN] ** 2
    if taken > 0.0:
        for point in range(len(old)):
            held += 0.5 * old[point, STIFFNESS] * (old[point, DEPTH] - old[point, OFFSET]) ** 2
        denied = 1.0 - math.sqrt(min(max(max(work, held) - kept, 0.0) / taken, 1.0))
        for point in range(len(new)):
            new[point, OFFSET] += denied * new[point, TAKEN]


@inline
def _book(law: Penalty, resultant: Vec, normal: float, dt: float) -> float:
    """Adds the step's impulses, by the trapezoidal rule. Returns the work that a moving wall did."""
    sums, totals = law.sums, law.totals
    both = resultant + Vec(sums[RESULTANT], sums[RESULTANT + 1], sums[RESULTANT + 2])
    for entry, now in enumerate((resultant.x, resultant.y, resultant.z, normal), RESULTANT):
        totals[entry] += 0.5 * dt * (now + sums[entry])
        sums[entry] = now
    return float(0.5 * dt * dot(vec_at(law.wall_velocity, 0), both))


@kernel
def press(
    pinned: Pinned[Penalty], velocity: Floats, force: Floats, dt: float, rigid_frequency: float, boost: float
) -> tuple[float, float, float, float]:
    """Adds the new points' forces, sums the step's work by the trapezoidal rule, and remembers the points.

    Returns a moving wall's work, the greatest depth, and the highest frequency of all and of rigid points.
    """
    law = unpin(pinned)
    tables, totals, own, wall = law.tables, law.totals, law.nodes.properties, vec_at(law.wall_velocity, 0)
    old, new = last_points(tables).points, new_points(tables, tables.counts[NEW_COUNT])
    values, resultant = new.values, Vec(0.0, 0.0, 0.0)
    work = friction_work = pushes = stored = brought = deepest = resisted = highest = highest_rigid = 0.0
    eased_store = eased_depth = 0.0
    _ration(old.values, values, totals[WORK] - totals[FRICTION_WORK])
    for point in range(len(old.nodes)):
        speed = weighted(old, point, velocity) - wall
        work -= 0.5 * dt * dot(vec_in(old.values, point, FORCE), speed)
        friction_work -= 0.5 * dt * dot(vec_in(old.values, point, SHEAR), speed)
    for point in range(len(new.nodes)):
        stiffness, mobility, eased, smoothed = _stiffness(law, new, point, rigid_frequency, boost)
        squared, stick, earlier = stiffness * smoothed, vec_in(values, point, STICK), values[point, STIFFNESS]
        # A spring that grew stiffer while it was pressed would gain energy.
        if earlier > 0.0:
            stiffness = min(stiffness, earlier)
            stick *= stiffness / earlier
        normal, speed = vec_in(values, point, DIRECTION), weighted(new, point, velocity) - wall
        depth, closing = values[point, DEPTH] - values[point, OFFSET], -dot(speed, normal)
        push = _normal_force(stiffness, depth, closing * dt, stiffness * mobility * dt * dt)
        impedance = math.sqrt(stiffness / mobility) if mobility > 0.0 and dt > 0.0 else 0.0
        push, shear = max(push + 2.0 * law.damping * impedance * closing, 0.0), Vec(0.0, 0.0, 0.0)
        if law.friction.static + law.friction.dynamic > 0.0:
            shear, stick = friction_force(law.friction, stick, normal, push, speed, stiffness * dt, impedance)
        put_in(values, point, STICK, stick)
        total = normal * push + shear
        values[point, STIFFNESS] = stiffness
        put_in(values, point, SHEAR, shear)
        put_in(values, point, FORCE, total)
        for place in range(6):
            add_vec(force, new.nodes[point, place], total * values[point, place])

        work -= 0.5 * dt * dot(total, speed)
        friction_work -= 0.5 * dt * dot(shear, speed)
        resultant += total * float(new.nodes[point, SIGN])
        pushes += push
        sunk = depth / max(own[new.nodes[point, 0], SIZE], own[new.nodes[point, 5], SIZE])
        if eased > 0.0:
            energy, softer = 0.5 * stiffness * depth * depth, stiffness / eased
            stored, brought = stored + energy, brought + 0.5 * max(closing, 0.0) ** 2 / mobility
            eased_store, eased_depth = eased_store + energy * softer, max(eased_depth, sunk * softer)
        else:
            highest_rigid = max(highest_rigid, squared)
        deepest, resisted = max(deepest, values[point, DEPTH]), max(resisted, sunk)
        highest = max(highest, squared)
    remember(tables)
    law.sums[STORED], law.sums[RESISTED] = eased_store, eased_depth
    totals[WORK] += work
    totals[FRICTION_WORK] += friction_work
    for entry, now in enumerate((stored, brought, resisted), STORED):
        totals[entry] = max(totals[entry], now)
    # A wall reports the size of its whole force.
    wall_work = _book(law, resultant, norm(resultant) if tables.probe_places == 6 else pushes, dt)
    return wall_work, deepest, math.sqrt(highest), math.sqrt(highest_rigid)


@kernel
def force_times_acceleration(pinned: Pinned[Penalty], force: Floats, inverse_mass: Floats) -> float:
    points, total = last_points(unpin(pinned).tables).points, 0.0
    for point in range(len(points.nodes)):
        for place in range(6):
            row = points.nodes[point, place]
            for axis in range(3):
                share = points.values[point, place] * points.values[point, FORCE + axis]
                total += share * force[row, axis] * inverse_mass[row, axis]
    return total
