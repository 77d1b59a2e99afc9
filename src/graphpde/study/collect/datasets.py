"""The results of one graph and method as a dataset, with one dimension for each swept key."""

import json
import math
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from graphpde import __version__, limits
from graphpde.arrays import Floats
from graphpde.errors import GraphpdeWarning
from graphpde.study.cases import Block, Study
from graphpde.study.results import ARRAYS, MEASURES, OPTIONAL_MEASURES, SIZES, Result

FORMAT_VERSION = 1


def dataset_of(study: Study, block: Block, by_id: Mapping[str, Result]) -> xr.Dataset:
    results = [by_id[case.id] for case in block.cases]
    labels = {name: _union(results, name) for name in ("mode", "time")}
    arrays, omitted = _arrays(block, results, labels)
    scalars = {name: ((), values) for name, values in _scalars(block, results).items()}
    shape = [len(values) for values in block.axes.values()]
    dataset = xr.Dataset(
        {
            name: ((*block.axes, *dimensions), values.reshape([*shape, *values.shape[1:]]))
            for name, (dimensions, values) in (scalars | arrays).items()
        },
        coords={name: _coordinate(values) for name, values in block.axes.items()},
        attrs=_attributes(study, block, results) | {"omitted": json.dumps(omitted)},
    )
    used = {dimension for dimensions, _ in arrays.values() for dimension in dimensions}
    inner = {name: values for name, values in labels.items() if len(values) or name in used}
    dataset = dataset.assign_coords(inner | _edge_names(results))
    dataset["order"] = _orders(block, dataset["error"])
    return dataset


def write_dataset(dataset: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write netCDF. Compression makes the padding free."""
    large = [name for name, data in dataset.items() if data.dtype.kind == "f" and data.size > 1000]
    encoding = {name: {"zlib": True, "complevel": 1} for name in large}
    dataset.to_netcdf(path, engine="netcdf4", encoding=encoding)


def _coordinate(labels: Sequence[Any]) -> Any:
    return np.array(labels, object if isinstance(labels[0], str) else None)


def _scalars(block: Block, results: Sequence[Result]) -> dict[str, Any]:
    """One value for each case."""
    optional = [name for name in OPTIONAL_MEASURES if any(name in result for result in results)]
    columns = {"case": np.array([case.id for case in block.cases], object)}
    for name in "status", "message":
        columns[name] = np.array([result[name] for result in results], object)
    for name in *MEASURES, *optional, *SIZES:
        columns[name] = np.array([result.get(name, np.nan) for result in results], float)
    return columns


def _union(results: Sequence[Result], name: str) -> Any:
    given = [result[name] for result in results if name in result]
    return np.unique(np.concatenate(given)) if given else np.empty(0, int)


def _arrays(
    block: Block, results: Sequence[Result], labels: Mapping[str, Any]
) -> tuple[dict[str, tuple[list[str], Floats]], list[str]]:
    """Each array's dimensions and its values for all cases; and the names of those left out."""
    basis = "mode" if block.method == "spectral" else "dof"
    arrays, omitted = {}, []
    for name, written in ARRAYS[block.cases[0].family].items():
        if not (shapes := [result[name].shape for result in results if name in result]):
            continue
        dimensions = [basis if dimension == "basis" else dimension for dimension in written]
        widest = zip(dimensions, np.max(shapes, axis=0).tolist(), strict=True)
        shape = [len(labels[dimension]) if dimension in labels else n for dimension, n in widest]
        size = len(results) * math.prod(shape)
        if size > (limits.VALUES if name == "k" else limits.VARIABLE).most:
            omitted.append(name)
            where = f"{block.cases[0].study}/{block.graph}/{block.method}.nc"
            cause = f"it would hold {size:,} values; split the study to keep it"
            warnings.warn(f"{name!r} is left out of {where}: {cause}", GraphpdeWarning, 2)
        else:
            arrays[name] = dimensions, _padded(results, name, dimensions, shape, labels)
    return arrays, omitted


def _padded(
    results: Sequence[Result],
    name: str,
    dimensions: Sequence[str],
    shape: Sequence[int],
    labels: Mapping[str, Any],
) -> Floats:
    """The cases' arrays in one, aligned by mode and time, with NaN where a case has no value."""
    stack = np.full((len(results), *shape), np.nan)
    for row, result in zip(stack, results, strict=True):
        if (values := result.get(name)) is None:
            continue
        if values.shape == row.shape:
            row[...] = values
            continue
        positions = [
            np.searchsorted(labels[dimension], result[dimension])
            if dimension in labels
            else np.arange(n)
            for dimension, n in zip(dimensions, values.shape, strict=True)
        ]
        row[np.ix_(*positions)] = values
    return stack


def _edge_names(results: Sequence[Result]) -> dict[str, Any]:
    """The coordinate `edge`, unless the graphs name their edges differently."""
    given = [result["edge"].tolist() for result in results if "edge" in result]
    longest: list[str] = max(given, key=len, default=[])
    agree = longest and all(names == longest[: len(names)] for names in given)
    return {"edge": _coordinate(longest)} if agree else {}


def _orders(block: Block, error: xr.DataArray) -> xr.DataArray:
    """The observed order against the next coarser h for the same problem on the same graph.

    A parameter may be what sweeps h.
    """
    h = np.reshape([case.options.get("h", 1.0) for case in block.cases], error.shape)
    problems = np.array([case.settings for case in block.cases]).reshape(error.shape)
    refining = [
        axis
        for axis in range(len(block.graph_axes), error.ndim)
        if np.ptp(h, axis=axis).any() and (problems == problems.take([0], axis)).all()
    ]
    orders = np.full(error.shape, np.nan)
    if refining:
        axis = refining[-1]  # the method's axes come last, so this is h if h is swept
        ranks = np.argsort(-h, axis=axis)
        with np.errstate(all="ignore"):
            rise, run = (
                np.diff(np.log(np.take_along_axis(values, ranks, axis)), axis=axis, prepend=np.nan)
                for values in (error.values, h)
            )
            np.put_along_axis(orders, ranks, rise / run, axis)
    return error.copy(data=np.where(np.isfinite(orders), orders, np.nan))


def _attributes(study: Study, block: Block, results: Sequence[Result]) -> dict[str, Any]:
    grids = [result["error_grid"] for result in results if "error_grid" in result]
    return {
        "format_version": FORMAT_VERSION,
        "graphpde_version": __version__,
        "study": study.name,
        "graph": block.graph,
        "method": block.method,
        "problem": study.problem,
        "swept": json.dumps(list(block.axes)),
        "graph_swept": json.dumps(block.graph_axes),
        "settings": json.dumps(block.settings),
    } | ({"error_grid": grids[0]} if grids else {})
