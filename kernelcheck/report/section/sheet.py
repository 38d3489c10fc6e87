"""The LaTeX of a section, as it is put together from templates.

A template is LaTeX with four additions:

| written | stands for |
| --- | --- |
| `«name»` | a value. In the text, a formula that is too long for it is displayed |
| `[[name]]` | a reference to the statement or the display with that label |
| `$$…$$`, `$$[name] …$$` | a display. It gets a number only if something refers to it |
| a letter in a formula | that letter, with a hat if the kernel has a parameter of its name |

Templates are ours. Of the user's text, only the names of parameters reach a section, through `notation`.
"""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import put
from kernelcheck.report.arguments.forms import tidy
from kernelcheck.report.arguments.names import Names, replaced
from kernelcheck.report.characters import tex_text
from kernelcheck.report.document import Display, Marked, Ref, Span
from kernelcheck.report.notation import emit
from kernelcheck.report.notation.arrange import SIGNS, domain, equation, formula, symbol
from kernelcheck.report.notation.tree import Node, flat_width, is_sum
from kernelcheck.report.section.whole import without_moduli
from kernelcheck.report.writers.displays import Shown, display
from kernelcheck.theory.lemmas.subject import Subject

LINE = 64  # characters of 5 pt that fit the narrowest of the usual classes
_INLINE, _UNBROKEN = 34, 26
_SOURCE_LINE = 100

_PIECES = re.compile(r"(\$\$.+?\$\$|\$.+?\$|«\w+»)", re.S)
_LETTER = re.compile(
    r"«\w+»|\\(?:text|mathrm|mathcal|begin|end)\{[^}]*\}|(?P<letter>\\[A-Za-z]+|[A-Za-z])(?P<zero>_0)?"
)
_DISPLAY = re.compile(r" *\0(\d+)\0([.,;]?) *")
_BARE_LOGARITHM = re.compile(
    r"\\log\(([a-z])\)(?=$|[)}]|\\right| [-+] | ?(?:\\,)?\\log)"
)  # where log n is clear
_POWER_OF_LOGARITHM = re.compile(r"\\log\^\{(\d+)\}\(([a-z])\)")
_REFERENCE = re.compile(r"\[\[([\w-]+)\]\]")


def listed(items: Iterable[str], last: str = " and ") -> str:
    """a, b and c, each of them once."""
    *first, final = list(dict.fromkeys(items)) or [""]
    return ", ".join(first) + last + final if first else final


