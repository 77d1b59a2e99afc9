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

from graphpde.checks import positive
from graphpde.errors import InputError, suggestion
from graphpde.pipeline import jobs, tally
from graphpde.pipeline.folder import Run, lock
from graphpde.pipeline.jobs import BATCH_STAGES, RUN_VARIABLE, Job, Plan
from graphpde.pipeline.messages import ERROR, show_warnings
from graphpde.pipeline.progress import Progress

_OPTIONS = ("out", "batch_seconds")
_DRAWING_FLAGS = {"--report", "--dag", "--rulegraph", "--filegraph"}


class Session:
    """`out` is the results folder as the rules spell it."""

    def __init__(self, workflow: Any, default_study_file: str) -> None:
        self._workflow = workflow
        self._default = Path(workflow.basedir, default_study_file)
        self._options = dict(workflow.config_settings.config)
        self._handed = jobs.handed_plan()
        self._progress: Progress | None = None
        self.out = os.path.normpath(str(self._options.get("out", "results")))
        self.run = self._handed.run if self._handed else Run.start(Path(self.out))
        if self._handed and Path.cwd().samefile(self.run.folder):
            self.out = os.path.relpath(self.run.out, self.run.folder)
        with _one_message():
            self._check_options()
        # Snakemake writes this path into shell commands as it is, and it may hold a space.
        sys.executable = shlex.quote(sys.executable)
        # Paths are literal: Snakemake would take <word> in a study's name for a path variable.
        workflow.pathvars.apply = str

    @property
    def batch_pattern(self) -> str:
        """Only this run's batches have a rule, so that nothing can overwrite earlier ones.

        A drawing of the workflow runs nothing, and shows those too.
        """
        flags = {word.partition("=")[0] for word in sys.argv}
        drawing = flags & _DRAWING_FLAGS and "--report-after-run" not in flags
        return r"\w+-\d+" if drawing else rf"{self.run.name}-\d+"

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
            self._progress.close()
            if status := tally.conclude(self.plan):
                sys.exit(status)

    def _check_options(self) -> None:
        for name in self._options.keys() - _OPTIONS:
            raise InputError(f"--config: unknown option {name!r}; {suggestion(name, _OPTIONS)}")
        if "{" in self.out or "}" in self.out:
            raise InputError(f"--config: Snakemake takes the braces in {self.out} for a wildcard")
        if len(self._workflow.overwrite_configfiles) > 1:
            raise InputError("--configfile: a study file stands alone, so give only one")
        if "batch_seconds" in self._options:
            positive(self._options["batch_seconds"], "--config batch_seconds", or_zero=True)

    def _make_plan(self) -> Plan:
        from graphpde.pipeline import planning
        from graphpde.pipeline.batches import Batching
        from graphpde.study import load_study_file

        workflow, asked = self._workflow, self._workflow.dag_settings
        show_warnings(sys.stderr)
        # The file is read afresh: Snakemake's own reading loses duplicate keys, and 007 becomes 7.
        studies = load_study_file(next(iter(workflow.overwrite_configfiles), self._default))
        batching = Batching.choose(
            workflow.resource_settings.cores or 1,
            cluster=workflow.non_local_exec,
            seconds=self._options.get("batch_seconds"),
        )
        # Without execution, Snakemake is asked for a report, a summary or a drawing of the rules.
        executing = workflow.execution_settings is not None
        reuse: planning.Reuse = "successes" if executing else "everything"
        if asked.forceall or not set(BATCH_STAGES).isdisjoint(asked.forcerun):
            reuse = "nothing"
        # As with --rerun-incomplete and --nolock, so that a killed run needs no tidying by hand.
        asked.force_incomplete = True
        workflow.persistence.lock = workflow.persistence.noop
        if executing and not (workflow.dryrun or workflow.touch):
            self._lock = lock(self.run.out)
            plan = planning.prepare(studies, self.run, batching, reuse)
            os.environ[RUN_VARIABLE] = str(self.run.folder)
        else:
            plan = planning.preview(studies, self.run, batching, reuse)
        print(tally.headline(plan), file=sys.stderr, flush=True)
        return plan


@contextmanager
def _one_message() -> Iterator[None]:
    """Exit here, since Snakemake would wrap an exception in a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"{ERROR}{error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
