"""Data in other units than the case's, such as pixels or metres. They show by how far they span."""

from typing import NamedTuple

import numpy as np

from reference import InputError
from reference.arrays import Complexes, Floats

from .regions import Regions

TOO_WIDE, TOO_NARROW = 1.4, 0.7  # between them, a wall at another distance is as likely, and both are fitted
STRAYS = 2e-3  # the share of the particles that may be anywhere
# In a periodic box, unwrapped positions may span anything larger, but then they thin out toward their ends.
WIDER_THAN_THE_BOX, NARROWER_THAN_THE_BOX = 1.15, 0.2
EVEN = 0.74  # of their span, that the middle 80% of the positions take if they do not


class Span(NamedTuple):
    whole: float
    bulk: float  # of the middle 80%

    @staticmethod
    def of(values: Floats) -> "Span":
        least, low, bulk_low, bulk_high, high, most = np.quantile(values, [0, STRAYS, 0.1, 0.9, 1 - STRAYS, 1])
        has_strays = most - least > 1.2 * (high - low)
        return Span(high - low if has_strays else most - least, bulk_high - bulk_low)


def refuse_other_units(regions: Regions, z: Complexes) -> None:
    """`z` are steady positions in the case's coordinates."""
    spans = [Span.of(z.real), Span.of(z.imag)]
    if regions.box:
        what = "the periodic box"
        ratio = _misfit_of_the_box(spans, [regions.box.real, regions.box.imag])
    elif regions.problem.shape.is_flat:
        what = "the channel's width"
        # If neither axis fits, the one across the channel is that along which the positions end the more sharply.
        sharper = max(spans, key=lambda span: span.bulk / (span.whole or 1))
        fits = not all(_misfit_of_the_walls(regions, [span]) for span in spans)
        ratio = None if fits else _misfit_of_the_walls(regions, [sharper])
    else:
        what = "the container"
        ratio = _misfit_of_the_walls(regions, spans)
    if ratio is None:
        return
    otherwise = "the case's sizes are too small" if ratio > 1 else "the run is too short to fill it"
    raise InputError(
        f"the data span {ratio:.3g} times {what}. Are they in other units than the case, such as pixels or metres? "
        f"Then convert the one or the other. If not, {otherwise}"
    )


def _misfit_of_the_box(spans: list[Span], sides: list[float]) -> float | None:
    ratios = [span.whole / side for span, side in zip(spans, sides)]
    have_edges = all(span.bulk > EVEN * span.whole for span in spans)
    fits = max(ratios) > NARROWER_THAN_THE_BOX and not (have_edges and min(ratios) > WIDER_THAN_THE_BOX)
    return None if fits else max(ratios)


def _misfit_of_the_walls(regions: Regions, spans: list[Span]) -> float | None:
    """Particles end somewhere between where a wall's force begins, and as deep as it lets them."""
    model = regions.model
    half = model.problem.user_length(np.array([model.extent.half.real, model.extent.half.imag][: len(spans)]))
    reached = model.problem.user_length(model.force.start) if regions.has_force else 0.0
    widest = 2 * (half - reached)
    narrowest = np.maximum(2 * (half - regions.reach), 0.02 * widest)
    whole, bulk = np.transpose(spans)
    if np.all((whole > TOO_WIDE * widest) & (bulk > 0.9 * widest)):  # a leak would leave the bulk inside
        return float(np.mean(whole / widest))
    if np.all(whole < TOO_NARROW * narrowest):
        return float(np.mean(whole / narrowest))
    return None
