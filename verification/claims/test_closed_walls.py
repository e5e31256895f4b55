"""Walls that keep their particles: identities, the exact hard wall, and the paper's ratchet.

Check values are from a prototype.
"""

import numpy as np
from pytest import approx

from gpu._walls import force as force_table
from reference import (
    Channel,
    Circle,
    Ellipse,
    Estimate,
    Hard,
    Harmonic,
    Plane,
    Polygon,
    Problem,
    Ratchet,
    Soft,
    solve,
)
from reference.arrays import gauss
from verification._evidence import BEYOND, CORRECTED, HOLDS, deviation, power_law, show

from .common import EGG, costly, density_map, dots, grid, hard_solution, paper, plain_ticks

EXTRAPOLATION_LENGTH = 0.82492857203
RATCHET = Problem(Circle(5), Ratchet(), translational_diffusion=1e-3)


@paper(
    "closed",
    BEYOND,
    "The paper does not solve hard walls.",
    equation=r"\sigma+\int(\rho-\rho_\infty)\,dx=L\rho_\infty,\qquad P=\rho_\infty D",
)
def test_flat_hard_wall_holds_the_extrapolation_length(claim):
    """The bound particles and the excess in the layer add up to L = 0.8249 ℓ, and they press with ρ∞ D."""
    problem = Problem(Plane(), Hard(), speed=3, rotational_diffusion=2)
    exact, (root, weight) = solve(problem, 1e-7), gauss(np.array([0, 0.4, 1, 2.5]), 6)
    exact._tolerance = None
    density = exact.density(root**2, 0)
    layer = Estimate((density - 1) * 2 * root @ weight, density.error * 2 * root @ weight)
    claim.record(
        f"bound {show(exact.wall_count / 1.5, exact.wall_count.error / 1.5)} ℓ, in the layer {show(layer / 1.5, layer.error / 1.5)} ℓ"
    )
    claim.record(f"P/(ρ∞ D) = {show(exact.pressure / 2.25, exact.pressure.error / 2.25)}")
    assert exact.wall_count / 1.5 == approx(0.68167224, abs=3e-8) and exact.pressure / problem.diffusivity == approx(
        1, abs=1e-7
    )
    assert (exact.wall_count + layer) / 1.5 == approx(EXTRAPOLATION_LENGTH, abs=2e-4)
    claim.control("the bound particles alone", exact.wall_count / 1.5 == approx(EXTRAPOLATION_LENGTH, abs=0.01))
    ax, x = claim.axes(), np.geomspace(1e-3, 1, 50)
    ax.loglog(x, exact.density(1.5 * x, 0) - 1, label="exact")
    ax.loglog(x, 0.28 / np.sqrt(x), "--", label="0.28/√x")
    ax.set(xlabel="x / ℓ", ylabel="ρ/ρ∞ − 1")


@paper(
    "closed",
    BEYOND,
    "The paper notes that pressure is not in general a state variable.",
    equation=r"P=\rho_\infty\left(v_0^2/2D_r+D_t\right)",
)
@costly
def test_simulation_of_the_wall_pressure(claim):
    """Hard, harmonic and soft walls, with and without Dt, all feel ρ∞ D. On a hard one the bound number is the exact one."""
    walls = [(Hard(), 0, 500), (Hard(), 0.9, 900), (Harmonic(30), 0.4, 150), (Soft(exponent=12), 0, 90)]
    ratios = []
    for seed, (wall, thermal, time) in enumerate(walls, 20):
        problem = Problem(Channel(6), wall, speed=3, rotational_diffusion=2, translational_diffusion=thermal)
        sampled = claim.sample(problem, seed=seed, time=time / 2, particles=2048, cells=20)
        claim.agree(f"{wall.kind}, Dt = {thermal}", sampled.pressure[0], problem.diffusivity, ceiling=0.035)
        # The sampler takes ρ∞ from the flux of momentum, which balances the pressure by itself. So also count heads.
        claim.agree("… with the density in the middle over ρ∞", sampled.density(3, 0), 1.0, ceiling=0.02)
        ratios.append(
            (sampled.pressure.value[0] / problem.diffusivity, sampled.pressure.error[0] / problem.diffusivity)
        )
        if thermal == 0.9:
            claim.control("D without Dt", deviation(sampled.pressure[0], 2.25) < 4.5)
        elif wall == Hard():
            claim.agree("bound number", sampled.wall_count, solve(problem).wall_count, ceiling=0.008)
    ax = claim.axes()
    dots(ax, [f"{wall.kind}\nDt = {thermal}" for wall, thermal, _ in walls], Estimate(*np.transpose(ratios)))
    ax.set(ylabel="P / (ρ∞ D)")


