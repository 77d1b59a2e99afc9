"""The compiled factors, against dense solves."""

import numpy as np
import pytest
from scipy import sparse

from graphpde.stepping.forced.elimination import Factors, Fill


@pytest.mark.parametrize("count", [3, 8, 12])
@pytest.mark.parametrize("phase", [1.0, np.exp(0.7j)])
def test_each_column_is_solved_with_its_own_shift(phase, count):
    random, n = np.random.default_rng(1), 60
    links = sparse.random_array((n, n), density=0.04, rng=random) * phase
    matrix = sparse.csr_array(links + links.conj().T)
    mass = sparse.diags_array([0.2, 1.0, 0.2], offsets=[-1, 0, 1], shape=(n, n))
    pattern = sparse.csr_array(1.0 * (abs(matrix) + mass > 0))
    fill, shifts = Fill.of(pattern, phase == 1), random.normal(size=count) + 1j
    factors = Factors(fill, count)
    factors.factorise(fill.slots(matrix), fill.slots(mass), shifts)
    loads = random.normal(size=(n, count))
    exact = [
        np.linalg.solve((matrix + z * mass).toarray(), b)
        for z, b in zip(shifts, loads.T, strict=True)
    ]
    np.testing.assert_allclose(factors.solve(loads).T, exact, rtol=0, atol=1e-13)
    np.testing.assert_allclose(factors.solve(loads[:, :2]).T, exact[:2], rtol=0, atol=1e-13)
