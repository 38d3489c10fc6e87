"""The one place where theorems are made.

A rule takes a goal and some data. It checks its side conditions, and yields the statements from which
the goal follows. It does not search. `infer` makes the goal a theorem if it is handed a theorem for each
of those statements. So a theorem is true if the rules are right, whoever found it and however.

To what a rule yields, `guards.py` adds that its formulas are defined, so that no rule can forget it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, get_args, get_origin, get_type_hints

import sympy as sp

from kernelcheck.formula.symbols import FUNCTIONS, KERNEL_FUNCTIONS, Operator, Relation, T, X
from kernelcheck.numeric.certain import certain
from kernelcheck.numeric.exact import has, symbols_of
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.guards import Guard, Need, Needs, Shown, sorted_out
from kernelcheck.proof.statement import Claim, Defined, Definition, Fact, Fails, Span, Statement, expressions
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.support.memo import memo

Rule = TypeVar("Rule", bound=Callable[..., Iterable[Need]])
TRUSTED = ("kernelcheck.proof.rules.", "kernelcheck.theory.lemmas.")  # the packages that may define rules
_RULES: dict[str, Callable[..., Iterable[Need]]] = {}
_OPERATIONS = ("Pow", "Abs", "Integral", "Along", *(f.__name__ for f in (*FUNCTIONS, *KERNEL_FUNCTIONS)))
# What code raises when it is handed a statement or data of another shape than it expects.
MISFITS = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)


class Rejected(ValueError):
    """The rule does not give this goal."""


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """The record of an inference, as saved and printed. It is only data: `replay` checks it."""

    statement: Statement
    rule: str
    premises: tuple["Proof", ...]
    data: FrozenMap[str, Any]
    guards: tuple["Proof", ...] = ()  # the premises that only show formulas to be defined

    @cached_property
    def assumptions(self) -> frozenset[Statement]:
        """The sampled statements on which it rests. Without any, it is proved."""
        if self.rule == "sampled":
            return frozenset({self.statement})
        return frozenset().union(*(premise.assumptions for premise in (*self.premises, *self.guards)))

    def __reduce__(self) -> tuple[object, ...]:
        return Proof, (self.statement, self.rule, self.premises, self.data, self.guards)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} by {self.rule}>"


class Theorem(Proof):
    """A proof that the rules have accepted, in this process."""

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("Only a rule makes a theorem: call infer.")

    def __bool__(self) -> Literal[True]:
        return True

    def __init_subclass__(cls) -> NoReturn:
        raise TypeError("Only a rule makes a theorem: call infer.")


def rule(function: Rule) -> Rule:
    if not function.__module__.startswith(TRUSTED) or function.__name__ in _RULES:
        raise TypeError(f"{function.__name__} is not a rule of the core.")
    _RULES[function.__name__] = function
    return function


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)


def needs(name: str, goal: Statement, /, **data: Any) -> tuple[Statement, ...]:
    """The statements from which the rule gives the goal, with the guards last. Raises Rejected."""
    wanted = _needs(name, goal, FrozenMap(data))
    return (*wanted.premises, *wanted.guards)


def infer(name: str, goal: Statement, premises: Sequence[Theorem] = (), /, **data: Any) -> Theorem:
    """The goal as a theorem, from one premise for each of its needs. Raises Rejected."""
    own, guards = _needs(name, goal, FrozenMap(data))
    wanted = (*own, *guards)
    require(len(premises) == len(wanted), f"it needs {len(wanted)} premises, not {len(premises)}")
    with certain():
        for i, (premise, need) in enumerate(zip(premises, wanted, strict=True), 1):
            require(type(premise) is Theorem and premise.statement.implies(need), f"premise {i} is too weak")
    theorem = object.__new__(Theorem)
    given, guarding = tuple(premises[: len(own)]), tuple(premises[len(own) :])
    Proof.__init__(theorem, goal, name, given, FrozenMap(data), guarding)
    _ = theorem.assumptions  # now, while those of the premises are known, so that it never recurses
    return theorem


def in_order(proofs: Iterable[Proof], guards: bool = True) -> list[Proof]:
    """Every step of these proofs once, each after its premises. The guards may be left out."""
    done: dict[Proof, None] = {}
    pending = list(proofs)[::-1]
    while pending:
        step = pending[-1]
        below = (*step.premises, *step.guards) if guards else step.premises
        missing = [premise for premise in below if premise not in done]
        if missing:
            pending += missing[::-1]
        else:
            done[pending.pop()] = None
    return list(done)


Supply: TypeAlias = Callable[[Statement, Mapping[Proof, Theorem]], Theorem | None]


def replay(proofs: Iterable[Proof], supply: Supply | None = None) -> Mapping[Proof, Theorem]:
    """Each step as a theorem, by the rules alone. Raises Rejected, which names the step.

    A step that was saved without guards may need some now. `supply` may search for each, given the
    theorems so far. It is not trusted: `infer` checks what it returns.
    """
    theorems: dict[Proof, Theorem] = {}
    with certain():
        for i, step in enumerate(in_order(proofs)):
            try:
                premises = [theorems[p] for p in (*step.premises, *step.guards)]
                wanted = _needs(step.rule, step.statement, step.data)
                for guard in wanted.guards if supply is not None and not step.guards else ():
                    assert supply is not None
                    found = supply(guard, theorems)
                    if found is None:
                        raise Rejected("a term is not shown to be defined")
                    premises.append(found)
                theorems[step] = infer(step.rule, step.statement, premises, **step.data)
            except (Rejected, TypeError) as error:
                raise Rejected(f"step {i}, by the rule {step.rule!r}: {error}") from None
    return theorems


@memo(8192)
def _needs(name: str, goal: Statement, data: FrozenMap[str, Any]) -> Needs:
    require(name in _RULES, "there is no such rule")
    try:
        with certain():
            _check(goal)
            kinds = _kinds(name)
            require(all(_is(value, kinds[key]) for key, value in data.items()), "its data is of another kind")
            yielded = list(_RULES[name](goal, **data))
            for need in yielded:
                if not isinstance(need, Shown):
                    _check(need.statement if isinstance(need, Guard) else need)
            wanted = sorted_out(goal, yielded)
            for guard in wanted.guards:
                _check(guard)
    except Rejected:
        raise
    except MISFITS as error:
        raise Rejected(f"it does not apply ({type(error).__name__})") from error
    return wanted


@cache
def _kinds(name: str) -> dict[str, Any]:
    return get_type_hints(_RULES[name])


def _is(value: Any, kind: Any) -> bool:
    """Whether a datum is what the rule's annotation says. Text in place of a formula, SymPy would run."""
    inner = get_args(kind)
    if get_origin(kind) is tuple:
        if type(value) is not tuple:
            return False
        inner = inner[:1] * len(value) if inner[-1] is ... else inner
        return len(inner) == len(value) and all(map(_is, value, inner))
    if inner:
        return any(_is(value, option) for option in inner)
    if isinstance(value, Span):
        return kind is Span and all(
            map(_is_formula, (value.variable, *(e.point for e in value.ends if e.finite)))
        )
    if isinstance(value, Relation):
        return (
            kind is Relation and value.op in get_args(Operator) and all(map(_is_formula, expressions(value)))
        )
    return isinstance(value, kind) and (not isinstance(value, sp.Basic) or _is_formula(value))


