"""`graphpde spectrum` with a potential and magnetic phases."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import mathieu_a, mathieu_b

from graphpde.cli import main


def columns(capsys, *words):
    assert main(["spectrum", *map(str, words)]) == 0
    return np.loadtxt(capsys.readouterr().out.splitlines()[1:], delimiter=",").T


def test_a_formula_for_all_edges_gives_negative_eigenvalues_without_a_k(capsys):
    _, k, eigenvalues, _ = columns(
        capsys, "interval", "--modes", 3, "--potential", "10*pi**2*cos(2*pi*x/l)*(x>=0)"
    )
    assert_allclose(eigenvalues, np.pi**2 * mathieu_a([0, 1, 2], 5), rtol=1e-12)
    assert np.isnan(k).tolist() == [True, False, False]
    _, _, pinned, _ = columns(
        capsys, "interval", "--modes", 2, "--potential", "1=10*pi**2*cos(2*pi*x)",
        "--conditions", "all=dirichlet",
    )  # fmt: skip
    assert_allclose(pinned, np.pi**2 * mathieu_b([1, 2], 5), rtol=1e-12)


@pytest.mark.parametrize("phase", ["turn/2", "1=turn/2"])
def test_formulas_know_the_columns(capsys, tmp_path, phase):
    (tmp_path / "ring.csv").write_text("source,target,length,turn\na,a,1,3\n")
    flags = "--modes", 2, "--magnetic", phase, "--potential", "1=turn"
    _, _, eigenvalues, _ = columns(capsys, tmp_path / "ring.csv", *flags)
    assert_allclose(eigenvalues, 3 + np.array([1.5, 2 * np.pi - 1.5]) ** 2, rtol=1e-13)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--magnetic 9=1", "--magnetic: unknown edge '9'"),
        ("--magnetic x", "unknown name 'x'"),
        ("--potential 1 --potential 2=x", "one formula for all edges, or each edge once"),
    ],
)
def test_bad_flags_are_refused(capsys, flags, cause):
    assert main(["spectrum", "pumpkin", "--modes", "1", *flags.split()]) != 0
    assert cause in capsys.readouterr().err
