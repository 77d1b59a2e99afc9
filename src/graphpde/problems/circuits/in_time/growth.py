"""How fast a circuit with gain can grow.

Inversion along a line to the left of a pole gives a wrong u, which starts before its cause. So a
step is put in at every element that may give energy, and the line is moved to the right until
nothing comes early. Modes that oscillate too fast for any line are sought one by one.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from graphpde.arrays import Complexes, batches
from graphpde.errors import InputError
from graphpde.graph.places import Place
from graphpde.problems.circuits.in_time.elements import Character
from graphpde.problems.circuits.network import DrivenNetwork, driven_network
from graphpde.secular.driven.lines import pi_network
from graphpde.stepping.laplace.bromwich import Line
from graphpde.stepping.laplace.poles import fast_poles

_MOST = 300  # the growth by the last time may be up to e to this power
_EARLY = 1e-8  # a line for the default tolerance leaves 1e-10 before t = 0


def growth_rate(network: DrivenNetwork, character: Character, end: float) -> float:
    """A rate a little above the real part of every pole, or 0 if none is far above 0."""
    if not (places := _active_places(network, character)):
        return 0.0
    _check_bound_states(network, end)
    tester = driven_network(network.circuit, None, places, network.fixed, places)
    low = high = 0.0
    if not _is_causal(tester, Line.until(end, 1e-8).refined(2**15)):
        high = _MOST
        while high - low > 1:
            middle = (low + high) / 2
            line = Line.until(end, 1e-8, middle / end).refined(2**13)
            low, high = (low, middle) if _is_causal(tester, line) else (middle, high)
        high += 2
    # A line sees only the poles within its frequencies, so shorter spans look for faster ones.
    lines = [Line.until(end / 10**k, 1e-8, high / end).refined(2**11) for k in range(1, 10)]
    if high:
        lines.insert(0, Line.until(end, 1e-8, high / end).refined(2**15))
    if (
        high > _MOST
        or not all(_is_causal(tester, line) for line in lines)
        or len(fast_poles(partial(_impedance, tester), 1e3 / end, end, (high + 3) / end, True)[0])
    ):
        names = ", ".join(place.name for place in places[:3]) + ", ..." * (len(places) > 3)
        raise InputError(
            f"the circuit grows too fast to be followed up to t = {end:g}, or a formula in s is "
            f"not causal: look for gain, such as a negative constant, at {names}, or ask for "
            "earlier times"
        )
    return high / end


def _check_bound_states(network: DrivenNetwork, end: float) -> None:
    """Refuse a σ < 0 whose bound state is too fast to follow, and perhaps for any line to notice.

    Where the nodal matrix is negative on its diagonal at a real s, a pole lies further right.
    """
    wiring = network.solver.wiring
    graph, (z, y, shunts) = wiring.graph, wiring.elements(np.array([_MOST / end + 0j]))
    ends = np.append(graph.source, graph.target)
    diagonal = shunts + wiring.at_vertices(ends, np.tile(np.add(*pi_network(z, y)), 2))
    if len(deep := np.flatnonzero((graph.delta < 0) & (diagonal[0].real < 0))):
        raise InputError(
            f"σ = {graph.delta[deep[0]]:g} at {graph.vertices[deep[0]]!r} holds a bound state, "
            f"which grows too fast to be followed up to t = {end:g}: ask for earlier times"
        )


def _active_places(network: DrivenNetwork, character: Character) -> list[Place]:
    """The active shunts that are not held fixed, and a point on each active edge."""
    graph, held = network.graph, {place.point for place in network.fixed}
    held.update(np.flatnonzero(graph.dirichlet).tolist())
    shunts = [network.circuit.admittances.places[at] for at in character.active_shunts]
    places = [replace(at, name=f"the shunt at {at.name!r}") for at in shunts]
    for edge in character.active_edges.tolist():
        x = float(graph.lengths[edge]) / np.e  # where no symmetry puts a node of a mode
        places.append(Place(f"edge {graph.edges[edge]!r}", edge, x, None))
    return [place for place in places if place.point not in held]


def _impedance(tester: DrivenNetwork, s: Complexes) -> Complexes:
    """A random mixture of the impedances between the active places, which has all their poles."""
    weights = np.random.default_rng(0).uniform(0.5, 1.5, len(tester.inflow))
    parts = batches(len(s), len(weights))
    return np.concatenate([tester.solve(s[part], weights) @ weights for part in parts])


def _is_causal(tester: DrivenNetwork, line: Line) -> bool:
    grid = line.sum((_impedance(tester, line.s) / line.s)[:, None])
    return line.precursor(grid) <= _EARLY * np.abs(grid).max()
