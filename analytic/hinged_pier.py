"""A reinforced pier that cracks and yields: rigid blocks, with the section's own fibres in each joint."""

import math
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.errors import InputError
from ..numerics.units import GRAVITY
from . import hinge_kernel as chain
from .bow import Bow, CrushingBow
from .curvature import bar_stress, concretes, cover_stress, strips
from .pier import Pier
from .pier_motion import PierHistories
from .section import BAR_MODULUS, MPA, ReinforcedSection
from .shear import aashto_shear

_STRIPS, _TABLE_STEP = 32, 5e-5
# Of the section's depth: the usual length of a plastic hinge (Paulay and Priestley 1992).
_HINGE = 0.5
_FEWEST, _MOST = 10, 60
# Bars yield this far into the footing, over fy·db (Paulay and Priestley 1992).
_PENETRATION = 0.022e-6
# The bars' strength grows by this for each factor of e in the strain rate (CEB Bulletin 187).
_RATE_GAIN = 6e6
# The Model Code 2010's gain in tensile strength at 0.01 a second, about the rate at which a pier cracks.
_CRACKING_GAIN = (0.01 / 1e-6) ** 0.018
# Past this drift the rotations are no longer small, and the pier is taken to have fallen.
FALLEN = 0.25
# Nearer the base than this, drift is not counted.
_LEAST_LEVEL = 2.0


class Damage(NamedTuple):
    """The worst at any level and time. Each ratio is a demand over its limit.

    `rupture_ratio` is of the bars' uniform elongation, `crushing_ratio` of the core's last strain, and
    `shear_ratio` of AASHTO's nominal strength, at `shear_level`.
    """

    drift: float
    rupture_ratio: float
    crushing_ratio: float
    shear_ratio: float
    shear_level: float


