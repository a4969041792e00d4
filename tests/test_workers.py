import os
import socket
import sys

import pytest

from tests.support.cluster import cluster
from verifier import InputError, LimitError, workers
from verifier.workers import run_all


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_task_that_raises_spares_the_others(jobs):
    answers = dict(run_all(int, ["1", "two", "3", "4", "5", "6"], 6, jobs=jobs))
    assert answers.pop(1).kind == "internal"
    assert answers == {0: 1, 2: 3, 3: 4, 4: 5, 5: 6}


def test_a_local_worker_that_dies_is_a_limit_and_not_a_hang():
    with pytest.raises(LimitError, match="fewer --jobs"):
        list(run_all(os._exit, [1, 1], 2, jobs=2))


def test_a_worker_of_another_version_refuses():
    assert "Install 0.0.0" in workers._work("0.0.0", int, "1").message


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"switchcert\[cluster\]"):
        list(run_all(int, ["1"], 1, scheduler="tcp://127.0.0.1:1"))


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswering:
        unanswering.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            list(run_all(int, ["1"], 1, scheduler=f"tcp://127.0.0.1:{unanswering.getsockname()[1]}"))


@pytest.mark.full
def test_a_scheduler_that_is_lost_is_a_limit_and_not_a_hang(tmp_path):
    pytest.importorskip("distributed", reason="needs the cluster extra")
    with cluster(tmp_path / "cluster", workers=1) as dask:
        answers = run_all(int, ["1"] * 20, 20, scheduler=dask.address)
        next(answers)
        dask.scheduler.kill()
        with pytest.raises(LimitError, match="was lost"):
            list(answers)
