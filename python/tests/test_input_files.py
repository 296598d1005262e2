"""Tables of momenta, which a result owns, and the input files that other codes publish."""

import os
import pickle
from pathlib import Path

import pytest

import darkdecay
from darkdecay.cli import main

#: Two spectra of the same particles, of which the second is the slower.
FAST, SLOW = "0.002 0\n0.003 1\n0.004 0\n", "0.0002 0\n0.0003 1\n0.0004 0\n"
MODEL = {
    **{"f_ddm": 0.5, "lifetime_ddm": 20, "output": "mPk", "accuracy": "fast"},
    **{"masses_ddm": 0.499995, "multiplicities_ddm": 2, "spectra_ddm": "spectrum.dat"},
}


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("spectrum.dat").write_text(FAST)
    return tmp_path / "spectrum.dat"


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize(
    "spoil", [Path.unlink, lambda path: path.write_text(SLOW)], ids=["gone", "rewritten"]
)
def test_a_result_owns_its_table(table, from_file, spoil):
    Path("model.ini").write_text("".join(f"{key} = {value}\n" for key, value in MODEL.items()))
    result = darkdecay.solve("model.ini" if from_file else MODEL)
    pickled, other = pickle.dumps(result), darkdecay.solve(MODEL, lifetime_ddm=10).pk(0.3)
    spoil(table)
    assert result.replace(lifetime_ddm=10).pk(0.3) == other
    assert pickle.loads(pickled).pk(0.3) == result.pk(0.3) < 0.9 * result.lcdm.pk(0.3)
    assert pickle.loads(pickled).replace(lifetime_ddm=10).pk(0.3) == other


def test_naming_the_table_again_reads_it_again(table):
    cosmo = darkdecay.Class()
    cosmo.set(MODEL)
    first = cosmo.result
    table.write_text(SLOW)
    want = darkdecay.solve(MODEL).pk(0.3)
    assert first.replace(spectra_ddm="spectrum.dat").pk(0.3) == want > 1.1 * first.pk(0.3)
    assert cosmo.pk(0.3, 0) == first.pk(0.3)
    cosmo.compute()
    assert cosmo.pk(0.3, 0) == want


def test_the_command_s_parameters_file_brings_its_table(table):
    want = darkdecay.solve(MODEL).pk(0.3)
    assert main([*(f"{key}={value}" for key, value in MODEL.items()), "root=run"]) == 0
    table.unlink()
    assert darkdecay.solve("run00_parameters.ini").pk(0.3) == want


def test_the_twin_of_class_decays_input_has_no_placeholder_for_the_product():
    decays = {"omega_ini_dcdm2": 0.1, "Log10_Gamma_dcdm": 1.25, "log10_epsilon_dcdm": -2, "M_dcdm": 1}
    relics = {"N_ncdm": 2, "background_ncdm_distribution": [0, 1], "m_ncdm": [0.06, 0]}
    result = darkdecay.solve(**decays, **relics, omega_cdm=0.02, output="")
    plain = darkdecay.solve(omega_cdm=0.12, N_ncdm=1, m_ncdm=0.06, output="")
    assert result.lcdm.hubble(3000) == pytest.approx(plain.hubble(3000), rel=1e-9)
    assert result.replace(Gamma_dcdm=10).derived.Gamma_dcdm == pytest.approx(10)


#: sigma8 from CLASS 3.4.5, with P_k_max_h/Mpc raised to 10 so that its integral converges.
PUBLISHED = {
    "base_2018_plikHM_TTTEEE_lowl_lowE_lensing.ini": 0.81178,
    "default.ini": 0.82512,
    "explanatory.ini": 0.82512,
    "cl_permille.pre": 0.82512,
}


@pytest.fixture(scope="module")
def published():
    if "CLASS_INPUTS" not in os.environ:
        pytest.skip("set CLASS_INPUTS to a folder of CLASS's and class_decays' input files")
    return Path(os.environ["CLASS_INPUTS"])


@pytest.mark.filterwarnings("ignore:.*no effect:darkdecay.DarkDecayWarning")
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_file_published_with_class_gives_class_s_model(name, published):
    assert darkdecay.solve(published / name).derived.sigma8 == pytest.approx(PUBLISHED[name], rel=5e-4)


def test_the_file_published_with_class_decays_is_the_model_that_it_describes(published):
    result = darkdecay.solve(
        published / "DCDM_to_DR_and_WDM_example.ini",
        accuracy="fast",
        k_output_values=None,
        output="mPk",
        lensing=False,
    )
    same = darkdecay.solve(
        {
            "omega_cdm": 0.11941,
            "f_ddm": 0.1194 / 0.11941,
            "Gamma_dcdm": 10**1.25,
            "epsilon_dcdm": 10**-2.1624,
        },
        **{"H0": 67.7, "omega_b": 0.0224, "n_s": 0.9673, "ln_A_s_1e10": 3.052, "tau_reio": 0.0582},
        **{"N_ur": 2.0328, "N_ncdm": 1, "m_ncdm": 0.06, "accuracy": "fast", "output": "mPk"},
    )
    assert result.derived.sigma8 == pytest.approx(same.derived.sigma8, rel=1e-4)
    assert result.lcdm.derived.sigma8 == pytest.approx(same.lcdm.derived.sigma8, rel=1e-4)
