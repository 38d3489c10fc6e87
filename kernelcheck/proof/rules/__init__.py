"""The rules for explicit formulas. Importing this package makes them known to `theorem.infer`."""

from kernelcheck.proof.rules import algebra, boxes, calculus, definedness, logic, monotone, tails, witness

__all__ = ["algebra", "boxes", "calculus", "definedness", "logic", "monotone", "tails", "witness"]
