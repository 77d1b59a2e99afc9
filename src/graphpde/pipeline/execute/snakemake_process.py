"""Snakemake as a child process: quiet, and unable to outlive its parent.

It has a process group of its own, with its jobs, and watches a pipe from the parent. That closes
however the parent ends, even by `kill -9`, and then the whole group goes.
"""

import gc
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Thread
from typing import BinaryIO

from tqdm import tqdm

from graphpde.pipeline.execute.job_servers import serving
from graphpde.pipeline.messages import WARNING

_SECONDS_TO_CANCEL_CLUSTER_JOBS = 20


def run_snakemake(
    arguments: list[str], folder: Path, environment: dict[str, str]
) -> tuple[int, list[str]]:
    """Snakemake's exit status, and the lines that it printed."""
    snakemake = subprocess.Popen(
        [sys.executable, "-m", __name__, *arguments],
        cwd=folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    lines: list[str] = []
    reader = Thread(target=_relay, args=(snakemake.stdout, lines), daemon=True)
    reader.start()
    try:
        snakemake.wait()
    finally:
        _end(snakemake)
    reader.join(5)
    return snakemake.returncode, lines


def _relay(output: BinaryIO, lines: list[str]) -> None:
    """Keep Snakemake's output, and pass on only the jobs' warnings."""
    with output:
        for line in output:
            lines.append(line.decode(errors="replace").rstrip())
            if lines[-1].startswith(WARNING):
                with suppress(OSError):  # Snakemake would block if this thread stopped reading
                    tqdm.write(lines[-1], file=sys.stderr)


def _end(snakemake: subprocess.Popen[bytes]) -> None:
    assert snakemake.stdin is not None
    snakemake.stdin.close()
    try:
        snakemake.wait()
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(snakemake.pid, signal.SIGKILL)


def _die_with_parent(cancel_first: bool) -> None:
    os.read(0, 1)
    if cancel_first:
        for output in 1, 2:  # a broken pipe would stop Snakemake before it has cancelled its jobs
            os.dup2(os.open(os.devnull, os.O_WRONLY), output)
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(_SECONDS_TO_CANCEL_CLUSTER_JOBS)
    os.killpg(0, signal.SIGKILL)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    remote = any(argument.startswith("--profile=") for argument in sys.argv)
    gc.disable()  # imports leave no garbage, and looking for it takes a fifth of their time
    with ExitStack() as stack:
        servers = {} if remote else stack.enter_context(serving(Path.cwd()))
        Thread(target=_die_with_parent, args=(remote,), daemon=True).start()
        from snakemake.cli import main

        from graphpde.pipeline.snakemake_internals import hand_scripts_to

        hand_scripts_to(servers)
        gc.freeze()
        gc.enable()
        main(sys.argv[1:])


if __name__ == "__main__":
    _main()
