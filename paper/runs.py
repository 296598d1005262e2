"""Runs of the darkdecay command, kept on disk so that an interrupted job can resume."""

from __future__ import annotations

import hashlib
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Keys = dict[str, object]
Item = TypeVar("Item")

# The Planck 2018 best fit with one neutrino of 0.06 eV, as in the paper.
HUBBLE = 0.6732
K_MAX = 3.0
COSMOLOGY: Keys = {
    "h": HUBBLE,
    "omega_b": 0.022383,
    "omega_cdm": 0.12011,
    "tau_reio": 0.0543,
    "A_s": 2.1005e-9,
    "n_s": 0.96605,
    "YHe": 0.2454,
    "N_ur": 2.0308,
    "N_ncdm": 1,
    "m_ncdm": 0.06,
}
POWER: Keys = {"output": "mPk", "P_k_max_1/Mpc": K_MAX}
SPECTRA: Keys = POWER | {"output": "lCl,mPk", "l_max_scalars": 3000}


def decay(fraction: float, rate_over_h0: float, kick: float) -> Keys:
    return {"f_ddm": fraction, "Gamma_ddm_over_H0": rate_over_h0, "v_kick_ddm": kick}


def input_text(keys: Keys) -> str:
    return "".join(f"{key} = {value}\n" for key, value in sorted((COSMOLOGY | keys).items()))


def progress(items: Sequence[Item], label: str) -> Iterator[Item]:
    """The items, with a bar on standard error."""
    width = 40
    for done in range(len(items) + 1 if items else 0):
        bar = "#" * (width * done // len(items))
        end = "\n" if done == len(items) else ""
        print(f"\r{label} [{bar:{width}}] {done}/{len(items)}", end=end, file=sys.stderr, flush=True)
        yield from items[done : done + 1]


def execute(program: Path, keys: Keys, folder: Path) -> None:
    """Solves into a new folder."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "input.ini").write_text(input_text(keys))
    command = [str(program), "input.ini", "root=run", "overwrite_root=yes"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"\n{folder / 'input.ini'}: {done.stderr.strip() or done.returncode}")
    (folder / "summary.txt").write_text(done.stdout)


@dataclass
class Run:
    keys: Keys
    folder: Path

    def table(self, name: str) -> dict[str, Array]:
        path = self.folder / f"run_{name}.dat"
        header = [line for line in path.read_text().splitlines() if line.startswith("#")][-1]
        names = [title.strip() for title in re.split(r"(?:^#|\s)\s*\d+:", header)[1:]]
        return dict(zip(names, np.loadtxt(path).T, strict=True))

    def power(self, k: Array) -> Array:
        """P_m today, at k in 1/Mpc, by the polynomial through the six nearest rows."""
        table = self.table("pk")
        x, y, at = np.log(table["k (h/Mpc)"] * HUBBLE), np.log(table["P (Mpc/h)^3"]), np.log(k)
        rows = np.clip(np.searchsorted(x, at) - 3, 0, len(x) - 6) + np.arange(6)[:, None]
        total = np.zeros_like(at)
        for i, row in enumerate(rows):
            others = x[np.delete(rows, i, axis=0)]
            total += y[row] * np.prod((at - others) / (x[row] - others), axis=0)
        return np.exp(total)

    def lensing(self) -> Array:
        """C_L^phiphi from L = 2."""
        return self.table("cl")["phiphi"]

    def iterations(self) -> int:
        return int(re.findall(r"iterations\s+(\d+)", (self.folder / "summary.txt").read_text())[0])


class Runs:
    """Figures ask for their runs first; `finish` then does those that are not yet on disk."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.folder = folder
        self._wanted: dict[str, Run] = {}

    def add(self, keys: Keys) -> Run:
        name = hashlib.sha256(input_text(keys).encode()).hexdigest()[:16]
        return self._wanted.setdefault(name, Run(keys, self.folder / name))

    def finish(self) -> None:
        for run in progress([run for run in self._wanted.values() if not run.folder.exists()], "runs"):
            unfinished = run.folder.with_suffix(".unfinished")
            execute(self.program, run.keys, unfinished)
            unfinished.rename(run.folder)
