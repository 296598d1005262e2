"""The floating-point rate of the three largest stages, over that of a large matrix product.

Virtual machines seldom have hardware counters, so valgrind counts each instruction's executions and objdump
says what it is. valgrind has no AVX-512, so this is the AVX2 path.
"""

import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from codes import SPECTRA, Keys, command, decay, run_darkdecay

# A pattern must not match a function's own lambdas, in which valgrind would then stop counting.
STAGES = {
    "perturbations": "darkdecay::controlled_modes(darkdecay::Model*",
    "line of sight": "darkdecay::HarmonicTransfer::HarmonicTransfer(darkdecay::Model*Executor const&)",
    "lensing": "darkdecay::lens(darkdecay::AngularSpectra*",
}
OPTIONS = ("--threads=1", "--isa=avx2")
ARITHMETIC = re.compile(r"\s*([0-9a-f]+):\s+v?(add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([sp])d\s+(.*)")


def operations_by_address(program: str) -> dict[int, int]:
    listing = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", program], text=True)
    operations = {}
    for match in filter(None, map(ARITHMETIC.match, listing.splitlines())):
        address, name, packing, operands = match.groups()
        lanes = 1 if packing == "s" else 4 if "ymm" in operands else 2
        operations[int(address, 16)] = lanes * (2 if name.startswith("f") else 1)
    return operations


def count_operations(program: str, keys: Keys, function: str) -> int:
    """Those of the C library, in exp and log, are left out."""
    operations = operations_by_address(program)
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder, "counts")
        flags = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
        valgrind = ["valgrind", "--tool=callgrind", f"--toggle-collect={function}", *flags]
        arguments = [*valgrind, f"--callgrind-out-file={counts}", *command(program, keys, folder, *OPTIONS)]
        subprocess.run(arguments, capture_output=True, check=True)
        total, ours = 0, False
        for line in counts.read_text().splitlines():
            if line.startswith("ob="):
                ours = Path(line[3:]).name == Path(program).name
            elif ours and line.startswith("0x") and len(fields := line.split()) == 2:
                total += operations.get(int(fields[0], 16), 0) * int(fields[1])
    if total == 0:
        raise LookupError(f"no operation was counted in {function}")
    return total


def matrix_product_rate() -> float:
    size = 1500
    matrix = np.random.default_rng(0).random((size, size))
    start = time.process_time()
    _ = matrix @ matrix
    return 2 * size**3 / (time.process_time() - start)


def report(program: str) -> None:
    keys = SPECTRA | decay(0.1, 1, 0.01)
    pairs = [(run_darkdecay(program, keys, *OPTIONS), matrix_product_rate()) for _ in range(9)]
    print(
        f"A matrix product reaches {statistics.median(rate for _, rate in pairs) / 1e9:.0f} Gflop/s a core."
    )
    for stage, function in STAGES.items():
        operations = count_operations(program, keys, function)
        share = statistics.median(operations / run.stages[stage] / rate for run, rate in pairs)
        print(f"{stage}: {operations / 1e6:.0f} Mflop, at {share:.0%} of that")
