"""The job runner, with real worker processes."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import wait
from pathlib import Path

import pytest

import job_functions
from phaselens import jobs

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def start(function):
    """Start a job that reports its worker's id as its progress, and return both."""
    job = jobs.processes.submit(function)
    return job, eventually(lambda: job.progress[0])


@pytest.fixture
def eager_map(monkeypatch):
    """Any work pays for workers, also on a machine with one core."""
    monkeypatch.setattr(jobs, "CORES", 2)
    monkeypatch.setattr(jobs, "_WORKER_START_S", 0.0)


def test_a_worker_is_another_process_with_one_blas_thread_and_is_used_again(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    worker = jobs.processes.submit(os.getpid).result()
    assert jobs.processes.submit(job_functions.blas_threads).result() <= {1}
    assert jobs.processes.submit(print, "not a reply", flush=True).result() is None
    assert jobs.processes.submit(os.getpid).result() == worker != os.getpid()


def test_a_worker_follows_the_folder_and_environment(tmp_path, monkeypatch, home):
    jobs.processes.submit(os.getpid).result()
    monkeypatch.chdir(tmp_path)
    assert jobs.processes.submit(Path.cwd).result() == tmp_path.resolve()
    assert jobs.processes.submit(os.getenv, "PHASELENS_HOME").result() == str(home)


def test_errors_come_back_with_the_workers_traceback():
    error = jobs.processes.submit(job_functions.reciprocal, 0).exception()
    assert isinstance(error, ZeroDivisionError)
    assert "in reciprocal" in error.__notes__[0]
    assert str(jobs.processes.submit(job_functions.fail_in_two_parts).exception()) == "TwoPartError: this and that"
    assert "pickle" in str(jobs.processes.submit(threading.Lock).exception())


@pytest.mark.parametrize("runner", [jobs.processes, jobs.threads])
def test_a_job_reports_progress_and_stops_when_cancelled(runner):
    job = runner.submit(job_functions.report_until_cancelled)
    eventually(lambda: job.progress[2] == "Waiting")
    assert job.cancel()
    assert wait([job], 60).done
    assert runner.submit(abs, -1).result() == 1


@on_linux
def test_a_long_job_holds_up_no_other_outlives_a_dead_worker_and_is_killed_if_it_ignores_cancelling(monkeypatch):
    monkeypatch.setattr(jobs, "_CANCEL_GRACE_S", 0.01)
    long_job, worker = start(job_functions.hang)
    with pytest.raises(jobs.WorkerDiedError, match="status 9"):
        jobs.processes.submit(job_functions.reciprocal, "fatal").result()
    assert jobs.processes.submit(abs, -1).result() == 1
    assert not long_job.done()
    long_job.cancel()
    eventually(lambda: not job_functions.is_running(worker))


@on_linux
def test_a_worker_that_died_while_idle_fails_no_job():
    worker = jobs.processes.submit(os.getpid).result()
    os.kill(worker, signal.SIGKILL)
    os.waitid(os.P_PID, worker, os.WEXITED | os.WNOWAIT)
    assert jobs.processes.submit(os.getpid).result() != worker


def test_the_disk_runs_jobs_in_order():
    order, gate = [], threading.Event()
    submitted = [jobs.disk.submit(gate.wait), *(jobs.disk.submit(order.append, number) for number in range(20))]
    gate.set()
    wait(submitted)
    assert order == list(range(20))


def test_a_small_map_stays_in_this_process():
    reports = []
    first, error, last = jobs.parallel_map(job_functions.reciprocal, [1, 0, 4], lambda *r: reports.append(r), "Sums")
    assert (first, last) == ((1, os.getpid()), (0.25, os.getpid()))
    assert isinstance(error, ZeroDivisionError)
    assert reports == [(done, 3, "Sums") for done in range(4)]


def test_a_large_map_keeps_its_order_and_each_items_own_error(eager_map):
    *results, error, death, last = jobs.parallel_map(job_functions.reciprocal, [1, 2, 4, 5, 0, "fatal", 8])
    assert [value for value, _ in (*results, last)] == [1, 0.5, 0.25, 0.2, 0.125]
    assert last[1] != os.getpid()
    assert (type(error), type(death)) == (ZeroDivisionError, jobs.WorkerDiedError)


@on_linux
def test_a_job_maps_over_workers_of_its_own_which_use_one_core_each_and_end_with_it():
    worker, outcomes = jobs.processes.submit(job_functions.map_over_workers).result()
    assert outcomes[0] == (worker, 2)
    nested, cores = outcomes[-1]
    assert (nested != worker, cores) == (True, 1)
    eventually(lambda: not job_functions.is_running(nested))


def test_a_map_takes_only_a_few_items_ahead(eager_map, monkeypatch):
    monkeypatch.setattr(jobs, "_BATCH_S", 0.0)
    taken = []

    class Numbers(list):
        def __iter__(self):
            return (taken.append(number) or number for number in super().__iter__())

    results = jobs.parallel_map(abs, Numbers(range(1000)))
    assert [next(results) for _ in range(5)] == [0, 1, 2, 3, 4]
    results.close()
    assert len(taken) < 20


SCRIPT_WITH_NO_MAIN_GUARD = """
import os, time
import job_functions
from phaselens import jobs

print("started", flush=True)
job = jobs.processes.submit(job_functions.hang)
while not job.progress[0]:
    time.sleep(0.005)
try:
    print(job.progress[0], jobs.processes.submit(os.getpid).result(), flush=True)
    time.sleep(600)
except KeyboardInterrupt:
    print(jobs.processes.submit(os.getpid).result(), job.done(), flush=True)
    time.sleep(600)
"""


@on_linux
def test_workers_run_no_script_again_leave_ctrl_c_to_it_and_end_when_it_is_killed(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT_WITH_NO_MAIN_GUARD)
    with subprocess.Popen(
        [sys.executable, script],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as parent:
        try:
            assert parent.stdout.readline() == "started\n"
            busy, idle = parent.stdout.readline().split()
            os.killpg(parent.pid, signal.SIGINT)
            assert parent.stdout.readline().split() == [idle, "False"]
        finally:
            parent.kill()
        eventually(lambda: not job_functions.is_running(busy) and not job_functions.is_running(idle))
        assert parent.stdout.read() == ""
