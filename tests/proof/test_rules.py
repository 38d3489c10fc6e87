"""Each rule on explicit formulas: a right use is accepted, and one with a false side condition is not."""

import ast
import copy
import pickle
from contextlib import suppress
from functools import cache
from itertools import product
from pathlib import Path

import pytest
import sympy as sp

import kernelcheck
from kernelcheck.formula.symbols import Relation, T, X
from kernelcheck.proof import theorem
from kernelcheck.proof.asymptotics.expansion import INFINITY
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.guards import sorted_out
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import ONE, ZERO, Fails, Span, Statement, positive
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.theorem import Proof, Rejected, Theorem, infer, replay

R = sp.Rational
Z, U, P = sp.symbols("z u p", real=True)
HALF, TWO = R(1, 2), sp.S(2)


def closed(x, lo, hi=sp.oo):
    return Span(x, sp.S(lo), sp.S(hi), True, hi != sp.oo)


def says(lhs, op, rhs, *spans):
    return Statement(Relation(sp.S(lhs), op, sp.S(rhs)), spans)


def fails(claim, *spans):
    return Statement(Fails(claim, spans))


UNIT, FROM_0, FROM_1 = closed(Z, 0, 1), closed(Z, 0), closed(Z, 1)
BELOW, ABOVE = Span(Z, -sp.oo, ZERO), Span(Z, ZERO)
AREA = sp.Integral(X - 1, (X, 1, T))
BOXES = {"cuts": (ZERO, HALF, ONE), "ways": (0, 0), "guides": ()}
ROOT = {"function": "Pow", "pairs": ((Z, Z + 1), (TWO, TWO))}
KINK = Statement(is_defined(abs(Z - P), smooth_in=Z), (Span.at(P, ONE), Span.at(Z, ONE)))
TAIL = {"lower": False, "k": 4, "length": 3}