@paper("ellipse", HOLDS, "A purely repulsive circle drives no current, and its density decays exponentially.")
@costly
def test_repulsive_circle_drives_no_current(claim):
    """The exact current vanishes, even from the solver for general shapes. Particles agree, on hard and harmonic walls,
    and their density has no long tail."""
    exact, general, z = (
        solve(Problem(Circle(1), Hard())),
        hard_solution(Ellipse(1, 1), False),
        1.4 * np.exp(1j * np.arange(6.0)),
    )
    current = general.current(z.real, z.imag)
    assert (
        deviation(current, 0.0) < 1
        and current.error.max() < 1e-4
        and deviation(general.wall_count, exact.wall_count) < 1
    )
    assert exact.wall_count.value == approx(2.216, abs=1e-3) and abs(exact.density(4, 0) - 1) < 1e-10
    hard = claim.sample(exact.problem, seed=30, time=800, box=6, cells=24)
    claim.agree("bound number", hard.wall_count, exact.wall_count, ceiling=0.01)
    springy = claim.sample(
        Problem(Circle(1), Harmonic(20), translational_diffusion=0.01), seed=31, time=200, box=5, cells=16
    )
    ax, alpha = claim.axes(), (np.arange(16) + 0.125) * np.pi / 8
    for name, sampled in (("hard", hard), ("harmonic", springy)):
        claim.agree(f"{name}: current", sampled.current(z.real, z.imag), 0.0, ceiling=0.01)
        claim.agree(f"{name}: dipole", sampled.dipole, 0.0, ceiling=0.02)
        claim.agree(
            f"{name}: density one ℓ out", sampled.density(2 * np.cos(alpha), 2 * np.sin(alpha)), 1.0, ceiling=0.015
        )
        dots(ax, alpha, sampled.wall_flux(alpha), name)
    ax.set(xlabel="α", ylabel="$J_n / (ρ_∞ v_0)$")
    claim.control("an ellipse", abs(hard_solution(Ellipse(2, 1), claim.full).current(2.5, 0).value).max() < 1e-3)


@paper("closed", BEYOND, "The paper does not solve hard walls.")
def test_large_hard_circles_tend_to_the_flat_wall(claim):
    """The bound density on a circle tends to the flat wall's, with a correction of order ℓ/R."""
    radii, flat = [30, 100, 300, 1000], solve(Problem(Plane(), Hard())).wall_count.value
    gaps = [flat - solve(Problem(Circle(radius), Hard())).wall_density(0.0).value for radius in radii]
    claim.record(
        f"the shortfall goes as R^({show(power_law(radii, gaps))}), and is {gaps[-1] * 1000:.3f} ℓ²/R at R = 1000"
    )
    assert power_law(radii, gaps).value == approx(-1, abs=0.01)
    claim.control(
        "the extrapolation length as the limit",
        power_law(radii, np.add(gaps, EXTRAPOLATION_LENGTH - flat)).value < -0.5,
    )
    ax = claim.axes()
    ax.loglog(radii, gaps, "o-")
    ax.set(xlabel="R / ℓ", ylabel="(flat − curved) bound density / ρ∞ ℓ")
    plain_ticks(ax, radii)


