"""One kernel against another, over the same cases. A case is a problem at one θ.

The ratio is a geometric mean, so that twice as many and half as many cancel. Its interval is Student's,
for the mean of log(ratio). The problems are the sample: runs of one problem at several θ are not
independent, so their logarithms are averaged first.

For counts of 11, 24 and 30 against 10, 20 and 30, the logarithms are 0.095, 0.182 and 0. Their mean is
0.093 ± 0.227, so the ratio is 1.10, in an interval from 0.87 to 1.38. That holds 1: it is within the noise.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Literal

from kernelcheck.ipm.result import Run

Measure = Literal["inner", "outer", "seconds"]

CONFIDENCE = 0.95
SAME_TIME = 1.05  # two times tie if neither is more than this multiple of the other
_LARGEST_LOG = 700  # exp overflows soon after
_ROUNDING = 1e-12  # a spread of logarithms that is no more than their rounding error


@dataclass(frozen=True)
class Standing:
    """A kernel against the first of a grid. Less is better, and so is a ratio below 1."""

    kernel: str
    wins: int  # with the cases that it alone solved
    ties: int
    losses: int  # with the cases that the first alone solved
    left_out: int  # the cases that are not in the ratio: one of the two runs is unsolved, or measures 0
    problems: int  # in the ratio
    ratio: float | None
    interval: tuple[float, float] | None  # None unless two problems give different ratios

    @property
    def within_noise(self) -> bool | None:
        """Whether the interval holds 1. None if there is no interval."""
        return None if self.interval is None else self.interval[0] <= 1 <= self.interval[1]


def standing(kernel: str, problems: Sequence[Sequence[tuple[Run, Run]]], measure: Measure) -> Standing:
    """Each problem has a pair for each θ: this kernel's run, and the first kernel's."""
    outcomes = [_outcome(own, first, measure) for pairs in problems for own, first in pairs]
    logarithms = [_log_ratios(pairs, measure) for pairs in problems]
    sample = [fmean(of_problem) for of_problem in logarithms if of_problem]
    return Standing(
        kernel,
        wins=outcomes.count("win"),
        ties=outcomes.count("tie"),
        losses=outcomes.count("loss"),
        left_out=len(outcomes) - sum(map(len, logarithms)),
        problems=len(sample),
        ratio=_exp(fmean(sample)) if sample else None,
        interval=_interval(sample),
    )


def _outcome(own: Run, first: Run, measure: Measure) -> Literal["win", "tie", "loss"] | None:
    if not (own.solved and first.solved):
        return "win" if own.solved else "loss" if first.solved else None
    ours, theirs = getattr(own, measure), getattr(first, measure)
    margin = SAME_TIME if measure == "seconds" else 1
    return "win" if ours * margin < theirs else "loss" if theirs * margin < ours else "tie"


def _log_ratios(pairs: Sequence[tuple[Run, Run]], measure: Measure) -> list[float]:
    solved = (
        (getattr(own, measure), getattr(first, measure))
        for own, first in pairs
        if own.solved and first.solved
    )
    return [math.log(ours) - math.log(theirs) for ours, theirs in solved if ours > 0 and theirs > 0]


def _interval(sample: Sequence[float]) -> tuple[float, float] | None:
    if len(sample) < 2 or stdev(sample) < _ROUNDING:
        return None
    from scipy.special import stdtrit  # Student's quantile; scipy.stats takes a second to import

    quantile = stdtrit(len(sample) - 1, (1 + CONFIDENCE) / 2)
    radius = quantile * stdev(sample) / math.sqrt(len(sample))
    return _exp(fmean(sample) - radius), _exp(fmean(sample) + radius)


def _exp(logarithm: float) -> float:
    return math.exp(min(logarithm, _LARGEST_LOG))
