"""The example networks say what their studies assume."""

from pathlib import Path

import numpy as np

import graphpde as gp

EXAMPLES = Path(__file__).parents[2] / "config" / "examples"


def test_the_village_has_a_free_surface_at_the_lake_and_the_tower():
    conditions = {"reservoirs": "dirichlet", "tanks": "dirichlet"}
    village = gp.read_graph(EXAMPLES / "pipes.inp", conditions=conditions)
    fixed = {village.vertex_index(name) for name in ("Lake", "Tower")}
    assert set(np.flatnonzero(village.dirichlet)) == fixed
    assert len(village.edges) - len(village.vertices) + village.components == 2  # the two rings


def test_the_neuron_is_one_tree():
    cell = gp.read_graph(EXAMPLES / "neuron.swc")
    assert (len(cell.vertices), len(cell.edges), cell.components) == (22, 21, 1)
