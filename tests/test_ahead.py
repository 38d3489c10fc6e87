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


def pids():
    yield from (os.getpid(), os.getpid())


def test_the_library_forks_only_for_the_command():
    with ahead(pids) as found:
        assert list(found) == [os.getpid()] * 2
    with with_a_spare_core(), ahead(pids) as found:
        first, second = found
        assert first == second != os.getpid()


def test_what_a_dying_copy_leaves_out_is_done_here():
    here = os.getpid()

    def items():
        yield "first", os.getpid() == here
        if os.getpid() != here:
            os._exit(1)
        yield "second", True

    with with_a_spare_core(), ahead(items) as found:
        assert list(found) == [("first", False), ("second", True)]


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
