"""The models that are simulated, and the boxes that they are simulated in."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

Keys = dict[str, float | str]

REDSHIFTS = (0.0, 1.0, 2.0)
#: The simulations' ratios, which are committed.
RESULTS = Path(__file__).parent / "results"

COSMOLOGIES: dict[str, Keys] = {
    "planck": {"h": 0.6732, "omega_b": 0.022383, "omega_cdm": 0.12011, "A_s": 2.1005e-9, "n_s": 0.96605},
    "thin": {"h": 0.72, "omega_b": 0.0224, "omega_cdm": 0.107, "A_s": 1.85e-9, "n_s": 0.99},
    "dense": {
        "h": 0.64,
        "omega_b": 0.0224,
        "omega_cdm": 0.129,
        "A_s": 2.4e-9,
        "n_s": 0.94,
        "Omega_Lambda": 0,
        "w0_fld": -0.8,
        "wa_fld": -0.5,
    },
}


@dataclass(frozen=True)
class Model:
    name: str
    decay: Keys = field(default_factory=dict)
    cosmology: str = "planck"
    held_out: bool = False

    @property
    def keys(self) -> Keys:
        return COSMOLOGIES[self.cosmology] | self.decay

    @property
    def twin(self) -> "Model":
        return Model(f"stable_{self.cosmology}", cosmology=self.cosmology)


def _model(f: float, rate: float, products: float | Keys, cosmology: str = "planck") -> tuple[Keys, str]:
    masses: Keys = products if isinstance(products, dict) else {"v_kick_ddm": products}
    return {"f_ddm": f, "Gamma_ddm_over_H0": rate, **masses}, cosmology


# f, Gamma / H0, and the kick or the products' masses. Every third is kept out of the calibration.
_DECAYS = [
    _model(1, 0.3, 0.002),
    _model(0.4, 20, 0.006),
    _model(0.7, 1, 0.004),
    _model(1, 0.3, 1),
    _model(0.8, 2, 0.001),
    _model(0.2, 3, 0.015),
    _model(0.7, 0.7, 0.007),
    _model(1, 100, 0.003),
    _model(0.6, 0.5, 1),
    _model(0.3, 5, 0.0025),
    _model(0.25, 60, 0.03),
    _model(0.6, 30, 0.002),
    _model(1, 0.15, 0.02),
    _model(0.3, 10, 1),
    _model(1, 0.4, 0.0008),
    _model(1, 3, 0.005),
    _model(0.8, 0.6, 0.003, "thin"),
    _model(0.35, 8, 0.005, "dense"),
    _model(1, 15, 0.0012),
    _model(0.5, 2, 0.012, "dense"),
    _model(0.5, 1.5, 0.0015, "thin"),
    _model(1, 1, 0.0004),
    _model(0.5, 100, 0.01),
    _model(0.15, 100, 0.008),
    _model(1, 1.5, 0.002),
    _model(0.15, 1, 0.004),
    _model(0.5, 1, {"masses_ddm": "0.994,0,0", "spectra_ddm": "three_body"}),
    _model(0.6, 4, {"epsilon1_ddm": 0.699998, "epsilon2_ddm": 0.299995}),
    _model(0.1, 20, 0.05),
    _model(1, 0.25, {"epsilon_dcdm": 0.007}),
    _model(0.5, 0.4, 1, "thin"),
    _model(0.7, 30, 0.004, "dense"),
    _model(0.15, 5, 1, "dense"),
    _model(1, 1.2, 0.025),
    _model(0.7, 6, 0.0005),
    _model(0.9, 5, 0.003),
]
MODELS = [
    Model(f"m{number:02}", decay, cosmology, held_out=number % 3 == 0)
    for number, (decay, cosmology) in enumerate(_DECAYS, 1)
]


@dataclass(frozen=True)
class Box:
    size: float  #: Mpc/h
    particles: int
    cells: int
    refinement: float  #: Factor on the number of steps.
    seed: int
    draws: int = 1  #: Runs that are averaged, which differ in the particles' noise alone.

    @property
    def arguments(self) -> list[str]:
        return [f"{value:g}" for value in (self.size, self.particles, self.cells, self.refinement, self.seed)]

    def coarsened(self, like: "Box") -> "Box":
        """The same volume and phases with the other box's resolution. So few particles are noisy."""
        scale = self.size / like.size
        return replace(like, size=self.size, seed=self.seed, draws=8,
                       particles=round(like.particles * scale), cells=round(like.cells * scale))  # fmt: skip


# The seeds are those that `python -m tools.response seeds` finds most typical.
LARGE = Box(256, 192, 384, 0.7, 23)
SMALL = Box(64, 160, 320, 1, 54)
TINY = Box(32, 80, 320, 1.6, 50)


class Part(NamedTuple):
    """A box's part in a model's spectrum."""

    box: Box
    weight: int
    full_k: float = 0  #: The weight fades out below this k (h/Mpc), to nothing at a third of it.


Splice = list[Part]


def splice(large: Box = LARGE, small: Box = SMALL, tiny: Box = TINY) -> Splice:
    """The large box, and what each smaller one gains over a copy of itself at the resolution before.

    The small box adds small haloes, and takes out the large one's shot noise. The tiny one halves the cells
    again. What is then still missing is in proportion to the cells' size, so its gain counts twice. On
    large scales it has nothing to add but noise.
    """
    tiny_coarse = replace(tiny, cells=tiny.cells // 2, refinement=tiny.refinement / 1.6)
    return [
        Part(large, 1),
        Part(small, 1),
        Part(small.coarsened(large), -1),
        Part(tiny, 2, 3),
        Part(tiny_coarse, -2, 3),
    ]


SPLICE = splice()