class Sheet:
    """Spells formulas and templates, and at the end numbers the displays and fills in the references."""

    def __init__(self, names: Names, taken: Iterable[str], subject: Subject) -> None:
        """`taken` has the names of the parameters. Those that the subject fixes are printed as numbers."""
        self.names, self._taken = names, frozenset(taken)
        self._values, self._kernel = subject.values, subject.kernel
        self._displays: list[Sequence[Shown] | tuple[str, str]] = []
        self._loose: dict[int, str] = {}
        self._kinds: dict[str, str] = {}
        self._aliases: dict[str, str] = {}
        self._serial = count(1)
        self.relations: dict[Relation, str] = {}  # the label of the display that ends in each
        self._hats = {
            emit.tex(symbol(names.letter(name).name)): self._letter(
                emit.tex(symbol(name.removesuffix("0"))), name
            )
            for name in self._taken
            if name.removesuffix("0").isalpha()
        }

    def node(self, f: sp.Expr, local: Mapping[sp.Expr, sp.Expr] | None = None) -> Node:
        """The formula, with the kernel's letters and with those that `local` defines."""
        f = without_moduli(put(f, self._values), self._kernel)
        f, known = self.names.named(f), list[tuple[sp.Expr, sp.Expr]]()
        for head, part in (local or {}).items():
            part = self.names.named(put(part, self._values))
            for earlier, meaning in known:
                part = replaced(part, meaning, earlier)
            known.append((head, part))
            f = replaced(f, part, head)
        f = f.replace(sp.exp, _without_logarithms)
        return formula(_with_common_denominators(tidy(f)))

    def chain(self, *links: sp.Expr | Node | str, local: Mapping[sp.Expr, sp.Expr] | None = None) -> Node:
        """a ≤ b = c from the members and the signs between them. A member that repeats is left out."""
        first, *rest = (self.node(x, local) if isinstance(x, sp.Expr) else x for x in links)
        assert not isinstance(first, str)
        whole = last = first
        for op, member in zip(rest[::2], rest[1::2], strict=True):
            assert isinstance(op, str) and not isinstance(member, str)
            if member != last or (whole is first and member is rest[-1]):
                whole, last = equation(whole, member, SIGNS.get(op, op)), member
        return whole

    def tex(self, value: Any, flat: bool = False) -> str:
        """A value as the inside of a formula."""
        if isinstance(value, str):
            return value
        text = _BARE_LOGARITHM.sub(r"\\log \1", emit.tex(self._as_node(value), flat))
        text = _POWER_OF_LOGARITHM.sub(r"(\\log \2)^{\1}", text)
        for numbered, hatted in self._hats.items():
            pattern = r"(?<![A-Za-z])" * numbered[0].isalpha() + re.escape(numbered)
            text = re.sub(pattern, hatted.replace("\\", "\\\\"), text)
        return text

    def _as_node(self, value: Relation | sp.Expr | Node) -> Node:
        if isinstance(value, Relation):
            return self.chain(value.lhs, value.op, value.rhs)
        return self.node(value) if isinstance(value, sp.Expr) else value

    def bounds(self, given: Sequence[Relation]) -> str:
        """Hypotheses as text: $0 < t < 1$ and $q > 1$."""
        return listed(f"${self.tex(node, flat=True)}$" for node in domain(given))

    def label(self) -> str:
        """A new label for a display."""
        return f"eq{next(self._serial)}"

    def shown(self, value: Any, given: Sequence[Relation] = (), label: str = "", stop: str = "") -> Shown:
        nodes = domain(given)
        after = r"\text{for } " + r",\ ".join(self.tex(node, flat=True) for node in nodes) if nodes else ""
        room = sum(flat_width(node) + 1.5 for node in nodes) + 5 * bool(nodes)
        return Shown(self._as_node(value), after, room, stop, label)

    def show(self, value: Any, given: Sequence[Relation] = (), label: str = "", loose: bool = False) -> str:
        """A display, to put into a sentence. It takes in the punctuation that follows it.

        A `loose` one runs on in the text, if it is short and nothing refers to it.
        """
        shown = self.shown(value, given, label)
        if loose and _is_short(shown.formula):
            self._loose[len(self._displays)] = self.inline(value) + f" for {self.bounds(given)}" * bool(given)
        return self.together([shown])

    def together(self, formulas: Sequence[Shown]) -> str:
        """One display of several formulas, with commas between them."""
        *first, last = formulas
        return self._kept([*(replace(shown, stop=",") for shown in first), last])

    def _kept(self, content: Sequence[Shown] | tuple[str, str]) -> str:
        self._displays.append(content)
        return f"\0{len(self._displays) - 1}\0"

    def inline(self, value: Any) -> str:
        """A formula in the text, or displayed if it is long."""
        node = self._as_node(value)
        return f"${self.tex(node, flat=True).strip()}$" if _is_short(node) else self.show(node)

    def words(self, flow: Iterable[Span | Display]) -> str:
        """Sentences of the other reports, as LaTeX."""

        def one(span: Span | Display) -> str:
            match span:
                case str():
                    return tex_text(span)
                case Marked(text):
                    return tex_text(text)
                case Ref(label):
                    return f"[[{label}]]"
                case Display():
                    return self.inline(span.formula)
            return self.inline(span)

        return "".join(map(one, flow))

    def say(self, template: str, **values: Any) -> str:
        """The template with its values. A value that is a string is LaTeX already."""
        paragraphs = (" ".join(part.split()) for part in re.split(r"\n\s*\n", template))
        pieces = _PIECES.split("\n\n".join(paragraphs))
        return "".join(self._piece(piece, values) for piece in pieces) + " "

    def _piece(self, piece: str, values: Mapping[str, Any]) -> str:
        if piece.startswith("«"):
            value = values[piece[1:-1]]
            return value if isinstance(value, str) else self.inline(value)
        if found := re.fullmatch(r"\$\$(?:\[([\w-]+)\])?(.+)\$\$", piece):
            return self._kept((found[1] or "", self._math(found[2].strip(), values, flat=False)))
        return self._math(piece, values, flat=True) if piece.startswith("$") else piece

    def _math(self, text: str, values: Mapping[str, Any], flat: bool) -> str:
        def one(token: re.Match[str]) -> str:
            if token[0].startswith("«"):
                spelt = self.tex(values[token[0][1:-1]], flat).strip()
                return spelt + " " * bool(re.search(r"\\[a-zA-Z]+$", spelt))
            if token["letter"] is None:
                return token[0]
            name = token["letter"].lstrip("\\") + "0" * bool(token["zero"])
            return self._letter(token["letter"], name) if name in self._taken else token[0]

        return _LETTER.sub(one, text)

    @staticmethod
    def _letter(tex: str, name: str) -> str:
        return rf"{{\hat{{{tex.strip()}}}}}" + "_0" * name.endswith("0")

    def statement(self, kind: str, label: str, text: str, proof: str = "") -> str:
        """A lemma, theorem or corollary, with its proof."""
        self._kinds[label] = kind
        whole = f"\n\n\\begin{{{kind}}}\1{label}\1\n{text.strip()}\n\\end{{{kind}}}\n"
        return whole + (f"\\begin{{proof}}\n{proof.strip()}\n\\end{{proof}}\n\n" if proof else "\n")

    @property
    def statements(self) -> Mapping[str, str]:
        """The kind of the statement with each label."""
        return self._kinds

    def repeats(self, shown: Shown, labels: Iterable[str]) -> str | None:
        """The one of these labels whose display says the same. References to `shown` then go there."""
        wanted = set(labels)
        for x in (x for content in self._displays for x in content if isinstance(x, Shown)):
            if x.label in wanted and (x.formula, x.after) == (shown.formula, shown.after):
                self._aliases[shown.label] = x.label
                return x.label
        return None

    def labels_in(self, text: str) -> set[str]:
        """Those of the displays in this text."""
        found = (self._displays[int(match[1])] for match in _DISPLAY.finditer(text))
        return {x if isinstance(x, str) else x.label for content in found for x in content}

    def finished(
        self,
        text: str,
        prefix: str,
        renamed: Mapping[str, str],
        also: Mapping[str, Sequence[str]],
        numbered: Iterable[str],
    ) -> str:
        """The source. `also` has the further labels of statements.

        A display has a number if something refers to it, or if it is `renamed` or `numbered`.
        """
        text = _REFERENCE.sub(lambda found: f"[[{self._aliases.get(found[1], found[1])}]]", text)
        wanted = {*_REFERENCE.findall(text), *renamed, *numbered}

        def full(label: str) -> str:
            return f"{prefix}:{renamed.get(label, label)}"

        def reference(found: re.Match[str]) -> str:
            kind = self._kinds.get(found[1])
            return (
                rf"{kind.capitalize()}~\ref{{{full(found[1])}}}" if kind else rf"\eqref{{{full(found[1])}}}"
            )

        def labels(found: re.Match[str]) -> str:
            return " ".join(rf"\label{{{full(label)}}}" for label in (found[1], *also.get(found[1], ())))

        def displayed(found: re.Match[str]) -> str:
            content, stop = self._displays[int(found[1])], found[2]
            if isinstance(content[0], str):
                label, tex = map(str, content)
                tex += stop
                if label not in wanted:
                    return f"\n\\[\n  {tex}\n\\]\n"
                return f"\n\\begin{{equation}}\\label{{{full(label)}}}\n  {tex}\n\\end{{equation}}\n"
            *first, last = (
                replace(x, label=full(x.label) if x.label in wanted else "")
                for x in content
                if isinstance(x, Shown)
            )
            return "\n" + display([*first, replace(last, stop=stop)], LINE, self.tex) + "\n"

        def run_on(found: re.Match[str]) -> str:
            i = int(found[1])
            is_loose = i in self._loose and not self.labels_in(found[0]) & wanted
            return f" {self._loose[i]}{found[2]} " if is_loose else found[0]

        text = _DISPLAY.sub(run_on, text)
        text = re.sub("\1(.*?)\1", labels, _REFERENCE.sub(reference, text))
        text = re.sub(r"Lemma~(\\ref\{[^}]*\}) and Lemma~", r"Lemmas~\1 and~", text)
        text = re.sub(r" +([.,;])", r"\1", re.sub(" +", " ", text))
        text = re.sub(r"(?<!\n)\n(?= *\0)", " ", text)
        text = re.sub(r"(\0[.,;]?) *\n(?!\n)", r"\1", text)
        lines = (line.strip() for line in text.split("\n"))
        parts = _DISPLAY.sub(lambda found: f"\2{found[0].strip()}\2", "\n".join(lines)).split("\2")
        text = "".join(
            _DISPLAY.sub(displayed, part) if i % 2 else _wrapped(part) for i, part in enumerate(parts)
        )
        text = _REFERENCE.sub(reference, text)  # those within displays
        return re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"


