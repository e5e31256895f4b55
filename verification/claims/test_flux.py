"""The half-plane: how much of the normal flux the diffusion solution carries. Check values are from a prototype."""

from functools import cache

import numpy as np
from pytest import approx

from reference import (
    Inflow,
    Plane,
    Problem,
    approximate,
    diffusion_modes,
    eigenfunctions,
    eigenvalues,
    expand_inflow,
    solve,
)
from verification._evidence import CORRECTED, FAILS, HOLDS, power_law, show

from .common import THETA, density_map, direct_spectrum, grid, integral, paper, plain_ticks, three_maps

HEADINGS = {  # the paper's three v(θ), and the slope in μ of the layer's share of the flux
    "1": (np.ones_like, -0.151),
    "exp(−θ²/2)": (lambda t: np.exp(-(t**2) / 2), -0.161),
    "w(θ)": (lambda t: (np.pi**2 / 4 - t**2) * (np.exp(-5 * (t - 1.5) ** 2) + np.exp(-5 * (t + 1.5) ** 2)), -0.066),
}
LONG_WAVES = np.array([0.005, 0.01, 0.02, 0.04])


def fluxes(v, mu):
    """The complex amplitudes of e^{−iμy} in the total and diffusion flux, for g = v(θ) cos μy."""
    exact = solve(Problem(Plane(2 * np.pi / mu), Inflow(lambda y, phi: v(phi) * np.cos(mu * y))))
    y = np.array([0, np.pi / (2 * mu)])
    return np.array([exact.wall_flux(y).value, exact.current(0, y, "diffusion")[0].value]) @ [1, 1j]


def layer_share(v, mu):
    total, diffusion = fluxes(v, mu)
    return 1 - diffusion / total


@cache
def gaussian(width):
    return solve(Problem(Plane(), Inflow(lambda y, phi: np.exp(-((y / width) ** 2)))))


@paper(
    "plane",
    CORRECTED,
    "Even modes carry no flux; odd ones carry π A_1 (√(r_k² + μ²), −iμ)/r_k along and off the wall.",
    equation=r"\int\Theta_k\sin\theta\,d\theta=\frac{\pi A_1\sqrt{r_k^2+\mu^2}}{|r_k|},\qquad\int\Theta_k\cos\theta\,d\theta=-\frac{i\pi A_1\mu}{r_k}",
)
def test_flux_of_the_layer_mode_by_mode(claim):
    """The normal flux of a layer mode is zero for even k, and O(μ) for odd k. The tangential one needs |r_k|.
    The modes come from a general eigenvalue solver, since our recurrence would give the zero by construction."""
    k, ax, worst = np.r_[-8:0, 1:9], claim.axes(), 0
    r, first = eigenvalues(k), integral(eigenfunctions(k, THETA) * np.sin(THETA)) / np.pi * (k % 2)
    for mu in (0.1, 1, 5):
        modes = np.delete(direct_spectrum(mu, most=130)[1], [8, 9], axis=0)  # all but the diffusion modes
        ours = eigenfunctions(k, THETA, mu)
        modes *= (integral(modes.conj() * ours) / integral(abs(modes) ** 2))[:, None]  # only for the paper's norm
        normal, along = (integral(modes * f(THETA)) for f in (np.cos, np.sin))
        worst = max(
            worst,
            abs(normal + 1j * np.pi * first * mu / r).max(),
            abs(along - np.pi * first * np.hypot(r, mu) / abs(r)).max(),
        )
        ax.semilogy(k[k % 2 == 1], abs(normal[k % 2 == 1]), "o", label=f"μ = {mu}")
    ax.set(xlabel="odd k", ylabel="|normal flux|")
    claim.record(f"both components match to {worst:.0e} for |k| ≤ 8")
    assert worst < 1e-12
    claim.control("the printed r_k, for k < 0", along == approx(np.pi * first * np.hypot(r, mu) / r, abs=0.01))


