"""Threads, forks, interrupts and memory."""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import methodcaller
from pathlib import Path

import numpy as np
import pytest

import darkdecay
from darkdecay import _core
from darkdecay._parameters import read, to_core

KICKS = [0.003, 0.03, 0.3]

QUICK = {"accuracy": "fast", "output": "mPk"}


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
    go, stop = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: go.wait() and stop.set())
    parameters = to_core(read(QUICK))

    def solve_until_stopped():
        go.set()
        for _ in range(10_000):
            _core.solve(parameters, None, 1, stop.is_set)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # The other thread gets the interpreter only if a solve gives it up.
    try:
        other.start()
        with pytest.raises(_core.Cancelled):
            solve_until_stopped()
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.fixture
def _ctrl_c_raises_once():
    def handler(*_):
        signal.signal(signal.SIGINT, lambda *_: None)
        raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGINT, handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.usefixtures("_ctrl_c_raises_once")
def test_ctrl_c_stops_a_solve(monkeypatch):
    finished = []
    solve = _core.solve

    def solve_with_a_signal_pending(*arguments):
        # No Python code runs between these steps, so only the solve itself can run the signal's handler.
        steps = [_thread.interrupt_main, partial(solve, *arguments), partial(finished.append, True)]
        list(map(methodcaller("__call__"), steps))

    monkeypatch.setattr(_core, "solve", solve_with_a_signal_pending)
    with pytest.raises(KeyboardInterrupt):
        darkdecay.solve(QUICK, threads=2)
    assert finished == []


@pytest.mark.usefixtures("_ctrl_c_raises_once")
@pytest.mark.parametrize(
    ("member", "rest"),
    [
        ("sigma", (0.0, _core.Field.matter)),
        ("f_sigma8", (_core.Field.matter,)),
        ("growth_rate", (0.0, _core.Field.matter)),
        ("power", (0.0, _core.Field.matter, False)),
        ("transfer", (0.0,)),
        ("density_fractions", ()),
        ("comoving_distance", ()),
    ],
)
def test_ctrl_c_stops_a_long_array_call(member, rest):
    solution = darkdecay.solve(QUICK, output="mPk,mTk", k_max=10)._solution
    call = partial(getattr(solution, member), np.full(20_000, 8.0), *rest)
    finished = []
    with pytest.raises(KeyboardInterrupt):
        list(map(methodcaller("__call__"), [_thread.interrupt_main, call, partial(finished.append, True)]))
    assert finished == []


def test_a_long_array_gives_what_its_parts_give():
    result, k = darkdecay.solve(QUICK, output="mPk,mTk"), np.geomspace(1e-3, 0.5, 40_000)
    assert np.array_equal(result.pk(k)[::1000], result.pk(k[::1000]))
    assert np.array_equal(result.transfer(1, k).d_b[::1000], result.transfer(1, k[::1000]).d_b)


@pytest.mark.usefixtures("_ctrl_c_raises_once")
def test_ctrl_c_stops_all_of_solve_many(monkeypatch):
    finished = []
    solve = _core.solve

    def solve_after_ctrl_c(parameters, reuse, threads, should_stop):
        # A signal that comes just as the main thread starts to wait does not wake it, so it is sent again.
        for _ in range(6000):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            if should_stop.__self__.wait(0.01):
                break
        finished.append(solve(parameters, reuse, threads, should_stop))

    monkeypatch.setattr(_core, "solve", solve_after_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        darkdecay.solve_many([QUICK] * 4, threads=2)
    assert finished == []


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_memory_is_flat_over_2000_solves_of_which_a_third_fail(decays):
    """One solve in 25 has spectra. The failures are in the input and in the thermodynamics."""
    spectra = {"output": "tCl,lCl,mPk", "lensing": True, "l_max_scalars": 200, "k_max": 0.2}
    # Each thread's heap grows to the largest share of a solve that chance gives it. So both get a whole one.
    darkdecay.solve(decays, **spectra, threads=1)
    with ThreadPoolExecutor(1) as other:
        other.submit(darkdecay.solve, decays, **spectra, threads=1).result()
    failures, memory = 0, []
    for index in range(2000):
        keys = {**decays, "h": 0.6 + index * 1e-4, "output": "", "threads": 1}
        if index % 25 == 0:
            keys.update(spectra, threads=2)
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
