"""Metric graphs, and the generators that make the standard ones."""

from graphpde.graph.buffon import buffon
from graphpde.graph.generators import (
    circle,
    complete,
    g14,
    interval,
    lasso,
    lattice,
    pumpkin,
    star,
    tree,
)
from graphpde.graph.metric import MetricGraph

GENERATORS = {
    generator.__name__: generator
    for generator in (buffon, circle, complete, g14, interval, lasso, lattice, pumpkin, star, tree)
}

__all__ = ["GENERATORS", "MetricGraph", *GENERATORS]
