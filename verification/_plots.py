"""Pictures of results. Lengths are shown in units of ℓ, and colours are safe for colour-blind readers."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from scipy import ndimage

from reference import Annulus, Channel, InputError, Plane, Problem

from ._store import check_writable, writing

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


def draw_map(
    ax: Any, problem: Problem, x: Any, y: Any, field: Any, label: str, current: Any = None, **style: Any
) -> None:
    """field[y, x] in colour, with the body, and streamlines of current[2, y, x] that thicken with it."""
    shape, length = problem.shape, problem.persistence_length
    field, distance = np.asarray(field), shape.nearest((x + 1j * y[:, None]).ravel()).distance.reshape(y.size, -1)
    # The density may diverge on a closed wall, and would leave no colours for the rest.
    solid, skin = distance < 0, (distance < 0.2 * min(length, distance.max())) & (problem.wall.kind != "inflow")
    low, high = np.percentile(field[np.isfinite(field) & ~skin], [0.2, 99.8])
    # The walls are drawn on top, so cells that they cut take their neighbours' colour and leave no gap.
    field = field[tuple(ndimage.distance_transform_edt(solid, return_distances=False, return_indices=True))]
    x, y, field = x / length, y / length, np.ma.masked_invalid(field)
    mesh = ax.pcolormesh(x, y, field, rasterized=True, **{"vmin": low, "vmax": high, "cmap": "viridis"} | style)
    ax.figure.colorbar(mesh, ax=ax, label=label, shrink=0.9, extend="both")
    if current is not None:
        jx, jy = np.asarray(current)
        speed = np.nan_to_num(np.hypot(jx, jy))
        if speed.max() > 1e-9 * problem.speed * abs(field).max():
            width = 0.3 + 1.3 * np.sqrt(speed / speed.max())
            ax.streamplot(x, y, jx, jy, color="white", density=0.9, linewidth=width, arrowsize=0.7)
    if not isinstance(shape, Plane | Channel):
        t = np.sort(np.r_[np.linspace(0, 2 * np.pi, 400), getattr(shape, "corners", [])])
        z = shape.boundary(t).point / length
        ax.fill(z.real, z.imag, facecolor="0.82", edgecolor="black", linewidth=0.8, zorder=3)
        if isinstance(shape, Annulus):
            z = shape.boundary(t, 1).point / length
            z = np.r_[z, 2 * z[::-1]]
            ax.fill(z.real, z.imag, facecolor="0.82", linewidth=0, zorder=3)
        ax.set_aspect("equal")
    ax.set(xlabel="x / ℓ", ylabel="y / ℓ", xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def draw_band(ax: Any, x: Any, value: Any, error: Any, label: str | None = None) -> None:
    (line,) = ax.plot(x, value, label=label)
    ax.fill_between(x, value - error, value + error, color=line.get_color(), alpha=0.3, linewidth=0)


def result_figure(problem: Problem, data: Any) -> Figure:
    """The density with streamlines and the body, and the flux along the wall, from a stored result's dataset."""
    figure, (left, right) = panels(2)
    length, x = problem.persistence_length, data["x"].values
    if isinstance(problem.shape, Channel):  # nothing varies along its walls
        draw_band(left, x / length, data["density"][0].values, data["density_error"][0].values)
        for component in "xy":
            current = data.sel(component=component).isel(y=0) / problem.speed
            draw_band(right, x / length, current["current"].values, current["current_error"].values, f"$J_{component}$")
        left.set(xlabel="x / ℓ", ylabel="density ρ")
        right.set(xlabel="x / ℓ", ylabel="current $J / v_0$")
        right.legend()
    else:
        current = data["current"].values
        if "seed" in data.attrs:  # streamlines through noise would show loops that are not there
            smooth = ndimage.gaussian_filter(np.nan_to_num(current), (0, 1, 1))
            seen = np.hypot(*smooth) > 0.6 * np.hypot(*data["current_error"].values)
            current = np.where(seen, smooth, np.nan)
        draw_map(left, problem, x, data["y"].values, data["density"].values, "density ρ", current)
        flat = isinstance(problem.shape, Plane)
        for wall in data["wall"].values:
            flux, error = (data[name][wall].values / problem.speed for name in ("wall_flux", "wall_flux_error"))
            draw_band(
                right, data["t"].values / (length if flat else 1), flux, error, ("inner wall", "outer wall")[wall]
            )
        right.set(xlabel="y / ℓ" if flat else "t along the wall", ylabel="normal flux $J_n / v_0$")
        if problem.shape.walls == 2:
            right.legend()
    figure.suptitle(f"{problem.shape.kind.capitalize()}, {problem.wall.kind} wall: {data.attrs['method']}")
    return figure