def _is_short(node: Node) -> bool:
    """Whether it suits the running text, where a line can break only at a sign."""
    return flat_width(node) <= (_INLINE if is_sum(node) else _UNBROKEN)


def _with_common_denominators(f: sp.Expr) -> sp.Expr:
    """t^(p/2 + 1/2) as t^((p + 1)/2), and a/(1 - w) + b/(1 - w) as one fraction.

    SymPy would multiply them out again.
    """
    if not f.has(sp.Pow) or isinstance(f, sp.Integral):
        return f
    if f.is_Add and (below := {sp.denom(g) for g in f.args}) == {sp.denom(f.args[0])}:
        (common,) = below
        if common.is_Add and not common.has(T):
            return sp.Mul(sp.Add(*map(sp.numer, f.args)), 1 / common, evaluate=False)
    if f.is_Pow and f.exp.is_Add and (content := f.exp.primitive()[0]).q > 1 and content.p == 1:
        return sp.Pow(f.base, sp.Mul(*f.exp.primitive(), evaluate=False), evaluate=False)
    parts = tuple(map(_with_common_denominators, f.args))
    return f.func(*parts, evaluate=False) if parts != f.args and (f.is_Add or f.is_Mul or f.is_Pow) else f


def _without_logarithms(exponent: sp.Expr) -> sp.Expr:
    """exp(z - r·log t) as t⁻ʳ·exp(z)."""
    parts = [(g, g.as_independent(sp.log, as_Add=False)) for g in sp.Add.make_args(exponent)]
    powers = {g: rest.args[0] ** k for g, (k, rest) in parts if isinstance(rest, sp.log)}
    return sp.Mul(*powers.values(), sp.exp(sp.Add(*(g for g, _ in parts if g not in powers))))


def _wrapped(text: str) -> str:
    """Lines of a length that suits an editor. They break outside formulas where that is possible."""
    glued = re.sub(
        r"\$[^$]{1,70}\$|\$[^$]*\$", lambda f: f[0].replace(" ", "\3" if len(f[0]) < 73 else " "), text
    )
    lines = (
        textwrap.fill(line, _SOURCE_LINE, break_long_words=False, break_on_hyphens=False)
        for line in glued.split("\n")
    )
    return "\n".join(lines).replace("\3", " ")
