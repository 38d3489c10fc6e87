"""Reads the formulas of a section back from its LaTeX, and holds them against mpmath.

It shares no code with the writer. Each equation or inequality, chains included, is evaluated wherever all
its letters have a meaning: one that the section defines, or one that the lemma around it assumes.
"""

import re
from functools import cache
from itertools import pairwise, product

import mpmath as mp
import sympy as sp

TOKEN = re.compile(r"\\mathit\{\w+\}|\\bar\\Psi|\{\\hat\{\\?\w+\}\}|\\[A-Za-z]+|\d+(?:\.\d+)?|'+|\S")
RELATIONS = {"=", "<", ">", r"\le", r"\ge"}
ENDS = RELATIONS | {"+", "-", ")", "}", None}
FUNCTIONS = {
    "\\" + name: getattr(mp, name.replace("arc", "a"))
    for name in ["log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth", "arctan"]
}
LAYOUT = re.compile(r"\\approx [\d.]+|\\(?:left|right|notag|q?quad|,|!| )|\\label\{[^}]*\}|&|(?<=\s)\{\}")
TOLERANCE = mp.mpf(10) ** -15


class Unread(Exception):
    """The formula is not one in numbers, or a letter of it has no meaning here."""


def exp(z):
    if z > 10**8:
        raise OverflowError
    return mp.exp(z)


def root(z):
    return mp.sqrt(0 if -(TOLERANCE**3) < z < 0 else z)  # ψ(1) may round to just below 0


class Parser:
    """Turns LaTeX into functions of a `Point`."""

    def __init__(self, text, functions):
        self.tokens, self.functions = TOKEN.findall(text)[::-1], functions

    def peek(self):
        return self.tokens[-1] if self.tokens else None

    def take(self, *expected):
        if not self.tokens or (expected and self.tokens[-1] not in expected):
            raise Unread
        return self.tokens.pop()

    def chain(self):
        members, signs = [self.sum()], []
        while self.tokens:
            signs.append(self.take(*RELATIONS))
            members.append(self.sum())
        return members, signs

    def sum(self):
        terms = [] if self.peek() == "-" else [(1, self.product())]
        while self.peek() in ("+", "-"):
            terms.append((1 if self.take() == "+" else -1, self.product()))
        return lambda at: sum(k * term(at) for k, term in terms)

    def product(self):
        factors = [(1, self.power())]
        while self.peek() not in ENDS:
            divides = self.peek() in ("/", r"\cdot") and self.take() == "/"
            factors.append((-1 if divides else 1, self.power()))
        return lambda at: mp.fprod(factor(at) ** k for k, factor in factors)

    def group(self):
        if self.peek() not in ("{", "("):
            return self.atom()
        closing = {"{": "}", "(": ")"}[self.take()]
        inside = self.sum()
        self.take(closing)
        return inside

    def exponent(self):
        return self.group() if self.peek() == "^" and self.take() else lambda at: 1

    def power(self):
        if self.peek() == "e":
            self.take()
            z = self.exponent()
            return lambda at: exp(z(at))
        base, e = self.group(), self.exponent()
        return lambda at: base(at) ** e(at)

    def atom(self):
        token = self.take()
        if token[0].isdigit():
            return lambda at: mp.mpf(token)
        if token == r"\frac":
            top, bottom = self.group(), self.group()
            return lambda at: top(at) / bottom(at)
        if token in (*FUNCTIONS, r"\exp", r"\sqrt"):
            f = {**FUNCTIONS, r"\exp": exp, r"\sqrt": root}[token]
            e, z = self.exponent(), self.group()
            return lambda at: f(z(at)) ** e(at)
        name = self.name(token)
        if name.rstrip("'") in self.functions and self.peek() == "(":
            z = self.group()
            return lambda at: at.call(name, z(at))
        if name in ("Psi", "delta") and self.tokens[-3:] == [")", "v", "("]:
            del self.tokens[-3:]
        return lambda at: at[name]

    def name(self, token):
        if token in ENDS or not re.search("[A-Za-z]", token):
            raise Unread
        name = re.sub(r"\\mathit|[\\{}]", "", token)
        if self.peek() == "_" and self.take():
            braced = self.peek() == "{" and self.take()
            name += self.take()
            if braced:
                self.take("}")
        return name + (self.take() if (self.peek() or "").startswith("'") else "")


