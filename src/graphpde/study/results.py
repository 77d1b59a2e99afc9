"""What solving a case gives: a flat dict of text, numbers and arrays, as in docs/outputs.md."""

from collections.abc import Iterable
from typing import Any

Result = dict[str, Any]

# What every problem reports, beside what it declares.
LABELS = ("case", "graph", "method", "status", "message")
MEASURES = ("seconds", "dofs", "error", "order")
SIZES = ("travel_time", "edge_count", "vertex_count")
# Over seeds, a dataset has the mean and the spread of those of these that it holds.
AVERAGED = ("k", "eigenvalue", "gap", "error")


def failed(message: str) -> Result:
    return {"status": "failed", "message": message}


def swept_keys(columns: Iterable[Any]) -> list[str]:
    """The swept keys among a summary's columns."""
    names = list(map(str, columns))
    return names[names.index("method") + 1 : names.index("status")]
