import numpy as np
import pytest

import darkdecay


@pytest.fixture(scope="module")
def model():
    return darkdecay.solve(f_ddm=0.2, lifetime_ddm=20, v_kick_ddm=0.01, l_max_scalars=600)


def test_derivatives_have_the_names_of_a_result(model):
    found = model.derivatives(["A_s", "h"])
    amplitude, k = model.derived.A_s, np.array([0.01, 0.1])
    assert np.allclose(amplitude * found.A_s.unlensed_cl.tt, model.unlensed_cl.tt, rtol=1e-8, atol=0)
    assert np.allclose(amplitude * found["A_s"].pk(k, 1), model.pk(k, 1), rtol=1e-8)
    assert 2 * amplitude * found.A_s.derived.sigma8 == pytest.approx(model.derived.sigma8, rel=1e-5)
    assert np.array_equal(found.h.lensed_cl.ell, model.lensed_cl.ell)
    assert found.h.hubble(0) == pytest.approx(100)
    near = 1e-4
    assert found.h.comoving_distance(near) == pytest.approx(-2997.9 * near / model.derived.h**2, rel=1e-3)
    with pytest.raises(darkdecay.InputError, match="N_ncdm"):
        model.derivatives(["N_ncdm"])


def test_the_error_estimate_is_near_the_change_at_a_higher_accuracy(model):
    finer = model.replace(accuracy="high")
    assert set(model.error_estimate) == {"tt", "ee", "te", "bb", "pp", "pk", "pk_cb"}
    for name in ("tt", "ee", "pp"):
        change = np.abs(model.unlensed_cl[name][2:] / finer.unlensed_cl[name][2:] - 1).max()
        assert change / 3 < model.error_estimate[name] < 3 * change, name


def test_a_check_measures_the_errors(model):
    change = np.abs(model.unlensed_cl.pp[2:] / model.replace(accuracy="high").unlensed_cl.pp[2:] - 1).max()
    errors = model.replace(check_errors="yes").error_estimate
    assert errors.pp == pytest.approx(change)
    assert {"tt", "ee", "te", "bb", "pk", "pk_cb", "growth_rate"} <= set(errors)
    assert 0 < errors.pk < 1e-3


def test_an_unusual_model_checks_itself():
    with pytest.warns(darkdecay.DarkDecayWarning, match="those of accuracy = high"):
        strong = darkdecay.solve(output="tCl,pCl,lCl", lensing=True, A_L=10)
    assert 0 < strong.error_estimate.ee < 1e-2
