"""The symmetric annulus. Check values are from a prototype."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import factorial

from reference import Annulus, Inflow, Problem, approximate, solve
from verification._evidence import BEYOND, CORRECTED, HOLDS, show

from .common import THETA, density_map, grid, paper, residual

PAPERS = Problem(Annulus(1, 5), Inflow([1, 2]))


def constants(result):
    """a and b of f_d = a + b ln r + …"""
    a, then = result.density([1, np.e], 0, "diffusion").value / (2 * np.pi)
    return a, then - a


@paper("circle", HOLDS, "With radial symmetry the diffusion approximation is exact: the layer carries no radial flux.")
def test_annulus_diffusion_solution_carries_all_the_flux(claim):
    """For drawn radii and heading-dependent data, the layer's radial flux vanishes to rounding, up to the walls."""
    ax, worst = claim.axes(), []

    @given(st.floats(0.2, 50), st.floats(0.3, 30), *[st.floats(-1, 1)] * 3)
    def check(inner, gap, a, b, c):
        data = [lambda t, phi: 1 + a * np.sin(phi) + b * phi**2, lambda t, phi: 3 + c * np.exp(phi)]
        exact = solve(Problem(Annulus(inner, inner + gap), Inflow(data)))
        r = inner + gap * np.array([0, 0.001, 0.02, 0.3, 0.9, 0.999, 1])
        layer = abs(exact.current(r, 0, "layer")[0].value)
        assert 2 * np.pi * r * exact.current(r, 0, "diffusion")[0].value == approx(exact.flux.value, abs=1e-9 * r[-1])
        worst.append(layer.max())
        ax.plot((r - inner) / gap, 2 * np.pi * r * exact.current(r, 0, "diffusion")[0] - exact.flux, ".-", lw=0.6)
        assert layer.max() < 1e-11

    check()
    ax.set(xlabel="position across the gap", ylabel="(diffusion − total) flux / $v_0$ ℓ")
    claim.record(f"{len(worst)} annuli: the layer's radial flux is at most {max(worst):.0e}")
    lopsided = solve(Problem(Annulus(1, 5), Inflow([lambda t, phi: np.cos(t), 0])))
    claim.control("data that vary round the wall", abs(lopsided.current(1, 0, "layer")[0].value) < 1e-3)


@paper("circle", CORRECTED, "f_d = a + b (ln r − Σ cos mφ/(m! m r^m)), with b = −J_r/π.", equation=r"b=-r\,J_r/\pi")
def test_annulus_series_and_its_constant(claim):
    """The printed series is the exact solution's diffusion part, and b = −r J_r/π."""
    exact = solve(PAPERS)
    (a, b), r, m = constants(exact), np.linspace(1, 5, 17), np.arange(1, 25)[:, None]
    series = a + b * (np.log(1.5) - (np.cos(m * THETA) / (factorial(m) * m * 1.5**m)).sum(axis=0))
    current = exact.current(r, 0)[0].value
    claim.record(f"radii 1 and 5, B = 1 and 2: a = {a:.10f}, b = {b:.10f}, ρ(3) = {show(exact.density(3, 0))}")
    assert (a, b) == approx((1.3397432325, 0.3728600290), abs=1e-10)
    assert exact.distribution(1.5, 0, THETA, "diffusion").value == approx(series, abs=1e-10)
    assert -r * current / np.pi == approx(b, abs=1e-10)
    claim.control("the printed b = −J_r/π", -current / np.pi == approx(b, rel=0.1))
    ax = claim.axes()
    ax.plot(r, -r * current / np.pi, "o", label="$-r J_r/π$")
    ax.plot(r, -current / np.pi, "x", label="printed")
    ax.axhline(b, color="k", lw=0.8, label="b")
    ax.set(xlabel="r / ℓ", ylabel="estimate of b")


@paper(
    "circle",
    HOLDS,
    "Meeting the data “in the mean” agrees well with the numerical solution, and should hold for large radii and gaps.",
)
def test_annulus_in_the_mean(claim):
    """The estimate has the bulk density to about 1% in the paper's annulus, and does better in a wider one."""
    exact, mean = solve(PAPERS), approximate(PAPERS, "mean")
    wide = Problem(Annulus(20, 60), PAPERS.wall)
    miss, wide_miss = (
        mean.density(3, 0) / exact.density(3, 0) - 1,
        approximate(wide, "mean").flux / solve(wide).flux - 1,
    )
    claim.record("a = {:.5f}, b = {:.5f}".format(*constants(mean)) + f"; ρ(3) is off by {miss:.2%}")
    claim.record(f"the flux is off by {mean.flux / exact.flux - 1:.2%}, and for radii 20 and 60 by {wide_miss:.2%}")
    assert constants(mean) == approx((1.34968, 0.38005), abs=1e-5) and abs(miss) < 0.012 and abs(wide_miss) < 0.003
    claim.control(
        "ρ = 2πB on each wall", 2 * np.pi * (1 + np.log(3) / np.log(5)) / exact.density(3, 0) == approx(1, abs=0.012)
    )
    (left, right), r = claim.axes(2), np.linspace(1, 5, 200)
    density_map(left, exact, *grid(claim, -5, 5), "exact")
    right.plot(r, exact.density(r, 0).value, label="exact")
    right.plot(r, exact.density(r, 0, "diffusion").value, "--", label="diffusion solution")
    right.plot(r, mean.density(r, 0).value, ":", label="in the mean")
    right.set(xlabel="r / ℓ", ylabel="density ρ")


@paper(
    "circle",
    BEYOND,
    "The equation does not separate in polar coordinates, so the boundary layer is out of reach there.",
    equation=r"f_m=c_m\,K_{n-m}(r_k r)\,e^{i(n-m)\alpha}",
)
def test_annulus_layer_has_a_closed_form(claim):
    """It does not separate, but sums of Bessel functions solve it. They give the layer of an annulus without symmetry."""
    exact = solve(
        Problem(Annulus(1, 2.5), Inflow([lambda t, phi: np.cos(t) * (1 + np.sin(phi)), lambda t, phi: np.sin(2 * t)]))
    )

    def layer(x, y, theta):
        return exact.distribution(x, y, theta, "layer")

    misses = [residual(layer, r * 0.8, r * 0.6) for r in (1.3, 2.2)]
    claim.record(f"the layer solves the equation to {max(misses):.0e} beside both walls, the error of the differences")
    assert max(misses) < 1e-4
    claim.control("the same layer with ℓ doubled", residual(layer, 1.04, 0.78, 2.0) < 0.01)
    ax, r = claim.axes(), np.linspace(1, 2.5, 100)
    for part in ("total", "diffusion", "layer"):
        ax.plot(r, exact.density(0.8 * r, 0.6 * r, part).value, label=part)
    ax.set(xlabel="r / ℓ, at α = 0.64", ylabel="density ρ")
