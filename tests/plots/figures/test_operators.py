"""The figures of operators and of their evolutions, against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest

from graphpde.plots.figures import along_path, histories, trends
from graphpde.plots.figures.eigen import levels, mode_tables, shapes, spacings, spectra

WELL = "edges: [[a, o, 20], [o, b, 20]], conditions: {o: [-1, -2, -4]}"
BOX = "generator: interval, length: pi, conditions: {leaves: dirichlet}"
BEAT = "problem: schrodinger, initial: sin(x) + sin(2*x), methods: {spectral: {modes: 4}}"


def labelled(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


def test_the_bands_of_a_ring_are_parabolas_in_its_flux(results):
    keys = "problem: eigen, modes: 2, magnetic: {1: [2, 0.5, 1]}"
    (sheet,) = levels.against_keys(results(keys, "generator: circle"))
    (flux, lower), (_, upper) = (line.get_data() for line in sheet.figure.axes[0].lines)
    assert (sheet.name, list(flux)) == ("spectrum-vs-magnetic_1", [0.5, 1, 2])
    assert [*lower, *upper] == pytest.approx([*flux**2, *(2 * np.pi - flux) ** 2])


def test_a_bound_state_is_drawn_and_tabulated_although_it_has_no_wavenumber(results):
    found = results("problem: eigen, modes: 1", WELL)
    (sheet,) = levels.against_keys(found)
    sigma, level = sheet.figure.axes[0].lines[0].get_data()
    assert level == pytest.approx(-(sigma**2) / 4)
    (table,) = mode_tables.first_modes(found)
    assert (table.header[:3], table.rows[0][1]) == (["mode", "k", "λ"], "")
    assert float(table.rows[0][2]) == pytest.approx(-0.25)
    (sheet,) = shapes.modes(found)
    assert sheet.figure.axes[0].get_title() == r"mode 0, $\lambda$ = −0.25"


def test_an_eigenfunction_stands_at_its_eigenvalue_in_the_strongest_potential(results):
    keys = "problem: eigen, modes: 2, parameters: {w: [0, 1]}, potential: w*(x - 6)**2"
    (sheet,) = shapes.in_potential(results(keys, "generator: interval, length: 12"))
    (ax,) = sheet.figure.axes
    x, curve = labelled(ax)[r"mode 0, $\lambda$ = 1"].get_data()
    shape = abs(curve - 1)
    assert shape / shape.max() == pytest.approx(np.exp(-((x - 6) ** 2) / 2), abs=1e-3)
    x, well = ax.collections[0].get_paths()[0].vertices.T
    assert well[well >= 0] == pytest.approx((x[well >= 0] - 6) ** 2, abs=1e-9)


def test_an_operator_is_counted_against_its_eigenvalues_with_no_bounds(results):
    (sheet,) = spectra.counting_function(results("problem: eigen, modes: 3, potential: -2", BOX))
    steps, _ = sheet.figure.axes[0].lines
    corners = [(-1, 0), (-1, 1), (2, 1), (2, 2), (7, 2), (7, 3)]
    assert steps.get_xydata() == pytest.approx(np.array(corners))
    level, remainder = sheet.figure.axes[1].lines[0].get_data()
    between = (level > 2.001) & (level < 6.999)
    assert between.any()
    assert remainder[between] == pytest.approx(2 - np.sqrt(level[between]))


def test_the_spacings_of_a_ring_alternate_beside_laws_of_norm_and_mean_one(results):
    found = results("problem: eigen, modes: 120, magnetic: {1: [0.5, 1]}", "generator: circle")
    (sheet,) = spacings.ratios(found)
    flux, ratio = sheet.figure.axes[0].lines[0].get_data()
    assert ratio == pytest.approx(flux / (np.pi - flux))
    (sheet,) = spacings.histograms(found)
    laws = labelled(sheet.figure.axes[0])
    assert list(laws) == ["Poisson", "GOE", "GUE"]
    for name, repulsion in ("GOE", 1), ("GUE", 2):
        s, density = laws[name].get_data()
        assert np.trapezoid([density, s * density], s) == pytest.approx([1, 1], abs=1e-3)
        assert density[2] / density[1] == pytest.approx(2**repulsion, abs=0.01)


def test_a_wavefunction_is_drawn_as_its_density(results):
    curves, plane = along_path.evolution(results(f"{BEAT}, times: {{linspace: [0, 1, 41]}}", BOX))
    x, density = curves.figure.axes[0].lines[-1].get_data()
    assert density == pytest.approx(abs(np.sin(x) + np.sin(2 * x) * np.exp(-3j)) ** 2, abs=1e-9)
    (image,) = plane.figure.axes[0].images
    peak = image.get_cursor_data(SimpleNamespace(xdata=0, ydata=0.005))
    assert peak == pytest.approx(((np.sin(x) + np.sin(2 * x)) ** 2).max(), abs=0.01)


def test_a_measure_is_drawn_at_the_last_time_of_each_case(results):
    keys = "parameters: {T: [1, 0.25, 0.5]}, times: [0, T/2, T], measures: {dipole: x*abs(u)**2}"
    _, sheet = histories.measures(results(f"{BEAT}, {keys}", BOX))
    end, dipole = sheet.figure.axes[0].lines[0].get_data()
    assert (sheet.name, list(end)) == ("measures-vs-T", [0.25, 0.5, 1])
    assert dipole == pytest.approx(np.pi**2 / 2 - 16 / 9 * np.cos(3 * end))


def test_a_negative_energy_is_in_sight(results):
    keys = "problem: heat, initial: sin(x), potential: -2, times: [0, 0.5, 1], tol: 1e-4"
    (sheet,) = histories.energy(results(keys, BOX))
    ax = sheet.figure.axes[0]
    time, energy = ax.lines[0].get_data()
    assert energy == pytest.approx(-np.pi / 4 * np.exp(2 * time), abs=1e-2)
    assert ax.get_ylim()[0] < energy.min()


def test_an_error_is_called_relative_where_it_is(results):
    keys = "problem: heat, initial: sin(x), exact: sin(x)*exp(-t), times: [0, 1]"
    for more, label in ("", "maximum error"), (", potential: 0", "maximum relative error"):
        (sheet,) = trends.errors(results(f"{keys}{more}, methods: {{fd: {{h: [0.4, 0.2]}}}}", BOX))
        assert sheet.figure.axes[0].get_ylabel() == label
