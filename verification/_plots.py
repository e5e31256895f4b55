"""Pictures of results. Lengths are shown in units of ℓ, and colours are safe for colour-blind readers."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from scipy import ndimage

from reference import AccuracyWarning, Channel, InputError, Plane, Result

from ._maps import draw_map, draw_streamlines
from ._store import check_writable, window, writing

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's


def panels(count: int = 1, columns: int = 3) -> tuple[Figure, list[Any]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((4.6 * columns + 0.6 * (count == 1), 3.6 * rows), layout="compressed")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for ax in axes:
        ax.set_prop_cycle(color=COLOURS)
    return figure, axes


def check_picture(path: Path) -> None:
    if path.suffix[1:].lower() not in set(FigureCanvasBase.get_supported_filetypes()) - {"pgf"}:
        raise InputError(f"plot {path} has no picture's ending: use .png, .pdf or .svg")
    check_writable(path)


def write_picture(figure: Figure, path: Path) -> None:
    with writing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower(), dpi=130)


def draw_band(ax: Any, x: Any, value: Any, error: Any, label: str | None = None) -> None:
    (line,) = ax.plot(x, value, label=label)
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


def significant_current(result: Result, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """NaN where it is lost in noise or rounding, through which streamlines would show loops that are not there."""
    current = result.current(x, y[:, None])
    noise = np.hypot(*current.error)
    if result.method != "sampled":
        return np.where(np.nanmax(np.hypot(*current.value) - noise) > 0, current.value, np.nan)
    smooth = ndimage.gaussian_filter(np.nan_to_num(current.value), (0, 1, 1))
    return np.where(np.hypot(*smooth) > 0.9 * noise, smooth, np.nan)  # 4.5 σ, once smoothed


def _draw_across(left: Axes, right: Axes, result: Result, x: np.ndarray) -> None:
    length, speed = result.problem.persistence_length, result.problem.speed
    density = result.density(x, 0)
    draw_band(left, x / length, density.value, density.error)
    for name, current in zip("xy", result.current(x, 0)):
        draw_band(right, x / length, current.value / speed, current.error / speed, f"$J_{name}$")
    left.set(xlabel="x / ℓ", ylabel="density ρ")
    right.set(xlabel="x / ℓ", ylabel="current $J / v_0$")
    right.legend()


def _draw_wall_flux(ax: Axes, result: Result, t: np.ndarray) -> None:
    problem = result.problem
    flat = isinstance(problem.shape, Plane)
    along = t / problem.persistence_length if flat else t
    for wall, name in enumerate(("inner wall", "outer wall")[: problem.shape.walls]):
        flux = result.wall_flux(t, wall)
        draw_band(ax, along, flux.value / problem.speed, flux.error / problem.speed, name)
    ax.set(xlabel="y / ℓ" if flat else "t along the wall", ylabel="normal flux $J_n / v_0$")
    if problem.shape.walls == 2:
        ax.legend()
