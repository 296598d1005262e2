"""How the simulations' R moves with the box, the particles, the force resolution and the steps."""

from dataclasses import replace

import numpy as np

from .models import LARGE, MODELS, REDSHIFTS, RESULTS, SMALL, TINY, Part, Splice, splice
from .ratios import power_ratio
from .runs import Runs

#: Late and slow; early and faster.
TESTED = [model for model in MODELS if model.name in ("m02", "m25")]


def _changes() -> dict[str, tuple[Splice, Splice]]:
    """Each change's boxes before and after. To save time, the volumes are tested at half the suite's
    resolution, and the cells in an eighth of the tiny box."""
    half_large, half_small = (
        replace(box, particles=box.particles // 2, cells=box.cells // 2) for box in (LARGE, SMALL)
    )
    little = replace(SMALL, size=32, particles=80, cells=160, seed=TINY.seed)
    least = replace(TINY, size=16, particles=40, cells=160, seed=5)
    finest = replace(least, cells=320, refinement=1.6 * least.refinement)
    fine, coarse = splice(tiny=least)[3:]
    once_more = [
        *splice()[:3],
        coarse._replace(weight=-1),
        fine._replace(weight=-1),
        fine._replace(box=finest),
    ]
    return {
        "large box 256 to 512 Mpc/h": ([Part(half_large, 1)], [Part(replace(LARGE, size=512), 1)]),
        "small box 64 to 128 Mpc/h": (splice(small=half_small), splice(small=replace(SMALL, size=128))),
        "8 times the particles": (splice(small=little), splice(small=replace(little, particles=160))),
        "twice the steps": (splice(small=little), splice(small=replace(little, refinement=2))),
        "without the tiny box": (splice(), splice()[:3]),
        "cells of 0.05 Mpc/h too": (splice(tiny=least), once_more),
    }


def report(runs: Runs) -> None:
    changes = _changes()
    models = [TESTED[0].twin, *TESTED]
    runs.complete(
        (model, part.box) for pair in changes.values() for boxes in pair for part in boxes for model in models
    )
    lines = ["# The change, the model, z, and the largest move of R to k = 2 h/Mpc and to 5 h/Mpc"]
    for name, (before, after) in changes.items():
        for model in TESTED:
            for z in REDSHIFTS:
                (k, old), (_, new) = power_ratio(runs, model, z, before), power_ratio(runs, model, z, after)
                move = new[0] - old[0]
                largest = [part[np.abs(part).argmax()] for part in (move[k < 2.1], move)]
                lines.append(f"{name}\t{model.name}\t{z:g}\t{largest[0]:+.3f}\t{largest[1]:+.3f}")
    (RESULTS / "convergence.tsv").write_text("\n".join([*lines, ""]))
    print(*lines, sep="\n")
