"""SymPy expressions to layout trees, the way a paper would print them. No value is ever changed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import sympy as sp

from kernelcheck.formula.symbols import EPSILON, N, Relation, T, turned
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.report.characters import GREEK
from kernelcheck.report.notation import tree
from kernelcheck.report.notation.tree import (
    COMMA,
    DOT,
    EXP,
    MINUS,
    ONE,
    SPACE,
    TIMES,
    Atom,
    Call,
    Fraction,
    Group,
    Index,
    Node,
    Power,
    Root,
    Scientific,
    row,
    sign,
)
from kernelcheck.theory.goals.orders import Order

SIGNS = {"<=": "≤", ">=": "≥", "==": "="}
_CONSTANTS = {sp.E: tree.E, sp.pi: Atom("π", "name"), sp.oo: Atom("∞", "number")}
_OWN_FUNCTIONS = {
    "psi": "ψ", "dpsi": "ψ′", "d2psi": "ψ″", "d3psi": "ψ‴", "rho": "ρ", "varrho": "ϱ", "decrease": "D",
}  # fmt: skip
_BRACKETS = {sp.Abs: "||", sp.floor: "⌊⌋", sp.ceiling: "⌈⌉"}
FUNCTIONS_OF_T = ("T", "H", "U", "W")
_VARIABLES = ("t", "x", "s", "n", "delta", "Psi", "Psi0", *FUNCTIONS_OF_T)
_LOG = Atom("log", "word")


@lru_cache(maxsize=4096)
def formula(f: sp.Expr) -> Node:
    if f.is_Add:
        return _sum(f)
    negative, node = _product(f)
    return row(MINUS, node) if negative else node


def symbol(name: str) -> Node:
    """`Psi0` is Ψ₀, and `q_1` is q₁."""
    name = name.lstrip("_") or name
    if name.endswith("_") and name.strip("_"):
        return Index(symbol(name.rstrip("_")), "*" * (len(name) - len(name.rstrip("_"))))
    if parts := re.fullmatch(r"([^\d_]+)(?:_(\w+)|(\d+))", name):
        return Index(symbol(parts[1]), parts[2] or parts[3])
    return Atom(GREEK.get(name, name), "name")


def numeral(text: str) -> Node:
    """A number that is already written out: 1435, -1.09, 1e-8 or 1/3."""
    if text.startswith("-"):
        return row(MINUS, numeral(text[1:]))
    if parts := re.fullmatch(r"([\d.]+)e([-+]?\d+)", text):
        return Scientific(parts[1], int(parts[2]))
    return Atom(text, "number")


def exact(number: sp.Expr) -> Node:
    """An exact number as a witness is quoted: 5.27, 1/3 or 1e-31."""
    return numeral(exact_text(number)) if number.is_Rational else formula(number)


def equation(left: Node, right: Node, op: str = "=") -> Node:
    return row(left, sign(op), right)


def chains(relations: Sequence[Relation]) -> list[Node]:
    """The relations, with a ≤ b and b ≤ c joined as a ≤ b ≤ c."""
    found: list[Node] = []
    last: Relation | None = None
    for relation in relations:
        op, right = SIGNS.get(relation.op, relation.op), formula(relation.rhs)
        turns = last is not None and {last.op[0], relation.op[0]} == {"<", ">"}
        if last is not None and last.rhs == relation.lhs and not turns:
            found[-1] = equation(found[-1], right, op)
        else:
            found.append(equation(formula(relation.lhs), right, op))
        last = relation
    return found


def domain(given: Sequence[Relation]) -> list[Node]:
    """Bounds on variables, with t > 0 and t < 1 joined as 0 < t < 1."""
    bounds: dict[sp.Expr, list[Relation]] = {}
    for relation in given:
        if relation.rhs.is_Symbol and not relation.lhs.is_Symbol:
            relation = turned(relation)
        bounds.setdefault(relation.lhs, []).append(relation)
    found = []
    for group in bounds.values():
        group.sort(key=lambda r: r.op[0], reverse=True)
        both = [r.op[0] for r in group] == [">", "<"]
        found += chains([turned(group[0]), group[1]] if both else group)
    return found


def order(bound: Order | sp.Expr, letter: str | None = None) -> Node:
    """O(…), Ω(…) or Θ(…), of an exact order or of an expression that may hold parameters."""
    head = Atom(letter or ("Ω" if isinstance(bound, Order) and bound.is_lower else "O"), "name")
    if not isinstance(bound, Order):
        return Call(head, formula(bound))
    factors: list[Node] = []
    for level, exponent in enumerate(bound.exponents):
        base = row(*[_LOG, SPACE] * level, formula(N))
        if exponent != 0 and level == 0:
            factors += [_power(N, exponent), SPACE]
        elif exponent != 0:
            factors += [base if exponent == 1 else Power(Group(base), _exponent(exponent)), SPACE]
    return Call(head, row(*factors, formula(sp.log(N / EPSILON))))


def listed(nodes: Iterable[Node]) -> Node:
    return row(*[part for node in nodes for part in (COMMA, SPACE, node)][2:])


def _sum(f: sp.Expr) -> Node:
    terms = f.as_ordered_terms()
    if len(terms) == 2 and terms[1] == 1 and not _is_monomial(terms[0]):
        terms.reverse()  # 1 + 2s, but t² + 1
    constant = f.as_coeff_Add()[0]
    if constant.is_Rational and abs(constant.p) == 1 != constant.q:  # SymPy multiplies (t² - 1)/2 out
        power = next((term for term in terms if _is_monomial(term / -constant)), None)
        if power is not None:
            rest = [term for term in terms if term not in (power, constant)]
            terms = [sp.Mul(-constant, power / -constant - 1, evaluate=False), *rest]
    signed = [_product(term) for term in terms]
    signed.insert(0, signed.pop(next((i for i, (negative, _) in enumerate(signed) if not negative), 0)))
    parts = [part for negative, node in signed for part in (sign("-" if negative else "+"), node)]
    return row(*([MINUS] if signed[0][0] else []), *parts[1:])


def _is_monomial(f: sp.Expr) -> bool:
    base, exponent = f.as_base_exp()
    return bool(base.is_Symbol and exponent.is_Integer and exponent > 0)


def _factors(f: sp.Expr) -> Iterator[sp.Expr]:
    for factor in sp.Mul.make_args(f):
        yield from _factors(factor) if factor.is_Mul else [factor]


def _product(f: sp.Expr) -> tuple[bool, Node]:
    """Whether the term has a minus sign, and the term without it."""
    if f == -sp.oo:
        return True, _CONSTANTS[sp.oo]
    coefficient, above, below = sp.S.One, [], []
    for factor in _factors(f):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if factor.is_Rational or factor.is_Float:
            coefficient *= factor
        elif factor == 1 / sp.E:
            below.append((sp.E, sp.S.One))
        elif exponent.as_coeff_Mul()[0].is_negative:
            below.append((base, -exponent))
        else:
            above.append((base, exponent))
    size = _under_one_root(abs(coefficient), above)
    top, bottom = _side(above), _side(below)
    if _is_decimal(size):
        top.insert(0, exact(size) if size.is_Rational else numeral(repr(float(size))))
    elif size.p > 1 and size.q > 50 and _is_decimal(1 / size):  # κ = 1/76.9
        top, bottom = top or [ONE], [exact(1 / size), *bottom]
    else:
        top[:0] = [_integer(size.p)] if size.p != 1 or not top else []
        bottom[:0] = [_integer(size.q)] if size.q != 1 else []
    if not bottom:
        return bool(coefficient < 0), _joined(top)
    return bool(coefficient < 0), _fraction(top, bottom)


def _under_one_root(size: sp.Expr, powers: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """SymPy writes √(1.45s) as √145·√s/10. This undoes that in `powers`, and gives the coefficient left."""
    roots = [base for base, exponent in powers if exponent == sp.S.Half]
    numbers = [base for base in roots if base.is_Integer]
    if not (size.is_Rational and size.q > 1 and numbers and roots[1:] and len(numbers) == 1):
        return size
    inside = sp.Mul(size**2 * numbers[0], *(base for base in roots if not base.is_Integer), evaluate=False)
    powers[:] = [*(power for power in powers if power[1] != sp.S.Half), (inside, sp.S.Half)]
    return sp.S.One


def _fraction(top: list[Node], bottom: list[Node]) -> Node:
    """What is tall stands beside the fraction, as in (6/π) tan(…)."""
    tall, flat = list(filter(tree.is_tall, top)), [node for node in top if not tree.is_tall(node)]
    if any(map(tree.is_tall, bottom)) or not (flat or (len(bottom) == 1 and isinstance(bottom[0], Atom))):
        tall, flat = [], top
    fraction = Fraction(_bare(_joined(flat)), _bare(_joined(bottom)))
    leads = flat and tall == top[:1] and isinstance(tall[0], Group)
    return _joined([*tall, fraction] if leads else [fraction, *tall])


def _is_decimal(size: sp.Expr) -> bool:
    """731/10000 was a decimal to whoever wrote it; 1/2, 2/5 and 1/20 were not."""
    if size.is_Float:
        return True
    if size.q < 10 or (size.p == 1 and size.q <= 200) or (size.q % 5 and size.p < 100):
        return size.q == 5 and size.p > 10
    return "/" not in exact_text(size)


def _integer(value: int) -> Node:
    return exact(sp.Integer(value))


def _side(powers: list[tuple[sp.Expr, sp.Expr]]) -> list[Node]:
    powers.sort(key=_place)
    roots = [i for i, (_, exponent) in enumerate(powers) if exponent == sp.S.Half]
    if len(roots) > 1 and powers[roots[0]][0].is_Integer and not powers[roots[1]][0].is_Add:
        number, _ = powers.pop(roots[0])  # SymPy splits √(2s) in two
        powers[roots[1] - 1] = (number * powers[roots[1] - 1][0], sp.S.Half)
    return [_power(base, exponent) for base, exponent in powers]


def _place(power: tuple[sp.Expr, sp.Expr]) -> tuple[object, ...]:
    """Constants, parameters, variables, brackets, functions, integrals; log(n/ε) comes last."""
    base, exponent = power
    if T in exponent.free_symbols:
        base = sp.exp(T)
    kind = 0 if base.is_Atom else 1 if base.is_Add else 3 if isinstance(base, sp.Integral) else 2
    constant = not (base.free_symbols or exponent.free_symbols)
    rank = (not constant, varies(base) or kind == 2, kind, kind == 1 and not exponent.is_Integer)
    return (
        base.has(EPSILON),
        kind == 3,
        *rank,
        str(base).swapcase() if base.is_Symbol else "",
        sp.default_sort_key(base),
    )


def varies(f: sp.Expr) -> bool:
    """Whether it holds a variable, or a letter for a function of t, and not only parameters."""
    return any(x.name in _VARIABLES for x in f.free_symbols)


def _joined(factors: list[Node]) -> Node:
    parts = factors[:1] or [ONE]
    for left, right in zip(factors, factors[1:], strict=False):
        lead = right
        while isinstance(lead, Power | Index):
            lead = lead.base
        if isinstance(lead, Scientific) or (isinstance(lead, Atom) and lead.kind == "number"):
            parts.append(DOT)
        elif isinstance(left, Atom) and left.kind == "number":
            lead = lead.function if isinstance(lead, Call) else lead
            letter = isinstance(lead, Atom) and len(lead.text.rstrip("′″‴")) == 1 and lead != tree.E
            parts += [] if letter or isinstance(lead, Group | Root) else [TIMES]
        else:
            parts.append(TIMES)
        parts.append(right)
    return row(*parts)


def _bare(node: Node) -> Node:
    return node.body if isinstance(node, Group) and node.brackets == "()" else node


def _exponent(f: sp.Expr) -> Node:
    if f.is_Rational and f > 0 and 1 < f.q < 100:
        return Fraction(_integer(f.p), _integer(f.q))
    return formula(f)


def _power(base: sp.Expr, exponent: sp.Expr) -> Node:
    if exponent == 1:
        return Group(_sum(base)) if base.is_Add else _single(base)
    if exponent == sp.S.Half:
        return Root(formula(base))
    node = formula(base)
    if isinstance(node, Call) and node.exponent is None and node.function != EXP:
        elementary = isinstance(node.function, Atom) and node.function.kind == "word"
        if elementary and not tree.is_tall(_exponent(exponent)):
            return Call(node.function, node.argument, formula(exponent))
        return Power(Group(node) if elementary else node, _exponent(exponent))
    is_bracketed = isinstance(node, Group) and base.func in _BRACKETS
    simple = is_bracketed or isinstance(node, Index) or (isinstance(node, Atom) and node.text.isalnum())
    return Power(node if simple else Group(node), _exponent(exponent))


def _single(f: sp.Expr) -> Node:
    if f in _CONSTANTS:
        return _CONSTANTS[f]
    if f.is_Symbol:
        return symbol(f.name)
    if f.is_Rational or f.is_Mul or f.is_Pow:
        return Group(formula(f))
    if isinstance(f, sp.Integral):
        node = Group(formula(f.function)) if f.function.is_Add else formula(f.function)
        for x, lower, upper in f.limits:
            d = row(SPACE, Atom("d", "name"), formula(x))
            node = row(tree.Integral(formula(lower), formula(upper)), SPACE, node, d)
        return node
    if not f.args:
        return Atom(str(f), "word")
    argument = listed(map(formula, f.args))
    if f.func in _BRACKETS:
        return Group(argument, _BRACKETS[f.func])
    if (
        isinstance(argument, Fraction)
        and isinstance(argument.top, Atom)
        and isinstance(argument.bottom, Atom)
    ):
        argument = tree.slashed(argument)
    if f.func is sp.exp:
        short = tree.flat_width(argument) <= 16 and not f.args[0].has(sp.Function, sp.Integral)
        return Power(tree.E, argument) if short else Call(EXP, argument)
    name = f.func.__name__
    if name in _OWN_FUNCTIONS:
        return Call(Atom(_OWN_FUNCTIONS[name], "name"), argument)
    if re.fullmatch(r"(?:[A-Zh]|Psi|delta)\d*′?", name):  # a function that a proof has named
        return Call(row(symbol(name.rstrip("′")), *[Atom("′", "mark")] * name.endswith("′")), argument)
    word = re.sub(r"^a(?=sin|cos|tan|cot)", "arc", name.lower())
    return Call(Atom(word, "word") if len(name) > 1 else symbol(name), argument)
