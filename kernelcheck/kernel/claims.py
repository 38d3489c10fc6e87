"""Reads a paper's claims."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

import sympy as sp

from kernelcheck.formula import names
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import Clause, hypotheses_of, split
from kernelcheck.formula.parse.heads import Definition
from kernelcheck.formula.parse.statement import read_claim_text
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import read_relations, single
from kernelcheck.formula.symbols import EPSILON, KERNEL_FUNCTIONS, N, Operation, Relation, T, turned
from kernelcheck.kernel.cancelled import added_in, cancelled_in
from kernelcheck.kernel.draft import ClaimDraft, located
from kernelcheck.kernel.integrals import normalise
from kernelcheck.kernel.model import CONDITIONS, Claim
from kernelcheck.kernel.rescaled import rescaled
from kernelcheck.support.errors import InputError

_FREE_X = sp.Symbol("x", real=True)
# Words that a claim may well hold, but not as a variable: prose, other constants, and sin2t.
_NO_VARIABLE = re.compile(
    r"(?i:let|given|assume|suppose|since|only|iff|unless|or|not|each|some|hence|so|thus|therefore|whence"
    r"|because|whenever|provided|while|is|holds|except|gives|yields|means|shows|as)|EulerGamma|Catalan|GoldenRatio"
    rf"|(?:{'|'.join(names.ELEMENTARY)}|ln|sqrt)(?:\d\w*|[a-z])"
)


def read_claim(
    draft: ClaimDraft, parameters: Mapping[str, sp.Symbol], definitions: Sequence[Definition]
) -> tuple[Claim, set[str]]:
    """The claim, and the names that it uses."""
    if draft.kind in ("holds", "fails"):
        with located(draft.body.place):
            return Claim(
                draft.label, draft.kind, condition=_condition(draft.body.text), note=draft.note
            ), set()
    reader = reader_for(draft, parameters, definitions)
    if draft.kind == "states":
        return _statement(draft, reader, set(parameters.values())), reader.used
    return _order(draft, reader, set(parameters.values())), reader.used - {"n", "epsilon"}


def reader_for(
    draft: ClaimDraft, parameters: Mapping[str, sp.Symbol], definitions: Sequence[Definition]
) -> Reader:
    """A reader with the names that a statement, or else an order, may use."""
    if draft.kind == "states":
        special = {f.__name__: f for f in KERNEL_FUNCTIONS}
        return Reader(parameters, definitions, special=special, variables=draft.symbols)
    known = {"eps": EPSILON, **parameters, "n": N, "epsilon": EPSILON}
    return Reader(known, definitions, special={"O": None})


def _condition(text: str) -> str:
    plain = re.sub(r"[\s().\-_–—−]", "", text.lower())
    plain = re.sub(r"^e(?:xp|xponential|xponentially)?convex(?:ity)?$", "econvex", plain)
    for condition in CONDITIONS:
        if condition.replace("-", "") == plain:
            return condition
    raise InputError(f"Unknown condition {quoted(text)}. Name one of {', '.join(CONDITIONS)}.")


def _statement(draft: ClaimDraft, reader: Reader, parameters: set[sp.Symbol]) -> Claim:
    with located(draft.body.place):
        claimed, hypotheses = read_claim_text(draft.body.text)
        relations = [r for clause in claimed for r in read_relations(reader, clause)]
        if not relations:
            raise InputError("A comparison with infinity states nothing.")
        for name, (source, token) in reader.unknown.items():
            if _NO_VARIABLE.fullmatch(name) and name not in draft.symbols:
                raise source.error(token, f"{source.quote(token)} is not understood here")
        if len(reader.unknown) > 2:
            raise InputError(
                f"A claim has one or two variables, but this has {' and '.join(reader.unknown)}. "
                "Declare the others as parameters."
            )
        variables = [
            T if n == T.name else sp.Symbol(n, real=True) for n in sorted(reader.unknown, key=_t_first)
        ]
        relations, steps = rescaled(relations, reader.builder.applied)
        relations = [Relation(normal_side(r.lhs), r.op, normal_side(r.rhs)) for r in relations]
        bound = any(step is sp.Integral for step, _ in reader.builder.applied)
        cancelled = cancelled_in(steps, *_sides(relations))
        added = added_in(steps, *_sides(relations))
        hypotheses = without_lone_variables(hypotheses, reader)
    given, lost = _given(draft, reader, hypotheses, variables, parameters)
    with located(draft.body.place):
        for name, (source, token) in reader.unknown.items():
            if name not in (*reader.operands, T.name):
                advice = "Define it under `where`, or write a product with *."
                raise source.error(token, f"Unknown function {source.quote(token)}", advice)
    first, second, *_ = (*variables, None, None)
    claim = Claim(draft.label, "states", tuple(relations), first, given, note=draft.note)
    claim = replace(
        claim, second=second, cancelled=cancelled, cancelled_in_given=lost or None, added=added or None
    )
    return _without_x(claim, parameters) if bound and _FREE_X in variables else claim


def without_lone_variables(hypotheses: Sequence[Clause], reader: Reader) -> list[Clause]:
    """`for all t` says nothing, nor does `for all q` beside a bound on q. Other lone words are refused."""
    bounded = {token.text for c in hypotheses if c.relations for side in c.sides for token in side}
    variables = (T.name, *reader.unknown, *(name for name in reader.symbols if name in bounded))
    return [c for c in hypotheses if c.relations or c.sides[0][1:] or c.first.text not in variables]


def _given(
    draft: ClaimDraft,
    reader: Reader,
    inline: Sequence[Clause],
    variables: list[sp.Symbol],
    parameters: set[sp.Symbol],
) -> tuple[tuple[Relation, ...], tuple[Operation, ...]]:
    """The hypotheses in the claim's text and those under `for`, and what cancelled in them."""
    with located((draft.given or draft.body).place):
        apart = split(draft.given.text) if draft.given else []
        declared = {*reader.symbols, *reader.definitions}
        clauses = hypotheses_of([*inline, *apart], set(reader.unknown), declared)
    given: list[Relation] = []
    lost: tuple[Operation, ...] = ()
    for text, part in ((draft.body, clauses[: len(inline)]), (draft.given, clauses[len(inline) :])):
        with located((text or draft.body).place):
            found, more = _hypotheses(reader, part, parameters)
            given += [as_bound(relation, variables, parameters) for relation in found]
            lost += more
    return tuple(given), lost


