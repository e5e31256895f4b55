"""The picture of a result."""

import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage

from reference import AccuracyWarning, Channel, Estimate, Result
from reference.arrays import Floats, even_angles

from ..files.window import window
from .figures import draw_band, name_of_wall, panels
from .layer import draw_layer
from .maps import draw_map, draw_streamlines

MOST_IN_A_LEGEND = 10
POINTS_ACROSS = 1000  # a closed channel, whose layers are thin


def result_figure(result: Result) -> Figure:
    """The density with streamlines and the body, and a profile along the wall; for a channel, profiles across it.

    A sampled result has a third panel, for the layer beside the walls.
    """
    problem = result.problem
    figure, (left, right, *for_the_layer) = panels(3 if result.method == "sampled" else 2)
    x, y, t = window(result)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # a picture needs few digits
        if isinstance(problem.shape, Channel):
            _draw_across(left, right, result, x)
        else:
            draw_map(left, problem, x, y, result.density, "density ρ")
            draw_streamlines(left, problem, x, y, significant_current(result, x, y))
            _draw_along(right, result, t)
        for ax in for_the_layer:
            draw_layer(ax, result)
    figure.suptitle(f"{problem.shape.kind.capitalize()}, {problem.wall.kind} wall: {result.method}")
    return figure


def significant_current(result: Result, x: Floats, y: Floats) -> Floats:
    """NaN where it is lost in noise or rounding, through which streamlines would show loops that are not there."""
    current = result.current(x, y[:, None])
    noise = np.hypot(*current.error)
    if result.method != "sampled":
        return np.where(np.nanmax(np.hypot(*current.value) - noise) > 0, current.value, np.nan)
    smooth = ndimage.gaussian_filter(np.nan_to_num(current.value), (0, 1, 1))
    return np.where(np.hypot(*smooth) > 0.9 * noise, smooth, np.nan)  # 4.5 σ, once smoothed


def _draw_across(left: Axes, right: Axes, result: Result, x: Floats) -> None:
    """The density and the current; or the polarisation, where the exact solution has no current."""
    if _is_exact_and_closed(result):
        x = np.linspace(x[0] / 2, x[-1] + x[0] / 2, POINTS_ACROSS)
    across = x / result.problem.persistence_length
    draw_band(left, across, result.density(x, 0))
    left.set(xlabel="x / ℓ", ylabel="density ρ")
    if _is_exact_and_closed(result):
        theta = even_angles(128)
        f = result.distribution(x[:, None], 0, theta)
        weight = np.cos(theta) * (2 * np.pi / theta.size)
        draw_band(right, across, Estimate(f.value @ weight, f.error @ abs(weight)))
        right.set(xlabel="x / ℓ", ylabel="polarisation ∫ f cos θ dθ")
        return
    for name, current in zip("xy", result.current(x, 0)):
        draw_band(right, across, current, result.problem.speed, f"$J_{name}$")
    right.set(xlabel="x / ℓ", ylabel="current $J / v_0$")
    right.legend()


def _is_exact_and_closed(result: Result) -> bool:
    return result.method == "exact" and result.pressure is not None


def _draw_along(ax: Axes, result: Result, t: Floats) -> None:
    """The flux; or the pressure, where there is no flux."""
    problem = result.problem
    shape = problem.shape
    profile, unit, label = result.wall_flux, problem.speed, "normal flux $J_n / v_0$"
    binds_none = problem.wall.kind == "hard" and problem.translational_diffusion
    if binds_none or (_is_exact_and_closed(result) and (problem.translational_diffusion or shape.is_separable)):
        profile, unit, label = result.wall_pressure, problem.diffusivity, "pressure / D"
        ax.axhline(0, color="0.6", linewidth=0.5)  # so that a uniform one is not magnified

    along = t / problem.persistence_length if shape.is_flat else t
    for wall in range(shape.walls):
        draw_band(ax, along, profile(t, wall), unit, name_of_wall(shape, wall))
    ax.set(xlabel="y / ℓ" if shape.is_flat else "t along the wall", ylabel=label)
    if 1 < shape.walls <= MOST_IN_A_LEGEND:
        ax.legend()
