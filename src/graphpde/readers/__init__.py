"""Users' networks, read from the files that they already have."""

from graphpde.graph.links.options import OPTIONS

__all__ = ["OPTIONS"]
