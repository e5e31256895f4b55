"""The symmetric annulus. Check values are from a prototype."""

import numpy as np
from pytest import approx
from scipy.special import factorial

from reference import Annulus, Estimate, Inflow, Problem, approximate, solve
from verification import _fem
from verification._evidence import BEYOND, CORRECTED, HOLDS, deviation, show

from .common import THETA, costly, density_map, dots, grid, integral, paper, plain_ticks, residual

PAPERS = Problem(Annulus(1, 5), Inflow([1, 2]))


def constants(result):
    """a and b of f_d = a + b ln r + …"""
    a, then = result.density([1, np.e], 0, "diffusion").value / (2 * np.pi)
    return a, then - a


def implied_flux(r, density):
    """−2πD dρ/d ln r, for ℓ = v0 = 1."""
    return -np.pi * np.polyfit(np.log(r), density, 1)[0]


@paper(
    "circle",
    HOLDS,
    "With radial symmetry the diffusion approximation is exact: the layer carries no radial flux.",
    equation=r"2\pi r\,J_r=-2\pi D\,\frac{d\rho_\mathrm{bulk}}{d\ln r}",
)
@costly
def test_annulus_diffusion_solution_carries_all_the_flux(claim):
    """The flux through the inner wall is the one that the logarithmic slope of the bulk density implies. Finite
    elements show it for drawn radii and inflows, and particles for one annulus. Neither method knows of a diffusion
    solution or a layer, so either could have found otherwise."""
    by_elements, by_particles = claim.axes(2)

    rng, misses, misses_in_the_layer = np.random.default_rng(0), [], []
    for inner in np.geomspace(0.5, 50, 12 if claim.full else 4):
        gap, (a, b, c) = rng.uniform(6, 20), rng.uniform(-1, 1, 3)
        inflow = [
            lambda z, phi, a=a, b=b: 5 + a * np.sin(phi) + b * phi**2,
            lambda z, phi, c=c: 1 + 0.2 * c * np.exp(phi),
        ]
        found = _fem.solve(_fem.annulus(inner, inner + gap, rings=20, spokes=10), inflow, order=6)
        r = abs(found.z)
        depth = np.minimum(r - inner, inner + gap - r)
        misses.append(implied_flux(r[depth > 2], found.density[depth > 2]) / found.flux - 1)
        in_the_layer = r < inner + 0.2
        misses_in_the_layer.append(implied_flux(r[in_the_layer], found.density[in_the_layer]) / found.flux - 1)
        scaled = -np.pi * (found.density - found.density[np.argmax(depth)]) / found.flux
        by_elements.plot(np.log(r / r[np.argmax(depth)]), scaled, ".", ms=2, label=f"inner radius {inner:.2g} ℓ")
    by_elements.axline((0, 0), slope=1, color="k", lw=0.7)
    by_elements.set(xlabel="ln(r / middle)", ylabel="−2πD Δρ / measured flux", title="finite elements")
    claim.record(
        f"finite elements, {len(misses)} annuli: the two fluxes differ by at most {np.max(np.abs(misses)):.0e}"
    )
    assert np.max(np.abs(misses)) < 2e-4  # the error of this mesh
    claim.control("the slope within the layer", np.min(np.abs(misses_in_the_layer)) < 0.05)

    inflow = Inflow([lambda t, phi: 2 + np.sin(phi), 0.1])
    problem = Problem(Annulus(1.5, 7.5), inflow, speed=0.6, rotational_diffusion=0.4)
    sampled, r = claim.sample(problem, seed=9, time=2500, cells=20), np.array([2.55, 6.45])  # 0.7 ℓ from each wall
    density, per_drop = sampled.density(r, 0), 2 * np.pi * problem.diffusivity / np.log(r[1] / r[0])
    # The two densities are correlated, and the sum of their errors is a bound however they are.
    implied = Estimate(per_drop * (density[0] - density[1]), per_drop * density.error.sum())
    claim.agree("particles: flux implied by the slope", implied, sampled.flux, ceiling=0.01 * sampled.flux.value)
    claim.control("a diffusivity 5% too high", deviation(Estimate(1.05 * implied, implied.error), sampled.flux) < 4.5)
    across = np.linspace(1.65, 7.35, 20)
    dots(by_particles, across / 1.5, sampled.density(across, 0), "particles")
    line = density[0] - sampled.flux * np.log(across / r[0]) / (2 * np.pi * problem.diffusivity)
    by_particles.plot(across / 1.5, line, label="slope from the measured flux")
    by_particles.set(xlabel="r / ℓ", ylabel="density ρ", xscale="log")
    plain_ticks(by_particles, [1, 2, 3, 5])


@paper("circle", CORRECTED, "f_d = a + b (ln r − Σ cos mφ/(m! m r^m)), with b = −J_r/π.", equation=r"b=-r\,J_r/\pi")
def test_annulus_series_and_its_constant(claim):
    """The printed series solves the equation, and is the exact solution's diffusion part. Its current gives
    b = −r J_r/π."""
    exact, r = solve(PAPERS), np.linspace(1, 5, 17)
    a, b = constants(exact)

    def series(x, y, theta):
        m, z = np.arange(1, 25)[:, None], complex(x, y)
        terms = np.cos(m * (theta - np.angle(z))) / (factorial(m) * m * abs(z) ** m)
        return a + b * (np.log(abs(z)) - terms.sum(axis=0))

    current = integral([series(x, 0, THETA) * np.cos(THETA) for x in r])
    claim.record(f"the series solves the equation to {residual(series, 1.2, 0.9):.0e}")
    claim.record(f"radii 1 and 5, B = 1 and 2: a = {a:.10f}, b = {b:.10f}, ρ(3) = {show(exact.density(3, 0))}")
    assert residual(series, 1.2, 0.9) < 1e-9
    assert (a, b) == approx((1.3397432325, 0.3728600290), abs=1e-10)
    assert exact.distribution(1.5, 0, THETA, "diffusion").value == approx(series(1.5, 0, THETA), abs=1e-10)
    assert -r * current / np.pi == approx(b, abs=1e-10)
    assert exact.current(r, 0)[0].value == approx(current, abs=1e-10)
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
    """It does not separate, but sums of Bessel functions solve it. They give the layer of an annulus without symmetry,
    as finite elements find it."""
    inflow = [lambda t, phi: np.cos(t) * (1 + np.sin(phi)), lambda t, phi: np.sin(2 * t)]
    exact = solve(Problem(Annulus(1, 2.5), Inflow(inflow)))
    mesh = _fem.annulus(1, 2.5, rings=14, spokes=24)
    found = _fem.solve(mesh, [lambda z, phi, g=g: g(np.angle(z), phi) for g in inflow], order=8)
    depth = exact.problem.shape.nearest(found.z).distance
    within = (depth > 0.08) & (depth < 0.3)
    x, y = found.z[within].real, found.z[within].imag
    rest = found.density[within] - exact.density(x, y, "diffusion").value
    miss = abs(exact.density(x, y, "layer").value - rest).max() / abs(rest).max()
    claim.record(f"its density is what finite elements leave of the diffusion solution's, to {miss:.0%} of its size")
    assert miss < 0.05  # the error of this mesh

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
