"""Headings that are right, but mean something other than radians from the x axis, counter-clockwise."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..evidence import Evidence
from ..regions import DENSITY, OF_HEADINGS
from ..series import Reading, as_written

CLEARLY_BETTER = 0.25  # of the misfit of the headings as written


class Misreading(NamedTuple):
    reading: Reading
    sentence: str


HALF_ANGLES = Misreading(
    lambda theta: 2 * theta, "the headings fit if they are doubled: they are a quaternion's half angles"
)
SIDEWAYS = "the headings fit if they are turned by {}: the particles swim along the y axis of the frame that is written"
MISREADINGS = [
    Misreading(lambda theta: theta + np.pi, "the headings are reversed: they fit if they are turned by 180°"),
    Misreading(np.radians, "the headings are in degrees: say so in the header, or with theta_deg in --columns"),
    Misreading(lambda theta: theta + np.pi / 2, SIDEWAYS.format("90°")),
    Misreading(lambda theta: theta - np.pi / 2, SIDEWAYS.format("−90°")),
    Misreading(np.negative, "the headings run clockwise, as when the y axis points down"),
    Misreading(lambda theta: np.pi / 2 - theta, "the headings' sine and cosine are swapped"),
    HALF_ANGLES,
]


def misreading(evidence: Evidence) -> tuple[Misreading, Evidence] | None:
    """The first that fits the sample of frames about as well as any, and the evidence with that reading."""
    if evidence.excess.ratio[:, OF_HEADINGS].max() <= 1:
        return None
    misfits = np.array([_misfit(evidence, each.reading) for each in MISREADINGS])
    written = _misfit(evidence, as_written)
    if misfits.min() > CLEARLY_BETTER * written:
        return None
    best = MISREADINGS[int(np.argmax(misfits <= misfits.min() + 0.05 * written))]  # a channel cannot tell some apart
    return best, replace(evidence, reading=best.reading).recounted()


def _misfit(evidence: Evidence, reading: Reading) -> float:
    """In the mean headings of the whole bands, and so whether or not the densities agree."""
    whole = evidence.regions.whole
    theirs = replace(evidence, reading=reading).shares_of_the_sample()[:whole]
    ours = evidence.expected.value[:whole]
    their_means, our_means = (each[:, OF_HEADINGS] / (each[:, [DENSITY]] + 1e-300) for each in (theirs, ours))
    return float(np.minimum(theirs, ours)[:, DENSITY] @ ((their_means - our_means) ** 2).sum(axis=1))
