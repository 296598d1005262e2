"""One list of calls, made on darkdecay's Class and, if it is installed, on classy's."""

import inspect
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

import darkdecay

pytestmark = pytest.mark.filterwarnings("ignore:.* is deprecated:FutureWarning")  # classy's, of older calls.

KEYS = {
    **{"output": "tCl pCl lCl mPk mTk vTk", "lensing": "yes", "non_linear": "halofit", "l_max_scalars": 1500},
    **{"N_ncdm": 1, "m_ncdm": 0.06, "N_ur": 2.0308, "YHe": 0.245},
    **{"P_k_max_1/Mpc": 20, "z_max_pk": 1.5, "k_output_values": "0.05, 0.01"},
    **{"numerical_nowiggle": "yes", "analytic_nowiggle": "yes", "compute_damping_scale": "yes"},
}
K, Z = np.array([0.01, 0.1, 1.0]), np.array([0.0, 1.0])
PEAKS = np.array([0.03, 0.05, 0.07, 0.1, 0.2])
CUBE = K[:, None, None] * np.array([[1, 1.1], [1.2, 1.3]])

# The tolerances are what CLASS reaches at its default precision.
BACKGROUND, THERMAL, SPECTRUM = 2e-5, 3e-4, 5e-3
DERIVED = [
    *("h", "H0", "Omega_Lambda", "Omega0_lambda", "age", "conformal_age", "m_ncdm_tot", "Neff", "Omega_m"),
    *("omega_m", "z_reio", "z_rec", "tau_rec", "rs_rec", "ds_rec", "ra_rec", "da_rec", "z_star", "rs_star"),
    *("z_d", "rs_d", "rs_d_h", "100*theta_s", "theta_star_100", "YHe", "A_s", "ln10^{10}A_s", "n_s", "z_eq"),
    *("conf_time_reio", "n_e", "rd_star", "exp_m_2_tau_As"),
]
CONSTANTS = [
    "c",
    "Mpc_to_m",
    "density_factor",
    "kg_to_eV",
    "kg_to_Msol",
    "kgm3_to_eVMpc3",
    "kgm3_to_MsolMpc3",
]

# What classy has and the stand-in has not. The first are views of CLASS's C structures.
STRUCTURES = {"ba", "th", "pt", "pm", "fo", "tr", "hr", "le", "sd", "op", "pr"}
INFLATION = {"V_0", "V_1", "V_2", "V_3", "V_4", "epsilon_V", "eta_V", "ksi_V^2", "phi_min", "phi_max"}
DISTORTIONS = {"g_sd", "y_sd", "mu_sd"}


def on_grid(table, abscissa, points, names):
    """Columns at common points, since each code tabulates at its own."""
    x, rows = np.unique(np.log1p(1e3 * table[abscissa]), return_index=True)
    return {name: CubicSpline(x, table[name][rows])(np.log1p(1e3 * np.array(points))) for name in names}


def ends_of(power, k, z):
    """A grid of P(k, z) at common points."""
    assert power.shape == (len(k), len(z))
    assert z[-1] == 0
    assert np.all(np.diff(z) < 0)
    at_k = np.array([np.interp(np.log(K), np.log(k), np.log(column)) for column in power.T])
    return np.exp([[np.interp(one_z, z[::-1], row[::-1]) for one_z in Z] for row in at_k.T])


def transfers_of(tables, k, z):
    return {
        name: ends_of(-column, k, z) if name in ("d_m", "d_b") else column.ndim
        for name, column in tables.items()
    }


def today_s_sources(sources, k, tau):
    assert sources["delta_m"].shape == (len(k), len(tau))
    return [tau[-1], np.interp(np.log(K), np.log(k), sources["delta_m"][:, -1] / k)]


def spectra(cl):
    """The cross spectra change sign, so they enter through the spectra of sums."""
    return {
        **{name: cl[name] for name in ("ell", "tt", "ee")},
        "te": cl["tt"] + cl["ee"] + 2 * cl["te"],
        "pp": cl["pp"][:400],
        "shapes": {name: len(column) for name, column in cl.items()},
    }


