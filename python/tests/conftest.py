import os
import sys
from pathlib import Path

import pytest

import darkdecay

os.environ.setdefault("MPLBACKEND", "agg")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def scripts():
    """The folder of this environment's commands."""
    return Path(sys.executable).parent


@pytest.fixture(scope="session")
def warm_product():
    """All the dark matter decays, slowly, and the massive product leaves at 0.7% of the speed of light."""
    return {"f_ddm": 1, "lifetime_ddm": 55, "epsilon_dcdm": 0.007}


@pytest.fixture(scope="session")
def unconverged(decays):
    """A physical model on which the solver fails."""
    return {**decays, "output": "mPk", "ddm_method": "iterative", "N_iter_max_ddm": 1}


@pytest.fixture(scope="session")
def decays():
    return {"f_ddm": 0.1, "lifetime_ddm": 30, "v_kick_ddm": 0.01, "accuracy": "fast"}


@pytest.fixture(scope="session")
def model(decays):
    return darkdecay.solve(decays)
