"""The examples of operators, nonlinear evolutions and resonances show what they say."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from graphpde.study import load_study_file
from graphpde.study.solve import solve_case

EXAMPLES = Path(__file__).parents[2] / "config" / "examples"
COARSE = {"tol": 1e-2}


def solved(example, position, study=None, **settings):
    """One case of the file's first study, or of the one named."""
    studies = load_study_file(EXAMPLES / f"{example}.yaml")
    case = studies[study or next(iter(studies))].cases[position]
    result = solve_case(replace(case, settings={**case.settings, **settings}), case.graph.build())
    assert (result["status"], result["message"]) == ("ok", "")
    return result


def test_the_star_binds_a_state_once_its_vertex_attracts_enough():
    kappa = brentq(lambda kappa: 3 * kappa / np.tanh(4 * kappa) - 4, 1, 2, xtol=1e-15)
    deepest = solved("bound_state", 0)["eigenvalue"][0]
    assert deepest == pytest.approx(-(kappa**2), rel=1e-11, abs=0)
    at_minus_eight_tenths, at_minus_seven_tenths = (solved("bound_state", i) for i in (32, 33))
    assert at_minus_eight_tenths["eigenvalue"][0] < 0 < at_minus_seven_tenths["eigenvalue"][0]


@pytest.mark.parametrize(("position", "cosine"), [(20, 2 / 3), (40, 0), (60, 1 / 3)])
def test_the_bands_of_graphene_touch_at_the_corner(position, cosine):
    k = np.arccos(cosine)
    expected = [k, np.pi - k, np.pi, np.pi + k, 2 * np.pi - k]
    assert solved("graphene", position)["k"] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(("position", "ratio"), [(0, 0.5307), (6, 0.5996)], ids=["GOE", "GUE"])
def test_flux_takes_the_spacing_ratio_from_one_ensemble_to_the_other(position, ratio):
    k = [solved("goe_to_gue", 7 * seed + position)["k"] for seed in range(6)]
    spacings = np.diff(k)
    neighbours = np.sort([spacings[:, 1:], spacings[:, :-1]], axis=0)
    assert np.mean(neighbours[0] / neighbours[1]) == pytest.approx(ratio, abs=0.015)


@pytest.mark.parametrize(("position", "share"), [(0, 8 / 9), (-1, 0)], ids=["fast", "slow"])
def test_a_soliton_splits_like_a_linear_wave_or_bounces_back(position, share):
    result = solved("soliton", position, **COARSE)
    assert result["transmission"][-1] == pytest.approx(share, abs=0.02)
    assert result["mass"] == pytest.approx(2, abs=0.02)


def test_a_kink_passes_only_with_the_energy_of_two():
    fast, slow = (solved("kink", position, **COARSE) for position in (0, -1))
    energies = 8 / np.sqrt(1 - np.array([0.96, 0.85]) ** 2)
    assert [fast["energy"][0], slow["energy"][0]] == pytest.approx(energies, abs=0.05)
    assert abs(slow["passed"][-1]) < 0.05 < 0.5 < fast["passed"][-1]


def test_the_front_is_blocked_as_soon_as_a_steady_state_exists():
    critical = brentq(lambda a: 1 - 2 * a - 3 * a**3 * (2 - a), 0, 0.5)
    assert critical == pytest.approx(0.3732, abs=5e-5)
    below, above = (solved("front", position, tol=1e-3)["invaded"] for position in (2, 3))
    assert below[-1] > 0.9
    assert above[-1] == pytest.approx(above[-10], abs=1e-3)
    assert above[-1] < 0.05


def test_the_laser_reaches_threshold_when_its_gain_makes_up_for_the_least_leak():
    passive, pumped = (solved("laser", position, shapes=0)["least_decay"] for position in (0, -1))
    assert pumped < 0 < passive
    assert pumped == pytest.approx(passive - 3e-3, abs=1e-5)  # but for terms in gain²
    assert solved("laser", 0, "widths")["least_decay"] == pytest.approx(
        solved("laser", 0, omega_range=(1, 1.2), shapes=0)["least_decay"], abs=1e-12
    )
