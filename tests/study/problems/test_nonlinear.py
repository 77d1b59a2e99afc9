"""Forced and nonlinear evolutions in studies, and their measures."""

import json

import numpy as np
import pytest

from graphpde.pipeline.plan.tasks import code_of, key_of

STRING = "generator: interval, length: pi, conditions: {leaves: dirichlet}"
RING = "generator: circle, length: 2*pi"
ROD = "edges: [[a, b, 1]]"


def test_a_soliton_divides_as_the_weights_of_a_balanced_star(run):
    star = "edges: [[a, o, 24], [o, b, 24], [o, c, 24]], weight: [3, 1, 2]"
    keys = """problem: schrodinger, initial: {1: sech(x - 16)*exp(2j*x), 2: &tail
        sech(x + 8)*exp(2j*(x + 24)), 3: *tail}, nonlinearity: -2*density, times: [1, 2, 3],
        tol: 1e-5, measures: {passed: {2: abs(u)**2, 3: abs(u)**2}, thin: {2: u*conj(u)}}"""
    collected = run(keys, star)
    data, [row] = collected.datasets["g", "auto"], collected.summary.to_dict("records")
    share = 1 + np.tanh(4 * data["time"].values - 8)
    assert data["passed"].values == pytest.approx(3 * share, abs=1e-4)
    assert data["thin"].values == pytest.approx(share, abs=1e-4)
    assert data["mass"].values == pytest.approx(6, abs=1e-4)
    assert json.loads(data.attrs["integrals"]) == ["passed", "thin"]
    assert row["passed"] == data["passed"].values[-1]
    assert max(row["error"], row["mass_drift"], row["energy_drift"]) < 1e-5


def test_a_plane_wave_turns_with_its_potential_flux_and_density(run):
    keys = """problem: schrodinger, initial: 2*exp(1j*x), potential: 0.5, magnetic: 0.25*l,
        nonlinearity: g*density, parameters: {g: [0, 0.1]}, times: [0.5, 1]"""
    data = run(keys, RING).datasets["g", "auto"]
    rate = 0.75**2 + 0.5 + 4 * data["g"]
    exact = 2 * np.exp(1j * (data["x"] - rate * data["time"]))
    assert abs(data["solution_real"] + 1j * data["solution_imag"] - exact).max() < 2e-8


def test_modes_in_formulas_are_those_of_the_operator(run):
    keys = """problem: schrodinger, potential: 5*x, initial: mode(0), times: [0, 1], tol: 1e-6,
        measures: {moved: abs(abs(u)**2 - mode(0)**2)}"""
    assert run(keys, STRING).summary["moved"][0] < 1e-5


@pytest.mark.parametrize(
    "keys",
    [
        "wave, initial: 2*sin(x), forcing: -sin(u)",
        "schrodinger, initial: (1 + 1j)*sin(x), nonlinearity: -density",
    ],
)
def test_meshes_show_their_orders_against_the_refined_solution(run, keys):
    methods = "methods: {fd: {h: [pi/20, pi/40]}, dg: {h: [pi/10, pi/20], p: 2}}"
    summary = run(f"problem: {keys}, times: 0.5, reference_tol: 1e-7, {methods}", STRING).summary
    assert summary["order"].dropna().tolist() == pytest.approx([2, 3], abs=0.3)
    assert summary["energy_drift"].max() < 1e-3


def test_signals_drive_heat_from_rest_and_the_error_is_relative(run):
    """u = t x²/2 has u_t − u_xx = x²/2 − t, no flux at a, and an inflow t at b."""
    for drive in "loads: {b: 100*t}", "fixed: {b: {times: [0, 2], values: [0, 100]}}":
        keys = f"problem: heat, forcing: 100*(x**2/2 - t), {drive}, times: [0.5, 1]"
        [row] = run(f"{keys}, exact: 50*t*x**2 + 50", ROD).summary.to_dict("records")
        assert (row["method"], row["error"]) == ("auto", pytest.approx(0.5, abs=1e-7))


def test_a_case_that_blows_up_fails_alone(run):
    """u = u₀ / (1 − u₀ t)."""
    keys = """problem: heat, parameters: {start: [0.5, 2]}, initial: start, forcing: u**2,
        times: [1], tol: 1e-6, measures: {total: u}"""
    summary = run(keys, ROD).summary
    assert summary["status"].tolist() == ["ok", "failed"]
    assert summary["total"].tolist() == pytest.approx([1, np.nan], abs=1e-5, nan_ok=True)
    assert "t = 0.5" in summary["message"][1]


def test_a_forcing_that_is_not_finite_names_its_edge_and_time(run):
    keys = "problem: heat, initial: 1, forcing: sqrt(0.25 - t), times: [1], tol: 1e-4"
    [message] = run(keys, ROD).summary["message"]
    assert "edge '1'" in message
    assert "t = 0.25" in message


def test_measures_keep_the_default_method_and_end_at_each_cases_own_time(run):
    keys = "problem: heat, initial: sin(x), times: [[0, 1], [2]], measures: {heat: u, t_: 1/t}"
    assert "'1/t' is inf" in run(keys, STRING).summary["message"][0]
    summary = run(keys.replace("[0, 1]", "[0.5, 1]"), STRING).summary
    assert summary["method"].tolist() == ["spectral"] * 2
    assert summary["heat"].values == pytest.approx(2 * np.exp([-1, -2]), abs=1e-10)
    assert summary["t_"].values == pytest.approx([np.pi, np.pi / 2], abs=1e-10)


def test_a_complex_measure_is_refused(run):
    keys = "problem: schrodinger, initial: sin(x), times: 1, tol: 1e-4, measures: {sum: u}"
    assert "'sum': it is complex" in run(keys, STRING).summary["message"][0]


def test_the_tol_of_a_study_is_not_that_of_its_spectral_method(plan):
    keys = "problem: wave, initial: x, times: 1, methods: {spectral: {tol: 1e-3}}"
    [plain], [both] = plan(keys).cases, plan(f"{keys}, tol: 1e-5").cases
    assert "tol" not in plain.settings
    assert (both.settings["tol"], both.options["tol"], plain.options["tol"]) == (1e-5, 1e-3, 1e-3)


def test_what_is_compared_with_auto_depends_on_the_code_of_every_method(plan):
    keys = "problem: wave, forcing: u, times: 1, methods: {auto: , fd: {h: 1}, dg: {h: 1}}"
    cases = plan(keys).cases
    assert len({code_of(key_of(spec)) for spec in (*cases, cases[1].reference)}) == 1
