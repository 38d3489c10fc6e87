"""The examples with which trusted modules open."""

import doctest

import pytest

from kernelcheck.formula import functions
from kernelcheck.proof import definedness
from kernelcheck.proof.asymptotics import expansion


@pytest.mark.parametrize("module", [functions, definedness, expansion], ids=lambda module: module.__name__)
def test_the_example_is_real(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
