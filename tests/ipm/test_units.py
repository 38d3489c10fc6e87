"""No status and no optimum is wrong, in whatever units a problem is written."""

import pytest

from kernelcheck.experiments.runs import usual_theta
from tests.ipm.rescaled import CLASSES, Maker

SEEDS = 48


@pytest.mark.parametrize("step", ["search", "corrector"])
@pytest.mark.parametrize("make", CLASSES, ids=lambda make: make.__name__)
def test_rescaling_by_up_to_1e8_gives_no_wrong_answer(search, make, step):
    solved = 0
    for seed in range(SEEDS):
        case = make(Maker(seed, span=8))
        result = search(case.problem, step=step, theta=usual_theta(step), max_iterations=200)
        assert case.fault(result) is None, seed
        solved += result.solved
    assert solved >= 0.9 * SEEDS
