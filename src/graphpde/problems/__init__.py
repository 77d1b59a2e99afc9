"""The eigenproblem, Poisson's equation and the telegrapher's, each written once for all methods."""

from graphpde.functions.mesh import sample_grid
from graphpde.functions.profile import Profile
from graphpde.problems.eigen import Spectrum, count_below, spectrum
from graphpde.problems.expansions import Expansion, expansion
from graphpde.problems.field import Field
from graphpde.problems.quantum import Wavefunction, schrodinger
from graphpde.problems.static import Solution, poisson
from graphpde.problems.telegraph import Evolution, evolve

__all__ = [
    "Evolution",
    "Expansion",
    "Field",
    "Profile",
    "Solution",
    "Spectrum",
    "Wavefunction",
    "count_below",
    "evolve",
    "expansion",
    "poisson",
    "sample_grid",
    "schrodinger",
    "spectrum",
]
