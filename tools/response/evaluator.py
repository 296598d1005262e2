"""The library's response with any constants, through the program of evaluate.cpp."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .models import Keys, Model
from .runs import Array

HEADER = Path(__file__).parents[2] / "src/nonlinear/decays/constants.hpp"
_CONSTANT = re.compile(r"(double (\w+) = )([-\d.e]+);")


def shipped_constants() -> dict[str, float]:
    return {name: float(value) for _, name, value in _CONSTANT.findall(HEADER.read_text())}


def write_constants(constants: dict[str, float]) -> None:
    HEADER.write_text(_CONSTANT.sub(lambda m: f"{m[1]}{constants[m[2]]:.3f};", HEADER.read_text()))


class Evaluator:
    def __init__(self, program: Path) -> None:
        self._process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._names: dict[str, str] = {}

    def _ask(self, *words: object) -> Array:
        assert self._process.stdin and self._process.stdout
        print(*words, file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        if not answer:
            raise RuntimeError(f"evaluate_response stopped at: {' '.join(map(str, words))}")
        return np.array(answer.split(), dtype=float).reshape(2, -1)

    def _solved(self, model: Model, keys: Keys) -> str:
        all_keys = model.keys | {"output": "mPk", "P_k_max_h/Mpc": 6, "non_linear": "hmcode"} | keys
        settings = " ".join(f"{key}={value}" for key, value in all_keys.items())
        if settings not in self._names:
            self._names[settings] = str(len(self._names))
            self._ask("model", self._names[settings], settings)
        return self._names[settings]

    def set_constants(self, values: Iterable[float]) -> None:
        self._ask("constants", *values)

    def power(self, model: Model, z: float, k: Array) -> Array:
        """Rows of R for P_m and for P_cb."""
        return self._ask("power", self._solved(model, {}), z, *k)

    def haloes(self, model: Model, z: float, masses: Array) -> tuple[Array, Array]:
        """The counts above each mass over the twin's, and the cold share of those haloes' mass."""
        counts, cold = self._ask("haloes", self._solved(model, {}), z, *masses)
        return counts / self._ask("haloes", self._solved(model.twin, {}), z, *masses)[0], cold

    def shipped(self, model: Model, z: float, k: Array, **keys: str) -> Array:
        """Rows of the nonlinear and the linear P_m over the twin's, from two solves as a user makes them."""
        decaying, stable = (
            self._ask("shipped", self._solved(one, {**keys}), z, *k) for one in (model, model.twin)
        )
        return decaying / stable