@paper(
    "plane",
    HOLDS,
    "For g = v(θ) cos μy the diffusion solution carries the flux up to O(ℓ/L_b): well for μ ≪ 1, poorly for μ > 1.",
    equation=r"(J_n-J_d)/J_n=O(\mu\ell)",
)
def test_flux_orthogonality_is_first_order(claim):
    """For the paper's three v(θ), the layer's share of the normal flux is proportional to μℓ."""
    axes, mus = claim.axes(4, columns=2), np.geomspace(0.05, 5, 25 if claim.full else 7)
    for ax, (name, (v, slope)) in zip(axes, HEADINGS.items()):
        shares = np.array([layer_share(v, mu).real for mu in LONG_WAVES])
        order, limit = power_law(LONG_WAVES, shares), np.polyfit(LONG_WAVES, shares / LONG_WAVES, 1)[1]
        total, diffusion = np.array([fluxes(v, mu).real for mu in mus]).T
        claim.record(f"v = {name}: share → {limit:.3f} μ, order {show(order)}")
        assert order.value == approx(1, abs=0.03) and limit == approx(slope, abs=1e-3)
        assert abs(1 - diffusion[-1] / total[-1]) > 10 * abs(1 - diffusion[0] / total[0])
        ax.semilogx(mus, total, "o-", ms=3, label="exact")
        ax.semilogx(mus, diffusion, "s--", ms=3, label="diffusion part")
        ax.set(xlabel="μ ℓ", ylabel="$J_x / v_0$ at y = 0", title=f"v = {name}")
        axes[3].loglog(LONG_WAVES, abs(shares), "o-", label=f"v = {name}")
    axes[3].set(xlabel="μ ℓ", ylabel="|layer's share|")
    plain_ticks(axes[3], LONG_WAVES)
    tilted = [layer_share(lambda t: 1 + np.sin(t), mu) for mu in LONG_WAVES]
    claim.control("v = 1 + sin θ", power_law(LONG_WAVES, tilted).value == approx(1, abs=0.5))


@paper("plane", FAILS, "Since the layer's flux is O(μ), the approximation is good whenever μ ≪ 1.")
def test_flux_orthogonality_breaks_for_biased_inflow(claim):
    """The total flux is O(μ) too. If the inflow leans along the wall, the layer's share stays finite as μ → 0, and
    for v = sin θ it carries everything."""
    ax = claim.axes()
    cases = {"1 + sin θ": lambda t: 1 + np.sin(t), "sin θ": np.sin, "1": np.ones_like}
    shares = {name: np.array([layer_share(v, mu) for mu in LONG_WAVES]) for name, v in cases.items()}
    limits = {name: np.polyfit(LONG_WAVES, share, 2)[2] for name, share in shares.items()}
    for name, share in shares.items():
        ax.loglog(LONG_WAVES, abs(share), "o-", label=f"v = {name}")
    ax.set(xlabel="μ ℓ", ylabel="|layer's share|")
    plain_ticks(ax, LONG_WAVES)
    claim.record(
        f"as μ → 0 the share is {limits['1 + sin θ']:.3f} for 1 + sin θ, and {limits['sin θ'].real:.3f} for sin θ"
    )
    assert limits["1 + sin θ"] == approx(0.022 - 0.147j, abs=1e-3) and limits["sin θ"] == approx(1, abs=1e-3)
    claim.control("symmetric inflow, v = 1", abs(limits["1"]) > 1e-3)


@paper(
    "plane",
    HOLDS,
    "For g = exp(−y²/L_b²) with L_b = 2, 4 and √32 the diffusion solution carries most of the flux, "
    "and more of it as L_b grows.",
)
def test_flux_of_the_gaussian(claim):
    """The layer's share of the flux at the middle of a Gaussian source falls as ℓ/L_b."""

    def share(width):
        return gaussian(width).current(0, 0, "layer")[0] / gaussian(width).wall_flux(0)

    for ax, width in zip(claim.axes(3), (2, 4, 32**0.5)):
        y = np.linspace(-3, 3, 61) * width
        ax.plot(y, gaussian(width).wall_flux(y).value, label="exact")
        ax.plot(y, gaussian(width).current(0, y, "diffusion")[0].value, "--", label="diffusion part")
        ax.set(xlabel="y / ℓ", ylabel="$J_x / v_0$", title=f"$L_b$ = {width:.3g} ℓ")
        claim.record(f"L_b = {width:.3g}: the layer carries {share(width):.1%}")
    assert 0.2 > abs(share(2)) > abs(share(4)) > abs(share(32**0.5))
    order = power_law([16, 32, 64], [share(width) for width in (16, 32, 64)])
    claim.record(f"for L_b from 16 to 64 the share goes as L_b^({show(order)})")
    assert order.value == approx(-1, abs=0.05)
    claim.control("a layer that carries no flux at all", abs(share(4)) < 1e-3)


