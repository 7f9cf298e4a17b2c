"""CSCM against single-element values from an independent implementation of the same equations."""

import numpy as np
import pytest

from impactfe.materials import CSCM, LoadPath, drive
from impactfe.materials.cscm_law import KAPPA
from impactfe.materials.cscm_surface import Cap, is_well_inside, lode_angle, section
from impactfe.numerics import InputError
from impactfe.numerics.jit import kernel
from impactfe.numerics.lanes import in_batches, rows, spread, where

MPA = 1e6


def concrete(fc=30, aggregate=19, **options):
    return CSCM(density=2400, fc=fc * MPA, aggregate_size=aggregate / 1e3, **options)


def curve(material, component="xx", **path):
    """The sizes of strain, and of stress in MPa."""
    table = drive(material, LoadPath(**path))
    return np.abs(table[f"strain.{component}"]), np.abs(table[f"stress.{component}"]) / MPA


def first_yield(material, **path):
    table = drive(material, LoadPath(**path))
    row = np.argmax(table["plastic_strain"] > 0)
    return max(abs(table["stress.xx"][row]), abs(table["stress.xy"][row])) / MPA


@pytest.mark.parametrize(
    ("fc", "aggregate", "expected"),
    [
        (
            20,
            19,
            [
                10011,
                10964,
                12.844,
                0.26639,
                0.07829,
                1.3716,
                1.6496,
                86.89,
                23.92,
                0.05150,
                1.1994,
                0.5470,
                18.83,
            ],
        ),
        (
            30,
            19,
            [
                11460,
                12551,
                14.514,
                0.29654,
                0.07057,
                1.1552,
                1.3873,
                90.54,
                21.27,
                0.06840,
                1.0034,
                0.6176,
                21.45,
            ],
        ),
        (
            42,
            10,
            [
                12820,
                14041,
                15.726,
                0.33622,
                0.05603,
                0.7877,
                0.9439,
                97.24,
                20.20,
                0.07185,
                1.4775,
                0.7471,
                28.06,
            ],
        ),
        (
            48,
            19,
            [
                13403,
                14680,
                16.007,
                0.35749,
                0.04661,
                0.5597,
                0.6696,
                101.54,
                20.42,
                0.09505,
                2.0048,
                0.8302,
                32.77,
            ],
        ),
    ],
)
def test_generated_constants(fc, aggregate, expected):
    material = concrete(fc, aggregate)
    c, moduli = material.resolved(), material.moduli()
    found = [moduli.shear / MPA, moduli.bulk / MPA, c["alpha"] / MPA, c["theta"], c["beta1"] * MPA]
    found += [c["theta1"] * 1e9, c["theta2"] * 1e9, c["x0"] / MPA, material.initial_state()[12] / MPA]
    found += [c["gft"] / 1e3, c["eta0c"] * 1e4, c["eta0t"] * 1e4, c["overc"] / MPA]
    assert found == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize(
    ("fc", "expected"),
    [
        (20, [16.96, 1.441, 1.353, 26.56, 1.632]),
        (30, [30.31, 2.420, 2.317, 30.98, 2.597]),
        (42, [41.62, 3.075, 3.017, 34.92, 3.120]),
        (48, [46.49, 3.200, 3.180, 36.66, 3.166]),
        (58, [54.42, 3.126, 3.174, 38.75, 2.974]),
    ],
)
def test_strengths(fc, expected):
    material = concrete(fc)
    found = [
        *np.divide(material.strengths(), MPA),
        first_yield(material, path="shear", strain=2e-4),
        first_yield(material, path="biaxial", strain=-1.5e-3),
        curve(material, path="hydrostatic", strain=1e-4)[1].max(),
    ]
    assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("fc", "aggregate", "softening", "energy", "confined"),
    [
        (30, 19, [29.3, 26.8, 13.8, 1.2], 6.87, [46.3, 62.8, 99.2]),
        (42, 10, [40.2, 35.2, 11.2, 0.4], 7.25, [53.7, 75.4, 116.4]),
    ],
)
def test_compression_softens_and_confinement_strengthens(fc, aggregate, softening, energy, confined):
    material = concrete(fc, aggregate)
    strain, stress = curve(material, strain=-0.04)
    assert np.interp([3e-3, 5e-3, 1e-2, 2e-2], strain, stress) == pytest.approx(softening, rel=0.02, abs=0.05)
    after = slice(stress.argmax(), None)
    assert 25 * np.trapezoid(stress[after], strain[after]) == pytest.approx(energy, rel=0.02)
    peaks = [
        curve(material, path="confined", confinement=p * MPA, strain=-0.05)[1].max() for p in (5, 10, 20)
    ]
    assert peaks == pytest.approx(confined, rel=0.002)


