"""From the sums over all frames to a verdict."""

import math
from typing import NamedTuple

import numpy as np

from reference import InputError

from ..files.case_keys import Table
from .causes import precision_at_wall, wrong_persistence_length
from .chance import Excess, excess_of
from .prediction import predict
from .regions import MOMENTS
from .series import Measured, Series
from .verdict import Comparison, Deviation, Evidence

WARMUP_SHARES = (0.2, 0.35, 0.5)  # of the frames, tried in turn
BLUNTEST = 0.3  # agreement means nothing if a larger change at the wall could have gone unseen
MOST_LEAK = 1e-4  # the share of positions that may be inside a wall


class Start(NamedTuple):
    block: int  # the first to keep
    drifting: bool  # whether the two halves of what follows still differ


def judge(series: Series, sampler: Table, skipped: int | None, notes: list[str]) -> Comparison:
    """`skipped` frames were dropped unread, as the warm-up that the user gave."""
    regions = series.regions
    if not series.positions(series.blocks - 1, series.blocks):
        raise InputError("too little data to judge: the last frames have no particles")
    start = _end_of_warmup(series, WARMUP_SHARES if skipped is None else (0.0,))
    data = series.measure(start.block, series.blocks)
    method, expected = predict(regions, sampler, precision_at_wall(regions, data) / 3)

    evidence = Evidence(regions, data, expected)
    excess = excess_of(regions, data, expected)
    detectable = _detectable(evidence, excess)
    leak = _leak(series.inside[start.block :].sum(), data)
    deviations = ([leak] if leak else []) + _deviations(evidence, excess)

    # On an inflow wall the skin is only another band, and a thin one.
    sharpest = detectable["density" if regions.problem.wall.kind == "inflow" else "wall_count"]
    if not deviations and not sharpest <= BLUNTEST:
        raise InputError(
            f"too little data to judge: {series.frames} frame(s) with {data.positions:.0f} positions after the warm-up "
            f"could hide a deviation of over {BLUNTEST:.0%} at the wall. Run longer, or with more particles and their ids"
        )

    cause = None
    if leak:
        cause = f"particles inside the wall ({leak['data']:.2%} of them): check the wall's rule, and the body's size and place"
    elif deviations and start.drifting:
        cause = "the run is not yet steady: its later frames still differ from one another. Run it for longer"
    elif deviations:
        cause = wrong_persistence_length(regions, sampler, data, expected)
    elif start.drifting:
        notes = [*notes, "the run is still drifting a little; a longer one would be a sharper test"]
    return Comparison(
        agree=not deviations,
        reference=method,
        frames=(skipped or 0) + series.frames,
        dropped=(skipped or 0) + start.block * series.frames_per_block,
        detectable={name: size for name, size in detectable.items() if math.isfinite(size)},
        deviations=deviations,
        cause=cause,
        notes=notes,
        _evidence=evidence,
    )


def _end_of_warmup(series: Series, shares: tuple[float, ...]) -> Start:
    for share in shares:
        first = min(math.ceil(share * series.blocks), series.blocks - 1)
        middle = (first + series.blocks) // 2
        if not series.positions(first, middle):
            return Start(first, drifting=False)
        early = series.measure(first, middle)
        late = series.measure(middle, series.blocks)
        if excess_of(series.regions, early, late.shares).is_chance:
            return Start(first, drifting=False)
    return Start(first, drifting=True)


def _detectable(evidence: Evidence, excess: Excess) -> dict[str, float]:
    regions, data, expected = evidence
    relative = (excess.allowed / np.maximum(expected.value[:, :1], 1e-300))[: regions.whole]
    sizes = {
        "density": float(np.delete(relative[:, 0], regions.at_wall).min()),
        "wall_count": float(relative[regions.at_wall, 0].min()),
    }
    if data.moments > 1:
        sizes["headings"] = float(relative[:, 1:].min())
    return sizes


def _leak(inside: float, data: Measured) -> Deviation | None:
    share = inside / data.positions
    if share <= MOST_LEAK or inside < 10:
        return None
    error = math.sqrt(share / data.positions)
    return Deviation(quantity="share of particles", where="inside the wall", data=share, error=error, expected=0.0)


def _deviations(evidence: Evidence, excess: Excess) -> list[Deviation]:
    """In whole bands first, and within those the clearest first."""
    regions, data, expected = evidence
    beyond_chance = [(row, moment) for row, moment in np.argwhere(excess.ratio > 1)]
    beyond_chance.sort(key=lambda at: (at[0] >= regions.whole, -excess.ratio[at]))

    found = []
    for row, moment in beyond_chance:
        # A heading is shown as its mean over the region.
        their_share = max(data.shares.value[row, 0], 1e-300) if moment else 1.0
        our_share = max(expected.value[row, 0], 1e-300) if moment else 1.0
        theirs = data.shares.value[row, moment] / their_share
        ours = expected.value[row, moment] / our_share
        mean_agrees = abs(theirs - ours) * our_share <= excess.allowed[row, moment]
        if moment and mean_agrees:  # its sum only moved with the density
            continue
        quantity = MOMENTS[moment] if moment else "share of particles"
        error = data.shares.error[row, moment] / their_share
        found.append(Deviation(quantity=quantity, where=regions.names[row], data=theirs, error=error, expected=ours))
    return found
