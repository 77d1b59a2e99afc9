"""After any change, a run leaves the figures that a run into an empty folder would draw."""

import pytest
from runs import STRINGS, run_here, write_study

from graphpde import GraphpdeWarning
from graphpde.pipeline.plan import planning
from graphpde.pipeline.plan.batches import Batching
from graphpde.pipeline.store.folder import Run
from graphpde.plots import study
from graphpde.plots.figures import trends
from graphpde.study import load_study_file

PNG, PDF = "string-gap-vs-length.png", "string-gap-vs-length.pdf"


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Runs the study of these lengths, with one kind of figure, and gives the figures' bytes."""
    monkeypatch.setattr(study, "figures_of", lambda _: [trends.gaps])

    def draw(lengths, out="results"):
        path = write_study(tmp_path, STRINGS % lengths)
        run_here(path, tmp_path / out, stages=("collect", "plot", "page"))
        return {file.name: file.read_bytes() for file in tmp_path.glob(f"{out}/*/figures/*.*")}

    return draw


def test_an_added_value_is_in_the_figures(draw):
    before, after = draw([1, 2]), draw([1, 2, 3])
    assert before[PNG] != after[PNG] and before[PDF] != after[PDF]
    assert after == draw([1, 2, 3], out="fresh")


def test_a_figure_that_has_lost_its_sweep_leaves_the_folder_and_the_page(draw, tmp_path):
    page = tmp_path / "results" / "index.html"
    assert PNG in draw([1, 2]) and PNG in page.read_text(encoding="utf-8")
    assert PNG not in draw([1]) and PNG not in page.read_text(encoding="utf-8")


def test_figures_are_drawn_again_when_the_plotting_code_changes(draw, edit_source, monkeypatch):
    before = draw([1, 2])
    monkeypatch.setattr(study, "DPI", 50)
    assert draw([1, 2]) == before  # which shows that nothing was drawn
    edit_source("plots/study.py")
    assert draw([1, 2])[PNG] != before[PNG]


def test_a_deleted_figure_is_drawn_again_and_a_damaged_one_is_set_aside(draw, tmp_path):
    before, folder = draw([1, 2]), tmp_path / "results" / "strings" / "figures"
    (folder / PDF).unlink()
    assert draw([1, 2]) == before
    (folder / PNG).write_bytes(before[PNG][:100])
    with pytest.warns(GraphpdeWarning, match="is not as graphpde wrote it"):
        assert draw([1, 2]) == before | {PNG.replace(".png", ".yours-1.png"): before[PNG][:100]}


@pytest.mark.parametrize(
    ("cores", "cluster", "threads"), [(1, False, 1), (6, False, 3), (64, False, 8), (6, True, 1)]
)
def test_two_studies_share_a_workstations_cores_for_drawing(tmp_path, cores, cluster, threads):
    text = STRINGS % [1] + "  more: {graph: string, problem: eigen, modes: 5}"
    studies = load_study_file(write_study(tmp_path, text))
    batching = Batching.choose(cores, cluster=cluster)
    plan = planning.preview(studies, Run.start(tmp_path / "results"), batching)
    assert [job.resources.threads for job in plan.due if job.stage == "plot"] == [threads] * 2