DENSITIES = ["H [1/Mpc]", "comov. dist.", "proper time [Gyr]", "(.)rho_cdm", "(.)rho_ncdm[0]", "gr.fac. D"]
TRANSFERS = ["d_b", "d_cdm", "d_m", "d_tot", "phi", "psi"]
CALLS = {
    "state": (0, lambda c: c.state),
    "pars": (0, lambda c: c.pars == KEYS),
    "raw_cl": (SPECTRUM, lambda c: spectra(c.raw_cl(1000))),
    "lensed_cl": (SPECTRUM, lambda c: spectra(c.lensed_cl())),
    "pk": (SPECTRUM, lambda c: [c.pk(0.1, 0), c.pk(1, 1), c.pk(0, 0)]),
    "pk_lin": (SPECTRUM, lambda c: c.pk_lin(1, 1)),
    "pk_cb": (SPECTRUM, lambda c: c.pk_cb(1, 0)),
    "pk_cb_lin": (SPECTRUM, lambda c: c.pk_cb_lin(1, 0)),
    "get_pk": (SPECTRUM, lambda c: c.get_pk(CUBE, Z, 3, 2, 2)),
    "get_pk_lin": (SPECTRUM, lambda c: c.get_pk_lin(CUBE, Z, 3, 2, 2)),
    "get_pk_cb": (SPECTRUM, lambda c: c.get_pk_cb(CUBE, Z, 3, 2, 2)),
    "get_pk_cb_lin": (SPECTRUM, lambda c: c.get_pk_cb_lin(CUBE, Z, 3, 2, 2)),
    "get_pk_array": (SPECTRUM, lambda c: c.get_pk_array(K, Z, 3, 2, 0)),
    "get_pk_cb_array": (SPECTRUM, lambda c: c.get_pk_cb_array(K, Z, 3, 2, 1)),
    "get_pk_arrays": (SPECTRUM, lambda c: c.get_pk_arrays(K, Z, 3, 2, 1)),
    "get_pk_all": (SPECTRUM, lambda c: [c.get_pk_all(1, 1), c.get_pk_all(K, 1), c.get_pk_all(K, Z)]),
    "get_pk_all, linear": (
        SPECTRUM,
        lambda c: [
            c.get_pk_all(CUBE, Z, False, True, z_axis_in_k_arr=1),
            c.get_pk_all(CUBE, K, pk_output="linear"),
        ],
    ),
    "get_pk_and_k_and_z": (SPECTRUM, lambda c: ends_of(*c.get_pk_and_k_and_z())),
    "the same, in h": (SPECTRUM, lambda c: ends_of(*c.get_pk_and_k_and_z(False, True, True))),
    "get_Weyl_pk_and_k_and_z": (SPECTRUM, lambda c: ends_of(*c.get_Weyl_pk_and_k_and_z())),
    "Weyl, nonlinear in h": (SPECTRUM, lambda c: ends_of(*c.get_Weyl_pk_and_k_and_z(True, True))),
    "pk_tilt": (SPECTRUM, lambda c: [c.pk_tilt(0.001, 0), c.pk_tilt(0.1, 1), c.pk_tilt(1, 1)]),
    "pk_lin_at_k_and_z": (SPECTRUM, lambda c: c.pk_lin_at_k_and_z(0.1, 1, "linear", "cb")),
    "numerical_nowiggle": (
        SPECTRUM,
        lambda c: c.get_pk_all(PEAKS, Z, cdmbar=True, pk_output="numerical_nowiggle"),
    ),
    "pk_numerical_nw": (SPECTRUM, lambda c: c.pk_numerical_nw(0.01, 1)),
    "pk_analytic_nw": (SPECTRUM, lambda c: c.pk_analytic_nw(PEAKS)),
    "get_transfer_and_k_and_z": (SPECTRUM, lambda c: transfers_of(*c.get_transfer_and_k_and_z())),
    "the transfers, in h": (SPECTRUM, lambda c: transfers_of(*c.get_transfer_and_k_and_z(h_units=True))),
    "get_sources": (SPECTRUM, lambda c: today_s_sources(*c.get_sources())),
    "growth_factor_D": (
        SPECTRUM,
        lambda c: [
            c.scale_dependent_growth_factor_D(K, Z),
            c.scale_dependent_growth_factor_D_cb(1, 1, True, True),
        ],
    ),
    "growth_factor_f(k)": (
        SPECTRUM,
        lambda c: [
            c.scale_dependent_growth_factor_f(0.1, 1),
            c.scale_dependent_growth_factor_f_cb(1, 0.5, True, True),
        ],
    ),
    "effective_f_sigma8_spline": (SPECTRUM, lambda c: c.effective_f_sigma8_spline(Z + 0.2)),
    "z_of_tau": (THERMAL, lambda c: [c.z_of_tau(280.0), c.z_of_tau(np.array([1e3, 1e4]))]),
    "constants": (BACKGROUND, lambda c: [getattr(c, name) for name in CONSTANTS]),
    "get_transfer": (SPECTRUM, lambda c: on_grid(c.get_transfer(1), "k (h/Mpc)", K, TRANSFERS)),
    "sigma": (SPECTRUM, lambda c: [c.sigma(8, 0, h_units=True), c.sigma(8 + K, Z), c.sigma(8, Z)]),
    "sigma_cb": (SPECTRUM, lambda c: c.sigma_cb(8, 1)),
    "sigma8": (SPECTRUM, lambda c: [c.sigma8(), c.sigma8_cb(), c.S8()]),
    "effective_f_sigma8": (SPECTRUM, lambda c: [c.effective_f_sigma8(0.5), c.effective_f_sigma8(Z + 0.2)]),
    "growth_factor": (THERMAL, lambda c: c.scale_independent_growth_factor(Z)),
    "growth_factor_f": (THERMAL, lambda c: c.scale_independent_growth_factor_f(1)),
    "scale_independent_f_sigma8": (SPECTRUM, lambda c: c.scale_independent_f_sigma8(1)),
    "Hubble": (BACKGROUND, lambda c: [c.Hubble(1), c.Hubble(Z), c.Hubble([1])]),
    "angular_distance": (BACKGROUND, lambda c: [c.angular_distance(1), c.angular_distance(Z)]),
    "from_to": (BACKGROUND, lambda c: [c.angular_distance_from_to(1, 2), c.angular_distance_from_to(2, 1)]),
    "luminosity_distance": (BACKGROUND, lambda c: c.luminosity_distance(Z)),
    "comoving_distance": (BACKGROUND, lambda c: c.comoving_distance(1)),
    "z_of_r": (BACKGROUND, lambda c: c.z_of_r(Z)),
    "rs_drag": (THERMAL, lambda c: c.rs_drag()),
    "age, h, T_cmb": (BACKGROUND, lambda c: [c.age(), c.h(), c.T_cmb(), c.Neff()]),
    "Omega_m": (BACKGROUND, lambda c: [c.Omega_m(), c.Omega0_m(), c.Omega0_cdm(), c.Omega0_k(), c.Omega_b()]),
    "Omega_nu": (THERMAL, lambda c: float(c.Omega_nu)),
    "Om_b, Om_cdm, Om_m": (BACKGROUND, lambda c: [c.Om_b(1), c.Om_cdm(Z), c.Om_m(1)]),
    "Om_ncdm": (THERMAL, lambda c: c.Om_ncdm(1)),
    "nonlinear_method": (0, lambda c: float(c.nonlinear_method)),
    "nonlinear_scale": (SPECTRUM, lambda c: [c.nonlinear_scale(Z, 2), c.nonlinear_scale_cb(Z, 2)]),
    "nonlinear_scales": (SPECTRUM, lambda c: c.nonlinear_scales(Z, 2)),
    "plasma": (SPECTRUM, lambda c: [c.ionization_fraction(1100), c.baryon_temperature(1100)]),
    "get_background": (THERMAL, lambda c: on_grid(c.get_background(), "z", [1, 100], DENSITIES)),
    "get_thermodynamics": (
        SPECTRUM,
        lambda c: on_grid(c.get_thermodynamics(), "z", [1000, 1100], ["x_e", "g [Mpc^-1]", "Tb [K]"]),
    ),
    "get_primordial": (THERMAL, lambda c: on_grid(c.get_primordial(), "k [1/Mpc]", K * 3, ["P_scalar(k)"])),
    "get_perturbations": (
        SPECTRUM,
        lambda c: [
            on_grid(mode, "a", [0.01, 0.5], ["delta_cdm", "theta_b", "phi"])
            for mode in c.get_perturbations()["scalar"]
        ],
    ),
    "get_derived_parameter": (THERMAL, lambda c: c.get_derived_parameter("z_d")),
    "get_current_derived_parameters": (THERMAL, lambda c: c.get_current_derived_parameters(DERIVED)),
}
TABLES = {
    "background": lambda c: c.get_background(),
    "thermodynamics": lambda c: c.get_thermodynamics(),
    "primordial": lambda c: c.get_primordial(),
    "transfer": lambda c: c.get_transfer(),
    "transfer of all modes": lambda c: c.get_transfer(mode="all"),
    "transfer for CAMB": lambda c: c.get_transfer(0, "camb"),
}