@pytest.mark.parametrize(
    ("fc", "aggregate", "ft", "energy"), [(30, 19, 2.420, 0.06840), (42, 10, 3.075, 0.07185)]
)
def test_tension_softens_as_the_closed_form_of_the_damage_law(fc, aggregate, ft, energy):
    root = np.sqrt(18275 * (fc / 10) ** (1 / 3))
    strains = np.array([1e-3, 2e-3, 4e-3])
    steepness = ft / root * 25 * 1.1 * np.log(1.1) / (0.1 * energy)
    damage = 9.99 * (1.1 / (1 + 0.1 * np.exp(-steepness * (root * strains - ft / root))) - 1)
    found = np.interp(strains, *curve(concrete(fc, aggregate), strain=0.005))
    assert found == pytest.approx(ft * (1 - damage), rel=0.005)


def test_the_cap_hardens_under_pressure():
    strain, stress = curve(concrete(), path="hydrostatic")
    assert 3 * np.interp([50, 100, 200], stress, strain) == pytest.approx(
        [0.004782, 0.011239, 0.025727], rel=1e-3
    )
    assert first_yield(concrete(), path="hydrostatic", strain=-1e-3) == pytest.approx(30.18, rel=1e-3)


@pytest.mark.parametrize(
    ("rate", "strain", "peak"), [(1, 2e-3, 3.8), (100, 2e-3, 21.8), (1, -0.01, 42), (100, -0.01, 50)]
)
def test_rate_raises_the_strength(rate, strain, peak):
    assert curve(concrete(rate_effects=True), rate=rate, strain=strain)[1].max() == pytest.approx(
        peak, rel=0.01
    )


@pytest.mark.parametrize("recovery", [0, 0.4, 1])
def test_a_crack_that_closes_recovers_its_share_of_the_stiffness(recovery):
    table = drive(concrete(recovery=recovery), LoadPath(path="cyclic", strain=2e-3))
    turn = 1000
    slope = np.diff(table["stress.xx"]) / np.diff(table["strain.xx"]) / 26357e6
    damage = table["damage"][turn]
    assert slope[turn + 50] == pytest.approx(1 - damage, rel=1e-3)
    assert slope[turn + 600] == pytest.approx(1 - damage * (1 - recovery), rel=1e-3)


def test_constants_by_hand_follow_a_published_run_of_ls_dyna():
    """A cylinder in R13, from lsdynamat.github.io. Its stress is force over the initial area."""
    shear, bulk = 12920.2e6, 17226.9e6
    by_hand = {"alpha": 7.7199e6, "theta": 0.3398754, "lambda0": 3.06038e6, "beta": 0.0530104e-6}
    by_hand |= {"cap_ratio": 2.28322, "x0": 73.847e6, "gfc": 6380.0}
    by_hand["youngs_modulus"] = 9 * bulk * shear / (3 * bulk + shear)
    by_hand["poissons_ratio"] = by_hand["youngs_modulus"] / (2 * shear) - 1
    table = drive(concrete(**by_hand), LoadPath(element_size=6.92e-3))
    nominal = -table["stress.xx"] * np.exp(2 * table["strain.yy"]) / MPA
    found = np.interp([2e-3, 4e-3, 6e-3, 8e-3], -table["strain.xx"], nominal)
    assert found == pytest.approx([29.99, 29.97, 29.82, 29.25], rel=0.01)


def test_strengths_that_the_fits_miss_or_cannot_give():
    assert not concrete(42).warnings()
    assert "give a strength of 17 MPa, where fc is 20" in concrete(20).warnings()[0]
    assert "fitted for 20 to 58 MPa, not 65" in concrete(65).warnings()[-1]
    with pytest.raises(InputError, match="A bare number is in Pa"):
        CSCM(density=2400, fc=42)


@kernel
def share_of_the_radius(surface, kappa, points):
    for batch in range(in_batches(len(points))):
        own, cap = rows(points, batch), Cap(spread(kappa), spread(surface.cap_start), spread(0.0))
        radius = section(surface, cap, own[0], lode_angle(own[1]))[0]
        own[1] = where(is_well_inside(surface, cap, own[0], own[2] * radius), own[2], 0.0)


@pytest.mark.parametrize("fc", [12, 30, 60])
def test_the_quick_test_for_an_elastic_step_passes_no_stress_that_yields(fc):
    material, random = concrete(fc), np.random.default_rng(fc)
    surface, kappa = material.constants().surface, material.initial_state()[KAPPA]
    ranges = ((surface.apex, surface.cap_start), (-1, 1), (0, 2))
    points = np.stack([random.uniform(*each, (4000, 8)) for each in ranges], axis=1)
    share_of_the_radius(surface, kappa, points)
    assert 0.6 < points[:, 1].max() < 1
