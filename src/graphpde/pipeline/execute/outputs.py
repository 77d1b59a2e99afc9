"""The jobs that write for the user. Each drafts its files aside, and then publishes them."""

import shutil
import tempfile
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from graphpde.errors import GraphpdeWarning
from graphpde.pipeline.plan import jobs
from graphpde.pipeline.plan.jobs import Collecting, Job
from graphpde.pipeline.store import manifests, segments
from graphpde.pipeline.store.encoding import decode, encode
from graphpde.pipeline.store.folder import (
    PAGE,
    Run,
    dataset_file,
    graph_file,
    is_hidden,
    output_of,
    tables_file,
    write_atomically,
)

if TYPE_CHECKING:
    from graphpde.study import Study

_GALLERY = "gallery.json"
_Columns = dict[str, tuple[str, list[Any]]]  # by name, the type and the cells


def write(run: Run, job: Job, cores: int = 1) -> None:
    """Each writer says whether its files are complete; if not, the next run tries again."""
    plot = partial(_plot, cores=cores)
    writers: dict[str, Callable[..., bool]] = {"collect": _collect, "plot": plot, "page": _page}
    work = jobs.load(run.folder, job.id)
    with tempfile.TemporaryDirectory(dir=run.folder) as drafts:
        complete = writers[job.stage](run.out, job, work, Path(drafts))
        manifests.publish(run.out, job.id, Path(drafts), job.fingerprint if complete else None)
    write_atomically(run.done_marker(job.id), b"")


def _collect(out: Path, job: Job, work: Collecting, drafts: Path) -> bool:
    from graphpde.graph import MetricGraph
    from graphpde.study.collect import collect, write_dataset, write_table

    study, results, graphs = work.study, work.results, work.graphs
    found = segments.index(out / name for name in job.inputs)
    collected = collect(study, {case: segments.load(found[key]) for case, key in results.items()})
    tables = {"summary": collected.summary}
    if collected.ensemble is not None:
        tables["ensemble"] = collected.ensemble
    for name, table in tables.items():
        write_table(table, _with_parent(drafts / study.name / f"{name}.csv"))
    columns = {name: _to_columns(table) for name, table in tables.items()}
    _with_parent(drafts / tables_file(study.name)).write_bytes(encode(columns))
    for (name, method), dataset in collected.datasets.items():
        write_dataset(dataset, _with_parent(drafts / dataset_file(study.name, name, method)))
    for name, key in graphs.items():
        if isinstance(graph := segments.load(found[key]), MetricGraph):
            write_dataset(graph.to_xarray(), drafts / graph_file(study.name, name))
    return True


def _plot(out: Path, job: Job, names: list[tuple[str, str]], drafts: Path, cores: int) -> bool:
    """A fault in drawing costs the study its figures, but not its place on the page."""
    import xarray as xr

    from graphpde.graph.dataset import from_dataset
    from graphpde.plots.gallery import Gallery
    from graphpde.plots.study import draw_study

    load = partial(xr.load_dataset, engine="netcdf4")  # guessing would search every package
    datasets = {name: load(out / dataset_file(job.name, *name)) for name in names}
    graphs = {
        graph: from_dataset(load(path))
        for graph in dict(names)
        if (path := out / graph_file(job.name, graph)).exists()  # unless it could not be built
    }
    # Snakemake deletes an output directory whole, so it gets a hidden one and the user gets copies.
    figures = _with_parent(drafts / output_of("plot", job.name) / _GALLERY).parent
    summary, complete = _tables(out, job.name)["summary"], True
    try:
        gallery = draw_study(datasets, summary, graphs, figures, cores)
    except OSError:
        raise
    except Exception as error:
        traceback.print_exc()
        message = f"the figures of {job.name} could not be drawn: {error!r}"
        warnings.warn(message, GraphpdeWarning, stacklevel=1)
        gallery, complete = Gallery(faults=[message]), False
    for name in gallery.files:
        shutil.copyfile(figures / name, _with_parent(drafts / job.name / "figures" / name))
    (figures / _GALLERY).write_text(gallery.to_json(), encoding="utf-8")
    return complete


def _page(out: Path, job: Job, studies: list["Study"], drafts: Path) -> bool:
    from graphpde.plots.gallery import Gallery
    from graphpde.plots.page.html import StudyReport, write_page

    reports = []
    for study in studies:
        name = study.name
        gallery = (out / output_of("plot", name) / _GALLERY).read_text(encoding="utf-8")
        written = manifests.files_of(out, f"collect/{name}")
        files = [file.partition("/")[2] for file in written if not is_hidden(file)]
        files.sort(key=lambda file: not file.endswith(".csv"))
        reports.append(
            StudyReport(
                name=name,
                title=study.title,
                description=study.description,
                settings=study.settings,
                gallery=Gallery.from_json(gallery),
                files=files,
                **_tables(out, name),
            )
        )
    write_page(drafts / PAGE, reports)
    return True


def _tables(out: Path, study: str) -> dict[str, pd.DataFrame]:
    """With their text as it was typed, which the CSV files alter for spreadsheets."""
    tables = decode((out / tables_file(study)).read_bytes())
    return {name: _from_columns(columns) for name, columns in tables.items()}


def _to_columns(table: pd.DataFrame) -> _Columns:
    return {
        name: (str(column.dtype), column.to_numpy(object, na_value=None).tolist())
        for name, column in table.items()
    }


def _from_columns(columns: _Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(cells, dtype=dtype) for name, (dtype, cells) in columns.items()}
    )


def _with_parent(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
