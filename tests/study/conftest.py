from textwrap import dedent

import pytest

from graphpde.study import check_names, load_study_file


@pytest.fixture
def load(tmp_path):
    """The studies of a file with the given text or bytes."""

    def load(text):
        path = tmp_path / "study.yaml"
        path.write_bytes(text if isinstance(text, bytes) else dedent(text).lstrip("\n").encode())
        return load_study_file(path)

    return load


@pytest.fixture
def plan(load):
    """The one study of a file, from the keys of the study and of its graph."""

    def plan(study="problem: eigen, modes: 3", graph="generator: pumpkin"):
        return load(f"graphs:\n  g: {{{graph}}}\nstudies:\n  s: {{graph: g, {study}}}\n")["s"]

    return plan


@pytest.fixture
def run(plan):
    """The collected results of such a study, solved in this process."""
    from graphpde.study.collect import collect
    from graphpde.study.solve import solve_case

    def run(*keys, **more):
        study, results = plan(*keys, **more), {}
        for case in study.cases:
            graph = case.graph.build()
            check_names(case, graph)
            results[case.id] = solve_case(case, graph)
        return collect(study, results)

    return run
