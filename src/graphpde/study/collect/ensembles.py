"""Statistics over the seeds of random graphs."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from graphpde.study.results import AVERAGED, swept_keys


def with_ensemble(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset with its means and spreads, if it has seeds, and with its level spacings."""
    added, has_seeds = {}, "seed" in dataset.dims
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # one seed has no spread
        for name in AVERAGED:
            if has_seeds and name in dataset.data_vars:
                added[f"{name}_mean"] = dataset[name].mean("seed")
                added[f"{name}_std"] = dataset[name].std("seed", ddof=1)
    if "eigenvalue_mean" in added:  # a mean over only the seeds with a real k would be biased
        is_real = ~(dataset["eigenvalue"] < 0).any("seed")
        added |= {name: added[name].where(is_real) for name in ("k_mean", "k_std")}
    if "k" in dataset.data_vars and (has_seeds or "eigenvalue" in dataset.data_vars):
        # By Weyl's law the mean distance between wavenumbers is π/L.
        k = dataset["k"].where(dataset["k"] > 0)
        added["spacing"] = (k.shift(mode=-1) - k) * dataset["travel_time"] / np.pi
    return dataset.assign(added)


def ensemble_table(summary: pd.DataFrame) -> pd.DataFrame | None:
    """One row for all the seeds of a case, or None if no seed is swept."""
    if "seed" not in summary:
        return None
    rows = summary[summary["seed"].notna()].dropna(axis="columns", how="all")
    keys = ["graph", "method", *(name for name in swept_keys(rows) if name != "seed")]
    measures = rows.loc[:, "status":].select_dtypes("number")
    statistics = {f"{name}_{what}": (name, what) for name in measures for what in ("mean", "std")}
    groups = rows.assign(seeds=rows["status"] == "ok").groupby(keys, sort=False, dropna=False)
    return groups.agg(seeds=("seeds", "sum"), **statistics).reset_index()
