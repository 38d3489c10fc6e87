"""The reader: from what a search found to the result. All of it is trusted, and none of it searches.

    analyze = search, then read            verify = replay, then read, then compare

For each slot of the findings the reader says what its theorems must state, and checks that they do. Only
then does it give a status, or take a formula or a figure out of them. A report prints what it built.

Take ψ(t) = (t² - 1)/2 - log t, and the slot for condition (11-b), that ψ″ > 0. A search proves it:

>>> from kernelcheck import load_kernel
>>> from kernelcheck.proof.statement import Fact
>>> from kernelcheck.results.findings import Finding
>>> from kernelcheck.results.read.verdicts import verdict_on
>>> from kernelcheck.theory.goals.conditions import subject_of
>>> from kernelcheck.theory.search.prover import KernelProver
>>> kernel = subject_of(load_kernel("(t^2 - 1)/2 - log(t)"), n=100)
>>> convex = kernel.goal.that(Fact("11-b"))
>>> theorem = KernelProver().prove(convex)
>>> verdict_on(Finding((theorem,)), [convex]).status
'proved'

In the slot for (14-c) the same theorem is still true, but it is not what was asked:

>>> verdict_on(Finding((theorem,)), [kernel.goal.that(Fact("14-c"))])
Traceback (most recent call last):
kernelcheck.proof.theorem.Rejected: its proof is of another statement, or under other hypotheses

`analysis.read` does this for every slot. One that is rejected stays open, and `verify` names it as a fault.
"""
