"""The choice of a reader for a file, or of a generator for a name."""

import inspect
import re
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from graphpde.errors import InputError, suggestion
from graphpde.graph import GENERATORS, MetricGraph
from graphpde.graph.links.assemble import assemble
from graphpde.graph.links.data import furnish
from graphpde.graph.links.log import Log, shown
from graphpde.graph.links.options import FOR_GRAPHS, FOR_LINKS, Options
from graphpde.readers.text import decode, read_bytes

_NOT_UTF8 = "The file is not UTF-8; if it is not Windows-1252 either, set the option encoding"
_FOR_TEXT = FOR_LINKS | {"encoding"}
_FOR_COLUMNS = {"source", "target", "split"}

# Each format has a module whose `read(content, options, log)` gives a Network, and its options.
_READERS = {
    "table": ("delimited", _FOR_TEXT | _FOR_COLUMNS | {"delimiter"}),
    "xlsx": ("workbook", FOR_LINKS | _FOR_COLUMNS | {"sheet"}),
    "graphml": ("graphml", _FOR_TEXT),
    "node-link": ("node_link", _FOR_TEXT | {"source", "target"}),
    "geojson": ("geojson", _FOR_TEXT | _FOR_COLUMNS),
    "epanet": ("epanet", _FOR_TEXT),
    "swc": ("swc", _FOR_TEXT),
}
_SIGNATURES = {
    b"PK\x03\x04": "xlsx",
    b"\x89HDF": "netcdf",
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
}
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"\x00\x00\x27\x0a": "a shapefile; export it as GeoJSON",
    b"%%Ma": "a Matrix Market file, whose entries are not lengths; save it as an edge table",
    b"SQLi": "a GeoPackage or another database; export its lines as GeoJSON",
}
_EXTENSIONS = {
    **{".graphml": "graphml", ".geojson": "geojson", ".inp": "epanet", ".json": "json"},
    **{".swc": "swc", ".eswc": "swc", ".xlsx": "xlsx", ".nc": "netcdf"},
}
_OPENINGS = {
    "graphml": re.compile(r"\s*<(?:\?xml|graphml|!--|!DOCTYPE)"),
    "json": re.compile(r'\s*(?:\[\s*)?\{\s*"'),
    "epanet": re.compile(r"(?:\s*;.*\n)*\s*\[(?:TITLE|JUNCTIONS|PIPES)\]", re.I),
}


def read_graph(path: str | PathLike[str], **options: Any) -> MetricGraph:
    """The network in a file, with every decision made in reading it in `notes`.

    The file is an edge table (CSV, TSV, whitespace-separated, xlsx), GraphML, node-link JSON,
    GeoJSON, EPANET, SWC or graphpde's netCDF. `readers.OPTIONS` describes the options; with
    `parameters`, a mapping, their formulas know further names. A doubtful reading gives a warning.
    """
    log = Log()
    try:
        graph = _read(Path(path), options, log)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    log.raise_doubts(path)
    return graph


def open_graph(name_or_path: str | PathLike[str], **options: Any) -> MetricGraph:
    """A file read with these options, or else a generator called with them."""
    name = str(name_or_path)
    if name not in GENERATORS or Path(name).is_file():
        if re.fullmatch(r"\w{1,99}", name) and not Path(name).exists():
            raise InputError(f"{name}: no such file or generator; {suggestion(name, GENERATORS)}")
        return read_graph(name_or_path, **options)
    data = {key: options.pop(key) for key in options.keys() & {*FOR_GRAPHS, "parameters"}}
    known = [*inspect.signature(GENERATORS[name]).parameters, *sorted(FOR_GRAPHS)]
    for key in options:
        if key not in known:
            raise InputError(f"{name} has no parameter {key!r}; {suggestion(key, known)}")
    return furnish(GENERATORS[name](**options), **data)


def _read(path: Path, given: dict[str, Any], log: Log) -> MetricGraph:
    options = Options.checked(given)
    data = read_bytes(path)
    if data[:4] in _FOREIGN:
        raise InputError(f"this is {_FOREIGN[data[:4]]}")
    kind = options.format or _SIGNATURES.get(data[:4])
    if kind == "netcdf":
        from graphpde.readers.netcdf import read

        return furnish(read(data), **{**given, "format": None})
    if kind == "xlsx":
        return _assembled(kind, data, options, log)
    text, guessed = decode(data, options.encoding)
    try:
        graph = _assembled(*_parsed(text, kind or _text_format(path, text)), options, log)
    except InputError as error:
        if guessed and not str(error).isascii():
            raise InputError(f"{error}. {_NOT_UTF8}") from None
        raise
    if guessed:
        log.note("encoding", "not UTF-8, so taken for Windows-1252")
        if odd := [name for name in graph.vertices + graph.edges if not name.isascii()]:
            log.doubt(f"{shown(odd[0])} may be misspelt. {_NOT_UTF8}")
    return replace(graph, notes=tuple(log.notes)) if guessed else graph


def _assembled(kind: str, content: Any, options: Options, log: Log) -> MetricGraph:
    module, taken = _READERS[kind]
    options.refuse_others(taken | {"format"}, f"the format {kind}")
    log.note("format", kind)
    network = import_module(f"graphpde.readers.{module}").read(content, options, log)
    return assemble(network, options, log)


def _text_format(path: Path, text: str) -> str:
    extension = Path(path.name.lower().removesuffix(".gz").removesuffix(".txt")).suffix
    by_content = (kind for kind, opening in _OPENINGS.items() if opening.match(text[:4000]))
    return _EXTENSIONS.get(extension) or next(by_content, "table")


def _parsed(text: str, kind: str) -> tuple[str, Any]:
    """The format and what its reader takes: for JSON, whose content tells the format, its value."""
    if not text or text.isspace():
        raise InputError("the file is empty")
    if kind in ("xlsx", "netcdf"):
        raise InputError(
            f"this is text, not {kind}; correct its extension or set the option format"
        )
    if kind not in ("json", "geojson", "node-link"):
        return kind, text
    from graphpde.readers.json_text import is_geojson, parse_json

    value = parse_json(text)
    if kind == "json":
        kind = "geojson" if is_geojson(value) else "node-link"
    return kind, value
