"""Splits pasted text into clauses: a formula, its definitions, and the ranges that follow it."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from kernelcheck.formula import names, notation
from kernelcheck.formula.lex.brackets import DEPTH, check_brackets, closing
from kernelcheck.formula.lex.lexer import tokenize
from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.limits import TYPED
from kernelcheck.formula.parse.sums import with_sums

Tokens = tuple[Token, ...]

_PUNCTUATION = ("COMMA", "SEPARATOR", "STOP", "BREAK")
_LEADS = ("then", "for too", "for", "with", "and")  # the first of these counts; "for too" is "and for/with"
_LABEL = re.compile(r"\((?:[A-Z]\.)?\d+(?:\.\d+)*(?:-[a-h])?\)|\[\d+\]")


@dataclass(frozen=True)
class Clause:
    """Expressions joined by relations. A bare expression has one side."""

    source: Source
    sides: tuple[Tokens, ...]
    relations: tuple[str, ...]
    lead: str = ""  # what joins it to the one before: one of _LEADS, a bare comma, or anything else

    @property
    def first(self) -> Token:
        return self.sides[0][0]

    def quote(self) -> str:
        tokens = [token for side in self.sides for token in side]
        return self.source.quote(min(tokens, key=lambda t: t.start), max(tokens, key=lambda t: t.end))


def split(text: str, *, claim: bool = False) -> list[Clause]:
    """Only a `claim` may be an implication."""
    source, tokens = tokenize(text)
    tokens = _without_intervals(source, with_sums(source, _without_def(_without_function(tokens))))
    check_brackets(source, tokens)
    tokens = _without_asides(_without_braced_functions(_without_arrows(source, tokens)))
    for token in tokens:
        if token.kind == "SEPARATOR" and token.text == "then" and not claim:
            cause = f"Only a claim can be an implication, but here is {source.quote(token)}"
            raise source.error(token, cause)
    clauses = [_clause(source, *part) for part in _parts(source, tokens)]
    return _distributed(clauses)


def _without_arrows(source: Source, tokens: list[Token]) -> list[Token]:
    """`=>` with a relation on each side is an implication. Any other is ≥."""
    result = [replace(token, text=">=") if token.text == "=>" else token for token in tokens]
    if not notation.in_force(notation.IMPLICATION):
        return result
    marks: list[list[int]] = [[]]  # the relations of each clause
    depth = 0
    for i, token in enumerate(tokens):
        depth += DEPTH.get(token.kind, 0)
        beside = {other.text for other in tokens[max(0, i - 1) : i + 2]}
        if token.kind == "RELATION":
            marks[-1].append(i)
        elif depth == 0 and token.kind in _PUNCTUATION and not (token.kind == "BREAK" and "=>" in beside):
            marks.append([])
    for run in marks:
        for before, i, after in zip(run, run[1:], run[2:], strict=False):
            if tokens[i].text == "=>" and "=>" in (tokens[before].text, tokens[after].text):
                cause = "`=>` can be read as `implies` or as `>=`"
                raise source.error(tokens[i], cause, "Write one of these.")
            if tokens[i].text == "=>":
                result[i] = replace(tokens[i], kind="SEPARATOR", text="then")
    return result


def _without_def(tokens: list[Token]) -> list[Token]:
    """Python's `def psi(t): return …`, like `psi: t -> …`, is `psi(t) = …`."""
    result: list[Token] = []
    for token in tokens:
        if token.kind == "WORD" and token.text == "return":
            while result and result[-1].kind == "BREAK":
                result.pop()
            if result and result[-1].kind == "COLON":
                result[-1] = replace(result[-1], kind="RELATION", text="==")
            elif result:
                result.append(replace(token, kind="SEPARATOR"))
        elif token.kind == "ARROW" and [t.kind for t in result[-3:]] == ["WORD", "COLON", "WORD"]:
            result[-2:] = [replace(result[-2], kind="RELATION", text="=="), result[-1], token]
        elif not (token.kind == "WORD" and token.text == "def"):
            result.append(token)
    return result


def _without_function(tokens: list[Token]) -> list[Token]:
    """MATLAB's `function y = psi(t) … y = …; end` is `psi(t) = …`, as is Julia's `function psi(t) … end`."""
    start = next((i for i, token in enumerate(tokens) if token.kind != "BREAK"), 0)
    line = tokens[start : start + 5]
    if [t.kind for t in line[:3]] == ["WORD", "WORD", "OPEN"] and line[0].text == "function":
        end = closing(tokens, start + 2) + 1
        body = [token for token in tokens[end:] if token.text != "end"]
        value = next((i for i, token in enumerate(body) if token.text == "return"), None)
        head = [*tokens[start + 1 : end], replace(line[0], kind="RELATION", text="==")]
        return head + body if value is None else body[:value] + head + body[value + 1 :]
    if [t.kind for t in line] != ["WORD", "WORD", "RELATION", "WORD", "OPEN"] or line[0].text != "function":
        return tokens
    end = closing(tokens, start + 4) + 1
    body = [token for token in tokens[end:] if token.text not in ("end", "endfunction")]
    for i, (token, after) in enumerate(pairwise(body)):
        if token.text == line[1].text and after.text == "==":
            return body[:i] + tokens[start + 3 : end] + body[i + 1 :]
    return tokens


