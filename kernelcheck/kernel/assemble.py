"""From what was written, in text or in SymPy, to a normalised Kernel."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from kernelcheck.formula import names, notation
from kernelcheck.formula.build.builder import Application, Builder, PastLimit, Refusal
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import split
from kernelcheck.formula.parse.heads import Definition
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, N, T, X
from kernelcheck.kernel.cancelled import cancelled_in
from kernelcheck.kernel.claims import read_claim
from kernelcheck.kernel.draft import ClaimDraft, Draft, located
from kernelcheck.kernel.files import claim_drafts
from kernelcheck.kernel.head import as_definitions, read_head, spelling_of, the_variable, words_in
from kernelcheck.kernel.integrals import integrate, normalise, one_variable_each
from kernelcheck.kernel.model import GIVEN, Claim, Kernel
from kernelcheck.kernel.parameters import GivenValues, Parameters
from kernelcheck.kernel.unread import unread_claim
from kernelcheck.support.errors import InputError

_SOME_N = sp.Integer(997)  # at which a tied value is tried against the limits


def from_draft(
    draft: Draft, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    head = read_head(draft, settings, assume)
    parameters, symbols = head.parameters, head.parameters.symbols()
    with notation.without(head.own_words):
        drafts = [*draft.claims, *claim_drafts(more, parameters, len(draft.claims))]
        claims, used = _claims(drafts, symbols, head.definitions, head.fixed, parameters)
    finished = parameters.finish(head.formula, (head.reader.used | used) & set(symbols))
    kernel = Kernel(draft.name, head.formula, head.given, finished, draft.problem, draft.reference, claims)
    with located(draft.formula.place):
        return _finished(kernel, head.reader.builder.applied)


def from_expression(
    name: str, f: sp.Expr, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    parameters = Parameters()
    parameters.apply(settings, assume)
    spelt = {symbol: spelling_of(symbol) for symbol in f.free_symbols}
    the_variable(sorted({word for word in spelt.values() if word not in parameters}))
    ends = {s for g in f.atoms(sp.Sum) for _, *pair in g.limits for end in pair for s in end.free_symbols}
    fixed = parameters.fix(spelt[symbol] for symbol in ends if symbol in spelt)
    symbols = parameters.symbols()
    meanings = {names.key(name): (name, meaning) for name, meaning in (symbols | fixed).items()}
    found = {symbol: meanings[names.key(word)] for symbol, word in spelt.items() if word in parameters}
    claims, used = _claims(
        claim_drafts(more, parameters, 0), symbols, as_definitions(fixed), fixed, parameters
    )
    builder = Builder()
    with located(""):
        formula = builder.rebuild(f, {s: found[s][1] if s in found else T for s in spelt})
        finished = parameters.finish(formula, used | {name for name, _ in found.values()})
        return _finished(Kernel(name, formula, "psi", finished, claims=claims), builder.applied)


def from_kernel(
    kernel: Kernel, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    parameters = Parameters(kernel.parameters)
    parameters.apply(settings, assume)
    # A parameter that is left nowhere was a limit of a sum. Not if it has a family: an unread claim used it.
    parts = [kernel.formula, *(claim.order for claim in kernel.claims if claim.order is not None)]
    bounds = [r for c in kernel.claims for r in c.given if r.op != "==" or not r.rhs.is_number]
    parts += [
        side for r in (*bounds, *(r for c in kernel.claims for r in c.relations)) for side in (r.lhs, r.rhs)
    ]
    single = (p for p in kernel.parameters if not p.tied and p.range is None)
    gone = {p.name: p.value for p in single if not sp.Tuple(*parts).has(p.symbol)}
    for name, value in parameters.fix(gone).items():
        if value != gone[name]:
            raise InputError(
                f"This kernel's formula has {name} = {gone[name]} put in. Load it from its source."
            )
    drafts = claim_drafts(more, parameters, len(kernel.claims))
    claims, used = _claims(
        drafts, parameters.symbols() | parameters.aliases(), as_definitions(gone), gone, parameters
    )
    finished = parameters.finish(kernel.formula, used | {p.name for p in kernel.parameters})
    narrowed = any(p.unused_range is not None and p.name in gone for p in finished)
    earlier = tuple(parameters.at_whole(replace(c, narrowed=c.narrowed or narrowed)) for c in kernel.claims)
    changed = replace(kernel, parameters=finished, claims=earlier + claims)
    with located(""):
        _check_values(changed)
    return changed


def _claims(
    drafts: Iterable[ClaimDraft],
    symbols: Mapping[str, sp.Symbol],
    definitions: Sequence[Definition],
    fixed: Mapping[str, sp.Expr],
    parameters: Parameters,
) -> tuple[tuple[Claim, ...], set[str]]:
    """The claims, and the names that they use."""
    claims, used = [], set()
    for draft in drafts:
        try:
            claim, words = _claim(draft, symbols, definitions, fixed, parameters)
        except InputError as refusal:
            if not draft.in_file:
                raise
            claim, words = unread_claim(draft, refusal, symbols, definitions)
        claims.append(claim)
        used |= words
    return tuple(claims), used


def _claim(
    draft: ClaimDraft,
    symbols: Mapping[str, sp.Symbol],
    definitions: Sequence[Definition],
    fixed: Mapping[str, sp.Expr],
    parameters: Parameters,
) -> tuple[Claim, set[str]]:
    with located(draft.given.place if draft.given else ""):
        for name in words_in(split(draft.given.text)) & set(fixed) if draft.given and fixed else ():
            raise InputError(f"{name} is a limit of a sum, so a claim holds it at its value.")
    at = ", ".join(f"{name} = {value}" for name, value in fixed.items())
    note = f"{draft.note} Checked for {at} only.".strip() if at else draft.note
    claim, words = read_claim(replace(draft, note=note), symbols, definitions)
    with located(draft.body.place):
        _refuse_dimension(claim, parameters.tied())
    return parameters.at_whole(parameters.at_fixed(claim)), words


def _refuse_dimension(claim: Claim, tied: Sequence[sp.Symbol]) -> None:
    sides = sp.Tuple(*(side for r in (*claim.relations, *claim.given) for side in (r.lhs, r.rhs)))
    if tied and N.name in (str(claim.variable), str(claim.second)) and sides.has(*tied, *KERNEL_FUNCTIONS):
        raise InputError(
            f"n can be read as a variable or as the dimension, on which {tied[0]} depends. "
            "Only an order can use the dimension; give a variable another name."
        )


def _finished(kernel: Kernel, steps: Iterable[Application]) -> Kernel:
    formula = normalise(kernel.formula)
    kernel = replace(kernel, formula=formula, cancelled=cancelled_in(one_variable_each(steps), formula))
    if kernel.given == "psi" and T not in kernel.formula.free_symbols:
        raise InputError(f"The formula is the constant {quoted(str(kernel.formula))}.")
    _check_values(kernel)
    f = kernel.formula
    for _ in range(GIVEN.index(kernel.given)):
        f = integrate(f)
    return kernel


def _check_values(kernel: Kernel) -> None:
    for p in kernel.parameters:
        for q in sorted(p.depends_on - kernel.formula.free_symbols, key=str):
            raise InputError(f"The range of {p.name} speaks of {q}, which cancels in the formula.")
    builder = Builder()
    values = {p.symbol: builder.rebuild(p.value, {N: _SOME_N}) for p in kernel.parameters}
    try:
        formula = builder.rebuild(kernel.formula, values)
    except Refusal as refusal:
        if not values:
            raise
        place = ", ".join(f"{p.name} = {quoted(str(p.value))[1:-1]}" for p in kernel.parameters)
        raise InputError(f"{refusal} at {place}.") from None
    for g in formula.atoms(sp.Integral):
        if not g.limits[0][2].is_positive:
            raise InputError(f"An integral's limits must be positive, as t is; here one is {g.limits[0][2]}.")
    formula = formula.xreplace(dict.fromkeys(formula.atoms(sp.Dummy), X))
    for f in (formula, *(g.function for g in formula.atoms(sp.Integral))):
        try:
            Builder().rebuild(f, {T: sp.S.One, X: sp.S.One})
        except PastLimit as refusal:
            raise InputError(f"{refusal} at t = 1.") from None
        except Refusal:
            pass  # a pole: the prover finds those, wherever they are
