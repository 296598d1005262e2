"""A model's power and halo counts over its stable twin's: from the runs, and as committed files."""

from dataclasses import dataclass

import numpy as np

from .models import LARGE, REDSHIFTS, RESULTS, SMALL, SPLICE, TINY, Model, Splice
from .runs import Array, Runs

#: The bins' centres that are kept, in h/Mpc.
LOWEST_K, HIGHEST_K = 0.09, 5.1
#: Each box counts the haloes above these masses (Msun/h), which are over two cells in radius.
THRESHOLDS = {TINY: (1e12, 3e12), SMALL: (1e13, 3e13), LARGE: (2e14, 4e14, 8e14)}


def spliced_power(runs: Runs, model: Model, z: float, boxes: Splice) -> tuple[Array, Array]:
    """k, and rows of P_m and P_cb, in the first box's bins."""
    snapshots = [runs.read(model, part.box, z) for part in boxes]
    centres = snapshots[0].centres
    k, power = snapshots[0].k.copy(), np.zeros_like(snapshots[0].power)
    for snapshot, part in zip(snapshots, boxes, strict=True):
        _, here, there = np.intersect1d(centres, snapshot.centres, return_indices=True)
        fade = np.clip(1 + np.log(centres[here] / part.full_k) / np.log(3), 0, 1) if part.full_k else 1
        power[:, here] += part.weight * fade * snapshot.power[:, there]
        if here[-1] == len(k) - 1:  # The first box's last bin is cut short, and a finer box's is whole.
            k[-1] = max(k[-1], snapshot.k[there[-1]])
    kept = (centres > LOWEST_K) & (centres < HIGHEST_K)
    return k[kept], power[:, kept]


def power_ratio(runs: Runs, model: Model, z: float, boxes: Splice = SPLICE) -> tuple[Array, Array]:
    k, power = spliced_power(runs, model, z, boxes)
    return k, power / spliced_power(runs, model.twin, z, boxes)[1]


@dataclass(frozen=True)
class Ratios:
    power: Array  #: Rows of z, k, R_m and R_cb.
    haloes: Array  #: Rows of z, M, the counts above M with and without decays, and their mass and cold mass.

    @staticmethod
    def measure(runs: Runs, model: Model) -> "Ratios":
        power, haloes = [], []
        for z in REDSHIFTS:
            k, ratio = power_ratio(runs, model, z)
            power.append(np.column_stack([np.full_like(k, z), k, *ratio]))
            for box, thresholds in THRESHOLDS.items():
                decaying, stable = runs.read(model, box, z), runs.read(model.twin, box, z)
                for mass in thresholds:
                    above = decaying.masses > mass
                    sums = decaying.masses[above].sum(), decaying.cold_masses[above].sum()
                    haloes.append([z, mass, above.sum(), (stable.masses > mass).sum(), *sums])
        return Ratios(np.vstack(power), np.array([row for row in haloes if row[3] > 0]))

    def write(self, model: Model) -> None:
        keys = "; ".join(f"{key} = {value}" for key, value in model.keys.items())
        about = f"{keys}\n{'Held out of' if model.held_out else 'Part of'} the calibration\n"
        power = "z, k (h/Mpc), and P_m and P_cb over the stable twin's"
        haloes = "z, M_200m (Msun/h), the haloes above it, the twin's, their mass, and its cold part"
        np.savetxt(RESULTS / f"{model.name}_power.txt", self.power, "%g %.4f %.4f %.4f", header=about + power)
        np.savetxt(
            RESULTS / f"{model.name}_haloes.txt", self.haloes, "%g %g %d %d %.4g %.4g", header=about + haloes
        )

    @staticmethod
    def read(model: Model) -> "Ratios":
        return Ratios(*(np.loadtxt(RESULTS / f"{model.name}_{kind}.txt") for kind in ("power", "haloes")))
