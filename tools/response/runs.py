"""Runs of the N-body program, kept in the build folder so that a suite resumes."""

import subprocess
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .models import Box, Model

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Snapshot:
    """One redshift of one run. Units are Mpc/h and Msun/h."""

    centres: Array  #: Of the bins in k, which are the same in every box.
    k: Array
    power: Array  #: Rows of P_m and P_cb.
    masses: Array
    cold_masses: Array


@dataclass(frozen=True)
class Runs:
    program: Path
    folder: Path
    processes: int

    def path(self, model: Model, box: Box, draw: int = 0) -> Path:
        return self.folder / f"{model.name}_{'_'.join(box.arguments)}{f'_{draw}' if draw else ''}.txt"

    def complete(self, runs: Iterable[tuple[Model, Box]]) -> None:
        """Makes those that are missing, in that order."""
        self.folder.mkdir(parents=True, exist_ok=True)
        draws = [(model, box, draw) for model, box in runs for draw in range(box.draws)]
        missing = {path: run for run in draws if not (path := self.path(*run)).exists()}
        with ThreadPoolExecutor(self.processes) as pool:
            for done, path in enumerate(pool.map(lambda run: self._run(*run), missing.values()), 1):
                print(f"{done} of {len(missing)}: {path.stem}", flush=True)

    def _run(self, model: Model, box: Box, draw: int) -> Path:
        path = self.path(model, box, draw)
        unfinished = path.with_suffix(".part")
        settings = [f"{key}={value}" for key, value in model.keys.items()]
        with unfinished.open("w") as file:
            subprocess.run([self.program, *box.arguments, str(draw), *settings], stdout=file, check=True)
        return unfinished.replace(path)

    def read(self, model: Model, box: Box, z: float) -> Snapshot:
        """The power is the mean of the draws, and the haloes are the first one's."""
        draws = [self._read(self.path(model, box, draw), z) for draw in range(box.draws)]
        return replace(draws[0], power=np.mean([draw.power for draw in draws], axis=0))

    @staticmethod
    def _read(path: Path, z: float) -> Snapshot:
        rows: dict[str, list[list[float]]] = {"power": [], "halo": []}
        for line in path.read_text().splitlines():
            kind, *numbers = line.split()
            if kind in rows and abs(float(numbers[0]) - z) < 1e-6:
                rows[kind].append([float(number) for number in numbers[1:]])
        power, haloes = np.array(rows["power"]).T, np.array(rows["halo"]).reshape(-1, 2).T
        return Snapshot(power[0], power[1], power[2:], haloes[0], haloes[1])
