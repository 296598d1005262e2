"""The stand-in for classy as MontePython imports it, from the folder that `darkdecay montepython` makes."""

import atexit
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import classy
from ._parameters import as_text, read
from ._result import Array
from ._sampling import ChainWatch
from .classy import CosmoComputationError, CosmoError, CosmoSevereError, CosmoSolverError
from .classy._errors import classy_errors

__all__ = ["Class", "CosmoComputationError", "CosmoError", "CosmoSevereError"]

RATE_NOTE = (
    "with decays, scale_independent_growth_factor_f is the galaxies' f sigma8 over sigma8, "
    "since MontePython's likelihoods multiply it by sigma8"
)


def _say(message: str) -> None:
    print(f"darkdecay: {message}", file=sys.stderr, flush=True)


class Class(classy.Class):
    """MontePython does not say which keys it samples, so this takes those that change between points."""

    def __init__(self, default: bool = False) -> None:
        super().__init__(default)
        self._watch = ChainWatch(_say, _say)
        self._first_values: dict[str, str] = {}
        self._varied: set[str] = set()
        atexit.register(self._watch.report)

    def _warn(self, message: str) -> None:
        self._watch.warn_once(message)

    def _note_changes(self, keys: dict[str, Any]) -> None:
        for key, value in keys.items():
            text = as_text(key, value)
            if isinstance(value, float) and self._first_values.setdefault(key, text) != text:
                self._varied.add(key)

    @classy_errors
    def compute(self, level: Sequence[str] = ()) -> None:
        self._note_changes(self.pars)
        self._watch.check_keys(read(self.pars), self._varied)
        is_new = self._stale
        try:
            super().compute(level)
        except CosmoSolverError as error:
            self._watch.count_failure(error, self.pars)
            raise
        self._watch.successes += is_new

    @classy_errors
    def scale_independent_growth_factor_f(self, z: ArrayLike) -> Array:
        if not self._has_decaying_power:
            return super().scale_independent_growth_factor_f(z)
        self._warn(RATE_NOTE)
        return np.divide(self.effective_f_sigma8(z), self.result.sigma8(z))