def _without_label(source: Source, before: list[Token], run: list[Token]) -> list[Token]:
    """Drops an equation's number, which must not be taken for a factor, from the end of a run."""
    start = max((i for i, token in enumerate(run) if token.kind == "OPEN"), default=0)
    if any(t.kind == "SUM" and closing(run, closing(run, i + 1) + 1) + 1 >= start for i, t in enumerate(run)):
        return run  # a sum's limit, or its term
    earlier = run[:start] or before
    if not earlier or not _LABEL.fullmatch("".join(token.text for token in run[start:])):
        return run
    if not _ends_operand(earlier):
        return run
    bracket = run[start]
    if not start or re.search(r"  |\t", source.text[earlier[-1].end : bracket.start]):
        return run[:start]
    if bracket.spaced:
        cause = f"{source.quote(bracket, run[-1])} can be read as a factor or as the equation's number"
        raise source.error(bracket, cause, "Write * before it, or leave it out.")
    return run


def _takes_argument(tokens: list[Token]) -> bool:
    """Whether the tokens end in a function, as before the bracket of coth^{2} (1)."""
    text = " ".join(token.text for token in tokens[-12:] if token.kind != "BREAK")
    word = re.sub(r"(?: [_^] (?:\{ [^{}]*\}|\( [^()]*\)|\w+))+$", "", text).rpartition(" ")[2]
    return names.function_name(word) is not None or word.endswith(("psi", "rho", "decrease"))


def _without_intervals(source: Source, tokens: list[Token]) -> list[Token]:
    """`t in (a, b]` is `a < t <= b`; an interval's brackets need not match."""
    while (i := next((i for i, token in enumerate(tokens) if token.kind == "IN"), None)) is not None:
        word, start = tokens[i], i - 1
        if i == 0 or tokens[start].kind != "WORD":
            raise source.error(word, f"{source.quote(word)} must follow a name")
        while start >= 2 and _is_listed(tokens, start - 2):
            start -= 2
        lower, left, right, upper, end = _interval(source, tokens, i + 1)
        below, above = (replace(word, kind="RELATION", text=op) for op in (left, right))
        comma = replace(word, kind="SEPARATOR", text="and")
        chains = [t for name in tokens[start:i:2] for t in (*lower, below, name, above, *upper, comma)]
        if len(chains) + len(tokens) > TYPED.length:
            raise source.error(word, "Too many names share this interval")
        tokens = tokens[:start] + chains[:-1] + tokens[end:]
    return tokens


def _is_listed(tokens: list[Token], i: int) -> bool:
    alone = i == 0 or tokens[i - 1].kind in _PUNCTUATION
    return alone and tokens[i].kind == "WORD" and tokens[i + 1].kind == "COMMA"


def _interval(source: Source, tokens: list[Token], i: int) -> tuple[list[Token], str, str, list[Token], int]:
    word = tokens[i - 1]
    if i < len(tokens) and tokens[i].text in ("R", "Reals"):
        end = i + 1
        while end < len(tokens) and tokens[end].text in ("_", "^", "{", "}", "+"):
            end += 1
        signs = sum(token.text == "+" for token in tokens[i:end])
        infinity = replace(word, kind="WORD", text="oo")
        zero, minus = replace(word, kind="NUMBER", text="0"), replace(word, kind="SIGN", text="-")
        closed = signs == 1 and tokens[i + 1].text == "_"  # R_+ holds 0; R^+ and R_{++} do not
        return [zero] if signs else [minus, infinity], "<=" if closed else "<", "<", [infinity], end
    if i < len(tokens) and tokens[i].text in ("(", "[", "]"):
        depth, comma = 0, 0
        for j in range(i + 1, len(tokens)):
            token = tokens[j]
            if depth == 0 and not comma and token.text in (",", ";"):
                comma = j
            elif depth == 0 and comma and token.text in (")", "]", "[") and not _is_call(tokens, j):
                left = "<=" if tokens[i].text == "[" else "<"
                right = "<=" if token.text == "]" else "<"
                return tokens[i + 1 : comma], left, right, tokens[comma + 1 : j], j + 1
            else:
                depth += DEPTH.get(token.kind, 0)
    raise source.error(word, "Expected an interval of real numbers", "Write one such as [1, inf) or (0, 1].")


