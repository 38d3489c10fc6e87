"""Gives a parsed formula its meaning in SymPy."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import sympy as sp

from kernelcheck.formula import names
from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.build.calls import call
from kernelcheck.formula.build.products import Place, power, product
from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.limits import TYPED
from kernelcheck.formula.parse.clauses import Tokens
from kernelcheck.formula.parse.heads import Definition
from kernelcheck.formula.parse.syntax import Node, parse
from kernelcheck.formula.parse.words import Vocabulary, resolve
from kernelcheck.formula.symbols import T
from kernelcheck.support.errors import InputError

_MOST_DEPTH = 3 * TYPED.nesting  # a bracket costs about three rules of the grammar


class Reader:
    """Reads expressions that share their names. Unknown names become symbols, noted in `unknown`."""

    def __init__(
        self,
        symbols: Mapping[str, sp.Expr],
        definitions: Sequence[Definition] = (),
        *,
        special: Mapping[str, sp.FunctionClass | None] | None = None,
        positive: bool = False,
        variables: Iterable[str] = (),
    ) -> None:
        self.symbols = dict(symbols)
        self.definitions = {d.name: d for d in definitions}
        self.special = dict(special or {})  # None: brackets that only group, as in O(…)
        self.positive = positive  # what to assume of an unknown name; t always is
        self.variables = frozenset(variables)  # unknown names, whatever they spell: SymPy's e or xt
        self.builder = Builder()
        self.unknown: dict[str, tuple[Source, Token]] = {}
        self.used: set[str] = set()
        self.operands: set[str] = set()  # names that stand somewhere as no function could
        self._trees: dict[str, Node] = {}
        self._open: list[str] = []
        self._depth = 0

    def read(self, source: Source, tokens: Tokens, local: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
        local = local or {}
        return _Place(self, source, local).value(self._parse(source, tokens, tuple(local)))

    def _parse(self, source: Source, tokens: Tokens, local: tuple[str, ...]) -> Node:
        constants = [d.name for d in self.definitions.values() if not d.arguments]
        values = {names.key(name): name for name in (*self.variables, *self.symbols, *constants, *local)}
        functions = {names.key(d.name): d.name for d in self.definitions.values() if d.arguments}
        resolved = resolve(source, tokens, Vocabulary(values, functions, frozenset(self.special)))
        self._check_words(source, resolved, set(values.values()))
        _check_exponents(source, resolved)
        tree = parse(source, resolved)
        indices = {token.text for token in resolved if token.kind == "SUM"}
        _check_indices(source, tree, indices - {T.name, *values.values()})
        return tree

    def _check_words(self, source: Source, tokens: list[Token], known: set[str]) -> None:
        pairs = list(zip(tokens, [*tokens[1:], tokens[-1]], strict=True))
        alone = {token.text for token, after in pairs if token.kind == "NAME" and after.kind != "OPEN"}
        scripts = (b for a, b in pairs if a.kind in ("CARET", "UNDER", "FRAC", "ROOT"))
        self.operands |= alone | {token.text for token in scripts}
        known = known | alone | names.GREEK | set(names.PI)
        for token, after in pairs:
            word = token.text
            if token.kind == "NAME" and after.kind == "OPEN" and word not in known and len(word) > 1:
                if re.fullmatch(r"[A-Za-z]+_\w+|[A-Za-z]\d", word):
                    continue
                choices = [*names.ELEMENTARY, "sqrt", "ln", "arctan", *self.definitions, *self.special]
                advice = names.suggestion(word, choices) or "If it is a parameter, give it a value."
                raise source.error(token, f"Unknown function {source.quote(token)}", advice)
            euler = source.latex or "e" in alone
            if token.kind == "NUMBER" and euler and re.fullmatch(r"(?!1e)\d+e[-+]\d", word):
                number, rest = word.split("e")
                cause = f"`{word}` can be read as {number}*10^({rest}) or as {number}*e {rest[0]} {rest[1]}"
                raise source.error(token, cause, "Write one of these.")

    def expand(self, name: str, local: Mapping[str, sp.Expr]) -> sp.Expr:
        """The body of a definition."""
        definition = self.definitions[name]
        if name in self._open:
            raise definition.source.error(definition.first, f"{name} is defined in terms of itself")
        if name not in self._trees:
            self._trees[name] = self._parse(definition.source, definition.bodies[0], tuple(local))
        self.used.add(name)
        self._open.append(name)
        try:
            return _Place(self, definition.source, local).value(self._trees[name])
        finally:
            self._open.pop()

    @contextmanager
    def deeper(self) -> Iterator[None]:
        self.builder.step()
        self._depth += 1
        try:
            if self._depth > _MOST_DEPTH:
                raise Refusal(f"The formula is nested past the limit of {TYPED.nesting}")
            yield
        finally:
            self._depth -= 1


def _check_indices(source: Source, node: Node, outside: set[str]) -> None:
    if node.kind == "name" and node.text in outside:
        advice = "A sum ends at the next + or -, so put its term in brackets."
        raise source.error(node.first, f"The index {node.text} stands outside its sum", advice)
    for part in node.parts if outside else ():
        _check_indices(source, part, outside - {node.text} if node.kind == "series" else outside)


def _check_exponents(source: Source, tokens: list[Token]) -> None:
    """Exponents without brackets whose end is in doubt: t^1-q, and TeX's \\sinh^21(t - 1)."""
    for base, caret, number, after in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        if caret.text != "^" or not number.text.isdigit():
            continue
        digits, text = number.text, source.quote(caret, after)
        if digits == "1" and after.kind == "SIGN" and not after.spaced and base.text not in names.EULER:
            cause = f"{text} can be read as ^(1){after.text}... or as ^(1{after.text}...)"
            raise source.error(caret, cause, "Put the exponent in brackets.")
        operand = after.kind not in ("SIGN", "TIMES", "SLASH", "CLOSE", "COMMA", "END", "OVER")
        if len(digits) > 1 and operand and "\\" in source.text and not source.mathematica:
            cause = f"{text} can be read as ^{{{digits}}} or as ^{{{digits[0]}}} {digits[1:]}"
            raise source.error(caret, cause, "TeX takes one digit: put the exponent in braces.")