@memo(16384)
def _check(statement: Statement) -> None:
    """That the statement has a meaning: it is made of real formulas, and each symbol has one span."""
    claim, kernel = statement.claim, statement.kernel
    bound: set[sp.Symbol] = set()
    spans, formulas = list(statement.domain), [*(f for r in statement.given for f in expressions(r))]
    outer = {span.variable for span in spans}
    require(all(symbols_of(f) <= outer for f in formulas), "a hypothesis has a symbol without a span")
    formulas += expressions(claim)
    relations = list(statement.given)
    while isinstance(claim, Fails):
        spans, relations, claim = [*spans, *claim.domain], [*relations, *claim.given], claim.claim
    for relation in (*relations, claim):
        _check_form(relation)
    for span in spans:
        _check_span(span, bound)
        bound.add(span.variable)
        formulas += (end.point for end in span.ends if end.finite)
    require(
        all(_is_formula(f) and symbols_of(f) <= bound for f in formulas), "it is not made of real formulas"
    )
    for variable, binder in ((X, sp.Integral), (Y, Along)):
        require(
            variable not in bound or not any(has(f, binder) for f in formulas), "a bound name is also free"
        )
    if kernel is None:
        explicit = not isinstance(claim, Fact) and not any(has(f, *KERNEL_FUNCTIONS) for f in formulas)
        require(explicit, "it speaks of a kernel, but defines none")
    else:
        require(_symbols_of_kernel(kernel) <= bound | {T, X}, "a parameter has no span")


