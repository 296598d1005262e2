#!/usr/bin/env python3
"""Redraws the figures and the run-time table of Lee, Bencke, Kamionkowski and Bernal with darkdecay.

It needs numpy and matplotlib, and camb for the table. Finished runs are kept, so it can be stopped and
started again; delete their folder to solve them afresh.
"""

from __future__ import annotations

import argparse
import shutil
from pathlib import Path

from convergence import approximations, convergence_maps
from results import evolution, fluid_comparison, observables
from runs import Runs
from runtime import runtime_table

PARTS = {
    "evolution": evolution,
    "spectra": observables,
    "fluid": fluid_comparison,
    "convergence": convergence_maps,
    "approximations": approximations,
    "runtime": runtime_table,
}


def main() -> None:
    built = Path(__file__).resolve().parent.parent / "build" / "darkdecay"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="default: all")
    parser.add_argument(
        "--program", default=str(built) if built.exists() else "darkdecay", help="the command"
    )
    parser.add_argument("--runs", type=Path, default=Path("output/paper/runs"), help="default: %(default)s")
    parser.add_argument("--figures", type=Path, default=Path("output/paper"), help="default: %(default)s")
    options = parser.parse_args()
    program = shutil.which(options.program)
    if program is None:
        parser.error(f"{options.program} is not a program: build darkdecay, or name it with --program")

    runs = Runs(Path(program).resolve(), options.runs)
    drawings = [PARTS[name](runs) for name in options.only]
    runs.finish()
    options.figures.mkdir(parents=True, exist_ok=True)
    for draw in drawings:
        print(draw(options.figures), flush=True)
    print(f"The figures are in {options.figures}")


if __name__ == "__main__":
    main()
