"""Text or LaTeX to SymPy, by a grammar with an allow-list. Nothing is evaluated as code.

Typed text passes through `lex`, `parse` and `build`; `reader` holds the names in force.
"""

from kernelcheck.formula.scalars import parse_number
from kernelcheck.formula.strict import parse_expression

__all__ = ["parse_expression", "parse_number"]
