"""The exact solver. Literal values are from an independent float64 prototype."""

import numpy as np
import pytest
from pytest import approx

from reference import (
    AccuracyWarning,
    Annulus,
    Channel,
    Circle,
    Ellipse,
    Hard,
    Harmonic,
    Inflow,
    InputError,
    Outline,
    Plane,
    Polygon,
    Problem,
    approximate,
    solve,
)
from verification._evidence import deviation
from verification.claims.common import EGG, THETA, integral, residual

UNITS = {"speed": 1.3, "rotational_diffusion": 0.65}  # ℓ = 2
T = np.arange(200) * (2 * np.pi / 200)
LEANING = Inflow(lambda t, phi: 2 + np.cos(t) * (1 + np.sin(phi)) + np.sin(2 * t) * np.cos(phi))


def test_channel_and_plane_to_ten_digits():
    flux = solve(Problem(Channel(2), Inflow([1, 0]), **UNITS), 1e-10).flux
    assert flux.value == approx(1.3 * 1.1855710474, rel=1e-10) and flux.error < 1e-10
    plane = solve(Problem(Plane(4 * np.pi), Inflow(lambda y, phi: np.cos(y / 2)), **UNITS))
    assert plane.density([0, 2], 0).value == approx([4.17200859, 1.35849315], abs=1e-8)
    assert plane.wall_flux(0).value == approx(1.3 * 1.520103326, abs=1e-9) and plane.density(2, 0).error < 1e-10


@pytest.mark.parametrize("shape", [Plane(7), Annulus(0.5, 3), Circle(0.2, centre=(1, 2), angle=1)])
@pytest.mark.slow
def test_errors_cover_the_truth_right_up_to_the_wall(shape, monkeypatch):
    """The truth is the same method with cuts nearly three times as high."""
    scale = 2 * np.pi / 7 if isinstance(shape, Plane) else 1
    problem = Problem(shape, Inflow(lambda t, phi: LEANING.inflow[0](scale * t, phi)), **UNITS)
    ours = solve(problem)
    monkeypatch.setattr("reference.exact.conditions.inflow.CUTS_FOR_FEW_WAVES", (95, 127, 191, 255, 383, 511))
    truth = solve(problem)
    wall = shape.boundary(0.4)
    z = wall.point + wall.normal * np.r_[0, np.geomspace(1e-6, 1, 18)]
    for field in ("density", "current"):
        assert deviation(getattr(ours, field)(z.real, z.imag), getattr(truth, field)(z.real, z.imag)) < 1
    at = z.real[1:, None], z.imag[1:, None], np.linspace(-3, 3, 13)
    assert deviation(ours.distribution(*at), truth.distribution(*at)) < 1


def test_localised_data_are_the_limit_of_periodic_ones():
    def bump(y, phi):
        return 0.5 + np.exp(-((y - 9) ** 2) / 8) * (y - 9) * (1 + np.sin(phi))

    x, y = np.array([0, 1, 3]), np.array([9.5, 7, 12])
    local, periodic = (solve(Problem(Plane(period), Inflow(bump), **UNITS)) for period in (None, 2000 / 7))
    assert local.far_density.value == approx(np.pi, rel=1e-10)
    assert local.density(x, y).value == approx(periodic.density(x, y).value, abs=0.02)  # the images' field
    # Far away only the total source counts, as in a Poisson kernel.
    source = solve(Problem(Plane(), Inflow(lambda y, phi: abs(y) < 1.5)))
    assert source.density(3e4, 4e4).value == approx(2 * 3 * 3e4 / 25e8, rel=1e-3)
    with pytest.raises(InputError, match="period"):
        solve(Problem(Plane(), Inflow(lambda y, phi: np.cos(y))))


def test_general_wall_matches_the_circle_when_moved_and_turned():
    place = {"centre": (3, -1), "angle": 0.7}
    circle = solve(Problem(Circle(4, **place), LEANING, **UNITS))
    z = 3 - 1j + np.array([4, 4.01, 4.5, 9]) * np.exp(2j)
    for shape in (Ellipse(4, 4, **place), Outline(4 * np.c_[np.cos(-T), np.sin(-T)], **place)):
        general = solve(Problem(shape, LEANING, **UNITS))
        for name, estimate in general.quantities().items():
            assert deviation(estimate, getattr(circle, name)) < 1 and np.max(estimate.error) < 1e-6 * 4**3
        assert deviation(general.density(z.real[1:], z.imag[1:]), circle.density(z.real[1:], z.imag[1:])) < 1
        assert deviation(general.current(z.real[1:], z.imag[1:]), circle.current(z.real[1:], z.imag[1:])) < 1
        assert deviation(general.wall_flux(T), circle.wall_flux(T)) < 1


