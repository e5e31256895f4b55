"""The circle that emits on its right half, and the estimates for it. Check values are from a prototype."""

import numpy as np
from pytest import approx

from reference import Circle, Estimate, Inflow, Plane, Problem, approximate, solve
from verification._evidence import BEYOND, CORRECTED, FAILS, HOLDS, deviation, power_law, show

from .common import costly, dots, grid, paper, plain_ticks, step_circle, step_solution, three_maps


@paper("local", FAILS, "c0 is slightly under ½ and depends on R: 0.466 for R = 1 and 0.452 for R = 5.")
@costly
def test_step_circle_has_c0_one_half(claim):
    """Mirroring x turns g into 1 − g, so c0 is exactly ½ for every R. The solver has that symmetry built in, so
    particles check it."""
    radii = [0.1, 1, 5, 20, 1000]
    far = [step_solution(radius).far_density for radius in radii]
    c0 = np.array([density.value for density in far]) / (2 * np.pi)
    claim.record(f"c0 = {show(c0[1], far[1].error / (2 * np.pi))} for R = 1, and likewise from R = 0.1 to 1000")
    assert c0 == approx(0.5, abs=1e-12)
    ax = claim.axes()
    ax.semilogx(radii, c0, "-", label="exact")
    for seed, radius, box, printed in ((14, 1, 6, 0.466), (15, 5, 14, 0.452)):
        density = claim.sample(step_circle(radius), seed=seed, time=400, box=box, particles=1024, cells=4).far_density
        sampled = Estimate(density / (2 * np.pi), density.error / (2 * np.pi))
        claim.agree(f"particles, R = {radius}: c0", sampled, 0.5, ceiling=0.005)
        claim.control(f"the printed {printed}", deviation(sampled, printed) < 4.5)
        dots(ax, radius, sampled, "particles" if radius == 1 else None, color="k")
    ax.semilogx([1, 5], [0.466, 0.452], "x", label="printed")
    ax.set(xlabel="R / ℓ", ylabel="$c_0$")


@paper(
    "circle",
    CORRECTED,
    "For R ≫ ℓ the dipole moment is p = (a1, b1) = (4R, 0), where ρ/2π = c0 − p·r̂/r.",
    equation=r"a_1\to 4R\ell,\qquad p=-a_1/2\pi\to-2R\ell/\pi",
)
def test_step_circle_dipole_tends_to_4R(claim):
    """The density's a1 tends to 4R, with a correction of order ℓ/R. The p of the paper's own expansion is −2R/π."""
    radii = np.array([1, 5, 20, 100, 1000])
    a1 = np.array([step_solution(radius).dipole.value[0] for radius in radii])
    order = power_law(radii[2:], 1 - a1[2:] / (4 * radii[2:]))
    p = -1e5 * (step_solution(1000).density(1e5, 0) / (2 * np.pi) - 0.5)
    claim.record(
        f"a1 = {show(step_solution(5).dipole[0])} for R = 5; 1 − a1/4R goes as R^({show(order)}); p/R = {p / 1000:.4f} for R = 1000"
    )
    assert a1[:3] == approx([2.257313179, 17.17408437, 76.83109856], rel=1e-9)
    assert order.value == approx(-1, abs=0.02) and p == approx(-2000 / np.pi, rel=1e-3)
    claim.control("p = 4R", p == approx(4000, rel=0.1))
    ax = claim.axes()
    ax.semilogx(radii, a1 / (4 * radii), "o-")
    ax.set(xlabel="R / ℓ", ylabel="$a_1 / 4R$")