# rule: the right use, and then the wrong ones. Each wrong goal is false.
USES = {
    "hypothesis": [(says(Z, ">=", 0, FROM_0), {}), (says(Z, ">", 0, FROM_0), {})],
    "split": [
        (says(Z**2, ">=", 0, Span(Z)), {"parts": (BELOW, FROM_0)}),
        (says(Z**2, ">", 0, Span(Z)), {"parts": (BELOW, ABOVE)}),
        (says(Z, ">", 0, FROM_0), {"parts": (ABOVE,)}),
        (says(Z, "<=", 1, closed(Z, 0, 2)), {"parts": (UNIT,)}),
    ],
    "widen": [(says(Z, ">=", 0, FROM_1), {"span": FROM_0}), (says(Z, ">=", 1, FROM_0), {"span": FROM_1})],
    "value": [
        (says(Z, ">", 1, Span.at(Z, TWO)), {"variable": Z, "point": TWO}),
        (says(Z, ">", 1, FROM_0), {"variable": Z, "point": TWO}),
        (says(Z * sp.log(U), ">=", 0, Span(U), Span.at(Z, ZERO)), {"variable": Z, "point": ZERO}),
        (KINK, {"variable": P, "point": Z}),
    ],
    "shift": [
        (says(Z, ">=", P, Span(P), closed(Z, P)), {"variable": Z, "by": U}),
        (says(Z, ">", P, Span(P), closed(Z, P)), {"variable": Z, "by": U}),
        (says(Z, ">=", P + U, Span(P), closed(U, 0), closed(Z, P)), {"variable": Z, "by": U}),
    ],
    "instance": [
        (
            says(Z**2, ">=", 0, Span(Z)),
            {"general": positive(U, False), "spans": (closed(U, 0),), "terms": (Z**2,)},
        ),
        (says(Z, ">=", 0, Span(Z)), {"general": positive(U, False), "spans": (closed(U, 0),), "terms": (Z,)}),
        (
            says(Z**-2, ">=", 0, Span(Z)),
            {"general": positive(U**2, False), "spans": (Span(U),), "terms": (1 / Z,)},
        ),
    ],
    "rename": [
        (says(Z, ">", 0, FROM_1), {"variable": Z, "new": T}),
        (says(Z, ">", 0, Span(Z)), {"variable": Z, "new": T}),
    ],
    "evident": [
        (says(sp.sqrt(Z), ">=", 0, FROM_0), {}),
        (says(sp.sqrt(Z), ">=", 0, Span(Z)), {}),
        (says(sp.Integral(X**P, (X, 1, 2)), "<=", 100, closed(P, 1)), {}),
        (says(sp.pi, ">", R(22, 7)), {}),
    ],
    "combination": [
        (says(Z**2, ">=", 2 * Z - 1, Span(Z)), {"shape": part(0) ** 2, "parts": (Z - 1,)}),
        (says(Z**2, ">", 2 * Z - 1, Span(Z)), {"shape": part(0) ** 2, "parts": (Z - 1,)}),
        (says(Z**2, ">=", 2 * Z, Span(Z)), {"shape": part(0) ** 2, "parts": (Z - 1,)}),
        (says((Z**P) ** (1 / P), "==", Z, Span.at(P, TWO), closed(Z, -2, -1)), {"shape": ZERO, "parts": ()}),
        (says(1 / Z, "==", 1 / Z, Span(Z)), {"shape": ZERO, "parts": ()}),
    ],
    "antisymmetry": [(says(Z, "==", 1, Span.at(Z, ONE)), {}), (says(Z, "==", 1, UNIT), {})],
    "coefficients": [
        (says(Z**2 - Z, ">=", 0, FROM_1), {"moved": (Z,), "near": ()}),
        (says(Z**2 - Z, ">", 0, FROM_1), {"moved": (Z,), "near": ()}),
        (says(Z**2 - Z, ">=", 0, FROM_0), {"moved": (Z,), "near": ()}),
        (says(P * Z + 1, ">", 0, Span(P), FROM_0), {"moved": (Z,), "near": (ONE,)}),
    ],
    "defined": [
        (Statement(is_defined(sp.sqrt(Z)), (FROM_0,)), {}),
        (Statement(is_defined(sp.sqrt(Z), smooth_in=Z), (FROM_0,)), {}),
        (Statement(is_defined(sp.Integral(1 / (X - 2), (X, 1, T))), (Span(T, ZERO),)), {}),
    ],
    "table": [
        (says(sp.exp(Z), ">=", 1, FROM_0), {"name": "exp 1", "z": Z, "b": ONE}),
        (says(sp.exp(Z), ">=", 1, Span(Z)), {"name": "exp 1", "z": Z, "b": ONE}),
        (says(sp.exp(Z), ">", 1, FROM_0), {"name": "exp 1", "z": Z, "b": ONE}),
    ],
    "powers": [
        (says(sp.sqrt(Z), "<=", Z, FROM_1), {"k": TWO}),
        (says(sp.sqrt(Z), "<=", -Z, FROM_1), {"k": TWO}),
        (says(Z, "<=", 1, FROM_1), {"k": -ONE}),
        (says(Z**P, "<=", 0, Span.at(P, TWO), closed(Z, -2, -1)), {"k": HALF}),
    ],
    "monotone": [
        (says(Z**2, "<=", (Z + 1) ** 2, FROM_0), ROOT),
        (says(Z**2, "<=", (Z + 1) ** 2, Span(Z)), ROOT),
        (says(Z**2, "<=", Z**3, UNIT), {"function": "Pow", "pairs": ((Z, Z), (TWO, sp.S(3)))}),
    ],
    "derivative": [
        (says(sp.exp(Z) - 1, ">=", 0, FROM_0), {"variable": Z, "lower": True, "steep": False}),
        (says(sp.exp(Z) - 2, ">=", 0, FROM_0), {"variable": Z, "lower": True, "steep": False}),
        (says(sp.exp(Z) - 1, ">", 0, FROM_0), {"variable": Z, "lower": True, "steep": True}),
        (says(sp.tan(Z), ">=", 0, closed(Z, 0, 2)), {"variable": Z, "lower": True, "steep": False}),
    ],
    "integral": [
        (says(AREA, ">=", 0, closed(T, 1)), {"integrand": X - 1, "a": ONE, "b": T, "side": 1}),
        (says(-AREA, ">=", 0, closed(T, 1)), {"integrand": X - 1, "a": ONE, "b": T, "side": -1}),
        (says(-AREA, ">=", 0, closed(T, HALF, 1)), {"integrand": X - 1, "a": ONE, "b": T, "side": -1}),
    ],
    "ball": [
        (says(sp.exp(Z) - 2, ">", 0, Span.at(Z, ONE)), {"bits": 128}),
        (says(3 - sp.exp(Z), ">", 0, closed(Z, 1, 2)), {"bits": 128}),
        (says(sp.exp(Z) - 3, ">", 0, Span.at(Z, ONE)), {"bits": 128}),
    ],
    "boxes": [
        (says(3 - sp.exp(Z), ">", 0, UNIT), BOXES),
        (says(3 - sp.exp(Z), ">", 0, closed(Z, 0, 2)), BOXES),
        (says(3 - sp.exp(P * Z), ">", 0, closed(P, 1, 2), UNIT), BOXES),
    ],
    "tail": [
        (says(T - sp.sqrt(T), ">", 0, tail_of(T, INFINITY, 4)), TAIL),
        (says(T - 5 * sp.sqrt(T), ">", 0, tail_of(T, INFINITY, 4)), TAIL),
        (says(T - sp.sqrt(T), ">", 0, closed(T, 1)), TAIL),
    ],
    "witness": [
        (fails(positive(Z), FROM_0), {"point": (ZERO,)}),
        (fails(positive(Z), ABOVE), {"point": (ZERO,)}),
        (fails(positive(T), Span(T)), {"point": (-ONE,)}),
    ],
    "undefined": [
        (Statement(Fails(is_defined(sp.log(Z))), (Span.at(Z, ZERO),)), {"operation": 0, "requirement": 0}),
        (Statement(Fails(is_defined(sp.sqrt(Z))), (Span.at(Z, ZERO),)), {"operation": 0, "requirement": 0}),
    ],
}