class Member:
    """ψ at one value of the parameters, from the formula as it was typed."""

    def __init__(self, psi, values):
        t = next(x for x in psi.free_symbols if x.name == "t")
        fixed = psi.xreplace({x: values[x.name] for x in psi.free_symbols if x.name in values})
        self.values = {name: mp.mpf(value.evalf(50)) for name, value in values.items()}
        self.psi = [cache(sp.lambdify(t, sp.diff(fixed, t, k), [{"exp": exp}, "mpmath"])) for k in range(4)]
        self.varrho = cache(self._varrho)

    def _varrho(self, s):
        t = mp.mpf(2)
        while self.psi[0](t) < s:
            t *= 2
        while (step := (self.psi[0](t) - s) / self.psi[1](t)) > TOLERANCE**2:  # Newton's, from the right
            t -= step
        return t


class Point:
    """The value of each letter: a given one, or else that of its definition."""

    def __init__(self, section, member, given):
        self.section, self.member, self.given = section, member, given

    def __getitem__(self, name):
        for known in (self.given, self.member.values, {"pi": mp.pi}):
            if name in known:
                return known[name]
        if name not in self.section.letters:
            raise Unread
        return self.section.letters[name](self)

    def but(self, **values):
        return Point(self.section, self.member, self.given | values)

    def call(self, name, z):
        base, order = name.rstrip("'"), name.count("'")
        if base == "psi":
            return self.member.psi[order](z)
        if base == "varrho":
            return self.member.varrho(z)
        if base == "rho":  # only where the lemma has put t = ρ(z)
            if (
                "t" not in self.given
                or self["t"] > 1
                or not mp.almosteq(-self.call("psi'", self["t"]), 2 * z)
            ):
                raise Unread
            return self["t"]
        variable, f = self.section.functions[base]
        return mp.diff(lambda x: f(self.but(**{variable: x})), z, order)


