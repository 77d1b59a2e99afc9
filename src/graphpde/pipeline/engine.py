"""Snakemake as a child of `graphpde run`: quiet, and unable to outlive it."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import BinaryIO

from tqdm import tqdm

from graphpde.pipeline.jobs import RUN_VARIABLE, Plan
from graphpde.pipeline.messages import ERROR, WARNING, RunError
from graphpde.pipeline.progress import Progress
from graphpde.pipeline.sources import WORKFLOW_ROOT

_SECONDS_TO_CANCEL_CLUSTER_JOBS = 20


def execute(plan: Plan, cores: int | None, profiles: Sequence[Path]) -> None:
    """Run the plan's jobs.

    Snakemake works in the run's own folder, so it starts with no locks or state from before, and
    the name of the results folder never enters one of its file patterns.
    """
    environment = os.environ | {RUN_VARIABLE: str(plan.run.folder), "PYTHONUTF8": "1"}
    environment.pop("SNAKEMAKE_PROFILE", None)
    if not profiles:
        # On import, the Slurm plugin asks the controller for its settings, and may wait for it.
        environment["SLURM_CONF"] = os.devnull
    snakemake = subprocess.Popen(
        [sys.executable, "-m", __name__, *_arguments(cores, profiles)],
        cwd=plan.run.folder,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    lines: list[str] = []
    reader = Thread(target=_relay, args=(snakemake.stdout, lines), daemon=True)
    reader.start()
    progress = Progress(plan, bar=sys.stderr.isatty())
    try:
        snakemake.wait()
    finally:
        progress.stop()
        _end(snakemake)
    reader.join(5)
    if snakemake.returncode:
        raise RunError(_diagnosis(plan, lines))


def _arguments(cores: int | None, profiles: Sequence[Path]) -> list[str]:
    arguments = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), "--workflow-profile", "none"]
    arguments += [
        "--scheduler",
        "greedy",
        "--keep-going",
        "--nolock",
        "--drop-metadata",
        "--nocolor",
    ]
    if cores:
        arguments += ["--cores", str(cores)]
    if profiles:
        return [*arguments, *(f"--profile={profile}" for profile in profiles)]
    megabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 10**6
    return [*arguments, "--resources", f"mem_mb={megabytes}", "--max-jobs-per-timespan", "1000/1s"]


def _relay(output: BinaryIO, lines: list[str]) -> None:
    """Keep Snakemake's output, and pass on only the jobs' warnings."""
    with output:
        for line in output:
            lines.append(line.decode(errors="replace").rstrip())
            if lines[-1].startswith(WARNING):
                tqdm.write(lines[-1], file=sys.stderr)


def _end(snakemake: subprocess.Popen[bytes]) -> None:
    assert snakemake.stdin is not None
    snakemake.stdin.close()
    try:
        snakemake.wait()
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(snakemake.pid, signal.SIGKILL)


def _diagnosis(plan: Plan, lines: list[str]) -> str:
    log = plan.run.folder / "snakemake.log"
    with suppress(OSError):
        log.write_text("\n".join(lines), encoding="utf-8")
    if errors := [line.removeprefix(ERROR) for line in lines if line.startswith(ERROR)]:
        cause = errors[0]
    else:
        telling = (i for i, line in enumerate(lines) if "error" in line.lower())
        first = next(telling, max(len(lines) - 3, 0))
        cause = " ".join(["Snakemake stopped:", *map(str.strip, lines[first : first + 3])])
    if (free := shutil.disk_usage(plan.run.out).free) < 10**7:
        cause += f" (the disk is full: {free // 1000} kB are free)"
    return f"{cause}\nFinished cases are kept, and the same command resumes. Logs: {log.parent}"


def _die_with_parent(cancel_first: bool) -> None:
    """End this process and its jobs, when the parent gives up or is killed and its pipe closes."""
    os.read(0, 1)
    if cancel_first:
        for output in 1, 2:  # a broken pipe would stop Snakemake before it has cancelled them
            os.dup2(os.open(os.devnull, os.O_WRONLY), output)
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(_SECONDS_TO_CANCEL_CLUSTER_JOBS)
    os.killpg(0, signal.SIGKILL)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    remote = any(argument.startswith("--profile=") for argument in sys.argv)
    Thread(target=_die_with_parent, args=(remote,), daemon=True).start()
    from snakemake.cli import main

    main(sys.argv[1:])


if __name__ == "__main__":
    _main()