def test_step_data_on_a_general_wall():
    step = Inflow(lambda t, phi: np.cos(t) > 0)
    general, circle = solve(Problem(Ellipse(5, 5), step)), solve(Problem(Circle(5), step), 1e-9)
    circle._tolerance = None
    assert general.dipole.value[0] == approx(17.17408437, rel=1e-6) and circle.dipole.error.max() < 1e-9
    assert deviation(general.wall_flux(T + 0.01), circle.wall_flux(T + 0.01)) < 1
    assert deviation(general.density(0.3, [5, 5.1, 6]), circle.density(0.3, [5, 5.1, 6])) < 1


def test_concave_outline_solves_the_equation_and_its_moments_agree():
    r = 5 * (1 + 0.15 * np.cos(3 * T))
    exact = solve(Problem(Outline(np.c_[r * np.cos(T), r * np.sin(T)], angle=0.3), LEANING, **UNITS))
    assert exact.problem.shape.boundary(T).curvature.min() < 0
    assert residual(exact.distribution, 4.0, 5.0, length=2) < 1e-4
    f = exact.distribution(4.0, 5.0, THETA)
    assert integral(f) == approx(exact.density(4, 5).value, rel=1e-6)
    assert 1.3 * integral(f * np.array([np.cos(THETA), np.sin(THETA)])) == approx(exact.current(4, 5).value, abs=1e-6)
    assert exact.density(4, 5, "layer") + exact.density(4, 5, "diffusion") == approx(
        exact.density(4, 5).value, rel=1e-6
    )
    far = 500 * np.exp(0.9j)
    series = exact.far_density + (exact.dipole @ [1, 1j] / far + exact.quadrupole @ [1, 1j] / far**2).real
    assert exact.density(far.real, far.imag).value == approx(series, abs=1e-5)
    assert abs(exact.wall_flux(T).value.mean()) < 1e-6 and np.isnan(exact.density(0, 0).value)


def test_an_ellipse_turned_is_the_other_orientation():
    wall = Inflow(lambda t, phi, x, y, theta: x * x + np.sin(theta))
    upright, turned = (solve(Problem(shape, wall), 1e-5) for shape in (Ellipse(2, 3), Ellipse(3, 2, angle=np.pi / 2)))
    assert all(deviation(estimate, getattr(turned, name)) < 1 for name, estimate in upright.quantities().items())


def test_fields_broadcast_and_large_grids_match_single_points():
    exact, x = solve(Problem(Annulus(1, 4), LEANING)), np.linspace(-4, 4, 60)
    density = exact.density(x, x[:, None])
    assert density.shape == (60, 60) and exact.current(x, 1).shape == (2, 60) and np.isnan(density.value[0, 0])
    assert density[20, 45].value == approx(exact.density(x[45], x[20]).value, abs=1e-10)
    assert exact.distribution(1, 0, 0.3).value == approx(LEANING.inflow[0](0, 0.3))


@pytest.mark.slow
def test_hard_bodies_meet_their_targets():
    ellipse, egg = solve(Problem(Ellipse(4, 2), Hard(), **UNITS)), solve(Problem(EGG, Hard()))
    assert ellipse.wall_count.value == approx(4 * 4.258, rel=3e-4) and ellipse.wall_count.error < 4e-3 * 4.258
    assert ellipse.quadrupole.value[0] == approx(4 * 0.3117, rel=1e-3)
    assert egg.wall_count.value == approx(4.573, rel=3e-4) and egg.wall_count.error < 4.573e-3
    assert egg.force.value[0] == approx(0.0304, rel=3e-3) and egg.force.error[0] < 0.01 * 0.0304
    assert abs(egg.torque.value) < 1e-6 and egg.density(2, 0).value == np.inf


@pytest.mark.slow
def test_hard_torque_moves_with_the_centre():
    """The same egg, described about another origin, feels the extra moment of its force."""
    shifted = solve(Problem(Outline(np.array(EGG.points) + [0, 3], angle=1), Hard(), **UNITS), 0.05)
    force = shifted.force @ [1, 1j] * np.exp(-1j)
    assert shifted.torque.value == approx(-3 * force.real, rel=1e-4) and abs(force.imag) < 1e-4 * force.real
    assert shifted.force.value == approx(-2 * np.pi * shifted.problem.diffusivity * shifted.dipole, rel=1e-2)