@paper(
    "closed",
    BEYOND,
    "A body that breaks detailed balance has a long-ranged field.",
    equation=r"\mathbf{F}=-2\pi D\,(a_1,\,b_1)",
)
@costly
def test_force_is_the_dipole(claim):
    """The force summed over the wall equals −2πD times the far field's dipole: exactly on the egg, whose dipole is read
    off the density's tail. Particles measure the dipole as a flux of momentum, so on a turned, concave chevron with
    Dt > 0 they show only that this flux and the wall's push balance."""
    egg = hard_solution(EGG, claim.full)
    claim.record(
        f"egg: force {show(egg.force[0])}, −2πD a1 = {show(-np.pi * egg.dipole[0], np.pi * egg.dipole.error[0])}"
    )
    assert egg.force.value[0] == approx(-np.pi * egg.dipole.value[0], rel=1e-3) and egg.force.value[0] == approx(
        0.0304, abs=3e-4
    )
    chevron = Polygon([[1.5, 0], [-1, 1.5], [0, 0], [-1, -1.5]], angle=0.6, centre=(1, -2))
    problem = Problem(chevron, Hard(), speed=1.5, rotational_diffusion=1.25, translational_diffusion=0.01)
    sampled = claim.sample(problem, seed=32, time=200, box=7, particles=2048, cells=32)
    predicted = Estimate(
        -2 * np.pi * problem.diffusivity * sampled.dipole, 2 * np.pi * problem.diffusivity * sampled.dipole.error
    )
    claim.agree("chevron: Fx", sampled.force[0], predicted[0], ceiling=0.04)
    claim.agree("chevron: Fy", sampled.force[1], predicted[1], ceiling=0.04)
    claim.agree("chevron: torque, which its symmetry forbids", sampled.torque, 0.0, ceiling=0.04)
    claim.control("the opposite sign", deviation(sampled.force, Estimate(-predicted.value, predicted.error)) < 4.5)
    left, right = claim.axes(2)
    density_map(left, egg, *grid(claim, -5, 5), "egg, exact", True, limits=(0.93, 1.07))
    density_map(
        right, sampled, *(c + np.linspace(-3.4, 3.4, 32) for c in (1, -2)), "chevron, particles", limits=(0.5, 2)
    )


@paper("closed", BEYOND, "The paper does not solve hard walls.")
@costly
def test_simulation_of_hard_bodies(claim):
    """Particles have the exact bound number, multipoles, force and wall profiles of the 2 × 1 ellipse and the egg."""
    axes, t = claim.axes(3), (np.arange(16) * 4 + 0.5) * np.pi / 32
    for seed, name, shape in ((33, "ellipse", Ellipse(2, 1)), (34, "egg", EGG)):
        exact = hard_solution(shape, claim.full)
        sampled = claim.sample(exact.problem, seed=seed, time=1100, longer=10, box=9, cells=8)
        # The bound number and the profiles are those of the box, whose images shift them a little.
        claim.agree(f"{name}: bound number", sampled.wall_count, exact.wall_count, ceiling=0.02, bias=1e-3)
        claim.agree(f"{name}: a2", sampled.quadrupole[0], exact.quadrupole[0], ceiling=0.025)
        claim.agree(f"{name}: Fx", sampled.force[0], exact.force[0], ceiling=0.01)
        for ax, profile, label in zip(
            axes,
            ("wall_density", "wall_pressure", "wall_flux"),
            ("bound density / ρ∞ ℓ", "pressure / ρ∞ $v_0$ ℓ", "$J_n / ρ_∞ v_0$"),
        ):
            measured = getattr(sampled, profile)(t)
            assert deviation(Estimate(measured.value, measured.error + 5e-4), getattr(exact, profile)(t)) < 4.5
            dots(ax, t, measured, name)
            ax.plot(fine := np.linspace(0, 2 * np.pi, 200), getattr(exact, profile)(fine).value, "k", lw=0.7)
            ax.set(xlabel="t (lines are exact)", ylabel=label)
    claim.control(
        "the ellipse's bound number for the egg",
        deviation(sampled.wall_count, hard_solution(Ellipse(2, 1), claim.full).wall_count) < 4.5,
    )


