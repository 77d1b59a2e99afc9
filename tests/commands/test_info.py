import pytest
from networks import EPANET

from graphpde.cli import main


def test_info_gives_the_size_and_each_decision(tmp_path, capsys):
    (tmp_path / "town.inp").write_text(EPANET)
    flags = ["--weight", "diameter / 100", "--conditions", "reservoirs=dirichlet"]
    assert main(["info", str(tmp_path / "town.inp"), *flags]) == 0
    assert {line.strip() for line in capsys.readouterr().out.splitlines()} >= {
        "vertices: 4",
        "edges: 3",
        "components: 1",
        "total length: 470",
        "weights: 1 to 2",
        "dirichlet vertices: 1",
        "selectors: all, leaves, junctions, reservoirs, tanks",
        "edge columns: 'length', 'status', 'type', 'id', 'node1', 'node2', 'diameter', "
        "'roughness', 'minor_loss'",
        "unit: m",
        "links joined: 2 without length, whose ends are one vertex: 'U1', 'V1'",
    }


@pytest.mark.parametrize(
    ("arguments", "fact"),
    [
        ("pumpkin --lengths 1 2.5 3 4", "parallel edges: 3"),
        ("lattice --rows 3 --length 2", "total length: 24"),
        ("star --conditions leaves=0.5 --conditions 1=dirichlet", "delta vertices: 2"),
        (
            "star --conditions leaves=-1e-3 --conditions 1=-2*pi",
            "delta strengths: -6.28319 to -0.001",
        ),
    ],
)
def test_flags_reach_a_generator(arguments, fact, capsys):
    assert main(["info", *arguments.split()]) == 0
    assert fact in capsys.readouterr().out.splitlines()


def test_bad_input_ends_with_status_2_and_one_message(tmp_path, capsys):
    (tmp_path / "bad.csv").write_text("a,b,1\nb,a,1\nb,c,-2\n")
    assert main(["info", str(tmp_path / "bad.csv")]) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert output.err.endswith("bad.csv: line 3: the length is -2, which is negative\n")
    assert output.err.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "edges"),
    [
        ("FILE --split", 4),
        ("--split FILE", 4),
        ("FILE --split crossings", 6),
        ("--split crossings FILE", 6),
        ("--split=crossings FILE", 6),
        ("--no-split FILE", 3),
    ],
)
def test_split_is_a_switch_that_crossings_may_follow(arguments, edges, tmp_path, capsys):
    (path := tmp_path / "lines.csv").write_text("x1,y1,x2,y2\n0,0,9,0\n2,0,2,5\n4,-5,4,5\n")
    assert main(["info", *(str(path) if w == "FILE" else w for w in arguments.split())]) == 0
    assert f"edges: {edges}" in capsys.readouterr().out.splitlines()