def test_a_missed_tolerance_warns_and_stays_honest():
    with pytest.warns(AccuracyWarning, match="tolerance"):
        rough = solve(Problem(Channel(2), Inflow([lambda t, phi: phi > 0.3, 0])), 1e-12)
    rest = solve(Problem(Channel(2), Inflow([lambda t, phi: phi > -0.3, 0])), 1e-3)  # the mirror of its complement
    assert (
        abs(rough.flux + rest.flux - solve(Problem(Channel(2), Inflow([1, 0]))).flux)
        < rough.flux.error + rest.flux.error
    )


def test_given_flux_and_constant():
    closure = approximate(Problem(Circle(3), Hard(), **UNITS), flux=lambda t: np.sin(t), constant=4)
    assert closure.dipole.value == approx([0, 9 / closure.problem.diffusivity], abs=1e-9)  # J = −D∇ρ
    assert closure.far_density.value == approx(4)
    channel = approximate(Problem(Channel(8), Inflow([1, 0]), **UNITS), flux=0.26, constant=5)
    assert channel.density([0, 8], 0).value == approx([5, 5 - 8 * 0.26 / 1.3])


def test_a_given_flux_diffuses_with_dt_too():
    problem = Problem(Circle(3), Hard(), translational_diffusion=0.7, **UNITS)
    assert approximate(problem, flux=np.sin).dipole.value == approx([0, 9 / (1.3 + 0.7)], abs=1e-9)  # J = −D∇ρ


def test_errors_cover_too_few_nodes_along_the_wall():
    """A closure has no cut, so this is all of its error. On an ellipse ρ = e^−μ cos η is known, with a1 = (a + b)/2."""
    shape = Ellipse(8, 1)
    problem = Problem(shape, Hard())

    def flux(t):
        return problem.diffusivity * np.cos(t) / shape.boundary(t).speed

    a1 = approximate(problem, flux=flux, tolerance=0.1).dipole[0]
    assert 1e-9 < abs(a1.value - 4.5) < a1.error < 0.45


def test_robin_is_exact_in_a_wide_channel():
    problem = Problem(Channel(20), Inflow([lambda t, phi: np.cos(phi) ** 2, 0]), **UNITS)
    assert deviation(approximate(problem, "robin").flux, solve(problem).flux) < 1
    assert approximate(Problem(Plane(), Inflow(problem.wall.inflow[0])), "robin").far_density / (2 * np.pi) == approx(
        0.7177, abs=1e-4
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Circle(-1), "radius must be positive"),
        (lambda: Ellipse(1, float("nan")), "semi_axes"),
        (lambda: Annulus(2, 1), "inner < outer"),
        (lambda: Outline(np.c_[np.cos(T + 0.01), np.sin(2 * T + 0.02)] + [5, 7]), r"crosses itself near \(5, 7\)"),
        (lambda: Polygon([[0, 0], [1, 1], [2, 2]]), "no area"),
        (lambda: Problem(Circle(1), Inflow(1), translational_diffusion=0.1), "translational_diffusion"),
        (lambda: Problem(Circle(1), Inflow([1, 2])), "2 entries"),
        (lambda: Problem(Channel(1), Inflow(lambda t, phi: t)), "heading only"),
        (lambda: solve(Problem(Circle(1), Inflow(lambda t, phi: np.log(phi)))), "inflow is nan"),
        (lambda: solve(Problem(Circle(1), Harmonic(3))), "sample"),
        (lambda: solve(Problem(Annulus(1, 2), Hard())), "convex.*sample"),
        (
            lambda: solve(Problem(Outline(np.c_[np.cos(T), np.sin(T)] * (1 + 0.2 * np.cos(3 * T))[:, None]), Hard())),
            "convex",
        ),
        (lambda: solve(Problem(Polygon([[0, 0], [1, 0], [0, 1]]), Hard())), "corners"),
        (lambda: solve(Problem(Ellipse(0.1, 10), Inflow(1))), "memory"),
        (lambda: solve(Problem(Circle(1), Hard()), tolerance=0), "tolerance"),
        (lambda: approximate(Problem(Circle(1), Hard()), flux=1), "net outflow"),
        (lambda: approximate(Problem(Circle(1), Hard()), "robin"), "inflow data"),
        (lambda: approximate(Problem(Circle(1), Hard()), "kinetic"), "ellipse"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
