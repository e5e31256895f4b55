"""What `compare` returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

from reference import Estimate

from .regions import DENSITY, DEPTH, MOMENTS
from .series import Measured

MOST_SHOWN = 6  # deviations


class Deviation(TypedDict):
    quantity: str
    where: str
    data: float
    error: float
    expected: float


class Picture(NamedTuple):
    """What `plot` draws."""

    bands: list[str]
    data: Measured
    expected: Estimate


@dataclass(frozen=True)
class Comparison:
    """`detectable` gives the smallest deviations that would have counted: relative in density and wall count, and
    absolute in the mean heading. `deviations` lists those that did, the clearest first.
    """

    agree: bool
    reference: str
    frames: int
    dropped: int
    detectable: dict[str, float]
    deviations: list[Deviation]
    cause: str | None
    notes: list[str]
    _picture: Picture = field(repr=False, compare=False)

    def __str__(self) -> str:
        verdict = "agree" if self.agree else "disagree"
        smallest = ", ".join(_size(name, value) for name, value in self.detectable.items())
        lines = [
            f"{verdict}: {self.frames} frames against {self.reference}, the first {self.dropped} dropped as warm-up",
            f"smallest deviation that could have been seen: {smallest}",
        ]
        for deviation in self.deviations[:MOST_SHOWN]:
            lines.append("  {quantity} {where}: {data:.4g} ± {error:.2g}, expected {expected:.4g}".format(**deviation))
        if len(self.deviations) > MOST_SHOWN:
            lines.append(f"  and {len(self.deviations) - MOST_SHOWN} more")
        if self.cause:
            lines.append(f"likely cause: {self.cause}")
        lines += [f"note: {note}" for note in self.notes]
        return "\n".join(lines)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the data against the prediction, band by band."""
        from ..pictures.figures import check_picture, panels, write_picture

        check_picture(Path(path))
        bands, data, expected = self._picture
        figure, axes = panels(int(data.has[:DEPTH].sum()), columns=2)
        rows = np.flatnonzero(expected.value[: len(bands), DENSITY] > 0)
        heights = np.arange(rows.size)
        for moment, ax in enumerate(axes):
            for offset, label, shares in ((-0.1, self.reference, expected), (0.1, "data", data.shares)):
                unit = np.maximum((expected if moment == 0 else shares).value[rows, 0], 1e-300)
                shown = shares[rows, moment]
                is_measured = (expected.value[rows, moment] != 0) | (data.shares.value[rows, moment] != 0)
                mean = np.where(is_measured, shown.value / unit, np.nan)
                ax.errorbar(mean, heights + offset, xerr=shown.error / unit, fmt="o", ms=4, label=label)
            is_leftmost = moment % 2 == 0
            ax.set_yticks(heights, [bands[row] if is_leftmost else "" for row in rows], fontsize=8)
            ax.set_xlabel("density / expected" if moment == 0 else MOMENTS[moment])
            ax.set_ylim(-0.5, rows.size - 0.5)
            ax.locator_params(axis="x", nbins=5)
        axes[0].legend(fontsize=8)
        figure.suptitle("The data agree" if self.agree else "The data disagree")
        write_picture(figure, Path(path))


def _size(name: str, value: float) -> str:
    if name == "headings":
        return f"{value:.2g} in {name}"
    percent = f"{value:.1%}" if value >= 0.01 else f"{100 * value:.2g}%"
    return f"{percent} in {name.replace('_', ' ')}"
