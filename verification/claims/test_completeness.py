"""The paper's completeness conjectures and its boundary-value system (appendix B).

Residuals to compare with come from an independent float64 prototype.
"""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import roots_legendre

from reference import Inflow, Plane, Problem, eigenfunctions, expand, expand_inflow, solve
from verification._evidence import CORRECTED, FAILS, HOLDS, power_law, show

from .common import paper, plain_ticks

SIZES = [25, 50, 100, 200]


def parabola(theta):
    return theta**2 / 2 + theta


def falls(claim, ax, v, span, mus, expected):
    for mu in mus:
        residuals = [expand(v, mu, n, span).residual for n in SIZES]
        rate = power_law(SIZES, residuals)
        claim.record(f"μ = {mu}: the residual falls as N^({show(rate)})")
        ax.loglog(SIZES, residuals, "o-", label=f"μ = {mu}")
        assert rate.value == approx(expected, abs=0.1)
    ax.set(xlabel="N", ylabel="relative residual")
    plain_ticks(ax, SIZES)


def draw_fit(axes, v, theta, fits):
    axes[0].plot(theta, v(theta), "k", label="the function")
    for n, fit in fits.items():
        axes[0].plot(theta, fit(theta), "--", lw=1, label=f"N = {n}")
        axes[1].plot(theta, fit(theta) - v(theta), lw=0.7, label=f"N = {n}")
    axes[0].set(xlabel="θ", ylabel="v(θ)")
    axes[1].set(xlabel="θ", ylabel="fit − function")


@paper(
    "completeness",
    CORRECTED,
    "Any function can be expanded in the Ω_k and Ω0±; θ²/2 + θ is fitted with N = 40.",
    equation=r"v(\theta)=a_0^+\Omega_0^++a_0^-\Omega_0^-+\sum_{0<|k|\leq N}a_k\Omega_k",
)
def test_completeness_on_the_full_range(claim):
    """With the corrected Θ0⁻, the residual of θ²/2 + θ falls as N^−½, the rate that its jump at ±π allows."""
    axes = claim.axes(3)
    fit = expand(parabola, 1, 40)
    claim.record(f"N = 40, μ = 1: residual {fit.residual:.4f}")
    assert fit.residual == approx(0.0776, abs=1e-4)
    draw_fit(axes, parabola, np.linspace(-np.pi, np.pi, 800), {40: fit})
    falls(claim, axes[2], parabola, "full", (0.2, 1, 3), -0.5)
    printed = expand(parabola, 1, 200, without=(201,)).residual  # as printed, Ω0⁻ = Ω0⁺ adds nothing
    claim.control(f"the printed Θ0⁻, with which the residual stalls at {printed:.0%}", printed < 0.1)


@paper("completeness", HOLDS, "On cos θ > 0 the Ω_k with k ≥ 0 are complete; θ²/2 + θ is fitted with N = 40 and 400.")
def test_completeness_on_the_positive_half_range(claim):
    """The residual of θ²/2 + θ on cos θ > 0 falls as 1/N."""
    axes = claim.axes(3)
    fits = {n: expand(parabola, 1, n, "positive") for n in (40, 400)}
    claim.record(f"μ = 1: residual {fits[40].residual:.4f} at N = 40 and {fits[400].residual:.5f} at N = 400")
    assert (fits[40].residual, fits[400].residual) == approx((0.0265, 0.00272), rel=2e-3)
    draw_fit(axes, parabola, np.linspace(-1.55, 1.55, 1500), fits)
    falls(claim, axes[2], parabola, "positive", (0.2, 1, 3), -1)
    dropped = expand(parabola, 1, 400, "positive", without=(1,)).residual
    claim.control(f"leaving out k = 1, which stalls at {dropped:.0%}", dropped < 0.1)


@paper("completeness", HOLDS, "On cos θ < 0 the Ω_k with k ≤ 0 are complete; v = 1 is fitted with N = 40 and 400.")
def test_completeness_on_the_negative_half_range(claim):
    """The residual of v = 1 on cos θ < 0 falls as 1/N."""
    axes = claim.axes(3)
    fits = {n: expand(np.ones_like, 1, n, "negative") for n in (40, 400)}
    claim.record(f"μ = 1: residual {fits[40].residual:.2g} at N = 40 and {fits[400].residual:.2g} at N = 400")
    draw_fit(axes, np.ones_like, np.pi + np.linspace(-1.55, 1.55, 1500), fits)
    falls(claim, axes[2], np.ones_like, "negative", (0.2, 1, 3), -1)
    dropped = expand(np.ones_like, 1, 400, "negative", without=(0,)).residual
    claim.control(f"leaving out Ω0⁻, which stalls at {dropped:.0%}", dropped < 0.1)


