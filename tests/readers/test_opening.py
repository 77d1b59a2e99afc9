import gzip

import numpy as np
import pytest
import xarray as xr
from networks import EPANET, GRAPHML, TABLE, rows

import graphpde as gp
from graphpde.readers import open_graph


def test_content_or_an_option_tells_the_format_where_the_extension_does_not(read):
    assert len(read(gzip.compress(GRAPHML.encode()), "streets.GraphML.gz").edges) == 2
    assert len(read(EPANET, "town").edges) == 3
    assert len(read(TABLE, "pipes.inp", format="table").edges) == 3


def test_a_stored_graph_comes_back_whole_and_takes_new_conditions(read, tmp_path):
    graph = read(EPANET, "town.inp", weight="diameter", conditions={"R": "dirichlet"})
    graph.to_xarray().to_netcdf(tmp_path / "tówn.nc")
    again = gp.read_graph(tmp_path / "tówn.nc", conditions={"tanks": -2})
    assert (rows(again), again.edges, again.aliases) == (rows(graph), graph.edges, graph.aliases)
    assert (again.weight.tolist(), again.sigma.tolist()) == ([200, 100, 150], [np.inf, 0, 0, -2])
    with pytest.raises(gp.InputError, match="cut off"):
        read((tmp_path / "tówn.nc").read_bytes()[:3000], "cut.nc")


def test_another_netcdf_file_is_refused(tmp_path):
    xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(tmp_path / "rain.nc")
    with pytest.raises(gp.InputError, match="does not hold a graphpde graph"):
        gp.read_graph(tmp_path / "rain.nc")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lenght": "x"}, "unknown option 'lenght'; did you mean 'length'"),
        ({"directed": "no"}, "'directed' takes a boolean"),
        ({"snap": -1}, "snap must be zero or a positive number"),
        ({"sheet": "a"}, "'sheet' does not apply to the format table"),
        ({"format": "graphlm"}, "did you mean 'graphml'"),
        ({"source": "form"}, "no column 'form'"),
        ({"crs": "EPSG:0"}, "the crs 'EPSG:0'"),
    ],
)
def test_an_option_is_never_ignored(read, options, cause):
    with pytest.raises(gp.InputError, match=cause):
        read(TABLE, **options)


def test_a_generator_opens_by_name_with_its_parameters():
    graph = open_graph("star", lengths=[1, 2], speed="2 * l", conditions={"leaves": "dirichlet"})
    assert (graph.speed.tolist(), graph.dirichlet.tolist()) == ([2, 4], [False, True, True])
    with pytest.raises(gp.InputError, match="did you mean 'pumpkin'"):
        open_graph("pumkin")
    with pytest.raises(gp.InputError, match="star has no parameter 'seed'"):
        open_graph("star", seed=1)
