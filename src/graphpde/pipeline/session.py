"""The Snakefile's side of a run.

Under `graphpde run`, and in a job on a cluster, the plan is handed over. Under plain `snakemake`
it is made here, when the first rule asks for it, since only then does Snakemake know whether it is
to run, to rehearse or to report.
"""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from graphpde.errors import InputError, suggestion
from graphpde.pipeline import jobs, tally
from graphpde.pipeline.folder import Run, lock
from graphpde.pipeline.jobs import BATCH_STAGES, RUN_VARIABLE, Job, Plan
from graphpde.pipeline.messages import ERROR, show_warnings
from graphpde.pipeline.progress import Progress

_OPTIONS = ("out", "batch_seconds")


class Session:
    """`out` is the results folder as the rules spell it."""

    def __init__(self, workflow: Any, default_study_file: str) -> None:
        self._workflow = workflow
        self._default = Path(workflow.basedir, default_study_file)
        self._options = dict(workflow.config_settings.config)
        self._handed = jobs.handed_plan()
        self._progress: Progress | None = None
        with _one_message():
            self.run = self._handed.run if self._handed else Run.start(self._chosen_folder())
        spelled = str(self._options.get("out", "results"))
        own_folder = self._handed and Path.cwd().samefile(self.run.folder)
        self.out = "../../.." if own_folder else os.path.normpath(spelled)
        # Snakemake writes this path into shell commands as it is, and it may hold a space.
        sys.executable = shlex.quote(sys.executable)

    def job(self, stage: str, wildcards: Any) -> Job:
        return self.plan.jobs[f"{stage}/{wildcards.get('name', 'all')}"]

    @cached_property
    def plan(self) -> Plan:
        with _one_message():
            plan = self._handed or self._make_plan()
        self._workflow.dag.forcefiles.update(f"{self.out}/{name}" for name in plan.due_outputs)
        return plan

    def start(self) -> None:
        if not self._handed:
            self._progress = Progress(self.plan, bar=False)

    def finish(self) -> None:
        """Print the closing table, and make failed cases the exit status."""
        if self._progress:
            self._progress.stop()
            if status := tally.conclude(self.plan):
                sys.exit(status)

    def _chosen_folder(self) -> Path:
        for name in self._options.keys() - _OPTIONS:
            raise InputError(f"--config: unknown option {name!r}; {suggestion(name, _OPTIONS)}")
        out = str(self._options.get("out", "results"))
        if "{" in out or "}" in out:
            raise InputError(f"--config: Snakemake takes the braces in {out} for a wildcard")
        return Path(out)

    def _make_plan(self) -> Plan:
        from graphpde.checks import positive
        from graphpde.pipeline import planning
        from graphpde.pipeline.batches import Batching
        from graphpde.study import load_study_file

        workflow, show = self._workflow, sys.stderr
        show_warnings(show)
        # The file is read afresh: Snakemake's own reading loses duplicate keys, and 007 becomes 7.
        study_file, *others = workflow.overwrite_configfiles or [self._default]
        if others:
            raise InputError("--configfile: a study file stands alone, so give only one")
        studies = load_study_file(Path(study_file))
        if (seconds := self._options.get("batch_seconds")) is not None:
            seconds = positive(seconds, "--config batch_seconds", or_zero=True)
        cores = workflow.resource_settings.cores or 1
        batching = Batching.choose(cores, cluster=workflow.non_local_exec, seconds=seconds)
        asked = workflow.dag_settings
        afresh = asked.forceall or not set(BATCH_STAGES).isdisjoint(asked.forcerun)
        # Every file is written atomically, so one that a killed run left can simply be made again.
        asked.force_incomplete = True
        if workflow.execution_settings is None:  # a report, a summary or a drawing of the rules
            return planning.preview(
                studies, self.run, batching, "nothing" if afresh else "everything"
            )
        reuse: planning.Reuse = "nothing" if afresh else "successes"
        if workflow.dryrun or workflow.touch:
            plan = planning.preview(studies, self.run, batching, reuse)
        else:
            self._lock = lock(self.run.out)
            # As with --nolock: Snakemake's own lock would outlive a killed run.
            workflow.persistence.lock = workflow.persistence.noop
            plan = planning.prepare(studies, self.run, batching, reuse)
            os.environ[RUN_VARIABLE] = str(self.run.folder)
        print(tally.headline(plan), file=show, flush=True)
        return plan


@contextmanager
def _one_message() -> Iterator[None]:
    """Exit here, since Snakemake would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"{ERROR}{error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
