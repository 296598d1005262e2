"""Tables of times. Runs alternate, and each figure is the median over the rounds."""

import os
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import pairwise, product
from subprocess import CalledProcessError

from codes import POWER, SPECTRA, Keys, Run, decay, run_camb, run_class, run_darkdecay

FIDUCIAL = decay(0.1, 1, 0.01)
Job = Callable[[], Run]


def ratio(first: Job, second: Job, rounds: int = 15) -> float:
    return statistics.median(first().seconds / second().seconds for _ in range(rounds))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |")


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")


def stages(program: str) -> None:
    jobs: dict[str, Job] = {
        "darkdecay, ΛCDM": partial(run_darkdecay, program, SPECTRA),
        "darkdecay, decays": partial(run_darkdecay, program, SPECTRA | FIDUCIAL),
        "CAMB": partial(run_camb, SPECTRA),
        "CLASS": partial(run_class, SPECTRA, stages=True),
    }
    run_camb(SPECTRA)  # Its first run fills its caches.

    def one_round() -> list[Run]:
        for _ in range(3):  # Short runs are slow just after a peer's, which would count against the first.
            run_darkdecay(program, SPECTRA)
        return [job() for job in jobs.values()]

    columns = list(zip(*(one_round() for _ in range(7)), strict=True))
    print_header("Stage (ms)", *jobs)
    for stage in (name for name in columns[0][0].stages if name != "total"):
        times = [[run.stages[stage] for run in runs if stage in run.stages] for runs in columns]
        print_row(stage, *(f"{1e3 * statistics.median(some):.1f}" if some else "" for some in times))
    totals = [statistics.median(run.seconds for run in runs) for runs in columns]
    print_row("in all", *(f"{1e3 * total:.0f}" for total in totals))
    print_row("over CAMB's", *(total / totals[2] for total in totals))


def vector_paths(program: str) -> list[str]:
    """Those that this processor runs. The program refuses the others."""
    paths = []
    for path in ("avx512", "avx2", "portable"):
        with suppress(CalledProcessError):
            run_darkdecay(program, POWER, f"--isa={path}")
            paths.append(path)
    return paths


def workloads(program: str) -> None:
    def ours(keys: Keys, *options: str) -> Job:
        return partial(run_darkdecay, program, keys | FIDUCIAL, *options)

    print_header("Workload, with decays", "Over", "Ratio")
    far = SPECTRA | {"l_max_scalars": 10000}
    for name, keys, options in (
        *((f"The usual spectra, {path}", SPECTRA, (f"--isa={path}",)) for path in vector_paths(program)),
        ("P(k) alone", POWER, ()),
        ("l_max = 10000", far, ()),
    ):
        run_camb(keys)
        print_row(name, "CAMB's for ΛCDM", ratio(ours(keys, *options), partial(run_camb, keys), 3))
    for low, high in pairwise((3, 30, 300)):
        first, second = (ours(POWER | {"P_k_max_1/Mpc": k}) for k in (high, low))
        print_row(f"P(k) alone to {high}/Mpc", f"to {low}/Mpc", ratio(first, second))
    analysis = SPECTRA | {"h": "", "theta_s_100": 1.042, "non_linear": "halofit"}
    print_row("θ_s and halofit", "h and linear", ratio(ours(analysis), ours(SPECTRA)))
    feedback = {"non_linear": "hmcode", "hmcode_version": "2020_baryonic_feedback"}
    for name, keys in (("The usual spectra", SPECTRA), ("P(k) alone", POWER)):
        print_row(
            f"{name} with HMcode and feedback", "the same, linear", ratio(ours(keys | feedback), ours(keys))
        )


def decays(program: str) -> None:
    """The time with decays over that of LCDM."""
    kicks = (1e-4, 1e-2, 0.1, 1)
    lcdm = partial(run_darkdecay, program, SPECTRA)
    print_header("f", "Γ/H0", *(f"kick {kick:g}" for kick in kicks))
    for fraction, rate in product((0.1, 1), (0.01, 1, 30, 1000)):
        jobs = [partial(run_darkdecay, program, SPECTRA | decay(fraction, rate, kick)) for kick in kicks]
        print_row(fraction, rate, *(ratio(job, lcdm, 9) for job in jobs))


SECTORS: dict[str, Keys] = {
    "Two parents": {"f_ddm2": 0.1, "Gamma_ddm2_over_H0": 15, "v_kick_ddm2": 0.003},
    "Two channels": {"parent_ddm2": "ddm", "Gamma_ddm2_over_H0": 0.5, "v_kick_ddm2": 0.03},
    "The conversion law": {"Gamma_ddm_over_H0": "", "kappa_ddm": 2, "a_t_ddm": 0.5},
    "A slow chain": {"parent_ddm2": "product_ddm", "Gamma_ddm2_over_H0": 2, "v_kick_ddm2": 0.02},
    "A chain to radiation": {"parent_ddm2": "product_ddm", "Gamma_ddm2_over_H0": 2, "v_kick_ddm2": 1},
    "A warm parent": {"f_ddm": "", "v_kick_ddm": "", "parent_ddm": "ncdm0", "Gamma_ddm_over_H0": 10},
    "Warm matter, early": {"f_ddm": "", "v_kick_ddm": "", "parent_ddm": "ncdm0", "Gamma_ddm_over_H0": 2e5}
    | {"m_ncdm": 10, "deg_ncdm": 0.2},
}


def sectors(program: str) -> None:
    """The time of each kind of dark sector over that of one decay."""
    print_header("Sector", "Over one decay")
    one = partial(run_darkdecay, program, SPECTRA | FIDUCIAL)
    for name, keys in SECTORS.items():
        print_row(name, ratio(partial(run_darkdecay, program, SPECTRA | FIDUCIAL | keys), one))


def threads(program: str) -> None:
    """The time on one thread over that on two, beside the most that the machine's two cores give."""
    print_header("accuracy", "The solve", "The whole command", "Two separate commands")
    for accuracy, rounds in (("default", 201), ("high", 41), ("reference", 11)):
        keys = SPECTRA | FIDUCIAL | {"accuracy": accuracy}
        one, two = (partial(run_darkdecay, program, keys, f"--threads={count}") for count in (1, 2))
        gains = []
        for _ in range(rounds):
            alone, shared = one(), two()
            solve = alone.stages["total"] / shared.stages["total"]
            gains.append((solve, alone.seconds / shared.seconds, 2 * alone.seconds / side_by_side(one)))
        print_row(accuracy, *map(statistics.median, zip(*gains, strict=True)))


def side_by_side(job: Job) -> float:
    """The mean time of two copies of a job that run at once, each held to its own core."""

    def on_core(core: int) -> float:
        os.sched_setaffinity(0, {core})  # Of this thread, and so of the program that it starts.
        return job().seconds

    with ThreadPoolExecutor(2) as pool:
        return statistics.mean(pool.map(on_core, sorted(os.sched_getaffinity(0))[:2]))
