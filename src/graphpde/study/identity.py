"""Ids that depend on content alone, so that a result can be found again."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any


def identify(*content: Any) -> str:
    """Sixteen hex digits. The first is a letter, so that no table takes the id for a number."""
    return "c" + _digest(",".join(map(_canonical, content)))[:15]


def _canonical(value: Any) -> str:
    if isinstance(value, tuple):
        return _sequence(value)
    if isinstance(value, int | float):
        return repr(int(value) if value % 1 == 0 else value)
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key!r}:{_canonical(value[key])}" for key in sorted(value)) + "}"
    return repr(value)


@lru_cache(maxsize=256)  # many cases share one long list of times or edges
def _sequence(values: tuple[Any, ...]) -> str:
    return "[" + _digest(",".join(map(_canonical, values))) + "]"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
