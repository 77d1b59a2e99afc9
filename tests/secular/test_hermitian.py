"""The elimination of a Hermitian matrix against dense linear algebra."""

import numpy as np
from numpy.testing import assert_allclose

import graphpde as gp
from graphpde.secular.matrix.elimination import add, allocate, eliminate, solve
from graphpde.secular.matrix.vertex_matrix import vertex_matrix
from graphpde.simd.compiler import kernel
from graphpde.simd.memory import load, storage, store
from graphpde.simd.registers import WIDTH


def solve_with_links(matrix, links, workspace, u, result):
    edge = kept = 0
    for vertex in range(len(result)):
        store(u, vertex, load(result, vertex))
    for panel in range(len(matrix.edge_stop)):
        while edge < matrix.edge_stop[panel]:
            for n in range(3):
                add(workspace.values, matrix.slots[edge, n], links[edge, n])
            edge += 1
        kept = eliminate(matrix.pattern, panel, workspace, kept)
    solve(matrix.pattern, workspace.kept, u, True)
    for vertex in range(len(result)):
        store(result, vertex, load(u, vertex))


def test_hermitian_links_give_the_solution_of_the_dense_system():
    matrix, random = vertex_matrix(gp.lattice(7)), np.random.default_rng(0)
    u, v = matrix.ends.T
    link = np.exp(1j * random.uniform(0, 6, len(u)))
    forward = np.where(u < v, link, link.conj())  # from the source to the target
    dense = np.zeros((49, 49), complex)
    dense[v, u], dense[u, v] = -forward, -forward.conj()
    dense += np.diag(0.3 * np.bincount(matrix.ends.ravel()))
    links = np.column_stack([link, 0.3 - forward, 0.3 - forward.conj()])
    loads = random.normal(size=(49, WIDTH)) + 1j * random.normal(size=(49, WIDTH))
    workspace = allocate(matrix, wide=True, keep=True, is_complex=True, hermitian=True)
    result = loads.copy()
    kernel(solve_with_links)(
        matrix, links, workspace, storage(50, wide=True, is_complex=True), result
    )
    assert_allclose(result, np.linalg.solve(dense, loads), atol=1e-10, rtol=0)
