"""Values as bytes that hold data alone, so that reading someone else's runs none of their code.

A value is a tree of None, bool, int, float, complex, str, Path, tuple, list, dict, NumPy arrays and
scalars, CSR arrays, and graphpde's own frozen dataclasses. Its bytes are the length of a JSON text,
that text, and the raw contents of its arrays. In the text, what JSON lacks is an object with one
key:

    {"tuple": [1.5, {"array": ["<f8", [2, 3], "C", OFFSET]}, {"graphpde.MODULE:CLASS": [FIELDS]}]}

The objects are numbered in the order in which they close, and {"same": NUMBER} repeats one, since
thousands of cases may share one long list of times.
"""

import gc
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from functools import cache
from importlib import import_module
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

_LENGTH_BYTES = 8
_PLAIN = frozenset({type(None), bool, float, str})
_RAW_KINDS = "biufcU"
# No part may begin with an underscore: importing `__main__` would run the command.
_CLASS_NAME = re.compile(r"(graphpde(?:\.[a-z]\w*)+):(\w+)")


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """There are no cycles here, and looking for them would take half of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_no_garbage_collection()
def encode(value: object) -> bytes:
    """Raises TypeError if the value holds anything else, such as a function."""
    encoder = _Encoder()
    text = json.dumps(encoder.each([value])[0], separators=(",", ":"), check_circular=False)
    return b"".join([len(text).to_bytes(_LENGTH_BYTES, "little"), text.encode(), *encoder.arrays])


@_no_garbage_collection()
def decode(content: bytes) -> Any:
    """Raises ValueError if `encode` cannot have made the content."""
    end = _LENGTH_BYTES + int.from_bytes(content[:_LENGTH_BYTES], "little")
    decoder = _Decoder(memoryview(content)[end:])
    try:
        return json.loads(content[_LENGTH_BYTES:end].decode(), object_hook=decoder.value)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError) as error:
        raise ValueError(f"not an encoded value: {error}") from error


class _Encoder:
    def __init__(self) -> None:
        self.arrays: list[bytes] = []
        self._offset = 0
        # By id, with the value itself, so that no other takes its id meanwhile.
        self._seen: dict[int, tuple[int, object]] = {}

    def each(self, values: Iterable[Any]) -> list[Any]:
        return [value if type(value) in _PLAIN else self._node(value) for value in values]

    def _node(self, value: Any) -> Any:
        if type(value) is int and value.bit_length() < 64:
            return value
        if seen := self._seen.get(id(value)):
            return {"same": seen[0]}
        node = self._describe(value)
        self._seen[id(value)] = len(self._seen), value
        return node

    def _describe(self, value: Any) -> dict[str, Any]:
        kind: Any = type(value)
        if kind is np.ndarray:
            return self._array(value)
        if kind is tuple or kind is list:
            return {kind.__name__: self.each(value)}
        if kind is dict or kind is MappingProxyType:
            return {"dict": [self.each(value), self.each(value.values())]}
        if (names := _field_names(kind)) is not None:
            return {_tag(kind): self.each([getattr(value, name) for name in names])}
        if isinstance(value, np.generic):
            return {"scalar": self._node(np.asarray(value))}
        if kind is int:
            return {"int": hex(value)}  # Python limits the number of decimal digits
        if kind is complex:
            return {"complex": [value.real, value.imag]}
        if isinstance(value, Path):
            return {"path": str(value)}
        if kind.__name__ == "csr_array":  # by name, so that planning need not load SciPy
            return {"csr": self.each([value.data, value.indices, value.indptr, value.shape])}
        raise TypeError(f"a {kind.__module__}.{kind.__qualname__} cannot be stored as data")

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        if array.dtype.kind == "O":  # texts of any length, whose raw contents would be addresses
            return {"cells": [array.shape, self.each(array.flat)]}
        if array.dtype.kind not in _RAW_KINDS:
            raise TypeError(f"an array of {array.dtype} cannot be stored as data")
        order = "F" if array.flags.fnc else "C"
        node = {"array": [array.dtype.str, array.shape, order, self._offset]}
        self.arrays.append(array.tobytes("A"))
        self._offset += array.nbytes
        return node


class _Decoder:
    def __init__(self, arrays: memoryview) -> None:
        self._arrays = arrays
        self._seen: list[Any] = []

    def value(self, node: dict[str, Any]) -> Any:
        """Of a JSON object whose content has been decoded."""
        ((tag, content),) = node.items()
        if tag == "same":
            return self._seen[content]
        value = self._array(*content) if tag == "array" else _builder(tag)(content)
        self._seen.append(value)
        return value

    def _array(self, dtype: str, shape: list[int], order: Any, offset: int) -> np.ndarray:
        if offset < 0:  # which NumPy would accept
            raise ValueError("an array begins before its record")
        return np.ndarray(shape, _raw_dtype(dtype), self._arrays, offset, order=order).copy(order)


@cache
def _raw_dtype(name: str) -> np.dtype:
    if not re.fullmatch(rf"[<>|][{_RAW_KINDS}]\d+", name):
        raise ValueError(f"{name!r} is no type of number or text")
    return np.dtype(name)


def _cells(content: list[Any]) -> np.ndarray:
    shape, cells = content
    return np.fromiter(cells, object).reshape(shape)


def _csr(content: list[Any]) -> Any:
    from scipy.sparse import csr_array

    *arrays, shape = content
    matrix = csr_array(tuple(arrays), shape)
    matrix.check_format(full_check=True)  # SciPy's products trust the indices
    return matrix


_BUILDERS: dict[str, Callable[[Any], Any]] = {
    "tuple": tuple,
    "list": list,
    "dict": lambda content: dict(zip(*content, strict=True)),
    "cells": _cells,
    "csr": _csr,
    "scalar": lambda array: array[()],
    "int": lambda digits: int(digits, 16),
    "complex": lambda parts: complex(*parts),
    "path": Path,
}


@cache
def _builder(tag: str) -> Callable[[Any], Any]:
    if tag in _BUILDERS:
        return _BUILDERS[tag]
    kind: Any = None
    if name := _CLASS_NAME.fullmatch(tag):
        with suppress(ModuleNotFoundError):
            kind = vars(import_module(name[1])).get(name[2])
    if not isinstance(kind, type) or (names := _field_names(kind)) is None:
        raise ValueError(f"{tag!r} is none of graphpde's frozen dataclasses")
    # Through the constructor, which checks the fields.
    return lambda values: kind(**dict(zip(names, values, strict=True)))


@cache
def _tag(kind: Any) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


@cache
def _field_names(kind: Any) -> list[str] | None:
    """Those that the constructor takes, if this is one of graphpde's frozen dataclasses."""
    frozen = hasattr(kind, "__dataclass_params__") and kind.__dataclass_params__.frozen
    if frozen and _CLASS_NAME.fullmatch(_tag(kind)):
        return [field.name for field in fields(kind) if field.init]
    return None