class Section:
    def __init__(self, source, parameters):
        self.parameters = set(parameters)
        self.letters, self.functions = {}, dict.fromkeys(("psi", "rho", "varrho"))
        self.claims = []  # each with the label of its statement, its text, and its bounds
        self.body = " ".join(source[source.index(r"\subsection") :].split())
        for part in re.split(r"(?=\\begin\{(?:lemma|theorem|corollary)\})|(?<=\\end\{proof\})", self.body):
            label = re.match(r"\\begin\{\w+\}\\label\{[^:]*:(\w+)", part)
            if label is not None or "is called" not in part or not self.claims:
                part, _, beyond = re.split("We follow the framework|eligible:", part)[0].partition("Now let")
                self._read(label[1] if label else "", part)
                self._read("beyond", beyond)

    def own(self, name):
        """Our letter, which has a hat if a parameter has its name."""
        return "hat" + name if name in self.parameters else name

    def _read(self, label, text):
        displayed = r"\\begin\{(?:equation|align\*?)\}(.*?)\\end\{|\\\[(.*?)\\\]"
        for found in re.finditer(displayed + r"|\$([^$]*)\$(?= for (?:all )?\$([^$]*)\$)?|\$([^$]*)\$", text):
            whole = LAYOUT.sub(" ", next(filter(None, found.groups())).replace(r"\\", " ; "))
            for formula in re.split(r",\s*;|,\s+(?=\\bar)", whole):
                formula, _, bounds = formula.replace(";", " ").partition(r"\text{for }")
                if label == "step3" and (case := re.search(r"If \$([^$]*)\$, then $", text[: found.start()])):
                    bounds = case[1]
                self._add(
                    label, formula.strip(" .,"), (bounds or found[4] or "").split(r"\text")[0].strip(" .,")
                )

    def _add(self, label, formula, bounds):
        head = re.match(
            r"((?:\{\\hat\{)?\\?[A-Za-z]+(?:\\Psi)?(?:\}\})?(?:_\{?[\d*]\}?)?) ?(?:\(([^()]*)\))?\s*=",
            formula,
        )
        try:
            name = re.sub(r"[\\{}_]", "", head[1]) if head else ""
            if re.fullmatch(r"(hat)?(G|h|L\d?)", name) and head[2] and name not in self.functions:
                (f,), _ = Parser(formula[head.end() :], self.functions).chain()
                self.functions[name] = (re.sub(r"[\\{}]", "", head[2]), f)
                return
            members, signs = Parser(formula, self.functions).chain()
        except (Unread, ValueError):
            if label == "technical" and r"\Omega" not in formula:
                self.claims.append((label, formula, bounds))  # it may use a function that is defined later
            return
        if name in map(self.own, ("t", "s", "delta", "Psi")) or name in self.parameters:
            return
        if head and not head[2] and name not in self.letters and len(signs) == 1:
            self.letters[name] = members[1]
        elif formula == r"u \ge \sqrt{z}":
            return
        elif signs and not self._is_hypothesis(label, formula):
            self.claims.append((label, formula, bounds))

    def _is_hypothesis(self, label, formula):
        """A bound on a bare variable, such as 0 < t ≤ 1."""
        members = [re.sub(r"\\mathit|[\\{} _]", "", m) for m in re.split(r"[<>]|\\[lg]e(?![a-z])", formula)]
        variables = {
            *map(self.own, ("t", "s", "u", "z", "delta", "Psi", "Psi(v)", "Psi0", "n")),
            *self.parameters,
        }
        variables |= {"tau", "theta", "varepsilon", self.own("Psi") + "(v)"}
        is_plain = all(m in variables or re.fullmatch(r"[\d./]+|t\*|delta0|barPsi", m) for m in members)
        return is_plain or bool(self.parameters & set(members)) or (label == "" and "psi" not in formula)

    def points(self, member, label, bounds):
        """The points at which a claim in this statement must hold."""
        s, delta, Psi, beta = map(self.own, ("s", "delta", "Psi", "beta"))
        at, dpsi = Point(self, member, {}), member.psi[1]
        small, large = (
            [mp.mpf(x) for x in ("0.02", "0.3", "0.9", "0.999", 1)],
            [mp.mpf(x) for x in ("1.001", "1.5", 9, 300)],
        )
        least = at["t*"] * (1 + TOLERANCE) if "t*" in self.letters else 0
        if bounds:
            conditions = [Parser(b, self.functions).chain() for b in re.split(r",\s+", bounds)]
            grid = [*small, *large, *([least] if least else [])]
            points = (at.but(t=x, **{s: x, delta: x, Psi: x}) for x in grid)
            points = (p.but(theta=mp.mpf("0.4"), **{beta: 1 / mp.sqrt(mp.mpf("0.6"))}) for p in points)
            yield from (p for p in points if all(holds(c, p, strictly=True) for c in conditions))
        elif label in ("step1", "step2"):
            for t in (t for t in small if t >= least):
                yield at.but(t=t, **{s: -dpsi(t) / 2, delta: -dpsi(t) / 4})
        elif label == "beyond":
            yield from (at.but(t=t, **{delta: dpsi(t) / 4}) for t in large)
        elif label == "step3":
            yield from (at.but(t=t, **{s: member.psi[0](t)}) for t in large)
        elif label in ("step4", "step5"):
            for level in map(mp.mpf, (1, 7, 10**4)):
                t = member.varrho(level)
                yield at.but(t=t, Psi0=3 * level, **{Psi: level, delta: dpsi(t) / 2, s: dpsi(t)})
        elif label == "step6":
            yield from (at.but(t=t, theta=mp.mpf(x)) for t, x in product(large, ("0.001", "0.9")))
        elif label in ("", "technical", "conditions", "barrier"):
            yield from (at.but(t=t) for t in (small if label != "" else [*small, *large]))

    def check(self, member):
        """The claims that were evaluated, and those that failed, with the point."""
        evaluated, failed = set(), []
        for label, formula, bounds in self.claims:
            try:
                chain, points = (
                    Parser(formula, self.functions).chain(),
                    list(self.points(member, label, bounds)),
                )
            except (Unread, OverflowError):
                continue
            for at in points:
                try:
                    if not holds(chain, at):
                        failed.append(
                            (label, formula, member.values, {k: mp.nstr(v) for k, v in at.given.items()})
                        )
                    evaluated.add(formula)
                except (Unread, OverflowError):
                    continue
        return evaluated, failed

    def ratios(self, member, sizes):
        """The count of the theorem over each of its orders, for n with so many digits."""
        theorem = self.body[self.body.index(":step8}") :].split(r"\end{theorem}")[0]
        texts = [LAYOUT.sub(" ", "".join(x).replace(r"\\", " ")) for x in re.findall(
            r"\\begin\{(?:equation|align\*?)\}(.*?)\\end\{|\\\[(.*?)\\\] for (?:large|small)", theorem
        )]  # fmt: skip
        count, *orders = (Parser(x.strip().removeprefix("O"), self.functions).chain()[0][0] for x in texts)
        kinds = re.findall(r"for (large|small) updates", theorem)
        for (kind, order), digits in product(zip(kinds, orders, strict=True), sizes):
            n = mp.mpf(10) ** digits
            theta, tau = (mp.mpf("0.5"), n) if kind == "large" else (1 / mp.sqrt(n), mp.mpf(1))
            at = Point(
                self, member, {"n": n, "theta": theta, "tau": tau, "varepsilon": 1, self.own("kappa"): 3}
            )
            at = at.but(Psi0=min(at[name] for name in ("Psi1", "Psi2"))) if "Psi1" in self.letters else at
            yield count(at) / order(at)


