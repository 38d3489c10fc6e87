"""A kernel file to a Draft, and likewise claims that come without a file."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias
from unicodedata import normalize

import sympy as sp

from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.names import suggestion
from kernelcheck.kernel.document import Item, parse_document
from kernelcheck.kernel.draft import ClaimDraft, Draft, ParameterDraft, Text, located
from kernelcheck.kernel.relations import Assertion, as_text, listed, relation_texts, sign_texts, variables_in
from kernelcheck.kernel.schema import CLAIM, CLAIM_KEYS, FILE, FORMULA_KEYS, PARAMETER, PROBLEMS
from kernelcheck.kernel.text import read_text
from kernelcheck.support.errors import InputError

MOST_CLAIMS = 100
MOST_DEFINITIONS = 50
MOST_CHARACTERS = 20_000  # of all the formulas together

Address = tuple[str | int, ...]
Claims: TypeAlias = Assertion | Mapping[str, Any] | Iterable[Assertion | Mapping[str, Any]]

# Words that people reach for, which no spelling check would lead to the right key.
_MEANT = {
    "formula": "psi", "kernel": "psi", "function": "psi", "phi": "psi", "psi(t)": "psi", "ψ": "psi",
    "psi'": "dpsi", "psi''": "d2psi", "ddpsi": "d2psi", "params": "parameters", "definitions": "where",
    "citation": "reference", "source": "reference", "title": "name", "lemmas": "claims",
    "default": "value", "domain": "range", "statement": "states", "assume": "given", "for": "given",
    "name": "label", "comment": "note", "whole": "integer", "int": "integer",
}  # fmt: skip
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_EXPECTED = {
    str: "one value. Put single quotes round a formula that starts with `{` or `[`",
    list: "a list, each entry starting with `- `",
    dict: "keys with values, such as `name: value`",
}


def read_draft(path: Path) -> Draft:
    return parse_draft(read_text(path), str(path), path.stem)


def parse_draft(text: str, file: str, name: str) -> Draft:
    return _File(file).draft(parse_document(text, file), name)


def claim_drafts(claims: Sequence[object], parameters: Container[str], before: int) -> list[ClaimDraft]:
    """Claims from Python or the command line. They are numbered after the `before` of the kernel's own."""
    entries = []
    for number, claim in enumerate(claims, before + 1):
        with located(f"Claim {number}"):
            found, symbols = _entries(claim, parameters)
            for entry in found:
                pairs = {"label": f"Claim {number}"} | entry
                item = Item(tuple((Item(k, number), Item(v, number)) for k, v in pairs.items()), number)
                entries.append((item, symbols))
    if before + len(entries) > MOST_CLAIMS:
        raise InputError(f"There are more claims than the limit of {MOST_CLAIMS}.")
    file = _File("")
    return [
        replace(file.claim(i, file.plain(item, ("claims", i))), symbols=symbols)
        for i, (item, symbols) in enumerate(entries)
    ]


def _entries(claim: object, parameters: Container[str]) -> tuple[list[dict[str, str]], tuple[str, ...]]:
    """The claim with the keys of a file and text for values, and its SymPy symbols. `a & b` is two claims."""
    if isinstance(claim, str) and (
        keyed := re.match(r"\s*(\w+(?:[-_ ]update)?) *:(?!=)(.*)", claim, re.DOTALL)
    ):
        claim = {keyed[1]: keyed[2]}  # holds: 14-c
    entry = dict(claim) if isinstance(claim, Mapping) else {"states": claim}
    states, given = entry.pop("states", None), listed(entry.pop("given", None))
    if isinstance(states, sp.Implies):
        given, states = [*given, states.args[0]], states.args[1]
    variables_in([*listed(states), *given], parameters)  # refuses two symbols of one name
    variables = variables_in(listed(states), parameters)
    given += sign_texts(variables.values())
    texts = {str(key): as_text(value) for key, value in entry.items() if value is not None}
    texts |= {"given": ",\n".join(relation_texts(given))} if given else {}
    return [texts | {"states": text} for text in relation_texts(states)] or [texts], tuple(variables)


