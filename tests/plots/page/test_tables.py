import numpy as np
import pytest

from graphpde.plots.figures.eigen.mode_tables import first_modes
from graphpde.plots.page.tables import convergence_tables

POISSON = "problem: poisson, source: mode(1)"


def test_the_first_mode_of_the_pumpkin_is_the_papers(results):
    (table,) = first_modes(results("problem: eigen, modes: 4"))
    row = dict(zip(table.header, map(float, table.rows[1]), strict=True))
    assert (row["k"], row["k²"]) == pytest.approx((1.54790123705389, 2.395998), rel=1e-6, abs=0)
    found = np.array([row[f"{letter}[{edge}]"] for letter in "AB" for edge in "123"])
    printed = [-0.24204, -0.53262, 0.77466, -0.12486, -0.12486, -0.12486]
    assert found * np.sign(found[2]) == pytest.approx(printed, abs=1e-5)


def test_a_convergence_table_runs_from_coarse_to_fine_with_an_order_for_each_degree(solved):
    methods = "{dg: {h: [0.05, 0.2, 0.1], p: [1, 3]}}"
    collected, _ = solved(f"{POISSON}, condition: true, methods: {methods}")
    errors, conditions = convergence_tables(collected.summary)
    assert errors.groups == ["p = 1", "p = 3"]
    assert [row[0] for row in errors.rows] == ["0.2", "0.1", "0.05"]
    assert errors.rows[0][2::2] == ["", ""]
    assert [float(order) for order in errors.rows[2][2::2]] == pytest.approx([2, 4], abs=0.2)
    assert conditions.rows[1][3] == "212"


def test_a_parameter_that_sweeps_h_heads_the_rows_and_a_failure_is_named(solved):
    keys = "problem: wave, initial: mode(1), times: [0, 1], parameters: {n: [5, 10, 100]}"
    collected, _ = solved(f"{keys}, methods: {{fd: {{h: 1/n, dt: 0.02}}}}")
    (table,) = convergence_tables(collected.summary)
    assert table.header == ["n", "error", "order"]
    assert table.rows[2] == ["100", "failed", ""]
