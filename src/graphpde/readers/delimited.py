"""Edge tables as text: CSV, TSV and whitespace-separated."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from graphpde import limits
from graphpde.errors import InputError
from graphpde.graph.links.log import Log, counted, shown
from graphpde.graph.links.network import Network
from graphpde.graph.links.numerals import is_number
from graphpde.graph.links.options import Options
from graphpde.readers.edge_table import table_network
from graphpde.readers.grid import (
    TOP,
    Grid,
    Row,
    find_header,
    header_quality,
    is_comment,
    is_plain_edge,
)
from graphpde.readers.text import split_words

_DELIMITERS = {"\t": "tab", ";": "';'", ",": "','", "|": "'|'", " ": "space", "  ": "wide gaps"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?', re.I)
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|$)")
_BEFORE_UNIT = re.compile(r" (?=[(\[]\S+[)\]])")
_WIDE_GAP = re.compile(r"\s{2,}|\t")


def read(text: str, options: Options, log: Log) -> Network:
    if (breaks := text.count("\n")) > limits.EDGES.most:
        limits.EDGES.check(breaks - text.count("\n\n") - text.count("\n#") - 1, "the table")
    csv.field_size_limit(limits.FILE_BYTES.most)  # a cell of well-known text can be very long
    lines = text.split("\n")
    asked = options.delimiter
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        asked, lines[0] = asked or hint[1], ""
    delimiter = (
        _checked(asked) if asked else max(_DELIMITERS, key=lambda d: _fit(lines, d, options))
    )
    log.note("delimiter", _DELIMITERS.get(delimiter, repr(delimiter)))
    _uncomment_header(lines, delimiter, options)
    comments: list[int] = []
    grid = Grid.of(_rows(lines, delimiter, comments))
    if comments:
        log.note("comments skipped", f"{counted(len(comments), 'line')}, from line {comments[0]}")
    # Semicolons come from lands of the decimal comma.
    return table_network(grid, "," if delimiter == ";" else ".", options, log)


def _checked(asked: str) -> str:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(asked, asked)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"the delimiter must be one character, 'tab' or 'space', not {asked!r}")
    return delimiter


def _rows(lines: list[str], delimiter: str, comments: list[int]) -> Iterator[Row]:
    """The rows that hold anything. The numbers of comment lines go into `comments`."""
    first = 0  # the line on which the row being read starts, or 0 between rows

    def without_comments() -> Iterator[str]:
        nonlocal first
        for number, line in enumerate(lines, 1):
            if not first and "#" in line and is_comment(line):
                comments.append(number)
            else:
                first = first or number
                yield line + "\n"

    rows: Iterator[list[str]]
    if delimiter == " ":
        rows = map(_words, without_comments())
    elif delimiter == "  ":
        rows = (_WIDE_GAP.split(line.strip()) for line in without_comments())
    else:
        rows = csv.reader(
            without_comments(), delimiter=delimiter, skipinitialspace=True, strict=True
        )
    try:
        for row in rows:
            if "".join(row).strip():
                yield first, row
            first = 0
    except csv.Error:
        raise InputError(
            f"line {first}: a quote is misplaced or never closed, or the file is cut off: "
            f"{shown(lines[first - 1])}"
        ) from None


def _words(line: str) -> list[str]:
    """The cells of a whitespace-separated line. A unit in brackets stays with its heading."""
    if "#" in line:
        line = _TRAILING_COMMENT.split(line)[0]
    cells = split_words(line)
    if ("(" in line or "[" in line) and not any(map(is_number, cells)):
        return split_words(_BEFORE_UNIT.sub("", line))
    return cells


def _top(lines: list[str], delimiter: str) -> Grid:
    """The first rows, as far as they can be read."""
    rows: list[Row] = []
    with suppress(InputError):
        rows.extend(islice(_rows(lines, delimiter, []), 2 * TOP))
    return Grid.of(rows)


def _fit(lines: list[str], delimiter: str, options: Options) -> tuple[bool, float, float]:
    """Whether a delimiter reveals a header, the share of rows that fit, and of those it splits."""
    grid = _top(lines, delimiter)
    quality, top = find_header(grid, options)
    rows = [grid.row(row) for row in range(top, len(grid))]
    if not rows or (delimiter[0] == " " and "".join(rows[-1][:1]).endswith((",", ";"))):
        return False, 0, 0
    filled = np.array(list(map(len, rows)))
    if quality:
        fits = (grid.width[top:] >= filled[0]) & (filled <= grid.width[top])
    else:
        fits = np.array(list(map(is_plain_edge, rows)))
    return bool(quality and filled[0] > 1), fits.mean(), (filled > 1).mean()


def _uncomment_header(lines: list[str], delimiter: str, options: Options) -> None:
    """Free a header that is written as a comment, as NumPy does, if the table has no other."""
    grid = _top(lines, delimiter)
    if not len(grid) or find_header(grid, options)[0]:
        return
    data = grid.row(0)
    for at in reversed(range(grid.number[0] - 1)[-TOP:]):
        text = lines[at].strip().lstrip("#")
        for line in text, "number" + text:  # "#" may itself be the first heading
            header = _top([line], delimiter)
            cells = header.row(0) if len(header) else []
            if len(cells) == grid.width[0] and header_quality(cells, options) > is_plain_edge(data):
                lines[at] = line
                return
