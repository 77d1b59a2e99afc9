"""gp.plot, checked by the pixels and the curves that it draws."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import graphpde as gp
from graphpde.plots.draw import style


def shown_value(ax, x, y):
    """The place in [-1, 1] on the signed colour scale of the pixel at (x, y)."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    column, row = ax.transData.transform((x, y)).astype(int)
    scale = np.linspace(0, 1, 201)
    return 2 * scale[abs(style.SIGNED(scale)[:, :3] - pixels[row, column]).sum(axis=1).argmin()] - 1


def test_a_mode_is_coloured_by_its_values():
    ax = gp.plot(gp.spectrum(gp.interval(2), modes=5), mode=3)
    x = np.linspace(0.05, 1.95, 12)
    shown = np.array([shown_value(ax, place, 0) for place in x])
    assert shown * np.sign(shown[0]) == pytest.approx(np.cos(1.5 * np.pi * x), abs=0.05)


def test_an_evolution_shows_the_output_time_nearest_to_the_one_asked_for():
    wave = gp.evolve(gp.interval(), lambda x: np.cos(np.pi * x), [0, 1, 2])
    assert shown_value(gp.plot(wave, time=0.9), 0.25, 0) == pytest.approx(-(0.5**0.5), abs=0.05)
    assert gp.plot(wave).get_title() == "$t$ = 2"


def test_a_solution_is_drawn_against_x_along_an_edge():
    graph = gp.interval().with_conditions({0: "dirichlet", 1: "dirichlet"})
    x, u = gp.plot(gp.poisson(graph, 2.0), edge=1).lines[0].get_data()
    assert u == pytest.approx(x * (x - 1), abs=1e-12)


def test_in_a_window_a_mode_is_numbered_as_in_the_whole_spectrum():
    window = gp.spectrum(gp.interval(np.pi), k_range=(9.5, 12.5))
    x, v = gp.plot(window, mode=11, edge=1).lines[0].get_data()
    assert v / v[0] == pytest.approx(np.cos(11 * x), abs=1e-10)
    with pytest.raises(gp.InputError, match="modes 10 to 12"):
        gp.plot(window, mode=3)


def test_a_spectrum_shows_its_staircase_between_weyls_bounds():
    steps, upper, weyl, lower = gp.plot(gp.spectrum(gp.interval(np.pi), modes=4)).lines
    corners = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 2), (2, 3), (3, 3), (3, 4)]
    assert steps.get_xydata() == pytest.approx(np.array(corners))
    assert [line.get_ydata()[-1] for line in (upper, weyl, lower)] == pytest.approx([5, 3, 2])


def test_dirichlet_and_delta_vertices_are_marked_where_they_lie():
    graph = gp.star().with_conditions({1: "dirichlet", 0: 0.5})
    marks, labels = gp.plot(graph).get_legend_handles_labels()
    assert labels == ["Dirichlet", "delta"]
    assert [mark.get_offsets().tolist() for mark in marks] == [[[1, 0]], [[0, 0]]]


def test_an_attractive_vertex_is_marked_and_its_bound_state_counted():
    graph = gp.star([30, 30, 30]).with_conditions({0: -3})
    assert gp.plot(graph).get_legend_handles_labels()[1] == ["attractive"]
    spectrum = gp.spectrum(graph, modes=3)
    steps, _ = gp.plot(spectrum).lines
    assert steps.get_xydata()[:2] == pytest.approx(np.array([(-1, 0), (-1, 1)]))
    x, v = gp.plot(spectrum, mode=0, edge=1).lines[0].get_data()
    assert v / v[0] == pytest.approx(np.exp(-x), abs=1e-9)


@pytest.mark.parametrize("method", [None, gp.DG(0.1)])
def test_a_complex_mode_is_drawn_as_its_modulus(method):
    spectrum = gp.spectrum(gp.circle(4), modes=2, magnetic=[1], method=method)
    assert gp.plot(spectrum, mode=1, edge=1).lines[0].get_ydata() == pytest.approx(0.5, abs=1e-4)
    assert len(gp.plot(spectrum).lines) == 2  # no bounds


def test_a_wavefunction_is_drawn_as_its_density():
    wave = gp.schrodinger(gp.interval(np.pi), lambda x: 1 + np.cos(x), [0, np.pi / 2], tol=1e-5)
    x, density = gp.plot(wave, edge=1).lines[0].get_data()
    assert density == pytest.approx(1 + np.cos(x) ** 2, abs=1e-3)
    assert gp.plot(wave, view="space-time").images[0].get_array().max() == pytest.approx(
        4, abs=0.01
    )


def test_resonances_are_points_of_the_plane_and_each_has_an_intensity():
    found = gp.resonances(gp.Circuit(gp.interval(), shunts={1: 0.5}), (1, 7), decay=1)
    s = 1j * np.pi * np.array([1, 2]) - np.arctanh(0.5)
    points = gp.plot(found).collections[0].get_offsets().data
    assert points == pytest.approx(np.column_stack([s.imag, s.real]))
    x, intensity = gp.plot(found, mode=1, edge=1).lines[0].get_data()
    assert intensity / intensity[0] == pytest.approx(abs(np.cosh(s[1] * x)) ** 2)
    with pytest.raises(gp.InputError, match="not among these 2 resonances"):
        gp.plot(found, mode=2)


def test_names_that_look_like_broken_mathematics_are_drawn_as_text():
    ax = gp.plot(gp.MetricGraph.from_edges([("$x^$", r"$\foo$", 1)]))
    ax.figure.canvas.draw()
    assert r"\$x^\$" in [text.get_text() for text in ax.texts]


def test_a_large_graph_is_drawn_on_the_given_axes_and_leaves_the_users_style_alone():
    before, ax = dict(plt.rcParams), plt.figure().add_subplot()
    graph = gp.buffon(needles=550)
    assert gp.plot(graph, ax=ax) is ax
    (path,) = ax.collections[0].get_paths()
    assert set(map(tuple, graph.coordinates)) <= set(map(tuple, path.vertices))
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize("options", [{"mode": 1}, {"time": 0}, {"edge": 1}])
def test_an_option_that_does_not_apply_is_refused(options):
    with pytest.raises(gp.InputError, match=f"{next(iter(options))}="):
        gp.plot(gp.pumpkin(), **options)