class HingedPier:
    """It starts at rest under its weight, and goes by central differences, with a stable `step`."""

    def __init__(self, pier: Pier, section: ReinforcedSection, bow: Bow, step: float) -> None:
        self._pier, self._section = pier, section
        # Each joint stands for one crack, so that its bars harden as they do there.
        hinge_length = _HINGE * section.sides[0]
        longest = min(_crack_spacing(section), hinge_length, pier.height / _FEWEST)
        longest = max(longest, pier.height / _MOST)
        below = np.linspace(0, pier.impact_level, max(round(pier.impact_level / longest), 1) + 1)
        count = round((pier.height - pier.impact_level) / longest)
        ends = np.append(below, np.linspace(pier.impact_level, pier.height, count + 1)[1:])
        ends[-1] = pier.height
        self._levels, self._blocks, centres = ends[:-1], *_blocks(pier, section, ends)
        self._chord = _tension_chord(section)
        fibres, curves = _fibres(section, self._chord)
        self._hinges = _hinges(pier, section, self._levels, centres, self._blocks[:, chain.MASS])
        self._hinges[:, chain.SETTLED] = _settled(section, fibres, curves, self._hinges[:, chain.WEIGHT])
        self.step = min(step, self._stable_step(fibres, bow, pier.height - centres[-1]))
        constants = [self.step, section.modulus, _tensile_strength(pier, section), self._chord.modulus]
        constants += [section.uniform_elongation, _RATE_GAIN * pier.rate_effects, _TABLE_STEP]
        constants += [pier.height - centres[-1], pier.top_stiffness, pier.base_depth + centres[0]]
        constants += [pier.base_stiffness or 0.0, pier.base_rotational_stiffness or 0.0]
        constants += [_knee(section, constants[chain.TENSILE]), hinge_length]
        state, self._out = np.zeros((len(self._levels), len(fibres), 4)), np.zeros(2 + 3 * len(self._levels))
        self._arrays = self._blocks, self._hinges, fibres, state, curves, np.array(constants), self._out
        self.bow, self.force, self._drops = CrushingBow(bow, 0.0), 0.0, (bow.crush, bow.drop)
        self.has_fallen, self._furthest = False, 0.0
        self._rows, self._history = [self._out.copy()], [(0.0, 0.0)]

    def _stable_step(self, fibres: Floats, bow: Bow, top_arm: float) -> float:
        """From the highest frequency of the uncracked chain, with the bow at its stiffest."""
        pier, size = self._pier, 3 * len(self._blocks)
        moduli = np.where(fibres[:, chain.CURVE] == chain.BAR, self._chord.modulus, self._section.modulus)
        axial = moduli * fibres[:, chain.AREA]
        # A crack moves the neutral axis, which couples the two and at most doubles either.
        rigidities = 2 * axial.sum(), 2 * axial @ fibres[:, chain.PLACE] ** 2
        stiffness = np.zeros((size, size))

        def add(spring: float, start: int, shape: list[float]) -> None:
            stiffness[start : start + len(shape), start : start + len(shape)] += spring * np.outer(
                shape, shape
            )

        for index, (below, above, gauge, shear) in enumerate(self._hinges[:, :4]):
            add(shear * (1 + 2 * chain.VISCOSITY), 3 * index, [-1, 0, -below, 1, 0, -above])
            add(rigidities[0] / gauge, 3 * index, [0, -1, 0, 0, 1])
            add(rigidities[1] / gauge, 3 * index, [0, 0, -1, 0, 0, 1])
        add(pier.top_stiffness, size - 3, [1, 0, top_arm])
        add(pier.base_stiffness or 0.0, 0, [1, 0, -pier.base_depth / 2])
        add(pier.base_rotational_stiffness or 0.0, 0, [0, 0, 1])
        shares = np.insert(self._blocks[:, chain.SHARE :], 1, 0.0, axis=1)
        add(bow.stiffest, 0, shares.ravel().tolist())
        root = self._blocks[:, chain.MASS : chain.MASS + 3].ravel() ** -0.5
        return 1.9 / math.sqrt(np.linalg.eigvalsh(root[:, None] * stiffness * root)[-1])

    def advance(self, place: float) -> bool:
        """One step, at the end of which the barge has come this far. Says whether the sway still grows."""
        drop = min(np.interp(self.bow.deepest, *self._drops), self._pier.impact_level)
        approach = place - chain.step_chain(self.force, drop, *self._arrays)
        self.force = self.bow.force(approach)
        self._history.append((self.force, max(approach, self.bow.permanent)))
        self._rows.append(self._out.copy())
        sway = abs(float(self._out[0]))
        self.has_fallen = sway > FALLEN * self._pier.height
        # Undamped ringing sets small new records for ever.
        if grows := sway > 1.01 * self._furthest:
            self._furthest = sway
        return grows

    def histories(self) -> PierHistories:
        (force, crush), rows = np.transpose(self._history), np.array(self._rows)
        shear, moment, _ = np.split(rows[:, 2:], 3, axis=1)
        return PierHistories(force, crush, rows[:, 0], rows[:, 1], self._levels, shear, moment)

    def damage(self) -> Damage:
        rows, hinges, section = np.array(self._rows), self._hinges, self._section
        sway, levels = (
            np.c_[np.split(rows[:, 2:], 3, axis=1)[2], rows[:, 0]],
            np.r_[self._levels, self._pier.height],
        )
        high = levels >= min(_LEAST_LEVEL, self._pier.height)
        # The two ring out of step by chance, so each level's largest shear goes with its largest moment.
        shear, moment, _ = np.split(np.abs(rows[:, 2:]).max(axis=0), 3)
        ratios = shear / aashto_shear(section, axial_load=hinges[:, chain.WEIGHT], moment=moment).capacity
        return Damage(
            drift=float((np.abs(sway - sway[:, :1])[:, high] / levels[high]).max()),
            rupture_ratio=float(hinges[:, chain.BAR_STRAIN].max() / section.uniform_elongation),
            crushing_ratio=float(hinges[:, chain.CORE_STRAIN].max() / concretes(section)[1].last_strain),
            shear_ratio=float(ratios.max()),
            shear_level=float(self._levels[ratios.argmax()]),
        )


def _blocks(pier: Pier, section: ReinforcedSection, ends: Floats) -> tuple[Floats, Floats]:
    """The table of the base and the blocks between these `ends`, and the levels of their centres."""
    lengths = np.diff(ends)
    mass, centres = pier.mass_per_length * lengths, ends[:-1] + lengths / 2
    inertia = mass * (lengths**2 / 12 + section.second_moment() / section.area)
    base = max(pier.base_mass, mass[0]), max(pier.base_inertia, inertia[0])
    arm, share = lengths[-1] / 2, pier.top_mass / (pier.top_mass + mass[-1])
    inertia[-1] += pier.top_inertia + mass[-1] * share * arm**2
    mass[-1] += pier.top_mass
    centres[-1] += share * arm
    table = np.zeros((len(ends), chain.BLOCK_COLUMNS))
    table[1:, chain.MASS : chain.MASS + 3] = np.c_[mass, mass, inertia]
    # The base is held wherever it has no spring.
    table[0, chain.MASS : chain.MASS + 3] = (
        base[0] if pier.base_stiffness else math.inf,
        math.inf,
        base[1] if pier.base_rotational_stiffness else math.inf,
    )
    # The force is shared by the two blocks whose centres lie on either side of it.
    shares = np.array([np.interp(pier.impact_level, centres, row) for row in np.eye(len(centres))])
    table[1:, chain.SHARE :] = np.c_[shares, shares * (pier.impact_level - shares @ centres)]
    # With no spring in sway, the base turns about its underside.
    if not pier.base_stiffness:
        table[0, chain.MASS + 2] += base[0] * pier.base_depth**2 / 4
    return table, np.append(-pier.base_depth / (2 if pier.base_stiffness else 1), centres)


