"""The short tables that open and close a run."""

import csv
import sys
from collections.abc import Sequence

from graphpde.pipeline import ledger
from graphpde.pipeline.folder import PAGE
from graphpde.pipeline.jobs import Plan, output_of

_FAILURES_SHOWN = 5


def headline(plan: Plan) -> str:
    new = sum(count.new for count in plan.cases.values())
    kept = sum(count.kept for count in plan.cases.values())
    return f"{new + kept} {'case' if new + kept == 1 else 'cases'}: {new} new, {kept} kept"


def forecast(plan: Plan) -> str:
    """What a run would do."""
    rows = [
        (name, count.new + count.kept, count.new, count.kept) for name, count in plan.cases.items()
    ]
    stages = [job.stage for job in plan.due]
    jobs = ", ".join(f"{stages.count(stage)} {stage}" for stage in dict.fromkeys(stages))
    table = _table([("study", "cases", "new", "kept"), *rows])
    return f"{headline(plan)}\n\n{table}\n\nJobs to run: {jobs or 'none'}"


def conclude(plan: Plan) -> int:
    """Print what the run has made, and return its exit status."""
    out = plan.run.out
    current = {
        owner
        for owner, job in plan.jobs.items()
        if job.fingerprint and ledger.is_fresh(out, owner, job.fingerprint)
    }
    rows: list[Sequence[object]] = [
        ("study", "cases", "new", "kept", "failed", "warned", "seconds")
    ]
    problems: list[str] = []
    csv.field_size_limit(sys.maxsize)
    for name, count in plan.cases.items():
        if f"collect/{name}" not in current:
            continue  # Snakemake was asked for other files
        with (out / output_of("collect", name)).open(encoding="utf-8-sig", newline="") as file:
            cases = [
                (row["status"], row["message"], float(row["seconds"] or 0), row["case"])
                for row in csv.DictReader(file)
            ]
        failed = [
            f"{name}, case {case} failed: {text}"
            for status, text, _, case in cases
            if status != "ok"
        ]
        warned = sum(status == "ok" and bool(text) for status, text, _, _ in cases)
        seconds = f"{sum(case[2] for case in cases):.2f}"
        rows.append((name, len(cases), count.new, count.kept, len(failed), warned, seconds))
        problems += failed
        if "page/all" in current and f"plot/{name}" not in current:
            problems.append(
                f"{name}: no figures; see {plan.run.folder / 'logs' / 'plot' / name}.log"
            )
    print(f"\n{_table(rows)}\n", flush=True)
    if len(problems) > _FAILURES_SHOWN:
        problems[_FAILURES_SHOWN:] = [f"... and {len(problems) - _FAILURES_SHOWN} more"]
    for problem in problems:
        print(problem, file=sys.stderr, flush=True)
    if "page/all" in current:
        print(f"Results page: {out / PAGE}", flush=True)
    return 1 if problems else 0


def _table(rows: Sequence[Sequence[object]]) -> str:
    """Names to the left, numbers to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, numbers, widths)]) for name, *numbers in cells
    )
