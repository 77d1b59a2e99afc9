import json
from dataclasses import fields, replace

import networkx as nx
import numpy as np
import pytest
from networks import rows

import graphpde as gp


def through_graphml(network, path):
    nx.write_graphml(network, path / "graph.graphml")
    return gp.read_graph(path / "graph.graphml")


def through_json(network, path):
    (path / "graph.json").write_text(json.dumps(nx.node_link_data(network), allow_nan=False))
    return gp.read_graph(path / "graph.json")


def directly(network, path):
    return gp.MetricGraph.from_networkx(network)


@pytest.mark.parametrize("way_back", [directly, through_graphml, through_json])
def test_a_graph_survives_the_round_trip(way_back, tmp_path):
    g14 = gp.g14().with_conditions({2: "dirichlet", 8: 0.7, 9: -1.5})
    graph = replace(
        g14,
        source=g14.target,
        target=g14.source,
        bends=g14.bends[[0, 1, 3, 2, 4, 5]],
        speed=np.arange(1, 15),
        weight=1 / np.arange(1, 15),
        aliases={"slack": "2"},
    )
    again = way_back(graph.to_networkx(), tmp_path)
    for name in {field.name for field in fields(graph)} - {
        "aliases",
        "groups",
        "notes",
        "edge_data",
        "vertex_data",
    }:
        np.testing.assert_array_equal(getattr(again, name), getattr(graph, name), err_msg=name)
    assert again.aliases == {"slack": "2"}


def test_networkx_finds_distances_on_the_exported_graph():
    network = gp.pumpkin().to_networkx()
    assert nx.shortest_path_length(network, "1", "2", weight="length") == 2**0.5


def test_a_graph_that_was_edited_in_networkx_comes_back():
    graph = gp.MetricGraph.from_edges([("a", "b", 1), ("b", "a", 2)], speed=[3, 4])
    network = graph.to_networkx()
    two_way = gp.MetricGraph.from_networkx(network.to_directed())
    assert two_way.lengths.tolist() == [1, 2]
    assert two_way.source.tolist() == graph.source.tolist()
    network.add_edge("b", "c", length=5)
    assert gp.MetricGraph.from_networkx(network).speed.tolist() == [3, 4, 1]


def test_a_weight_is_neither_a_length_nor_a_weight_unless_asked_for():
    network = nx.Graph([("a", "b", {"weight": 3})])
    with pytest.raises(gp.InputError, match=r"no length column.*'weight'"):
        gp.MetricGraph.from_networkx(network)
    graph = gp.MetricGraph.from_networkx(network, length="weight")
    assert (graph.lengths.tolist(), graph.weight.tolist()) == ([3], [1])


def test_any_nodes_become_names_and_positions_give_lengths():
    network = nx.grid_2d_graph(1, 3)
    nx.set_node_attributes(network, {node: 2 * np.array(node) for node in network}, "pos")
    graph = gp.MetricGraph.from_networkx(network)
    assert rows(graph) == [("(0, 0)", "(0, 1)", 2), ("(0, 1)", "(0, 2)", 2)]


def test_a_directed_graph_stores_a_two_way_edge_twice():
    graph = gp.MetricGraph.from_networkx(nx.cycle_graph(4).to_directed(), length=1)
    assert graph.edges == ("1", "2", "4", "6")


def test_nodes_that_would_share_a_name_are_refused():
    with pytest.raises(gp.InputError, match="node '1' is already defined"):
        gp.MetricGraph.from_networkx(nx.Graph([(1, "1")]), length=1)
