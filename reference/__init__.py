"""Steady states of ideal active Brownian particles beside walls: the problem, its spectrum and its solutions."""

from ._approximations import approximate
from ._errors import AccuracyWarning, InputError
from ._expansions import expand, expand_inflow
from ._modes import diffusion_modes, diffusion_solution, eigenfunctions, eigenvalues
from ._outlines import Outline, Polygon
from ._problem import Hard, Harmonic, Inflow, Problem, Ratchet, Soft
from ._result import Estimate, Result
from ._shapes import Annulus, Channel, Circle, Ellipse, Plane
from ._solve import solve
from ._spectrum import diffusion_mode, eigenfunction, eigenvalue

__all__ = [
    "AccuracyWarning",
    "Annulus",
    "Channel",
    "Circle",
    "Ellipse",
    "Estimate",
    "Hard",
    "Harmonic",
    "Inflow",
    "InputError",
    "Outline",
    "Plane",
    "Polygon",
    "Problem",
    "Ratchet",
    "Result",
    "Soft",
    "approximate",
    "diffusion_mode",
    "diffusion_modes",
    "diffusion_solution",
    "eigenfunction",
    "eigenfunctions",
    "eigenvalue",
    "eigenvalues",
    "expand",
    "expand_inflow",
    "solve",
]
