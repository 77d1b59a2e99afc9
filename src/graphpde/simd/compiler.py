"""Compiling the kernels once, and keeping them where the next process finds them."""

import fcntl
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

# Kernels allocate nothing, so they need no reference counting (_nrt).
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_IMPORT = re.compile(r"^from (graphpde\.[\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into the kernels that call it."""
    options: dict[str, Any] = OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return numba.njit(**options)(function)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function at its first call, for that call's types only, and cache it on disk."""
    compiled: list[Callable[..., Any]] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled:
            signature = tuple(map(numba.typeof, arguments))
            with _cache_held(cache_folder(function.__module__)) as cached:
                compiled.append(numba.njit(signature, cache=cached, **OPTIONS)(function))
        return compiled[0](*arguments)

    return call


@cache
def cache_folder(module: str) -> Path | None:
    """The first usable folder for a module's kernels, named for its sources and this processor.

    Numba alone would miss a change to an inlined function in another file.
    """
    here = Path(__file__).parent
    identity = hashlib.sha256(f"{here} {binding.get_host_cpu_features().flatten()}".encode())
    for _, source in sorted(_sources(module).items()):
        identity.update(source)
    roots = [
        os.environ.get("NUMBA_CACHE_DIR"),
        here / "__pycache__",
        Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache"),
        tempfile.gettempdir(),
    ]
    for root in filter(None, roots):
        with suppress(OSError, RuntimeError):  # not writable, or no home folder
            folder = Path(root).expanduser() / f"graphpde-{os.getuid()}-{identity.hexdigest()[:16]}"
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.lstat().st_uid == os.getuid():  # never run code that another user left
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _sources(module: str) -> dict[str, bytes]:
    """The text of a module, and of all in the package that it imports, directly or not."""
    sources, waiting = {}, [module]
    while waiting:
        file = getattr(sys.modules.get(name := waiting.pop()), "__file__", None)
        if file and name not in sources:
            sources[name] = Path(file).read_bytes()
            for origin, names in _IMPORT.findall(sources[name].decode()):
                waiting += [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
    return sources


@contextmanager
def _cache_held(folder: Path | None) -> Iterator[bool]:
    """Point numba at the cache, if there is one. Jobs that start together take turns."""
    if folder is None:
        yield False
        return
    with (folder / "lock").open("a") as lock:
        with suppress(OSError):  # some shared file systems have no locks; each job then compiles
            fcntl.flock(lock, fcntl.LOCK_EX)
        settings: Any = numba.config
        before, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
        try:
            yield True
        finally:
            settings.CACHE_DIR = before
