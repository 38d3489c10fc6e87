"""A kernel file to a Draft."""

import re
from pathlib import Path
from typing import Any
from unicodedata import normalize

from pydantic import BaseModel, ValidationError

from kernelcheck.errors import InputError
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.names import suggestion
from kernelcheck.kernel.document import Item, parse_document
from kernelcheck.kernel.draft import ClaimDraft, Draft, ParameterDraft, Text
from kernelcheck.kernel.schema import CLAIM_KEYS, FORMULA_KEYS, ClaimEntry, KernelFile, ParameterEntry
from kernelcheck.kernel.text import read_text

MOST_CLAIMS = 100
MOST_DEFINITIONS = 50
MOST_CHARACTERS = 20_000  # of all the formulas together

Address = tuple[str | int, ...]

# Words that people reach for, which no spelling check would lead to the right key.
_MEANT = {
    "formula": "psi", "kernel": "psi", "function": "psi", "phi": "psi", "psi(t)": "psi", "ψ": "psi",
    "psi'": "dpsi", "psi''": "d2psi", "ddpsi": "d2psi", "params": "parameters", "definitions": "where",
    "citation": "reference", "source": "reference", "title": "name", "lemmas": "claims",
    "default": "value", "domain": "range", "statement": "states", "assume": "given", "for": "given",
    "name": "label", "comment": "note",
}  # fmt: skip
_EXPECTED = {
    "string_type": "one value. Put single quotes round a formula that starts with `{` or `[`",
    "list_type": "a list, each entry starting with `- `",
    "literal_error": "one of lo, sdo and cqsdo",
}


def read_draft(path: Path) -> Draft:
    return parse_draft(read_text(path), str(path), path.stem)


def parse_draft(text: str, file: str, name: str) -> Draft:
    return _File(file).draft(parse_document(text, file), name)


