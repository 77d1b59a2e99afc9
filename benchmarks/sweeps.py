"""Time large sweeps of cheap cases against one job per case.

Every row is a whole `graphpde run`, from the study file to the page. One job per case is timed at
two small sizes, which give its fixed cost and its cost per case, and is extended from those.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from timing import peak_megabytes, table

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
    command = [sys.executable, "-m", "graphpde", "run", "study.yaml", "--cores", "2", *options]
    start = time.perf_counter()
    run = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(run.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"the run of {cases} cases failed")
    return Timing(cases, seconds, peak_megabytes(usage))


def measure(scratch: Path) -> list[list[str]]:
    timed_run(scratch / "compile", 2)
    few, more = (
        timed_run(scratch / f"single-{cases}", cases, "--batch-seconds", "0")
        for cases in SINGLE_SIZES
    )
    per_job = (more.seconds - few.seconds) / (more.cases - few.cases)
    rows = [row(f"One job per case, {more.cases} cases", more, f"{1e3 * per_job:,.0f}", "", "")]
    for cases in SIZES:
        folder = scratch / f"batched-{cases}"
        first = timed_run(folder, cases)
        singly = few.seconds + per_job * (cases - few.cases)
        each = f"{1e3 * first.seconds / cases:.1f}", f"{1e3 * first.megabytes / cases:.0f}"
        rows.append(row(f"{cases:,} cases", first, *each, f"{singly / first.seconds:.0f}×"))
        for what, count in ("nothing to do", cases), ("one value added", cases + 1):
            rows.append(row(f"The same, {what}", timed_run(folder, count), "", "", ""))
    return rows


def row(name: str, timing: Timing, *more: str) -> list[str]:
    return [name, f"{timing.seconds:.1f} s", f"{timing.megabytes:.0f} MB", *more]


def report() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        rows = measure(Path(scratch))
    return table(["Run", "Time", "Memory", "ms per case", "kB per case", "Ratio"], rows)
