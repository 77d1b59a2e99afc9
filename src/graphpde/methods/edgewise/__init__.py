"""H u = −f to rounding, edge by edge, with any potential, loads and fixed values.

The edges are divided into cells on which polynomials hold u to rounding. Each cell then acts on its
ends as a link between them and a leak from either, the cells of an edge combine into one such, and
what is left is a system for the vertices.
"""

from graphpde.methods.edgewise.inverse import attracts, invert

__all__ = ["attracts", "invert"]
