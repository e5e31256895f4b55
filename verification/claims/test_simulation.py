"""Particles against the exact solution, the diffusion approximation and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gpu._motion import swim
from reference import (
    AccuracyWarning,
    Annulus,
    Channel,
    Circle,
    Estimate,
    Hard,
    Harmonic,
    Inflow,
    Problem,
    approximate,
    solve,
)
from verification._evidence import BEYOND, CORRECTED, HOLDS, deviation, power_law, show

from .common import costly, dots, paper, plain_ticks, step_circle, step_solution

pytestmark = costly

FREE = Problem(Circle(1e-3), Hard(), speed=1.7, rotational_diffusion=0.6, translational_diffusion=0.35)


def paths(claim, problem, time, frames, **settings):
    """The times, and z and θ as [frame, particle], far from a speck of a body."""
    seen = []
    with pytest.warns(AccuracyWarning, match="warmup"):  # a uniform start is steady already
        claim.sample(
            problem, time=time, longer=1, box=1e5, cells=4, warmup=0, on_frame=seen.append, frames=frames, **settings
        )
    return np.array([f.time for f in seen]), np.array([f.x + 1j * f.y for f in seen]), np.array([f.theta for f in seen])


def mean(samples):
    return Estimate(samples.mean(axis=-1), samples.std(axis=-1) / np.sqrt(samples.shape[-1]))


def square_displacement(problem, t):
    length, turned = problem.persistence_length, problem.rotational_diffusion * t
    return 4 * problem.translational_diffusion * t + 2 * length**2 * (turned - 1 + np.exp(-turned))


@paper(
    "model",
    HOLDS,
    "The particles swim at v0, with rotational and translational diffusion Dr and Dt.",
    equation=r"\langle\cos\Delta\theta\rangle=e^{-D_rt},\qquad\langle\Delta r^2\rangle=4D_tt+2\ell^2(D_rt-1+e^{-D_rt})",
)
def test_simulation_of_the_free_particle(claim):
    """With v0 = 1.7, Dr = 0.6 and Dt = 0.35, both schemes have the exact heading correlation and square displacement."""
    left, right = claim.axes(2)
    for seed, settings in enumerate(({}, {"scheme": "euler", "step": 0.002}), 1):
        t, z, theta = paths(claim, FREE, 8, 12, seed=seed, particles=60_000, **settings)
        name, t, exact = settings.get("scheme", "adaptive"), t[1:], square_displacement(FREE, t[1:])
        correlation, spread = mean(np.cos(theta[1:] - theta[0])), mean(abs(z[1:] - z[0]) ** 2 / exact[:, None])
        claim.agree(f"{name}, heading correlation", correlation, np.exp(-0.6 * t), ceiling=0.004)
        claim.agree(f"{name}, square displacement", spread, 1.0, ceiling=0.005)
        dots(left, 0.6 * t, correlation, name)
        dots(right, 0.6 * t, spread, name)
    left.plot(0.6 * t, np.exp(-0.6 * t), "k", lw=0.8, label="exact")
    left.set(xlabel="$D_r t$", ylabel="⟨cos Δθ⟩")
    right.set(xlabel="$D_r t$", ylabel="⟨Δr²⟩ / exact")
    claim.control("Dr doubled", deviation(correlation, np.exp(-1.2 * t)) < 4.5)
    claim.control("Dt doubled", deviation(spread, 1 + 4 * 0.35 * t / exact) < 4.5)


@paper(
    "model",
    CORRECTED,
    "The potential enters the Fokker–Planck equation as −∇·(f∇V)/(ξ Dr).",
    equation=r"\ell\,\hat{u}\cdot\nabla f=+\frac{1}{\xi D_r}\nabla\cdot(f\,\nabla V)+\frac{D_t}{D_r}\nabla^2f+\partial_\theta^2f",
)
def test_simulation_fixes_the_sign_of_the_potential(claim):
    """The sign is +. Nearly passive particles then settle into exp(−V/Dt); the printed sign would give exp(+V/Dt)."""
    problem = Problem(Channel(2), Harmonic(3), speed=0.01, translational_diffusion=0.4)
    sampled, x = claim.sample(problem, seed=3, time=250, particles=2048, cells=60, step=0.02), np.linspace(-1, 0.6, 17)
    density, energy = sampled.density(x, 0), 1.5 * np.minimum(x, 0) ** 2 / 0.4
    claim.agree("density", density, np.exp(-energy), ceiling=0.015)
    claim.agree("particles in each wall", sampled.wall_count, np.sqrt(np.pi * 0.4 / 6), ceiling=0.004)
    claim.control("the printed sign", deviation(density, np.exp(energy)) < 4.5)
    ax = claim.axes()
    dots(ax, x / 2, density, "particles")
    ax.plot(x / 2, np.exp(-energy), label="exp(−V/Dt)")
    ax.set(xlabel="x / W", ylabel="ρ / ρ∞")


@paper("summary", CORRECTED, "At long times ∂β/∂t = ¼ ∇²β.", equation=r"\partial_t\beta=\frac{1}{2}\nabla^2\beta")
def test_simulation_of_the_long_time_diffusion(claim):
    """A long wave in the density decays at the rate ½ ℓ² Dr k²."""
    problem, k = replace(FREE, translational_diffusion=0), 0.05 / FREE.persistence_length
    t, z, _ = paths(claim, problem, 600 / 0.6, 8, seed=4, particles=10_000)
    moved = z[1:] - z[0]
    wave = mean((np.cos(k * moved.real) + np.cos(k * moved.imag)) / 2)  # one wave along each axis
    scaled = 0.6 * t[1:] * 0.05**2
    claim.agree("the wave's amplitude", wave, np.exp(-scaled / 2), ceiling=0.005)
    claim.record(
        f"the coefficient is {show(-np.log(wave.value[-1]) / scaled[-1], wave.error[-1] / wave.value[-1] / scaled[-1])}"
    )
    claim.control("the printed ¼", deviation(wave, np.exp(-scaled / 4)) < 4.5)
    ax = claim.axes()
    dots(ax, scaled, wave, "particles")
    ax.plot(scaled, np.exp(-scaled / 2), label="½")
    ax.plot(scaled, np.exp(-scaled / 4), "--", label="¼")
    ax.set(xlabel="$(kℓ)^2 D_r t$", ylabel="amplitude of the wave")


def bulk_and_layer(claim, problem, wall, layer, bulk, seed, time):
    """Hold particles against the exact solution, and the closure against both, at distances from the first wall."""
    sampled, exact, closure = (
        claim.sample(problem, seed=seed, time=time, cells=120),
        solve(problem),
        approximate(problem, "neumann"),
    )
    length, theta = problem.persistence_length, np.linspace(-np.pi, np.pi, 24, endpoint=False) + 0.13
    layer, bulk = wall + length * np.array(layer), wall + length * np.array(bulk)
    claim.agree("flux", sampled.flux, exact.flux, ceiling=0.01 * abs(exact.flux.value))
    claim.agree(
        "bulk density against the diffusion approximation",
        sampled.density(bulk, 0),
        closure.density(bulk, 0),
        ceiling=0.03,
    )
    claim.agree("layer density against the exact one", sampled.density(layer, 0), exact.density(layer, 0), ceiling=0.05)
    claim.agree("current along and off the wall", sampled.current(layer, 0), exact.current(layer, 0), ceiling=0.05)
    headings = sampled.distribution(layer[-1], 0, theta)
    claim.agree("headings in the layer", headings, exact.distribution(layer[-1], 0, theta), ceiling=0.03)
    claim.control(
        "the diffusion approximation in the layer",
        deviation(sampled.density(layer, 0), closure.density(layer, 0)) < 4.5,
    )
    doubled = solve(replace(problem, rotational_diffusion=2 * problem.rotational_diffusion))
    claim.control("Dr doubled", deviation(sampled.flux, doubled.flux) < 4.5)
    (left, right), x = claim.axes(2), np.linspace(wall, bulk[-1], 200)
    dots(left, np.r_[layer, bulk] / length, sampled.density(np.r_[layer, bulk], 0), "particles")
    left.plot(x / length, exact.density(x, 0).value, label="exact")
    left.plot(x / length, closure.density(x, 0).value, "--", label="diffusion approximation")
    left.set(xlabel="x / ℓ", ylabel="density ρ")
    dots(right, theta, headings, "particles")
    right.plot(theta, exact.distribution(layer[-1], 0, theta).value, label="exact")
    right.set(xlabel="θ", ylabel=f"f, {(layer[-1] - wall) / length:.1f} ℓ from the wall")


@paper("1d", HOLDS, "Away from the walls the steady state is the diffusion solution.")
def test_simulation_in_the_channel(claim):
    """With leaning inflow, v0 = 2 and Dr = 2.5, particles follow the diffusion approximation in the bulk, and the exact
    solution everywhere."""
    wall = Inflow([lambda t, phi: 2 * np.cos(phi) ** 2 * (1 + np.sin(phi)), 0.2])
    bulk_and_layer(
        claim,
        Problem(Channel(3.2), wall, speed=2, rotational_diffusion=2.5),
        0,
        [0.06, 0.1, 0.15, 0.2],
        [1, 1.5, 2, 2.5],
        5,
        1200,
    )


@paper("circle", HOLDS, "In the symmetric annulus the diffusion solution is accurate in the bulk.")
def test_simulation_in_the_annulus(claim):
    """With v0 = 0.6 and Dr = 0.4, particles follow the diffusion approximation in the bulk, and the exact solution
    everywhere."""
    wall = Inflow([lambda t, phi: 2 + np.sin(phi), 0.5])
    bulk_and_layer(
        claim,
        Problem(Annulus(1.5, 6), wall, speed=0.6, rotational_diffusion=0.4),
        1.5,
        [0.06, 0.1, 0.15, 0.2],
        [1, 1.5, 2],
        6,
        7000,
    )


@paper("circle", HOLDS, "Inflow without radial symmetry drives currents, and a long-ranged density.")
def test_simulation_of_the_step_circle(claim):
    """With the periodic images removed, particles in a box of only 3.2 R have the exact far density and dipole."""
    sampled, exact = claim.sample(step_circle(5), seed=7, time=2500, box=16, cells=4), step_solution(5)
    claim.agree("ρ∞", sampled.far_density, exact.far_density, ceiling=0.01)
    claim.agree("a1", sampled.dipole[0], exact.dipole[0], ceiling=0.06)
    claim.agree("b1", sampled.dipole[1], 0.0, ceiling=0.08)
    claim.control("the Neumann closure's a1", deviation(sampled.dipole[0], approximate(step_circle(5)).dipole[0]) < 4.5)
    wide, alpha, ax = (
        claim.sample(step_circle(1), seed=8, time=3500, box=16, cells=4),
        (np.arange(32) + 0.25) * np.pi / 16,
        claim.axes(),
    )
    smooth = abs(np.cos(alpha)) > 0.2
    claim.agree(
        "flux along the wall, R = 1",
        wide.wall_flux(alpha[smooth]),
        step_solution(1).wall_flux(alpha[smooth]),
        0.06,
        bias=0.01,
    )
    dots(ax, alpha, wide.wall_flux(alpha), "particles")
    ax.plot(fine := np.linspace(0, 2 * np.pi, 400), step_solution(1).wall_flux(fine).value, label="exact")
    ax.set(xlabel="α", ylabel="$J_n / v_0$, for R = ℓ")


@paper("numerics", BEYOND, "The paper uses Euler steps, ten times longer away from the wall.")
def test_simulation_order_of_the_free_steps(claim):
    """The relative error of a step's mean displacement is of first order for Euler, and of at least second for the
    default scheme. The kernel's own step is averaged over its two normals by Gauss–Hermite quadrature."""
    (normals, weights), steps = np.polynomial.hermite_e.hermegauss(20), np.array([0.125, 0.25, 0.5])
    ax, orders, f32 = claim.axes(), {}, np.float32
    for scheme in ("Euler", "default"):
        ahead = [
            [
                [swim(f32(0), f32(h), f32((2 * h) ** 0.5), f32(a), f32(b), scheme == "Euler")[0] for a in normals]
                for b in normals
            ]
            for h in steps
        ]
        misses = abs(ahead @ weights @ weights / (2 * np.pi) / (1 - np.exp(-steps)) - 1)
        orders[scheme] = power_law(steps, misses)
        claim.record(f"{scheme}: order {show(orders[scheme])}, and an error of {misses[1]:.1e} at a step of ¼")
        ax.loglog(steps, misses, "o-", label=scheme)
    ax.set(xlabel="step × $D_r$", ylabel="relative error of the mean displacement")
    plain_ticks(ax, steps)
    assert (
        orders["Euler"].value == approx(1, abs=0.1) and orders["default"].value > 2 and (misses < 2e-3 * steps**2).all()
    )
    claim.control("Euler as a second-order scheme", orders["Euler"].value > 1.5)


