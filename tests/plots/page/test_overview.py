"""The results page's overview, its viewers, and the words that a study gives it."""

import json
import re

import pandas as pd
import pytest
from runs import ROOT, run_here, wait_until, write_study

from graphpde import InputError
from graphpde.plots.gallery import Gallery, Picture
from graphpde.plots.page.html import StudyReport, write_page
from graphpde.study import load_study_file

LINE = """
graphs:
  line: {edges: [[in, out, 2]]}
studies:
  echo:
    %s
    graph: line
    problem: response
    circuit: {resistance: 1, inductance: 1, capacitance: 1}
    omega: [1]
    inflow: {in: 1}
    probes: [1@0.5]
"""
STAGES = ("collect", "plot", "page")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("line")
    run_here(write_study(folder, LINE % "title: A line"), folder / "results", stages=STAGES)
    return folder


def report(name, status="ok", message="", **gallery):
    cases = {"case": "0", "graph": "g", "method": "fd", "status": status, "message": [message]}
    return StudyReport(name, {}, pd.DataFrame(cases), Gallery(**gallery), [])


def test_the_overview_puts_failures_and_warnings_first_and_pictures_a_result(browser, tmp_path):
    files = [["g.png", "g.html"], ["g-film.gif"], ["g-modes.png"], ["g-error-vs-h.png"]]
    pictures = [Picture("g", "", names, [10, 10]) for names in files]
    studies = [
        report("b", pictures=pictures),
        report("coarse", message="too coarse"),
        report("a", pictures=pictures[:3]),
        report("undrawn", faults=["no figure"]),
        report("broken", "failed", "singular"),
    ]
    write_page(tmp_path / "index.html", studies)
    browser.open(tmp_path / "index.html")
    assert browser.run("""return [texts("h2")[0], texts(".line b"), texts(".trouble"),
        all("#overview img").map((image) => image.getAttribute("src"))]""") == [
        "Overview",
        ["broken", "undrawn", "coarse", "b", "a"],
        ["singular", "no figure", "too coarse"],
        ["./b/figures/g-error-vs-h.png", "./a/figures/g-modes.png"],
    ]


def test_a_viewer_loads_once_in_sight_and_copies_the_probe_under_a_click(browser, finished):
    browser.open(finished / "results/index.html", height=100)
    assert browser.run('await frame(); return all("iframe").length') == 0
    browser.open(finished / "results/index.html")
    box = browser.run("""const [place] = all(".viewer");
        place.scrollIntoView();
        await until(() => all("iframe").length);
        return place.getBoundingClientRect()""")
    probe = box["left"] + 40 + (box["width"] - 80) / 4, box["top"] + box["height"] / 2 + 3
    browser.run('await navigator.clipboard.writeText("")')

    def click():
        browser.click(probe)
        return browser.run("return navigator.clipboard.readText()")

    assert wait_until(click, "the frame to load", seconds=60) == "1@0.5"
    page = (finished / "results/echo/figures/line-graph.html").read_text("utf-8")
    symbols = json.loads(re.search('application/json">(.*)</script>', page)[1])["symbols"]
    assert {one["role"]: one["places"][0][0] for one in symbols} == {
        "inflow": "in",
        "probe": "1@0.5",
    }


def test_editing_a_title_or_a_description_writes_the_page_and_nothing_else(finished):
    for words in "title: Another line", "description: 'It echoes: 1, 2'":
        plan = run_here(write_study(finished, LINE % words), finished / "results", stages=STAGES)
        assert [job.id for job in plan.due] == ["page/all"]
        page = (finished / "results/index.html").read_text("utf-8")
        assert words.partition(": ")[2].strip("'") in page
        assert "A line" not in page


def test_a_title_cannot_be_swept(tmp_path):
    with pytest.raises(InputError, match=r"line 6: studies\.echo\.title: expected one value"):
        load_study_file(write_study(tmp_path, LINE % "title: [a, b]"))


def test_each_study_of_the_paper_says_what_it_reproduces():
    studies = load_study_file(ROOT / "config/config.yaml").values()
    assert len({study.title for study in studies}) == len(studies)
    silent = [one.name for one in studies if not re.search(r"(Figures?|Table) \d", one.description)]
    assert silent == ["pulse"]
