"""Resonances in studies. A slab of index 2 between two leads has s = (iπm − ln 3) / 2."""

import numpy as np
import pytest

from graphpde.study import join_results, split_case, window_count
from graphpde.study.solve import solve_case

ROD = "edges: [[a, b, 1]]"
SLAB = "problem: resonances, circuit: {inductance: 1, capacitance: 4, shunts: {leaves: 1}}"


def slab(*orders):
    return (1j * np.pi * np.array(orders) - np.log(3)) / 2


def test_a_slab_has_its_closed_form_and_an_empty_window_has_none(run):
    collected = run(f"{SLAB}, omega_range: [1, 5], decay: [1, 0.1]", ROD)
    data, summary = collected.datasets["g", "exact"].sel(decays=1), collected.summary
    assert (data["s_real"] + 1j * data["s_imag"]).values == pytest.approx(slab(1, 2, 3), abs=1e-12)
    assert summary["count"].tolist() == [3, 0]
    assert summary["least_decay"].tolist() == pytest.approx([np.log(3) / 2, np.nan], nan_ok=True)
    assert summary["best_quality"][0] == pytest.approx(1.5 * np.pi / np.log(3))
    # At x = 0 the lead reflects a third of the wave that arrives.
    s, shapes = (
        data[f"{name}_real"] + 1j * data[f"{name}_imag"] for name in ("shape_s", "mode_shape")
    )
    expected = abs(np.exp(-2 * s * data["x"]) + np.exp(2 * s * data["x"]) * 3)
    assert abs(abs(shapes) - expected / expected.max("point")).max() < 1e-3


def test_gain_carries_the_least_decay_through_zero(run):
    """With Z = s − g and Y = s − g, every s of the closed rod moves by g."""
    circuit = "{inductance: 1, capacitance: 1, resistance: -gain, conductance: -gain}"
    keys = f"circuit: {circuit}, parameters: {{gain: [-0.1, 0.2]}}, omega_range: [1, 7], decay: 1"
    summary = run(f"problem: resonances, {keys}", ROD).summary
    assert summary["least_decay"].tolist() == pytest.approx([0.1, -0.2], abs=1e-12)
    assert summary["best_quality"].tolist() == pytest.approx([10 * np.pi, np.nan], nan_ok=True)


def test_meshes_converge_to_the_exact_resonances(run):
    methods = "methods: {fd: {h: [0.02, 0.01]}, dg: {h: [0.1, 0.05], p: 2}}"
    summary = run(f"{SLAB}, omega_range: [1, 5], decay: 1, {methods}", ROD).summary
    assert summary["order"].dropna().tolist() == pytest.approx([2, 4], abs=0.2)


def test_a_mesh_that_moves_a_resonance_into_the_window_says_so(run):
    keys = f"{SLAB}, omega_range: [1, 4.7], decay: 1, methods: {{fd: {{h: 0.05}}}}"
    collected = run(keys, ROD)
    assert "has 3 resonances in the window, and the circuit 2" in collected.summary["message"][0]
    exact = collected.datasets["g", "fd"]["s_exact_imag"].values
    assert exact == pytest.approx(slab(1, 2, 3).imag)


def test_a_mesh_whose_error_nears_the_spacing_is_doubted(run):
    keys = f"{SLAB}, omega_range: [20, 40], decay: 2, methods: {{fd: {{h: [0.02, 0.001]}}}}"
    messages = run(keys, ROD).summary["message"]
    assert ["too coarse" in message for message in messages] == [True, False]


def test_windows_join_to_the_whole_though_they_are_cut_at_resonances(plan):
    circuit = "{inductance: 1, capacitance: 1, resistance: 1, conductance: 1}"
    keys = f"problem: resonances, circuit: {circuit}, omega_range: [pi, 13*pi], decay: 2"
    [case] = plan(keys, ROD).cases
    graph = case.graph.build()
    joined = join_results(case, [solve_case(window, graph) for window in split_case(case, 6)])
    assert joined["s"] == pytest.approx(1j * np.pi * np.arange(1, 13) - 1, abs=1e-11)
    assert joined["count"] == 12


def test_joined_windows_keep_the_sharpest_shapes_of_all(plan):
    keys = "problem: resonances, circuit: {shunts: {all: 0.3}}, omega_range: [1, 30], decay: 1"
    [case] = plan(keys, "generator: pumpkin").cases
    graph = case.graph.build()
    whole = solve_case(case, graph)
    joined = join_results(case, [solve_case(window, graph) for window in split_case(case, 4)])
    assert joined.keys() == whole.keys()
    for name in "s", "shape_s", "x", "mode_shape", "least_decay", "dofs":
        assert np.abs(joined[name]) == pytest.approx(np.abs(whole[name]), abs=1e-9)


def test_a_wide_window_is_split_by_the_waves_of_its_own_lines(plan):
    def windows(keys):
        [case] = plan(f"problem: resonances, decay: 1, {keys}", "generator: lattice, rows: 9").cases
        return window_count(case, case.kind.size(case.settings, case.graph.build()))

    fast = "circuit: {inductance: 1e-9, capacitance: 1e-9}"
    assert windows(f"{fast}, omega_range: [1, 1e4]") == 1
    assert windows(f"{fast}, omega_range: [1e9, 1e13]") == windows("omega_range: [1, 1e4]") > 1