@paper("completeness", HOLDS, "The conjectures are for any function of the weighted Hilbert space.")
def test_completeness_for_drawn_functions(claim):
    """For drawn sums of waves and a step, on a drawn range and μ, four times the modes cut the residual by a third."""
    ax, rates, stalled = claim.axes(), [], []
    numbers = st.floats(0.2, 2)

    @given(st.sampled_from(["full", "positive", "negative"]), st.sampled_from([0.2, 1, 3]), *[numbers] * 4)
    def check(span, mu, a, b, wave, edge):
        def v(theta):
            return 1 + a * np.cos(3 * wave * theta + b) + b * (np.sin(theta) > edge - 1.1)

        residuals = [expand(v, mu, n, span).residual for n in SIZES[:3]]
        ax.loglog(SIZES[:3], residuals, ".-", lw=0.7, color="#0072B2")
        rates.append(power_law(SIZES[:3], residuals).value)
        stalled.append(power_law(SIZES[:3], [expand(v, mu, n, span, without=(0, 1)).residual for n in SIZES[:3]]).value)
        assert residuals[2] < residuals[0] * 2 / 3

    check()
    ax.set(xlabel="N", ylabel="relative residual")
    plain_ticks(ax, SIZES[:3])
    claim.record(f"{len(rates)} functions: exponents from {min(rates):.2f} to {max(rates):.2f}")
    claim.control("leaving out the first two modes", max(stalled) < np.log(2 / 3) / np.log(4))


@paper("completeness", FAILS, "The imaginary parts Υ_k do not appear to share the completeness of the real parts.")
def test_completeness_of_the_imaginary_parts(claim):
    """The Υ_k alone also keep reducing the residual on the half range, only more slowly: about as N^−⅓."""
    x, w = roots_legendre(700)
    theta, root = np.pi / 2 * x, np.sqrt(w * np.cos(np.pi / 2 * x))
    basis, target = eigenfunctions(np.arange(201), theta, 1).imag * root, parabola(theta) * root
    basis /= np.linalg.norm(basis, axis=1)[:, None]

    def misfit(rows):
        return np.linalg.norm(rows.T @ np.linalg.lstsq(rows.T, target)[0] - target) / np.linalg.norm(target)

    residuals = [misfit(basis[: n + 1]) for n in SIZES]
    rate = power_law(SIZES, residuals)
    claim.record(f"the residual falls as N^({show(rate)}), to {residuals[-1]:.3f} at N = 200")
    ax = claim.axes()
    ax.loglog(SIZES, residuals, "o-")
    ax.set(xlabel="N", ylabel="relative residual")
    plain_ticks(ax, SIZES)
    assert rate.value == approx(-1 / 3, abs=0.05)
    claim.control("the odd k alone", power_law(SIZES, [misfit(basis[1 : n + 1 : 2]) for n in SIZES]).value < -0.1)


@paper(
    "completeness",
    CORRECTED,
    "Four real equations and a 4N × 4N matrix fit q = 1 and p = ½, for μ = 2 in the text "
    "and μ = 1 in the caption. N = 40 is enough in most cases.",
)
def test_completeness_solves_the_boundary_value_system(claim):
    """The printed matrix is right, and gives the exact solver's diffusion amplitude. The second and third of the
    equations printed before it have Ω and Υ swapped."""
    x, w = roots_legendre(200)
    theta, weight = np.pi / 2 * x, w * np.cos(np.pi / 2 * x)
    for ax, mu in zip(claim.axes(2), (1, 2)):
        modes = eigenfunctions(np.arange(41), theta, mu)
        A, B, u = modes.real * weight @ modes.real.T, modes.real * weight @ modes.imag.T, modes.real @ weight
        matrix = np.block([[A, -B, A, B], [B, A, B, -A], [B, A, -B, A], [-A, B, A, B]])
        a, b, c, d = np.split(np.linalg.solve(matrix, np.r_[u, u / 2, 0 * u, 0 * u]), 4)
        fit = expand_inflow(np.ones_like, lambda theta: 0.5 + 0 * theta, mu, 40)
        assert a + c + 1j * (b - d) == approx(fit.coefficients, abs=1e-8)
        exact = solve(Problem(Plane(2 * np.pi / mu), Inflow(lambda y, phi, mu=mu: np.cos(mu * y) + np.sin(mu * y) / 2)))
        miss = fit.coefficients[0].real * 2 * np.pi / exact.density(0, 0, "diffusion") - 1
        claim.record(f"μ = {mu}, N = 40: residual {fit.residual:.3f}, diffusion amplitude off by {miss:.1e}")
        assert abs(miss) < 2e-4
        ax.plot(theta, fit(theta).real, label="q = 1")
        ax.plot(theta, fit(theta).imag, label="p = ½")
        ax.set(xlabel="θ", ylabel="fitted inflow", title=f"μ = {mu}")

        def misfit(p):
            return np.sqrt(weight @ (p - 0.5) ** 2 / weight.sum()) / 0.5

        assert misfit((a + c) @ modes.imag + (b - d) @ modes.real) < 0.05
    claim.control("the second equation as printed", misfit((a + c) @ modes.real + (b - d) @ modes.imag) < 0.05)