def _sides(relations: Sequence[Relation]) -> list[sp.Expr]:
    return [side for r in relations for side in (r.lhs, r.rhs)]


def _hypotheses(
    reader: Reader, clauses: Sequence[Clause], parameters: set[sp.Symbol]
) -> tuple[list[Relation], tuple[Operation, ...]]:
    """The relations, and what cancelled in them."""
    reader.builder.applied.clear()
    known = set(reader.unknown)
    relations = [r for clause in clauses for r in read_relations(reader, clause, parameters)]
    steps = [  # SymPy writes 1/(a*b) as 1/a times 1/b, which loses nothing
        (step, (factor, *rest))
        for step, (u, *rest) in reader.builder.applied
        for factor in (sp.Mul.make_args(u) if step is sp.Pow and rest[0].is_Integer else (u,))
    ]
    cancelled = cancelled_in(steps, *_sides(relations))
    lost = {symbol.name for o in cancelled for a in o.arguments for symbol in a.free_symbols}
    for name in sorted(lost & set(reader.unknown) - known):
        raise InputError(f"{name} is neither a variable of the claim nor a parameter.")
    return relations, cancelled


def _without_x(claim: Claim, parameters: set[sp.Symbol]) -> Claim:
    """Every integral is printed in x, so the claim's own x needs another name."""
    taken = {claim.variable, claim.second, *parameters}
    new = {_FREE_X: next(x for i in count() if (x := sp.Symbol(f"x_{i}", real=True)) not in taken)}

    def renamed(relations: tuple[Relation, ...]) -> tuple[Relation, ...]:
        return tuple(Relation(r.lhs.xreplace(new), r.op, r.rhs.xreplace(new)) for r in relations)

    def moved(operations: tuple[Operation, ...]) -> tuple[Operation, ...]:
        return tuple(replace(o, arguments=tuple(a.xreplace(new) for a in o.arguments)) for o in operations)

    return replace(
        claim,
        relations=renamed(claim.relations),
        given=renamed(claim.given),
        variable=new.get(claim.variable, claim.variable),
        second=new.get(claim.second, claim.second),
        cancelled=moved(claim.cancelled),
        cancelled_in_given=claim.cancelled_in_given and moved(claim.cancelled_in_given),
        added=claim.added and moved(claim.added),
    )


def _t_first(name: str) -> tuple[bool, str]:
    return name != T.name, name


def normal_side(f: sp.Expr) -> sp.Expr:
    if any(g.has(*KERNEL_FUNCTIONS) for g in f.atoms(sp.Integral)):
        raise InputError("An integrand cannot use psi, its derivatives or its inverses.")
    return normalise(f)


def as_bound(relation: Relation, variables: Sequence[sp.Symbol], parameters: set[sp.Symbol]) -> Relation:
    """The relation with a variable, or else a parameter, alone on the left."""
    flipped = turned(relation)
    for subjects, others in ((set(variables), parameters | set(variables)), (parameters, parameters)):
        for r in (relation, flipped):
            if r.lhs in subjects and r.rhs.free_symbols <= others - {r.lhs} and not r.rhs.has(sp.Integral):
                return r
    subject = (
        f"the variable {' or '.join(map(str, variables))} or a parameter" if variables else "a parameter"
    )
    raise InputError(f"`{relation}` must have {subject} alone on one side, and only parameters on the other.")


def as_tie_or_bound(relation: Relation, parameters: set[sp.Symbol]) -> Relation:
    """A hypothesis of an order: a parameter as a formula in n, or a bound on one."""
    others = parameters - {relation.lhs} | {N}
    tied = relation.op == "==" and relation.lhs in parameters and relation.rhs.free_symbols <= others
    return relation if tied else as_bound(relation, (), parameters)


def _order(draft: ClaimDraft, reader: Reader, parameters: set[sp.Symbol]) -> Claim:
    with located(draft.body.place):
        clause = single(split(draft.body.text), draft.body.text, "an order such as sqrt(n)*log(n/epsilon)")
        order = reader.read(clause.source, clause.sides[0])
        refuse_unknown(reader)
        if order.has(sp.Integral):
            raise InputError("An order cannot hold an integral.")
        cancelled = cancelled_in(reader.builder.applied, order)
    given = []
    if draft.given:
        with located(draft.given.place):
            relations, lost = _hypotheses(reader, split(draft.given.text), parameters)
            refuse_unknown(reader)
            cancelled += lost
            given = [as_tie_or_bound(relation, parameters) for relation in relations]
    return Claim(
        draft.label, draft.kind, given=tuple(given), order=order, note=draft.note, cancelled=cancelled
    )


def refuse_unknown(reader: Reader) -> None:
    for name, (source, token) in reader.unknown.items():
        advice = "An order is a formula in n, epsilon and the parameters." + names.suggestion(
            name, reader.symbols
        )
        raise source.error(token, f"Unknown name {source.quote(token)}", advice)
