"""Whatever stops a run, running again gives the same files and keeps the finished tasks."""

import errno
import os
import re
import signal
import threading
from functools import partial
from pathlib import Path

import pytest

from cases import digests, start_spatfall, wait_until, write_busy_study
from spatfall.pipeline.engine import task_files
from spatfall.pipeline.engine.lease import Lease, StoppedError
from spatfall.pipeline.engine.task_files import Scratch, stop_orphans

RUN = ("run", "study.yaml", "--out", "out", "--until", "population")
resource = pytest.importorskip("resource")


@pytest.fixture
def out(tmp_path):
    write_busy_study(tmp_path)
    return tmp_path / "out"


def tasks_done(out, stage):
    return list(out.glob(f".spatfall-partial/{stage}-*/tasks/*.npz"))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_redoes_only_its_unfinished_tasks(spatfall, out, undisturbed, how):
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background shell would not
    run = start_spatfall(out.parent, *RUN, "--workers", 1, preexec_fn=heed)
    wait_until(lambda: tasks_done(out, "hydro"))
    assert "another run is using this folder" in spatfall(*RUN).err
    run.send_signal(how)
    said = run.communicate()[1]
    assert "Traceback" not in said
    assert how == signal.SIGKILL or (run.returncode, "run again" in said) == (1, True)
    assert "with 1 task done" in spatfall("status", "study.yaml", "--out", "out").out
    assert "hydro: 1 of 2 tasks are done" in spatfall(*RUN).err
    assert digests(out) == undisturbed
    assert not (out / ".spatfall-partial").exists()


def test_a_file_too_large_for_the_disk_is_never_taken_for_a_result(spatfall, out, undisturbed):
    for most in (20_000, 150_000):

        def limit(most=most):
            resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))

        run = start_spatfall(out.parent, *RUN, preexec_fn=limit)
        said = run.communicate()[1]
        assert (run.returncode, "Traceback" in said) == (1, False), said
        assert not (out / "hydro").exists()
    assert spatfall(*RUN).status == 0
    assert digests(out) == undisturbed


def test_a_disk_that_fills_at_every_file_in_turn_costs_no_task(
    spatfall, out, undisturbed, monkeypatch
):
    """Each attempt gets one file further than the last, through the larvae and the oysters."""
    spatfall(*RUN[:-1], "hydro")
    replace, failed, done = Path.replace, set(), []

    def filling(path, target):
        is_moved = ".partial" not in path.name
        if target.name != "manifest.json" and (target, is_moved) not in failed:
            failed.add((target, is_moved))
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(target))
        done.extend([target] * (target.suffix == ".npz"))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", filling)
    for _ in range(60):
        if not (attempt := spatfall(*RUN, "--workers", 1)).status:
            break
        assert re.search(r"No space left on device .* run again", attempt.err)
    assert digests(out) == undisturbed
    assert len(failed) > 25
    assert len(done) == len(set(done))


def test_a_damaged_result_of_a_task_is_made_again(tmp_path):
    scratch = Scratch.in_folder(tmp_path, "hydro-1")
    lease = Lease(tmp_path)
    with lease.held():
        path = scratch.run_task(lambda _: {"a": [1, 2]}, 0, lease)
        assert scratch.result(None, 0, lease)["a"].tolist() == [1, 2]
        path.write_bytes(path.read_bytes()[:-30])
        assert scratch.result(lambda _: {"a": [3]}, 0, lease)["a"].tolist() == [3]


def test_a_new_run_waits_for_the_workers_of_a_killed_one_to_stop(tmp_path, monkeypatch):
    monkeypatch.setattr(task_files, "_REPORT_EVERY_S", 0.01)
    began, ended = threading.Event(), []

    def endless(progress):
        began.set()
        try:
            while True:
                progress(0.5)
        finally:
            ended.append(True)

    def orphan():
        with pytest.raises(StoppedError):
            Scratch.in_folder(tmp_path, "hydro-1").run_task(endless, 0, lease)

    lease = Lease(tmp_path)
    with lease.held():
        threading.Thread(target=orphan).start()
        began.wait()
        stop_orphans([tmp_path])
        assert ended


@pytest.mark.parametrize("theirs", ["population/summary.csv", "particles", "manifest.json"])
def test_nothing_of_someone_elses_is_replaced(spatfall, out, theirs):
    for name in (theirs, "thesis.txt"):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text("theirs")
    assert spatfall(*RUN, "--force").status == 2
    assert [path.read_text() for path in out.rglob("*") if path.is_file()] == ["theirs"] * 2
