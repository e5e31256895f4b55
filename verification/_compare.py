"""Hold anyone's particle frames against our answer. The method is in docs/compare.md."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import gpu
from gpu._devices import choose
from reference import Annulus, Channel, InputError, Plane, Problem
from reference.problem.errors import positive, whole

from ._case import Case, read_case
from ._frames import Snapshot, from_array, read_frames
from ._regions import MOMENTS, Measured, Regions
from ._series import Series

FALSE_ALARMS = 0.002  # nominal, for all tests together; the margin to 1% is for the skew of small counts
BLUNTEST = 0.3  # agreement means nothing if a larger change at the wall could have gone unseen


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
    deviations: list[dict[str, Any]]
    cause: str | None
    notes: list[str]
    _shown: Any = field(repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"{'agree' if self.agree else 'disagree'}: {self.frames} frames against {self.reference}, "
                 f"the first {self.dropped} dropped as warm-up"]  # fmt: skip
        seen = (f"{value:.2g} in {name}" if name == "headings" else f"{value:.1%} in {name.replace('_', ' ')}"
                for name, value in self.detectable.items())  # fmt: skip
        lines += [f"smallest deviation that could have been seen: {', '.join(seen)}"]
        for d in self.deviations[:6]:
            lines += [
                f"  {d['quantity']} {d['where']}: {d['data']:.4g} ± {d['error']:.2g}, expected {d['expected']:.4g}"
            ]
        lines += [f"  and {len(self.deviations) - 6} more"] * (len(self.deviations) > 6)
        return "\n".join(
            lines + [f"likely cause: {self.cause}"] * bool(self.cause) + [f"note: {n}" for n in self.notes]
        )

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the data against the prediction, band by band."""
        from ._plots import check_picture, panels, write_picture

        check_picture(Path(path))
        regions, data, expected, moments = self._shown
        figure, axes = panels(moments, columns=2)
        rows = np.flatnonzero(expected.value[: regions.whole, 0] > 0)
        for k, ax in enumerate(axes):
            norm = expected.value[rows, 0]
            for shift, label, (value, error) in ((-0.1, self.reference, expected), (0.1, "data", data)):
                share = norm if k == 0 else np.maximum(value[rows, 0], 1e-300)
                ax.errorbar(
                    value[rows, k] / share,
                    np.arange(rows.size) + shift,
                    xerr=error[rows, k] / share,
                    fmt="o",
                    ms=4,
                    label=label,
                )
            ax.set_yticks(np.arange(rows.size), [regions.names[row] * (k % 2 == 0) for row in rows], fontsize=8)
            ax.set_xlabel("density / expected" if k == 0 else MOMENTS[k])
        axes[0].legend(fontsize=8)
        figure.suptitle("The data agree" if self.agree else "The data disagree")
        write_picture(figure, Path(path))


class Excess(NamedTuple):
    """[row, moment]: the difference over the largest that chance allows, and that largest difference itself."""

    ratio: np.ndarray
    allowed: np.ndarray


def excess_of(
    regions: Regions, data: Measured, expected: Measured, freedom: float, samples: float, moments: int
) -> Excess:
    share = expected.value[:, :1]
    # No error is below that of independent draws, and a region with few particles has no normal error at all.
    least = np.sqrt(np.abs(share * [0, 0.1, 0.1, 0.1] + share * (1 - share) * [1, 0, 0, 0]) / samples)
    error = np.hypot(np.maximum(data.error, least), expected.error)
    usable = (share > 7 * error[:, :1]) & (np.arange(len(MOMENTS)) < moments)
    usable[:, 2:] &= expected.error[:, 2:] * data.error[:, 2:] > 0  # not measured at the wall itself
    whole_band = (np.arange(len(share)) < regions.whole)[:, None]
    tests = np.where(whole_band, (usable & whole_band).sum(), (usable & ~whole_band).sum())
    allowed = np.where(usable, stats.t.isf(FALSE_ALARMS / 4 / np.maximum(tests, 1), freedom) * error, np.inf)
    return Excess(abs(data.value - expected.value) / allowed, allowed)


def _snapshots(data: Any, headings: Any) -> Iterator[Snapshot]:
    data = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(data, list | tuple) and data and isinstance(data[0], str | os.PathLike):
        yield from read_frames(map(Path, data))
        return
    if isinstance(data, np.ndarray) and data.ndim < 3:
        data, headings = [data], None if headings is None else [headings]
    thetas = None if headings is None else iter(headings)
    for frame in data:
        if isinstance(frame, gpu.Frame):
            box = (0j, complex(*frame.box)) if all(frame.box) else None
            yield Snapshot(frame.x + 1j * frame.y, frame.theta, np.arange(frame.x.size), box)
        else:
            yield from_array(frame, None if thetas is None else next(thetas, ()))


