"""The arrays of many cases as one array each, aligned by their labels."""

import math
import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from graphpde import limits
from graphpde.arrays import Floats
from graphpde.errors import GraphpdeWarning
from graphpde.study.cases import Block
from graphpde.study.declaration import Problem
from graphpde.study.results import Result

Labels = Mapping[str, np.ndarray]


def labels_of(kind: Problem, results: Sequence[Result]) -> dict[str, np.ndarray]:
    """Every label that some case has on each dimension: numbers ascending, and text as it comes."""
    labels = {}
    # Edges go by position, whatever their names.
    for dimension in sorted(kind.dimensions - {"edge"}):
        if given := [result[dimension] for result in results if dimension in result]:
            every = np.concatenate(given)
            is_text = every.dtype.kind == "U"
            labels[dimension] = pd.unique(every.astype(object)) if is_text else np.unique(every)
    return labels


def further_labels(
    kind: Problem, results: Sequence[Result], labels: Labels
) -> dict[str, tuple[str, Floats]]:
    """The problem's further coordinates, each with its dimension."""
    coordinates = {}
    for name, dimension in kind.coordinates.items():
        if dimension in labels:
            stack = _padded(results, name, [dimension], [len(labels[dimension])], labels)
            coordinates[name] = dimension, np.fmax.reduce(stack)
    return coordinates


def padded_arrays(
    kind: Problem, block: Block, results: Sequence[Result], labels: Labels
) -> tuple[dict[str, tuple[list[str], Floats]], list[str]]:
    """Each array's dimensions and its values for all cases; and the names of those left out.

    netCDF has no complex numbers, so a complex array becomes NAME_real and NAME_imag.
    """
    arrays, omitted = {}, []
    for name, written in kind.variables.items():
        if not (shapes := [result[name].shape for result in results if name in result]):
            continue
        dimensions = [_chosen(dimension, labels) for dimension in written]
        widest = zip(dimensions, np.max(shapes, axis=0).tolist(), strict=True)
        shape = [len(labels[dimension]) if dimension in labels else n for dimension, n in widest]
        size = len(results) * math.prod(shape)
        if size > (limits.VALUES if name in ("k", "eigenvalue") else limits.VARIABLE).most:
            omitted.append(name)
            where = f"{block.cases[0].study}/{block.graph}/{block.method}.nc"
            cause = f"it would hold {size:,} values; split the study to keep it"
            warnings.warn(f"{name!r} is left out of {where}: {cause}", GraphpdeWarning, 2)
        elif np.iscomplexobj(stack := _padded(results, name, dimensions, shape, labels)):
            arrays[f"{name}_real"] = dimensions, stack.real
            arrays[f"{name}_imag"] = dimensions, stack.imag
        else:
            arrays[name] = dimensions, stack
    return arrays, omitted


def _chosen(dimension: str, labels: Labels) -> str:
    """Of "a|b", the first that is labelled, or else the last."""
    names = dimension.split("|")
    return next((name for name in names if name in labels), names[-1])


def _padded(
    results: Sequence[Result],
    name: str,
    dimensions: Sequence[str],
    shape: Sequence[int],
    labels: Labels,
) -> np.ndarray:
    """The cases' arrays in one, with NaN where a case has no value."""
    is_complex = any(np.iscomplexobj(result.get(name, 0)) for result in results)
    stack = np.full((len(results), *shape), complex(np.nan, np.nan) if is_complex else np.nan)
    indices = {dimension: pd.Index(labels[dimension]) for dimension in labels}
    labelled = [dimension for dimension in dimensions if dimension in labels]
    for row, result in zip(stack, results, strict=True):
        if (values := result.get(name)) is None:
            continue
        if values.shape == row.shape and all(
            np.array_equal(result[d], labels[d]) for d in labelled
        ):
            row[...] = values
            continue
        positions = [
            indices[dimension].get_indexer(result[dimension])
            if dimension in labels
            else np.arange(n)
            for dimension, n in zip(dimensions, values.shape, strict=True)
        ]
        row[np.ix_(*positions)] = values
    return stack
