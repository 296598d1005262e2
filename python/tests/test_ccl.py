"""`Result.to_ccl`, through pyccl itself."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import darkdecay

ccl = pytest.importorskip("pyccl")

MATTER = {"output": "mPk", "non_linear": "halofit", "k_max": 10, "accuracy": "fast"}
ELL = np.array([30, 200, 800])
Z = np.linspace(0, 2.5, 400)
SOURCES = np.exp(-0.5 * ((Z - 1) / 0.2) ** 2)


def shear(cosmology):
    tracer = ccl.WeakLensingTracer(cosmology, dndz=(Z, SOURCES))
    return ccl.angular_cl(cosmology, tracer, tracer, ELL)


def shear_from_the_potential(result):
    """Limber's integral over the Weyl potential, which needs no Poisson equation."""
    chi, step = result.comoving_distance(Z[1:]), 299792.458 / result.hubble(Z[1:]) * Z[1]
    efficiency = np.maximum(1 - chi[:, None] / chi, 0) @ SOURCES[1:] / SOURCES.sum()
    k = (ELL[:, None] + 0.5) / chi
    power = (k < 10) * result.pk(np.minimum(k, 10), Z[1:], "weyl", nonlinear=True)
    spin = (ELL + 2.0) * (ELL + 1) * ELL * (ELL - 1) / (ELL + 0.5) ** 4
    return spin * (power @ (efficiency**2 * step))


@pytest.fixture(scope="module")
def result(decays):
    return darkdecay.solve({**decays, **MATTER}, Omega_Lambda=0, w0_fld=-0.9, N_ncdm=1, m_ncdm=0.1)


def test_ccl_has_our_distances_growth_and_spectra(result):
    cosmology, z, k = result.to_ccl(), np.array([0.03, 0.77, 4, 1089]), np.geomspace(2e-4, 9, 50)
    a = 1 / (1 + z)
    assert_allclose(ccl.comoving_radial_distance(cosmology, a), result.comoving_distance(z), 1e-5)
    assert_allclose(ccl.h_over_h0(cosmology, a) * cosmology["H0"], result.hubble(z), 1e-5)
    assert_allclose(ccl.growth_factor(cosmology, a), result.growth_factor(z), 1e-5)
    assert_allclose(ccl.growth_rate(cosmology, a), result.growth_rate(z), 1e-5)
    assert_allclose(ccl.linear_matter_power(cosmology, k, a[:3]), result.pk(k, z[:3, None]), 3e-4)
    assert_allclose(ccl.nonlin_matter_power(cosmology, k, a[1]), result.pk(k, z[1], nonlinear=True), 5e-4)
    assert ccl.sigma8(cosmology) == pytest.approx(result.derived.sigma8, rel=1e-4)
    assert cosmology["Omega_m"] == pytest.approx(result.derived.Omega_m)
    assert cosmology["w0"] == -0.9
    assert_allclose(shear(cosmology), shear_from_the_potential(result), 1e-3)


def test_galaxies_may_trace_the_cold_matter(result):
    power = ccl.linear_matter_power(result.to_ccl("cdm_baryons"), 0.5, 1)
    assert power == pytest.approx(result.pk(0.5, 0, "cdm_baryons"), rel=1e-4)


def test_lcdm_s_spectra_are_those_that_ccl_gets_from_camb():
    pytest.importorskip("camb")
    ours = darkdecay.solve(MATTER, h=0.7, Omega_b=0.05, Omega_cdm=0.25, A_s=2e-9, n_s=0.96).to_ccl()
    theirs = ccl.Cosmology(h=0.7, Omega_b=0.05, Omega_c=0.25, A_s=2e-9, n_s=0.96)

    def spectra(cosmology):
        galaxies = ccl.NumberCountsTracer(cosmology, has_rsd=True, dndz=(Z, SOURCES), bias=(Z, 1 + Z))
        return [shear(cosmology), ccl.angular_cl(cosmology, galaxies, galaxies, ELL)]

    assert_allclose(spectra(ours), spectra(theirs), 3e-3)


def test_lost_mass_draws_a_warning_and_the_potential_lenses_rightly():
    result = darkdecay.solve(MATTER, f_ddm=0.3, lifetime_ddm=20, v_kick_ddm=1)
    want = shear_from_the_potential(result)
    with pytest.warns(darkdecay.DarkDecayWarning, match='to_ccl."weyl".') as caught:
        assert np.all(shear(result.to_ccl()) < 0.96 * want)
    assert caught[0].filename == __file__
    assert_allclose(shear(result.to_ccl("weyl")), want, 1e-3)


def test_what_ccl_would_have_to_guess_draws_a_warning(model):
    with pytest.warns(darkdecay.DarkDecayWarning, match="set non_linear"):
        model.to_ccl()
    assert ccl.nonlin_matter_power(model.to_ccl(nonlinear=False), 0.5, 1) == pytest.approx(
        model.pk(0.5), 1e-4
    )
    with pytest.warns(darkdecay.DarkDecayWarning, match="raise k_max"):
        darkdecay.solve({**MATTER, "k_max": 1}).to_ccl()
    with pytest.raises(darkdecay.InputError, match="mPk"):
        darkdecay.solve(output="").to_ccl()