def computed(module, keys):
    cosmo = module.Class()
    cosmo.set(keys)
    cosmo.compute()
    return cosmo


@pytest.fixture(scope="module", params=["darkdecay", "classy"])
def module(request):
    return pytest.importorskip(request.param)


@pytest.fixture(scope="module")
def ours():
    return computed(darkdecay, KEYS)


@pytest.fixture(scope="module")
def theirs():
    return computed(pytest.importorskip("classy"), KEYS)


def assert_alike(ours, theirs, tolerance, where=""):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), where
        for name in theirs:
            assert_alike(ours[name], theirs[name], tolerance, name)
    elif isinstance(theirs, list | tuple):
        assert type(ours) is type(theirs)
        for one, other in zip(ours, theirs, strict=True):
            assert_alike(one, other, tolerance, where)
    else:
        assert isinstance(ours, np.ndarray) == isinstance(theirs, np.ndarray), where
        assert np.shape(ours) == np.shape(theirs), where
        assert np.asarray(ours).dtype == np.asarray(theirs).dtype, where
        assert_allclose(ours, theirs, rtol=tolerance, atol=0, equal_nan=False, err_msg=where)


@pytest.mark.parametrize("name", CALLS)
def test_a_call_agrees_with_classy(name, ours, theirs):
    tolerance, call = CALLS[name]
    assert_alike(call(ours), call(theirs), tolerance)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_classy_s_columns(name, ours, theirs):
    assert list(TABLES[name](ours)) == list(TABLES[name](theirs))


