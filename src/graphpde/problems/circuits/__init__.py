"""Circuits: lines with a resistance, inductance, conductance and capacitance, driven at places."""

from graphpde.problems.circuits.circuit import Circuit
from graphpde.problems.circuits.resonances import Resonances, resonances
from graphpde.problems.circuits.response import Response, response
from graphpde.problems.circuits.scattering import Scattering, scattering
from graphpde.problems.circuits.transient import Transient, transient

__all__ = [
    "Circuit",
    "Resonances",
    "Response",
    "Scattering",
    "Transient",
    "resonances",
    "response",
    "scattering",
    "transient",
]
