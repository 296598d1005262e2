"""Simulates decays, and calibrates the nonlinear response on the results. docs/response.md has the method."""

import argparse
import os
import subprocess
from pathlib import Path

from . import convergence, fit, report, seeds
from .evaluator import Evaluator
from .models import MODELS, SPLICE
from .ratios import Ratios
from .runs import Runs

REPOSITORY = Path(__file__).parents[2]
COMMANDS = {
    "simulate": "run the suite, or what is left of it, and write its ratios to tools/response/results",
    "fit": "refit the constants in src/nonlinear/decays/constants.hpp to those ratios",
    "report": "compare the library with them, and draw the manual's figures",
    "converge": "vary the boxes, the particles, the cells and the steps",
    "seeds": "find each box's most typical phases",
}


def built(target: str, folder: Path) -> Path:
    configure = [
        "cmake",
        f"-S{REPOSITORY}",
        f"-B{folder}",
        "--log-level=WARNING",
        "-DDARKDECAY_SIMULATIONS=ON",
    ]
    subprocess.run(configure, check=True, stdout=subprocess.DEVNULL)
    subprocess.run(
        ["cmake", "--build", str(folder), "--target", target, "-j", str(os.cpu_count())], check=True
    )
    return folder / target


def simulate(runs: Runs) -> None:
    runs.complete((one, part.box) for model in MODELS for one in (model.twin, model) for part in SPLICE)
    for model in MODELS:
        Ratios.measure(runs, model).write(model)


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.response", description=__doc__)
    parser.add_argument(
        "command", choices=COMMANDS, help="; ".join(f"{c}: {text}" for c, text in COMMANDS.items())
    )
    parser.add_argument(
        "--build", type=Path, default=REPOSITORY / "build", help="the build folder, which keeps the runs"
    )
    parser.add_argument(
        "--processes", type=int, default=2, help="simulations at once; each takes up to 1.3 GB"
    )
    options = parser.parse_args()
    if options.command in ("fit", "report"):
        evaluator = Evaluator(built("evaluate_response", options.build))
        {"fit": fit.refit, "report": report.report}[options.command](evaluator)
    else:
        runs = Runs(built("nbody", options.build), options.build / "simulations", options.processes)
        {"simulate": simulate, "converge": convergence.report, "seeds": seeds.report}[options.command](runs)


if __name__ == "__main__":
    main()
