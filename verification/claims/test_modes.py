"""The separable and diffusion solutions, checked by putting them into the equation."""

import numpy as np
from pytest import approx
from scipy import special
from scipy.integrate import solve_ivp

import reference
from reference import Channel, Inflow, Problem, diffusion_modes, diffusion_solution, eigenfunctions, eigenvalues
from verification import _fem
from verification._evidence import CORRECTED, HOLDS, power_law, show

from .common import THETA, direct_spectrum, integral, paper, plain_ticks, residual


@paper(
    "1d",
    HOLDS,
    "The eigenvalues are discrete, real and antisymmetric about 0, and the modes are normalised to sgn k.",
    equation=r"\Theta_k''+r_k\cos\theta\,\Theta_k=0,\qquad\int\Theta_j\Theta_k\cos\theta\,d\theta=\mathrm{sgn}(k)\,\delta_{jk}",
)
def test_spectrum_is_real_and_antisymmetric(claim):
    """Solved as a general complex eigenproblem, the equation has just the real eigenvalues ±r_k and 0. Integrating it
    numerically at each gives a periodic solution, and the modes are orthonormal."""

    def mismatch(r, odd):  # from the middle of the backward half, where the mode is smallest
        start = np.pi * (r > 0)
        path = solve_ivp(
            lambda t, y: [y[1], -r * np.cos(t) * y[0]],
            (start, np.pi - start),
            [1 - odd, odd],
            "DOP853",
            rtol=1e-12,
            atol=1e-14,
        )
        return abs(path.y[1 - odd, -1]) / abs(path.y).max()

    k = np.r_[-6:0, 1:7]
    rates, _ = direct_spectrum(mu=0, most=80)  # r_6 is 72.6, and r_7 is 96.7
    nonzero = rates[abs(rates) > 1e-3]
    claim.record(
        f"{nonzero.size} eigenvalues with 0 < |λ| < 80, whose imaginary parts are at most {abs(nonzero.imag).max():.0e}"
    )
    assert nonzero == approx(eigenvalues(k), rel=1e-9)
    worst = max(mismatch(float(reference.eigenvalue(int(n))), n % 2) for n in k)
    modes = eigenfunctions(k, THETA).real
    gram = integral(modes[:, None] * modes * np.cos(THETA))
    claim.record(f"r_1 = {float(reference.eigenvalue(1)):.15f}; periodic to {worst:.0e} for |k| ≤ 6")
    claim.record(f"orthonormal to {abs(gram - np.diag(np.sign(k))).max():.0e}")
    assert worst < 1e-9 and gram == approx(np.diag(np.sign(k)), abs=1e-12)
    claim.control("r_1 off by a millionth", mismatch(eigenvalues(1) * (1 + 1e-6), 1) < 1e-9)
    left, right = claim.axes(2)
    left.plot(np.arange(-8, 9), eigenvalues(np.arange(-8, 9)), "o")
    left.set(xlabel="k", ylabel="$r_k$")
    for n in (1, 2, 3):
        right.plot(THETA, eigenfunctions(n, THETA).real, label=f"k = {n}")
    right.set(xlabel="θ", ylabel=r"$\Theta_k$")


@paper(
    "1d",
    HOLDS,
    "The layer is orthogonal to cos θ and decays exponentially, so the flux alone fixes the bulk solution.",
    equation=r"f=c_0+d_0\,(x-\ell\cos\theta)+\sum_k a_k e^{-r_k x/\ell}\phi_k",
)
def test_channel_flux_fixes_the_bulk(claim):
    """In a channel the bulk slope is −2J/(v0 ℓ), so the layer carries no flux; and isotropic inflow excites no mode
    slower than r_2. The exact solver's modes make both true, so finite elements, which have no modes, check them."""
    z, density, flux = _fem.solve(_fem.channel(5, cells=200), [lambda z, phi: 1 + 0 * phi, lambda z, phi: 0 * phi], 32)
    x, density = np.sort(z.real), density[np.argsort(z.real)]
    middle, tail = abs(x - 2.5) < 0.5, (x > 0.9) & (x < 1.2)
    bulk = np.polynomial.Polynomial.fit(x[middle], density[middle], 1).convert()
    layer = abs(density - bulk(x))
    rate = -np.polyfit(x[tail], np.log(layer[tail]), 1)[0]
    exact = reference.solve(Problem(Channel(7.5), Inflow([1, 0]), speed=3, rotational_diffusion=2))
    claim.record(
        f"W = 5ℓ: flux/v0 = {flux:.6f} by finite elements, and {show(exact.flux / 3, exact.flux.error / 3)} exactly"
    )
    claim.record(
        f"the bulk slope is −2J to {abs(bulk.coef[1] / (2 * flux) + 1):.0e}; the layer decays at the rate {rate:.3f}/ℓ"
    )
    assert bulk.coef[1] == approx(-2 * flux, rel=1e-8)
    assert rate == approx(eigenvalues(2), rel=1e-4)
    assert exact.flux / 3 == approx(0.4724300967, abs=1e-10)  # prototype
    assert exact.flux / 3 == approx(flux, rel=1e-5)
    assert exact.density(1.5 * x[tail], 0, "layer").value == approx((density - bulk(x))[tail], rel=0.01)
    naive = np.pi / 5  # from ρ = 2πg on the walls
    claim.control("a bulk solution that takes the inflow's own values at the walls", naive == approx(flux, rel=0.01))
    claim.control("r_1 as the layer's rate", rate == approx(eigenvalues(1), rel=0.1))
    ax, near = claim.axes(), x < 1.6
    ax.semilogy(x[near], layer[near], label="finite elements, less the bulk line")
    ax.semilogy(x[near], abs(exact.density(1.5 * x[near], 0, "layer").value), "--", label="exact layer")
    ax.set(xlabel="x / ℓ", ylabel="|density|")