@paper("numerics", BEYOND, "The paper's steps are 10⁻⁵/Dr at the wall.")
def test_simulation_order_at_a_hard_wall(claim):
    """Euler overcounts the bound particles about as step^¾, so 0.1% needs a step of 5 × 10⁻⁴; longer steps away from the
    wall add a bias of the other sign. The default scheme stays under 0.1%, which takes --full to resolve. One
    of its constants was fitted on a flat wall, so the claims on curved walls are the independent check of it."""
    problem, steps, ax = Problem(Channel(2), Hard()), np.array([0.02, 0.04, 0.08, 0.16]), claim.axes()
    exact = solve(problem).wall_count.value[0]

    def bias(seed, **settings):
        """In the share of particles that are bound, which is free of the noise in ρ∞."""
        sampled = claim.sample(problem, seed=seed, cells=4, **settings)
        bound = sampled._wall[..., 0].sum(axis=(1, 2)) / (sampled._model.ticks * np.diff(sampled._model.bounds))
        return mean(bound / (2 * exact / (2 + 2 * 0.82492857203)) - 1)  # the total excess is the extrapolation length

    euler = [bias(11, time=3000 * h, scheme="euler", step=h, free_step=h) for h in steps]
    euler = Estimate([e.value for e in euler], [e.error for e in euler])
    order, papers, default = (
        power_law(steps, euler),
        bias(12, time=60, longer=5, scheme="euler", step=0.005),
        bias(13, time=360, longer=66),
    )
    claim.record(
        f"Euler: order {show(order)}, and {show(100 * papers.value, 100 * papers.error)}% with steps of 0.005 and 0.05"
    )
    claim.agree("default scheme: relative bias", default, 0.0, ceiling=2e-4 if claim.full else 1.5e-3)
    assert abs(default.value) < 1e-3 + 2.5 * default.error  # the promise of 0.1%, as sharply as this run can test it
    assert order.error < 0.08 and abs(order.value - 0.75) < 0.05 + 3 * order.error and abs(papers.value) < 0.03
    claim.control("Euler with steps of 0.04", deviation(euler[1], 0.0) < 4.5)
    dots(ax, steps, euler, "Euler")
    ax.plot(steps, euler.value[1] * (steps / 0.04) ** 0.75, "--", label="step$^{3/4}$")
    ax.set(xlabel="step × $D_r$", ylabel="relative bias of the bound share", xscale="log", yscale="log")
    plain_ticks(ax, steps)
