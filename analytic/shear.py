"""The shear strength of a reinforced section, by AASHTO LRFD and by Eurocode 2. Compression is positive."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats
from ..numerics.units import FOOT
from .checks import Values, between, caution, choice, finite
from .interaction import KSI
from .section import BAR_MODULUS, MPA, ReinforcedSection

Procedure = Literal["auto", "simplified", "general"]

_INCH = FOOT / 12
_LARGEST_STRAIN = 0.006
# A hoop crosses a crack at every slope, and only this share of its force acts along the shear.
_HOOP = math.pi / 4


class ShearStrength(NamedTuple):
    """`concrete` and `ties` are their own strengths, and `crushing` is the limit that the struts set.

    `strut_angle` is from the column's axis. `shear_depth` is AASHTO's dv, or Eurocode's z. For a shear
    oblique to a rectangle, all but `capacity` are those of the axis that is the more heavily used.
    """

    capacity: Values
    concrete: Values
    ties: Values
    crushing: Values
    strut_angle: Values
    shear_depth: Values


class _Web(NamedTuple):
    """For shear along one axis. `effective` reaches the centroid of the bars in the stretched half."""

    breadth: float
    height: float
    effective: float
    ties: float

    @property
    def shear_depth(self) -> float:
        return max(0.9 * self.effective, 0.72 * self.height)


def _webs(section: ReinforcedSection) -> tuple[_Web, _Web]:
    x, y = section.sides
    arms = (
        [(x - 2 * section.cover) / math.pi] * 2 if section.is_round else np.abs(section.places).mean(axis=0)
    )
    return (
        _Web(y, x, x / 2 + float(arms[0]), section.legs_x * section.leg_strength),
        _Web(x, y, y / 2 + float(arms[1]), section.legs_y * section.leg_strength),
    )


def _root(section: ReinforcedSection) -> float:
    """AASHTO's 0.0316√fc, as a stress."""
    return 0.0316 * math.sqrt(section.fc * KSI)


def lacks_least_ties(section: ReinforcedSection, angle: float) -> bool:
    """Whether it has less than Article 5.7.2.5 asks, along the axis that is nearer to `angle`."""
    web = _webs(section)[abs(math.sin(angle)) > abs(math.cos(angle))]
    return web.ties < _root(section) * web.breadth


def aashto_shear(
    section: ReinforcedSection,
    *,
    axial_load: ArrayLike = 0.0,
    moment: ArrayLike = 0.0,
    angle: ArrayLike = 0.0,
    procedure: Procedure = "auto",
) -> ShearStrength:
    """The nominal strength of Article 5.7.3.3, for a shear towards `angle` from x.

    `auto` takes β = 2 and θ = 45° where Article 5.7.3.4.1 allows: with no tension and the least ties of
    5.7.2.5. Elsewhere it takes the general procedure, for the shear that fails it with this `moment`.
    """
    choice("procedure", procedure, dict.fromkeys(("auto", "simplified", "general")))
    load, moment, angle = np.broadcast_arrays(
        finite("axial_load", axial_load), np.abs(finite("moment", moment)), finite("angle", angle)
    )
    angle, webs = angle * (not section.is_round), _webs(section)
    shares = np.abs([np.cos(angle), np.sin(angle)])
    pull = moment * sum(share / web.shear_depth for share, web in zip(shares, webs, strict=True))
    root = _root(section)
    # A tension that cracks the compressed face too doubles the strain.
    bending = moment * section.reach(0.0) / section.second_moment()
    cracked = -load / section.area - bending > 0.24 * math.sqrt(section.fc * KSI)
    stiffness = BAR_MODULUS * section.steel_area / np.where(cracked, 4, 2)

    def along(web: _Web, share: Floats) -> ShearStrength:
        depth, enough = web.shear_depth, web.ties >= root * web.breadth
        allowed = (load >= 0) & (enough or web.height < 16 * _INCH)
        simple = allowed if procedure == "auto" else np.full(load.shape, procedure == "simplified")
        caution(
            "AASHTO allows the simplified procedure only with no axial tension and with its least ties. "
            "Here it may overstate the strength.",
            simple & ~allowed & (share > 1e-9),
        )
        spacing = min(max(depth * 1.38 / (section.aggregate_size + 0.63 * _INCH), 12.0), 80.0)
        size = 1.0 if enough else 51 / (39 + spacing)
        crushing = np.full(load.shape, 0.25 * section.fc * web.breadth * depth)

        def under(shear: Floats) -> ShearStrength:
            strain = np.clip((np.maximum(pull, shear) + shear - load / 2) / stiffness, 0, _LARGEST_STRAIN)
            theta = np.radians(np.where(simple, 45.0, 29 + 3500 * strain))
            concrete = np.where(simple, 2.0, 4.8 * size / (1 + 750 * strain)) * root * web.breadth * depth
            ties = web.ties * depth / np.tan(theta)
            return ShearStrength(
                np.minimum(concrete + ties, crushing), concrete, ties, crushing, theta, depth
            )

        low, high = np.zeros(load.shape), crushing
        for _ in range(0 if simple.all() else 30):
            middle = (low + high) / 2
            holds = under(middle).capacity > middle
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        return under(low)

    return _oblique(along(webs[0], shares[0]), along(webs[1], shares[1]), angle)


