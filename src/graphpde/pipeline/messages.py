"""How errors and warnings read on a terminal: one line each, with no traceback."""

import warnings
from typing import Any, TextIO

from graphpde.errors import GraphpdeWarning

ERROR, WARNING = "graphpde: error: ", "graphpde: warning: "


class RunError(RuntimeError):
    """A run stopped for a reason that lies outside its cases."""


def show_warnings(stream: TextIO) -> None:
    """From now on, print each of graphpde's warnings once, without its place in the source."""
    show_others, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, GraphpdeWarning):
            show_others(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"{WARNING}{message}", file=stream, flush=True)

    warnings.showwarning = show