def holds(chain, at, strictly=False):
    members, signs = chain
    for (a, b), sign in zip(pairwise(member(at) for member in members), signs, strict=True):
        room = (b - a if sign in ("<", r"\le") else a - b) / max(abs(a), abs(b), 1)
        if strictly and (room < 0 or (room == 0 and sign in "<>") or (room != 0 and sign == "=")):
            return False
        if room < -TOLERANCE or (sign == "=" and room > TOLERANCE):
            return False
    return True


def members(domain, far):
    """The corners of the parameters' ranges: just inside an open end, and at `far` for an infinite one."""
    found = [{}]
    for span in domain:
        ends = [
            (values, end)
            for values in found
            for end in {
                span.lo.xreplace(values) + (0 if span.lo_closed else 1 / sp.S(far) ** 2),
                span.lo.xreplace(values) + far
                if span.hi == sp.oo
                else span.hi.xreplace(values) - (0 if span.hi_closed else 1 / sp.S(far) ** 2),
            }
        ]
        found = [values | {span.variable: end} for values, end in ends]
    return [{x.name: value for x, value in values.items()} for values in found]


@mp.workdps(70)
def faults(source, psi, domain):
    """The formulas that were evaluated, and the failures: false claims, and orders that are too small."""
    section = Section(source, [span.variable.name for span in domain])
    evaluated, failed = set(), []
    for values in members(domain, 40):
        found, wrong = section.check(Member(psi, values))
        evaluated, failed = evaluated | found, failed + wrong
    if r"this number is" in section.body:
        usual, extreme = (
            max(ratio for values in members(domain, far) for ratio in section.ratios(Values(values), sizes))
            for far, sizes in ((40, (2, 9)), (10**30, (2, 9, 40, 10**7)))
        )
        failed += [("step8", "the order", usual, extreme)] * (extreme > 30 * usual)
    return evaluated, failed


class Values:
    """A member of which only the parameters are needed."""

    def __init__(self, values):
        self.values = {name: mp.mpf(value.evalf(100)) for name, value in values.items()}
