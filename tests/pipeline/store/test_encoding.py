import json
import pickle
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import graphpde as gp
from graphpde.pipeline.plan.jobs import Count
from graphpde.pipeline.store.encoding import decode, encode

GRID = np.arange(12.0).reshape(3, 4)


def forged(node, arrays=b""):
    text = json.dumps(node).encode()
    return len(text).to_bytes(8, "little") + text + arrays


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 1, 1.0, -0.0, 0.1 + 0.2, 5e-324, float("nan"), -float("inf")],
        [2**63, -(2**128), complex(-0.0, float("inf")), Path("a/é")],
        ["", 'é\n"\0', "caf\udce9", "same"],
        {"tuple": (), 1: [], (2, "b"): {None: ((), [()])}, "same": 0},
        [np.float32(0.1), np.float64(2), np.int8(-3), np.bool_(1), np.complex64(1j), np.str_("é")],
        [Count(1, 2), {"nested": Count(3, 4)}],
    ],
)
def test_a_value_comes_back_with_its_types(value):
    assert repr(decode(encode(value))) == repr(value)


def test_an_integer_may_have_any_size():
    assert decode(encode(-(7**10_000))) + 7**10_000 == 0


@pytest.mark.parametrize(
    "array",
    [
        *(GRID, GRID.T, GRID[::2, ::-1], GRID.T[1:, ::2], GRID[:0], np.array(1.5)),
        *(GRID.astype(kind) for kind in (bool, np.uint8, ">i4", np.float32, complex, str)),
        np.broadcast_to(1j, (2, 3)),
        np.array([["a", "é\0"], ["", "long" * 9]], object).T,
    ],
)
def test_an_array_comes_back_whole(array):
    _, copy, last = decode(encode([np.ones(3, bool), array, GRID]))
    np.testing.assert_array_equal(copy, array, strict=True)
    np.testing.assert_array_equal(last, GRID)
    assert copy.flags.aligned and copy.flags.writeable


def test_a_sparse_matrix_comes_back_unless_an_index_is_out_of_range():
    matrix = sparse.csr_array(GRID * 1j)
    np.testing.assert_array_equal(decode(encode(matrix)).toarray(), GRID * 1j)
    matrix.indices[-1] = GRID.shape[1]
    with pytest.raises(ValueError, match="indices"):
        decode(encode(matrix))


def test_a_graph_comes_back_with_its_columns_and_read_only():
    columns = {"diameter": [1.5, np.nan], "material": ["iron", ""]}
    graph = gp.MetricGraph.from_edges([("a", "b", 1), ("b", "c", 2)], edge_data=columns)
    copy = decode(encode(graph))
    for field in fields(graph):
        assert repr(getattr(copy, field.name)) == repr(getattr(graph, field.name))
    assert not copy.lengths.flags.writeable


def test_what_many_cases_share_is_stored_once():
    times = tuple(np.linspace(0, 1, 1000).tolist())
    content = encode([{"h": 1 / n, "times": times, "k": np.float64(n)} for n in range(1, 101)])
    assert len(content) < 2 * len(encode(times))
    assert [(case["times"], case["k"]) for case in decode(content)] == [
        (times, n) for n in range(1, 101)
    ]


@dataclass(frozen=True)
class Foreign:
    x: int


@pytest.mark.parametrize(
    "value", [print, {1}, Foreign(1), np.ma.array([1]), np.array([print]), np.zeros(1, "f8,f8")]
)
def test_anything_else_is_refused_and_not_altered(value):
    with pytest.raises(TypeError, match="cannot be stored as data"):
        encode({"result": [value]})


@pytest.mark.parametrize(
    "content",
    [
        b"",
        pickle.dumps(1),
        encode(GRID)[:-1],
        forged({"os:getpid": []}),
        forged({"graphpde.__main__:main": []}),
        forged({"graphpde.absent:Class": []}),
        forged({"graphpde.cli:main": [["--version"]]}),
        forged({"graphpde.pipeline.execute.supervisor:Path": ["."]}),
        forged({"graphpde.pipeline.execute.progress:Progress": []}),
        forged({"graphpde.pipeline.plan.jobs:Count": [1]}),
        forged({"array": ["|O8", [1], "C", 0]}, bytes(8)),
        forged({"array": ["<f8", [2], "C", 0]}, bytes(8)),
        forged({"array": ["<f8", [1], "C", 0]}),
        forged({"array": ["<f8", [1], "C", -8]}, bytes(8)),
        forged({"array": ["<f8", [-1], "C", 64]}, bytes(8)),
        forged({"same": 0}),
        encode(gp.interval()).replace(b'["<i8",[1],"C",0]', b'["<i8",[2],"C",0]'),
    ],
    ids=lambda content: repr(content[8:60]),
)
def test_bytes_that_are_no_value_are_refused(content):
    with pytest.raises(ValueError):
        decode(content)
