"""Evolutions along a path, against d'Alembert's solution."""

from types import SimpleNamespace

import numpy as np
import pytest

from graphpde.plots.figures import along_path, maps

PULSE = "problem: wave, initial: {4: 'sin(pi*x/l)**4'}, times: {linspace: [0, 2, 21]}"


def chain(count):
    """Unit edges in a row, in alternating directions."""
    return f"edges: {[[i + i % 2, i + 1 - i % 2, 1] for i in range(count)]}"


def dalembert(distance, time):
    ends = [distance - time, distance + time]
    return sum(np.cos(np.pi * at) ** 4 * (abs(at) < 0.5) for at in ends) / 2


def test_a_pulse_leaves_its_source_in_both_directions_along_the_path(results):
    _, sheet = along_path.evolution(results(PULSE, chain(8)))
    ax = sheet.figure.axes[0]
    assert (sheet.name, ax.get_xlim()) == ("space-time", pytest.approx((-2.5, 2.5), abs=0.02))
    (image,) = ax.images
    for distance, time in [(0, 0), (1.2, 1), (-1, 1), (0, 1.5), (-1.8, 2)]:
        cursor = SimpleNamespace(xdata=distance, ydata=min(time + 0.01, 1.99))
        assert image.get_cursor_data(cursor) == pytest.approx(dalembert(distance, time), abs=0.03)


def test_on_a_large_graph_curves_follow_the_path_and_snapshots_show_where_the_pulse_is(results):
    found = results(f"{PULSE}, exact: 0, methods: {{dg: {{h: 0.25, p: 5}}}}", chain(101))
    sheet, _ = along_path.evolution(found)
    distance, u = sheet.figure.axes[0].lines[-1].get_data()
    assert u == pytest.approx(dalembert(distance, 2), abs=0.06)
    (sheet,) = maps.snapshots(found)
    assert sheet.figure.axes[0].viewLim.size.max() < 0.2 * max(found.routes.size)


def test_a_small_graph_that_no_path_covers_shows_each_edge_too(results):
    _, sheet, _ = along_path.evolution(results(PULSE, "generator: star, lengths: [1, 1, 1, 1]"))
    assert [ax.get_title() for ax in sheet.figure.axes[:4]] == [f"edge {i}" for i in "1234"]
