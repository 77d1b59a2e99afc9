"""Where a case is driven, loaded and watched, from the settings in its dataset."""

from contextlib import suppress
from dataclasses import replace

from graphpde.errors import InputError
from graphpde.formulas import Formula
from graphpde.graph import MetricGraph
from graphpde.graph.places import Place, locate_all
from graphpde.plots.draw.marks import Marks
from graphpde.plots.figures.selection import Sweep
from graphpde.study.language.expressions import Expression
from graphpde.study.places import labelled


def marks_of(graph: MetricGraph, case: Sweep) -> Marks:
    """A role has no marks if all its places are swept at once, and a failed case may lack some."""
    problem = case.settings["problem"]
    pairs = {
        "inflow": problem.get("inflow"),
        "load": problem.get("loads"),
        "fixed": problem.get("fixed"),
        "port": problem.get("ports"),
        "shunt": problem.get("circuit", {}).get("shunts"),
    }
    written = {
        role: [place for place, _ in given]
        for role, given in pairs.items()
        if isinstance(given, list)
    }
    if "probes" in problem and "probe_peak" in case:
        written["probe"] = case.data["probe_peak"].dropna("probe")["probe"].values.tolist()
    parameters = _parameters(case)
    return {
        role: [place for text in texts for place in _located(graph, text, parameters)]
        for role, texts in written.items()
    }


def _parameters(case: Sweep) -> dict[str, float]:
    """Their values in this case. One that is a formula of swept ones is recorded as its text."""
    values: dict[str, float] = {}
    for name, given in case.settings["parameters"].items():
        with suppress(InputError):
            value = case.chosen.get(name, given)
            values[name] = Formula(str(value), list(values)).number(values)
    return values


def _located(graph: MetricGraph, text: str, parameters: dict[str, float]) -> list[Place]:
    with suppress(InputError):
        return locate_all(graph, [text])
    with suppress(InputError):
        found = labelled(graph, [Expression(text, tuple(parameters.items()))])
        return [replace(place, name=label) for label, place in found.items()]
    return []
