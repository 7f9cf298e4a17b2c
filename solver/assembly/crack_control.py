"""What concrete's law must know of its member: the bars that space its cracks, and its crushing zone."""

from typing import Any

import numpy as np

from ...materials import FracturePlastic
from ...numerics.arrays import Floats
from ...numerics.state import VEC
from ..elements.beam import section_area
from ..elements.group import ElementGroup
from ..mesh.indexed import Mesh, place_of
from ..model.sections import is_reinforcing_bar
from .structure import Structure

# In diameters: how far a bar controls cracks (CEB-FIP Model Code 1978), and the cover that is assumed.
_REACH, _COVER = 7.5, 2.0
_MOST_CENTRES = 20_000
# An element this many times as long as the law's longest band takes a fifth more than its fracture energy.
_TOO_LARGE = 2.0
# In m: the width of the specimens on which the energy of crushing is measured.
_SPECIMEN = 0.1


def _flips(mesh: Mesh) -> Floats:
    return np.asarray(1.0 - 2.0 * np.eye(3)[mesh.model.controls._mirrors()])


def _with_images(mesh: Mesh, points: Floats) -> Floats:
    """A half or a quarter must crack as the whole does. Its own points come first."""
    for flip in _flips(mesh):
        points = np.concatenate([points, points * flip])
    return points


def _bars_in(mesh: Mesh, index: int) -> tuple[Floats, Floats, Floats]:
    """Of the bars that are embedded in a part or lie on its nodes: their ends, diameters, and 1 if bonded."""
    within = np.zeros(len(mesh.points))
    within[mesh.cells[index]] = 1.0
    for item in mesh.model.embedded:
        if mesh.model.parts[index].name in mesh.names(item.within, place_of(item)):
            within[mesh.nodes(item.on, place_of(item))] = 0.5 if item.bond else 1.0
    ends, diameters, bonded = [np.empty((0, 2, 3))], [np.empty(0)], [np.empty(0)]
    for part, cells in zip(mesh.model.parts, mesh.cells, strict=True):
        if is_reinforcing_bar(part.section):
            own = cells[within[cells].all(axis=1)]
            ends.append(mesh.points[own])
            diameters.append(np.full(len(own), 2 * (section_area(part.section) / np.pi) ** 0.5))
            bonded.append(within[own].min(axis=1).astype(np.int64).astype(np.float64))
    bars, diameter, is_bonded = np.concatenate(ends), np.concatenate(diameters), np.concatenate(bonded)
    for flip in _flips(mesh):
        # A bar in the plane was halved, and any other has an image.
        off = np.abs(bars - bars * flip).max(axis=(1, 2), initial=0.0) > 1e-3 * diameter
        bars, is_bonded = np.concatenate([bars, bars[off] * flip]), np.append(is_bonded, is_bonded[off])
        diameter = np.append(np.where(off, 1.0, 2**0.5) * diameter, diameter[off])
    return bars, diameter, is_bonded


def _weighted_sums(tree: Any, values: Floats, at: Floats, radius: Floats) -> Floats:
    """Of the values near each point, with a weight that falls to nothing at its radius."""
    sums = np.zeros((len(at), values.shape[1]))
    for point, near in enumerate(tree.query_ball_point(at, radius)):
        sums[point] = (1 - ((tree.data[near] - at[point]) ** 2).sum(axis=1) / radius[point] ** 2) @ values[
            near
        ]
    return sums


def _sets(surface: Floats, along: Floats) -> Floats:
    """Splits each tensor of the bars' surface into three vectors: one `along` a bar, and two across it."""
    own = along[:, :, None] * along[:, None, :]
    across = np.eye(3) - own
    # The bar's own direction is made the first eigenvector.
    axes = np.linalg.eigh(across @ surface @ across - own)[1].swapaxes(1, 2)
    return np.asarray(axes * np.einsum("bni,bij,bnj->bn", axes, surface, axes)[:, :, None])


def _bar_rows(mesh: Mesh, index: int, volume: Floats) -> dict[str, Floats]:
    from scipy.spatial import KDTree

    ends, diameter, bonded = _bars_in(mesh, index)
    if not len(ends):
        return {}
    centres, size = _with_images(mesh, mesh.points[mesh.cells[index]].mean(axis=1)), np.cbrt(volume)
    chords = ends[:, 1] - ends[:, 0]
    length = np.linalg.norm(chords, axis=1)
    counts = np.ceil(2 * length / np.median(size)).astype(np.int64)
    bar = np.repeat(np.arange(len(ends)), counts)
    share = (np.arange(len(bar)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[bar]
    samples = KDTree(ends[bar, 0] + chords[bar] * share[:, None])
    surface = np.einsum("b,bi,bj->bij", np.pi * diameter / (length * counts), chords, chords).reshape(-1, 9)

    # The steel's surface over the concrete's volume, round the middle of each bar.
    stride, middles = -(-len(centres) // _MOST_CENTRES), ends.mean(axis=1)
    some = np.random.default_rng(0).permutation(len(centres))[::stride]
    concrete = KDTree(centres[some])
    reach = np.maximum(_REACH * diameter, size[some][concrete.query(middles)[1]])
    steel = _weighted_sums(samples, surface[bar], middles, 1.3 * reach)
    steel /= np.maximum(_weighted_sums(concrete, stride * volume[some, None], middles, 1.3 * reach), 1e-100)
    distance, nearest = samples.query(centres)
    own = bar[nearest]
    sets = (
        _sets(steel.reshape(-1, 3, 3), chords / length[:, None])[own] * (distance < reach[own])[:, None, None]
    )
    rows = {f"bars.{n + 1}.{axis}": sets[:, n, i] for n in range(3) for i, axis in enumerate(VEC)}
    return rows | {"bars.cover": _COVER * diameter[own], "bars.bonded": bonded[own] * (distance < 0.8 * size)}


def _crush_band(mesh: Mesh, index: int, volume: Floats) -> float:
    """Concrete swells as it crushes, so one layer of small elements cannot crush between sound ones.

    The zone is about as long as the member is wide (Červenka and others, 2018). Of a wide member only a part
    crushes, so the band is no longer than in a specimen.
    """
    points = _with_images(mesh, mesh.points[np.unique(mesh.cells[index])])
    length = np.ptp(points @ np.linalg.eigh(np.cov(points.T))[1], axis=0).max()
    return min(float(np.sqrt(volume.sum() / length)), _SPECIMEN)


def tell_of_member(structure: Structure, groups: dict[int, ElementGroup]) -> list[str]:
    """Fills the rows of each law that has a use for them. Returns any warnings."""
    warnings = []
    for index, group in groups.items():
        if isinstance(material := group.part.material, FracturePlastic):
            count = len(structure.lumps[index].volume)
            volume = np.tile(structure.lumps[index].volume, structure.mesh.model.controls._copies())
            group.set_law_row("crush_band", np.full(count, _crush_band(structure.mesh, index, volume)))
            for name, values in (rows := _bar_rows(structure.mesh, index, volume)).items():
                group.set_law_row(name, values[:count])
            if not rows and (size := float(np.cbrt(volume.max()))) > _TOO_LARGE * material.longest_band():
                warnings.append(
                    f"{place_of(group.part)}: a crack in its elements of {size:.3g} m takes more than its "
                    f"fracture energy. Keep them under {material.longest_band():.3g} m where it cracks."
                )
    return warnings