@paper(
    "circle",
    HOLDS,
    "A ratchet potential binds particles on the left and releases them on the right, which drives "
    "current loops that begin and end on the wall.",
)
@costly
def test_simulation_of_the_ratchet(claim):
    """With the corrected potential, the right half emits what the left half takes up. The far field is a dipole,
    whose flux of momentum balances the force on the circle."""
    step = None if claim.full else 5e-4  # over twice the default, which --full uses; the bias is far below the noise
    sampled = claim.sample(RATCHET, seed=35, time=250, longer=6, box=16, particles=512, warmup=160, cells=48, step=step)
    alpha = (np.arange(64) + 0.5) * np.pi / 32
    flux, bound, right = sampled.wall_flux(alpha), sampled.wall_density(alpha).value, np.cos(alpha) > 0
    emitted = Estimate(flux.value[right].mean(), np.sqrt((flux.error[right] ** 2).sum()) / 32)
    factor = -2 * np.pi * RATCHET.diffusivity
    claim.record(
        f"a1 = {show(sampled.dipole[0])}; mean flux on the right {show(emitted)}; {bound[~right].sum() / bound.sum():.0%} of the bound particles are on the left"
    )
    claim.agree(
        "Fx against −2πD a1",
        sampled.force[0],
        Estimate(factor * sampled.dipole[0], -factor * sampled.dipole.error[0]),
        ceiling=2,
    )
    claim.agree("b1", sampled.dipole[1], 0.0, ceiling=0.8)
    assert emitted.value > 3 * emitted.error and flux.value[~right].mean() == approx(
        -emitted.value, abs=2 * emitted.error
    )
    assert bound[~right].sum() > 3 * bound[right].sum() and sampled.dipole.value[0] > 0
    claim.control("no dipole", deviation(sampled.dipole[0], 0.0) < 4.5)
    (left, ax), x = claim.axes(2), np.linspace(-47, 47, 48) / 6
    density_map(left, sampled, x, x, "particles", limits=(0, 2))
    arrows = np.linspace(-7, 7, 13)
    outside = np.where(np.hypot(arrows, arrows[:, None]) > 5.6, sampled.current(arrows, arrows[:, None]).value, np.nan)
    left.quiver(arrows, arrows, *outside, color="white", width=0.006)
    dots(ax, alpha, flux)
    ax.set(xlabel="α", ylabel="$J_n / (ρ_∞ v_0)$")


@paper(
    "numerics",
    CORRECTED,
    "The ratchet's potential is continuous, and binds on the left.",
    equation=r"V=\frac{H(R-r)}{10}\left[s-1+\frac{s^{-19}-1}{19}\right]-\frac{1+\tanh 100(R-r)}{10}\left[\tanh(5\alpha-\frac{5\pi}{2})+\tanh(\frac{15\pi}{2}-5\alpha)\right],\quad s=r-R+1",
)
def test_ratchet_potential(claim):
    """The printed potential jumps at r = R, pulls inward at every r > R, and binds on the right. The corrected one does
    what the text says, and the sampler's force is its gradient."""

    def sides(alpha):
        return np.tanh(5 * alpha - 2.5 * np.pi) + np.tanh(7.5 * np.pi - 5 * alpha)

    def printed(d, alpha):
        return (
            (np.tanh(-100 * d) + 1) / 10 * (sides(alpha) - 2) + (5 + d + (d + 1) ** -19 / 19) / 10 - 191 / 190 * (d > 0)
        )

    def corrected(d, alpha):
        return (d < 0) * (d + ((d + 1) ** -19 - 1) / 19) / 10 - (1 + np.tanh(-100 * d)) * sides(alpha) / 10

    def as_described(v):
        return [
            abs(v(1e-9, 1) - v(-1e-9, 1)) < 1e-6,
            abs(v(3, 1) - v(2, 1)) < 1e-6,
            v(-0.05, np.pi) < v(-0.05, 0) - 0.3,
        ]

    table, start, reach, _ = force_table(RATCHET)
    d, alpha, h = np.linspace(start, reach, len(table)), np.linspace(0, 2 * np.pi, len(table))[1100], 1e-7
    radial = -(corrected(d + h, alpha) - corrected(d - h, alpha)) / (2 * h)
    along = -(corrected(d, alpha + h) - corrected(d, alpha - h)) / (2 * h * (5 + d))
    miss = abs(table[:, 0] + table[:, 1] * table[1100, 3] - radial).max()
    claim.record(
        f"the well on the left is {corrected(-0.03, 0) - corrected(-0.03, np.pi):.2f} deep; the force matches −∇V to {miss:.0e}"
    )
    assert all(as_described(corrected)) and miss < 1e-5
    assert table[:, 2] * np.gradient(table[:, 3], 2 * np.pi / (len(table) - 1))[1100] == approx(along, abs=1e-4)
    claim.control("the printed potential, on any of the three counts", any(as_described(printed)))
    for ax, v, title in zip(claim.axes(2), (printed, corrected), ("printed", "corrected")):
        d = np.linspace(-0.2, 0.5, 500)
        ax.plot(d, v(d, np.pi), label="left")
        ax.plot(d, v(d, 0.0), "--", label="right")
        ax.set(xlabel="(r − R) / ℓ", ylabel="V", title=title)
