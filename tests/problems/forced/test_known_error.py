"""With no method given, the error meets the tolerance, or a warning says what it is."""

import numpy as np
import pytest
from problems.forced.travelling import CASES, HEAT, error_of, line, solve_soliton
from scipy.special import erfc

import graphpde as gp
from graphpde.problems.forced import refining


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("tol", [1e-4, None])
def test_a_travelling_wave_crosses_a_balanced_star_within_its_estimated_error(name, tol):
    solve, exact = CASES[name]
    result = solve(tol=tol)
    assert error_of(result, exact) <= max(result.error, 1e-10) <= (tol or 1e-8)
    if name != "front":
        assert np.ptp(result.energy) < (tol or 1e-8) * result.energy[0]
    if name == "kink":
        assert result.energy[0] == pytest.approx(3 * 8 / 0.8, rel=tol or 1e-8, abs=0)
    if name == "soliton":
        np.testing.assert_allclose(result.mass, 3 * 2, rtol=tol or 1e-8)
        assert result.energy[0] == pytest.approx(6 * (1.5**2 - 1 / 3), rel=tol or 1e-8, abs=0)


def test_a_step_diffuses_as_the_error_function_and_is_itself_at_the_start():
    heat = gp.evolve(line(30), lambda x: x < 14.3, [1, 0, 1e-3], tol=1e-8, **HEAT)
    x = np.linspace(13, 16, 200)
    assert (heat(1, x)[1].round(12) == (x < 14.3)).all()
    expected = erfc((x - 14.3) / 2 / np.sqrt([[1], [1e-3]])) / 2
    np.testing.assert_allclose(heat(1, x)[::2], expected, rtol=0, atol=1e-8)


def test_a_fixed_value_inside_an_edge_diffuses_both_ways():
    heat = gp.evolve(line(30), None, [0.01, 1], fixed={"1@12.5": 2}, **HEAT)
    assert error_of(heat, lambda x, t: 2 * erfc(abs(x - 12.5) / 2 / np.sqrt(t))) < 1e-8


def test_a_load_is_an_inflow_of_heat():
    graph, times = gp.pumpkin(), np.array([0.3, 0.7, 2])
    heat = gp.evolve(graph, None, times, loads={"2@l/3": "4 * (0.5 < t < 1)"}, **HEAT)
    total = heat.integral(lambda x, t, u: u)
    np.testing.assert_allclose(total, [0, 0.8, 2], rtol=0, atol=1e-8)


def test_a_forcing_that_is_brief_and_narrow_is_not_passed_over():
    def flash(x, t, u):
        return (5 < t < 5.03) * (abs(x - 0.4) < 1e-3)

    heat = gp.evolve(line(1), None, [20], forcing=flash, **HEAT)
    assert heat.at("a")[0] == pytest.approx(0.03 * 2e-3, rel=1e-8, abs=0)


def test_each_of_several_narrow_sources_is_found_in_its_turn():
    def flashes(x, t, u):
        return sum(n * (n < t < n + 0.1) * (abs(x - 0.2137 * n) < 4e-4) for n in (1, 2, 3))

    heat = gp.evolve(line(1), None, [9], forcing=flashes, tol=1e-4, **HEAT)
    assert heat.at("a")[0] == pytest.approx(6 * 0.1 * 8e-4, rel=1e-4, abs=0)


@pytest.mark.parametrize(("sign", "method"), [(1, None), (-1, gp.FD(h=0.25))])
def test_a_brief_forcing_is_found_at_values_that_u_reaches_only_later(sign, method):
    def kick(x, t, u):
        return sign * (1 + 100 * (sign * u > 2) * (1.537 < t < 1.539))

    heat = gp.evolve(line(1), sign, [2], method=method, forcing=kick, **HEAT)
    assert heat.at("a")[0] == pytest.approx(3.2 * sign, rel=1e-8, abs=0)


@pytest.mark.parametrize("method", [None, gp.FD(h=0.25)])
def test_errors_made_while_an_instability_is_small_are_counted(method):
    def pumped(x, t, u):
        return u * (2 + 6 * np.cos(18 * t))

    heat = gp.evolve(line(1), 1e-12, [12], method=method, forcing=pumped, tol=1e-7, **HEAT)
    exact = 1e-12 * np.exp(24 + np.sin(216) / 3)
    assert heat.at("a")[0] == pytest.approx(exact, rel=1e-7, abs=0)