def multipole(x, y, theta, length, order=99):
    z = x + 1j * y
    return diffusion_solution(lambda m: (m <= order) * (-1) ** m * special.factorial(m) / z ** (m + 1), theta, length)


@paper(
    "method",
    HOLDS,
    "A solution analytic in ℓ exists, made from a harmonic β; it is given to quadrupole order.",
    equation=r"f_d=\mathrm{Re}\sum_m\frac{(-\ell e^{i\theta})^m}{(m!)^2}F^{(m)}(z),\qquad\beta=\mathrm{Re}\,F",
)
def test_diffusion_solution_holds_to_all_orders(claim):
    """The whole series solves the equation to rounding. Cut at quadrupole order, it is off by a relative O(ℓ²)."""
    lengths = [0.05, 0.1, 0.2, 0.4]
    whole, cut = (
        [residual(lambda *at, ell=ell, n=n: multipole(*at, ell, n), 1.3, 0.7, ell) for ell in lengths] for n in (99, 2)
    )
    claim.record(f"whole series: residual {max(whole):.0e}; to quadrupole order: ℓ^({show(power_law(lengths, cut))})")
    assert max(whole) < 1e-9 and power_law(lengths, cut).value == approx(2, abs=0.2)
    claim.control(
        "β = x², which is not harmonic",
        residual(lambda x, y, t: x * x - 2 * x * np.cos(t) + np.cos(2 * t) / 4, 1.3, 0.7) < 1e-3,
    )
    ax = claim.axes()
    ax.loglog(lengths, cut, "o-", label="to quadrupole order")
    ax.loglog(lengths, whole, "o-", label="all orders")
    ax.set(xlabel="ℓ, at r = 1.48", ylabel="relative residual")
    plain_ticks(ax, lengths)


@paper(
    "method", CORRECTED, "∫ û f_d dθ = −(ℓ²/2) ∇ρ_d.", equation=r"\int\hat{u}\,f_d\,d\theta=-\frac{\ell}{2}\nabla\rho_d"
)
def test_diffusion_flux_obeys_ficks_law(claim):
    """The flux is −(ℓ/2)∇ρ: one power of ℓ, not two. It is taken from an f that is first shown to solve the equation."""
    lengths, gradient = np.array([0.25, 0.5, 2, 4]), 2 * np.pi * (-1 / (3 + 1j) ** 2).real
    ratio = np.array([-integral(np.cos(THETA) * multipole(3, 1, THETA, ell)) / gradient for ell in lengths])
    claim.record(f"flux over −∇ρ is ℓ/2 to {abs(ratio / (lengths / 2) - 1).max():.0e}, for ℓ from ¼ to 4")
    assert max(residual(lambda *at, ell=ell: multipole(*at, ell), 3, 1, ell) for ell in lengths) < 1e-9
    assert ratio == approx(lengths / 2, rel=1e-12)
    claim.control("the printed ℓ²/2", ratio == approx(lengths**2 / 2, rel=0.1))
    ax = claim.axes()
    ax.loglog(lengths, ratio, "o", label="computed")
    ax.loglog(lengths, lengths / 2, label="ℓ/2")
    ax.loglog(lengths, lengths**2 / 2, "--", label="printed")
    ax.set(xlabel="ℓ", ylabel="flux / (−∇ρ)")
    plain_ticks(ax, lengths)


def wave(rate, mu, angular):
    return lambda x, y, theta: np.exp(-rate * x - 1j * mu * y) * angular(theta)


@paper(
    "plane",
    CORRECTED,
    "Θ0± = J0(2i |μ|^½ exp(±i sgn(μ) θ/2)), with the factor i in both.",
    equation=r"\Theta_0^+=J_0(2i|\mu|^{1/2}e^{i\,\mathrm{sgn}(\mu)\theta/2}),\qquad\Theta_0^-=J_0(2|\mu|^{1/2}e^{-i\,\mathrm{sgn}(\mu)\theta/2})",
)
def test_bessel_modes_solve_the_equation(claim):
    """Θ0⁺ solves the equation as printed, and Θ0⁻ does so only without the i."""
    worst = max(
        residual(wave(s * abs(mu), mu, lambda t, mu=mu, s=s: diffusion_modes(t, mu, s)), 0.3, 0.2)
        for mu in (-2, 0.5)
        for s in (1, -1)
    )
    printed = residual(wave(-1, 1, lambda t: special.jv(0, 2j * np.exp(-0.5j * t))), 0.3, 0.2)
    claim.record(f"residual {worst:.0e}, for both signs of μ")
    assert worst < 1e-9
    claim.control(f"the printed Θ0⁻, with a residual of {printed:.1f}", printed < 1e-3)
    ax = claim.axes()
    for sign, name in ((1, "+"), (-1, "-")):
        ax.plot(THETA, diffusion_modes(THETA, 1, sign).real, label=rf"$\Omega_0^{name}$")
    ax.set(xlabel="θ", ylabel="real part, at μ = 1")


