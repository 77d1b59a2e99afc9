"""What a spectrum reports if it has a potential, a flux or an attractive vertex."""

import numpy as np

from graphpde.arrays import Floats
from graphpde.study.declaration import Extension
from graphpde.study.operators.setup import is_laplacian
from graphpde.study.results import Result

_SAME_K = 1e-11  # relative distance within which two wavenumbers are one level


def spacing_ratio(k: Floats) -> float:
    """The mean of min/max over neighbouring spacings (Oganesyan and Huse, 2007).

    It needs no unfolding. The ratio of two spacings that are both 0 is left out.
    """
    k = k[k > 0]
    spacings = np.where(np.diff(k) > _SAME_K * k[1:], np.diff(k), 0)
    smaller, larger = np.sort([spacings[:-1], spacings[1:]], axis=0)
    ratios = smaller[larger > 0] / larger[larger > 0]
    return float(ratios.mean()) if ratios.size else np.nan


def _complete(result: Result) -> Result:
    """A sweep of σ may hold plain Laplacians too, whose eigenvalues are k²."""
    squares = {"eigenvalue": "k", "eigenvalue_exact": "k_exact", "shape_eigenvalue": "shape_k"}
    result = {name: result[k] ** 2 for name, k in squares.items() if k in result} | result
    eigenvalues = result["eigenvalue"]
    return result | {
        "lowest": eigenvalues[0] if len(eigenvalues) else np.nan,
        "negative": np.count_nonzero(eigenvalues < 0),
        "spacing_ratio": spacing_ratio(result["k"]),
    }


LEVELS = Extension(
    applies=lambda settings, graph: not is_laplacian(settings, graph),
    variables={
        "eigenvalue": ("mode",),
        "eigenvalue_exact": ("mode",),
        "shape_eigenvalue": ("shape",),
        "point_potential": ("point",),
    },
    measures=("lowest", "negative", "spurious", "spacing_ratio"),
    complete=_complete,
)
