"""One step of a chain of rigid blocks, joined by hinges of concrete strips and bars."""

import math

from ..numerics.arrays import Floats
from ..numerics.jit import inline, kernel

# Columns of `blocks`: the motion, the speeds and the masses each have sway, rise and turn.
MOTION, SPEED, MASS, LOAD, SHARE = 0, 3, 6, 9, 12
BLOCK_COLUMNS = 14
# Columns of `hinges`. It lies `BELOW` and `ABOVE` from the centres of its two blocks.
BELOW, ABOVE, GAUGE, SHEAR_STIFFNESS, WEIGHT, SETTLED, BAR_STRAIN, CORE_STRAIN, SLIP = range(9)
HINGE_COLUMNS = 9
# Columns of `fibres`, the rows of `curves` that they name, and their state in each hinge. In concrete,
# `BROKEN` is the largest stretch so far.
PLACE, AREA, CURVE = range(3)
COVER, CORE, BAR = range(3)
STRAIN, PLASTIC, FURTHEST, BROKEN = range(4)
# Entries of `constants`.
STEP, MODULUS, TENSILE, BAR_STIFFNESS, RUPTURE, RATE_GAIN, TABLE_STEP, TOP_ARM, DECK = range(9)
BASE_ARM, BASE_SWAY, BASE_TURN, KNEE, HINGE_LENGTH = range(9, 14)
_STATIC_RATE = 5e-5
# In steps: the time constant of a dashpot in shear. It stops single blocks rattling as cracks open and close.
VISCOSITY = 3.0


@inline
def _read(curves: Floats, row: int, at: float) -> float:
    at = min(at, curves.shape[1] - 2.0)
    index = int(at)
    return curves[row, index] + (at - index) * (curves[row, index + 1] - curves[row, index])


@inline
def _intact(stretch: float, constants: Floats) -> float:
    """The share of the stiffness in tension that is left after this stretch: bilinear softening."""
    cracking = constants[TENSILE] / constants[MODULUS]
    if stretch <= cracking:
        return 1.0
    opening = (stretch - cracking) / constants[KNEE]
    return max(1 - 0.8 * opening, 0.25 - 0.05 * opening, 0.0) * cracking / stretch


@inline
def _spread_stretch(hinges: Floats, state: Floats, first: int, bar: int, length: float) -> float:
    """A bar's mean strain over a hinge, from a joint upwards. Inclined cracks spread its yielding so far."""
    left, elongation = length, 0.0
    for h in range(first, len(hinges)):
        own = min(hinges[h, GAUGE], left)
        left, elongation = left - own, elongation - own * state[h, bar, STRAIN]
        if left <= 0.0:
            break
    return elongation / (length - left)


