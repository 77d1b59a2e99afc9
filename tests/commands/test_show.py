import pytest
from networks import EPANET

from graphpde.cli import main


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_show_writes_one_offline_page_with_the_reading_options_applied(tmp_path, capsys):
    (tmp_path / "town.inp").write_text(EPANET)
    assert main(["show", "town.inp", "--conditions", "reservoirs=dirichlet"]) == 0
    assert (tmp_path / "town.html").as_uri() in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == {"town.inp", "town.html"}
    page = (tmp_path / "town.html").read_text("utf-8")
    assert "total length 470" in page
    assert '"role":"Dirichlet"' in page
    assert "://" not in page


def test_show_replaces_its_own_page_and_no_other_file(tmp_path, capsys):
    for depth in "12":
        assert main(["show", "tree", "--depth", depth, "--out", "new/net.html"]) == 0
    assert "6 edges" in (tmp_path / "new/net.html").read_text("utf-8")
    (tmp_path / "star.html").write_text("mine")
    assert main(["show", "star"]) == main(["show", "star", "--out", "new"]) == 2
    assert "star.html exists" in capsys.readouterr().err
    assert (tmp_path / "star.html").read_text() == "mine"
