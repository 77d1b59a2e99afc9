"""From studies and a results folder to the jobs of a run."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from graphpde.pipeline import sources
from graphpde.pipeline.plan import jobs
from graphpde.pipeline.plan.batches import Batching, batch_cost, pack, resources_for
from graphpde.pipeline.plan.jobs import BATCH_STAGES, Collecting, Count, Job, RunPlan
from graphpde.pipeline.plan.missing import drawn_graphs, missing_tasks
from graphpde.pipeline.plan.tasks import Task, code_of, key_of
from graphpde.pipeline.store import folder, manifests, segments
from graphpde.pipeline.store.folder import PAGE, Run, output_of
from graphpde.study import Study
from graphpde.study.estimates import Cost

Reuse = Literal["nothing", "successes", "everything"]

_MOST_DRAWING_CORES = 8  # about the number of figures of one graph


def preview(studies: Mapping[str, Study], run: Run, batching: Batching) -> RunPlan:
    """The plan of a whole run, with nothing written."""
    planner = Planner(studies, run, batching)
    planner.add_page()
    return planner.plan


def prepare(studies: Mapping[str, Study], run: Run, batching: Batching) -> RunPlan:
    """The plan of a whole run, saved for its jobs in a folder made ready. Hold the lock."""
    segments.complete_partial(run.out)
    planner = Planner(studies, run, batching)
    planner.add_page()
    planner.tidy_folder()
    if planner.plan.due:
        planner.save()
    return planner.plan


def data_files(study: Study) -> list[str]:
    """What a study's collect job writes for the user, beside the summary."""
    files = [folder.graph_file(study.name, graph) for graph, _ in study.datasets]
    files += [folder.dataset_file(study.name, *dataset) for dataset in study.datasets]
    if any("seed" in block.axes for block in study.blocks):
        files.append(f"{study.name}/ensemble.csv")
    return files


class _Place(NamedTuple):
    """The segment in which a value is or will be, and about how many bytes it takes."""

    file: str
    size: float


