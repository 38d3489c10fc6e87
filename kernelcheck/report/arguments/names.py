"""Letters for the parts that a kernel repeats, and sentences whose letters avoid its parameters."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.report.arguments.forms import size, tidy
from kernelcheck.report.characters import GREEK
from kernelcheck.report.document import Cite, Display, Span
from kernelcheck.report.notation.arrange import FUNCTIONS_OF_T, chains, equation, formula, symbol, varies
from kernelcheck.report.notation.template import fixed
from kernelcheck.report.notation.tree import Atom, Group, Node, is_sum
from kernelcheck.report.numbering import Flow

_CONSTANTS = ("c", "C", "A", "E")
_WORTH_A_NAME = 12  # characters
_SPELT = {letter: name for name, letter in GREEK.items()}


class Names:
    """`parts` maps each letter to what it stands for, in terms of the letters before it."""

    def __init__(
        self,
        kernel: Kernel,
        abbreviate: bool,
        taken: Iterable[str] = (),
        constants: Sequence[str] = _CONSTANTS,
    ) -> None:
        """`taken` has further names to avoid, and `constants` the letters for parts that are free of t."""
        self._taken = {p.name for p in kernel.parameters} | set(taken)
        self.parts: dict[sp.Expr, sp.Expr] = {}
        self._local: dict[sp.Expr, sp.Expr] = {}
        formulas = [kernel.psi, kernel.dpsi, kernel.d2psi, kernel.d3psi] if abbreviate else []
        for_functions, for_constants = list(FUNCTIONS_OF_T), list(constants)
        while (part := _repeated([self.named(f) for f in formulas])) is not None:
            spare = for_functions if T in symbols_of(self.plain(part)) else for_constants
            if not spare:
                break
            self.parts[self.letter(spare.pop(0))] = part

    def letter(self, name: str) -> sp.Symbol:
        """The symbol of that name, or with a 1 added if a parameter has it, as `subject.unused` chooses."""
        return self.letter(f"{name}1") if name in self._taken else sp.Symbol(name, real=True)

    def function(self, name: str, argument: sp.Expr) -> sp.Expr:
        return sp.Function(self.letter(name).name)(argument)

    def named(self, f: sp.Expr) -> sp.Expr:
        """f with each repeated part replaced by its letter."""
        for head, part in self.parts.items():
            f = replaced(f, part, head)
        return f

    def plain(self, f: sp.Expr) -> sp.Expr:
        """f with each letter replaced by what it stands for."""
        for head, part in reversed(self.parts.items()):
            f = f.xreplace({head: part})
        return f

    def define(self, head: sp.Expr, f: sp.Expr) -> Node:
        """The equation head = f. From here on f is printed as `head`, until `forget`."""
        definition = equation(formula(head), self.node(f))
        self._local[head] = self._short(f)
        return definition

    def forget(self) -> None:
        self._local = {}

    def _short(self, f: sp.Expr) -> sp.Expr:
        f = self.named(f)
        for head, part in self._local.items():
            f = replaced(f, part, head)
        return f

    def node(self, f: sp.Expr) -> Node:
        return formula(tidy(self._short(f)))

    def size(self, r: Relation) -> float:
        return size(self._short(r.lhs)) + size(self._short(r.rhs))

    def factor(self, f: sp.Expr) -> Node:
        return Group(node) if is_sum(node := self.node(f)) else node

    def relation(self, r: Relation) -> Node:
        return chains([Relation(tidy(self._short(r.lhs)), r.op, tidy(self._short(r.rhs)))])[0]

    def math(self, text: str, **values: Any) -> Node:
        """A formula written as text, with the values put in. Its letters avoid the parameters."""

        def letter(token: str) -> Node:
            name = _SPELT.get(token, token)
            return symbol(self.letter(name).name) if name in self._taken else Atom(token, "name")

        used = {key: v for key, v in values.items() if f"{{{key}}}" in text}
        nodes = {key: self.node(v) if isinstance(v, sp.Expr) else v for key, v in used.items()}
        return fixed(text, letter, nodes)

    def say(self, text: str, **values: Any) -> Flow:
        """Text with formulas: $…$ is inline, $$…$$ displayed. [[…]] cites a place, and {name} is a value."""
        flow: list[Span | Display] = []
        for piece in re.split(r"(\$\$.+?\$\$|\$.+?\$|\[\[.*?\]\]|\{\w+\})", re.sub(r"\s+", " ", text)):
            if piece.startswith("$$"):
                flow.append(Display(self.math(piece[2:-2], **values), loose=True))
            elif piece.startswith("$"):
                flow.append(self.math(piece[1:-1], **values))
            elif piece.startswith("[["):
                flow.append(Cite(piece[2:-2]))
            elif piece.startswith("{"):
                flow += self._inserted(values[piece[1:-1]])
            elif piece:
                flow.append(piece)
        return tuple(flow)

    def _inserted(self, value: Any) -> Flow:
        if isinstance(value, Relation):
            return (self.relation(value),)
        if isinstance(value, sp.Expr):
            return (self.node(value),)
        return tuple(value) if isinstance(value, tuple | list) else (value,)


def _repeated(formulas: list[sp.Expr]) -> sp.Expr | None:
    """The smallest part that is worth a name, but a constant sum before its terms."""
    counts = Counter(part for f in formulas for part in _candidates(f))
    worthy = (
        g for g, times in counts.items() if times >= (2 if g.is_Add else 3) and size(g) >= _WORTH_A_NAME
    )
    return min(
        worthy, key=lambda g: (bool(symbols_of(g)) or not g.is_Add, size(g), spelling(g)), default=None
    )


def _candidates(f: sp.Expr) -> Iterator[sp.Expr]:
    """The parts of f that could get a letter: calls, and sums or products of calls that are free of t."""
    if isinstance(f, sp.Integral):
        return
    if f.is_Function or (f.is_Add and f.has(sp.Function) and not varies(f)):
        yield f
    elif f.is_Mul:
        calls = [g for g in f.args if g.has(sp.Function) and not varies(g)]
        if len(calls) > 1:
            yield sp.Mul(*calls)
    for argument in f.args:
        yield from _candidates(argument)


def replaced(f: sp.Expr, part: sp.Expr, head: sp.Expr) -> sp.Expr:
    """f with `head` for the part: also in a multiple, and where it is only some of the terms or factors."""
    if f == part:
        return head
    if not f.args or isinstance(f, sp.Integral):
        return f
    if f.is_Add and part.is_Add and (k := part.as_coeff_Add()[0]) != 0:
        k = f.as_coeff_Add()[0] / k
        if f == sp.Add(*(k * term for term in part.args)):
            return k * head
    arguments = f.args
    if (f.is_Add or f.is_Mul) and f.func == part.func and set(part.args) <= set(arguments):
        arguments = (head, *(g for g in arguments if g not in part.args))
    arguments = tuple(replaced(g, part, head) for g in arguments)
    return f if arguments == f.args else f.func(*arguments)
