import re

import pytest

from graphpde.pipeline import PACKAGE, sources


def all_hashes():
    return {*sources.computing_hashes(), sources.collecting_hash(), sources.plotting_hash()}


def test_every_source_file_reaches_some_hash(edit_source, monkeypatch):
    monkeypatch.setattr(sources, "version", str)  # looking up the libraries' is the slow part
    files = [path for path in sources.PACKAGE.rglob("*") if path.is_file()]
    assert len(files) > 100
    for path in files:
        before = all_hashes()
        edit_source(path.relative_to(sources.PACKAGE))
        assert all_hashes() != before, path


@pytest.mark.parametrize("name", ["new/solver.py", "new.py", "methods/new.py", "study/new.yaml"])
def test_new_code_counts_for_every_result(edit_source, name):
    before = sources.computing_hashes()
    edit_source(name)
    assert not sources.computing_hashes() & before


def test_the_results_of_a_new_method_are_known_as_current():
    assert sources.computing_hash("new", False) in sources.computing_hashes()


@pytest.mark.parametrize(
    ("module", "may_import_it"),
    [
        ("methods.fd", ("methods/fd", "methods/__init__")),
        ("methods.dg", ("methods/dg", "methods/__init__")),
        ("study.collect", ("study/collect", "plots/", "pipeline/execute/outputs")),
        ("plots", ("commands/show.py", "plots/", "pipeline/execute/outputs")),
    ],
)
def test_code_left_out_of_a_hash_is_not_used_by_the_code_in_it(module, may_import_it):
    importers = [
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if re.search(rf"from graphpde\.{module}", path.read_text(encoding="utf-8"))
    ]
    assert importers
    assert [name for name in importers if not name.startswith(may_import_it)] == []
