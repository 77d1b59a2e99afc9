"""Every figure of a study. The problem chooses the kinds, and what was swept decides the rest."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path

import pandas as pd
import xarray as xr

from graphpde.errors import GraphpdeWarning
from graphpde.graph import MetricGraph
from graphpde.plots import figures
from graphpde.plots.draw import style
from graphpde.plots.draw.canvas import Sheet
from graphpde.plots.draw.film import Film, write_gif
from graphpde.plots.figures.selection import GraphResults
from graphpde.plots.gallery import Gallery, Picture, Table
from graphpde.plots.page.tables import convergence_tables
from graphpde.study.problems import PROBLEMS

Kind = Callable[[GraphResults], Sequence[Sheet | Film | Table]]

DPI = 170
SCREEN_DPI = 78


def figures_of(problem: str) -> list[Kind]:
    """The network itself, and the functions that the problem's declaration names."""
    names = [name.rsplit(".", 1) for name in ("maps.drawing", *PROBLEMS[problem].figures)]
    return [getattr(import_module(f"{figures.__name__}.{file}"), name) for file, name in names]


def draw_study(
    datasets: Mapping[tuple[str, str], xr.Dataset],
    summary: pd.DataFrame,
    graphs: Mapping[str, MetricGraph],
    folder: Path,
) -> Gallery:
    """Write the figures of the datasets, keyed by (graph, method), as GRAPH-FIGURE.png and .pdf.

    `graphs` holds the graph of each name's first case; those that are missing are not drawn.
    """
    folder.mkdir(parents=True, exist_ok=True)
    (name, method), first = next(iter(datasets.items()))
    error_name = GraphResults.of(name, None, {method: first}).error_name
    gallery = Gallery(tables=convergence_tables(summary, error_name))
    for name in dict.fromkeys(graph for graph, _ in datasets):
        own = {method: data for (graph, method), data in datasets.items() if graph == name}
        results = GraphResults.of(name, graphs.get(name), own)
        if results.graph is not None:
            gallery.notes[name] = [
                _size(results.graph, swept=bool(results.sweeps[0].graph_keys)),
                *results.graph.notes,
            ]
        for kind in figures_of(results.problem):
            _add(gallery, kind, results, folder)
    return gallery


def _add(gallery: Gallery, kind: Kind, results: GraphResults, folder: Path) -> None:
    """A figure that cannot be drawn is reported, and does not cost the study its other results."""
    try:
        with style.theme():
            for drawn in kind(results):
                if isinstance(drawn, Table):
                    gallery.tables.append(drawn)
                    continue
                stem = _free_stem(f"{results.name}-{drawn.name}", gallery.files)
                files, inches = _save(drawn, folder, stem)
                size = [round(SCREEN_DPI * side) for side in inches]
                gallery.pictures.append(Picture(results.name, drawn.caption, files, size))
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        what = kind.__name__.replace("_", " ")
        gallery.faults.append(f"{results.name}: the figure of {what} could not be drawn: {error!r}")
        warnings.warn(gallery.faults[-1], GraphpdeWarning, stacklevel=1)


def _free_stem(wanted: str, taken: list[str]) -> str:
    """A file name that is safe everywhere and new, although keys may be named after any edge."""
    stem = re.sub(r"[^\w.-]+", "_", wanted).encode()[:200].decode(errors="ignore")
    while stem.casefold() in (name.rpartition(".")[0].casefold() for name in taken):
        stem += "_"
    return stem


def _save(drawn: Sheet | Film, folder: Path, stem: str) -> tuple[list[str], list[float]]:
    """The files written, and the figure's size in inches."""
    if isinstance(drawn, Film):
        return [f"{stem}.gif"], write_gif(folder / f"{stem}.gif", drawn.frames)
    figure = drawn.figure
    figure.savefig(folder / f"{stem}.png", dpi=DPI)
    figure.set_layout_engine(None)  # the layout is done, and is the slow part
    figure.savefig(folder / f"{stem}.pdf", dpi=2 * DPI, metadata={"CreationDate": None})
    files = [f"{stem}.png", f"{stem}.pdf"]
    if drawn.viewer is not None:
        files.append(f"{stem}.html")
        (folder / files[-1]).write_bytes(drawn.viewer)
    return files, figure.get_size_inches().tolist()


def _size(graph: MetricGraph, swept: bool) -> str:
    return (
        f"size{' in the first case' * swept}: {len(graph.vertices):,} vertices, "
        f"{len(graph.edges):,} edges, total length {graph.total_length:.6g}"
    )