@paper(
    "plane",
    CORRECTED,
    "Far from the wall the Gaussian's density is off by about 5% for L_b = 4 and 10% for L_b = 2; "
    "near it the agreement is poor.",
)
def test_gaussian_density_error_of_the_closure(claim):
    """The Neumann closure errs by about that much one ℓ from the wall, but its error is not a constant: far away it
    dies out as 0.15 ℓ/x, whatever L_b is. The exact solution's own diffusion part is right to 10⁻⁴ beyond ℓ."""
    axes, x = claim.axes(6), np.array([0, 1, 5, 100])
    for row, width, quoted in ((0, 2, 0.10), (3, 4, 0.05)):
        exact = gaussian(width)
        closure = approximate(exact.problem, "neumann")
        miss = closure.density(x, 0) / exact.density(x, 0) - 1
        claim.record(f"L_b = {width}, y = 0: " + ", ".join(f"{m:.2%} at x = {d}" for m, d in zip(miss, x)))
        assert abs(miss[0]) > quoted > abs(miss[1]) > quoted / 2
        assert miss[3] * 100 == approx(-0.151, abs=0.003)  # the long waves' slope
        assert exact.density(1, 0, "diffusion") / exact.density(1, 0) == approx(1, abs=1e-4)
        three_maps(axes[row : row + 3], exact, closure, *grid(claim, 0.02, 10, -8, 8), beyond=0.5)
        axes[row].set_title(f"exact, $L_b$ = {width} ℓ", fontsize=10)
    claim.control("an error that stays near 5% at x = 100", abs(miss[3]) > 0.025)


@paper(
    "plane",
    CORRECTED,
    "For g = 2 + cos y, f_d has the amplitude 1.176, and ρ_d = 3.693 e^−x cos y.",
    equation=r"\rho_d=4\pi+3.693\,e^{-x}\cos y",
)
def test_cosine_inflow_amplitude(claim):
    """The amplitude of f_d is 0.58772, half the printed one. The density's is right, but lacks the constant 4π.
    That ρ_d is the exact diffusion part: the Neumann closure has the amplitude 3.040."""
    problem = Problem(Plane(2 * np.pi), Inflow(lambda y, phi: 2 + np.cos(y)))
    exact = solve(problem)
    density, closure = exact.density(0, 0, "diffusion"), approximate(problem, "neumann").density(0, 0) - 4 * np.pi
    amplitude = (density - 4 * np.pi) / (2 * np.pi)
    claim.record(
        f"f_d amplitude {show(amplitude, density.error / 6)}; density amplitude {2 * np.pi * amplitude:.4f}, closure {closure:.4f}"
    )
    assert amplitude == approx(0.587719716, abs=1e-9) and closure == approx(3.040, abs=1e-3)
    assert amplitude == approx(expand_inflow(np.ones_like, np.zeros_like, 1, 400).coefficients[0], abs=1e-6)
    mode = 2 + amplitude * np.exp(-0.5) * (diffusion_modes(THETA, 1) * np.exp(-0.3j)).real
    assert exact.distribution(0.5, 0.3, THETA, "diffusion").value == approx(mode, abs=1e-9)
    claim.control("the printed 1.176", amplitude == approx(1.176, abs=0.01))
    axes, (x, y) = claim.axes(3), grid(claim, 0, 4, -6, 6)
    limits = density_map(axes[0], exact, x, y, "g = 2 + cos y")
    density_map(
        axes[1],
        approximate(problem, flux=lambda y: np.pi * amplitude * np.cos(y)),
        x,
        y,
        "its diffusion part",
        limits=limits,
    )
    density_map(axes[2], gaussian(2), x, y, "g = exp(−y²/4)")
