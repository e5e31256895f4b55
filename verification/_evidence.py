"""What a claim records for the report, and the checks that claims share."""

from typing import Any

import numpy as np

from reference import Estimate

# What a passing claim says of the paper.
HOLDS, CORRECTED, FAILS, BEYOND = "holds", "holds once corrected", "does not hold", "beyond the paper"
UNSETTLED = "not settled"  # what a failing one says

# The same for readers. Each ends the sentence "So the paper …", and none can be taken for the outcome of our check.
ON_THE_PAPER = {
    HOLDS: "is right",
    CORRECTED: "needs a correction",
    FAILS: "is wrong here",
    BEYOND: "does not go this far",
    UNSETTLED: "cannot be judged",
}
CHECKS = {"pass": "passed", "fail": "FAILED"}

SECTIONS = {  # in the paper's order
    "model": "Introduction and model",
    "1d": "One-dimensional problems",
    "method": "Method of solution",
    "plane": "Planar geometry",
    "circle": "Circular geometry",
    "ellipse": "Elliptic geometry",
    "summary": "Summary",
    "numerics": "Appendix A: numerical methods",
    "completeness": "Appendix B: completeness",
    "local": "Appendix C: the locally planar approximation",
    "closed": "Beyond the paper: closed walls",
}


def show(estimate: Any, error: Any = None) -> str:
    """ "value ± error", to the digits that the error allows.

    >>> show(1.23456, 0.0123), show(Estimate(1234.5, 2e-9))
    ('1.235 ± 0.012', '1234.5 ± 2e-09')
    """
    value, error = map(float, (estimate.value, estimate.error) if error is None else (estimate, error))
    if not np.isfinite(value) or not 0 < error < np.inf:
        return "none can go there" if np.isnan(value) else f"{value:.12g}"
    place = int(np.floor(np.log10(error))) - 1
    digits = min(15, 1 + int(np.floor(np.log10(max(abs(value), error)))) - place)
    return f"{round(value, -place) + 0.0:.{max(digits, 3)}g} ± {error:.2g}"


def deviation(measured: Estimate, expected: Any) -> float:
    """The largest difference, in combined errors."""
    error = np.hypot(measured.error, getattr(expected, "error", 0.0))
    return float(np.max(abs(measured.value - np.asarray(expected)) / error))


def power_law(x: Any, y: Any) -> Estimate:
    """The exponent p of |y| ∝ x^p. Its error is the most that any local slope differs, or else y's own errors give."""
    u, v = np.log(np.asarray(x, float)), np.log(np.abs(np.asarray(y)))
    if isinstance(y, Estimate):
        (slope, _), covariance = np.polyfit(u, v, 1, w=abs(y.value) / y.error, cov="unscaled")
        return Estimate(slope, np.sqrt(covariance[0, 0]))
    slope = np.polyfit(u, v, 1)[0]
    return Estimate(slope, abs(np.diff(v) / np.diff(u) - slope).max())


class Claim:
    """The `claim` fixture. A test's docstring is its statement."""

    def __init__(self, full: bool) -> None:
        self.full, self.figure = full, None
        self.measured, self.controls, self.seeds = list[str](), list[str](), list[int]()

    def record(self, text: str) -> None:
        self.measured.append(text)

    def control(self, text: str, passes: Any) -> None:
        """Something wrong on purpose, which the claim's own check must reject."""
        self.controls.append(text)
        if passes:
            raise AssertionError(f"the control was not rejected: {text}")

    def axes(self, count: int = 1, columns: int = 3) -> Any:
        from ._plots import panels

        self.figure, axes = panels(count, columns)  # type: ignore[assignment]
        return axes[0] if count == 1 else axes

    def sample(self, problem: Any, *, seed: int, time: float, longer: float = 5, **settings: Any) -> Any:
        """Run the sampler, for `longer` times as long at publication quality."""
        import gpu

        self.seeds.append(seed)
        return gpu.sample(problem, seed=seed, time=time * (longer if self.full else 1), **settings)

    def agree(self, name: str, measured: Estimate, expected: Any, ceiling: float, bias: float = 0.0) -> None:
        """Within 4.5 standard errors, each under `ceiling` so that noise cannot pass. `bias` is a known relative one."""
        value = np.asarray(expected)
        blurred = Estimate(measured.value, measured.error + bias * abs(value) / 4.5)
        if np.ndim(measured.value):
            self.record(f"{name}: at most {deviation(blurred, expected):.1f} σ off in {np.size(measured.value)} values")
        else:
            self.record(
                f"{name}: {show(measured)}, against {show(expected) if isinstance(expected, Estimate) else f'{float(value):.6g}'}"
            )
        if not np.max(measured.error) <= ceiling:
            raise AssertionError(f"{name}: the standard error {np.max(measured.error):.3g} is above {ceiling:.3g}")
        if not deviation(blurred, expected) <= 4.5:
            raise AssertionError(f"{name}: {deviation(blurred, expected):.1f} standard errors from the expected value")
