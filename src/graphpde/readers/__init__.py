"""Users' networks, read from the files that they already have."""

from graphpde.graph.links.options import OPTIONS
from graphpde.readers.opening import open_graph, read_graph

__all__ = ["OPTIONS", "open_graph", "read_graph"]