class Planner:
    """Adds to its `plan` the studies that are wanted. Those added together share their batches."""

    def __init__(
        self, studies: Mapping[str, Study], run: Run, batching: Batching, reuse: Reuse = "successes"
    ) -> None:
        self.plan = RunPlan(run)
        self._studies, self._batching, self._reuse = studies, batching, reuse
        self._found = segments.index(segments.files(run.out))
        self._kept = {
            key: record
            for key, record in self._found.items()
            if reuse == "everything" or (reuse == "successes" and record.reusable)
        }
        paths = {record.segment for record in self._kept.values()}
        files = {path: str(path.relative_to(run.out)) for path in paths}
        self._places = {key: _Place(files[r.segment], r.size) for key, r in self._kept.items()}
        self._unsaved: dict[str, object] = {}  # each job's work, by its id

    def add_studies(self, names: Iterable[str]) -> None:
        studies = [self._studies[name] for name in names if name not in self.plan.cases]
        for stage, tasks in missing_tasks(studies, self._places).items():
            self._add_batches(stage, tasks)
        if self._reuse == "everything":  # the workflow is described, with the stages that are done
            self._add_finished(chain(*missing_tasks(studies, ()).values()))
        for study in studies:
            self._add_study(study)
        self._share_cores([self.plan.jobs[f"plot/{study.name}"] for study in studies])

    def add_page(self) -> None:
        """The page, which needs every study."""
        self.add_studies(self._studies)
        studies = [replace(study, blocks=()) for study in self._studies.values()]  # without cases
        plots = [self.plan.jobs[f"plot/{name}"] for name in self._studies]
        inputs = tuple(output_of("plot", name) for name in self._studies)
        prose = [(study.title, study.description) for study in studies]
        fingerprint = sources.digest([(plot.name, plot.fingerprint) for plot in plots], prose)
        page = Job("page", "all", inputs, resources_for(Cost(30)), fingerprint)
        self._add_output(page, studies, plots, [PAGE])

    def tidy_folder(self) -> None:
        """Delete the results of older code, the files of removed studies, and earlier runs."""
        run, current = self.plan.run, sources.computing_hashes()
        segments.prune(run.out, self._found, lambda key: code_of(key) in current)
        writers = [f"{stage}/{name}" for stage in ("collect", "plot") for name in self._studies]
        manifests.remove_all_but(run.out, [*writers, "page/all"])
        shutil.rmtree(run.folder.parent, ignore_errors=True)

    def save(self) -> None:
        """Leave the plan and the jobs' work for them, and move the user's edits out of the way."""
        run = self.plan.run
        for job_id, work in self._unsaved.items():
            jobs.save(run.folder, job_id, work)
            if self.plan.jobs[job_id].due:
                manifests.set_aside_edits(run.out, job_id)
        self._unsaved.clear()
        jobs.save(run.folder, "plan", self.plan)

    def _add_batches(self, stage: str, tasks: list[Task]) -> None:
        batching = self._batching
        if stage == "graph":  # which takes little time, however finely the solves are divided
            batching = replace(batching, shortest=10, longest=300)
        earlier = sum(job.stage == stage for job in self.plan.jobs.values())
        for number, batch in enumerate(pack(tasks, batching), earlier):
            name = f"{self.plan.run.name}-{number}"
            inputs = self._files(key for task in batch for key in task.needs)
            self._add(Job(stage, name, inputs, resources_for(batch_cost(batch))), batch)
            file = segments.segment_file(stage, name)
            self._places.update({task.key: _Place(file, task.cost.stored) for task in batch})
        self.plan.tasks[stage] += len(tasks)

    def _add_finished(self, tasks: Iterable[Task]) -> None:
        """Add, as jobs that are not due, the earlier batches that computed any of these tasks."""
        needs: dict[Path, set[str]] = {}
        for task in tasks:
            if record := self._kept.get(task.key):
                needs.setdefault(record.segment, set()).update(self._kept.keys() & task.needs)
        for segment, keys in needs.items():
            stage = segment.parent.name
            before = BATCH_STAGES[: BATCH_STAGES.index(stage)]
            inputs = self._files(k for k in keys if self._kept[k].segment.parent.name in before)
            self._add(Job(stage, segment.stem, inputs, resources_for(Cost(0)), due=False), None)

    def _add_study(self, study: Study) -> None:
        name, cases = study.name, study.cases
        results = {case.id: key_of(case) for case in cases}
        kept = sum(results[case.id] in self._kept for case in cases)
        self.plan.cases[name] = Count(len(cases) - kept, kept)

        graphs = {graph: key_of(spec) for graph, spec in drawn_graphs(study).items()}
        keys = [*results.values(), *graphs.values()]
        size = sum(self._places[key].size for key in keys)
        cost = Cost(30 + 1e-3 * len(keys) + size / 1e7, memory=4 * size + 1e4 * len(keys))
        inputs, summary = self._files(keys), output_of("collect", name)
        # The segments are part of it because a failed case keeps its key when it is tried again.
        fingerprint = sources.digest(sources.collecting_hash(), study.settings, keys, inputs)
        collect = Job("collect", name, inputs, resources_for(cost), fingerprint)
        work = Collecting(study, results, graphs)
        collect = self._add_output(collect, work, [], [summary, *data_files(study)])

        inputs = summary, folder.tables_file(name)
        fingerprint = sources.digest(collect.fingerprint, sources.plotting_hash())
        plot = Job("plot", name, inputs, collect.resources, fingerprint)
        manifests.refuse_folder(self.plan.run.out, Path(name, "figures"))
        self._add_output(plot, study.datasets, [collect], [])

    def _share_cores(self, plots: list[Job]) -> None:
        """Where fewer studies are to be drawn than there are cores, each draws on several."""
        due = [job for job in plots if job.due]
        for job in due:
            threads = min(max(self._batching.cores // len(due), 1), _MOST_DRAWING_CORES)
            self.plan.jobs[job.id] = replace(job, resources=replace(job.resources, threads=threads))

    def _add_output(self, job: Job, work: object, before: list[Job], files: list[str]) -> Job:
        """Add a job that writes `files` for the user, and is due if those `before` it are."""
        out = self.plan.run.out
        manifests.refuse_to_overwrite(out, job.id, files)
        fresh = manifests.is_fresh(out, job.id, job.fingerprint)
        job = replace(job, due=not fresh or any(earlier.due for earlier in before))
        self._add(job, work)
        return job

    def _add(self, job: Job, work: object) -> None:
        self.plan.jobs[job.id] = job
        self._unsaved[job.id] = work

    def _files(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(sorted({self._places[key].file for key in keys}))
