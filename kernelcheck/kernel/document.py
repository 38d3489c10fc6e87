"""YAML to a tree of text with line numbers. No tag is followed and no scalar is converted.

Mathematics often breaks YAML's rules, as in `range: [1, inf)` and `"\\tan t"`. Where only one
thing can be meant, the text is mended first, line for line.
"""

import re
import warnings
from dataclasses import dataclass

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from kernelcheck.formula.lex.lexer import is_command
from kernelcheck.support.errors import InputError

MOST_VALUES = 3_000  # with each alias counted in full
MOST_DEPTH = 10
_MOST_REPAIRS = 8

_END = r"(?:[^,;\n#'\"()\[\]]|\([^,()\n]*\)){1,60}"
_INTERVAL = re.compile(
    r"(?im)(\b(?:range|given) *: +)"
    rf"((?:[^\s'\"]{{1,20}} *(?:in|∈) *)?[\[\](]{_END}[,;]{_END}[\[\])])(?= *(?:[,}}#]|$))"
)
_DOUBLE_QUOTED = re.compile(r"(?<![^\s\[{,:])\"(?:[^\"\\]|\\.)*\"", re.DOTALL)
_TEXT_KEYS = "d?2?psi|states|given|(?:large|small).update|name|reference|label|note|range|value"
_TEXT_LINE = re.compile(
    rf"(?i)( *(?:- +)?(?:{_TEXT_KEYS}|\\?\w+\([\w\\, ]+\)) *: +)([^'\"|&*!\s].*?)( +#.*)? *"
)
_TIGHT_KEY = re.compile(rf"(?im)^( *(?:- +)?(?:{_TEXT_KEYS}|problem|holds|fails):)(?=[^\s=])")


@dataclass(frozen=True)
class Item:
    """Text, None for an empty value, a list of items, or a mapping as a tuple of pairs."""

    value: "str | None | list[Item] | tuple[tuple[Item, Item], ...]"
    line: int
    size: int = 1
    flow: bool = False  # it was written in {…} or […]


class LineError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def parse_document(text: str, name: str) -> Item:
    lines = _mended(text).split("\n")
    first: InputError | None = None
    for _ in range(_MOST_REPAIRS):
        try:
            return _tree("\n".join(lines))
        except LineError as error:
            raise InputError(f"{name}, line {error.line}: {error}") from None
        except ReaderError as error:
            line = "\n".join(lines)[: error.position].count("\n") + 1
            raise InputError(f"{name}, line {line}: The file holds a control character.") from None
        except MarkedYAMLError as error:
            marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark is not None]
            first = _broken(name, error, lines)
            if len(text) > 16_000 or not any(_quote_line(lines, line) for line in marks):
                break
        except (
            YAMLError,
            AssertionError,
            ValueError,
            OverflowError,
        ):  # the last three: odd directives, escapes
            raise InputError(f"{name}: The file is not valid YAML.") from None
    assert first is not None
    raise first


def _broken(name: str, error: MarkedYAMLError, lines: list[str]) -> InputError:
    mark = error.problem_mark
    opened = error.context_mark is not None and re.search("flow|quoted|simple key", error.context or "")
    line = min(len(lines), (error.context_mark if opened else mark).line + 1)
    advice = "Check the indentation, and put single quotes round a value that holds `: `, `[` or `{`."
    if "\t" in lines[line - 1]:
        advice = "Use spaces, not tabs."
    problem = " ".join(filter(None, (error.context if opened else "", error.problem)))
    return InputError(f"{name}, line {line}: Broken YAML: {problem}. {advice}")


