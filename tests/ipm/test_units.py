"""No status and no optimum is wrong, in whatever units a problem is written."""

import pytest

from kernelcheck.errors import InputError
from tests.ipm.rescaled import CLASSES, Maker, complementarity

SEEDS = 48


@pytest.mark.parametrize("step", ["search", "corrector"])
@pytest.mark.parametrize("make", CLASSES, ids=lambda make: make.__name__)
def test_rescaling_by_up_to_1e8_gives_no_wrong_answer(search, make, step):
    solved = 0
    for seed in range(SEEDS):
        case = make(Maker(seed, span=8))
        try:
            result = search(case.problem, step=step, max_iterations=150)
        except InputError:  # an LCP that the units have made far from monotone may find no start
            assert make is complementarity and seed % 4 == 3
            continue
        assert case.fault(result) is None, seed
        solved += result.solved
    assert solved >= SEEDS * (0.8 if make is complementarity else 0.95)