@paper(
    "circle",
    HOLDS,
    "The closure's multipoles are Fourier integrals of the normal flux.",
    equation=r"a_m=\frac{2R^{m+1}}{\pi m}\int J_n(\alpha)\cos m\alpha\,d\alpha",
)
def test_circle_multipoles_follow_from_the_flux(claim):
    """Those integrals of the exact flux give the Neumann closure's a1, which is 17%, 3% and 0.8% low for R = 1, 5, 20."""
    alpha, ax = (np.arange(1024) + 0.5) * (2 * np.pi / 1024), claim.axes()
    for radius, expected in ((1, 1.874661690), (5, 16.63396357), (20, 76.24552747)):
        flux = step_solution(radius).wall_flux(alpha).value
        a1, closure = (
            4 * radius**2 * np.mean(flux * np.cos(alpha)),
            approximate(step_circle(radius), "neumann").dipole[0],
        )
        claim.record(
            f"R = {radius}: a1 = {show(closure)}, {closure / step_solution(radius).dipole[0] - 1:.1%} from the exact one"
        )
        assert closure.value == approx(expected, rel=1e-9) and a1 == approx(expected, rel=1e-4)
        ax.plot(alpha, radius * flux, label=f"R = {radius}")
    ax.set(xlabel="α", ylabel="$R J_n / (v_0 ℓ)$", ylim=(-6, 6))
    claim.control("the exact a1 in its place", a1 == approx(step_solution(20).dipole.value[0], rel=1e-4))


@paper(
    "circle",
    CORRECTED,
    "For R = 1, further than ℓ from the wall, ρ_d from the estimated flux is off by at most about 5%.",
)
def test_step_circle_density_error_at_R_1(claim):
    """The worst error there is about 11% with the locally planar flux, and 8% with the exact flux. It is 5% only from
    about 2ℓ to 3ℓ out. The Robin closure errs by under 2%."""
    exact, z = step_solution(1), np.array([2, 3, 4])[:, None] * np.exp(1j * np.linspace(0, np.pi, 37))
    closures = {method: approximate(step_circle(1), method) for method in ("locally-planar", "neumann", "robin")}
    worst = {
        m: abs(c.density(z.real, z.imag) / exact.density(z.real, z.imag) - 1).max(axis=1) for m, c in closures.items()
    }
    for method, misses in worst.items():
        claim.record(f"{method}: " + ", ".join(f"{miss:.1%} at {d} ℓ" for d, miss in enumerate(misses, 1)))
    assert 0.12 > worst["locally-planar"][0] > worst["neumann"][0] > 0.07 and worst["robin"][0] < 0.02
    assert worst["locally-planar"][2] < 0.05 and worst["neumann"][1] < 0.05
    claim.control("at most 6% at one ℓ from the wall", worst["locally-planar"][0] < 0.06)
    axes, alpha = claim.axes(4, columns=2), np.linspace(-np.pi, np.pi, 400)
    three_maps(axes, exact, closures["locally-planar"], *grid(claim, -5, 5), beyond=1)
    axes[3].plot(alpha, exact.wall_flux(alpha).value, label="exact")
    axes[3].plot(alpha, closures["locally-planar"].wall_flux(alpha).value, "--", label="locally planar")
    axes[3].set(xlabel="α", ylabel="$J_n / v_0$")


@paper(
    "local", HOLDS, "The locally planar flux is good even for R = 1 and 2, improves with R, and tends to 1/(R cos α)."
)
def test_locally_planar_flux(claim):
    """Away from the step it is within 9%, 7%, 3% and 0.3% of the exact flux for R = 1, 2, 5 and 20."""
    alpha = np.linspace(0, 1.4, 29)
    for ax, radius, bound in zip(claim.axes(4, columns=2), (1, 2, 5, 20), (0.09, 0.07, 0.03, 0.003)):
        exact = step_solution(radius).wall_flux(alpha)
        planar, limit = (
            approximate(step_circle(radius), m).wall_flux(alpha).value for m in ("locally-planar", "planar-limit")
        )
        miss, limit_miss = abs(planar / exact - 1).max(), abs(limit / exact - 1)[alpha < 1.01].max()
        claim.record(f"R = {radius}: {miss:.2%}, and 1/(R cos α) for α ≤ 1: {limit_miss:.1%}")
        assert miss < bound and limit[:21] == approx(1 / (radius * np.cos(alpha[:21])), rel=1e-5)
        ax.errorbar(alpha, exact.value, exact.error, fmt="kd", ms=3, label="exact")
        ax.plot(alpha, planar, label="locally planar")
        ax.plot(alpha, 1 / (radius * np.cos(alpha)), "--", label="1/(R cos α)")
        ax.set(xlabel="α", ylabel="$J_n / v_0$", title=f"R = {radius} ℓ", ylim=(0, 1.5 * exact.value.max()))
        if radius == 2:
            claim.control("the large-R limit at R = 2", limit_miss < bound)
    assert limit_miss < 0.02