def test_both_sides_have_the_same_members(theirs):
    our_names, their_names = (
        {name for name in dir(cosmo) if name[0] != "_"} for cosmo in (darkdecay.Class(), type(theirs))
    )
    assert their_names - our_names == STRUCTURES
    assert our_names - their_names == {"result"}


def test_both_sides_take_the_same_arguments(theirs):
    def arguments(method):
        return [(each.name, each.default) for each in inspect.signature(method).parameters.values()]

    methods = inspect.getmembers(type(theirs), inspect.isfunction)
    assert len(methods) > 60
    for name, method in methods:
        if name[0] != "_":
            assert arguments(getattr(darkdecay.Class, name)) == arguments(method), name


def test_both_sides_have_the_same_derived_parameters(ours, theirs):
    names = set(re.findall(r"name == '(.+?)'", inspect.getsource(theirs.get_current_derived_parameters)))
    assert len(names) > 70
    for name in names & (INFLATION | DISTORTIONS):
        with pytest.raises(darkdecay.CosmoSevereError):
            ours.get_derived_parameter(name)
    tensors = ["r", "r_0002", "n_t", "alpha_t"]  # CLASS gives its defaults, even without tensor modes.
    assert set(ours.get_current_derived_parameters(tensors).values()) == {0}
    rest = sorted(names - INFLATION - DISTORTIONS - set(tensors))
    assert_alike(*(cosmo.get_current_derived_parameters(rest) for cosmo in (ours, theirs)), SPECTRUM)


