"""The CPU time of a solve from Python over that of the compiled command, on one thread.

python benchmarks/python_cost.py build/darkdecay examples/fiducial.ini
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

import darkdecay

PAIRS = 21


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main(command: str, ini: str) -> None:
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(PAIRS):
            start = children_seconds()
            subprocess.run([command, ini, f"root={folder}/", "--threads=1"], check=True, capture_output=True)
            compiled = children_seconds() - start
            start = time.process_time()
            darkdecay.solve(ini, threads=1)
            ratios.append((time.process_time() - start) / compiled)
    low, median, high = statistics.quantiles(ratios)
    print(f"Python / command: median {median:.2f}, quartiles {low:.2f} and {high:.2f}, of {PAIRS} pairs")


if __name__ == "__main__":
    main(*sys.argv[1:])
