"""classy's exceptions."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from .. import _core

P = ParamSpec("P")
T = TypeVar("T")


class CosmoError(Exception):
    def __init__(self, message: str = "") -> None:
        super().__init__(message)
        self.message = message


class CosmoSevereError(CosmoError):
    """Malformed or unsupported input. A sampler should stop."""


class CosmoComputationError(CosmoError):
    """An unphysical point. A sampler should reject it and go on."""


class CosmoSolverError(CosmoComputationError):
    """The solver failed at a point that may be physical. A sampler should count these."""


class CosmoOutOfMemory(CosmoSolverError, MemoryError):
    pass


for _kind in (CosmoError, CosmoSevereError, CosmoComputationError, CosmoSolverError):
    _kind.__module__ = __package__  # The name that pickles and tracebacks use.


def classy_errors(method: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(method)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return method(*args, **kwargs)
        except _core.InputError as error:
            raise CosmoSevereError(str(error)) from None
        except _core.OutOfMemory as error:
            raise CosmoOutOfMemory(str(error)) from None
        except _core.SolverError as error:
            raise CosmoSolverError(str(error)) from None
        except _core.ComputationError as error:
            raise CosmoComputationError(str(error)) from None

    return wrapper