def test_h0_is_the_one_member_in_other_units(ours, theirs):
    assert pytest.approx(299792.458 * theirs.H0) == ours.H0


@pytest.mark.parametrize("name", ["p18", "p18l", "p18lb", "planck_2018", "planck18_lensing_bao"])
def test_baselines_are_classy_s(name, theirs):
    sides = darkdecay.Class(), type(theirs)()
    for cosmo in sides:
        cosmo.set_default()
        cosmo.set_baseline(name)
    assert sides[0].pars == sides[1].pars


def test_a_fluid_s_history_starts_with_classy_s_columns():
    keys = {
        "output": "mPk",
        "P_k_max_1/Mpc": 0.02,
        "k_output_values": "0.01",
        "Omega_Lambda": 0,
        "w0_fld": -0.9,
    }
    ours, theirs = (
        computed(side, keys).get_perturbations()["scalar"][0]
        for side in (darkdecay, pytest.importorskip("classy"))
    )
    assert list(ours)[: len(theirs)] == list(theirs)
    names = ["delta_rho_fld", "rho_plus_p_theta_fld"]
    assert_alike(*(on_grid(table, "a", [0.5, 0.9], names) for table in (ours, theirs)), SPECTRUM)


def test_histories_are_sorted_as_class_s_and_carry_their_wavenumber(ours):
    modes = ours.get_perturbations()["scalar"]
    assert [set(mode["k [1/Mpc]"]) for mode in modes] == [{0.01}, {0.05}]
    assert [set(mode["k [1/Mpc]"]) for mode in ours.result.histories] == [{0.05}, {0.01}]
    assert np.array_equal(modes[0]["pol2_g"], modes[0]["G_g_2"])


def test_growth_is_that_of_galaxies_velocities(warm_product):
    cosmo = computed(darkdecay, {**warm_product, "output": "mPk"})
    assert cosmo.effective_f_sigma8(0.38) == pytest.approx(0.471, abs=1e-3)
    with pytest.warns(darkdecay.DarkDecayWarning, match="effective_f_sigma8") as caught:
        assert cosmo.scale_independent_f_sigma8(0.38) == cosmo.scale_independent_f_sigma8(0.38) < 0.46
    assert len(caught) == 1


def test_growth_tends_to_classy_s_as_the_decays_vanish(warm_product, theirs):
    keys = {name: KEYS[name] for name in ("N_ncdm", "m_ncdm", "N_ur", "YHe")}
    cosmo = computed(darkdecay, {**keys, **warm_product, "f_ddm": 1e-5, "output": "mPk"})
    assert cosmo.effective_f_sigma8(0.38) == pytest.approx(theirs.effective_f_sigma8(0.38, 0.02), rel=5e-4)
    assert cosmo.scale_independent_f_sigma8(0.38) == pytest.approx(
        theirs.scale_independent_f_sigma8(0.38), rel=5e-4
    )


def test_a_failure_of_the_solver_has_its_own_type(unconverged):
    with pytest.raises(darkdecay.CosmoComputationError) as caught:
        computed(darkdecay, unconverged)
    assert isinstance(caught.value, darkdecay.CosmoSolverError)
    with pytest.raises(darkdecay.CosmoComputationError) as caught:
        computed(darkdecay, {"tau_reio": 2.9})
    assert not isinstance(caught.value, darkdecay.CosmoSolverError)


