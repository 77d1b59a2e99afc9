"""The metric graph: edges with lengths, and a condition at each vertex."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from graphpde import limits
from graphpde.arrays import Floats, Ints, Mask, component_labels
from graphpde.checks import real_numbers
from graphpde.errors import InputError
from graphpde.graph import entries
from graphpde.graph.entries import Name, as_name, distinct, look_up
from graphpde.graph.log import Log
from graphpde.graph.table import as_text

if TYPE_CHECKING:
    import networkx as nx
    import xarray as xr

Conditions = Mapping[Any, str | float]
PerEdge = ArrayLike | Mapping[Any, float]


@dataclass(frozen=True, eq=False, repr=False)
class MetricGraph:
    """An immutable network on which Δu = c² u″, with the inner product Σ w ∫ u v dx.

    Edge e runs from vertex `source[e]` (x = 0) to `target[e]` (x = `lengths[e]`). At a vertex, u is
    continuous and Σ w c² u′(outgoing) = σ u: `sigma` is 0 for Kirchhoff, infinite for Dirichlet,
    and negative at an attractive vertex.

    The rest does not touch the equations. `coordinates` (vertices, 2) are longitude and latitude if
    `geographic`; edge e is drawn through the rows of `bends` (points, 2) where `bend_edge` is e;
    `aliases` maps further names to vertex names; `groups` holds the vertex indices of selectors
    such as "reservoirs"; `notes` are the decisions made in reading a file.
    `edge_data` and `vertex_data` are its columns, which formulas know: arrays of floats, with NaN
    where a value is missing, or of text.
    """

    vertices: tuple[str, ...]
    edges: tuple[str, ...]
    source: Ints
    target: Ints
    lengths: Floats
    speed: Floats
    weight: Floats
    sigma: Floats
    coordinates: Floats | None = None
    geographic: bool = False
    bends: Floats = field(default_factory=lambda: np.empty((0, 2)))
    bend_edge: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    aliases: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, Ints] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    edge_data: Mapping[str, np.ndarray] = field(default_factory=dict)
    vertex_data: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.edges):
            raise InputError("the graph has no edges")
        limits.EDGES.check(len(self.edges), "the graph")
        points = self.coordinates
        self._set(
            vertices=distinct(self.vertices, "vertices"),
            edges=distinct(self.edges, "edges"),
            source=np.array(np.ma.filled(self.source, -1), np.int64),
            target=np.array(np.ma.filled(self.target, -1), np.int64),
            sigma=real_numbers(self.sigma, "sigma"),
            coordinates=None if points is None else real_numbers(points, "coordinates"),
            bends=real_numbers(self.bends, "bends"),
            bend_edge=np.array(self.bend_edge, np.int64),
            aliases=dict(self.aliases),
            groups={name: _frozen(np.array(at, np.int64)) for name, at in self.groups.items()},
            notes=tuple(self.notes),
        )
        self._check_vertices()
        # These may be given by label, which takes the names and ends above.
        edges, vertices = (self.edges, self.edge_index), (self.vertices, self.vertex_index)
        self._set(
            edge_data=entries.columns(self.edge_data, *edges, "edges"),
            vertex_data=entries.columns(self.vertex_data, *vertices, "vertices"),
        )
        self._set(
            lengths=entries.per_edge(self.lengths, "length", *edges),
            speed=entries.per_edge(self.speed, "speed", *edges),
            weight=entries.per_edge(self.weight, "weight", *edges),
        )

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, _frozen(value))

    def _check_vertices(self) -> None:
        n, m = len(self.vertices), len(self.edges)
        for ends in self.source, self.target:
            if ends.shape != (m,) or ends.min() < 0 or ends.max() >= n:
                raise InputError(f"source and target must each hold {m} vertex indices below {n}")
        if self.degree.min() == 0:
            raise InputError(f"vertex {self.vertices[self.degree.argmin()]!r} has no edge")
        if self.sigma.shape != (n,) or not (self.sigma > -np.inf).all():
            raise InputError(f"sigma must hold {n} values, one per vertex, none NaN or −inf")
        if self.coordinates is not None and self.coordinates.shape != (n, 2):
            raise InputError(f"coordinates must have shape {(n, 2)}, not {self.coordinates.shape}")

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Any]],
        *,
        speed: PerEdge | None = None,
        weight: PerEdge | None = None,
        conditions: Conditions | None = None,
        names: Iterable[Name] | None = None,
        coordinates: Mapping[Any, Sequence[float]] | None = None,
        edge_data: Mapping[str, Any] | None = None,
        vertex_data: Mapping[str, Any] | None = None,
    ) -> MetricGraph:
        """A graph from (source, target, length) rows. Edges are named 1, 2, ... unless `names`.

        `speed`, `weight` and each column are one value, one for each in order, or given by name.
        """
        from graphpde.graph.properties import with_properties

        vertices, ends, lengths = entries.edge_rows(edges)
        labels = tuple(map(as_name, range(1, len(lengths) + 1) if names is None else names))
        if len(labels) != len(lengths):
            raise InputError(f"names has {len(labels)} values for {len(lengths)} edges")
        graph = cls(
            vertices=vertices,
            edges=labels,
            source=ends[:, 0],
            target=ends[:, 1],
            lengths=lengths,  # type: ignore[arg-type]  # the graph checks and converts them
            speed=np.ones(len(labels)),
            weight=np.ones(len(labels)),
            sigma=np.zeros(len(vertices)),
            coordinates=None if coordinates is None else entries.positions(coordinates, vertices),
            edge_data={} if edge_data is None else edge_data,
            vertex_data={} if vertex_data is None else vertex_data,
        )
        graph = with_properties(graph, speed, weight, conditions)
        return replace(graph, notes=()) if graph.notes else graph

    @classmethod
    def from_networkx(cls, network: nx.Graph, **options: Any) -> MetricGraph:
        """The metric graph of a networkx graph, read by the rules and options of `read_graph`."""
        from graphpde.readers.networkx import from_networkx

        return from_networkx(network, **options)

    def to_networkx(self) -> nx.MultiGraph:
        """A networkx multigraph that `from_networkx` turns back into this graph."""
        from graphpde.readers.networkx import to_networkx

        return to_networkx(self)

    def to_xarray(self) -> xr.Dataset:
        """The whole graph as a dataset; `read_graph` reads its netCDF file."""
        from graphpde.graph.dataset import to_dataset

        return to_dataset(self)

    def with_conditions(self, conditions: Conditions) -> MetricGraph:
        """A copy in which some vertices are "dirichlet", "kirchhoff" or have a strength σ.

        A key is a vertex, one of `groups`, "leaves" or "all"; on overlap, they win in that order.
        """
        from graphpde.graph.conditions import Nodes, apply_conditions

        return apply_conditions(self, Nodes.of(self), conditions, {}, Log())

    def select(self, key: Name) -> Ints:
        """The indices of the vertices that a key of `with_conditions` stands for."""
        from graphpde.graph.conditions import Nodes, select

        return select(as_name(key), self, Nodes.of(self))[1]

    def vertex_index(self, name: Name) -> int:
        """The position in `vertices` of a vertex, by any of its names."""
        return look_up(name, self._vertex_indices, "vertex")

    def edge_index(self, name: Name) -> int:
        """The position in `edges` of an edge: its name, or networkx's (u, v, key) or (u, v)."""
        if not isinstance(name, tuple) or len(name) not in (2, 3):
            return look_up(name, self._edge_indices, "edge")
        if as_name(name) in self._edge_indices:
            return self._edge_indices[as_name(name)]
        source, target = map(self.vertex_index, name[:2])
        found = self._edges_between.get((source, target), [])
        if len(name) == 3:
            key, keys = as_name(name[2]), self.edge_data.get("key", self.edges)
            by_key = [edge for edge in found if as_text(keys[edge]) == key]
            found = by_key or [edge for edge in found if self.edges[edge] == key]
        if len(found) != 1:
            # The other direction is no match, because x and the sign of a flow depend on it.
            raise InputError(
                f"{len(found) or 'no'} edges run from {self.vertices[source]!r} to "
                f"{self.vertices[target]!r} as {name!r} does; give the edge's name"
            )
        return found[0]

    @cached_property
    def _edges_between(self) -> dict[tuple[int, int], list[int]]:
        edges: dict[tuple[int, int], list[int]] = {}
        for edge, ends in enumerate(zip(self.source.tolist(), self.target.tolist(), strict=True)):
            edges.setdefault(ends, []).append(edge)
        return edges

    @cached_property
    def _vertex_indices(self) -> dict[str, int]:
        index = {name: i for i, name in enumerate(self.vertices)}
        return {alias: index[name] for alias, name in self.aliases.items()} | index

    @cached_property
    def _edge_indices(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.edges)}

    @property
    def dirichlet(self) -> Mask:
        """Per vertex, whether u = 0 there."""
        return np.isinf(self.sigma)

    @property
    def delta(self) -> Floats:
        """Per vertex, the finite part of σ: zero at Kirchhoff and Dirichlet vertices."""
        return np.where(self.dirichlet, 0.0, self.sigma)

    @property
    def travel_times(self) -> Floats:
        """Per edge, l / c. Their sum is the L of Weyl's law."""
        return self.lengths / self.speed

    @property
    def impedance(self) -> Floats:
        """Per edge, z = w c: its share in reflection and transmission at a vertex."""
        return self.weight * self.speed

    @property
    def total_length(self) -> float:
        return float(self.lengths.sum())

    @cached_property
    def degree(self) -> Ints:
        """Per vertex, the number of edge ends that meet there: a loop counts twice."""
        ends = np.concatenate([self.source, self.target])
        return _frozen(np.bincount(ends, minlength=len(self.vertices)))

    @cached_property
    def first_end(self) -> Ints:
        """Per vertex, the first edge end there: 2e for the source of edge e, or 2e + 1."""
        ends = np.column_stack([self.source, self.target])
        return _frozen(np.unique(ends, return_index=True)[1])

    @cached_property
    def component(self) -> Ints:
        """Per vertex, the number of its connected component, from 0."""
        return _frozen(component_labels(len(self.vertices), self.source, self.target))

    @property
    def components(self) -> int:
        return int(self.component.max()) + 1

    @cached_property
    def floating(self) -> Mask:
        """Per component, whether all its vertices are Kirchhoff, so that Δ takes 1 to 0."""
        return _frozen(np.bincount(self.component, self.sigma != 0) == 0)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        values = (getattr(self, item.name) for item in fields(self))
        return type(self), tuple(dict(v) if isinstance(v, Mapping) else v for v in values)

    def __repr__(self) -> str:
        return (
            f"<MetricGraph: {len(self.vertices)} vertices, {len(self.edges)} edges, "
            f"total length {self.total_length:.6g}>"
        )


def check_graph(graph: object) -> None:
    """Refuse a graph that is something else, such as a file's name."""
    if not isinstance(graph, MetricGraph):
        raise InputError(
            f"graph must be a MetricGraph, not {graph!r:.60}: see read_graph and from_networkx"
        )


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    return value