class _Place(Place):
    """One text, with the variables that are bound where it is read."""

    def __init__(self, reader: Reader, source: Source, local: Mapping[str, sp.Expr]) -> None:
        self.reader, self.source, self.local = reader, source, local
        self.builder = reader.builder

    def value(self, node: Node) -> sp.Expr:
        try:
            with self.reader.deeper():
                return self._value(node)
        except Refusal as refusal:
            raise self.source.error(node.first, str(refusal)) from None

    def _value(self, node: Node) -> sp.Expr:
        build, operands = self.builder, node.operands
        match node.kind:
            case "number":
                return build.number(node.text)
            case "name":
                return self._name(node.first)
            case "sum":
                signs = ["+", *(part.text for part in node.parts[1::2])]
                return build.add(self._term(*pair) for pair in zip(signs, operands, strict=True))
            case "product":
                return product(self, node)
            case "power":
                return power(self, node)
            case "group" if len(operands) == 1:
                return self.value(operands[0])
            case "frac" | "over":
                return build.divide(self.value(operands[0]), self.value(operands[1]))
            case "root":
                degree = self.value(operands[0]) if len(operands) == 2 else sp.Integer(2)
                return build.power(self.value(operands[-1]), build.divide(sp.S.One, degree))
            case "call":
                return call(self, node)
            case "integral":
                lower, upper = sorted(operands[:2], key=lambda script: script.kind)
                return self.integral(operands[2], node.last.text, self.script(lower), self.script(upper))
            case "series":
                return self._series(node.text, *operands)
        raise self.source.error(node.first, f"{self.source.quote(node.first, node.last)} is not one value")

    def _series(self, index: str, first: Node, last: Node, term: Node) -> sp.Expr:
        def value(j: sp.Expr) -> sp.Expr:
            return _Place(self.reader, self.source, {**self.local, index: j}).value(term)

        if last.operands[0].text in names.INFINITY:
            raise Refusal("An infinite sum is not supported")
        return self.builder.sum(value, self.value(first), self.value(last))

    def _term(self, sign: str, node: Node) -> sp.Expr:
        if sign == "+":
            return self.value(node)
        self.refuse_hidden_sum(node)
        return -self.value(node)

    def _name(self, token: Token) -> sp.Expr:
        reader, name = self.reader, token.text
        if name in self.local:
            return self.local[name]
        stem, _, index = name.partition("_")
        if index in self.local and self.local[index].is_Integer:  # q_j in a sum
            name = f"{stem}_{self.local[index]}"
            name = next(
                (n for n in (*reader.symbols, *reader.definitions) if names.key(n) == names.key(name)), name
            )
        if name in reader.symbols:
            reader.used.add(name)
            return reader.symbols[name]
        if name in reader.definitions:
            # A constant may use the x of an integral round it, but its own q is not the q of h(q).
            own = {*reader.definitions, *(n for n, symbol in reader.symbols.items() if symbol != T)}
            return reader.expand(name, {n: value for n, value in self.local.items() if n not in own})
        if name in (*names.EULER, *names.PI) and name not in reader.variables:
            return sp.pi if name in names.PI else sp.E
        if name in names.INFINITY or name.lower() == "nan":
            raise Refusal(f"{self.source.quote(token)} is not a real number")
        reader.unknown.setdefault(name, (self.source, token))
        if name == T.name or reader.positive:
            return sp.Symbol(name, positive=True)
        return sp.Symbol(name, real=True)

    def defined(self, name: str, token: Token, arguments: list[sp.Expr]) -> sp.Expr | None:
        reader = self.reader
        if name not in reader.definitions and name not in reader.special:
            return None
        formal = reader.definitions[name].arguments if name in reader.definitions else ("",)
        if len(arguments) != len(formal):
            raise self.source.error(token, f"{name} takes {len(formal)} argument{'s' * (len(formal) > 1)}")
        if name in reader.definitions:
            return reader.expand(name, dict(zip(formal, arguments, strict=True)))
        function = reader.special[name]
        return arguments[0] if function is None else self.builder.apply(function, *arguments)

    def integral(self, body: Node, name: str, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
        if (
            name in self.reader.symbols
            and name not in self.local
            and self.reader.symbols[name].is_positive is None
        ):
            raise InputError(f"{name} is a parameter, so it cannot also be a variable of integration.")
        variable = sp.Dummy(name, positive=True)
        integrand = _Place(self.reader, self.source, {**self.local, name: variable}).value(body)
        return self.builder.integral(integrand, variable, lower, upper)
