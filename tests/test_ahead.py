"""Work done meanwhile by a copy of the process."""

import multiprocessing
import os
import sys
import time

import pytest

from kernelcheck import ahead as module
from kernelcheck.ahead import ahead, with_a_spare_core
from kernelcheck.deadline import OutOfTime, time_limit

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(module, "cores", lambda: 2)


def wait_for(path):
    with time_limit(60):
        while not path.exists():
            time.sleep(0.01)


def pids():
    yield from (os.getpid(), os.getpid())


def test_the_library_forks_only_for_the_command():
    with ahead(pids) as found:
        assert list(found) == [os.getpid()] * 2
    with with_a_spare_core(), ahead(pids) as found:
        first, second = found
        assert first == second != os.getpid()


def test_what_a_dying_copy_leaves_out_is_done_here(tmp_path):
    here = os.getpid()

    def items():
        yield "first", os.getpid() == here
        if os.getpid() != here:
            wait_for(tmp_path / "received")
            os._exit(1)
        yield "second", True

    with with_a_spare_core(), ahead(items) as found:
        assert next(found) == ("first", False)
        (tmp_path / "received").touch()
        assert list(found) == [("second", True)]


def test_an_error_is_raised_here():
    def items():
        yield 1 / 0

    with with_a_spare_core(), ahead(items) as found, pytest.raises(ZeroDivisionError):
        list(found)


def test_a_time_limit_ends_the_wait_and_the_copy():
    def items():
        yield time.sleep(600)

    with pytest.raises(OutOfTime), with_a_spare_core(), ahead(items) as found, time_limit(0.1):
        list(found)
    assert multiprocessing.active_children() == []


def test_the_copy_does_not_wait_for_its_reader(tmp_path):
    def items():
        yield bytes(10**6)
        (tmp_path / "done").touch()

    with with_a_spare_core(), ahead(items) as found:
        wait_for(tmp_path / "done")
        assert list(found) == [bytes(10**6)]