def _place(problem: Problem, first: Snapshot, box: float | None, notes: list[str]) -> tuple[Regions, complex]:
    """The regions in the data's box, and what to add to the data's coordinates to get the case's."""
    shape = problem.shape
    if isinstance(shape, Plane):
        raise InputError("a plane has no finite steady state to simulate: compare with a wide channel")
    if isinstance(shape, Channel | Annulus):
        box = None
    elif first.box:
        sides = first.box[1]
        if abs(sides.real / sides.imag - 1) > 1e-4:
            raise InputError(f"the data's box is {sides.real:g} × {sides.imag:g}; only a square box can be compared")
        if box and abs(box / sides.real - 1) > 1e-4:
            notes.append(f"the data's box, {sides.real:g}, is used in place of the case's, {box:g}")
        box = sides.real
    elif box is None:
        raise InputError("box is not in these data: give the side of the periodic box as sampler.box in the case")
    regions = Regions(problem, box)
    shift = (shape.width / 2 if isinstance(shape, Channel) else 0) - (first.box[0] if first.box else 0)
    as_given, centred = (np.count_nonzero(regions.locate(first.z + s)[0] < -regions.deepest) for s in (0, shift))
    if centred < as_given / 3:
        notes.append("the case's coordinates are taken from the middle of the data's box, which leaves its walls empty")
        return regions, shift
    return regions, 0j


def compare(
    case: Problem | Case | str | os.PathLike[str], data: Any, headings: Any = None, *, box: float | None = None,
    warmup: int | None = None, device: str = "auto", progress: Callable[[int], object] | None = None,
) -> Comparison:  # fmt: skip
    """Check a simulation of a problem or case file.

    `data` are file names, or frames: an array [frame, particle, (x, y) or (x, y, θ)], or any iterable of such frames
    or of `gpu.Frame`s. `headings` may be given apart, as [frame, particle]. `box` is the periodic box's side, if neither
    the data nor the case has it. `warmup` is the number of frames to drop; by default it is found from the data.
    Too little data to judge raises InputError. `device` is where our sampler runs, if it is needed: "auto", "cpu" or
    "cuda". `progress` is called with the number of frames read.
    """
    case = Case(case, {}) if isinstance(case, Problem) else case if isinstance(case, Case) else read_case(case)
    choice = choose(device)  # now, and not after a long read
    choice.warn_of_an_idle_gpu()
    skipped = 0 if warmup is None else whole("warmup", warmup, 0, 2**62)
    frames, notes = islice(_snapshots(data, headings), skipped, None), list[str]()
    if (first := next(frames, None)) is None:
        raise InputError("too little data to judge: there is no whole frame" + " after the warm-up" * bool(skipped))
    regions, shift = _place(
        case.problem, first, case.sampler.get("box") if box is None else positive("box", box), notes
    )
    series = Series(regions)
    for frame in chain([first], frames):
        if not (np.isfinite(frame.z).all() and (frame.theta is None or np.isfinite(frame.theta).all())):
            raise InputError(f"frame {skipped + series.frames} (counting from 0) has a NaN or an infinity")
        if frame.box and first.box and abs(frame.box[1] - first.box[1]) > 1e-4 * abs(first.box[1]) and regions.box:
            raise InputError(f"the box changes size at frame {skipped + series.frames}; are these files of one run?")
        series.add(frame._replace(z=frame.z + shift))
        if progress:
            progress(series.frames)
    return judge(series, case.sampler | {"device": choice.kind}, skipped if warmup is not None else None, notes)


def _warm_up(series: Series, moments: int, shares: tuple[float, ...]) -> tuple[int, bool]:
    """The first block to keep, and whether the two halves of what follows still differ."""
    for share in shares:
        first = min(int(np.ceil(share * series.blocks)), series.blocks - 1)
        middle = (first + series.blocks) // 2
        if middle == first or not series.samples(first, middle):
            return first, False
        (early, freedom), (late, _) = series.measure(first, middle), series.measure(middle, series.blocks)
        if excess_of(series.regions, early, late, freedom, series.samples(first, middle), moments).ratio.max() <= 1:
            return first, False
    return first, True


