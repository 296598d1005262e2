"""Solving one model, or many."""

import threading
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, Literal, overload

from . import _core
from ._parameters import Entry, Source, override, read, to_core
from ._result import DarkDecayWarning, Result


def read_model(source: Source | None, keys: Mapping[str, Any]) -> list[Entry]:
    """The source's entries with `keys` laid over them. k_max stands for a key that is no identifier."""
    entries = override([] if source is None else read(source), read(keys))
    for entry in entries:
        if entry.key == "k_max":
            others = [other for other in entries if other.key != "k_max"]
            return override(others, [entry._replace(key="P_k_max_1/Mpc"), Entry("P_k_max_h/Mpc", "")])
    return entries


def with_default_output(entries: list[Entry]) -> list[Entry]:
    if any(entry.key == "output" for entry in entries):
        return entries
    return override(read({"output": "tCl,pCl,lCl,mPk", "lensing": True}), entries)


def solve_entries(entries: list[Entry], reuse: _core.Solution | None = None, threads: int = 0) -> Result:
    result = Result(entries, _core.solve(to_core(entries), reuse, threads, None))
    _warn(result.warnings, stacklevel=4)
    return result


def _warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, DarkDecayWarning, stacklevel=stacklevel)


def solve(source: Source | None = None, /, *, threads: int = 0, **keys: Any) -> Result:
    """Solves one model: `solve(f_ddm=0.1, lifetime_ddm=30, v_kick_ddm=0.01)`.

    The keys are those of an .ini file (`darkdecay keys` lists them), and k_max for P_k_max_1/Mpc. They
    replace those of `source`, which is a mapping or an .ini file's path. Without `output`, the lensed CMB
    spectra and P(k) are computed. `threads=0` takes OMP_NUM_THREADS, or else the cores available.

    Raises InputError for malformed or unsupported input, and ComputationError for an unphysical model.
    SolverError, a kind of the latter, says that the solver failed on a model that may be physical.
    """
    return solve_entries(with_default_output(read_model(source, keys)), threads=threads)


@overload
def solve_many(
    models: Iterable[Source],
    /,
    *,
    threads: int = 0,
    progress: bool = True,
    errors: Literal["raise"] = "raise",
    **keys: Any,
) -> list[Result]: ...
@overload
def solve_many(
    models: Iterable[Source],
    /,
    *,
    threads: int = 0,
    progress: bool = True,
    errors: Literal["return"],
    **keys: Any,
) -> list[Result | _core.ComputationError]: ...
def solve_many(
    models: Iterable[Source],
    /,
    *,
    threads: int = 0,
    progress: bool = True,
    errors: str = "raise",
    **keys: Any,
) -> list[Any]:
    """Solves models side by side, one a core, and returns their results in order.

    Each model is a mapping or an .ini file's path, and replaces what it shares with `keys`. With
    `errors="return"`, an unphysical model has its ComputationError in the list. So has a failure of the
    solver, which also draws a warning. Malformed input always raises.
    """
    from tqdm.auto import tqdm  # noqa: PLC0415 (slow to import, and only needed here)

    if errors not in ("raise", "return"):
        raise _core.InputError(f"errors = {errors!r} is unknown; allowed: raise, return")
    if isinstance(models, str | Mapping):
        raise _core.InputError("solve_many takes a list of models; solve takes one")
    shared = read_model(None, keys)
    inputs = [with_default_output(override(shared, read_model(model, {}))) for model in models]
    cores = _core.thread_count(threads)
    workers = max(1, min(cores, len(inputs)))
    stop = threading.Event()

    def solve_one(index: int) -> Result | _core.ComputationError:
        try:
            return Result(
                inputs[index], _core.solve(to_core(inputs[index]), None, cores // workers, stop.is_set)
            )
        except _core.Error as error:
            if errors == "return" and isinstance(error, _core.ComputationError):
                return error
            raise type(error)(f"model {index}: {error}") from None

    pool = ThreadPoolExecutor(workers)
    try:
        futures = [pool.submit(solve_one, index) for index in range(len(inputs))]
        for future in tqdm(as_completed(futures), total=len(futures), unit="model", disable=not progress):
            future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    results = [future.result() for future in futures]
    messages = [message for result in results if isinstance(result, Result) for message in result.warnings]
    if failures := [result for result in results if isinstance(result, _core.SolverError)]:
        messages.append(
            f"the solver failed on {len(failures)} of {len(results)} models; first: {failures[0]}"
        )
    _warn(dict.fromkeys(messages), stacklevel=3)
    return results
