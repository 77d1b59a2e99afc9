"""Exact spectra and PDEs on metric graphs.

Each public name is imported on first use, so a command pays only for what it needs.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "errors": ["GraphpdeWarning", "InputError", "SolverError"],
    "graph": [
        "MetricGraph",
        "buffon",
        "circle",
        "complete",
        "g14",
        "interval",
        "lasso",
        "lattice",
        "pumpkin",
        "star",
        "tree",
    ],
    "readers": ["read_graph"],
    "secular": ["rcond"],
    "methods": ["DG", "Exact", "FD", "Spectral"],
    "problems": ["count_below", "evolve", "poisson", "schrodinger", "spectrum"],
    "problems.circuits": ["Circuit", "resonances", "response", "scattering", "transient"],
    "plots": ["plot"],
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'graphpde' has no attribute {name!r}")
    return getattr(import_module(f"graphpde.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