class _File:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Address, int] = {(): 1}
        self.characters = 0

    def draft(self, root: Item, name: str) -> Draft:
        if not isinstance(root.value, tuple):
            what = "is empty" if root.value is None else "has no keys"
            raise self._error((), f"The file {what}. It needs a line such as `psi: (t^2 - 1)/2 - log(t)`.")
        file = self._validated(self._plain(root, ()))
        key = self._one_of(file, FORMULA_KEYS, (), "The file")
        for part, most in (("claims", MOST_CLAIMS), ("where", MOST_DEFINITIONS)):
            if len(getattr(file, part)) > most:
                raise self._error((part,), f"There are more entries than the limit of {most}.")
        return Draft(
            name=_line(file.name) or name,
            formula=self._text(getattr(file, key), key),
            given=key,
            where=tuple(self._text(f"{head} = {body}", "where", head) for head, body in file.where.items()),
            parameters=tuple(self._parameter(*pair) for pair in file.parameters.items()),
            problem=file.problem,
            reference=_line(file.reference),
            claims=tuple(self._claim(*pair) for pair in enumerate(file.claims)),
        )

    def _parameter(self, name: str, entry: ParameterEntry) -> ParameterDraft:
        value = self._text(entry.value, "parameters", name, "value") if entry.value else None
        bounds = self._text(entry.range, "parameters", name, "range") if entry.range else None
        return ParameterDraft(self._text(name, "parameters", name), value, bounds)

    def _claim(self, index: int, entry: ClaimEntry) -> ClaimDraft:
        kind = self._one_of(entry, CLAIM_KEYS, ("claims", index), "A claim")
        if entry.given and kind in ("holds", "fails"):
            raise self._error(
                ("claims", index, "given"), f"`{kind}` takes no `given`: a condition has its own."
            )
        given = self._text(entry.given, "claims", index, "given") if entry.given else None
        body = self._text(getattr(entry, kind), "claims", index, kind)
        return ClaimDraft(_line(entry.label), kind, body, given, _line(entry.note))

    def _one_of(self, entry: BaseModel, keys: tuple[Any, ...], address: Address, what: str) -> Any:
        found = [key for key in keys if getattr(entry, key) is not None]
        if len(found) > 1:
            raise self._error((*address, found[1]), f"{what} has both {found[0]} and {found[1]}. Keep one.")
        if not found:
            empty = next(((*address, key) for key in keys if (*address, key) in self.lines), address)
            raise self._error(empty, f"{what} needs a value for one of {', '.join(keys)}.")
        return found[0]

    def _validated(self, data: Any) -> KernelFile:
        try:
            return KernelFile.model_validate(data)
        except ValidationError as error:
            fault = error.errors()[0]
            address = fault["loc"]
            if fault["type"] == "missing":
                raise self._error(address, f"The key {address[-1]} is missing.") from None
            expected = _EXPECTED.get(fault["type"], "keys with values, such as `name: value`")
            raise self._error(address, f"Expected {expected}.") from None

    def _plain(self, item: Item, address: Address) -> Any:
        """The item as dictionaries, lists and text, with each of its short forms written out."""
        self.lines.setdefault(address, item.line)
        if address == ("where",):
            item = self._definitions(item)
        value = item.value
        if isinstance(value, tuple):
            return self._mapping(item, value, address)
        if isinstance(value, list):
            parts = [self._plain(part, (*address, i)) for i, part in enumerate(value)]
            if parts and all(isinstance(part, str) for part in parts):
                if address[-1:] == ("range",) and len(parts) == 2 and not re.search("[<>≤≥]", "".join(parts)):
                    return f"[{parts[0]}, {parts[1]}]"
                if address[-1:] in (("given",), ("range",)):
                    return ", ".join(parts)
            return parts
        if _model(address) is ParameterEntry:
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
        model = _model(address)
        result: dict[str, Any] = {}
        for key_item, value in pairs:
            if not isinstance(key_item.value, str):
                raise self._error(address, "A key must be a word.", key_item.line)
            key = key_item.value.strip()
            if model is not None:
                key = self._key(model, key, key_item.line, address, item.flow and value.value is None)
            elif len(address) != 1 or address[0] not in ("where", "parameters", "claims"):
                return {key: None}  # not a place for keys, as the schema will say
            if (*address, key) in self.lines:
                cause = (
                    f"The key {quoted(key)} is repeated from line {self.lines[(*address, key)]}. Keep one."
                )
                raise self._error(address, cause, key_item.line)
            self.lines[(*address, key)] = key_item.line
            plain = self._plain(value, (*address, key))
            if plain is not None or model is None:
                result[key] = plain
        return result

    def _key(self, model: type[BaseModel], key: str, line: int, address: Address, stray: bool) -> str:
        plain = re.sub(r"[-\s]+", "_", key.lower())
        if plain in model.model_fields:
            return plain
        fields = list(model.model_fields)
        advice = suggestion(plain, fields) or f" The keys here are {', '.join(fields)}."
        if _MEANT.get(plain) in fields:
            advice = f" Did you mean {_MEANT[plain]}?"
        elif stray:
            advice = " Inside {...} a comma ends a value, and a colon needs a space after it. Use quotes."
        elif any(plain in other.model_fields for other in (KernelFile, ClaimEntry, ParameterEntry)):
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
        return f"{self.name}, line {line or self.lines[known]}" + (f" ({keys})" if keys else "")

    def _error(self, address: Address, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(address, line)}: {cause}")


def _model(address: Address) -> type[BaseModel] | None:
    if len(address) == 2 and address[0] == "claims" and isinstance(address[1], int):
        return ClaimEntry
    if len(address) == 2 and address[0] == "parameters" and isinstance(address[1], str):
        return ParameterEntry
    return None if address else KernelFile


def _line(text: str) -> str:
    """A name or a label as one line, without characters that would command a terminal."""
    return "".join(c for c in " ".join(text.split()) if c.isprintable())