def _is_call(tokens: list[Token], i: int) -> bool:
    return tokens[i].text == "[" and names.function_name(tokens[i - 1].text) is not None


def _without_braced_functions(tokens: list[Token]) -> list[Token]:
    """Equation editors write {\\tan^2}(u) and {\\psi_1}(t)."""
    dropped: set[int] = set()
    for i, (brace, word) in enumerate(pairwise(tokens)):
        if brace.text != "{" or word.kind != "WORD":
            continue
        end = i + 2
        while tokens[end].kind in ("PRIME", "CARET", "UNDER") and tokens[end + 1].kind != "CLOSE":
            end = end + 1 if tokens[end].kind == "PRIME" else closing(tokens, end + 1) + 1
        end += tokens[end].kind == "PRIME"
        argument = i > 0 and tokens[i - 1].kind in ("CARET", "UNDER", "FRAC", "ROOT", "CLOSE")
        named = re.match("p[sh]i", word.text) and not argument
        if tokens[end].text == "}" and (named or names.function_name(word.text)):
            dropped |= {i, end}
    return [token for i, token in enumerate(tokens) if i not in dropped]


def _without_asides(tokens: list[Token]) -> list[Token]:
    """A range in brackets after a formula, (q > 1), is a clause of its own."""
    result, i = list(tokens), 0
    while i < len(tokens):
        end = closing(tokens, i)
        ranged = any(token.kind == "RELATION" and token.text != "==" for token in tokens[i:end])
        if (
            ranged
            and tokens[i].text == "("
            and all(t.kind in _PUNCTUATION for t in tokens[end + 1 : end + 2])
        ):
            result[i], result[end] = (replace(tokens[j], kind="SEPARATOR") for j in (i, end))
        i = end + 1
    return result


def _parts(source: Source, tokens: list[Token]) -> list[tuple[list[Token], str]]:
    """The tokens and the lead of each clause."""
    for before, comma, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        digits = before.kind == after.kind == "NUMBER" and before.end + 1 == after.start
        if digits and comma.kind == "COMMA" and not _separates_limits(tokens, comma):
            cause = f"{source.quote(before, after)} has a comma between digits"
            raise source.error(comma, cause, "Write decimals with a point, or put a space after the comma.")
    runs: list[tuple[list[Token], list[Token]]] = [([], [])]  # each after its punctuation
    depth = 0
    for i, token in enumerate(tokens):
        depth += DEPTH.get(token.kind, 0)
        final = token.kind != "STOP" or all(after.kind in _PUNCTUATION for after in tokens[i + 1 : i + 2])
        if depth == 0 and token.kind in _PUNCTUATION and final:
            if runs[-1][1]:
                runs.append(([], []))
            runs[-1][0].append(token)
        elif token.kind != "BREAK":
            runs[-1][1].append(token)
    parts: list[tuple[list[Token], str]] = []
    for gaps, run in runs:
        last = parts[-1][0] if parts else []
        run = _without_label(source, last, run)
        if run and last and all(gap.kind == "BREAK" for gap in gaps) and _continues(last, gaps, run):
            last += run
        elif run:
            words = {"and" if gap.text[0] == "&" and not source.latex else gap.text for gap in gaps}
            plain = "," if words == {","} else ""
            words |= {"for too"} if "and" in words and words & {"for", "with"} else set()
            parts.append((run, next((lead for lead in _LEADS if lead in words), plain)))
    return parts


def _separates_limits(tokens: list[Token], comma: Token) -> bool:
    """Whether the comma is in a list that cannot be meant as a decimal: (x,1,2) or Rational(1,2)."""
    depth = 0
    for i in range(tokens.index(comma) - 1, -1, -1):
        depth += DEPTH.get(tokens[i].kind, 0)
        if depth > 0:
            return i > 0 and names.function_name(tokens[i - 1].text) in ("rational", "power", "nthroot")
        if depth == 0 and tokens[i].kind == "COMMA" and any(t.kind == "OPEN" for t in tokens[:i]):
            return True
    return False


def _continues(before: list[Token], gaps: list[Token], after: list[Token]) -> bool:
    """Whether a line break or a wide space falls inside one clause."""
    operators = ("SIGN", "TIMES", "SLASH", "CARET", "RELATION")
    if before[-1].kind in operators or after[0].kind in operators:
        return True
    gap = next((gap.text for gap in gaps if gap.text != "\n"), "\n")
    return gap in ("\n", "\\\\") and not any(token.kind == "RELATION" for token in after)


