"""Eigenfunction expansion, finite differences and discontinuous Galerkin, behind one interface."""

from graphpde.methods.dg import DG
from graphpde.methods.fd import FD
from graphpde.methods.interface import Method
from graphpde.methods.spectral import Spectral

METHODS = {"spectral": Spectral, "fd": FD, "dg": DG}

__all__ = ["DG", "FD", "METHODS", "Method", "Spectral"]