def judge(series: Series, sampler: dict[str, Any], skipped: int | None, notes: list[str]) -> Comparison:
    regions, moments = series.regions, len(MOMENTS) if series.headings else 1
    if not series.samples(series.blocks - 1, series.blocks):
        raise InputError("too little data to judge: the last frames have no particles")
    first, drifting = _warm_up(series, moments, (0.2, 0.35, 0.5) if skipped is None else (0.0,))
    (data, freedom), samples = series.measure(first, series.blocks), series.samples(first, series.blocks)
    wall = regions.at_wall[np.argmax(data.value[regions.at_wall, 0])]
    precision = min(data.error[wall, 0] / data.value[wall, 0], 1.0) if data.error[wall, 0] else 1.0
    method, expected = regions.expected(sampler, precision / 3)
    excess, allowed = excess_of(regions, data, expected, freedom, samples, moments)

    share = np.maximum(expected.value[:, :1], 1e-300)
    relative = (allowed / share)[: regions.whole]
    free = np.setdiff1d(np.arange(regions.whole), regions.at_wall)
    detectable = {"density": relative[free, 0].min(), "wall_count": relative[regions.at_wall, 0].min()}
    detectable |= {"headings": relative[:, 1:].min()} if series.headings else {}
    deviations = []
    for row, k in sorted(np.argwhere(excess > 1), key=lambda at: (at[0] >= regions.whole, -excess[tuple(at)])):
        # A heading's sum also moves with the density, so its mean must differ too.
        norms = (1.0, 1.0) if k == 0 else (max(data.value[row, 0], 1e-300), share[row, 0])
        ours, theirs = expected.value[row, k] / norms[1], data.value[row, k] / norms[0]
        if k == 0 or excess[row, 0] <= 1 or abs(theirs - ours) * share[row, 0] > allowed[row, k]:
            deviations.append({"quantity": MOMENTS[k] if k else "share of particles", "where": regions.names[row]})
            deviations[-1] |= {"data": theirs, "error": data.error[row, k] / norms[0], "expected": ours}
    inside = series.inside[first:].sum() / samples
    leaking = inside > 1e-4 and inside * samples >= 10
    if leaking:
        found = {"data": inside, "error": np.sqrt(inside / samples), "expected": 0.0}
        deviations.insert(0, {"quantity": "share of particles", "where": "inside the wall"} | found)

    # On an inflow wall the skin is only another band, and a thin one.
    sharpest = detectable["density" if regions.problem.wall.kind == "inflow" else "wall_count"]
    if not deviations and not sharpest <= BLUNTEST:
        raise InputError(
            f"too little data to judge: {series.frames} frame(s) with {samples:.0f} positions after the warm-up could "
            f"hide a deviation of over {BLUNTEST:.0%} at the wall. Run longer, or with more particles and their ids"
        )
    cause = None
    if leaking:
        cause = (
            f"particles inside the wall ({inside:.2%} of them): check the wall's rule, and the body's size and place"
        )
    elif deviations and drifting:
        cause = "the run is not yet steady: its later frames still differ from one another. Run it for longer"
    elif deviations and (
        stretch := _stretch(series, sampler, data, expected, freedom, samples, moments, wall, precision)
    ):
        cause = (
            f"the data fit a persistence length v0/Dr of {stretch:.2g} times the case's: Dr is off by a factor of "
            f"{1 / stretch:.2g}, or v0 by {stretch:.2g} (a steady state depends only on their ratio)"
        )
    elif drifting:
        notes.append("the run is still drifting a little; a longer one would be a sharper test")
    dropped = (skipped or 0) + first * series.width
    return Comparison(
        not deviations, method, series.frames + (skipped or 0), dropped,
        {name: float(value) for name, value in detectable.items() if np.isfinite(value)}, deviations, cause, notes,
        (regions, data, expected, moments),
    )  # fmt: skip


def _stretch(
    series: Series, sampler: dict[str, Any], data: Measured, expected: Measured, freedom: float, samples: float,
    moments: int, wall: int, precision: float,
) -> float | None:  # fmt: skip
    """The factor on ℓ that makes the data agree, if there is one: a secant step in ln ℓ on all whole bands."""
    regions, bands = series.regions, np.s_[: series.regions.whole, :moments]
    precision = max(precision / 2, 0.005)
    weight = 1 / np.maximum(data.error[bands], 0.1 * data.error[wall, 0] + 1e-300)
    trial = [0.0, float(np.clip(np.log(max(data.value[wall, 0], 1e-9) / expected.value[wall, 0]) * 1.3, -2, 2))]
    trial[1] = trial[1] if abs(trial[1]) > 0.2 else 0.5
    try:
        for _ in range(3):
            after = regions.expected(sampler, precision, np.exp(trial[-1]))[1]
            slope = ((after.value - expected.value)[bands] * weight).ravel() / (trial[-1] - trial[-2])
            step = slope @ ((data.value - after.value)[bands] * weight).ravel() / (slope @ slope)
            if excess_of(regions, data, after, freedom, samples, moments).ratio.max() <= 1:
                return float(np.exp(trial[-1] + step)) if abs(trial[-1] + step) > 0.02 else None
            if not abs(trial[-1] + step) < 2.5 or abs(step) < 0.01:
                break
            trial, expected = [*trial, trial[-1] + step], after
    except InputError:  # the problem cannot be sampled at that length
        pass
    return None
