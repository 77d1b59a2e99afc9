import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial
from multiprocessing import get_context

import pytest

from graphpde.plots import study
from graphpde.plots.figures import maps, trends
from graphpde.plots.processes import in_processes

ABANDONED = """
import os, time
from graphpde.plots.processes import in_processes

def wait():
    os.write(1, b"begun\\n")
    time.sleep(600)

in_processes([wait, wait], 2)
"""


def test_tasks_run_side_by_side_and_answer_in_order():
    both = get_context("fork").Barrier(2)

    def meet(number):
        both.wait(60)
        return number

    assert in_processes([partial(meet, number) for number in range(4)], 2) == [0, 1, 2, 3]


def test_the_tasks_are_done_although_their_processes_are_killed():
    here = os.getpid()

    def task():
        return "done" if os.getpid() == here else os.kill(os.getpid(), signal.SIGKILL)

    assert in_processes([task, task], 2) == ["done", "done"]


def test_an_error_in_a_task_is_raised(tmp_path):
    with pytest.raises(FileNotFoundError):
        in_processes([int, (tmp_path / "missing").read_text], 2)


def test_the_processes_end_when_their_parent_is_killed():
    command = [sys.executable, "-c", ABANDONED]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as parent:
        try:
            assert [parent.stdout.readline() for _ in range(2)] == [b"begun\n"] * 2
            parent.kill()
            parent.communicate(timeout=60)  # the pipe is open for as long as any of them lives
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(parent.pid, signal.SIGKILL)
            raise


def test_figures_are_the_same_to_the_last_byte_on_two_cores(solved, tmp_path, monkeypatch):
    monkeypatch.setattr(study, "figures_of", lambda _: [maps.drawing, trends.gaps, maps.animation])
    keys = "problem: heat, initial: mode(1), times: [0, 0.1]", "generator: interval, length: [1, 2]"
    collected, graph = solved(*keys)
    drawn = []
    for cores in 1, 2:
        folder = tmp_path / str(cores)
        gallery = study.draw_study(
            collected.datasets, collected.summary, {"g": graph}, folder, cores
        )
        drawn.append((gallery, {path.name: path.read_bytes() for path in folder.iterdir()}))
    assert drawn[0] == drawn[1]
    assert {"g-graph.png", "g-graph.pdf", "g-animation.gif"} <= drawn[1][1].keys()
