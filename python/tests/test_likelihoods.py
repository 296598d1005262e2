"""Cobaya's own supernova and cosmic shear likelihoods, on made-up data."""

import numpy as np
import pytest

import darkdecay

cobaya = pytest.importorskip("cobaya")

THEORY = "darkdecay.cobaya.DarkDecay"
LCDM = {"h": 0.68, "omega_b": 0.0224, "omega_cdm": 0.12, "A_s": 2.1e-9, "n_s": 0.965}


def chi_squared(name, options, params):
    class OnOtherData(cobaya.component.get_component_class(name, kind="likelihood")):
        install_options = None

    likelihood = {"mock": {"external": OnOtherData, **options}}
    model = cobaya.get_model({"theory": {THEORY: None}, "likelihood": likelihood, "params": params})
    return -2 * model.loglike({}, return_derived=False)


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    return {"path": str(folder), "dataset_file": "mock.dataset"}


def test_supernovae_see_the_decays(tmp_path):
    decays = {**LCDM, "f_ddm": 0.5, "lifetime_ddm": 10, "v_kick_ddm": 0.9}
    z, error = np.geomspace(0.02, 2, 20), 0.01
    model = darkdecay.solve(decays, output="")
    magnitudes = 5 * np.log10(model.luminosity_distance(z))
    rows = "".join(f"\n0 {m} {one_z} {one_z}" for m, one_z in zip(magnitudes, z, strict=True))
    files = {
        "mock.dataset": "data_file = data.txt\nmag_covmat_file = covariance.txt",
        "data.txt": "CID m_b_corr zHD zHEL" + rows,
        "covariance.txt": "\n".join(map(str, error**2 * np.eye(z.size).ravel())),
    }
    options = write(tmp_path, files)
    assert chi_squared("sn.pantheonplus", options, decays) == pytest.approx(0, abs=1e-6)

    # The likelihood marginalises over the absolute magnitude, which leaves the residuals' variance.
    residuals = magnitudes - 5 * np.log10(model.lcdm.luminosity_distance(z))
    expected = z.size * residuals.var() / error**2
    assert chi_squared("sn.pantheonplus", options, LCDM) == pytest.approx(expected, rel=1e-6)


def shear_correlation(folder, params, use_Weyl):
    """DES's xi_+ at 10 arcminutes. The datum is 0, so chi^2 is its square over the variance."""
    z = np.linspace(0.01, 3, 150)
    sources = np.exp(-0.5 * ((z - 0.8) / 0.2) ** 2) / (0.2 * np.sqrt(2 * np.pi))
    np.savetxt(folder / "nz.txt", np.transpose([z, z, z, sources]))
    settings = {
        **{"cov_file": "covariance.txt", "theta_bins_file": "theta.txt", "data_selection": "cuts.txt"},
        **{"nz_file": "nz.txt", "nz_gal_file": "nz.txt", "num_theta_bins": 2, "num_z_bins": 1},
        **{"intrinsic_alignment_model": "DES1YR", "data_types": "xip xim"},
        **{"measurements[xip]": "xi.txt", "measurements[xim]": "xi.txt"},
    }
    files = {
        "mock.dataset": "\n".join(f"{key} = {value}" for key, value in settings.items()),
        "theta.txt": "10\n100",
        "xi.txt": "1 1 1 0\n1 1 2 0",
        "cuts.txt": "#  type bin1 bin2 theta_min theta_max\nxip 1 1 5 20",
    }
    np.savetxt(folder / "covariance.txt", np.eye(4))
    options = {**write(folder, files), "use_Weyl": use_Weyl, "l_max": 20000}
    nuisance = [f"DES_{name}{index}" for name in ("DzS", "m") for index in range(1, 5)]
    params = {**params, **dict.fromkeys([*nuisance, "DES_AIA", "DES_alphaIA"], 0.0)}
    return np.sqrt(chi_squared("des_y1.shear", options, params))


@pytest.mark.parametrize("use_Weyl", [False, True])
def test_cosmic_shear_is_class_s_and_falls_with_decays(use_Weyl, tmp_path):
    from_classy = 2.3844e-5  # The same likelihood with Cobaya's classy theory, CLASS 3.4.5 and halofit.
    assert shear_correlation(tmp_path, LCDM, use_Weyl) == pytest.approx(from_classy, rel=1e-3)
    decays = {**LCDM, "f_ddm": 0.3, "lifetime_ddm": 10, "v_kick_ddm": 0.02}
    assert 0.5 < shear_correlation(tmp_path, decays, use_Weyl) / from_classy < 0.9
