"""The same files from every kind of worker."""

import os
import pickle
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from functools import partial

import psutil
import pytest
from dask.callbacks import Callback
from distributed import LocalCluster

from cases import digests, start_spatfall, wait_until, write_busy_study
from spatfall.pipeline.cluster.executors import InProcessExecutor
from spatfall.pipeline.engine import step_run
from spatfall.pipeline.engine.task_files import Scratch

RUN = ("run", "study.yaml", "--out", "out", "--until", "population")


@pytest.fixture
def out(tmp_path):
    write_busy_study(tmp_path)
    return tmp_path / "out"


@pytest.fixture(scope="module")
def scheduler():
    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **here) as cluster:
        yield f"--set=cluster.address={cluster.scheduler_address}"


def test_dask_gets_the_whole_graph_and_no_node_holds_an_array(
    spatfall, out, undisturbed, monkeypatch
):
    compute, graphs, results = InProcessExecutor.compute, [], []

    def watched(executor, graph):
        graphs.append(graph)
        with Callback(posttask=lambda key, result, *_: results.append(result)):
            compute(executor, graph)

    monkeypatch.setattr(InProcessExecutor, "compute", watched)
    spatfall(*RUN, "--set", "cluster.kind=threads")
    assert digests(out) == undisturbed
    (graph,) = graphs
    assert len(results) == len(graph.nodes) >= 7 + 2 * 3
    assert len(graph.ends) == 3
    for run in filter(None, results):  # as it would go to another process
        object.__setattr__(run._context, "notify", None)
        assert b"numpy" not in pickle.dumps(run)


def test_any_node_can_be_repeated_as_dask_does_for_a_lost_worker(
    spatfall, out, undisturbed, monkeypatch
):
    compute = InProcessExecutor.compute

    def twice(executor, graph):
        compute(executor, graph)
        times = {path: path.stat().st_mtime_ns for path in out.rglob("*.nc")}
        compute(executor, graph)
        assert times == {path: path.stat().st_mtime_ns for path in out.rglob("*.nc")}

    monkeypatch.setattr(InProcessExecutor, "compute", twice)
    done = spatfall(*RUN[:-2], "--until", "hydro", "--force")
    assert (done.status, done.err.count("hydro: running")) == (0, 1)
    assert digests(out).items() <= undisturbed.items()


def test_a_worker_lost_as_it_finished_leaves_no_stray_file_and_costs_no_task(
    spatfall, out, undisturbed, monkeypatch
):
    finish, run_task, tasks_run = step_run.StepRun.finish, Scratch.run_task, []

    def twice(run):
        run._scratch.work.folder.mkdir(parents=True, exist_ok=True)
        (run._scratch.work.folder / ".tracks.nc.999.partial").write_text("half")
        finish(run)
        before = len(tasks_run)
        run.run_tasks(0)
        finish(run)
        assert len(tasks_run) == before

    monkeypatch.setattr(step_run.StepRun, "finish", twice)
    monkeypatch.setattr(
        Scratch, "run_task", lambda *what: tasks_run.append(what) or run_task(*what)
    )
    assert spatfall(*RUN).status == 0
    assert digests(out) == undisturbed


def test_a_finish_that_kills_every_worker_ends_the_run(spatfall, out, monkeypatch):
    finish = step_run.StepRun.finish

    def retried(run):
        run._job = run.job._replace(finish=lambda results: sys.exit())
        for _ in range(10):
            with suppress(SystemExit):
                finish(run)

    monkeypatch.setattr(step_run.StepRun, "run_tasks", lambda run, slot: None)
    monkeypatch.setattr(step_run.StepRun, "finish", retried)
    done = spatfall(*RUN)
    assert (done.status, "wrote the files of hydro died" in done.err) == (1, True), done.err


def workers_of(run):
    children = psutil.Process(run.pid).children()
    return [each for each in children if "spawn_main" in " ".join(each.cmdline())]


def test_local_processes_keep_to_loopback_and_outlive_a_killed_worker(out, undisturbed):
    run = start_spatfall(out.parent, *RUN, "--set", "cluster.kind=processes")
    wait_until(lambda: list(out.glob(".spatfall-partial/hydro-*/tasks/*.share")))
    workers = workers_of(run)
    assert workers
    sockets = [
        each for one in (psutil.Process(run.pid), *workers) for each in one.net_connections()
    ]
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    for worker in workers:
        worker.kill()
    said = run.communicate()[1]
    assert (run.returncode, "A worker was lost" in said) == (0, True), said
    assert "distributed" not in said
    assert digests(out) == undisturbed


def test_ctrl_c_at_a_terminal_stops_local_processes_with_one_message(out):
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background shell would not
    processes = ("--set", "cluster.kind=processes")
    run = start_spatfall(out.parent, *RUN, *processes, preexec_fn=heed, process_group=0)
    wait_until(lambda: list(out.glob(".spatfall-partial/hydro-*/tasks/*.share")))
    os.killpg(run.pid, signal.SIGINT)
    said = run.communicate()[1]
    assert (run.returncode, "run again" in said, "Traceback" in said) == (1, True, False), said


def test_a_script_needs_no_guard_and_its_workers_do_not_outlive_it(spatfall, out, undisturbed):
    (out.parent / "script.py").write_text(
        "import spatfall\n"
        "print('begun', flush=True)\n"
        "spatfall.run('study.yaml', 'out', changes={'cluster.kind': 'processes'})\n"
    )
    run = subprocess.Popen([sys.executable, "script.py"], cwd=out.parent, stdout=-1, stderr=-1)
    wait_until(lambda: list(out.glob(".spatfall-partial/hydro-*/tasks/*.share")))
    workers = workers_of(run)
    assert workers
    run.kill()
    assert run.communicate()[0] == b"begun\n"
    spatfall(*RUN)
    assert digests(out) == undisturbed
    wait_until(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers))


def test_a_running_scheduler_and_the_section_reruns_nothing(spatfall, out, undisturbed, scheduler):
    done = spatfall(*RUN, scheduler)
    assert (done.status, "particles: running" in done.err) == (0, True), done.err
    assert digests(out) == undisturbed
    assert spatfall(*RUN).out.count("reused") == 3


def test_a_worker_with_other_code_is_refused(spatfall, out, scheduler, monkeypatch):
    monkeypatch.setattr(step_run, "differing_files", lambda code: ["hydro/flow.py"])
    done = spatfall(*RUN, scheduler)
    assert (done.status, "another version of spatfall" in done.err) == (1, True)


def test_an_address_without_a_scheduler(spatfall, out, monkeypatch):
    monkeypatch.setattr("spatfall.pipeline.cluster.distributed._CONNECT_WITHIN_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = spatfall(*RUN, f"--set=cluster.address=127.0.0.1:{silent.getsockname()[1]}")
    assert (done.status, "no scheduler answers" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("cluster", "message"),
    [
        ("{jobs: 3}", "cluster.jobs: has no effect unless kind is slurm or pbs"),
        ("{kind: pbs, address: here}", "cluster.kind: has no effect beside address"),
        ("{kind: slurm, stages: {hydro: {core: 2}}}", "Did you mean 'cores'?"),
        ("{kind: slurm, stages: {hidro: {cores: 2}}}", "Did you mean 'hydro'?"),
    ],
)
def test_settings_that_would_be_ignored(spatfall, out, cluster, message):
    assert message in spatfall(*RUN, "--set", f"cluster={cluster}").err
