"""The folder for MontePython, used as MontePython uses it; and a chain, if MONTEPYTHON names a copy of it."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from darkdecay import CosmoComputationError, CosmoSevereError
from darkdecay.cli import main
from darkdecay.montepython import Class


def test_one_command_makes_the_folder(tmp_path, capsys):
    folder = tmp_path / "a new folder"
    for _ in range(2):
        assert main(["montepython", str(folder)]) == 0
    path = {}
    exec(capsys.readouterr().out, {"path": path})
    assert path == {"cosmo": str(folder)}

    assert (folder / "main/class.c").is_file()
    (line,) = (line for line in (folder / "include/common.h").read_text().splitlines() if "_VERSION_" in line)
    assert line.split()[-1].startswith('"v3.')
    (build,) = (folder / "python/build").glob("lib.*")
    assert sys.version in build.name
    code = f"import sys; sys.path.insert(1, {str(build)!r}); import classy; print(classy.Class().Neff())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split()[-1].startswith("3.04")


def test_another_folder_is_left_alone(tmp_path, capsys):
    source = tmp_path / "main/class.c"
    source.parent.mkdir()
    source.write_text("int main() {}")
    assert main(["montepython", str(tmp_path)]) == 2
    assert main(["montepython", str(source)]) == 1
    assert "holds other files" in capsys.readouterr().err
    assert source.read_text() == "int main() {}"


def step(cosmo, **keys):
    if cosmo.state:
        cosmo.struct_cleanup()
    cosmo.set(keys)
    cosmo.compute()


def test_a_key_with_no_effect_warns_once_and_stops_the_chain_if_it_changes(capsys):
    cosmo = Class()
    for omega_b in (0.021, 0.022):
        step(cosmo, omega_b=omega_b, w0_fld=-0.9)
    assert capsys.readouterr().err.count("no effect") == 1
    with pytest.raises(CosmoSevereError, match="w0_fld is sampled"):
        step(cosmo, w0_fld=-0.8)


def test_failures_of_the_solver_are_counted(unconverged, capsys):
    cosmo = Class()
    for f in (0.1, 1.5, 0.2):
        with pytest.raises(CosmoComputationError):
            step(cosmo, **{**unconverged, "f_ddm": f})
    assert capsys.readouterr().err.count("The solver failed (failure") == 2
    cosmo._watch.failures = 0  # Or it reports them when the tests end.


def test_the_likelihoods_product_is_the_galaxies_f_sigma8(warm_product):
    cosmo = Class()
    step(cosmo, **warm_product, output="mPk")
    product = cosmo.scale_independent_growth_factor_f(0.38) * cosmo.sigma(8 / cosmo.h(), 0.38)
    assert product == pytest.approx(0.471, abs=1e-3)
    rates = []
    for f in (1e-6, 0):
        step(cosmo, f_ddm=f, N_ncdm=1, m_ncdm=0.06)
        rates.append(cosmo.scale_independent_growth_factor_f(0.38))
    assert rates[0] == pytest.approx(rates[1], rel=1e-3)


@pytest.mark.skipif("MONTEPYTHON" not in os.environ, reason="set MONTEPYTHON to a copy of montepython_public")
def test_the_example_chain_runs(repository, tmp_path, capsys):
    main(["montepython", str(tmp_path / "cosmo")])
    (tmp_path / "darkdecay.conf").write_text(capsys.readouterr().out)
    command = [sys.executable, Path(os.environ["MONTEPYTHON"]) / "montepython/MontePython.py", "run"]
    options = ["--conf", "darkdecay.conf", "-p", repository / "examples/montepython/decays.param"]
    output = subprocess.check_output([*command, *options, "-o", "chain", "-N", "60"], cwd=tmp_path, text=True)
    assert "stands in for CLASS" in output
    (chain,) = (tmp_path / "chain").glob("*__1.txt")
    assert 0 < np.loadtxt(chain, ndmin=2)[:, 1].min() < 20