def _clause(source: Source, tokens: list[Token], lead: str) -> Clause:
    sides: list[list[Token]] = [[]]
    relations: list[Token] = []
    depth = 0
    for token in tokens:
        depth += DEPTH.get(token.kind, 0)
        if depth == 0 and token.kind == "RELATION":
            if token.text == "!=":
                raise source.error(token, "`not equal` is not supported", "State an inequality.")
            relations.append(token)
            sides.append([])
        else:
            sides[-1].append(token)
    for i, side in enumerate(sides):
        if not side:
            token = relations[max(0, i - 1)]
            raise source.error(token, f"Nothing stands {'after' if i else 'before'} {source.quote(token)}")
    for side in sides[1:-1]:  # `t > 1 q > 2` is not t > 1*q > 2
        if len(side) > 1 and side[-1].kind == "WORD" and side[-1].spaced and _ends_operand(side[:-1]):
            cause = f"{source.quote(side[-1])} can be read as a factor or as the start of another relation"
            raise source.error(side[-1], cause, "Put * or a comma before it.")
    if {"<", ">"} <= {token.text[0] for token in relations}:
        raise source.error(
            relations[1], "A chain of inequalities must run one way", "Separate them with a comma."
        )
    return Clause(source, tuple(map(tuple, sides)), tuple(token.text for token in relations), lead)


def _ends_operand(tokens: list[Token]) -> bool:
    return tokens[-1].kind in ("NUMBER", "WORD", "CLOSE") and not _takes_argument(tokens)


def _name(side: Tokens) -> str | None:
    return side[0].text if len(side) == 1 and side[0].kind == "WORD" else None


def _words(*sides: Tokens) -> set[str]:
    return {token.text for side in sides for token in side if token.kind == "WORD"}


def _distributed(clauses: list[Clause]) -> list[Clause]:
    """`p, q >= 1` bounds both names."""
    for i in range(len(clauses) - 2, -1, -1):
        clause, bound = clauses[i], clauses[i + 1]
        name = None if clause.relations else _name(clause.sides[0])
        listed = len(bound.relations) == 1 and bound.relations != ("==",) and _name(bound.sides[0])
        own = name in _words(*bound.sides) and notation.in_force(notation.OWN_BOUND)  # for all t, t >= 1
        if name and listed and not own:
            shared = replace(bound, sides=(clause.sides[0], bound.sides[1]), lead=clause.lead)
            clauses[i : i + 2] = shared, replace(bound, lead="and")
    return clauses


def hypotheses_of(clauses: list[Clause], variables: set[str], declared: set[str]) -> list[Clause]:
    """All the hypotheses of a claim, one for one. `0 < s, t < 1` puts both variables in (0, 1).

    That adds hypotheses, so it is taken only between constants, and if nothing else bounds s or t.
    A `declared` name is no constant, even if it is e or pi.
    """
    result, bounded = list(clauses), [{_name(side) for side in c.sides} - {None} for c in clauses]
    _refuse_cases(clauses, bounded, variables)
    for i, (first, second) in enumerate(pairwise(clauses)):
        ops = first.relations + second.relations
        if second.lead != "," or len(first.relations) != 1 or [op[0] for op in ops] != ["<", "<"]:
            continue
        (start, x), (y, stop) = first.sides, second.sides
        both, others = {_name(x), _name(y)}, bounded[:i] + bounded[i + 2 :]
        alone = len(both) == 2 and not any(len(both & names) == 1 for names in others)
        constant = _words(start, stop).isdisjoint(declared) and _in_order(start, stop)
        if alone and both <= variables and constant:
            result[i : i + 2] = (Clause(first.source, (start, side, stop), ops) for side in (x, y))
    return result


def _refuse_cases(clauses: list[Clause], bounded: list[set[str | None]], variables: set[str]) -> None:
    """`for t < 1 and for t > 2`, taken as two hypotheses, would make any claim true."""
    start = 0  # of what may be another case. It runs on to the end of its text, or to the next such start
    for i, clause in enumerate(clauses[1:], 1):
        repeated = clause.lead in ("for", "with") and any(c.lead == clause.lead for c in clauses[:i])
        if repeated or clause.lead == "for too":
            start = i
        elif clause.source is not clauses[start].source:
            start = 0
        before = set().union(*(names & variables or names for names in bounded[:start]))  # t > q is on t
        named = [name for side in clause.sides[1:-1] or clause.sides if (name := _name(side))]
        subjects = set(named if variables.issuperset(named) else named[:1])  # t < q and 0 < t < q are on t
        if subjects and subjects <= before:
            cause = f"{clause.quote()} can be read as another case or as a further hypothesis"
            raise clause.source.error(clause.first, cause, "Give each case a claim of its own.")


def _in_order(*ends: Tokens) -> bool:
    """Whether they are constants, and the first is not plainly the larger."""
    texts = ["".join(token.text for token in end) for end in ends]
    if all(re.fullmatch(r"-?\d{1,30}(?:\.\d{1,30}|/[1-9]\d{0,30})?", text) for text in texts):
        return Fraction(texts[0]) < Fraction(texts[1])
    return all(map(names.function_name, _words(*ends) - {*names.EULER, *names.PI, *names.INFINITY}))
