"""A job's work runs in a child process, so that its death can be told apart and survived.

The parent only waits. It ends the child when Snakemake has gone, so that nothing computes on after
a `kill -9`, even in the middle of a long call to compiled code.
"""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from graphpde.pipeline.messages import ERROR, show_warnings

# Python raised an error, which says more about the machine or the program than about a case.
_RAISED = 75
_CANCELLED = (-signal.SIGINT, -signal.SIGTERM, -signal.SIGHUP)
_STARTED_BY = os.getppid()
# A BLAS adds in an order that depends on its threads. With one, no digit depends on the cores.
_BLAS = ("OMP", "OPENBLAS", "GOTO", "MKL", "BLIS")


def limit_threads(threads: int) -> None:
    """Call this before NumPy is loaded."""
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in _BLAS})
    os.environ.update(VECLIB_MAXIMUM_THREADS="1", NUMBA_NUM_THREADS=str(threads))


def supervise(work: Callable[[], None], log: Path) -> int:
    """Do the work, and return its process's exit code. Exit if it raised or was cancelled."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server = multiprocessing.parent_process()
    started_by = server.pid if server else _STARTED_BY
    child = multiprocessing.get_context("fork").Process(target=_logged, args=(work, log))
    child.start()
    while child.exitcode is None:
        child.join(0.2)
        # A later run removes the logs: this job has been left behind on a cluster.
        if os.getppid() != started_by or not log.parent.exists():
            child.terminate()
    if child.exitcode in (_RAISED, *_CANCELLED):
        sys.exit(1)
    return child.exitcode


def cause_of_death(exit_code: int) -> str:
    if exit_code > 0:
        return f"the process ended with status {exit_code}"
    cause = f"the process was killed by {signal.Signals(-exit_code).name}"
    return f"{cause}, perhaps for lack of memory" if exit_code == -signal.SIGKILL else cause


def _logged(work: Callable[[], None], log: Path) -> None:
    """Only lines for the user go on to Snakemake's output; the log has all else."""
    with os.fdopen(os.dup(2), "w", buffering=1) as user:
        try:
            with log.open("a") as file:
                os.dup2(file.fileno(), 1)
                os.dup2(file.fileno(), 2)
            show_warnings(user)
            work()
        except Exception as error:
            kind = "" if isinstance(error, OSError) else f"{type(error).__name__}: "
            try:
                for stream in user, sys.stderr:
                    print(f"{ERROR}{kind}{error}", file=stream, flush=True)
                traceback.print_exc()
            finally:
                os._exit(_RAISED)
