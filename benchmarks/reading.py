"""Time `read_graph` on growing edge tables, beside pandas and networkx on the same files.

Linear reading shows as a constant time per edge.
"""

import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import pandas as pd
from timing import duration, table

import graphpde as gp


def write_table(path: Path, edges: int) -> None:
    """A ring of named vertices, with as many random chords."""
    random, n = np.random.default_rng(0), edges // 2
    ring = np.arange(n)
    columns = {
        "id": np.char.add("P-", np.arange(2 * n).astype(str)),
        "from": np.char.add("J-", np.tile(ring, 2).astype(str)),
        "to": np.char.add(
            "J-", np.append(np.roll(ring, 1), random.integers(n, size=n)).astype(str)
        ),
        "length": random.uniform(1, 1000, 2 * n).round(4),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def with_networkx(path: Path) -> nx.MultiGraph:
    rows = pd.read_csv(path, dtype={"from": str, "to": str}, keep_default_na=False)
    return nx.from_pandas_edgelist(rows, "from", "to", "length", nx.MultiGraph, edge_key="id")


def seconds(read: Callable[[Path], object], path: Path) -> float:
    """Processor time, which other work on the machine disturbs least."""
    start = time.process_time()
    read(path)
    return time.process_time() - start


def report() -> str:
    rows = []
    with TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        write_table(path, 100)
        gp.read_graph(path), with_networkx(path)  # imports are not timed
        for edges in 10_000, 100_000, 1_000_000:
            write_table(path, edges)
            ours, theirs = seconds(gp.read_graph, path), seconds(with_networkx, path)
            times = map(duration, (ours, ours / edges, theirs))
            rows.append([f"{edges:,}", *times, f"{theirs / ours:.1f}×"])
    return table(["Edges", "`read_graph`", "Per edge", "pandas and networkx", "Ratio"], rows)
