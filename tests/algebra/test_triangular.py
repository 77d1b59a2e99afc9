import numpy as np
import pytest
from scipy import sparse

from graphpde.algebra.system import factorise
from graphpde.algebra.triangular import CompiledFactors


@pytest.mark.parametrize("unit", [1, 1j])
def test_compiled_substitution_solves_a_real_or_complex_matrix(unit):
    rng = np.random.default_rng(0)
    entries = rng.normal(size=(60, 60)) + unit * rng.normal(size=(60, 60))
    dense = entries * (rng.random((60, 60)) < 0.1) + 9 * unit * np.eye(60)
    factors = CompiledFactors.of(factorise(sparse.csr_array(dense), pivoting=1e-3))
    loads = rng.normal(size=(60, 2))
    assert factors.solve(loads) == pytest.approx(np.linalg.solve(dense, loads), abs=1e-14)


def test_compiled_substitution_follows_swapped_rows():
    dense, load = np.array([[1e-19, 2j], [1j, 1e-19]]), np.array([1.0, 4.0])
    factors = CompiledFactors.of(factorise(sparse.csr_array(dense), pivoting=1e-3))
    assert factors.solve(load) == pytest.approx([-4j, -0.5j], abs=1e-14)
