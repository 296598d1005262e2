"""Picks the phases of each box.

A few clusters set a box's power near k = 1 h/Mpc, and with it the effect of decays. So of many seeds, each
run without decays at a low resolution, the suite takes the one whose power is nearest to their mean.
"""

from dataclasses import replace

import numpy as np

from .models import LARGE, MODELS, REDSHIFTS, SMALL, TINY, Box
from .runs import Runs


def most_typical(runs: Runs, box: Box, count: int) -> tuple[int, float, float]:
    """The seed, its r.m.s. distance from the mean in ln P, and the median of all the seeds' distances."""
    stable = MODELS[0].twin
    boxes = [replace(box, seed=seed) for seed in range(1, count + 1)]
    runs.complete((stable, one) for one in boxes)
    snapshots = [[runs.read(stable, one, z) for z in REDSHIFTS] for one in boxes]
    power = np.array([np.concatenate([s.power[0, s.centres > 0.19] for s in row]) for row in snapshots])
    distances = np.sqrt(np.mean(np.log(power / power.mean(axis=0)) ** 2, axis=1))
    return int(distances.argmin()) + 1, distances.min(), np.median(distances)


def report(runs: Runs) -> None:
    for box, side, count in ((LARGE, 64, 24), (SMALL, 32, 80), (TINY, 24, 80)):
        coarse = replace(box, particles=side, cells=2 * side, refinement=0.4)
        seed, least, median = most_typical(runs, coarse, count)
        print(
            f"{box.size:g} Mpc/h: seed {seed} is {least:.1%} from the mean, and the median one {median:.1%}"
        )
