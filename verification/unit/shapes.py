"""Shapes, data and units that several tests use."""

from pathlib import Path

import numpy as np

from reference import Inflow, Polygon
from verification.claims.common import star

FROZEN = Path(__file__).with_name("data")  # files of released formats; never remake them, since users have their like

UNITS = {"speed": 1.3, "rotational_diffusion": 0.65}  # ℓ = 2
LEANING = Inflow(lambda t, phi: 2 + np.cos(t) * (1 + np.sin(phi)) + np.sin(2 * t) * np.cos(phi))


FLOWER = star(lambda alpha: 1 + 0.3 * np.cos(5 * alpha), points=90, angle=2)
LETTER_C = Polygon(
    [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, -0.6], [-0.6, -0.6], [-0.6, 0.6], [1, 0.6]], angle=0.4, centre=(2, 1)
)
