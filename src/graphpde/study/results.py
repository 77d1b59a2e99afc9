"""What solving a case gives: a flat dict of text, numbers and arrays, as in docs/outputs.md."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Result = dict[str, Any]

MEASURES = ("seconds", "dofs", "error", "order", "gap", "energy_drift")
OPTIONAL_MEASURES = ("residual", "condition_number", "time_step", "modes_needed", "modes_estimate")
COLUMNS = ("case", "graph", "method", "status", "message", *MEASURES, *OPTIONAL_MEASURES)
SIZES = ("travel_time", "edge_count", "vertex_count")

# Each array's dimensions. A result labels `mode`, `time` and `edge` with arrays of those names.
# `basis` stands for `mode` where the result has modes, and else for `dof`.
_ROOTS = dict.fromkeys(("k", "k_exact", "eigenvalue_error", "multiplicity"), ("mode",))
_POINTS = dict.fromkeys(("point_edge", "x"), ("point",))
_STATIC = {
    **_POINTS,
    "solution": ("point",),
    "pointwise_error": ("point",),
    "wavenumber": ("mode",),
    "coefficients": ("basis",),
}
ARRAYS: dict[str, dict[str, tuple[str, ...]]] = {
    "eigen": {
        **_ROOTS,
        **_POINTS,
        **dict.fromkeys(("shape_mode", "shape_k"), ("shape",)),
        **dict.fromkeys(("coefficient_sin", "coefficient_cos"), ("shape", "edge")),
        "eigenfunction": ("shape", "point"),
        "spacing": ("mode",),
    },
    "poisson": {**_STATIC, "source_coefficients": ("mode",)},
    "telegraph": {
        **_POINTS,
        "solution": ("time", "point"),
        "energy": ("time",),
        "time_error": ("time",),
        "wavenumber": ("mode",),
        "coefficients": ("time", "basis"),
    },
    "rcond": {**_ROOTS, "scan_k": ("sample",), "rcond": ("sample",)},
    "expansion": {**_STATIC, "fourier": ("mode",), "residuals": ("mode",)},
}


def names_in_dataset(family: str) -> set[str]:
    """The names that a swept key cannot have, since a variable or a dimension may have them."""
    dimensions = {name for names in ARRAYS[family].values() for name in names} - {"basis"}
    spreads = {f"{name}_{what}" for name in ("k", "gap", "error") for what in ("mean", "std")}
    return {*ARRAYS[family], *dimensions, *SIZES, *spreads, "edge", "dof", "seeds"}


def failed(message: str) -> Result:
    return {"status": "failed", "message": message}


def join_results(parts: Sequence[Result]) -> Result:
    """The result of a spectrum from those of its windows, in the order that `split_case` gave."""
    for part in parts:
        if part["status"] != "ok" or len(parts) == 1:
            return part
    totals = {name: sum(part[name] for part in parts) for name in ("seconds", "dofs")}
    along_modes = [name for name in ("mode", *_ROOTS) if name in parts[0]]
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in along_modes}
    if (np.diff(arrays["mode"]) != 1).any():
        return failed("the windows of the spectrum do not join")
    messages = dict.fromkeys(part["message"] for part in parts if part["message"])
    return parts[0] | totals | arrays | {"message": "; ".join(messages)}
