"""The picture of a result."""

import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import ndimage

from reference import AccuracyWarning, Channel, Estimate, Result
from reference.arrays import Floats

from ..files.window import window
from .figures import panels
from .maps import draw_map, draw_streamlines


def draw_band(ax: Axes, x: Floats, estimate: Estimate, unit: float = 1.0, label: str | None = None) -> None:
    value = estimate.value / unit
    error = estimate.error / unit
    [line] = ax.plot(x, value, label=label)
    ax.fill_between(x, value - error, value + error, color=line.get_color(), alpha=0.3, linewidth=0)


def result_figure(result: Result) -> Figure:
    """The density with streamlines and the body, and the flux along the wall; for a channel, profiles across it."""
    problem = result.problem
    figure, (left, right) = panels(2)
    x, y, t = window(result)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # a picture needs few digits
        if isinstance(problem.shape, Channel):
            _draw_across(left, right, result, x)
        else:
            draw_map(left, problem, x, y, result.density, "density ρ")
            draw_streamlines(left, problem, x, y, significant_current(result, x, y))
            _draw_wall_flux(right, result, t)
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
    across = x / result.problem.persistence_length
    draw_band(left, across, result.density(x, 0))
    for name, current in zip("xy", result.current(x, 0)):
        draw_band(right, across, current, result.problem.speed, f"$J_{name}$")
    left.set(xlabel="x / ℓ", ylabel="density ρ")
    right.set(xlabel="x / ℓ", ylabel="current $J / v_0$")
    right.legend()


def _draw_wall_flux(ax: Axes, result: Result, t: Floats) -> None:
    problem = result.problem
    flat = problem.shape.is_flat
    along = t / problem.persistence_length if flat else t
    for wall, name in enumerate(("inner wall", "outer wall")[: problem.shape.walls]):
        draw_band(ax, along, result.wall_flux(t, wall), problem.speed, name)
    ax.set(xlabel="y / ℓ" if flat else "t along the wall", ylabel="normal flux $J_n / v_0$")
    if problem.shape.walls == 2:
        ax.legend()
