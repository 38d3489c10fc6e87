"""A layout tree in plain text, in TeX and in MathML."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from kernelcheck.report.characters import LOWER, RAISE, tex_math
from kernelcheck.report.notation.tree import (
    SPACE,
    TIMES,
    Atom,
    Call,
    Fraction,
    Group,
    Index,
    Integral,
    Node,
    Power,
    Root,
    Row,
    Scientific,
    is_tall,
    on_one_line,
    slashed,
)

_TEX_WORDS = frozenset(
    ("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth")
    + ("arcsin", "arccos", "arctan", "max", "min", "lim")
)
_TEX_BRACKETS = {"||": (r"\lvert ", r"\rvert ")}


def text(node: Node, script: bool = False) -> str:
    match node:
        case Atom(content, "sign"):
            return content if script else f" {content} "
        case Atom(content):
            return content
        case Scientific(mantissa, exponent):
            return f"{mantissa}e{exponent}"
        case Row(items):
            return "".join(text(item, script) for item in on_one_line(items))
        case Group(body, brackets):
            return brackets[0] + text(body, script) + brackets[1]
        case Fraction():
            return text(slashed(node), script)
        case Power(base, exponent):
            return text(base, script) + _raised(exponent)
        case Index(base, index):
            return text(base) + (index.translate(LOWER) if index.isdigit() else f"_{index}")
        case Root(body):
            return "√" + text(body if _is_letter(body) or isinstance(body, Index) else Group(body), script)
        case Call(function, argument, exponent):
            raised = "" if exponent is None else _raised(exponent)
            before, after = ("", raised) if raised.startswith("^") else (raised, "")
            return text(function) + before + text(Group(argument), script) + after
        case Integral(lower, upper):
            if text(lower).isdigit() and text(upper) in ("t", "x"):
                return "∫" + text(lower).translate(LOWER) + text(upper).translate(RAISE)
            return f"∫_{_enclosed(lower)}^{_enclosed(upper)}"


def _is_letter(node: Node) -> bool:
    return isinstance(node, Atom) and (len(node.text) == 1 or node.text.isdigit())


def _enclosed(node: Node) -> str:
    return text(node if _is_letter(node) else Group(node), script=True)


def _raised(exponent: Node) -> str:
    digits = text(exponent)
    return digits.translate(RAISE) if digits.isdigit() else "^" + _enclosed(exponent)


def tex(node: Node, flat: bool = False) -> str:
    """`flat` puts fractions on one line, as in running text."""
    return re.sub(r" +(?=[ }^_')]|$)|(?<=[a-z]) (?=\(|\\!)|(?<=\\log )\\,", "", _tex(node, flat))


def _tex(node: Node, script: bool = False) -> str:
    match node:
        case Atom(content, kind):
            return _tex_atom(content, kind)
        case Scientific(mantissa, exponent):
            return ("" if mantissa == "1" else rf"{mantissa} \cdot ") + f"10^{{{exponent}}}"
        case Row(items):
            return "".join(_tex(item, script) for item in _spaced(on_one_line(items) if script else items))
        case Group(body, brackets):
            left, right = _TEX_BRACKETS.get(brackets) or map(tex_math, brackets)
            if is_tall(body) and not script:
                left, right = rf"\left{left}", rf"\right{right}"
            return left + _tex(body, script) + right
        case Fraction(top, bottom):
            return _tex(slashed(node), True) if script else rf"\frac{{{_tex(top)}}}{{{_tex(bottom)}}}"
        case Power(base, exponent):
            return f"{_tex(base, script)}^{{{_tex(exponent, True)}}}"
        case Index(base, index):
            inner = f"{{{_tex(base)}}}" if isinstance(base, Index) else _tex(base)
            return f"{inner}_{{{tex_math(index)}}}"
        case Root(body):
            return rf"\sqrt{{{_tex(body, script)}}}"
        case Call(function, argument, exponent):
            head = _tex(function if exponent is None else Power(function, exponent))
            brackets = _tex(Group(argument), script)
            return head + (r"\!" if brackets.startswith(r"\left") else "") + brackets
        case Integral(lower, upper):
            return rf"\int_{{{_tex(lower, True)}}}^{{{_tex(upper, True)}}}"


def _spaced(items: Sequence[Node]) -> Iterator[Node]:
    """A name of several letters stands apart from the other factors."""
    for i, item in enumerate(items):
        beside = (a for a in items[max(i - 1, 0) : i + 2] if isinstance(a, Atom) and a.kind == "name")
        yield SPACE if item == TIMES and any(len(a.text.rstrip("′″‴")) > 1 for a in beside) else item


def _tex_atom(content: str, kind: str) -> str:
    spelt = tex_math(content)
    if kind in ("times", "space"):
        return " " if kind == "times" else r"\,"
    if kind == "sign":
        return f" {spelt} "
    if kind == "word":
        return rf"\{content} " if content in _TEX_WORDS else rf"\operatorname{{{spelt}}}"
    if kind == "name" and len(content.rstrip("′″‴")) > 1:
        return rf"\mathit{{{spelt}}}"
    return spelt.replace(",", "{,}") if kind == "number" else spelt


def mathml(node: Node, script: bool = False) -> str:
    """One MathML Core element."""
    match node:
        case Atom(content, kind):
            return _mathml_atom(escape(content).replace("-", "−"), kind, script)
        case Scientific(mantissa, exponent):
            power = f"<msup><mn>10</mn><mn>{str(exponent).replace('-', '−')}</mn></msup>"
            return power if mantissa == "1" else f"<mrow><mn>{mantissa}</mn>{_mark('·')}{power}</mrow>"
        case Row(items):
            parts = (mathml(item, script) for item in (on_one_line(items) if script else items))
            return f"<mrow>{''.join(parts)}</mrow>"
        case Group(body, brackets):
            grows = str(is_tall(body) and not script).lower()
            left, right = (f'<mo stretchy="{grows}" lspace="0" rspace="0">{b}</mo>' for b in brackets)
            return f"<mrow>{left}{mathml(body, script)}{right}</mrow>"
        case Fraction(top, bottom):
            return mathml(slashed(node), True) if script else f"<mfrac>{mathml(top)}{mathml(bottom)}</mfrac>"
        case Power(Index(base, index), exponent):
            return f"<msubsup>{mathml(base)}<mn>{escape(index)}</mn>{mathml(exponent, True)}</msubsup>"
        case Power(base, exponent):
            return f"<msup>{mathml(base, script)}{mathml(exponent, True)}</msup>"
        case Index(base, index):
            return f"<msub>{mathml(base)}<mn>{escape(index)}</mn></msub>"
        case Root(body):
            return f"<msqrt>{mathml(body, script)}</msqrt>"
        case Call(function, argument, exponent):
            head = mathml(function if exponent is None else Power(function, exponent))
            return f"<mrow>{head}{mathml(Group(argument), script)}</mrow>"
        case Integral(lower, upper):
            return f'<msubsup><mo rspace="0">∫</mo>{mathml(lower, True)}{mathml(upper, True)}</msubsup>'


def _mark(content: str) -> str:
    return f'<mo stretchy="false" lspace="0" rspace="0">{content}</mo>'


def _mathml_atom(content: str, kind: str, script: bool) -> str:
    if kind in ("times", "space"):
        return f'<mspace width="{0.12 if kind == "times" else 0.2}em"></mspace>'
    if kind == "mark" or (kind == "sign" and script):
        return _mark(content)
    if kind == "sign":
        return f'<mo form="infix">{content}</mo>'
    if kind == "number":
        return f"<mn>{content}</mn>"
    if content[-1] in "′″‴":
        return f"<mrow><mi>{content[:-1]}</mi>{_mark(content[-1])}</mrow>"  # the glyph is already raised
    upright = len(content) == 1 and "Α" <= content <= "Ω"  # as TeX sets Greek capitals
    return f'<mi mathvariant="normal">{content}</mi>' if upright else f"<mi>{content}</mi>"
