"""The `darkdecay` command that the package installs, and its plots."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import darkdecay
from darkdecay import plot
from darkdecay.cli import main

QUICK = ["f_ddm=0.1", "lifetime_ddm=30", "v_kick_ddm=0.01", "accuracy=fast", "output=mPk"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_installed_command_writes_what_python_returns(scripts, repository):
    example = repository / "examples/fiducial.ini"
    run = subprocess.run([scripts / "darkdecay", example], capture_output=True, text=True, check=True)
    assert "sigma8" in run.stdout
    ell, tt = np.loadtxt("output/fiducial00_cl_lensed.dat", usecols=(0, 1), unpack=True)
    assert_allclose(tt * 2 * np.pi / ell / (ell + 1), darkdecay.solve(example).lensed_cl.tt[2:], rtol=1e-7)


def test_the_command_imports_neither_numpy_nor_finufft():
    code = "import sys, darkdecay.cli; darkdecay.cli.main(['h=0.7']); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("False\n")


def test_the_solver_finds_finufft_with_no_change_to_the_environment(decays):
    code = (
        "import os; before = dict(os.environ); import darkdecay; print(dict(os.environ) == before);"
        f"result = darkdecay.solve({decays}, output='mPk', k_max=0.1, ddm_method='iterative');"
        "print(result.derived.N_iter_ddm > 0)"
    )
    environment = {name: value for name, value in os.environ.items() if name != "DARKDECAY_FINUFFT"}
    assert subprocess.check_output([sys.executable, "-c", code], text=True, env=environment) == "True\nTrue\n"


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["hh=1"], 2, "hh"),
        (["tau_reio=2.9"], 3, "tau_reio"),
        (["plot", *QUICK, "ddm_method=iterative", "N_iter_max_ddm=1"], 4, "converged"),
        (["plot"], 2, "INPUT.ini"),
        (["plot", "missing.ini"], 2, "missing.ini"),
        (["plot", "h=0.7", "h=0.8"], 2, "two values"),
        (["plot", "h=0.7", "--vary", "n_s"], 2, "KEY=a,b,c"),
        (["plot", "h=0.7", "--vary", "nn_s=1,2"], 2, "nn_s"),
        (["plot", "h=0.7", "--vary", "n_s=" + ",".join("1" * 25)], 2, "limit"),
        (["plot", "h=0.7", "--vary", "tau_reio=2.9"], 3, "tau_reio"),
        (["plot", "h=0.7", "-o", "figure.doc"], 2, "pdf, png, svg"),
        (["plot", "output="], 2, "nothing to plot"),
        (["plot", "h=0.7", "-o", f"{os.devnull}/figure.png"], 1, os.devnull),
    ],
)
def test_errors_are_one_line_and_leave_no_file(words, status, message, capfd):
    assert main(words) == status
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith("darkdecay: error: ")
    assert message in line
    assert not [path for path in Path().rglob("*") if path.is_file()]


@pytest.mark.parametrize("action", [[], ["plot"]])
def test_sigterm_ends_the_command_and_leaves_no_file(action, scripts, repository):
    """The decay's spectrum comes through a pipe, so the command is under way, and waits, when it is told."""
    os.mkfifo("spectrum")
    keys = ["f_ddm=0.1", "lifetime_ddm=30", "masses_ddm=0", "multiplicities_ddm=3", "spectra_ddm=spectrum"]
    command = [scripts / "darkdecay", *action, *keys, "output=mPk"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        with open("spectrum", "w") as pipe:  # Returns once the command has opened it.
            table = repository / "examples/tabulated_spectrum.dat"
            Path("copy").write_text(table.read_text())
            os.replace("copy", "spectrum")  # A second reading must not wait.
            pipe.write(table.read_text())
            pipe.flush()
            process.terminate()
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == -signal.SIGTERM
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["spectrum"]


def test_plot_overlays_the_values_of_vary(monkeypatch):
    figures = []
    draw = plot.figure
    monkeypatch.setattr(plot, "figure", lambda *arguments: figures.append(draw(*arguments)) or figures[0])
    assert main(["plot", *QUICK, "--vary", "v_kick_ddm=0.01,0.1"]) == 0
    assert Path("output/darkdecay.pdf").read_bytes().startswith(b"%PDF")
    labels = [text.get_text() for text in figures[0].legends[0].get_texts()]
    assert labels[:2] == ["v_kick_ddm = 0.01", "v_kick_ddm = 0.1"]
    slow, fast = (np.interp(0.03, *line.get_data()) for line in figures[0].axes[1].lines[:2])
    assert fast < 0.95 < slow < 1


def test_the_full_figure_has_spectra_ratios_and_densities(model):
    axes = plot.figure(model).axes
    assert len(axes) == 8
    parent, products = (line.get_ydata() for line in axes[6].lines)
    assert_allclose(parent + products, 0.1 * model.lcdm.derived.omega_cdm, rtol=1e-3)


def test_text_from_the_input_stays_text_in_a_label():
    name = r"_a $\nonsense{$ <b>&"
    Path(name + ".ini").write_text("\n".join(QUICK))
    with plot.mpl.rc_context({"svg.fonttype": "none"}):
        assert main(["plot", name + ".ini", "-o", "figure.svg"]) == 0
    assert r">_a $\nonsense{$ &lt;b&gt;&amp;</text>" in Path("figure.svg").read_text()
