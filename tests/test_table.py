import os
import re
import signal
import subprocess
import sys

import pytest

from kernelcheck import FailedRow, InputError, table
from kernelcheck.support.processes import Lost, in_processes

FILES = {
    "a.yaml": "psi: (t^2 - 1)/2 - log(t)",
    "b.yaml": "psi: [",
    "c.yaml": "psi: exp(t - 1) - 1 - log(t)",
    "d.yaml": "psi: (t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)\nparameters: {q: 2}",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernels")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    messages = []
    return table(
        [folder, "no-such-kernel"], parameters={"q": 3}, n="1e4", jobs=2, progress=messages.append
    ), messages


def test_a_bad_source_costs_only_its_row(made):
    result, messages = made
    assert [isinstance(row, FailedRow) for row in result] == [False, True, False, False, True]
    assert re.search(r"b\.yaml.*1", result.failures[0].error)
    assert [message.split()[0] for message in messages] == [f"{k}/5" for k in range(1, 6)]


def test_settings_reach_the_kernels_that_have_them(made):
    a, _, d = made[0].analyses
    assert (dict(a.parameters), dict(d.parameters), d.bound.n, d.runs) == ({}, {"q": 3}, 10_000, ())
    assert str(d.complexity.large_update) == "O(n^(2/3) log(n/ε))"


def test_sorting_puts_the_best_first_and_failures_last(made):
    for key, names in (("order", "dac"), ("count", "dac"), ("name", "acd")):
        ordered = made[0].sorted(key)
        assert "".join(row.kernel.name for row in ordered.rows[:3]) == names
        assert ordered.rows[3:] == made[0].failures


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([], {}, "at least one kernel"),
        ("no-such-kernel", {}, "no-such-kernel"),
        ("logarithmic", {"parameters": {"q": 2}}, "None of the kernels has a parameter"),
        ("logarithmic", {"assume": "q > 2"}, "None of the kernels has a parameter"),
        ("logarithmic", {"theta": 2}, "theta must be"),
        ("logarithmic", {"jobs": 0}, "jobs must be"),
    ],
)
def test_bad_requests(sources, options, message):
    with pytest.raises(InputError, match=message):
        table(sources, **options)


def test_a_task_that_fails_or_kills_its_worker_costs_only_itself():
    answers = dict(in_processes(int, {0: "1", 1: "x", 2: "3"}, jobs=1))
    assert (answers[0], answers[2]) == (1, 3) and "ValueError" in answers[1].reason
    answers = dict(in_processes(os._exit, {0: 7, 1: 8}, jobs=1))
    assert all(isinstance(answers[k], Lost) and f"code {7 + k}" in answers[k].reason for k in answers)


@pytest.mark.skipif(not hasattr(signal, "alarm"), reason="needs POSIX signals")
def test_work_that_ignores_its_timeout_is_ended():
    code = (
        "import kernelcheck.support.processes as p; p._GRACE = 1\nwith p.last_resort(0.1): sum(range(10**12))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGALRM
