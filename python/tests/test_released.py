"""What was written with, or against, darkdecay 0.1.0 still works."""

import json
import pickle
import runpy
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import darkdecay

RELEASED = Path(__file__).with_name("released")

#: The samples are at `accuracy = fast`, whose error a later release is free to change.
FAST = 1e-3


@pytest.fixture(scope="module")
def samples():
    return pickle.loads((RELEASED / "results.pickle").read_bytes())


@pytest.mark.filterwarnings("ignore:solving this pickled result again:darkdecay.DarkDecayWarning")
@pytest.mark.parametrize("name", ["neutrinos", "decays", "decays with halofit", "table"])
def test_a_released_pickle_opens_whole(name, samples, repository, monkeypatch):
    monkeypatch.chdir(repository / "examples")
    result, answers = samples[name]
    assert dict(result.parameters) == answers["parameters"]
    assert result.derived.sigma8 == answers["sigma8"]
    assert "sigma8" in repr(result)
    if "tt" in answers:
        assert result.lensed_cl.tt.tolist() == answers["tt"]
    if "histories" in answers:
        assert_allclose([history.delta_b[-1] for history in result.histories], answers["histories"], FAST)
    if "halofit" in result.parameters.values():
        assert result.pk(0.5, nonlinear=True) > 1.5 * result.pk(0.5)
    for again in (result, pickle.loads(pickle.dumps(result))):
        assert_allclose(again.pk([0.01, 0.3], 0.5), answers["pk"], FAST)
    assert_allclose(result.lcdm.pk([0.01, 0.3], 0.5), answers["twin's pk"], FAST)
    assert_allclose(result.f_sigma8(0.5), answers["f_sigma8"], FAST)
    assert_allclose(result.hubble(1), answers["hubble"], 1e-6)


def test_a_released_stand_in_and_error_open(samples):
    cosmo = samples["stand-in"]
    assert cosmo.h() == 0.7
    cosmo.set(h=0.6)
    assert cosmo.h() == 0.6
    assert isinstance(samples["error"], darkdecay.ComputationError)


def test_a_program_written_against_the_release_gives_its_numbers(tmp_path, monkeypatch):
    pytest.importorskip("cobaya")
    monkeypatch.chdir(tmp_path)
    numbers = runpy.run_path(RELEASED / "program.py")["numbers"]()
    released = json.loads((RELEASED / "program.json").read_text())
    assert numbers.keys() == released.keys()
    for name, values in released.items():
        assert_allclose(numbers[name], values, FAST, err_msg=name)
