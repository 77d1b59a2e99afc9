"""The cut graph, which circuits share with the other problems."""

from graphpde.problems.cutting import Cut, coordinates

__all__ = ["Cut", "coordinates"]
