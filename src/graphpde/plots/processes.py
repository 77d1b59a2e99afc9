"""Drawing on several cores. matplotlib holds Python's lock, so these are processes."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from threading import Thread
from typing import Any, TypeVar

Value = TypeVar("Value")

_tasks: Sequence[Callable[[], Any]] = ()  # in a forked process, those of its parent


def in_processes(tasks: Sequence[Callable[[], Value]], cores: int) -> list[Value]:
    """What each task returns. They are inherited and not pickled, which a figure cannot be.

    If a process dies, perhaps because there was no memory for several, the tasks are done here.
    """
    if (count := min(cores, len(tasks))) > 1:
        fork = multiprocessing.get_context("fork")
        with suppress(BrokenExecutor), ProcessPoolExecutor(count, fork, _begin, (tasks,)) as pool:
            return list(pool.map(_do, range(len(tasks))))
    return [task() for task in tasks]


def _begin(tasks: Sequence[Callable[[], Any]]) -> None:
    global _tasks
    _tasks = tasks
    Thread(target=_die_with_parent, daemon=True).start()


def _do(index: int) -> Any:
    return _tasks[index]()


def _die_with_parent() -> None:
    """A pool's processes would otherwise wait for work without end."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
