"""Computing a batch of tasks into a segment of the store."""

import os
import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from graphpde.errors import GraphpdeWarning
from graphpde.pipeline import jobs, store
from graphpde.pipeline.folder import Run, move_into_place
from graphpde.pipeline.jobs import Job
from graphpde.pipeline.tasks import Task, is_failure, key_of, perform
from graphpde.study import failed


@dataclass(frozen=True)
class Batch:
    run: Run
    job: Job

    @property
    def segment(self) -> Path:
        return self.run.out / store.segment_file(self.job.stage, self.job.name)

    @property
    def partial(self) -> Path:
        return self.segment.with_suffix(store.PARTIAL)

    def last_touched(self) -> list[int]:
        """Something that changes whenever the batch is attempted."""
        return [path.stat().st_mtime_ns for path in (self.partial, self.segment) if path.exists()]

    def remaining(self) -> list[Task]:
        self.partial.parent.mkdir(parents=True, exist_ok=True)
        self.partial.touch()
        done = {record.key for record in store.trim(self.partial)}
        tasks = jobs.load(self.run.folder, self.job.owner)
        return [task for task in tasks if task.key not in done]

    def compute(self) -> None:
        """Compute the remaining tasks in order, then complete the segment."""
        if self.job.stage == "graph":
            warnings.simplefilter("ignore", GraphpdeWarning)  # planning has shown them
        supervisor = os.getppid()
        inputs = store.index(self.run.out / name for name in self.job.inputs)
        load = lru_cache(maxsize=2)(store.load)
        remaining = self.remaining()
        with self.partial.open("ab") as file:
            for task in remaining:
                needed = [inputs[key] for key in task.needs]
                value = perform(task, [load(record) for record in needed])
                if os.getppid() != supervisor:
                    return
                # The keys differ if graphpde's source has been edited since the run was planned.
                sound = key_of(task.spec) == task.key and all(each.reusable for each in needed)
                store.append(file, task.key, value, reusable=sound and not is_failure(value))
        move_into_place(self.partial, self.segment)

    def give_up(self, cause: str) -> bool:
        """Mark as failed the task that was in hand when the process died, if there was one."""
        if remaining := self.remaining():
            with self.partial.open("ab") as file:
                store.append(file, remaining[0].key, failed(cause), reusable=False)
        return bool(remaining)