class _File:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Address, int] = {(): 1}
        self.characters = 0

    def draft(self, root: Item, name: str) -> Draft:
        if not isinstance(root.value, tuple):
            what = "is empty" if root.value is None else "has no keys"
            raise self._error((), f"The file {what}. It needs a line such as `psi: (t^2 - 1)/2 - log(t)`.")
        file = self.plain(root, ())
        if file.get("problem", "lo") not in PROBLEMS:
            raise self._error(("problem",), "Expected one of lo, sdo, cqsdo, cqp, socp and lcp.")
        key = self._one_of(file, FORMULA_KEYS, (), "The file")
        for part, most in (("claims", MOST_CLAIMS), ("where", MOST_DEFINITIONS)):
            if len(file.get(part, ())) > most:
                raise self._error((part,), f"There are more entries than the limit of {most}.")
        return Draft(
            name=_line(file.get("name", "")) or name,
            formula=self._text(file[key], key),
            given=key,
            where=tuple(self._text(f"{h} = {body}", "where", h) for h, body in file.get("where", {}).items()),
            parameters=tuple(self._parameter(*pair) for pair in file.get("parameters", {}).items()),
            problem=file.get("problem"),
            reference=_line(file.get("reference", "")),
            claims=tuple(self.claim(*pair) for pair in enumerate(file.get("claims", ()))),
            in_file=True,
        )

    def _parameter(self, name: str, entry: dict[str, str]) -> ParameterDraft:
        value, bounds = (
            self._text(entry[key], "parameters", name, key) if entry.get(key) else None
            for key in ("value", "range")
        )
        integer = entry.get("integer", "false").strip().lower()
        if integer not in _TRUTH:
            raise self._error(("parameters", name, "integer"), "Expected true or false.")
        return ParameterDraft(self._text(name, "parameters", name), value, bounds, _TRUTH[integer])

    def claim(self, index: int, entry: dict[str, str]) -> ClaimDraft:
        if "label" not in entry:
            raise self._error(("claims", index, "label"), "The key label is missing.")
        kind = self._one_of(entry, CLAIM_KEYS, ("claims", index), "A claim")
        if entry.get("given") and kind in ("holds", "fails"):
            raise self._error(
                ("claims", index, "given"), f"`{kind}` takes no `given`: a condition has its own."
            )
        given = self._text(entry["given"], "claims", index, "given") if entry.get("given") else None
        body = self._text(entry[kind], "claims", index, kind)
        note = _line(entry.get("note", ""))
        return ClaimDraft(_line(entry["label"]), kind, body, given, note, in_file=bool(self.name))

    def _one_of(self, entry: dict[str, Any], keys: tuple[Any, ...], address: Address, what: str) -> Any:
        found = [key for key in keys if key in entry]
        if len(found) > 1:
            raise self._error((*address, found[1]), f"{what} has both {found[0]} and {found[1]}. Keep one.")
        if not found:
            empty = next(((*address, key) for key in keys if (*address, key) in self.lines), address)
            raise self._error(empty, f"{what} needs a value for one of {', '.join(keys)}.")
        return found[0]

    def plain(self, item: Item, address: Address) -> Any:
        """The item as the dictionary, list or text that belongs there. A key's value may be None."""
        value = self._written_out(item, address)
        named = address in (("where",), ("parameters",))
        kind = dict if named or _keys(address) else list if address == ("claims",) else str
        if not isinstance(value, kind) and not (value is None and _keys(address[:-1])):
            raise self._error(address, f"Expected {_EXPECTED[kind]}.")
        return value

    def _written_out(self, item: Item, address: Address) -> Any:
        """The item with each of its short forms written out."""
        self.lines.setdefault(address, item.line)
        if address == ("where",):
            item = self._definitions(item)
        value = item.value
        if isinstance(value, tuple):
            return self._mapping(item, value, address)
        if isinstance(value, list) and address == ("claims",):
            return [self.plain(part, (*address, i)) for i, part in enumerate(value)]
        if isinstance(value, list):
            parts = [part.value for part in value if isinstance(part.value, str)]
            if parts and len(parts) == len(value):
                if address[-1:] == ("range",) and len(parts) == 2 and not re.search("[<>≤≥]", "".join(parts)):
                    return f"[{parts[0]}, {parts[1]}]"
                if address[-1:] in (("given",), ("range",)):
                    return ",\n".join(parts)  # a line each, as `0 < s, t < 1` would be one range
            return parts
        if _keys(address) is PARAMETER:
            bound = value is not None and re.search(r"[<>≤≥]|\\[gl]eq?\b", value)
            return {"range" if bound else "value": value}
        return normalize("NFKC", value).strip(". \n").lower() if address == ("problem",) and value else value

    def _definitions(self, item: Item) -> Item:
        """`where` as a mapping, though it be a list, or use `=`."""
        if item.value is None or isinstance(item.value, tuple):
            return item
        pairs: list[tuple[Item, Item]] = []
        for entry in item.value if isinstance(item.value, list) else [item]:
            if isinstance(entry.value, tuple):
                pairs += entry.value
            elif isinstance(entry.value, str) and "=" in entry.value:
                head, _, body = entry.value.partition("=")
                pairs.append((Item(head.rstrip(": "), entry.line), Item(body, entry.line)))
            else:
                raise self._error(
                    ("where",), "Expected a definition such as `h(x): pi/(2 + 2*x)`.", entry.line
                )
        return Item(tuple(pairs), item.line)

    def _mapping(self, item: Item, pairs: tuple[tuple[Item, Item], ...], address: Address) -> dict[str, Any]:
        keys = _keys(address)
        result: dict[str, Any] = {}
        for key_item, value in pairs:
            if not isinstance(key_item.value, str):
                raise self._error(address, "A key must be a word.", key_item.line)
            key = key_item.value.strip()
            if keys:
                key = self._key(keys, key, key_item.line, address, item.flow and value.value is None)
            elif len(address) != 1 or address[0] not in ("where", "parameters"):
                return {}  # not a place for keys, as `plain` will say
            if (*address, key) in self.lines:
                cause = (
                    f"The key {quoted(key)} is repeated from line {self.lines[(*address, key)]}. Keep one."
                )
                raise self._error(address, cause, key_item.line)
            self.lines[(*address, key)] = key_item.line
            plain = self.plain(value, (*address, key))
            if plain is not None:
                result[key] = plain
        return result

    def _key(self, fields: Mapping[str, Any], key: str, line: int, address: Address, stray: bool) -> str:
        plain = re.sub(r"[-\s]+", "_", key.lower())
        if plain in fields:
            return plain
        advice = suggestion(plain, fields) or f" The keys here are {', '.join(fields)}."
        if _MEANT.get(plain) in fields:
            advice = f" Did you mean {_MEANT[plain]}?"
        elif stray:
            advice = " Inside {...} a comma ends a value, and a colon needs a space after it. Use quotes."
        elif any(plain in other for other in (FILE, CLAIM, PARAMETER)):
            advice = " It belongs at another level: check the indentation."
        raise self._error(address, f"Unknown key {quoted(key)}.{advice}", line)

    def _text(self, text: str, *address: str | int) -> Text:
        self.characters += len(text)
        if self.characters > MOST_CHARACTERS:
            raise self._error(
                address, f"The formulas are past the limit of {MOST_CHARACTERS:,} characters in all."
            )
        return Text(text, self._place(address))

    def _place(self, address: Address, line: int | None = None) -> str:
        known = next(address[:i] for i in range(len(address), -1, -1) if address[:i] in self.lines)
        keys = ".".join(quoted(key)[1:-1] for key in address if isinstance(key, str))
        if not self.name:  # a claim without a file, whose line is its number
            return f"Claim {line or self.lines[known]}" + keys.replace("claims", "", 1).replace(".", ", ", 1)
        return f"{self.name}, line {line or self.lines[known]}" + (f" ({keys})" if keys else "")

    def _error(self, address: Address, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(address, line)}: {cause}")


def _keys(address: Address) -> Mapping[str, Any]:
    if len(address) == 2 and address[0] == "claims" and isinstance(address[1], int):
        return CLAIM
    if len(address) == 2 and address[0] == "parameters" and isinstance(address[1], str):
        return PARAMETER
    return {} if address else FILE


def _line(text: str) -> str:
    """A name or a label as one line, without characters that would command a terminal."""
    return "".join(c for c in " ".join(text.split()) if c.isprintable())