def _check_form(claim: Claim) -> None:
    """That a relation has one of the five operators, and an operation the arguments that its name takes."""
    if isinstance(claim, Relation):
        require(claim.op in get_args(Operator), "it has no such operator")
    for operation in claim.operations if isinstance(claim, Defined) else ():
        arity = 2 if operation.name == "Pow" else 1
        require(operation.name in _OPERATIONS and len(operation.arguments) == arity, "it is no operation")


@memo(64)
def _symbols_of_kernel(kernel: Definition) -> frozenset[sp.Symbol]:
    parts = [kernel.formula, *expressions(Defined(kernel.cancelled))]
    sound = all(_is_formula(f) and not has(f, Along, *KERNEL_FUNCTIONS) for f in parts)
    require(sound and kernel.order in (0, 1, 2) and X not in symbols_of(kernel.formula), "it has no kernel")
    return frozenset().union(*map(symbols_of, parts))


def _check_span(span: Span, before: set[sp.Symbol]) -> None:
    require(_is_formula(span.variable) and span.variable.is_Symbol, "a span has no variable")
    require(span.variable not in before and span.depends_on <= before, "the spans are out of order")
    ends = (span.lo, span.lo_closed, sp.S.NegativeInfinity), (span.hi, span.hi_closed, sp.oo)
    for point, closed, far in ends:
        plain = _is_formula(point) and not (point.args and has(point, Along, *KERNEL_FUNCTIONS))
        require(type(closed) is bool and (plain or (point is far and not closed)), "a span has a bad end")


@memo(65536)
def _is_formula(f: sp.Expr) -> bool:
    """Exact numbers, real symbols, the listed functions, and single integrals from 1."""
    if not f.args:
        return bool(f.is_Rational or f in (sp.pi, sp.E) or (f.is_Symbol and f in _plain_symbols(f.name)))
    if isinstance(f, sp.Integral):
        (x, lower, upper), *more = f.limits
        simple = not more and (x, lower) == (X, 1) and X not in symbols_of(upper)
        inner = has(f.function, sp.Integral, Along, *KERNEL_FUNCTIONS)
        return simple and not inner and _is_formula(f.function) and _is_formula(upper)
    if isinstance(f, Along) and not (f.args[2] in (1, -1) and Y not in symbols_of(f.args[3])):
        return False
    known = f.is_Add or f.is_Mul or f.is_Pow or isinstance(f, Along)
    unary = f.func in (*FUNCTIONS, *KERNEL_FUNCTIONS, sp.Abs) and len(f.args) == 1
    return (known or unary) and all(map(_is_formula, f.args))


def _plain_symbols(name: str) -> tuple[sp.Symbol, ...]:
    return sp.Symbol(name, real=True), sp.Symbol(name, positive=True)
