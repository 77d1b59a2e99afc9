"""From the results of a study's cases to its datasets and tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from graphpde.study.cases import Study
from graphpde.study.collect.datasets import dataset_of, write_dataset
from graphpde.study.collect.ensembles import ensemble_table, with_ensemble
from graphpde.study.collect.tables import summary_table, write_table
from graphpde.study.results import Result

__all__ = ["Collected", "collect", "write_dataset", "write_table"]


@dataclass(frozen=True)
class Collected:
    """What docs/outputs.md describes. `datasets` are by graph and method."""

    datasets: dict[tuple[str, str], xr.Dataset]
    summary: pd.DataFrame
    ensemble: pd.DataFrame | None


def collect(study: Study, results: Mapping[str, Result]) -> Collected:
    """Gather the results, which are given by case id."""
    datasets = {
        (block.graph, block.method): with_ensemble(dataset_of(study, block, results))
        for block in study.blocks
    }
    summary = summary_table(study, datasets)
    return Collected(datasets, summary, ensemble_table(summary))
