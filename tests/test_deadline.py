"""The one way to stop work."""

import _thread
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from kernelcheck import InputError
from kernelcheck.formula.work import bounded
from kernelcheck.support.deadline import OutOfTime, time_limit


def spin():
    while True:
        time.monotonic()


def stopped(seconds=0.001):
    with pytest.raises(OutOfTime), time_limit(seconds):
        spin()
    return True


def tracer(*_):
    return tracer


@pytest.mark.parametrize("trace", [None, tracer])
def test_it_stops_the_work_every_time(trace):
    before = sys.gettrace()
    try:
        for _ in range(10):
            sys.settrace(trace)
            assert stopped()
    finally:
        sys.settrace(before)


def test_it_works_in_other_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(stopped, [0.001, 0.03, 0.06])) == [True] * 3


def test_it_tries_again_if_the_exception_is_swallowed():
    with pytest.raises(OutOfTime), time_limit(0.001):
        with pytest.raises(OutOfTime):
            spin()
        spin()


def test_nothing_arrives_after_a_block_that_ends_near_its_limit():
    late = 0
    for i in range(40):
        try:
            with time_limit(0.001):
                end = time.monotonic() + 0.0008 * i
                while time.monotonic() < end:
                    pass
        except OutOfTime:
            late += 1
    time.sleep(0.3)  # a stray exception would arrive here
    assert late < 40


def test_nothing_more_arrives_if_the_time_is_up_before_the_block_starts(monkeypatch):
    start = _thread.start_new_thread
    monkeypatch.setattr(_thread, "start_new_thread", lambda *arguments: (start(*arguments), spin()))
    pytest.raises(OutOfTime, time_limit, 0.001)
    time.sleep(0.5)  # a stray exception would arrive here


def test_reading_is_bounded_by_work_and_leaves_an_outer_limit_its_own_error():
    assert bounded(lambda: time.sleep(0.3) or "read", 0.1) == "read"
    with pytest.raises(InputError, match="limit on the work"), time_limit(60):
        bounded(spin, 0.01)
    with pytest.raises(OutOfTime), time_limit(0.01):
        bounded(spin, 60)
