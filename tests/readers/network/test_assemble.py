"""The rules that all formats share, shown on tables."""

import random
from collections import Counter

import numpy as np
import pytest
from networks import TABLE, rows

from graphpde import GraphpdeWarning, InputError


def test_a_link_without_length_joins_its_ends_which_answer_to_every_name(read):
    graph = read("a,b,1\nb,c,0\nc,d,0\nd,e,2\nb,d,3\nx,y,0\n")
    assert rows(graph) == [("a", "b", 1), ("b", "e", 2), ("b", "b", 3)]
    assert graph.edges == ("1", "4", "5")
    assert {graph.vertex_index(name) for name in "bcd"} == {1}
    assert "isolated vertices dropped: 2: 'x', 'y'" in graph.notes


def test_mirrored_rows_are_edges_with_a_warning_until_the_user_decides(read):
    text = "a,b,277\nb,a,278\nb,c,5\nc,b,5\nc,d,1\n"
    with pytest.warns(GraphpdeWarning, match="4 of 5 links .* option directed"):
        assert len(read(text).edges) == 5
    assert len(read(text, directed=False).edges) == 5
    assert rows(read(text, directed=True)) == [("a", "b", 277.5), ("b", "c", 5), ("c", "d", 1)]


@pytest.mark.parametrize("seed", range(20))
def test_each_link_merges_with_one_mirror_image_at_most(read, seed):
    draw = random.Random(seed)
    links = [(*draw.choices("abc", k=2), draw.choice([1, 2, 3])) for _ in range(40)]
    stored, expected = Counter(links), Counter()
    for (u, v, length), count in stored.items():
        edges = (count + 1) // 2 if u == v else max(count, stored[v, u, length])
        expected[frozenset((u, v)), length] = edges
    text = "".join(f"{u},{v},{length + draw.choice([0, 1e-4])}\n" for u, v, length in links)
    found = rows(read(text, directed=True))
    assert Counter((frozenset((u, v)), round(length)) for u, v, length in found) == expected


def test_the_two_sides_of_a_roundabout_are_not_mirror_images(read):
    north, south = "0 0, 5 5, 10 0", "10 0, 5 -5, 0 0"
    text = f'u,v,geometry\na,b,"LINESTRING ({north})"\nb,a,"LINESTRING ({south})"\n'
    assert len(read(text, directed=True).edges) == 2
    assert len(read(text.replace("-5", "5"), directed=True).edges) == 1


def test_a_two_way_edge_takes_the_mean_of_unequal_data_with_a_warning(read):
    with pytest.warns(GraphpdeWarning, match="weight differs by direction on 1 edge"):
        graph = read("u,v,length,lanes\na,b,1,1\nb,a,1,2\n", directed=True, weight="lanes")
    assert graph.weight.tolist() == [1.5]


def test_undeclared_degrees_are_recognised_with_a_warning(read):
    text = 'u,v,geometry\na,b,"LINESTRING (100.001 0, 100.002 0)"\n'
    with pytest.warns(GraphpdeWarning, match="look like longitude and latitude"):
        assert read(text).lengths == pytest.approx([111.3195])
    assert read(text, crs="plane").lengths == pytest.approx([0.001])


def test_speeds_and_weights_are_used_only_when_asked_for(read):
    text = "u,v,length,weight,speed\na,b,2,3,4\nb,c,0,,\n"
    assert (read(text).weight.tolist(), read(text).speed.tolist()) == ([1], [1])
    graph = read(text, weight="weight", speed="scale * speed / l", parameters={"scale": 10})
    assert (graph.weight.tolist(), graph.speed.tolist()) == ([3], [20])


@pytest.mark.parametrize("weight", ["Diameter (mm)", "diameter", "diameter_mm", [300, 200, 100]])
def test_a_column_answers_to_its_heading_with_or_without_the_unit(read, weight):
    assert read(TABLE, weight=weight).weight.tolist() == [300, 200, 100]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weight": "diamter**2"}, "weight: .*did you mean 'Diameter'"),
        ({"weight": "diameter - 200"}, "line 3: the weight diameter - 200 is 0"),
        ({"speed": "id"}, "line 2: 'id' is 'P-1'"),
        ({"conditions": {"leafs": 1}}, "unknown vertex 'leafs'; did you mean 'leaves'"),
        ({"conditions": {"reservoirs": 1}}, "unknown vertex 'reservoirs'"),
        ({"conditions": {"a": "dirichelt"}}, "did you mean 'dirichlet'"),
        ({"conditions": {"leaves": float("nan")}}, "strength"),
        ({"conditions": {"leaves": 1, "all leaves": 2}}, "two conditions"),
    ],
)
def test_bad_data_is_refused_with_its_place(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(TABLE, **options)


def test_the_more_specific_condition_wins_in_any_order(read):
    conditions = [("all", 1), ("leaves", "dirichlet"), ("c", "2 * pi")]
    for items in conditions, conditions[::-1]:
        assert read(TABLE, conditions=dict(items)).sigma.tolist() == [np.inf, 1, 2 * np.pi, np.inf]


def test_a_vertex_called_leaves_wins_over_the_selector(read):
    assert read("a,leaves,1\nleaves,c,1\n", conditions={"leaves": 3}).sigma.tolist() == [0, 3, 0]