@paper("plane", CORRECTED, "In the half-plane the k = 0 mode is Θ0^sgn(μ).")
def test_decaying_bessel_mode_is_the_positive_one(claim):
    """The mode that decays into x > 0 is Θ0⁺, for both signs of μ."""
    mus = np.array([-3, -1, -0.3, 0.3, 1, 3])
    right, printed = (
        [residual(wave(abs(mu), mu, lambda t, mu=mu, s=s: diffusion_modes(t, mu, s(mu))), 0.3, 0.2) for mu in mus]
        for s in (lambda mu: 1, np.sign)
    )
    claim.record(f"residual {max(right):.0e}")
    assert max(right) < 1e-9
    claim.control(f"Θ0⁻ for μ < 0, with a residual of {max(printed):.1f}", max(printed) < 1e-3)
    ax = claim.axes()
    ax.semilogy(mus, right, "o", label=r"$\Theta_0^+$")
    ax.semilogy(mus, printed, "x", label="printed")
    ax.set(xlabel="μ ℓ", ylabel="relative residual")


@paper(
    "plane",
    HOLDS,
    "The layer modes are the one-dimensional ones at a complex angle, with real decay rates.",
    equation=r"\lambda_k=\mathrm{sgn}(k)\sqrt{r_k^2+\mu^2},\qquad\Theta_k(\theta,-\mu)=\overline{\Theta_k(\theta,\mu)}",
)
def test_layer_modes_continue_to_any_wavenumber(claim):
    """exp(−λ_k x − iμy) Θ_k(θ, μ) solves the equation, and changing the sign of μ conjugates it. A general
    eigenvalue solver finds no other rates, complex or real."""

    def check(k, mu, rate):
        return residual(wave(rate, mu, lambda t: eigenfunctions(k, t, mu)), 0.0, 0.2)

    worst = max(check(k, mu, np.sign(k) * np.hypot(eigenvalues(k), mu)) for k in (-2, -1, 1, 2, 3) for mu in (-4, 0.5))
    claim.record(f"residual {worst:.0e}, the error of the finite differences")
    rates, _ = direct_spectrum(mu=4, most=25)
    assert rates == approx(np.sort(np.outer([-1, 1], np.hypot(eigenvalues([0, 1, 2, 3]), 4)), axis=None), rel=1e-9)
    assert worst < 1e-6 and eigenfunctions(3, THETA, -2) == approx(eigenfunctions(3, THETA, 2).conj(), abs=1e-13)
    claim.control("λ_k = r_k", check(1, 2, eigenvalues(1)) < 1e-3)
    ax, mu = claim.axes(), np.linspace(0, 15, 50)
    for k in range(4):
        ax.plot(mu, np.hypot(eigenvalues(k), mu), label=f"k = {k}")
    ax.set(xlabel="μ ℓ", ylabel=r"$\lambda_k$")


@paper(
    "circle",
    CORRECTED,
    "In polar form the quadrupole terms are β_rr cos 2φ + (β_rα/r) sin 2φ.",
    equation=r"\frac{1}{4}\left[\beta_{rr}\cos 2\phi-\partial_r(\beta_\alpha/r)\sin 2\phi\right],\qquad\phi=\alpha-\theta",
)
def test_polar_quadrupole_terms(claim):
    """They need a factor ¼, and the sine term has the other sign and another derivative. Checked on β = cos α / r."""
    r, alpha = 2.0, 0.7
    phi, at = alpha - THETA, (r * np.cos(alpha), r * np.sin(alpha), THETA, 1.0)
    true = multipole(*at, 2) - multipole(*at, 1)
    beta_rr, beta_ra = 2 * np.cos(alpha) / r**3, np.sin(alpha) / r**2
    corrected = (beta_rr * np.cos(2 * phi) - 2 * np.sin(alpha) / r**3 * np.sin(2 * phi)) / 4
    printed = beta_rr * np.cos(2 * phi) + beta_ra / r * np.sin(2 * phi)
    claim.record(f"the corrected terms match the Cartesian series to {abs(corrected - true).max():.0e}")
    assert corrected == approx(true, abs=1e-14)
    claim.control("the printed terms", printed == approx(true, abs=0.01))
    ax = claim.axes()
    for values, style, label in (
        (true, "-", "Cartesian series"),
        (corrected, "--", "corrected"),
        (printed, ":", "printed"),
    ):
        ax.plot(THETA, values, style, label=label)
    ax.set(xlabel="θ", ylabel="quadrupole part of f")
