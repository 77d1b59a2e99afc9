import numpy as np
import pytest
from exact_cases import MIXED, PUMPKIN, gaussian, paper_error, quadrature

import graphpde as gp
from graphpde.methods import spectral
from graphpde.problems import Profile


def test_poisson_errors_fall_as_on_the_papers_problem():
    errors = [paper_error(gp.Spectral(1 + nonzero)) for nonzero in (50, 75, 100)]
    assert errors == pytest.approx([3.0e-5, 3.5e-8, 4.3e-12], rel=0.02, abs=0)
    assert paper_error(gp.Spectral(125)) < 1e-14


def test_too_few_modes_are_reported_with_their_residual():
    with pytest.warns(gp.GraphpdeWarning, match=r"25 modes leave a relative residual of 3\.9"):
        paper_error(gp.Spectral(25))


@pytest.mark.parametrize("tol", [1e-3, 1e-8, 1e-12])
def test_the_residual_is_true_and_meets_the_tolerance(tol):
    bump = gaussian(0.7, 0.1)
    w = gp.evolve(MIXED, {1: bump}, [0], method=gp.Spectral(tol=tol))
    edge, x, weights = quadrature(MIXED)
    f = bump(x) * (edge == 0)
    measured = np.sqrt(weights @ (w.values(edge, x)[0] - f) ** 2 / (weights @ f**2))
    assert w.residual <= tol
    assert w.residual == pytest.approx(measured, rel=1e-3, abs=2e-14)


def test_a_high_mode_is_found_although_it_is_periodic_on_no_edge():
    mode = gp.spectrum(MIXED, k_range=(100, 102))
    w = gp.evolve(MIXED, Profile(lambda edge, x: mode.values(edge, x)[0]), [0])
    assert w.amplitudes[0] == pytest.approx(np.eye(w.dofs)[mode.mode[0]], abs=1e-11)


def test_the_velocity_counts_towards_the_modes():
    w = gp.evolve(PUMPKIN, 1, [1e-9], velocity={1: gaussian(0.7, 0.02)})
    assert w.energy[0] == pytest.approx(0.02 * np.sqrt(np.pi / 2) / 2, rel=1e-12)


def test_rough_data_stop_early_with_the_residual_of_their_series():
    with pytest.warns(gp.GraphpdeWarning, match=r"residual of \d\.\d+e-0\d, above tol = 1e-10"):
        w = gp.evolve(gp.interval(), lambda x: x < 0.5, [0])
    q = np.arange(1, w.dofs, 2)
    assert w.dofs < 10_000
    assert w.residual == pytest.approx(np.sqrt(0.5 - 4 * np.sum((np.pi * q) ** -2.0)), rel=1e-6)


def test_narrow_data_stop_at_the_budget(monkeypatch):
    monkeypatch.setattr(spectral, "_MOST_AMPLITUDES", 3000)
    with pytest.warns(gp.GraphpdeWarning, match="not resolved: 1000 modes"):
        gp.evolve(PUMPKIN, {1: gaussian(0.7, 1e-4)}, [0])


def test_the_papers_search_serves_too():
    assert paper_error(gp.Spectral(76, search="rcond")) == pytest.approx(3.5e-8, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"modes": 5, "tol": 1e-3}, "not both"),
        ({"modes": 0}, "modes must be a whole number"),
        ({"tol": 0}, "tol must be a positive number"),
        ({"search": "rcnd"}, "did you mean 'rcond'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(gp.InputError, match=message):
        gp.Spectral(**arguments)
