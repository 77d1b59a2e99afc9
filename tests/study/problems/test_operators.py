"""Spectra and Poisson's equation with potentials, phases, attractive vertices and vertex data."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import mathieu_b

import graphpde as gp
from graphpde.pipeline.store.encoding import decode, encode
from graphpde.study import check_names, join_results, split_case
from graphpde.study.operators.levels import spacing_ratio
from graphpde.study.solve import compute_reference, solve_case

STRING = "generator: interval, length: pi, conditions: {leaves: dirichlet}"
RING = "generator: circle, length: 2*pi"
ROD = "edges: [[a, b, 1]]"


def test_a_swept_constant_potential_is_a_numeric_dimension_and_shifts_the_levels(run):
    collected = run("problem: eigen, modes: 3, potential: [-5, 0, 1/2]", STRING)
    data = collected.datasets["g", "spectral"]
    assert data["potential"].values.tolist() == [-5, 0, 0.5]
    expected = np.add.outer([-5, 0, 0.5], [1, 4, 9])
    assert data["eigenvalue"].values == pytest.approx(expected, abs=1e-12)
    assert np.isnan(data["k"].values).tolist() == (expected < 0).tolist()
    assert collected.summary["negative"].tolist() == [2, 0, 0]
    assert collected.summary["lowest"].tolist() == pytest.approx(expected[:, 0], abs=1e-12)
    assert collected.summary["gap"].isna().all()


def test_mathieus_levels_are_stored_with_their_shapes_and_potential(run):
    keys = "problem: eigen, modes: 3, parameters: {q: 2}, potential: 2*q*cos(2*x)"
    data = run(keys, STRING).datasets["g", "spectral"]
    assert data["eigenvalue"].values == pytest.approx(mathieu_b([1, 2, 3], 2), abs=1e-9)
    assert data["shape_eigenvalue"].values.tolist() == data["eigenvalue"].values.tolist()
    x, shapes = data["x"].values, data["eigenfunction"].values
    assert data["point_potential"].values == pytest.approx(4 * np.cos(2 * x), abs=1e-12)
    assert np.trapezoid(shapes[:, None] * shapes, x) == pytest.approx(np.eye(3), abs=1e-4)


@pytest.mark.parametrize("written", ["{1: [0, 0.6*pi]}", "[[0], [0.6*pi]]", "[[0], [0.3*l]]"])
def test_a_flux_through_a_ring_gives_travelling_waves(run, written):
    data = run(f"problem: eigen, modes: 3, magnetic: {written}", RING).datasets["g", "spectral"]
    expected = [[0, 1, 1], [0.3**2, 0.7**2, 1.3**2]]
    assert data["eigenvalue"].values == pytest.approx(np.array(expected), abs=1e-12)
    moduli = np.hypot(data["eigenfunction_real"], data["eigenfunction_imag"])[1].dropna("point")
    assert moduli.values == pytest.approx((2 * np.pi) ** -0.5, abs=1e-10)


def test_a_sweep_of_sigma_through_zero_has_eigenvalues_in_every_case(run):
    """At an end of a free rod, k tan k = σ, or κ tanh κ = −σ."""
    collected = run("problem: eigen, modes: 2", f"{ROD}, conditions: {{a: [1, 0, -2]}}")
    k = brentq(lambda k: k * np.tan(k) - 1, 0, 1.5, xtol=1e-15)
    kappa = brentq(lambda k: k * np.tanh(k) - 2, 0, 5, xtol=1e-15)
    assert collected.summary["lowest"].tolist() == pytest.approx([k**2, 0, -(kappa**2)], abs=1e-12)
    assert collected.summary["gap"].isna().tolist() == [False, False, True]
    assert collected.summary["spurious"].tolist() == [0, 0, 0]


def test_errors_are_in_lambda_relative_to_weyls_scale_near_zero(run):
    """Finite differences on the string have λ = (2 sin(h/2) / h)² + V, where the exact one is 0."""
    keys = "problem: eigen, modes: 1, potential: -1, methods: {fd: {h: [pi/10, pi/20]}}"
    summary, h = run(keys, STRING).summary, np.pi / np.array([10, 20])
    assert summary["error"].values == pytest.approx(1 - (2 * np.sin(h / 2) / h) ** 2, abs=1e-11)
    assert summary["order"][1] == pytest.approx(2, abs=0.01)


def test_meshes_converge_with_a_potential_a_flux_and_an_attractive_vertex_at_once(run):
    keys = "problem: eigen, modes: 4, potential: {1: 3*sin(x)}, magnetic: {1: 0.7}"
    methods = "methods: {fd: {h: [0.02, 0.01]}, dg: {h: [0.1, 0.05], p: 2}}"
    summary = run(f"{keys}, {methods}", "generator: lasso, conditions: {leaves: -2}").summary
    assert summary["order"].dropna().tolist() == pytest.approx([2, 4], abs=0.2)
    assert (summary["negative"].tolist(), summary["spurious"].tolist()) == ([1] * 4, [0] * 4)


@pytest.mark.parametrize("extent", ["modes: 60", "k_range: [0, 60]"])
def test_windows_of_an_operators_spectrum_join_to_the_whole(plan, extent):
    [case] = plan(f"problem: eigen, {extent}, potential: -10", STRING).cases
    graph = case.graph.build()
    joined = join_results(case, [solve_case(window, graph) for window in split_case(case, 5)])
    levels = np.arange(1, 61) ** 2 - 10.0
    expected = levels if "modes" in extent else levels[levels > 0]
    assert joined["eigenvalue"] == pytest.approx(expected, rel=1e-12, abs=0)


def test_the_ratio_of_spacings_skips_what_has_none():
    # The spacings are 1, 2, 0, 0 and 4.
    assert spacing_ratio(np.array([np.nan, 0, 1, 2, 4, 4, 4 + 1e-15, 8])) == pytest.approx(0.5 / 3)
    assert np.isnan(spacing_ratio(np.array([1.0, 2.0])))


def test_flux_moves_the_ratio_of_spacings_from_goe_to_gue(run):
    pairs = [(a, b) for a in range(9) for b in range(a)]
    lengths, phases = np.random.default_rng(0).uniform(1, 2, (2, len(pairs)))
    edges = [[*pair, length] for pair, length in zip(pairs, lengths.tolist(), strict=True)]
    magnetic = ", ".join(f"{phase}*flux" for phase in phases)
    keys = f"parameters: {{flux: [0, 20]}}, magnetic: [{magnetic}], eigenfunctions: 0"
    summary = run(f"problem: eigen, modes: 2000, {keys}", f"edges: {edges}").summary
    assert summary["spacing_ratio"].tolist() == pytest.approx([0.5307, 0.5996], abs=0.025)


def test_no_mean_of_k_is_taken_over_only_some_seeds(run):
    lattice = "generator: lattice, rows: 3, disorder: 0.3, seed: [1, 2]"
    data = run("problem: eigen, modes: 5, potential: -1", lattice).datasets["g", "spectral"]
    negatives = (data["eigenvalue"] < 0).sum("seed")
    assert set(negatives.values) == {0, 1, 2}
    assert (data["k_mean"].isnull() == (negatives > 0)).all()
    assert data["eigenvalue_mean"][0] == pytest.approx(-1)


def test_new_names_are_free_for_the_parameters_of_a_plain_spectrum(run):
    swept = "parameters: {eigenvalue: [2], lowest: [0.5], spurious: [7], potential: [1]}"
    collected = run(f"problem: eigen, modes: eigenvalue, {swept}", STRING)
    assert collected.summary[["lowest", "spurious", "dofs"]].values.tolist() == [[0.5, 7, 2]]
    assert "spacing_ratio" not in collected.summary
    assert "spacing" not in collected.datasets["g", "spectral"]


def test_a_swept_load_and_fixed_value_give_a_tent(run):
    keys = "problem: poisson, loads: {1@l/2: [1, 2]}, fixed: {a: 0, b: [0, 3]}"
    data = run(keys, ROD).datasets["g", "exact"]
    tent = (0.5 - abs(data["x"] - 0.5)) / 2
    assert (
        abs(data["solution"] - data["loads_1_l_2"] * tent - data["fixed_b"] * data["x"]).max()
        < 1e-13
    )


@pytest.mark.parametrize("keys", ["potential: 1, source: -1", "fixed: {a: 1}"])
def test_a_constant_error_counts_once_the_constant_is_not_free(run, keys):
    summary = run(f"problem: poisson, {keys}, exact: 1.25", ROD).summary
    assert summary["error"][0] == pytest.approx(0.25, abs=1e-13)


def test_poisson_converges_with_a_potential_and_vertex_data(run):
    keys = "problem: poisson, source: x, potential: 1 + x**2, loads: {a: 1}, fixed: {b: 2}"
    methods = "methods: {fd: {h: [0.02, 0.01]}, dg: {h: [0.1, 0.05], p: 2}}"
    summary = run(f"{keys}, {methods}", ROD).summary
    assert summary["order"].dropna().tolist() == pytest.approx([2, 3], abs=0.15)


@pytest.mark.parametrize(
    "keys",
    [
        "eigen, modes: 2, potential: x",
        "poisson, potential: x, source: mode(0), loads: {1@0.3: 1}",
        "heat, potential: 2, initial: mode(1), times: 0.1, reference_tol: 1e-5",
        "heat, loads: {1@0.5: t**2}, fixed: {a: t**2}, times: 0.1, reference_tol: 1e-4",
        "schrodinger, initial: mode(0), nonlinearity: density, times: 0.1, reference_tol: 1e-5",
        "resonances, circuit: {shunts: {a: 3}}, omega_range: [1, 5], decay: 1",
    ],
)
def test_cases_and_references_can_be_stored(plan, keys):
    [case] = decode(encode(plan(f"problem: {keys}, methods: {{fd: {{h: 0.1}}}}", ROD).cases))
    graph = case.graph.build()
    reference = decode(encode(compute_reference(case.reference, graph)))
    assert 0 < decode(encode(solve_case(case, graph, reference)))["error"] < 0.1


def test_a_bound_state_grows_against_a_reference_that_was_stored(plan):
    """At σ = −tanh 1, the rod's lowest mode is cosh(1 − x), with λ = −1."""
    keys = "problem: heat, initial: mode(0), times: 1, methods: {dg: {h: 0.1}}, measures: {top: u}"
    [case] = plan(keys, f"{ROD}, conditions: {{a: -tanh(1)}}").cases
    graph = case.graph.build()
    result = solve_case(case, graph, decode(encode(compute_reference(case.reference, graph))))
    norm = np.sqrt(0.5 + np.sinh(2) / 4)
    assert abs(result["top"][0]) == pytest.approx(np.e * np.sinh(1) / norm, abs=1e-6)
    assert result["error"] < 1e-5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("eigen, modes: 2, potential: 1 + 2j", "potential: .* must be real"),
        ("eigen, modes: 2, potential: 1/0", "potential: .* not a finite number"),
        ("eigen, modes: 2, potential: sqrt(x - 0.5)", "potential: .* nan at x = .* on edge '1'"),
        ("eigen, modes: 2, potential: {7: 1}", "potential, on the graph 'g': unknown edge '7'"),
        ("eigen, modes: 2, potential: mode(1)", "potential: it cannot use mode"),
        ("eigen, modes: 2, magnetic: {7: 1}", "magnetic: unknown edge '7'"),
        ("eigen, modes: 2, magnetic: [1, 2]", r"one value for each .* write \[\[1\], \[2\]\]"),
        ("eigen, modes: 2, magnetic: x", "unknown name 'x'"),
        ("eigen, modes: 2, magnetic: 1, parameters: {lowest: [1]}", "'lowest' cannot be swept"),
        ("eigen, modes: 2, magnetic: 1, methods: {spectral: {search: rcond}}", "cannot honour"),
        ("heat, times: 1, forcing: 1, methods: {exact: }", "cannot honour 'forcing'"),
        ("poisson, source: 1, magnetic: 1", "'magnetic' does not apply to the problem poisson"),
        ("poisson, loads: {a: 1}, fixed: {leaves: 0}", "'a' is both fixed and loaded"),
        ("poisson, loads: {z: 1}", "loads: unknown vertex 'z'"),
        ("poisson, fixed: {a: 1j}", "must be real"),
        ("wave, times: 1, initial: 1j*x", "must be real"),
        ("wave, times: 1, forcing: u, parameters: {u: 1}", "u is the solution here"),
        ("wave, times: 1, forcing: __import__(u)", "unknown function"),
        ("wave, times: 1, initial: u", "unknown name 'u'"),
        ("wave, times: 1, initial: x, tol: 2", "tol"),
        ("wave, times: 1, initial: x, measures: {energy: u}", "cannot be named 'energy'"),
        ("wave, times: 1, initial: x, measures: {a b: u}", "cannot be named 'a b'"),
        ("wave, times: 1, initial: [x, 1], measures: {initial: u}", "that is swept"),
        ("schrodinger, times: 1, initial: x, nonlinearity: u", "unknown name 'u'"),
        ("schrodinger, times: 1, initial: x, velocity: 1", "'velocity' does not apply"),
        ("schrodinger, times: 1, initial: x, methods: {exact: }", "takes the methods auto"),
        ("resonances, omega_range: [0, 1], decay: 1", "must lie above ω = 0"),
        ("resonances, omega_range: [2, 1], decay: 1", "with a < b"),
        ("resonances, omega_range: [1, 2]", "needs the key 'decay'"),
        ("resonances, omega_range: [1, 1e9], decay: 1", "omega_range: .* above the limit"),
    ],
)
def test_bad_input_is_refused_when_planning(plan, keys, message):
    def planned():
        for case in plan(f"problem: {keys}", ROD).cases:
            check_names(case, case.graph.build())

    with pytest.raises(gp.InputError, match=message):
        planned()


def test_a_wrong_number_fails_only_its_own_case(run):
    keys = "problem: eigen, modes: 1, parameters: {width: [0, 1]}, potential: 1/width"
    summary = run(keys, ROD).summary
    assert summary["status"].tolist() == ["failed", "ok"]
    assert "'1/width' is inf" in summary["message"][0]
