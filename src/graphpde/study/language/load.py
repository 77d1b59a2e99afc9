"""From a study file to its studies, with everything checked that needs no graph to be built."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from graphpde import limits
from graphpde.errors import suggestion
from graphpde.study.cases import Study
from graphpde.study.language import schema
from graphpde.study.language.document import Document, Location, as_typed, read_document
from graphpde.study.language.graphs import GraphFamily
from graphpde.study.language.scope import Scope
from graphpde.study.language.sweeps import Axis, each_of
from graphpde.study.language.templates import PROSE, BlockTemplate, templates_of
from graphpde.study.language.values import read_value
from graphpde.study.problems import PROBLEMS


def load_study_file(path: str | PathLike[str]) -> dict[str, Study]:
    """The studies of a YAML file, by name. Graph files are found relative to it."""
    content, top = read_document(Path(path))
    return _load(content, Path(path).absolute().parent, top)


def load_studies(content: Mapping[str, Any], folder: str | PathLike[str] = ".") -> dict[str, Study]:
    """The same from data in memory. Graph files are found relative to `folder`."""
    return _load(as_typed(content), Path(folder).absolute(), Location(Document("the study")))


def _load(content: Any, folder: Path, top: Location) -> dict[str, Study]:
    schema.validate(content, top)
    _check_folder_names(content["studies"], ["index.html", "README.md"], top / "studies")
    outputs = ["figures", "summary.csv", "ensemble.csv", *(f"{g}.nc" for g in content["graphs"])]
    _check_folder_names(content["graphs"], outputs, top / "graphs")
    graphs = {
        name: GraphFamily.read(name, written, folder, top / "graphs" / name)
        for name, written in content["graphs"].items()
    }
    templates, total = {}, 0
    for name, written in content["studies"].items():
        place = top / "studies" / name
        chosen = _graphs_of(written["graph"], graphs, place / "graph")
        templates[name] = [
            template for graph in chosen for template in templates_of(name, written, graph, place)
        ]
        total += sum(template.size for template in templates[name])
        limits.CASES.check(total, str(place))
    return {name: _study(name, templates[name], content) for name in templates}


def _graphs_of(
    written: Any, graphs: Mapping[str, GraphFamily], place: Location
) -> list[GraphFamily]:
    names = each_of(read_value(Scope(), "text", "graph", written, place))
    for name in names:
        if name not in graphs:
            raise place.mistake(f"unknown graph {name!r}; {suggestion(name, graphs)}")
    return [graphs[name] for name in names]


def _study(name: str, templates: list[BlockTemplate], content: Any) -> Study:
    problem = templates[0].problem
    written = content["studies"][name]
    settings = {
        "study": {key: value for key, value in written.items() if key not in PROSE},
        "graphs": {
            template.graph.name: content["graphs"][template.graph.name] for template in templates
        },
    }
    kind = PROBLEMS[problem.values[0]].family if isinstance(problem, Axis) else problem
    blocks = tuple(template.expand() for template in templates)
    prose = {key: (written.get(key) or "").strip() for key in PROSE}
    return Study(name, kind, settings, blocks, **prose)


def _check_folder_names(names: Iterable[str], neighbours: Iterable[str], place: Location) -> None:
    """Each name becomes a folder beside the neighbours, also where letter case is ignored."""
    taken = {neighbour.casefold(): neighbour for neighbour in neighbours}
    for name in names:
        unfit = re.search(r"^[. ]|[/\\{}]|[. ]$", name) or not name.isprintable()
        if unfit or not 0 < len(name.encode()) <= 120:
            rule = "1 to 120 bytes, without / \\ { }, and with no dot or space at either end"
            raise (place / name).mistake(f"{name!r} cannot name a folder; use {rule}")
        if (folded := unicodedata.normalize("NFC", name).casefold()) in taken:
            cause = f"its folder would clash with {taken[folded]!r}"
            raise (place / name).mistake(f"choose another name than {name!r}: {cause}")
        taken[folded] = name
