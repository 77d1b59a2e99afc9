"""Time large sweeps of cheap cases against one job per case.

    python benchmarks/sweeps.py [--cores 2] [--table FILE]

Every row is a whole `graphpde run`, from the study file to the page. One job per case is timed at
two small sizes, which give its fixed cost and its cost per case, and is extended from those.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

STUDY = """
graphs:
  tee:
    edges: [[a, b, 1], [b, c, sqrt(2)], [b, d, stem]]
    parameters: {stem: {linspace: [0.5, %s, %s]}}
studies:
  sweep: {graph: tee, problem: eigen, modes: 20}
"""
SIZES = (2000, 20_000)
SINGLE_SIZES = (4, 44)


@dataclass(frozen=True)
class Timing:
    cases: int
    seconds: float
    megabytes: float  # the peak of the largest process


def timed_run(folder: Path, cases: int, *options: str) -> Timing:
    """The sweep of `cases` lengths. A longer one begins with the same lengths as a shorter one."""
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(STUDY % ((4999 + cases) / 10_000, cases))
    command = [sys.executable, "-m", "graphpde", "run", "study.yaml", *options]
    start = time.perf_counter()
    run = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"the run of {cases} cases failed")
    return Timing(cases, seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def measure(scratch: Path, cores: int) -> str:
    options = ("--cores", str(cores))
    timed_run(scratch / "compile", 2, *options)
    few, more = (
        timed_run(scratch / f"single-{cases}", cases, *options, "--batch-seconds", "0")
        for cases in SINGLE_SIZES
    )
    per_job = (more.seconds - few.seconds) / (more.cases - few.cases)
    lines = [
        "| Run | Seconds | ms per case | Peak MB | kB per case | Against one job per case |",
        "|---|--:|--:|--:|--:|--:|",
        f"| One job per case, {more.cases} cases | {more.seconds:.1f} | {1e3 * per_job:,.0f} more "
        f"for each | {more.megabytes:.0f} | | |",
    ]
    for cases in SIZES:
        folder = scratch / f"batched-{cases}"
        first = timed_run(folder, cases, *options)
        singly = few.seconds + per_job * (cases - few.cases)
        lines.append(
            f"| {cases:,} cases | {first.seconds:.1f} | {1e3 * first.seconds / cases:.1f} "
            f"| {first.megabytes:.0f} | {1e3 * first.megabytes / cases:.0f} "
            f"| {singly / first.seconds:.0f}× faster |"
        )
        for what, count in ("nothing to do", cases), ("one value added", cases + 1):
            again = timed_run(folder, count, *options)
            lines.append(
                f"| The same, {what} | {again.seconds:.1f} | | {again.megabytes:.0f} | | |"
            )
    memory = psutil.virtual_memory().total / 2**30
    machine = f"{cores} cores of {platform.machine()} {platform.system()} with {memory:.0f} GiB"
    return "\n".join([*lines, "", f"Measured by `benchmarks/sweeps.py` on {machine}.", ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--table", type=Path, help="also write the Markdown table to this file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        table = measure(Path(scratch), arguments.cores)
    print(table)
    if arguments.table:
        arguments.table.write_text(table, encoding="utf-8")


if __name__ == "__main__":
    main()
