"""Functions for worker processes to run, which cannot import the modules of tests."""

import os
import time
from pathlib import Path
from unittest import mock

from phaselens import jobs


class TwoPartError(Exception):
    """An error that pickles, but cannot be unpickled."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def fail_in_two_parts():
    raise TwoPartError("this", "that")


def report_until_cancelled(progress):
    while True:
        progress(os.getpid(), 0, "Waiting")
        time.sleep(0.005)


def hang(progress):
    time.sleep(0.06)
    progress(os.getpid(), 0, "Hanging")
    time.sleep(600)


def blas_threads():
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    return {library["num_threads"] for library in threadpool_info()}


def reciprocal(number):
    if number == "fatal":
        os._exit(9)
    return 1 / number, os.getpid()


def process_and_cores(_):
    return os.getpid(), jobs.usable_cores()


def map_over_workers():
    with mock.patch.multiple(jobs, CORES=2, _WORKER_START_S=0.0):
        return os.getpid(), list(jobs.parallel_map(process_and_cores, range(4)))


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
