"""`verify` accepts what was proved, and nothing that was altered."""

import copy
import csv
import gzip
import io
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck import ComplexityTable, InputError, analyze, load_kernel, load_result, render, table, verify
from kernelcheck.cli import main
from kernelcheck.formula.symbols import RHO, VARRHO, N, Relation, S, T
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.statement import Fact, Fails, Span, Statement, gap, positive
from kernelcheck.proof.theorem import Rejected, infer, needs
from kernelcheck.report.saved.proofs import digest
from kernelcheck.results.findings import ClaimFindings, Finding, Judgement, StepFindings
from kernelcheck.results.parts import FiniteBarrier
from kernelcheck.results.read.claims import read_claim
from kernelcheck.results.read.reading import Reading
from kernelcheck.results.read.steps import read_steps
from kernelcheck.results.read.verdicts import status_of
from kernelcheck.results.read.wording import worded
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.deadline import OutOfTime
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.search.prover import KernelProver
from tests.cases import USUAL

OLD = Path(__file__).parent / "report" / "schema-1"
CLAIMS = [
    "d2psi(t) <= 1 + q, t >= 1",
    "psi(t) <= (t-1)^2, t >= 1",
    "large_update: q*n^((q+1)/(2*q))*log(n/epsilon)",
]

NIL = (sp.sqrt(2) + 1) * (sp.sqrt(2) - 1) - 1


def verdict_of(*proofs):
    """As a forger would write it."""
    return worded(Verdict(status_of(proofs), "", proofs=proofs))


def steps_of(kernel, number, theorem, cap=()):
    return read_steps(Reading(kernel, USUAL), StepFindings(FrozenMap({number: (theorem,)})), cap)


@cache
def saved():
    family = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"
    return json.loads(
        render(analyze(family, parameters={"q": 2}, assume="q > 1", claims=CLAIMS, run=False), "json")
    )


@pytest.fixture
def write(tmp_path):
    def write(data):
        (path := tmp_path / "result.json").write_text(data if isinstance(data, str) else json.dumps(data))
        return path

    return write


def changed(place, value):
    data = entry = copy.deepcopy(saved())
    *path, last = (int(key) if key.isdigit() else key for key in place.split("."))
    for key in path:
        entry = entry[key]
    assert entry[last] != value
    entry[last] = value
    return data


def test_an_unaltered_result_holds(write, capsys):
    assert main(["verify", str(write(saved()))]) == 0 and "Verified" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("scheme.kappa", "1/10"),
        ("scheme.family.kappa", "1/10"),
        ("scheme.family.gamma", "1/2"),
        ("scheme.family.given", []),
        ("scheme.lemmas.0.given", []),
        ("bound.inner", 900),
        ("bound.total", 900),
        ("complexity.large_update", "sqrt(n)*log(n/epsilon)"),
        ("complexity.family.large_update", "n**((q + 1)/(2*q))*log(n/epsilon)"),
        ("psi", "t**2/2 - log(t) - 1/2"),
        ("kernel.formula", "t**2/2 - 1/2 + (t**(1 - q) - 1)/q"),
        ("settings.n", 1000),
        ("settings.handicap", "-49/100"),
        ("claims.1.outcome", "confirmed"),
        ("claims.0.family_given", []),
        ("theorems.2.given", []),
        ("conditions.14-c.proofs", []),
        ("eligible", False),
    ],
)
def test_an_altered_figure_is_a_fault(write, place, value):
    found = verify(write(changed(place, value)))
    assert not found.holds and found.faults


def test_a_fault_names_its_place_and_sets_the_exit_code(write, capsys):
    assert main(["verify", str(write(changed("scheme.kappa", "1/10")))]) == 1
    assert "scheme.kappa is '1/10'" in capsys.readouterr().out


def test_a_hypothesis_cannot_be_left_out(write):
    data = copy.deepcopy(saved())
    del data["complexity"]["family"]["given"]
    assert not verify(write(data)).holds


