"""The shapes of resonances, and what is refused."""

import pickle

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import graphpde as gp

LINE = gp.MetricGraph.from_edges([("a", "b", 1.0)])
X = np.linspace(0, 1, 41)


def everywhere(z, points=801):
    along = [z.values(edge, np.linspace(0, l, points)) for edge, l in enumerate(z.graph.lengths)]
    return np.hstack(along)


@pytest.mark.parametrize(
    ("method", "tolerance"), [(None, 1e-12), (gp.DG(h=0.2, p=9), 1e-9), (gp.FD(1e-3), 1e-4)]
)
def test_a_slab_with_one_lead_has_the_shape_cosh(method, tolerance):
    z = gp.resonances(gp.Circuit(LINE, shunts={"b": 0.5}), (1, 10), 1, method=method)
    expected = np.cosh(z.s[:, None] * X)
    assert_allclose(z(1, X) / z.at("a")[:, None], expected, rtol=0, atol=tolerance)
    assert_allclose(abs(everywhere(z, 20_001)).max(axis=1), 1, rtol=1e-6)


def test_a_shape_grows_along_a_lead_as_an_outgoing_wave():
    graph = gp.MetricGraph.from_edges([("a", "b", 1.0), ("c", "b", 60.0)], weight=[2, 1])
    z = gp.resonances(gp.Circuit(graph, shunts={"c": 1}), (1, 7), 1)
    assert_allclose(z(2, 60 * X), np.exp(z.s[:, None] * 60 * X), rtol=1e-11)
    assert_allclose(
        z(1, X) * np.cosh(z.s)[:, None], z.at("b")[:, None] * np.cosh(z.s[:, None] * X), rtol=1e-11
    )


@pytest.mark.parametrize("method", [None, gp.DG(h=1, p=10)])
def test_multiple_modes_have_independent_shapes_even_if_no_vertex_moves(method):
    graph = gp.complete(5)
    z = gp.resonances(gp.Circuit(graph, shunts={1: 1}), (1, 4), 0, method=method)
    assert sorted(set(z.multiplicity)) == [3, 5]
    shapes = everywhere(z)
    assert np.linalg.matrix_rank(shapes, tol=1e-3) == len(z) == 8
    assert abs(z.at(1)).max() < 1e-9
    assert_allclose(abs(shapes).max(axis=1), 1, rtol=1e-5)
    middle = 2 * np.cos(z.omega * 0.25) * z.values(3, 0.5)  # as for any sinusoid
    assert_allclose(z.values(3, 0.25) + z.values(3, 0.75), middle, rtol=0, atol=1e-7)


def test_a_flow_that_circles_where_z_vanishes_has_no_u():
    z = gp.resonances(
        gp.Circuit(gp.pumpkin(), resistance="4/s", inductance=1, capacitance=1), (1, 2.1), 1
    )
    assert_allclose(z.s, [2j, 2j], rtol=1e-13)
    assert not everywhere(z).any()


def test_a_selection_has_the_same_shapes_and_survives_files(tmp_path):
    z = gp.resonances(gp.Circuit(gp.complete(4), shunts={1: 1}), (1, 7), 1)
    some = z.select([5, 1, 2])
    assert_array_equal(some.s, z.s[[5, 1, 2]])
    assert_allclose(some(2, X), z(2, X)[[5, 1, 2]], rtol=0, atol=1e-12)
    assert_array_equal(pickle.loads(pickle.dumps(some))(2, X), some(2, X))
    some.to_xarray().to_netcdf(tmp_path / "z.nc")
    with xr.open_dataset(tmp_path / "z.nc") as data:
        assert_array_equal(data.decay, some.decay)
        assert_array_equal(data.u_real + 1j * data.u_imag, some.values(*some.nodes))


@pytest.mark.parametrize(
    ("window", "decay", "message"),
    [
        ((2, 2), 1, "is empty"),
        ((3, 2), 1, "is empty"),
        ((0, 2), 1, "must start above 0"),
        ((-1, 2), 1, "must start above 0"),
        ((1e-300, 2), 1, "must start at 1e-100"),
        ((1, np.inf), 1, "must be a finite"),
        (5, 1, "must be a pair"),
        ((1, 2), -1, "decay must be zero or a positive"),
        ((1, 1e8), 1, "31,830,988 resonances is above the limit of 1,000,000"),
        ((1e13, 1e13 + 9), 1, "too close to tell"),
    ],
)
def test_a_bad_window_is_refused(window, decay, message):
    with pytest.raises(gp.InputError, match=message):
        gp.resonances(LINE, window, decay)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1/(s + 4/s)", r"has a pole at s = 0\+2j"),
        ("1 + 1e-20/(s + 0.1 - 3j)", r"has a pole at s = -0.1\+3j"),
        ("(s - 1j)**-2", "has a pole"),  # on the border
        ("tanh(40*s)", "has 51 poles"),
        ("sqrt(s*s + 4)", "has a branch cut"),
        ("1e-20*log(s - 3j)", "has a branch cut"),
        ("(s*s)**0.5", "has a branch cut"),
        ("abs(s)", "is not an analytic function"),
    ],
)
def test_a_formula_that_is_not_analytic_in_the_window_is_refused(formula, message):
    with pytest.raises(gp.InputError, match=f"the shunt .* {message}"):
        gp.resonances(gp.Circuit(LINE, shunts={"a": formula}), (1, 5), 1)
    with pytest.raises(gp.InputError, match=f"the conductance .* {message}"):
        gp.resonances(gp.Circuit(LINE, inductance=1, conductance=formula), (1, 5), 1)


def test_a_pole_just_outside_the_window_does_no_harm():
    circuit = gp.Circuit(LINE, shunts={"a": "s/(s*s + 4)"})
    omega = gp.resonances(circuit, (2.0001, 9), 1).omega
    assert len(omega) == 2
    assert_allclose(np.tan(omega), omega / (omega**2 - 4), rtol=1e-12)


def test_the_cut_of_a_matched_end_is_refused():
    circuit = gp.Circuit(
        LINE, resistance="4/s", inductance=1, capacitance=1, shunts={"a": "matched"}
    )
    with pytest.raises(gp.InputError, match=r"matched shunt .* branch cut"):
        gp.resonances(circuit, (1, 1.5), 1)


def test_a_circuit_with_no_way_to_ground_is_refused():
    with pytest.raises(gp.InputError, match="every s is a resonance"):
        gp.resonances(gp.Circuit(LINE, resistance=1), (1, 2), 1)


def test_rounding_behind_a_balanced_vertex_is_an_error_and_not_a_list_of_false_roots():
    graph = gp.MetricGraph.from_edges([(0, 1, 1.0), (0, 2, 2**0.5)])
    circuit = gp.Circuit(graph, shunts={0: 2})
    assert_allclose(
        gp.resonances(circuit, (1, 9), 20).s, gp.resonances(circuit, (1, 9), 2).s, rtol=1e-14
    )
    with pytest.raises(gp.SolverError, match="lower `decay`"):
        gp.resonances(circuit, (1, 9), 100)


def test_a_double_root_that_a_formula_blurs_says_so():
    graph = gp.MetricGraph.from_edges([("a", "b", 1.0), ("b", "c", 1.0)], weight=[4, 1])
    circuit = gp.Circuit(graph, shunts={"c": "1.25*exp(s)*exp(-s)"})
    with pytest.warns(gp.GraphpdeWarning, match="known only to"):
        z = gp.resonances(circuit, (2, 4), 2)
    assert_allclose(z.s, [1j * np.pi - np.arctanh(0.5)] * 2, rtol=z.error.max())
    assert z.error.max() < 1e-6
