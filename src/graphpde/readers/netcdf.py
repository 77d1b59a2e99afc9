"""The netCDF files in which graphpde stores graphs."""

from dataclasses import replace

import netCDF4
import xarray as xr

from graphpde import limits
from graphpde.errors import InputError
from graphpde.graph import MetricGraph
from graphpde.graph.dataset import from_dataset


def read(data: bytes) -> MetricGraph:
    """The stored graph, with the notes that it had."""
    try:
        with netCDF4.Dataset("graph", memory=data) as stored:
            # Compressed variables can be far larger than the file.
            limits.EDGES.check(len(stored.dimensions.get("edge", ())), "the graph")
            limits.VALUES.check(sum(item.size for item in stored.variables.values()), "the file")
            graph = from_dataset(xr.open_dataset(xr.backends.NetCDF4DataStore(stored)))
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"this netCDF file is cut off, damaged or incomplete: {error}") from None
    return replace(graph, notes=("format: netcdf", *graph.notes))