@pytest.mark.parametrize("change", ["rule", "assumed", "statement", "premise"])
def test_an_altered_step_is_rejected_even_with_a_fresh_digest(write, change):
    steps = saved()["proofs"]["steps"]
    inner = [i for i, step in enumerate(steps) if len(step) > 3 and isinstance(step[-1], int)]
    for i in inner[:: len(inner) // 4]:
        data = copy.deepcopy(saved())
        step = data["proofs"]["steps"][i]
        step[:] = {
            "rule": ["evident", *step[1:]],
            "assumed": ["sampled", step[1], next(s[2] for s in steps if s[0] == "evident")],
            "statement": [step[0], steps[0][1], *step[2:]],
            "premise": step[:-1],
        }[change]
        data["proofs"]["sha256"] = digest(data["proofs"]["terms"], data["proofs"]["steps"])
        assert not verify(write(data)).holds, i


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[" * 100_000, "not JSON"),
        ('{"schema": 1', "not JSON"),
        ("{}", "not a saved result"),
        (lambda: changed("proofs.terms.5", ["Pow", 5, 5]), "earlier rows"),
        (lambda: changed("proofs.terms.0", ["__import__", "os"]), "not a well-formed term"),
        (
            lambda: changed("proofs.terms", [["real", "x"]] + [["exp", i] for i in range(5000)]),
            "past the limits",
        ),
        (
            lambda: changed("proofs.terms", [["real", "x"]] + [["Add", i, i] for i in range(100)]),
            "past the limits",
        ),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        verify(write(text if isinstance(text, str) else text()))


def test_a_result_of_the_first_release_has_no_proofs_and_says_it_is_outdated(capsys):
    assert (
        main(["verify", str(OLD / "analysis.json")]) == 2 and "no proofs to replay" in capsys.readouterr().err
    )
    assert main(["render", str(OLD / "analysis.json")]) == 0
    assert "should be computed again" in " ".join(capsys.readouterr().out.split())


def test_a_result_of_an_earlier_release_still_opens_and_holds():
    path = OLD.parent / "with-proofs" / "0.2.0.json"
    assert load_result(path).scheme.family.status == "proved" and verify(path).faults == ()


@pytest.mark.parametrize("name", ["claims", "finite-barrier", "near-miss", "tie"])
def test_a_result_that_was_saved_without_guards_and_codes_still_holds(name, write):
    text = gzip.decompress((OLD.parent / "with-proofs" / f"0.3.0-{name}.json.gz").read_bytes()).decode()
    assert verify(write(text)).faults == ()
    loaded = load_result(write(text))
    assert "sides cross at t ≈ 1." not in " ".join(render(loaded).split())
    assert verify(write(render(loaded, "json"))).faults == ()


def test_the_proofs_of_a_table_survive_its_workers(write):
    found = verify(write(render(table(["(t^2-1)/2 + 1/t - 1", "missing.yaml"], jobs=1), "json")))
    assert found.holds and found.steps > 50


@pytest.mark.parametrize("ends", [(0, 1), (1, sp.oo)])
def test_a_step_must_hold_on_all_that_it_is_reported_for(ends):
    subject = subject_of(load_kernel("logarithmic"), 100)
    span = Span(S, *map(sp.S, ends), True, ends[1] == 1)
    narrow = KernelProver().prove(subject.about(Relation(VARRHO(S), "<=", 3 + S), span))
    with pytest.raises(Rejected, match="step 3 has other hypotheses"):
        steps_of(load_kernel("logarithmic"), 3, narrow)


def test_a_witness_for_one_claim_does_not_refute_another(write):
    result = analyze("t - 1 - log(t)", claims=["psi(t) >= 0", "psi(t) >= 1"], run=False)
    true, false = result.claims
    goal = true.verdict.proofs[-1].statement
    assumed = infer("sampled", Statement(Fails(goal.claim, goal.domain), kernel=goal.kernel))
    verdict = replace(false.verdict, proofs=(assumed, *false.verdict.proofs))
    forged = replace(result, claims=(replace(false, claim=true.claim, verdict=verdict), false))
    assert "of another statement" in verify(write(render(forged, "json"))).faults[0]


def by(rule, goal, *known, **data):
    """The goal by that rule, from the known theorems and whatever else can be proved."""
    premises = [
        next((k for k in known if k.statement.implies(need)), None) or KernelProver().prove(need)
        for need in needs(rule, goal, **data)
    ]
    return infer(rule, goal, premises, **data)


def from_absurd(absurd, relation):
    """Anything follows from -1 ≥ 0, as g = (g + 1)²/4 - (g - 1)²/4."""
    shape = ((part(1) + 1) ** 2 + part(0) * (part(1) - 1) ** 2) / 4
    parts = (absurd.statement.claim, gap(relation))
    return by("combination", absurd.statement.that(relation), absurd, shape=shape, parts=parts)


def fault_of(write, forged):
    return "".join(verify(write(render(forged, "json"))).faults)


@pytest.fixture(scope="module")
def plain():
    claims = [
        "psi(t) <= 0",
        "large_update: n*log(n/epsilon)",
        "large_update: n*log(n/epsilon)*sqrt(5-n)^2/(5-n)",
    ]
    return analyze("(t^2-1)/2 - log(t)", claims=claims, run=False)


@certain()
def test_an_order_cannot_hide_an_empty_span_of_n(write, plain):
    large, small = plain.complexity.verdict.proofs
    root, (F, *rest) = sp.sqrt(3 - sp.pi, evaluate=False), large.statement.claim.terms
    void, above = large.statement.on(Span(N, root)), Relation(N, ">", root)
    absurd = by(
        "combination", void.that(positive(-sp.S.One, False)), infer("hypothesis", void.that(above)),
        shape=part(1) ** 2 / (sp.pi - 3), parts=(above, root),
    )  # fmt: skip
    wide = large.statement.span(N)
    moved = by("widen", void, large, *(from_absurd(absurd, r) for r in wide.relations()), span=wide)
    smaller = from_absurd(absurd, Relation(F, "<=", sp.S.One))
    false = by(
        "at_most", void.that(Fact("large_update", (sp.S.One, *rest))), moved, smaller, better=F, C=sp.S.One
    )
    forged = replace(plain, complexity=replace(plain.complexity, verdict=verdict_of(false, small)))
    assert "complexity: its proof" in fault_of(write, forged)


def test_a_correction_must_be_proved_and_mend_a_claim_that_is_false_at_the_values(plain):
    false, true = plain.claims[0], plain.conditions["11-b"].verdict.proofs[0].premises[1]
    refuted = Judgement(Finding(false.verdict.proofs))

    def corrected(at_values, correction):
        found = ClaimFindings(refuted, at_values, {T: sp.S.One}, correction=correction)
        return read_claim(Reading(plain.kernel, USUAL), false.claim, found, True).corrected

    assert corrected(refuted, true) is not None
    with pytest.raises(Rejected, match="assumes"):
        corrected(refuted, infer("sampled", true.statement))
    with pytest.raises(Rejected, match="is not false"):
        corrected(None, true)


def test_an_order_that_is_undefined_as_typed_cannot_borrow_a_proof(write, plain):
    false, true, undefined = plain.claims
    assert (true.outcome, undefined.outcome) == ("confirmed", "undecided")
    forged = replace(plain, claims=(false, true, replace(true, claim=undefined.claim)))
    assert "is 'confirmed', but the proofs give 'undecided'" in fault_of(write, forged)


@pytest.mark.parametrize("factor", [NIL, 1 / NIL, -1], ids=str)
def test_an_order_that_is_not_positive_cannot_borrow_a_proof(write, plain, factor):
    true = plain.claims[1]
    claim = replace(true.claim, order=factor * true.claim.order)
    forged = replace(
        plain, kernel=replace(plain.kernel, claims=(claim,)), claims=(replace(true, claim=claim),)
    )
    assert "not shown to be positive" in fault_of(write, forged)


def test_an_order_cannot_borrow_a_proof_with_wider_hypotheses(write):
    claims = [
        {"small_update": "q^2*sqrt(n)*log(n/epsilon)", "given": "q >= 2, q <= L"},
        {"small_update": "sqrt(n)*log(n/epsilon)", "given": "q = 2, L = n"},
    ]
    psi, values = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)", {"q": 2, "L": "n"}
    result = analyze(psi, parameters=values, assume="q > 1", claims=claims, run=False)
    wide, narrow = result.claims
    assert wide.outcome == narrow.outcome == "confirmed"
    borrowed = replace(narrow, verdict=wide.family, family=narrow.family and wide.family)
    assert "its proof has other hypotheses" in fault_of(write, replace(result, claims=(wide, borrowed)))


def test_a_saved_claim_that_states_nothing_is_refused(write, plain):
    empty = replace(plain.claims[0], claim=replace(plain.claims[0].claim, relations=()))
    with pytest.raises(InputError, match="a claim states nothing"):
        load_result(write(render(replace(plain, claims=(empty,)), "json")))


def test_a_verdict_cannot_be_dropped(write, plain):
    assert "a claim has no verdict" in fault_of(write, replace(plain, claims=plain.claims[:2]))


@certain()
def test_a_finite_barrier_cannot_be_invented_nor_its_steps_cut_short(write, plain):
    subject, cap = subject_of(plain.kernel, 100), (sp.S(2), sp.Rational(1, 1000))
    step = by("finite_barrier", subject.goal.that(Fact("step", cap)), t0=sp.Rational(1, 100))
    barrier = FiniteBarrier(cap[1], 2.0, 1.0, True, FrozenMap(), verdict_of(step))
    assert "not shown to be finite" in fault_of(write, replace(plain, finite_barrier=barrier))
    narrow = KernelProver().prove(subject.about(Relation(RHO(S), ">=", sp.S.One), Span.at(S, sp.S.Zero)))
    with pytest.raises(Rejected, match="stops short"):
        steps_of(plain.kernel, 1, narrow, cap)


@pytest.fixture(scope="module")
def finite():
    psi = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"
    return analyze(psi, parameters={"sigma": 12}, assume="sigma >= 1", run=False)


@certain()
def test_a_finite_barrier_s_cap_is_proved_and_is_the_one_that_is_used(write, finite):
    (step,) = finite.finite_barrier.verdict.proofs
    assert fault_of(write, finite) == ""
    lower = step.statement.that(Fact("step", (sp.S(-5), step.statement.claim.terms[1])))
    for words, other in (
        ("assumes what is not", infer("sampled", step.statement)),
        ("another cap", by(step.rule, lower, *step.premises, **step.data)),
    ):
        barrier = replace(finite.finite_barrier, verdict=verdict_of(other))
        assert words in fault_of(write, replace(finite, finite_barrier=barrier))


@certain()
def test_the_steps_of_a_finite_barrier_s_family_cannot_be_cut_short(write, finite):
    family = finite.scheme.family
    (whole,) = family.lemmas[0].verdict.proofs
    span = whole.statement.span(S)
    short = by("widen", whole.statement.on(Span.at(S, sp.S.Zero)), whole, span=span)
    lemmas = (replace(family.lemmas[0], verdict=verdict_of(short)), *family.lemmas[1:])
    forged = replace(finite, scheme=replace(finite.scheme, family=replace(family, lemmas=lemmas)))
    assert "stops short" in fault_of(write, forged)


def test_a_result_that_timed_out_among_the_steps_holds(write):
    def stop(doing):
        if doing.startswith("Step 2 for the family"):
            raise OutOfTime

    psi = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"
    late = analyze(psi, parameters={"sigma": 12}, assume="sigma >= 1", run=False, timeout=999, progress=stop)
    assert late.timed_out and "finite barrier" in late.route and fault_of(write, late) == ""
    assert S in [bound.lhs for bound in late.scheme.family.given]


def test_a_table_gives_each_figure_its_own_setting_hypotheses_and_status(plain, finite):
    other = replace(plain, settings=replace(plain.settings, n=7))
    text = " ".join(render(ComplexityTable((plain, other, plain)), columns="count", width=200).split())
    assert re.search("Rows 1, 3: .*? n = 100, .*Row 2: .*? n = 7,", text)
    (row,) = csv.DictReader(io.StringIO(render(finite, "csv")))
    assert (
        "log(n)" in row["order_given"]
        and "Psi0 <=" in row["family_given"]
        and row["kappa_status"] == "proved"
    )
    *steps, total = plain.scheme.lemmas
    total = replace(total, verdict=verdict_of(infer("sampled", total.verdict.proofs[0].statement)))
    assumed = replace(plain, scheme=replace(plain.scheme, lemmas=(*steps, total)))
    assert "(sampled)" in render(ComplexityTable((assumed,)), columns="kappa")


def test_a_replay_that_runs_out_of_time_refutes_nothing(tmp_path):
    (path := tmp_path / "result.json").write_text(render(analyze("logarithmic", run=False), "json"))
    found = verify(path, timeout=1e-6)
    assert not found.holds and str(found).startswith("The result is neither confirmed nor refuted")
