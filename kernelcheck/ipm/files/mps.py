"""The lines of MPS and QPS files, free or fixed.

A file is read as free format first. If that fails, which names with spaces make it do, it is read
by columns. If both fail, the error that came later in the file is the one reported.
"""

import math
import re
from collections.abc import Callable
from contextlib import closing

from kernelcheck.ipm.files.lines import LineError, number, quote, read_lines, refusal
from kernelcheck.ipm.files.mps_model import Constant, Model, Sense
from kernelcheck.ipm.files.source import Source
from kernelcheck.ipm.problems import LinearProblem
from kernelcheck.support.errors import InputError

OPENINGS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS")
_ROWS = ("ROWS", "LAZYCONS", "USERCUTS")  # in a continuous problem, all three are constraints
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QUADS", "HESSIAN")
_CONSTRAINT_QSECTION = "QSECTION of a constraint"
_REFUSED = {
    _CONSTRAINT_QSECTION: "quadratic constraints",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
    "SCENARIOS": "several scenarios",
}
_AFTER_COLUMNS = ("RHS", "RANGES", "BOUNDS", *_QUADRATIC, "ENDATA")
_SECTIONS = frozenset((*OPENINGS, *_ROWS, "COLUMNS", *_AFTER_COLUMNS, *_REFUSED))
_SENSE = re.compile(r"(?i)(min|max)(imi[sz]e|imi[sz]ation|imum)?")
_SENSE_COMMENT = re.compile(r"(?i)\*\s*(?:obj)?sense\s*[:=]?\s*" + _SENSE.pattern[4:])
_MAXIMUM = re.compile(r"(?i)\bmaximi[sz]|\(\s*max(imum)?\s*\)")
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61)


def read_mps(source: Source, name: str, sense: Sense | None, constant: Constant | None) -> LinearProblem:
    failures = []
    for split in (str.split, _fixed):
        model = Model()
        reader = _Reader(model, split)
        try:
            with closing(read_lines(source)) as lines:
                for model.line, text in lines:
                    if reader.section == "ENDATA" and text.upper() == "ROWS":
                        break  # another problem follows
                    reader.read(text)
            if reader.section != "ENDATA":
                raise LineError("The file ends without ENDATA, so it is probably truncated.")
            try:
                return model.problem(name, sense, constant)
            except InputError as error:
                raise InputError(f"{source.path}: {error}") from None
        except LineError as error:
            failures.append((model.line, str(error)))
            if reader.section == "ENDATA":
                break
    raise refusal(source, *max(failures, key=lambda failure: failure[0]))


def _fixed(text: str) -> list[str]:
    for start in (14, 39):
        if text[start : start + 1] == "$":
            text = text[:start]
    if any(text[i : i + 1].strip() for i in _GAPS) or text[61:72].strip():
        raise LineError("Names with spaces need the fixed format, but this line leaves its columns.")
    return [word for start, stop in _FIELDS if (word := text[start:stop].strip())]


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())


