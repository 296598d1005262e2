"""HMcode through `solve` and the stand-in for classy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import darkdecay

MODEL = {"output": "mPk", "P_k_max_1/Mpc": 10, "z_max_pk": 2, "h": 0.68, "omega_b": 0.0224, "omega_cdm": 0.12}


def test_changing_the_fit_reuses_the_transfer_functions():
    gravity = darkdecay.solve(MODEL, non_linear="halofit").replace(non_linear="hmcode")
    feedback = gravity.replace(hmcode_version="2020_baryonic_feedback", log10T_heat_hmcode=8)
    assert "perturbations" not in {*gravity.timings, *feedback.timings}
    assert 0.7 < feedback.pk(5, nonlinear=True) / gravity.pk(5, nonlinear=True) < 0.85


def test_the_twin_keeps_hmcode_and_drops_the_decays_choice(decays):
    with pytest.warns(darkdecay.DarkDecayWarning, match="not calibrated"):
        model = darkdecay.solve({**decays, **MODEL}, non_linear="hmcode", ddm_nonlinear="naive")
    assert model.lcdm.parameters.non_linear == "hmcode"
    assert model.lcdm.warnings == ()


def test_kicks_empty_small_haloes(decays):
    model = darkdecay.solve({**decays, **MODEL}, v_kick_ddm=0.002, non_linear="halofit")
    masses, z = np.array([1e11, 1e13, 1e15]), np.array([[0], [1]])
    counts = model.halo_mass_function(masses, z)
    assert counts[1, 2] == model.halo_mass_function(1e15, 1) < counts[0, 2] / 10
    assert 0.8 < counts[0, 1] / model.lcdm.halo_mass_function(1e13) < 1
    small, _, large = model.halo_kept_products(masses)
    assert small < 0.1 < 0.8 < large <= 1
    with pytest.raises(darkdecay.InputError, match="non_linear"):
        model.replace(non_linear=None).halo_mass_function(1e13)


def test_the_forest_s_parameters_are_a_parabola_s(model):
    result = model.replace(k_max=2)
    pivot, x = 0.009 * result.hubble(3) / 4, np.linspace(-1, 1, 2001) * np.log(2)
    half_running, slope, height = np.polyfit(x, np.log(result.pk(pivot * np.exp(x), 3, "cdm_baryons")), 2)
    want = [np.exp(height) * pivot**3 / (2 * np.pi**2), slope, 2 * half_running]
    assert_allclose(
        [result.derived[name] for name in ("Delta2_star", "n_star", "alpha_star")], want, rtol=1e-3
    )


@pytest.mark.parametrize(("name", "number"), [("none", 0), ("Halofit", 1), ("HMcode", 2)])
def test_the_stand_in_numbers_the_methods_as_classy_does(name, number):
    cosmo = darkdecay.Class()
    cosmo.set({**MODEL, "accuracy": "fast", "non linear": name})
    assert cosmo.nonlinear_method == number


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"hmcode_version": "2016", "feedback model": "owls_agn"},
        {"hmcode_version": "2016", "c_min": 2.5},
        {"hmcode_version": "2020_baryonic_feedback", "log10T_heat_hmcode": 8},
    ],
)
def test_the_stand_in_gives_classy_s_hmcode(keys):
    classy = pytest.importorskip("classy")
    answers = []
    for cosmo in (darkdecay.Class(), classy.Class()):
        cosmo.set({**MODEL, "non_linear": "hmcode", **keys})
        cosmo.compute()
        answers.append(list(cosmo.get_pk_all(np.array([0.1, 1, 5]), np.array([0.0, 1])).ravel()))
        answers[-1] += [float(cosmo.nonlinear_method), *cosmo.nonlinear_scales(np.array([0.0, 1]), 2)[0]]
    assert_allclose(*answers, rtol=0.01)
