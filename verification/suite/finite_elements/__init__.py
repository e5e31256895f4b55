"""An independent check on the exact solver: finite elements, with nothing of `reference`'s method. ℓ = v0 = 1."""

from .grids import annulus, channel, dish, ellipse
from .inflow import in_polar_angle, solve
from .reflecting import solve_reflecting

__all__ = ["annulus", "channel", "dish", "ellipse", "in_polar_angle", "solve", "solve_reflecting"]