class _Reader:
    def __init__(self, model: Model, split: Callable[[str], list[str]]) -> None:
        self._model, self._split = model, split
        self.section = ""
        self._seen: set[str] = set()
        self._integer = False
        self._column: tuple[int, str] | None = None  # the last that was named, and that line
        self._set: str | None = None  # the last that was named in this section

    def read(self, text: str) -> None:
        bare = text.lstrip()
        if text[0] == "*" or (bare[0] in "*$#" and self._is_comment(bare)):
            self._comment(bare)
        elif self._header(text) or self.section == "ENDATA":
            return
        elif self.section == "COLUMNS":
            self._entries(text)
        elif self.section in _ROWS:
            self._new_row(self._words(text, 2))
        elif self.section in self._model.sides:
            self._side(text)
        elif self.section == "BOUNDS":
            self._bound(text)
        elif self.section in _QUADRATIC:
            self._products(self._words(text, 1))
        elif self.section in _REFUSED:
            raise LineError(
                f"The section {self.section} is not supported: it gives {_REFUSED[self.section]}."
            )
        else:
            self._setting(bare.split("$")[0].strip() if " $" in bare else bare)

    def _is_comment(self, bare: str) -> bool:
        """A name may start with the same sign as a comment, but then it or the next name is declared."""
        words, model = bare.split(maxsplit=2)[:2], self._model
        return not words[0].strip("*$#") or not any(w in model.rows or w in model.columns for w in words)

    def _comment(self, text: str) -> None:
        if stated := _SENSE_COMMENT.fullmatch(text):
            self._model.senses.setdefault("comment", "max" if stated[1].lower() == "max" else "min")
        elif "ROWS" not in self._seen and _MAXIMUM.search(text):
            self._model.mentions_maximum = True

    def _words(self, text: str, names: int) -> list[str]:
        """After the first `names` fields, `$` begins a comment, unless it begins a declared name."""
        words = self._split(text)
        if "$" in text:
            for k, word in enumerate(words[names:], names):
                if word[0] == "$" and word not in self._model.rows and word not in self._model.columns:
                    return words[:k]
        return words

    def _header(self, text: str) -> bool:
        word, *rest = text.split(maxsplit=2)
        key, begun = word.upper(), "ROWS" in self._seen
        if key not in _SECTIONS:
            if begun and not rest and not text[0].isspace() and self.section not in (*OPENINGS[:4], "ENDATA"):
                raise LineError(f"There is no section {quote(word)}, or the file is truncated here.")
            return False
        if rest and rest[0][0] in "$*" and rest[0] not in self._model.rows:
            rest = []
        if self.section == "ENDATA":  # older programs put Q in a second part, with its own NAME and ENDATA
            if key not in (*_QUADRATIC, *_REFUSED):
                return False
        elif rest and begun and key != "CSECTION" and (len(rest) > 1 or key == self.section != "QSECTION"):
            return False
        if rest and begun and text[0].isspace():
            return False
        if key == "QSECTION" and rest and begun:
            key = self._kind_of_qsection(" ".join(rest))
        self._begin("OBJSENSE" if key == "OBJSENS" else key)
        if key == "NAME":
            self._comment(text)
        elif rest and key.startswith("OBJ"):
            self._setting(rest[0])
        return True

    def _kind_of_qsection(self, name: str) -> str:
        """QSECTION gives the quadratic part of the row that it names, which may be a constraint."""
        model = self._model
        if name not in model.rows:
            raise LineError(f"QSECTION names the row {quote(name)}, which is not declared under ROWS.")
        if model.kinds[model.rows[name]] != "N":
            return _CONSTRAINT_QSECTION
        if name != model.objective:
            raise LineError(f"QSECTION names the N row {quote(name)}, which is not the objective.")
        return "QSECTION"

    def _begin(self, key: str) -> None:
        if key in self._seen and key not in (*_ROWS[1:], *_REFUSED, *self._model.sets, "ENDATA"):
            raise LineError(f"The section {key} comes twice.")
        needed = "COLUMNS" if key in _AFTER_COLUMNS else "ROWS" if key in ("COLUMNS", *_ROWS[1:]) else None
        if needed and needed not in self._seen:
            raise LineError(f"The section {needed} must come before {key}.")
        if key in _QUADRATIC:
            if self._model.quadratic.values:
                raise LineError(f"The section {key} gives a second quadratic objective.")
            self._model.both_triangles = key == "QMATRIX"
        self.section, self._set = key, None
        self._seen.add(key)

    def _setting(self, word: str) -> None:
        if self.section == "OBJNAME":
            self._model.objective = word
        elif self.section != "OBJSENSE":
            raise LineError(f"Expected a section such as NAME or ROWS, but found {quote(word)}.")
        elif stated := _SENSE.fullmatch(word):
            self._model.senses["OBJSENSE"] = "max" if stated[1].lower() == "max" else "min"
        else:
            raise LineError(f"OBJSENSE is MIN or MAX, not {quote(word)}.")

    def _new_row(self, words: list[str]) -> None:
        model = self._model
        if len(words) == 6 and words[0] == "N":  # with a priority, a weight and two tolerances
            raise LineError("The file has several objectives; only one is supported.")
        if len(words) != 2 or words[0].upper() not in ("N", "E", "L", "G"):
            raise LineError(f"A row is N, E, L or G and a name, not {quote(' '.join(words))}.")
        kind, name = words[0].upper(), words[1]
        if name in model.rows:
            raise LineError(f"The row {quote(name)} is declared twice.")
        model.rows[name] = len(model.kinds)
        model.kinds.append(kind)
        if kind == "N" and model.objective is None:
            model.objective = name

    def _find_row(self, name: str) -> int:
        if name not in self._model.rows:
            raise LineError(f"The row {quote(name)} is not declared under ROWS.")
        return self._model.rows[name]

    def _find_column(self, name: str) -> int:
        """Programs leave a column that has no entries out of COLUMNS, so it may first appear later."""
        model = self._model
        if name not in model.columns:
            model.columns[name] = len(model.columns)
            model.late_columns.setdefault(self.section, []).append(name)
        return model.columns[name]

    def _entries(self, text: str) -> None:
        model = self._model
        if "MARKER" in (upper := text.upper()) and (mark := re.search(r"\b(INT|SOS)(ORG|END)\b", upper)):
            if mark[1] == "SOS":
                raise LineError("Special ordered sets are not supported.")
            self._integer = mark[2] == "ORG"
            return
        words = self._words(text, 1)
        if len(words) in (3, 5) or (len(words) == 1 and "$" in text):
            if self._integer:
                raise LineError(
                    f"{quote(words[0])} is an integer variable; only continuous ones are supported."
                )
            self._column = model.columns.setdefault(words.pop(0), len(model.columns)), text
        elif not (self._column and len(words) in (2, 4) and _indent(text) > _indent(self._column[1])):
            raise LineError(  # else the name is blank, which repeats the column
                "Expected a column and one or two pairs of a row and a number, but found "
                f"{len(words)} field(s). The line is malformed, or the file is truncated."
            )
        for k in range(0, len(words), 2):
            model.entries.add(self._find_row(words[k]), self._column[0], number(words[k + 1]), model.line)

    def _products(self, words: list[str]) -> None:
        if len(words) not in (3, 5):
            raise LineError(f"Expected two columns and a number, but found {len(words)} field(s).")
        first = self._find_column(words[0])
        for k in range(1, len(words), 2):
            value = number(words[k + 1])
            self._model.quadratic.add(first, self._find_column(words[k]), value, self._model.line)

    def _in_first_set(self, name: str | None, text: str) -> bool:
        """A line without a name stays in the set before it. In the fixed columns, blank is a name too."""
        names = self._model.sets[self.section]
        if name is None and self._set is None and text[4:14].isspace():
            name = ""
        if name is not None:
            self._set, names[name] = name, None
        return self._set is None or self._set == next(iter(names))

    def _side(self, text: str) -> None:
        model, words = self._model, self._words(text, 1)
        if not 2 <= len(words) <= 5:
            raise LineError(f"Expected one or two pairs of a row and a number, not {len(words)} field(s).")
        first = self._in_first_set(words.pop(0) if len(words) % 2 else None, text)
        values = model.sides[self.section] if first else {}
        for name, word in zip(words[::2], words[1::2], strict=True):
            row = self._find_row(name)
            if row in values:
                raise LineError(f"{self.section} gives the row {quote(name)} twice.")
            value = values[row] = number(word, infinite=True)
            open_end = {"L": math.inf, "G": -math.inf}.get(model.kinds[row])
            spare = model.kinds[row] == "N" and name != model.objective
            if self.section == "RHS" and math.isinf(value) and value != open_end and not spare:
                raise LineError(f"The right-hand side of {quote(name)} cannot be {word}.")

    def _bound(self, text: str) -> None:
        model, words = self._model, self._words(text, 2)
        kind, rest = (words[0].upper(), words[1:]) if words else ("", [])
        if kind in ("BV", "LI", "UI", "SC", "SI"):
            what = "a semi-continuous" if kind[0] == "S" else "an integer"
            raise LineError(f"The bound {kind} makes {what} variable; only continuous ones are supported.")
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL"):
            raise LineError(f"A bound is UP, LO, FX, FR, MI or PL, not {quote(kind)}.")
        value = math.nan
        if kind in ("UP", "LO", "FX"):
            if len(rest) < 2:
                raise LineError(f"The bound {kind} needs a column and a number.")
            value = number(rest.pop(), infinite=True)
        elif len(rest) == 3 or (len(rest) == 2 and self._is_idle_value(*rest)):
            number(rest.pop(), infinite=True)
        if len(rest) not in (1, 2):
            raise LineError(f"The bound {kind} has {len(words)} field(s), which is too few or too many.")
        name, set_name = rest[-1], rest[0] if len(rest) == 2 else None
        if name not in model.columns and set_name is None and name in model.sets["BOUNDS"]:
            raise LineError(f"The bound {kind} of the set {quote(name)} names no column.")
        if not self._in_first_set(set_name, text):
            return
        column = self._find_column(name)
        model.bound_lines[column] = model.line
        if kind in ("LO", "FX", "FR", "MI"):
            model.lower[column] = -math.inf if math.isnan(value) else value
        if kind in ("UP", "FX", "FR", "PL"):
            model.upper[column] = math.inf if math.isnan(value) else value

    def _is_idle_value(self, first: str, second: str) -> bool:
        """Whether `FR first second` is a column with a value that means nothing, or a set and a column."""
        if second in self._model.columns or first in self._model.sets["BOUNDS"]:
            return False
        return bool(re.fullmatch(r"(?i)[-+]?(inf(inity)?|[\d.]+([de][-+]?\d+)?)", second))