@paper("local", CORRECTED, "On the tangent, g is +½ for −R < u < R cos α0, and −½ from there to R.")
def test_locally_planar_data_run_along_the_tangent(claim):
    """The ranges are in v, along the tangent, and hold for 0 < α0 < π. Below the axis they must be mirrored."""
    radius, ax = 2, claim.axes()

    def flux(alpha):  # the printed ranges, in v, solved on the open plane
        edge = radius * np.cos(alpha)
        plane = solve(Problem(Plane(), Inflow(lambda v, phi: (abs(v) < radius) * np.where(v < edge, 0.5, -0.5))))
        return plane.wall_flux(0.0)

    estimate, alpha = approximate(step_circle(radius), "locally-planar"), np.linspace(-np.pi, np.pi, 300)
    direct = flux(0.8)
    claim.record(f"α0 = 0.8: {show(direct)} from that plane, and {show(estimate.wall_flux(0.8))} from `approximate`")
    assert estimate.wall_flux([0.8, -0.8]).value == approx(direct.value, abs=1e-3)
    ax.plot(alpha, estimate.wall_flux(alpha).value, label="locally planar")
    ax.plot([0.8, -0.8], [direct.value] * 2, "o", label="solved on the tangent")
    ax.set(xlabel="$α_0$", ylabel="$J_n / v_0$")
    uniform = solve(Problem(Plane(), Inflow(0.5))).wall_flux(0.0)  # the wall is u = 0, where the printed g is constant
    claim.control("ranges in u, as printed", uniform.value == approx(direct.value, abs=0.05))


@paper(
    "circle",
    BEYOND,
    "The Neumann closure needs the flux from elsewhere, and errs in first order.",
    equation=r"\beta-L\,\partial_n\beta=M[g]+\partial_s T[g]+\kappa\,C[g],\qquad L=0.8249\,\ell",
)
def test_robin_closure_is_second_order(claim):
    """A Robin condition made from the inflow data alone errs as (ℓ/R)², where Neumann with the exact flux errs as ℓ/R."""
    radii, ax = [20, 40, 80, 160], claim.axes()
    wall = Inflow(lambda t, phi: np.cos(t) * (1 + np.sin(phi) + np.cos(phi) ** 2) + np.cos(phi) ** 2)
    orders = {}
    for method in ("neumann", "robin"):
        pairs = [
            (approximate(Problem(Circle(r), wall), method).dipole, solve(Problem(Circle(r), wall)).dipole)
            for r in radii
        ]
        misses = [np.hypot(*(rough - true)) / np.hypot(*true.value) for rough, true in pairs]
        symmetric = [abs(approximate(step_circle(r), method).dipole[0] / step_solution(r).dipole[0] - 1) for r in radii]
        orders[method] = power_law(radii, misses), power_law(radii, symmetric)
        ax.loglog(radii, misses, "o-", label=f"{method}, leaning inflow")
        ax.loglog(radii, symmetric, "s--", label=f"{method}, step")
    ax.set(xlabel="R / ℓ", ylabel="relative error of the dipole")
    plain_ticks(ax, radii)
    step_miss = approximate(step_circle(5), "robin").dipole[0] / step_solution(5).dipole[0] - 1
    claim.record(
        f"Neumann on the step: R^({show(orders['neumann'][1])}); Robin on leaning inflow: R^({show(orders['robin'][0])})"
    )
    claim.record(f"on the step with R = 5, Robin misses a1 by {step_miss:.3%}")
    assert orders["neumann"][1].value == approx(-1, abs=0.03) and orders["robin"][0].value == approx(-2, abs=0.1)
    assert abs(step_miss) == approx(4e-4, abs=5e-5)
    claim.control("Neumann on leaning inflow, whose error does not fall at all", orders["neumann"][0].value < -0.5)
