"""Times darkdecay beside CAMB and CLASS.

pip install . camb classy matplotlib
python benchmarks/speed/run.py build/darkdecay
"""

import argparse
import os
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

import error_against_time
import races
import ratios
import share_of_peak


def main() -> None:
    figure = Path("output/error_against_time.png")
    parts: dict[str, Callable[[str], None]] = {
        "race": races.usual_spectra,
        "survey": races.survey,
        "stages": ratios.stages,
        "workloads": ratios.workloads,
        "decays": ratios.decays,
        "sectors": ratios.sectors,
        "threads": ratios.threads,
        "error": partial(error_against_time.draw, path=figure),
        "peak": share_of_peak.report,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program", help="the darkdecay command")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--threads", default="2", help="for all three codes; default: 2")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = options.threads
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    for name in options.only:
        if cores and options.threads == "1":
            # A new process starts on the idle core, whose speed on a shared host can differ from its peer's.
            os.sched_setaffinity(0, cores if name == "threads" else {min(cores)})
        print(f"\n## {name}\n", flush=True)
        if name == "peak" and not (shutil.which("valgrind") and shutil.which("objdump")):
            print("This part needs valgrind and objdump.")
        else:
            parts[name](options.program)


if __name__ == "__main__":
    main()
