"""A network of drawn lines, which join where their ends meet."""

from dataclasses import replace

import numpy as np

from graphpde import limits
from graphpde.arrays import Floats, Ints
from graphpde.errors import InputError
from graphpde.graph.links import headings
from graphpde.graph.links.frame import Frame, choose_frame
from graphpde.graph.links.lines import Lines
from graphpde.graph.links.log import Log, counted, listed, shown
from graphpde.graph.links.network import Network
from graphpde.graph.links.options import Options
from graphpde.graph.links.table import Table

_TOUCHING = 1e-6  # of the median line's extent


def drawn_network(
    links: Table, lines: Lines, crs: str | None, options: Options, log: Log
) -> Network:
    """One link for each line, and one node for each point at which lines end."""
    limits.EDGES.check(len(lines.link), "the network")
    if not len(lines.link):
        raise InputError("the network has no lines, and so no edges")
    frame = choose_frame(lines.points, options.crs, crs)
    lines = _with_junctions(lines, links, options.split, log)
    tips = lines.points[lines.end_rows.ravel()]
    first, node = distinct_points(np.where(frame.geographic & (tips == -180), 180, tips))
    ends, row = node.reshape(-1, 2), lines.link
    log.note("ends", "lines join where their ends meet; unless named, these are numbered from 1")
    if lines.has_risers:
        log.doubt(
            "ends at different heights are joined where they meet on the map, so a riser becomes "
            "a loop; the options source and target join lines by name instead"
        )
    names, aliases = _node_names(links, row, ends, log)
    part, share = _parts(lines, frame, log)
    return Network(
        links=links.take(row),
        nodes=Table.blank("vertex", names),
        names=names,
        ends=ends,
        points=tips[first],
        lines=replace(lines, link=np.arange(len(row))),
        crs=crs,
        aliases=aliases,
        drawn=True,
        part=part,
        share=share,
    )


def distinct_points(points: Floats) -> tuple[Ints, Ints]:
    """The first row of each distinct point, and per row its point, numbered as they come."""
    _, first, inverse = np.unique(points + 0.0, True, True, axis=0)  # + 0.0 makes −0 into 0
    return np.sort(first), np.argsort(np.argsort(first))[inverse]


def partly_named(nodes: int, node_of: dict[str, int]) -> list[str]:
    """Per node its first name in `node_of`, or else "#" and its number."""
    names = [f"#{node}" for node in range(1, nodes + 1)]
    for name, node in reversed(node_of.items()):
        names[node] = name
    return names


def _parts(lines: Lines, frame: Frame, log: Log) -> tuple[Ints, Floats | float]:
    """Per line, its number within its row of the file, and its share of that row's length."""
    row = lines.link
    siblings = np.bincount(row)[row]
    part = np.where(siblings > 1, np.arange(len(row)) - np.searchsorted(row, row) + 1, 0)
    if not part.any():
        return part, 1.0
    several = counted(int((part == 1).sum()), "link")
    log.note("parts", f"{several} in several parts, an edge each; a stated length is shared out")
    lengths = lines.lengths(frame)
    total = np.bincount(row, lengths)[row]
    return part, np.divide(lengths, total, out=1 / siblings, where=total > 0)


def _node_names(links: Table, row: Ints, ends: Ints, log: Log) -> tuple[list[str], dict[str, int]]:
    """The names that the links give their ends if those fit the drawing, or else 1, 2, ..."""
    nodes = int(ends.max()) + 1
    for pair in headings.end_columns(links.headings)[:1]:
        outer = np.column_stack([np.diff(row, prepend=-1), np.diff(row, append=-1)]) != 0
        given = np.array([links.text(heading) for heading in pair], object).T[row]
        claims = dict.fromkeys(zip(given[outer], ends[outer].tolist(), strict=True))
        node_of = {name: node for name, node in claims if name}
        if torn := [name for name, node in claims if name and node_of[name] != node]:
            log.doubt(
                f"columns {listed(pair)} put {shown(torn[0])} at two places, so they are ignored; "
                "to join lines by name, give them as the options source and target"
            )
            break
        if node_of:
            log.note("vertex names", f"columns {listed(pair)}")
            return partly_named(nodes, node_of), node_of
    return list(map(str, range(1, nodes + 1))), {}


def _with_junctions(lines: Lines, links: Table, split: bool | None, log: Log) -> Lines:
    """The lines, cut with `split` wherever another ends on them or shares a point with them."""
    if split is False:
        return lines
    after, points = _landings(lines)
    if split is None:
        if len(after):
            log.doubt(
                f"{counted(len(after), 'line end')} on the middle of a line, not joined to it; the "
                f"first is on {links.place(lines.link[lines.line[after[0]]])}, at "
                f"{tuple(points[0].tolist())}; the option split says whether to join them"
            )
        return lines
    lines = replace(
        lines,
        points=np.insert(lines.points, after + 1, points, axis=0),
        line=np.insert(lines.line, after + 1, lines.line[after]),
    )
    place = np.unique(lines.points @ [1, 1j], return_inverse=True)[1]
    fresh = (np.diff(place, prepend=-1) != 0) | (np.diff(lines.line, prepend=-1) != 0)
    visits = np.bincount(place[fresh])[place]
    at_own_end = place == place[lines.end_rows[lines.line, 1]]
    cut = lines.inner & fresh & (visits > 1) & ~at_own_end
    log.note("split", f"{counted(int(cut.sum()), 'cut')} where a line meets the middle of another")
    rows = np.repeat(np.arange(len(cut)), 1 + cut)  # a cut ends one line and starts the next
    starts = (np.diff(rows, prepend=-1) == 0) | (np.diff(lines.line[rows], prepend=-1) != 0)
    link = lines.link[lines.line[rows[starts]]]
    return replace(lines, points=lines.points[rows], line=np.cumsum(starts) - 1, link=link)


def _landings(lines: Lines) -> tuple[Ints, Floats]:
    """Line ends that lie along a line: the row of `points` that each follows, and the end."""
    import shapely

    own = lines.points[lines.end_rows]
    tips = np.unique(own.reshape(-1, 2) @ [1, 1j])
    reach = _TOUCHING * np.median(lines.lengths(Frame()))
    starts = np.flatnonzero(np.diff(lines.line) == 0)
    tree = shapely.STRtree(shapely.points(tips.real, tips.imag))
    segments = shapely.linestrings(np.stack([lines.points[starts], lines.points[starts + 1]], 1))
    segment, tip = tree.query(segments, "dwithin", reach)
    after = starts[segment]
    along = np.abs(tips[tip] - lines.points[after] @ [1, 1j])
    clear = (np.abs(own[lines.line[after]] @ [1, 1j] - tips[tip, None]) > reach).all(axis=1)
    # An end on a bend touches two segments of the line, and counts once.
    once = np.unique((lines.line[after] * len(tips) + tip)[clear], return_index=True)[1]
    kept = np.flatnonzero(clear)[once]
    kept = kept[np.lexsort((along[kept], after[kept]))]
    return after[kept], np.column_stack([tips.real, tips.imag])[tip[kept]]
