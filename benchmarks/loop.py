"""Time the daily loop, in which one value is added to a small sweep, against the first release.

The release is taken from this repository's history, and runs with the same Python and libraries.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from timing import table

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "d991fd4"
REPEATS = 3
STUDY = """
graphs:
  pumpkin: {generator: pumpkin}
studies:
  bump:
    graph: pumpkin
    problem: poisson
    parameters: {x0: 0.865, s: 0.15}
    source: {2: "-2*(x - x0)/s**2 * exp(-((x - x0)/s)**2)"}
    methods:
      fd: {h: [0.04, 0.02, 0.01]}
      dg: {h: [0.1, 0.05, 0.025], p: %s}
"""


@dataclass(frozen=True, order=True)
class Timing:
    seconds: float
    processor_seconds: float  # of all its processes


def unpack_release(folder: Path) -> Path:
    try:
        command = ["git", "-C", str(ROOT), "archive", RELEASE]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit(
            f"loop: the baseline is commit {RELEASE}, which git cannot find in {ROOT}. "
            "Use a clone with its whole history; `git fetch --unshallow` completes a shallow one."
        ) from None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def timed_run(checkout: Path, folder: Path, degrees: int, expected: str) -> Timing:
    """The study with p = 1 to `degrees`. The run must open with the `expected` counts."""
    folder.mkdir(exist_ok=True)
    (folder / "study.yaml").write_text(STUDY % list(range(1, degrees + 1)))
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each job would compile its modules
    command = [sys.executable, "-m", "graphpde", "run", "--cores", "2"]
    start, used = time.perf_counter(), children_seconds()
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    timing = Timing(time.perf_counter() - start, children_seconds() - used)
    if run.returncode or expected not in run.stdout:
        raise SystemExit(f"loop: the run of {checkout} went wrong:\n{run.stdout}{run.stderr}")
    return timing


def children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def add_a_degree(checkout: Path, before: Path) -> Timing:
    """On a copy, so that each repeat starts from the same results."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(before, Path(scratch, "copy"))
        return timed_run(checkout, folder, 6, "3 new, 18 kept")


def measure(scratch: Path) -> dict[str, Timing]:
    checkouts = {RELEASE: unpack_release(scratch / "release"), "Today": ROOT}
    for name, checkout in checkouts.items():
        timed_run(checkout, scratch / name, 5, "18 new, 0 kept")
    rounds = [
        {name: add_a_degree(checkout, scratch / name) for name, checkout in checkouts.items()}
        for _ in range(REPEATS)
    ]
    return {name: min(timings[name] for timings in rounds) for name in checkouts}


def report() -> str:
    with tempfile.TemporaryDirectory() as scratch:
        timings = measure(Path(scratch))
    rows = []
    for name, timing in timings.items():
        times = f"{timing.seconds:.1f} s", f"{timing.processor_seconds:.1f} s"
        rows.append([name, *times, f"{timings[RELEASE].seconds / timing.seconds:.1f}×"])
    return table(["Code", "Time", "Processor time", "Ratio"], rows)
