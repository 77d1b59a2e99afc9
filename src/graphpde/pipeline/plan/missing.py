"""The tasks that stand between the store and a complete set of results."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

from graphpde.pipeline.plan.jobs import BATCH_STAGES
from graphpde.pipeline.plan.tasks import Action, Spec, Task, key_of
from graphpde.study import Case, GraphSpec, Study, check_names, split_case, window_count
from graphpde.study.estimates import Cost, Size, graph_cost


def missing_tasks(studies: Collection[Study], kept: Container[str]) -> dict[str, list[Task]]:
    """By stage, what is not among the kept keys. Raises InputError for a case that cannot be."""
    wanted = _Wanted(kept)
    cases = [case for study in studies for case in study.cases if key_of(case) not in kept]
    cases_on = Counter(case.graph.id for case in cases)
    for case, size in _sized(cases):
        wanted.add_case(case, size, alone=cases_on[case.graph.id] == 1)
    for study in studies:
        for graph in filter(wanted.lacks, drawn_graphs(study).values()):
            wanted.add_graph(graph, Size.of(graph.build()))
    return {stage: list(tasks.values()) for stage, tasks in wanted.tasks.items()}


def drawn_graphs(study: Study) -> dict[str, GraphSpec]:
    """For each graph's name, its first variant: the one that is saved and drawn."""
    graphs: dict[str, GraphSpec] = {}
    for case in study.cases:
        graphs.setdefault(case.graph_name, case.graph)
    return graphs


def _sized(cases: Iterable[Case]) -> Iterator[tuple[Case, Size]]:
    """The cases graph by graph, each checked against its graph, and with that graph's size.

    One graph stands for all the seeds of an ensemble, unless the case names its edges or vertices.
    """
    by_graph: dict[str, list[Case]] = {}
    for case in cases:
        by_graph.setdefault(case.graph.id, []).append(case)
    ensembles: dict[str, Size] = {}
    for on_one_graph in by_graph.values():
        graph = None
        for case in on_one_graph:
            but_for_seed = {**case.swept, "seed": None}
            ensemble = repr((case.study, case.graph_name, case.method, but_for_seed))
            if (size := ensembles.get(ensemble)) is None:
                graph = graph or case.graph.build()
                check_names(case, graph)
                size = case.kind.size(case.settings, graph)
                if "seed" in case.swept and not _uses_names(case):
                    ensembles[ensemble] = size
            yield case, size


def _uses_names(case: Case) -> bool:
    values = chain(case.graph.options.values(), case.settings.values(), case.options.values())
    return any(isinstance(value, Mapping) for value in values)


@dataclass(frozen=True)
class _Wanted:
    kept: Container[str]
    tasks: dict[str, dict[str, Task]] = field(
        default_factory=lambda: {stage: {} for stage in BATCH_STAGES}
    )

    def lacks(self, spec: Spec) -> bool:
        key = key_of(spec)
        return key not in self.kept and all(key not in tasks for tasks in self.tasks.values())

    def add_graph(self, graph: GraphSpec, size: Size) -> str:
        return self._add("graph", "build", graph, [], graph_cost(size))

    def add_case(self, case: Case, size: Size, *, alone: bool) -> None:
        """A case is `alone` if no other needs its graph."""
        whole, reference = case.cost(size), case.reference
        windows = split_case(case, window_count(case, size))
        one_task = alone and reference is None and len(windows) == 1
        if one_task and case.graph.file is None and self.lacks(case.graph):
            # In a sweep of small graphs, storing each would take longer than generating it.
            building = graph_cost(size)
            self._add("solve", "solve", case, [], whole.plus(building.seconds, building.memory))
            return
        needs = [self.add_graph(case.graph, size)]
        if len(windows) > 1:
            keys = [
                self._add("reference", "solve", window, needs, window.cost(size))
                for window in windows
            ]
            self._add("solve", "join", case, keys, Cost(0.1, 3 * whole.stored, whole.stored))
            return
        if reference:
            estimate = reference.cost(size)
            needs.append(self._add("reference", "reference", reference, needs, estimate))
        self._add("solve", "solve", case, needs, whole)

    def _add(self, stage: str, action: Action, spec: Spec, needs: list[str], price: Cost) -> str:
        key = key_of(spec)
        if self.lacks(spec):
            self.tasks[stage][key] = Task(key, action, spec, tuple(needs), price)
        return key