@kernel
def step_chain(
    force: float,
    drop: float,
    blocks: Floats,
    hinges: Floats,
    fibres: Floats,
    state: Floats,
    curves: Floats,
    constants: Floats,
    out: Floats,
) -> float:
    """Returns the sway where the force acts. `out` gets the top's sway, the base's turn, shears and moments.

    The force has moved down by `drop`. Strains and stresses are positive in compression. Block 0 is the
    base.
    """
    step, count, sway = constants[STEP], len(hinges), 0.0
    for b in range(count + 1):
        arm = blocks[b, SHARE + 1] - drop * blocks[b, SHARE]
        blocks[b, LOAD] += force * blocks[b, SHARE]
        blocks[b, LOAD + 2] += force * arm
        for axis in range(3):
            blocks[b, SPEED + axis] += step * blocks[b, LOAD + axis] / blocks[b, MASS + axis]
            blocks[b, MOTION + axis] += step * blocks[b, SPEED + axis]
            blocks[b, LOAD + axis] = 0.0
        sway += blocks[b, SHARE] * blocks[b, MOTION] + arm * blocks[b, MOTION + 2]

    for h in range(count):
        below, above, weight = hinges[h, BELOW], hinges[h, ABOVE], hinges[h, WEIGHT]
        low, high = blocks[h, MOTION + 2], blocks[h + 1, MOTION + 2]
        slip = blocks[h + 1, MOTION] - above * high - blocks[h, MOTION] - below * low
        centre = hinges[h, SETTLED] + (blocks[h, MOTION + 1] - blocks[h + 1, MOTION + 1]) / hinges[h, GAUGE]
        curvature, axial, moment = (high - low) / hinges[h, GAUGE], 0.0, 0.0
        for f in range(len(fibres)):
            strain, curve = centre + curvature * fibres[f, PLACE], int(fibres[f, CURVE])
            furthest = max(state[h, f, FURTHEST], abs(strain) if curve == BAR else strain)
            most = _read(curves, curve, furthest / constants[TABLE_STEP])
            if curve == BAR:
                modulus = constants[BAR_STIFFNESS]
                stress = modulus * (strain - state[h, f, PLASTIC])
                if abs(stress) > most:
                    rate = max(abs(strain - state[h, f, STRAIN]) / step, _STATIC_RATE)
                    most += constants[RATE_GAIN] * math.log(rate / _STATIC_RATE)
                    stress = min(max(stress, -most), most)
                    state[h, f, PLASTIC] = strain - stress / modulus
                stretch = _spread_stretch(hinges, state, h, f, constants[HINGE_LENGTH])
                hinges[h, BAR_STRAIN] = max(hinges[h, BAR_STRAIN], stretch)
                if stretch > constants[RUPTURE] or state[h, f, BROKEN]:
                    state[h, f, BROKEN], stress = 1.0, 0.0
            else:
                stress = constants[MODULUS] * (strain - state[h, f, PLASTIC])
                if stress > most:
                    state[h, f, PLASTIC], stress = strain - most / constants[MODULUS], most
                if stress < 0:
                    state[h, f, BROKEN] = max(state[h, f, BROKEN], -stress / constants[MODULUS])
                    stress *= _intact(state[h, f, BROKEN], constants)
                if curve == CORE:
                    hinges[h, CORE_STRAIN] = max(hinges[h, CORE_STRAIN], strain)
            state[h, f, STRAIN], state[h, f, FURTHEST] = strain, furthest
            axial += stress * fibres[f, AREA]
            moment += stress * fibres[f, AREA] * fibres[f, PLACE]
        shear = hinges[h, SHEAR_STIFFNESS] * (slip + VISCOSITY * (slip - hinges[h, SLIP]))
        hinges[h, SLIP] = slip
        # The weight that passes through a tilted block turns it further: P-Δ.
        blocks[h, LOAD] += shear
        blocks[h, LOAD + 1] -= axial - weight
        blocks[h, LOAD + 2] += moment + below * (shear + weight * low)
        blocks[h + 1, LOAD] -= shear
        blocks[h + 1, LOAD + 1] += axial - weight
        blocks[h + 1, LOAD + 2] += above * (shear + weight * high) - moment
        out[2 + h], out[2 + count + h] = shear, moment

    top = blocks[count, MOTION] + constants[TOP_ARM] * blocks[count, MOTION + 2]
    blocks[count, LOAD] -= constants[DECK] * top
    blocks[count, LOAD + 2] -= constants[DECK] * top * constants[TOP_ARM]
    spring = constants[BASE_SWAY] * (blocks[0, MOTION] - constants[BASE_ARM] * blocks[0, MOTION + 2])
    blocks[0, LOAD] -= spring
    blocks[0, LOAD + 2] += spring * constants[BASE_ARM] - constants[BASE_TURN] * blocks[0, MOTION + 2]
    out[0], out[1] = top, blocks[1, MOTION + 2] - blocks[0, MOTION + 2]
    for h in range(count):
        out[2 + 2 * count + h] = blocks[h + 1, MOTION] - hinges[h, ABOVE] * blocks[h + 1, MOTION + 2]
    return sway
