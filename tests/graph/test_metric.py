import pickle

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import graphpde as gp
from graphpde.graph.dataset import from_dataset

ROWS = [("a", "b", 1.0), ("b", "b", 2.0), ("b", "a", 3.0), (7, "007", 4.0)]


def test_loops_parallels_and_components_are_kept_under_their_names():
    graph = gp.MetricGraph.from_edges(ROWS, conditions={7: "dirichlet", "007": 0.5})
    assert graph.vertices == ("a", "b", "7", "007")
    assert graph.edges == ("1", "2", "3", "4")
    assert graph.degree.tolist() == [2, 4, 1, 1]
    assert graph.floating.tolist() == [True, False]
    assert graph.sigma.tolist() == [0, 0, np.inf, 0.5]


def test_a_name_is_found_however_its_accents_are_encoded():
    graph = gp.MetricGraph.from_edges([("a", "b", 1), ("b", "c", 1)], names=["e", "\u00e9"])
    assert graph.edge_index("e\u0301") == 1


def test_a_graph_and_its_copies_cannot_be_changed():
    lengths = np.ones(3)
    graph = gp.pumpkin(lengths)
    lengths[0] = 5
    assert graph.total_length == 3
    for copy in graph, pickle.loads(pickle.dumps(graph)):
        with pytest.raises(ValueError, match="read-only"):
            copy.lengths[0] = 2


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([], {}, "no edges"),
        ([("a", "b")], {}, r"edge 1 must be \(source, target, length\)"),
        ([("a", "b", 1), ("b", "c", -2)], {}, "edge '2': length .* not -2"),
        ([("a", "b", float("nan"))], {}, "edge '1': length .* not nan"),
        ([("a", "b", "far")], {}, "edge '1': length .* not 'far'"),
        ([(1.5, "b", 1)], {}, "a name must be a string or an integer"),
        (ROWS, {"speed": [1, 2]}, "speed has 2 values for 4 edges"),
        (ROWS, {"weight": [1, 0, 1, 1]}, "edge '2': weight"),
        (ROWS, {"names": "wxyy"}, "two edges are named 'y'"),
        (ROWS, {"conditions": {"a": -np.inf}}, "vertex 'a'.* not -inf"),
        (ROWS, {"conditions": {"a": "dirichlett"}}, "did you mean 'dirichlet'"),
        (ROWS, {"conditions": {"A": 1}}, "unknown vertex 'A'; did you mean 'a'"),
    ],
)
def test_a_bad_graph_is_refused_with_its_place(rows, options, message):
    with pytest.raises(gp.InputError, match=message):
        gp.MetricGraph.from_edges(rows, **options)


def test_netcdf_keeps_the_whole_graph(tmp_path):
    graph = gp.g14().with_conditions({8: "dirichlet", 2: 0.25})
    graph.to_xarray().to_netcdf(tmp_path / "graph.nc")
    copy = from_dataset(xr.load_dataset(tmp_path / "graph.nc"))
    for name in "vertices", "edges", "source", "target", "lengths", "sigma", "coordinates", "bends":
        assert_array_equal(getattr(copy, name), getattr(graph, name))


@pytest.mark.parametrize(
    ("graph", "vertices", "edges", "length"),
    [
        (gp.pumpkin(), 2, 3, 5.382),
        (gp.g14(), 8, 14, 54.845),
        (gp.interval(2), 2, 1, 2),
        (gp.circle(3), 1, 1, 3),
        (gp.lasso(2, 3), 2, 2, 5),
        (gp.star([1, 2, 3, 4]), 5, 4, 10),
        (gp.tree(3, 3, 0.5), 40, 39, 19.5),
        (gp.lattice(3, 4), 12, 17, 17),
        (gp.complete(6), 6, 15, 15),
    ],
)
def test_generators_make_connected_graphs_of_the_right_size(graph, vertices, edges, length):
    assert (len(graph.vertices), len(graph.edges), graph.components) == (vertices, edges, 1)
    assert_allclose(graph.total_length, length, atol=5e-4, rtol=0)


@pytest.mark.parametrize(
    "make", [lambda: gp.tree(60), lambda: gp.lattice(10**5), lambda: gp.complete(10**5)]
)
def test_a_generator_refuses_a_graph_past_the_limit(make):
    with pytest.raises(gp.InputError, match="above the limit"):
        make()


def test_a_selector_stands_for_its_vertices():
    star = gp.star()
    assert [star.select(key).tolist() for key in (2, "leaves")] == [[2], [1, 2, 3]]
