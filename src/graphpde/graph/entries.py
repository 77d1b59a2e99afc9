"""The names and numbers that a user gives for a graph, checked and converted."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any
from unicodedata import normalize

import numpy as np

from graphpde.arrays import Floats
from graphpde.checks import positive
from graphpde.errors import InputError, suggestion

Name = str | int


def as_name(name: object) -> str:
    """A vertex's or an edge's name: a string as it is, an integer as its digits."""
    if isinstance(name, str | Integral) and not isinstance(name, bool):
        return str(name)
    raise InputError(f"a name must be a string or an integer, not {name!r}")


def strength(condition: object, place: str) -> float:
    """The σ of a vertex condition."""
    if not isinstance(condition, str):
        return positive(condition, f"{place}: the strength σ", or_zero=True)
    named = {"kirchhoff": 0.0, "dirichlet": math.inf}
    if (word := condition.strip().lower()) not in named:
        raise InputError(f"{place}: unknown condition {condition!r}; {suggestion(word, named)}")
    return named[word]


def look_up(name: Name, index: Mapping[str, int], kind: str) -> int:
    text = as_name(name)
    for spelling in text, normalize("NFC", text):  # the readers compose accents
        if spelling in index:
            return index[spelling]
    raise InputError(f"unknown {kind} {text!r}; {suggestion(text, index)}")


def distinct(names: Sequence[str], kind: str) -> tuple[str, ...]:
    if len(set(names)) < len(names):
        raise InputError(f"two {kind} are named {Counter(names).most_common(1)[0][0]!r}")
    return tuple(names)


def per_edge(values: Any, what: str, edges: Sequence[str]) -> Floats:
    """One positive number per edge, from as many or from one for all."""
    array = values if isinstance(values, np.ndarray) else np.array(values, object)
    if array.ndim == 0:
        return np.full(len(edges), positive(array.item(), what))
    if array.shape != (len(edges),):
        raise InputError(f"{what} has {array.size} values for {len(edges)} edges")
    if array.dtype.kind not in "fiu" or not ((array > 0) & (array < np.inf)).all():
        for name, value in zip(edges, array.tolist(), strict=True):
            positive(value, f"edge {name!r}: {what}")
    return array.astype(float)


def positions(coordinates: Mapping[Any, Sequence[float]], vertices: Iterable[str]) -> Floats:
    given = {as_name(name): point for name, point in coordinates.items()}
    for name in vertices:
        if np.shape(given.get(name, ())) != (2,):
            raise InputError(f"coordinates: vertex {name!r} needs an (x, y) pair")
    return np.array([given[name] for name in vertices], float)
