"""Time `read_graph` on growing edge tables, beside pandas and networkx on the same files.

Linear reading shows as a constant time per edge. Run: python benchmarks/reading.py [largest]
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import pandas as pd

import graphpde as gp


def write_table(path: Path, edges: int) -> None:
    """A ring of named vertices, with as many random chords."""
    random, n = np.random.default_rng(0), edges // 2
    ring = np.arange(n)
    table = {
        "id": np.char.add("P-", np.arange(2 * n).astype(str)),
        "from": np.char.add("J-", np.tile(ring, 2).astype(str)),
        "to": np.char.add(
            "J-", np.append(np.roll(ring, 1), random.integers(n, size=n)).astype(str)
        ),
        "length": random.uniform(1, 1000, 2 * n).round(4),
    }
    pd.DataFrame(table).to_csv(path, index=False)


def with_networkx(path: Path) -> nx.MultiGraph:
    table = pd.read_csv(path, dtype={"from": str, "to": str}, keep_default_na=False)
    return nx.from_pandas_edgelist(table, "from", "to", "length", nx.MultiGraph, edge_key="id")


def seconds(read: Callable[[Path], object], path: Path) -> float:
    """Processor time, which other work on the machine disturbs least."""
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main(largest: int = 1_000_000) -> None:
    print(
        "| Edges | `read_graph` | Per edge | pandas and networkx | Ratio |\n|---|---|---|---|---|"
    )
    with TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        write_table(path, 100)
        gp.read_graph(path), with_networkx(path)  # imports are not timed
        for edges in largest // 100, largest // 10, largest:
            write_table(path, edges)
            ours, theirs = seconds(gp.read_graph, path), seconds(with_networkx, path)
            times = f"{ours:.2f} s | {1e6 * ours / edges:.1f} µs | {theirs:.2f} s"
            print(f"| {edges:,} | {times} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
