"""Threads, forks, interrupts and memory."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import darkdecay
from darkdecay import _core
from darkdecay._parameters import read, to_core

KICKS = [0.003, 0.03, 0.3]

#: It takes seconds, so that there is a solve to interrupt.
SLOW = {"accuracy": "reference", "output": "tCl,pCl,mPk", "l_max_scalars": 6000, "P_k_max_1/Mpc": 30}


def numbers(result):
    return np.concatenate([result.lensed_cl.tt, result.lensed_cl.pp, result.pk([0.01, 0.3], 1)])


@pytest.fixture(scope="module")
def models(decays):
    return [{**decays, "v_kick_ddm": kick, "l_max_scalars": 600} for kick in KICKS]


@pytest.fixture(scope="module")
def serial(models):
    return [numbers(darkdecay.solve(model, threads=1)) for model in models]


def solve_with_two_threads(model):
    return numbers(darkdecay.solve(model, threads=2))


def test_parallel_threads_give_the_serial_results(models, serial):
    with ThreadPoolExecutor(len(models)) as pool:
        assert np.array_equal(list(pool.map(solve_with_two_threads, models)), serial)


def test_threads_may_share_a_result(models):
    shared, alone = darkdecay.solve(models[0]), darkdecay.solve(models[0])
    redshifts = np.repeat(np.linspace(0, 3, 8), 4)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda z: shared.pk(0.2, z), redshifts)) == list(alone.pk(0.2, redshifts))


def test_processes_forked_after_a_solve_give_the_serial_results(models, serial):
    solve_with_two_threads(models[0])
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert np.array_equal(pool.map_async(solve_with_two_threads, models).get(timeout=120), serial)


def test_solve_many_keeps_the_order_and_shows_progress(models, serial, capsys):
    results = darkdecay.solve_many([{"v_kick_ddm": kick} for kick in KICKS], threads=2, **models[0])
    assert np.array_equal([numbers(result) for result in results], serial)
    assert "3/3" in capsys.readouterr().err
    assert darkdecay.solve_many([], progress=False) == []


def test_solve_many_raises_or_returns_errors():
    models = [{"h": 0.7}, {"tau_reio": 2.9}]
    with pytest.raises(darkdecay.ComputationError, match=r"model 1: .*tau_reio"):
        darkdecay.solve_many(models, output="", progress=False)
    good, bad = darkdecay.solve_many(models, output="", progress=False, errors="return")
    assert good.derived.h == 0.7
    assert isinstance(bad, darkdecay.ComputationError)
    with pytest.raises(darkdecay.InputError, match="hh"):
        darkdecay.solve_many([{"hh": 1}], progress=False, errors="return")


def test_other_threads_run_during_a_solve_and_can_stop_it():
    stop = threading.Event()
    threading.Timer(0.1, stop.set).start()
    with pytest.raises(_core.Cancelled):
        _core.solve(to_core(read(SLOW)), None, 1, stop.is_set)


@pytest.mark.parametrize("many", [False, True])
def test_ctrl_c_stops_a_solve(many, monkeypatch):
    finished = []
    solve = _core.solve
    # list.extend runs no Python code, so a solve that ended would be recorded before any signal handler ran.
    monkeypatch.setattr(_core, "solve", lambda *arguments: finished.extend(map(solve, *zip(arguments))))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            darkdecay.solve_many([SLOW] * 4, threads=2) if many else darkdecay.solve(SLOW, threads=2)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, earlier)
    assert finished == []


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_is_flat_over_2000_solves_of_which_a_third_fail(decays):
    """One solve in 25 has spectra. The failures are in the input and in the thermodynamics."""
    failures, memory = 0, []
    for index in range(2000):
        keys = {**decays, "h": 0.6 + index * 1e-4, "output": "", "threads": 1}
        if index % 25 == 0:
            keys.update(output="tCl,lCl,mPk", lensing=True, l_max_scalars=200, k_max=0.2, threads=2)
        if index % 3 == 0:
            keys.update({"tau_reio": 2.9} if index % 2 else {"no_such_key": 1})
        try:
            result = darkdecay.solve(**keys)
            result.pk([0.01, 0.1], 1) if keys["output"] else result.hubble(np.linspace(0, 1, 1000))
        except darkdecay.Error:
            failures += 1
        memory.append(resident_megabytes())
    early, late = max(memory[250:500]), max(memory[-250:])
    print(f"{early:.1f} MB after 500 solves, and {late:.1f} MB after 2000")
    assert failures == 667
    assert late - early < 3  # 2 kB a solve
