"""Concrete in a deck's own units gives the stresses that it gives in SI."""

import numpy as np
import pytest
from keyword_decks import SHARED, cube, needs_shared, read, refusal

from impactfe.materials import CSCM, KC, LoadPath, drive


def stresses(material, stress=1.0, length=1.0, time=1.0, strain=-0.01):
    path = LoadPath(strain=strain, rate=5 * time, element_size=0.04 / length, steps=400)
    return drive(material, path)["stress.xx"] * stress


@pytest.mark.parametrize("strain", [-0.01, 0.002])
def test_generated_cscm_follows_its_units_field(tmp_path, strain):
    deck = read(tmp_path, cube(material="*MAT_CSCM_CONCRETE\n1,2.4e-6,1,0,1,1.1,10\n0\n0.042,10,0\n"))
    concrete = deck.model.parts[0].material
    assert str(deck.units) == "kg, mm, ms"
    assert (concrete.law, concrete.erosion.damage, concrete.erosion.strain) == ("cscm", 0.99, 0.1)
    plain = CSCM(density=2400, fc=42e6, aggregate_size=0.01, rate_effects=True, recovery_needs_closure=True)
    found = stresses(concrete.model_copy(update={"erosion": None}), 1e9, 1e-3, 1e-3, strain)
    np.testing.assert_allclose(found, stresses(plain, strain=strain), rtol=1e-4, atol=1e3)


def test_generated_kc_follows_rsize_and_ucf(tmp_path):
    card = "*MAT_072R3\n1,2.4e-9,0.2\n0,-42\n0,0,0,0.03937,145\n\n\n\n\n"
    found = stresses(read(tmp_path, cube(material=card)).model.parts[0].material, 1e6, 1e-3)
    plain = KC(density=2400, fc=42e6, rate_effects=False, localisation_width=0.0254)
    np.testing.assert_allclose(found, stresses(plain), rtol=1e-4, atol=1e3)


def test_a_strength_in_the_wrong_units_is_refused(tmp_path):
    assert "in the units that UNITS names" in refusal(
        tmp_path, cube(material="*MAT_159_CONCRETE\n1,2400\n\n30,19,4\n")
    )


def test_a_full_cscm_card_has_its_strength(tmp_path):
    """The constants are about those of the FHWA's manual for 30 MPa."""
    card = (
        "*MAT_CSCM\n1,2.4e-9,1,0,0,0.99\n0\n11460,12550,14.5,0.2965,10.51,0.01929\n"
        "0.7473,1.151e-3,0.17,0.07057,0.66,1.387e-3,0.16,0.07057\n5,90.54,0.05,2.5e-4,3.492e-7\n"
        "100,6.838,0.1,0.06838,0.06838,5,1\n1e-4,0.78,6e-5,0.48,21.6,21.6,1,1\n"
    )
    concrete = read(tmp_path, cube(material=card)).model.parts[0].material
    assert (concrete.density, concrete.erosion, concrete.in_si.rate_effects) == (2.4e-9, None, False)
    assert (concrete.moduli().shear, concrete.moduli().bulk) == pytest.approx((11460, 12550))
    assert concrete.strengths().compression == pytest.approx(30, rel=0.01)


def test_a_full_kc_card_has_the_strengths_that_it_was_scaled_to(tmp_path):
    """Malvar and others' (1997) ratios, for 30 and 2.9 MPa."""

    def rows(*values):
        return "".join(",".join(f"{value:.6g}" for value in own) + "\n" for own in values)

    fc, strains, bulk = 30, np.array([0, 0.0015, 0.0043, 0.0101, 0.03]), 14400
    card = "*MAT_072R3\n1,2.3e-9,0.2\n" + rows(
        (2.9, 0.2956 * fc, 0.4463, 0.0808 / fc, 1.6, 0.5, 0.4417),
        (100, 2, 1, 0.03937, 145, 7, 25, 13),
        (0, 8e-6, 2.4e-5, 4e-5, 5.6e-5, 7.2e-5, 8.8e-5, 3.2e-4),
        (5.2e-4, 5.7e-4, 1, 10, 1e10, 1.15, 0.2232 * fc, 0.625),
        (0, 0.85, 0.97, 0.99, 1, 0.99, 0.97, 0.5),
        (0.1, 0, 0, 0, 0, 1.35, 0.1183 / fc, 0.2575 / fc),
    )
    card += "*EOS_008\n4,0,0,1\n" + rows(-strains, (), (0, 21.6, 47, 76, 144), (), (), (), [bulk] * 5, ())
    card += "*DEFINE_CURVE\n7\n-100,6\n-10,3\n0,1\n30,1.4\n"
    concrete = (
        read(tmp_path, cube(material=card).replace("cube\n1,1,1", "cube\n1,1,1,4")).model.parts[0].material
    )
    assert concrete.strengths() == pytest.approx((30, 2.9), rel=0.01)
    assert concrete.moduli().bulk == pytest.approx(bulk)
    rates, factors = np.array(concrete.in_si.tension_rate.points).T
    assert np.interp(10 / concrete.time_unit, rates, factors) == pytest.approx(3)


def shared_material(folder, name, mid, eosid=0):
    text = cube(material=f"*INCLUDE\n{SHARED / 'concrete-cards' / name}\n")
    return read(folder, text.replace("cube\n1,1,1", f"cube\n1,1,{mid},{eosid}")).model.parts[0].material


@needs_shared
def test_the_sample_cscm_card(tmp_path):
    """Its comment gives 40 and 3.5 MPa."""
    concrete = shared_material(tmp_path, "mat_cscm.K", 159)
    assert (concrete.density, concrete.erosion, concrete.in_si.rate_effects) == (2.4e-9, None, True)
    assert (concrete.moduli().shear, concrete.moduli().bulk) == pytest.approx((1.511e4, 2.015e4))
    assert concrete.strengths() == pytest.approx((40, 3.5), rel=0.05)


@needs_shared
def test_the_sample_kc_and_bar_cards(tmp_path):
    """A0 is 0.2956 of 21 MPa."""
    concrete = shared_material(tmp_path, "rc_column_materials.k", 5, 1001)
    assert concrete.strengths() == pytest.approx((21, 2.289), rel=0.01)
    assert concrete.moduli().bulk == pytest.approx(15669.07)
    rates, factors = np.array(concrete.in_si.tension_rate.points).T
    assert np.interp(10 / concrete.time_unit, rates, factors) == pytest.approx(3.114)
    bar = shared_material(tmp_path, "rc_column_materials.k", 2)
    assert (bar.yield_stress, bar.kinematic_share) == (240, 1)
    assert 1 / (1 / bar.hardening_modulus + 1 / 207000) == pytest.approx(3105)
