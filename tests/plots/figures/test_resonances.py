"""The figures of resonances, against a line of length 1 with a free end and a shunt y < 1.

It resonates at s = iπm − atanh y.
"""

import numpy as np
import pytest

from graphpde.plots.draw import complex_plane
from graphpde.plots.figures import resonances

LINE = "generator: interval"
LEAKY = (
    "problem: resonances, parameters: {y: [0.5, 0.1, 0.3]}, circuit: {shunts: {0: y}}, "
    "omega_range: [1, 10], decay: 1"
)


def test_the_plane_holds_each_resonance_below_the_axis(results):
    (sheet,) = resonances.plane(results(LEAKY, LINE))
    expected = [(np.pi * m, -np.arctanh(0.5)) for m in (1, 2, 3)]
    assert sheet.figure.axes[0].collections[0].get_offsets().data == pytest.approx(
        np.array(expected)
    )


def test_each_resonance_sinks_straight_down_as_the_leak_grows(results):
    found = results(LEAKY, LINE)
    (sheet,) = resonances.paths(found)
    steps = sheet.figure.axes[0].collections[0].get_segments()
    heights = -np.arctanh([[0.1, 0.3], [0.3, 0.5]])
    expected = [[(np.pi * m, end) for end in ends] for ends in heights for m in (1, 2, 3)]
    assert np.array(steps) == pytest.approx(np.array(expected))
    (sheet,) = resonances.summaries(found)
    y, decay = sheet.figure.axes[0].lines[0].get_data()
    assert decay == pytest.approx(np.arctanh(y))


def test_paths_follow_a_shift_that_is_longer_than_the_spacing_and_let_a_resonance_leave():
    first = np.array([1j, 0.3 + 1.1j, -0.2 + 1.2j, 0.1 + 1.35j])
    steps = complex_plane.steps([first, first + 1, first[1:] + 2, first[:0]])
    assert steps[:, 1] - steps[:, 0] == pytest.approx([1] * 7)


def test_no_path_is_drawn_where_two_resonances_could_be_either():
    steps = complex_plane.steps([np.array([1j, 1.2j, 5j]), np.array([1.1j - 0.1, 1.1j + 0.1, 5j])])
    assert steps.tolist() == [[5j, 5j]]


def test_widths_are_twice_the_decays_of_all_the_seeds(results):
    graph = "generator: lattice, rows: 1, columns: 2, seed: [0, 1]"
    keys = "problem: resonances, circuit: {shunts: {0: 0.5}}, omega_range: [1, 40], decay: 1"
    (sheet,) = resonances.widths(results(keys, graph))
    density, bins, _ = sheet.figure.axes[0].patches[0].get_data()
    assert bins[-1] == pytest.approx(2 * np.arctanh(0.5))
    assert density[-1] * bins[1] == pytest.approx(1)
    assert "24 of them" in sheet.caption