def eurocode_shear(
    section: ReinforcedSection,
    *,
    axial_load: ArrayLike = 0.0,
    angle: ArrayLike = 0.0,
    concrete_factor: float = 1.0,
    steel_factor: float = 1.0,
) -> ShearStrength:
    """EN 1992-1-1:2004, 6.2.2 and 6.2.3: the concrete alone or the best truss, whichever is the stronger.

    The factors are γc and γs. With 1 the strength is nominal; the accidental situation has 1.2 and 1.
    """
    load, angle = np.broadcast_arrays(finite("axial_load", axial_load), finite("angle", angle))
    gamma = float(between("concrete_factor", concrete_factor, 1, 3))
    tie_share = (_HOOP if section.is_round else 1.0) / float(between("steel_factor", steel_factor, 1, 3))
    grade, fcd = section.fc / MPA, section.fc / gamma

    def along(web: _Web) -> ShearStrength:
        depth, breadth = web.effective, web.breadth
        if section.is_round:
            # The rectangle with the area of the circle down to the effective depth.
            rise = math.asin(2 * depth / web.height - 1)
            breadth = web.height**2 / 4 * (math.pi / 2 + rise + math.sin(2 * rise) / 2) / depth
        size = min(1 + math.sqrt(0.2 / depth), 2.0)
        ratio = min(section.steel_area / 2 / (breadth * depth), 0.02)
        plain = max(0.18 / gamma * size * (100 * ratio * grade) ** (1 / 3), 0.035 * size**1.5 * grade**0.5)
        stress = plain * MPA + 0.15 * np.minimum(load / section.area, 0.2 * fcd)
        concrete = np.maximum(stress, 0.0) * breadth * depth
        struts, pull, arm = 0.6 * (1 - grade / 250) * fcd * breadth, tie_share * web.ties, 0.9 * depth
        cot = min(math.sqrt(max(struts / pull - 1, 1.0)), 2.5) if pull else 2.5
        ties, crushing = pull * arm * cot, struts * arm / (cot + 1 / cot)
        capacity = np.maximum(np.minimum(concrete, struts * depth / 2), min(ties, crushing))
        return ShearStrength(capacity, concrete, ties, crushing, math.atan(1 / cot), arm)

    first, second = _webs(section)
    return _oblique(along(first), along(second), angle * (not section.is_round))


def _oblique(x: ShearStrength, y: ShearStrength, angle: Floats) -> ShearStrength:
    """The strengths along the two axes are joined by an ellipse."""
    by_x, by_y = np.abs(np.cos(angle)) * y.capacity, np.abs(np.sin(angle)) * x.capacity
    capacity = x.capacity * y.capacity / np.maximum(np.hypot(by_x, by_y), 1e-300)
    rest = (np.where(by_x >= by_y, one, other)[()] for one, other in zip(x[1:], y[1:], strict=True))
    return ShearStrength(capacity, *rest)