def _mended(text: str) -> str:
    text = re.sub("[\u00a0\u2000-\u200a\u202f\u3000\u2028\u2029\x85\f]", " ", text).replace("\u200b", "")
    if not re.search(r"(?m)^ +[^\s#]", text):  # with both, a tab's width would be a guess
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    text = re.sub(r"(?m)(?<=\S)[ \t]*\t[ \t]*|^[ \t]+(?=$|#)", lambda gap: " " * len(gap[0]), text)
    text = re.sub(r"(?m)^```\w* *$", "", text)  # copied from a Markdown page
    text = _TIGHT_KEY.sub(r"\1 ", text)
    text = _INTERVAL.sub(
        lambda found: found[0] if re.search("[<>=]", found[2]) else f"{found[1]}'{found[2]}'", text
    )
    return _DOUBLE_QUOTED.sub(_literal_backslashes, text)


def _literal_backslashes(found: re.Match[str]) -> str:
    """In "\\tan t" the backslash is LaTeX's, not the start of a tab."""
    escapes = re.findall(
        r"\\(u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|U[0-9a-fA-F]{8}|[A-Za-z]+|.)", found[0], re.DOTALL
    )
    coded = re.compile(r'[uxU][0-9a-fA-F]{2,}|[nrt"\\/ \n].*', re.DOTALL)
    if all(coded.fullmatch(escape) and not is_command(escape) for escape in escapes):
        return found[0]
    return re.sub(
        r"\\(.)", lambda m: m[0] if m[1] == '"' else m[0].replace("\\", "\\\\"), found[0], flags=re.DOTALL
    )


def _quote_line(lines: list[str], index: int) -> bool:
    found = _TEXT_LINE.fullmatch(lines[index]) if index < len(lines) and len(lines[index]) < 2_000 else None
    if not found or found[2][0] == ">" and len(found[2]) < 3:
        return False
    # `a: 1 b: 2` is two keys run together, not a value with a colon.
    if re.search(rf"(?i)\b(?:{_TEXT_KEYS}|problem|parameters|claims|where|holds|fails): ", found[2]):
        return False
    lines[index] = found[1] + "'" + found[2].replace("'", "''") + "'"
    return True


def _tree(text: str) -> Item:
    """Built from the parser's events, so that depth and aliases are bounded as they come."""
    stack: list[tuple[events.CollectionStartEvent | None, list[Item]]] = [(None, [])]
    anchors: dict[str, Item] = {}
    total = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for event in YAML(typ="base", pure=True).parse(text):
            line = event.start_mark.line + 1
            if getattr(event, "ctag", None) is not None and not str(event.tag).endswith(":str"):
                raise LineError(
                    line, "YAML tags are not allowed. Put quotes round a value that starts with `!`."
                )
            if isinstance(event, events.CollectionStartEvent):
                stack.append((event, []))
                if len(stack) > MOST_DEPTH:
                    raise LineError(line, f"The file is nested past the limit of {MOST_DEPTH}.")
                continue
            if isinstance(event, events.AliasEvent):
                if event.anchor not in anchors:
                    raise LineError(
                        line,
                        "This alias has no anchor before it. Put quotes round a value that starts with `*`.",
                    )
                item, anchor = anchors[event.anchor], None
                total += item.size
            elif isinstance(event, events.ScalarEvent):
                empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
                item, anchor = Item(None if empty else event.value, line), event.anchor
            elif isinstance(event, events.CollectionEndEvent):
                start, items = stack.pop()
                assert start is not None
                item, anchor = _collection(start, items), start.anchor
            else:
                continue
            total += 1
            if total > MOST_VALUES:
                raise LineError(
                    line, f"The file is past the limit of {MOST_VALUES:,} values, aliases included."
                )
            if anchor:
                anchors[anchor] = item
            stack[-1][1].append(item)
    documents = [item for item in stack[0][1] if item.value is not None]
    if len(documents) > 1:
        raise LineError(documents[1].line, "A second YAML document starts here. A file holds one kernel.")
    return documents[0] if documents else Item(None, 1)


def _collection(start: events.CollectionStartEvent, items: list[Item]) -> Item:
    pairs = isinstance(start, events.MappingStartEvent)
    value = tuple(zip(items[::2], items[1::2], strict=True)) if pairs else items
    return Item(
        value, start.start_mark.line + 1, 1 + sum(item.size for item in items), bool(start.flow_style)
    )