def test_a_run_that_ends_at_the_moment_of_blow_up_returns_no_number():
    with pytest.raises(gp.SolverError, match="blows up at t = 1,"):
        gp.evolve(line(1), 1, [1], forcing=lambda x, t, u: u**2, **HEAT)


def test_a_faint_ripple_that_no_first_mesh_sees_is_not_lost():
    def exact(x, t):
        return np.cos(x) * np.cos(t) + 1e-5 * np.cos(400 * x) * np.cos(400 * t)

    wave = gp.evolve(line(np.pi), lambda x: exact(x, 0), [0.05], tol=1e-7)
    assert error_of(wave, exact) < 1e-7


def test_the_error_is_relative_to_what_is_left_of_a_decayed_solution():
    graph = line(1, a="dirichlet", b="dirichlet")
    heat = gp.evolve(graph, lambda x: np.sin(np.pi * x), [2], potential=1, **HEAT)
    assert error_of(heat, lambda x, t: np.sin(np.pi * x) * np.exp(-(1 + np.pi**2) * t)) < 1e-8


def test_a_kink_that_the_steps_damp_is_counted_in_the_error():
    n = np.arange(2, 4000, 2)[:, None]

    def exact(x, t):
        rectified = (2 - 4 * (np.cos(n.T * t) / (n.T**2 - 1)) @ np.cos(n * x)) / np.pi
        return np.cos(x) * np.cos(t) + rectified / 100

    wave = gp.evolve(line(np.pi), lambda x: np.cos(x) + np.sin(x) / 100, [0.37, 1.1], tol=1e-3)
    assert 1e-6 < error_of(wave, exact) < 3 * wave.error


def test_a_tolerance_that_a_jump_puts_out_of_reach_is_reported_with_what_was_reached(monkeypatch):
    monkeypatch.setattr(refining, "_PATIENCE", 0)
    with pytest.warns(gp.GraphpdeWarning, match="tol = 1e-08 is not met.*slow convergence"):
        wave = gp.evolve(line(10), None, [0.3], fixed={"a": 1})
    assert error_of(wave, lambda x, t: x < t) < 10 * wave.error


def test_the_limit_of_work_is_named(monkeypatch):
    monkeypatch.setattr(refining, "MOST_WORK", 1000)
    with pytest.warns(gp.GraphpdeWarning, match="limit of 1,000 steps × unknowns"):
        result = solve_soliton()
    assert error_of(result, CASES["soliton"][1]) < result.error


def test_a_tiny_edge_sets_neither_the_step_nor_the_error():
    graph = gp.MetricGraph.from_edges([("a", "b", 1e-9), ("b", "c", np.pi - 1e-9)])
    initial = {1: np.cos, 2: lambda x: np.cos(x + 1e-9)}
    wave = gp.evolve(graph, initial, [4], forcing=lambda x, t, u: -3 * u)
    assert wave.dt > 0.1
    assert wave.at("a")[0] == pytest.approx(np.cos(8), rel=0, abs=1e-8)


@pytest.mark.parametrize("method", [None, gp.FD(0.1), gp.Spectral(8)])
def test_a_blow_up_is_raised_with_its_time(method):
    with pytest.raises(gp.SolverError, match=r"blows up at t = 0\.5\b"):
        gp.evolve(gp.pumpkin(), 2, [1], forcing=lambda x, t, u: u**2, method=method, **HEAT)


@pytest.mark.parametrize("method", [None, gp.FD(0.05)])
def test_a_collapse_is_raised_though_every_mesh_stays_finite(method):
    """The virial identity makes ∫ x² |u|² = V + 4 E t², which would be negative after t = 0.25."""
    initial, quintic = (lambda x: 1.8 * np.exp(-((x - 6) ** 2))), (lambda density: -(density**2))
    with pytest.raises(gp.SolverError, match=r"(blows up|collapses) at t = 0\.1[23]"):
        gp.schrodinger(line(12), initial, [0.25], nonlinearity=quintic, method=method)
