"""What nearby bars do to a crack: their bond sets its spacing, and resists its closing."""

from ..numerics.jit import inline
from ..numerics.lanes import Lanes, Rows, maximum, minimum, spread, where
from ..numerics.tensors import Sym, Vec, dot, load_vec
from .fracture_interlock import RETENTION, on_plane, shearing

# Rows, after three vectors: each runs along a set of bars, and is as long as their surface per volume.
# BONDED is 1 if they are bonded to this very element. GRIP is their pressure that holds its crack open.
# OPENED is the crack's largest strain so far, and SLID the sum of those by which the bars have slid back.
COVER, BONDED, GRIP, OPENED, SLID, BAR_ROWS = range(9, 15)
# The mean bond stress between cracks, over ft (fib Model Code 2010).
_BOND = 1.8
# The share of it that friction keeps once the bars have slid to and fro, as in the law of bond slip.
_WORN = 0.25


@inline
def _crossing(bars: Rows, normal: Vec) -> Lanes:
    """Each set counts by its cosine, as in the Model Code 2010's rule for a crack inclined to a mesh."""
    first, second, third = load_vec(bars), load_vec(bars + 3), load_vec(bars + 6)
    return abs(dot(first, normal)) + abs(dot(second, normal)) + abs(dot(third, normal))


@inline
def _spacing(bars: Rows, crossing: Lanes) -> Lanes:
    """4/3 of the Model Code 2010's transfer length."""
    return (bars[COVER] + 1.0 / maximum(_BOND * crossing, 1e-30)) * (4.0 / 3.0)


@inline
def crack_band(bars: Rows, normal: Vec, size: Lanes) -> Lanes:
    """The width over which a crack is smeared: the cracks' spacing where bars cross, or else the element.

    A mesh finer than the spacing resolves the cracks, but for the elements whose strain is that of a bar.
    """
    first, second, third = load_vec(bars), load_vec(bars + 3), load_vec(bars + 6)
    crossing = _crossing(bars, normal)
    is_crossed = 4.0 * crossing * crossing > dot(first, first) + dot(second, second) + dot(third, third)
    spacing = _spacing(bars, crossing)
    return where((bars[BONDED] > 0.0) & is_crossed, spacing, minimum(spacing, size))


@inline
def grip(
    bars: Rows, normal: Vec, increment: Sym, opening: Lanes, ft: Lanes, shear_modulus: float, longest: float
) -> Sym:
    """The stress that a closing crack adds, since its bars must slide back in the concrete beside it.

    The bond is rigid-plastic, as in the tension chord of Marti and others (1998). Its mean stress in the
    concrete is that at a quarter of the spacing. It acts through a spring, and ends as the crack shuts.
    After one whole closing the bond is worn, until the crack opens wider.
    """
    crossing, stiffness = _crossing(bars, normal), 2.0 * RETENTION * shear_modulus
    sliding = ft * minimum((0.25 * _BOND) * crossing * minimum(_spacing(bars, crossing), longest), 0.5)
    bars[OPENED] = maximum(bars[OPENED], where(ft > 0.0, opening, 0.0))
    sliding *= where(bars[SLID] >= bars[OPENED], spread(_WORN), 1.0)
    pressed = minimum(bars[GRIP] - stiffness * on_plane(increment, normal)[0], stiffness * opening)
    slid = bars[SLID] + maximum(pressed - sliding, 0.0) * (1.0 / stiffness)
    bars[SLID] = minimum(slid, bars[OPENED])
    bars[GRIP] = maximum(minimum(pressed, sliding), 0.0)
    return shearing(normal, normal * (-0.5 * bars[GRIP]))
