"""What the problems on circuits share."""

from functools import partial

from graphpde.study.circuits import checks, setup
from graphpde.study.declaration import Problem

circuit_problem = partial(
    Problem,
    methods=("exact", "fd", "dg"),
    ignores=("dt",),
    check=checks.check_method,
    check_graph=checks.check_graph,
    warm_up=lambda settings, graph: setup.load_solver(),
    error_name="relative error",
)
