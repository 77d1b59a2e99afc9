"""Tasks packed into jobs. Most cases take milliseconds, and a job takes seconds to start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby

from graphpde.pipeline.plan.jobs import Resources
from graphpde.pipeline.plan.tasks import Task
from graphpde.study.estimates import Cost

# Several jobs for each slot even out the errors of the estimates.
_JOBS_PER_SLOT = 3


@dataclass(frozen=True)
class Batching:
    """How many jobs run at once, and the estimated seconds that a job should lie between.

    `cores` are those that the jobs have to share out; on a cluster, each asks for its own.
    """

    slots: int
    shortest: float
    longest: float
    cores: int = 1

    @classmethod
    def choose(cls, cores: int, *, cluster: bool, seconds: float | None = None) -> "Batching":
        if seconds is not None:
            return cls(cores, seconds, seconds, 1 if cluster else cores)
        return cls(100, 120, 1800) if cluster else cls(cores, 3, 300, cores)

    def job_count(self, seconds: float) -> float:
        if not self.longest:
            return math.inf
        rounds = min(seconds // (self.shortest * self.slots), _JOBS_PER_SLOT)
        worthwhile = rounds * self.slots if rounds else seconds // self.shortest
        return max(worthwhile, math.ceil(seconds / self.longest), 1)


def pack(tasks: Sequence[Task], batching: Batching) -> Iterator[list[Task]]:
    """Batches of about equal cost, each of tasks that want the same number of threads.

    Tasks keep their order, so those that share a graph or a reference mostly share a batch.
    """
    by_threads = sorted(tasks, key=lambda task: -task.cost.threads)
    for _, group in groupby(by_threads, key=lambda task: task.cost.threads):
        alike = list(group)
        ends = list(accumulate(task.cost.seconds for task in alike))
        share = ends[-1] / batching.job_count(ends[-1])
        batches: dict[float, list[Task]] = {}
        for task, end in zip(alike, ends, strict=True):
            middle = end - task.cost.seconds / 2
            batches.setdefault(middle // share if share else middle, []).append(task)
        yield from batches.values()


def batch_cost(tasks: Sequence[Task]) -> Cost:
    costs = [task.cost for task in tasks]
    return Cost(
        seconds=sum(cost.seconds for cost in costs),
        memory=max(cost.memory for cost in costs),
        stored=sum(cost.stored for cost in costs),
        threads=max(cost.threads for cost in costs),
    )


def resources_for(cost: Cost) -> Resources:
    """With room for Python and its libraries, and for a slow node."""
    megabytes = 100 * math.ceil(9.5 + 2 * cost.memory / 1e8)
    return Resources(cost.threads, megabytes, minutes=math.ceil(10 + 4 * cost.seconds / 60))
