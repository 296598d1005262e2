"""What the figures share."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from runs import K_MAX, Array, Run

# Draws into a folder once its runs are done, and returns what it measured, in Markdown.
Drawing = Callable[[Path], str]

WAVENUMBERS = np.geomspace(1e-3, K_MAX, 1500)
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
K_LABEL = r"$k$ [1/Mpc]"
POWER_LABEL = r"$\Delta P_m / P_m$"


def panels(*heights: float, shared: bool = False) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(6.4, sum(heights)), layout="constrained")
    grid = figure.subplots(len(heights), sharex=shared, height_ratios=heights, squeeze=False)
    for axes in grid.flat:
        axes.set_prop_cycle(color=COLOURS)
        axes.set_xscale("log")
        axes.margins(x=0)
    return figure, list(grid.flat)


def save(figure: Figure, path: Path) -> None:
    """With a palette, which keeps the files small."""
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=100)
    Image.open(buffer).convert("RGB").quantize(255, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def power_ratio(run: Run, other: Run) -> Array:
    return run.power(WAVENUMBERS) / other.power(WAVENUMBERS)


def power_error(run: Run, reference: Run, lcdm: Run) -> float:
    """The paper's measure: the greatest difference, over the spectrum of LCDM."""
    return float(np.abs(power_ratio(run, lcdm) - power_ratio(reference, lcdm)).max())


def markdown_table(title: str, header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]]
    return f"## {title}\n\n" + "\n".join(lines) + "\n"
