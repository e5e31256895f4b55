"""Steady states of ideal active Brownian particles beside walls: the problem, its spectrum and its solutions.

Equation numbers are those of Wagner, Hagan and Baskaran, arXiv:2109.06353. docs/code.md has a reading order.
"""

from . import paper
from .approximations.approximate import approximate
from .exact.solve import solve
from .problem.errors import AccuracyWarning, InputError
from .problem.estimate import Estimate
from .problem.obstacles import Circle, Ellipse, Obstacle
from .problem.outlines import Outline
from .problem.polygons import Polygon, Rectangle
from .problem.problem import Problem
from .problem.result import Result
from .problem.shapes import Annulus, Channel, Plane
from .problem.walls import WCA, Hard, Harmonic, Inflow, Potential, Ratchet, Soft
from .spectrum.diffusion import diffusion_modes, diffusion_solution
from .spectrum.eigenfunctions import eigenfunctions, eigenvalues
from .spectrum.expansions import expand, expand_inflow
from .spectrum.precise import diffusion_mode, eigenfunction, eigenvalue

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
    "Obstacle",
    "Outline",
    "Plane",
    "Polygon",
    "Potential",
    "Problem",
    "Ratchet",
    "Rectangle",
    "Result",
    "Soft",
    "WCA",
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
    "paper",
    "solve",
]