def _hinges(pier: Pier, section: ReinforcedSection, levels: Floats, centres: Floats, mass: Floats) -> Floats:
    lengths = np.diff(levels, append=pier.height)
    gauge = (lengths + np.append(0.0, lengths[:-1])) / 2
    table = np.zeros((len(levels), chain.HINGE_COLUMNS))
    table[:, chain.BELOW], table[:, chain.ABOVE] = levels - centres[:-1], centres[1:] - levels
    table[:, chain.SHEAR_STIFFNESS] = (pier.shear_stiffness or section.modulus * section.area / 3) / gauge
    gauge[0] += _PENETRATION * section.fy * section.main_bar
    table[:, chain.GAUGE], table[:, chain.WEIGHT] = gauge, GRAVITY * np.cumsum(mass[:0:-1])[::-1]
    return table


class _Chord(NamedTuple):
    """A bar's stress at a crack, from yield to its strength, against its mean strain between two cracks."""

    strain: Floats
    stress: Floats

    @property
    def modulus(self) -> float:
        return float(self.stress[0] / self.strain[0])


def _crack_spacing(section: ReinforcedSection) -> float:
    """Four thirds of the Model Code 2010's transfer length, but no more than the section's depth."""
    bar = section.main_bar
    around = (section.bar_gaps.mean() + bar) * min(2.5 * section.cover, min(section.sides) / 2)
    transfer = section.cover - bar / 2 + bar * around / section.bar_area / 7.2
    return float(min(4 / 3 * transfer, section.sides[0]))


def _tensile_strength(pier: Pier, section: ReinforcedSection) -> float:
    return section.tensile_strength * (_CRACKING_GAIN if pier.rate_effects else 1.0)


def _knee(section: ReinforcedSection, strength: float) -> float:
    """The crack strain at the knee of the Model Code 2010's softening, for its fracture energy."""
    return float(73 * (section.fc / MPA) ** 0.18 / max(strength, 1.0) / _crack_spacing(section))


def _tension_chord(section: ReinforcedSection) -> _Chord:
    """After Marti and others (1998): bond is twice the tensile strength, and half that beyond yield."""
    bar, fy, spacing = section.main_bar, section.fy, _crack_spacing(section)
    strain = np.append(0.0, np.linspace(fy / BAR_MODULUS, section.uniform_elongation, 2000))
    stress = bar_stress(section, strain)
    crack = np.linspace(fy, stress[-1], 200)[:, None]
    drop = 4 * section.tensile_strength / bar * spacing / 2 * (np.arange(200) + 0.5) / 200
    along = crack - drop
    along = np.maximum(np.where(along < fy, 2 * along - fy, along), 0.0)
    strains = np.where(along <= fy, along / BAR_MODULUS, np.interp(along, stress, strain))
    return _Chord(strains.mean(axis=1), crack[:, 0])


def _fibres(section: ReinforcedSection, chord: _Chord) -> tuple[Floats, Floats]:
    """Their places, areas and curves; and those curves, as stresses at even steps of strain."""
    at, _, cover_area, core_area = strips(section, 0.0, _STRIPS)
    places, bars = np.unique(section.places[:, 0].round(9), return_counts=True)
    core_area *= 1 - section.steel_area / core_area.sum()
    kinds = (
        (at, cover_area, chain.COVER),
        (at, core_area, chain.CORE),
        (places, bars * section.bar_area, chain.BAR),
    )
    fibres = np.vstack([np.column_stack(np.broadcast_arrays(*kind)) for kind in kinds])
    strain, (cover, core) = np.arange(0, section.uniform_elongation + 0.05, _TABLE_STEP), concretes(section)
    curves = [
        cover_stress(cover, strain),
        core.stress(strain),
        np.interp(strain, *chord),
    ]
    return fibres[fibres[:, chain.AREA] > 0], np.array(curves)


def _settled(section: ReinforcedSection, fibres: Floats, curves: Floats, weights: Floats) -> Floats:
    """The strain under each weight."""
    strain = np.arange(0, 0.002, _TABLE_STEP)
    stresses = curves[:, : len(strain)].copy()
    stresses[chain.BAR] = np.minimum(BAR_MODULUS * strain, section.fy)
    carried = fibres[:, chain.AREA] @ stresses[fibres[:, chain.CURVE].astype(int)]
    if weights.max() > carried.max():
        raise InputError(f"the column is crushed by its own load of {weights.max():.3g} N. Check top_mass.")
    return np.interp(weights, carried, strain)
