"""Making a figure, and writing it."""

import io
import math
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from reference import Estimate, InputError
from reference.arrays import Floats
from reference.problem.shapes import Shape

from ..files.seal import BLANK, is_sealed, sealed
from ..files.writing import check_writable, write_bytes

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's


def panels(count: int = 1, columns: int = 3) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width = 5.2 if count == 1 else 4.6 * columns
    figure = Figure((width, 3.6 * rows), layout="compressed")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for ax in axes:
        ax.set_prop_cycle(color=COLOURS)
    return figure, axes


def draw_band(ax: Axes, x: Floats, estimate: Estimate, unit: float = 1.0, label: str | None = None) -> None:
    value = estimate.value / unit
    error = estimate.error / unit
    [line] = ax.plot(x, value, label=label)
    ax.fill_between(x, value - error, value + error, color=line.get_color(), alpha=0.3, linewidth=0)


def name_of_wall(shape: Shape, wall: int) -> str:
    if not shape.is_separable:
        return f"shape {wall}"
    return (("left wall", "right wall") if shape.is_flat else ("inner wall", "outer wall"))[wall]


def check_picture(path: Path) -> None:
    endings = set(FigureCanvasBase.get_supported_filetypes()) - {"pgf"}  # which needs LaTeX
    if path.suffix[1:].lower() not in endings:
        raise InputError(f"plot {path} has no picture's ending: use .png, .pdf or .svg")
    check_writable(path)


def write_picture(figure: Figure, path: Path) -> None:
    format = path.suffix[1:].lower()
    content = io.BytesIO()
    figure.savefig(content, format=format, dpi=130, **_room_for_a_seal(format))
    write_bytes(path, sealed(content.getvalue()), is_sealed)


def _room_for_a_seal(format: str) -> dict[str, Any]:
    """As arguments of `savefig`. A picture with none is never taken for ours."""
    match format:
        case "png":
            return {"metadata": {"Software": BLANK}}
        case "pdf" | "svg" | "eps" | "ps":
            return {"metadata": {"Creator": BLANK}}
        case "jpg" | "jpeg" | "gif":
            return {"pil_kwargs": {"comment": BLANK}}
        case "tif" | "tiff":
            return {"pil_kwargs": {"software": BLANK}}
        case "webp" | "avif":
            return {"pil_kwargs": {"xmp": BLANK.encode()}}
    return {}
