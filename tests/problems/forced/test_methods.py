"""Spectral, FD and DG all serve, at their own orders."""

import numpy as np
import pytest
from problems.forced.travelling import CASES, HEAT, error_of, front, line, solve_front

import graphpde as gp

METHODS = [None, gp.Spectral(40), gp.FD(0.002), gp.DG(0.25, p=7)]
WITHIN = dict(zip(METHODS, [1e-8, 1e-8, 1e-4, 1e-8], strict=True))


@pytest.mark.parametrize(
    ("name", "method", "h", "order"),
    [
        ("front", gp.FD, 0.2, 2),
        ("front", lambda h: gp.FD(h, vertex="three_point"), 0.1, 2),
        ("front", lambda h: gp.DG(h, p=5), 1, 6),
        ("kink", gp.FD, 0.2, 2),
        ("kink", lambda h: gp.DG(h, p=3), 0.5, 4),
        ("soliton", lambda h: gp.DG(h, p=4), 0.5, 5),
    ],
)
def test_the_time_error_leaves_a_mesh_its_order(name, method, h, order):
    solve, exact = CASES[name]
    coarse, fine = (error_of(solve(method=method(size)), exact) for size in (h, h / 2))
    assert np.log2(coarse / fine) == pytest.approx(order, rel=0, abs=0.45)


def test_modes_converge_fast_beside_fixed_values():
    coarse, fine = (error_of(solve_front(method=gp.Spectral(n)), front) for n in (20, 40))
    assert fine < coarse / 3.5 < 2e-3


def test_modes_are_added_until_a_forced_solution_meets_their_tolerance():
    result = solve_front(method=gp.Spectral(tol=3e-4))
    assert error_of(result, front) / 3 < result.error < 3e-4
    assert result.amplitudes.shape == (5, len(result.k))


@pytest.mark.parametrize("method", [gp.Spectral(60), gp.FD(0.005), gp.DG(0.25, p=5)])
def test_a_load_inside_an_edge_settles_to_a_tent(method):
    graph = line(1, a="dirichlet")
    heat = gp.evolve(graph, None, [9], loads={"1@0.3": 2}, fixed={"b": 1}, method=method, **HEAT)
    x = np.linspace(0, 1, 41)
    tent = x + 2 * np.minimum(0.7 * x, 0.3 * (1 - x))
    np.testing.assert_allclose(heat(1, x)[0], tent, rtol=0, atol=1e-6)
    assert heat.energy[0] == pytest.approx((0.3 * 2.4**2 + 0.7 * 0.4**2) / 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("alpha", "beta"), [(0, 2), (1, 0), (1, 0.5)])
def test_a_negative_eigenvalue_grows(method, alpha, beta):
    """cosh 2x is the ground state, with λ = V − 4, where σ = −2 tanh 2 at x = 1."""
    graph, times = line(1, b=-2 * np.tanh(2)), np.array([0, 1, 6])
    result = gp.evolve(
        graph, lambda x: np.cosh(2 * x), times, None, alpha, beta, 0.25, method, potential=0.75
    )
    rates = np.roots([alpha, beta, -3])
    shares = rates[::-1] * [1, -1] / np.diff(rates) if alpha else [1]
    np.testing.assert_allclose(
        result.at("a"), np.exp(np.outer(times, rates)) @ shares, rtol=10 * WITHIN[method]
    )


@pytest.mark.parametrize("method", [None, gp.Spectral(4)])
def test_growth_past_every_float_is_raised(method):
    with pytest.raises(gp.SolverError, match=r"grows without bound.* t = "):
        gp.evolve(line(1), 1, [2], potential=-400, method=method, **HEAT)


@pytest.mark.parametrize("method", METHODS)
def test_a_plane_wave_on_a_ring_turns_at_its_frequency_under_flux(method):
    ring, times = gp.circle(2 * np.pi), np.array([0.4, 0, 1])
    psi = gp.schrodinger(
        ring,
        lambda x: 0.5 * np.exp(2j * x),
        times,
        potential=3,
        magnetic=[np.pi / 2],
        nonlinearity=lambda density: density**1.5,
        method=method,
    )
    linear = (2 - 1 / 4) ** 2 + 3
    error = error_of(psi, lambda x, t: 0.5 * np.exp(2j * x - 1j * (linear + 0.5**3) * t))
    assert error < WITHIN[method]
    energy = 2 * np.pi * (linear / 4 + 0.5**5 / 2.5)
    np.testing.assert_allclose(psi.energy, energy, rtol=WITHIN[method])


@pytest.mark.parametrize("method", [gp.Spectral(200), gp.FD(0.1), gp.DG(0.5, p=3)])
def test_the_linear_equation_keeps_mass_and_energy_of_data_with_kinks(method):
    graph = gp.pumpkin()
    graph = graph.with_conditions({graph.vertices[0]: -2})
    initial = {2: lambda x: np.sin(np.pi * x / graph.lengths[1]) * np.exp(1j * x)}
    options = {"potential": {1: 4}, "magnetic": {2: 0.7}, "method": method}
    psi = gp.schrodinger(graph, initial, [0, 0.01, 0.1, 0.15], **options)
    assert np.ptp(psi.mass) < 1e-11 * psi.mass[0]
    assert np.ptp(psi.energy) < 1e-11 * psi.energy[0]
    assert psi.mass[0] == pytest.approx(graph.lengths[1] / 2, rel=1e-3, abs=0)


def test_a_free_packet_spreads_as_it_should_with_its_mass_and_energy():
    def packet(x, t):
        spread = 1 + 4j * t
        return np.exp(-((x - 15 - 6 * t) ** 2) / spread + 3j * x - 9j * t) / np.sqrt(spread)

    psi = gp.schrodinger(line(40), lambda x: packet(x, 0), [0, 0.1, 0.33, 0.8])
    assert error_of(psi, packet) < max(psi.error, 1e-10) < 1e-8
    np.testing.assert_allclose(psi.energy, 10 * np.sqrt(np.pi / 2), rtol=1e-10)
    np.testing.assert_allclose(psi.mass, np.sqrt(np.pi / 2), rtol=1e-10)


def test_modes_hold_complex_data_whose_real_part_alone_breaks_the_vertex_conditions():
    psi = gp.schrodinger(
        line(np.pi), lambda x: np.exp(0.4j * x) * np.cos(x), [2], magnetic=[0.4 * np.pi],
        method=gp.Spectral(),
    )  # fmt: skip
    assert psi.residual < 1e-10
    assert error_of(psi, lambda x, t: np.exp(0.4j * x - 1j * t) * np.cos(x)) < 1e-10


def test_a_step_that_the_user_gives_is_the_longest():
    assert solve_front(method=gp.FD(1, dt=0.3)).dt <= 0.3 * (1 + 1e-9)
