"""The worked examples in the docstrings of the scheme give what they say."""

import doctest
import importlib

import pytest


@pytest.mark.parametrize("name", ["barrier", "barrier_curvature", "step5_kappa"])
def test_worked_example(name):
    outcome = doctest.testmod(importlib.import_module(f"kernelcheck.theory.search.scheme.{name}"))
    assert outcome.attempted and not outcome.failed
