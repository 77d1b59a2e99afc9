"""The summary of a study, and tables as CSV files that are safe to open in a spreadsheet."""

import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd
import xarray as xr

from graphpde.study.cases import Study
from graphpde.study.results import MEASURES, OPTIONAL_MEASURES

_WHOLE = ("dofs", "modes_needed", "modes_estimate")
_RUNS_AS_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def summary_table(study: Study, datasets: Mapping[tuple[str, str], xr.Dataset]) -> pd.DataFrame:
    """One row for each case."""
    cases = study.cases
    columns: dict[str, Any] = {
        "case": [case.id for case in cases],
        "graph": [case.graph_name for case in cases],
        "method": [case.method for case in cases],
    }
    for key in dict.fromkeys(key for block in study.blocks for key in block.axes):
        columns[key] = _swept_column([case.swept.get(key) for case in cases])
    names = ("status", "message", *MEASURES, *OPTIONAL_MEASURES)
    measures = pd.concat(
        [
            pd.DataFrame({name: dataset[name].values.ravel() for name in names if name in dataset})
            for dataset in datasets.values()
        ],
        ignore_index=True,
    )
    for name in filter(measures.__contains__, names):
        columns[name] = measures[name].astype("Int64") if name in _WHOLE else measures[name]
    return pd.DataFrame(columns)


def write_table(table: pd.DataFrame, path: str | PathLike[str]) -> None:
    """Write CSV, with numbers in round-trip precision and text that stays text."""
    text = table.select_dtypes(exclude=["number", "bool"])
    safe = table.assign(**{name: text[name].map(_as_text) for name in text})
    safe.to_csv(path, index=False, lineterminator="\n")


def _swept_column(labels: list[Any]) -> pd.Series:
    """Whole numbers stay whole beside blanks."""
    types = {type(label) for label in labels if label is not None}
    return pd.Series(labels, dtype="Int64" if types == {int} else None)


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _RUNS_AS_FORMULA.match(cell) else cell
