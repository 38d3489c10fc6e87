"""Which formulas are worth showing in a proof."""

from itertools import islice

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.inverse import Along

LONGEST = 250  # nodes


def shown(*relations: Relation) -> tuple[Relation, ...]:
    """The relations that a person could read."""
    return tuple(r for r in relations if _readable(r.lhs) and _readable(r.rhs))


def _readable(f: sp.Expr) -> bool:
    return next(islice(sp.preorder_traversal(f), LONGEST, None), None) is None and not f.has(Along)