def test_every_call_gives_the_same_after_a_cleanup(ours):
    again = computed(darkdecay, KEYS)
    again.lensed_cl()["tt"] *= 2  # Callers own their arrays, as with classy.
    again.struct_cleanup()
    assert not again.state
    again.compute()
    for name, (_, call) in CALLS.items():
        assert_alike(call(again), call(ours), 0, name)


def test_units_are_class_s(ours):
    result = ours.result
    assert ours.Hubble(0) == pytest.approx(ours.h / 2997.92458)
    assert ours.pk(1, 1) == result.pk(1, 1, nonlinear=True) > 1.5 * ours.pk_lin(1, 1)
    assert ours.sigma(8, 0, h_units=True) == pytest.approx(ours.sigma8())
    assert ours.get_pk_array(K, Z, 3, 2, False)[3] == ours.pk_lin(K[0], Z[1])
    assert ours.get_pk_all(K, Z)[1, 2] == ours.pk(K[2], Z[1])
    assert ours.get_pk_all(CUBE, Z, False, z_axis_in_k_arr=2)[2, 0, 1] == ours.pk_lin(CUBE[2, 0, 1], Z[1])
    camb = on_grid(ours.get_transfer(0, "camb"), "k (h/Mpc)", [0.1], ["-T_b/k2"])
    assert camb["-T_b/k2"] == pytest.approx(
        -result.transfer(k=0.1 * ours.h).d_b / (0.1 * ours.h) ** 2, rel=1e-3
    )


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"no_such_key": 1}, "CosmoSevereError"),
        ({"h": "x"}, "CosmoSevereError"),
        ({"h": 0.7, "H0": 70}, "CosmoSevereError"),
        ({"tau_reio": 2.9}, "CosmoComputationError"),
    ],
)
def test_bad_input_raises_and_the_next_point_works(module, keys, error):
    cosmo = module.Class()
    cosmo.set(keys)
    with pytest.raises(getattr(module, error)):
        cosmo.compute()
    cosmo.struct_cleanup()
    cosmo.empty()
    assert cosmo.pars == {}
    cosmo.set(h=0.6)
    cosmo.compute()
    assert cosmo.h() == 0.6


def test_bad_questions_are_severe(module):
    cosmo = computed(module, {"output": "tCl,mPk", "l_max_scalars": 50, "P_k_max_1/Mpc": 0.1})
    for question in [
        lambda: cosmo.raw_cl(5000),
        lambda: cosmo.pk(500, 0),
        lambda: cosmo.pk_cb(0.01, 0),
        lambda: cosmo.get_pk_all(K / 100, 0, pk_output="non_linear"),
        lambda: cosmo.get_pk_all(K / 100, 0, False, pk_output="linear"),
        lambda: cosmo.get_pk_all(CUBE / 100, 0 * Z),
        lambda: cosmo.Hubble(-1),
        cosmo.get_pk_and_k_and_z,
        cosmo.get_transfer_and_k_and_z,
        cosmo.density_cl,
        cosmo.spectral_distortion,
        cosmo.spectral_distortion_amplitudes,
        lambda: cosmo.pk_tilt(500, 0),
        lambda: cosmo.set_baseline("wmap"),
        lambda: cosmo.get_current_derived_parameters(["no_such_name"]),
    ]:
        with pytest.raises(module.CosmoSevereError):
            question()
    assert cosmo.get_transfer() == cosmo.get_perturbations() == {}


def test_no_answer_is_stale():
    cosmo = computed(darkdecay, {"h": 0.6})
    cosmo.set(h=0.7)
    assert cosmo.h() == 0.7
    cosmo.set(tau_reio=2.9)
    for question in (cosmo.compute, cosmo.get_background, lambda: cosmo.h):
        with pytest.raises(darkdecay.CosmoComputationError):
            question()