@pytest.mark.parametrize("name", USES)
def test_a_false_side_condition_is_rejected(name):
    (goal, data), *wrong = USES[name]
    assert Prover().by(name, goal, **data).rule == name
    assert [i for i, (goal, data) in enumerate(wrong, 1) if Prover().by(name, goal, **data)] == []


@pytest.mark.parametrize("name", USES)
def test_text_in_place_of_a_formula_is_not_run(name, tmp_path):
    goal, data = USES[name][0]
    text = f"open({str(tmp_path / 'ran')!r}, 'w').close() or 1"
    for key, value in product(data or ["extra"], (text, (text,), ((text, text),))):
        with suppress(Rejected):
            theorem.needs(name, goal, **data | {key: value})
    assert not (tmp_path / "ran").exists()


def test_a_power_that_cannot_be_written_out_is_rejected():
    data = {"general": positive(9**Z), "spans": (Span(Z),), "terms": (sp.S(10) ** 10,)}
    with pytest.raises(Rejected):
        theorem.needs("instance", says(1, ">", 0), **data)


def test_an_exponent_that_is_whole_in_disguise_takes_no_negative_base():
    two = (sp.sqrt(3) + 1) * (sp.sqrt(3) - 1)
    general = positive((-2) ** P, False)
    data = {"general": general, "spans": (Span.at(P, TWO),), "terms": (two,)}
    assert not Prover().by("instance", says((-2) ** two, ">=", 0), **data)
    assert says(-2, ">=", 0) in theorem.needs("powers", says((-2) ** two, "<=", 0), k=1 / two)


def test_an_operator_that_has_no_meaning_is_rejected():
    with pytest.raises(Rejected):
        infer("evident", says(0, "!=", 0))


def test_a_rule_that_forgets_definedness_gets_a_guard():
    goal = says(sp.exp(1 / Z), ">", 0, Span(Z))
    assert Statement(is_defined(1 / Z), goal.domain) in sorted_out(goal, []).guards
    vacuous = says(Z, ">", 0, Span(U), Span(Z, sp.sqrt(U)))
    assert sorted_out(says(1, ">", 0), [vacuous]).guards == (Statement(is_defined(sp.sqrt(U)), (Span(U),)),)


def test_every_rule_is_listed():
    own = {name for name, rule in theorem._RULES.items() if ".proof.rules." in rule.__module__}
    assert own == {*USES, "sampled"}


def test_an_assumption_stays_visible():
    assumed = infer("sampled", says(Z, ">", 0, Span(Z)))
    assert infer("widen", assumed.statement, [assumed], span=Span(Z)).assumptions == {assumed.statement}


@pytest.mark.parametrize(
    "goal",
    [
        says(sp.Float(0.5), ">", 0),
        says(sp.I**Z, "==", sp.I**Z, Span(Z)),
        says(Z**2, ">=", 0),  # z has no span
        says(sp.Symbol("z", negative=True), "<", 0, Span(sp.Symbol("z", negative=True))),
        says(Z**2, ">=", 0, closed(Z, P), Span(P)),
    ],
)
def test_a_statement_without_a_meaning_is_rejected(goal):
    with pytest.raises(Rejected):
        infer("sampled", goal)


def test_only_a_rule_makes_a_theorem():
    true, false = says(1, ">", 0), says(0, ">", 1)
    with pytest.raises(TypeError):
        Theorem(false, "evident", (), {})
    with pytest.raises(TypeError):
        type("Forged", (Theorem,), {})
    with pytest.raises(TypeError):
        theorem.rule(lambda goal: ())
    with pytest.raises(AttributeError):
        infer("evident", true).statement = false
    forged = Proof(false, "evident", (), {})
    with pytest.raises(Rejected, match="too weak"):
        infer("combination", false, [forged], shape=part(0), parts=(false.claim,))
    with pytest.raises(Rejected, match="step 0"):
        replay([forged])
    made = infer("evident", true)
    assert type(copy.copy(made)) is type(pickle.loads(pickle.dumps(made))) is Proof


PACKAGE = Path(kernelcheck.__file__).parent


@cache
def modules():
    paths = PACKAGE.rglob("*.py")
    return [
        (".".join(path.relative_to(PACKAGE).with_suffix("").parts), ast.parse(path.read_text("utf-8")))
        for path in paths
    ]


def test_no_other_module_goes_round_the_core():
    """Python has no private constructor, so the ways round one are searched for."""
    ways = {"_RULES", "__new__", "__class__"}
    users = {
        name
        for name, tree in modules()
        for node in ast.walk(tree)
        if ways & {getattr(node, "attr", None), getattr(node, "id", None)}
        and any(
            isinstance(n, ast.ImportFrom) and n.module.startswith("kernelcheck.proof") for n in ast.walk(tree)
        )
    }
    assert users == {"proof.theorem"}
