import math

import numpy as np
import pytest
from exact_cases import PUMPKIN, gaussian

import graphpde as gp
from graphpde.methods.data import resolve
from graphpde.methods.mesh import Mesh
from graphpde.problems import Profile

INTEGRALS = {
    "narrow": (gaussian(0.3123, 1e-5), 1e-5 * np.sqrt(np.pi)),
    "narrow on a background": (lambda x: 1 + gaussian(0.61, 2e-5)(x), 1 + 2e-5 * np.sqrt(np.pi)),
    "narrow box": (lambda x: abs(x - 0.4321) < 5e-5, 1e-4),
    "jump": (lambda x: np.where(x < 1 / 3, 2, -1 / 2), 1 / 3),
    "kink": (lambda x: abs(x - 0.3), 0.29),
    "singular end": (lambda x: x**-0.5, 2),
    "0 / 0 at an end": (lambda x: np.sin(x) / x, 0.946083070367183),
    "oscillating": (lambda x: np.sin(2e4 * x) ** 2, 0.5 - np.sin(4e4) / 8e4),
    "number": (3, 3),
    "constant callable": (lambda x: 3, 3),
    "scalars only": (math.exp, math.e - 1),
    "branching": (lambda x: 1 if x < 0.7 else 0, 0.7),
    "reducing": (lambda x: np.linalg.norm(x - 0.3), 0.29),
    "changing its argument": (lambda x: np.multiply(x, 4, out=x), 2),
}


@pytest.mark.parametrize("name", INTEGRALS)
def test_integrals_are_right_to_rounding(name):
    function, integral = INTEGRALS[name]
    found = resolve(gp.interval(), {1: function}, "f").integral
    assert found == pytest.approx(integral, rel=1e-13, abs=1e-14)


def test_a_projection_sees_a_jump_inside_a_cell():
    graph = gp.interval()
    data, mesh = resolve(graph, lambda x: x < 0.3, "f"), Mesh.uniform(graph, np.array([2]))
    series = data.project(mesh, 1)
    assert series == pytest.approx(np.array([[0.6, -0.72], [0, 0]]), abs=1e-13)
    assert data.distance(mesh, series) == pytest.approx(np.sqrt(0.3 - (0.6**2 + 0.72**2 / 3) / 2))


def test_a_profile_is_called_only_on_its_support():
    profile = Profile(lambda edge, x: np.where(edge == 1, x, np.nan), support=[1])
    assert resolve(PUMPKIN, profile, "f").integral == pytest.approx(1.5)


def test_what_cannot_be_integrated_is_reported():
    with pytest.warns(gp.GraphpdeWarning, match=r"f is singular.* edge '1' near x = 0\.3"):
        resolve(gp.interval(), lambda x: 1 / (abs(x - 0.3) + 1e-30), "f")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({2: lambda x: np.sqrt(1 - x)}, r"f is nan on edge '2' at x = 1\.0"),
        ({3: np.inf}, "f is inf on edge '3'"),
        ({2: lambda x: math.sqrt(1 - x)}, r"f on edge '2' fails at x = 1\.0.*domain"),
        ({1: lambda x: np.exp(1j * x)}, "real numbers are needed"),
        ({1: lambda x: None}, "real numbers are needed"),
        ({1: lambda x: [x, x]}, "one number for each x"),
        ({1: "sin(x)"}, "must be a function of x or a number"),
        ([1, 2, 3], "must be a function of x or a number"),
        ({4: 1}, "f: unknown edge '4'"),
        ({1: 1, "1": 2}, "given twice"),
    ],
)
def test_bad_data_are_refused_with_their_place(given, message):
    with pytest.raises(gp.InputError, match=message):
        resolve(PUMPKIN, given, "f")
