"""The form's fields, and the kernel that they give.

`load_kernel` takes text for a path if a file of that name exists. A stranger's text must never be one, so
it is read here, and the library gets only the finished `Kernel`.
"""

import re
from dataclasses import dataclass, replace

from kernelcheck.formula.lex.source import error_at, quoted
from kernelcheck.formula.parse.syntax import parser
from kernelcheck.formula.work import SECONDS, bounded
from kernelcheck.kernel.assemble import from_draft
from kernelcheck.kernel.catalog import catalog_names, catalog_path
from kernelcheck.kernel.draft import Draft, ParameterDraft, Text
from kernelcheck.kernel.files import parse_draft, read_draft
from kernelcheck.kernel.head import spelling_of
from kernelcheck.kernel.load import UNNAMED
from kernelcheck.kernel.model import Kernel
from kernelcheck.kernel.schema import PROBLEMS
from kernelcheck.kernel.text import MOST_BYTES
from kernelcheck.numeric.certain import certain
from kernelcheck.support.errors import InputError

_KEY_OF_A_FILE = re.compile(r"""(?m)^[ \t{]*["']?\w+['"]* *:(?!=)""")  # `psi:`, but not `psi := …`
# Without brackets, powers or spaces, three letters in a row are a name; but `logt` is a formula.
_LIKE_A_NAME = re.compile(r"(?=[\w./~-]{1,300}$)(?!.*\b(?:log|ln|exp|sqrt)[a-z]\b).*[A-Za-z]{3}.*")
_COMMAND_LINE_ADVICE = re.compile(r"Add `--set (\w+)=2`.*|as in --set (\w+)=3")
_WHOLE_NUMBERS = re.compile(r"Expected an interval of real numbers|\binteger` is not an inequality")
_LONGEST_NAME = 100


@dataclass(frozen=True)
class Form:
    """As it was typed. An empty field has the default of `analyze`."""

    kernel: str = ""  # a formula, a catalog name or a kernel file's text
    ranges: str = ""
    values: str = ""
    claims: str = ""  # one on each line
    name: str = ""
    problem: str = ""
    n: str = ""
    theta: str = ""
    tau: str = ""
    epsilon: str = ""
    handicap: str = ""
    no_run: str = ""  # a checkbox: any text is a tick
    integers: str = ""  # the names of the parameters that take only whole values

    @property
    def setting(self) -> dict[str, str]:
        given = {name: getattr(self, name) for name in ("n", "theta", "tau", "epsilon", "handicap")}
        return {name: text for name, text in given.items() if text.strip()}


@certain()
def kernel_of(form: Form) -> Kernel:
    """The kernel that the form gives. Raises InputError, naming the cause and the place."""
    draft = _with_integers(_described(_draft(form.kernel), form), form.integers)
    values, ranges, claims = _values(form.values), _lines(form.ranges), _lines(form.claims)
    parser()  # built outside the limit
    seconds = SECONDS * (1 + (len(draft.claims) + len(claims)) / 50)
    try:
        return bounded(lambda: from_draft(draft, values, ranges, claims), seconds)
    except InputError as error:
        message = _COMMAND_LINE_ADVICE.sub(_advice_for_the_form, str(error))
        if _WHOLE_NUMBERS.search(message):
            message += " If it takes only whole values, name it under “Whole-number parameters”."
        raise InputError(message) from None


def place_of(message: str, text: str) -> int | None:
    """The offset in this text that an error points to. None if it points into some other text."""
    if found := re.search(r"\(character (\d{1,9}) of ", message):
        offset = int(found[1]) - 1
        if str(error_at(text, offset, "")).removesuffix(".") in message:
            return offset
    return None


def _draft(text: str) -> Draft:
    """The text as a catalog name, as a kernel file, or else as a formula."""
    if not text.strip():
        raise InputError("Give a formula, the name of a catalog kernel, or the text of a kernel file.")
    if len(text.encode()) > MOST_BYTES:
        raise InputError(f"The kernel's text is past the limit of {MOST_BYTES:,} bytes.")
    if text.strip().lower() in catalog_names() or _LIKE_A_NAME.fullmatch(text.strip()):
        return read_draft(catalog_path(text.strip()))  # which refuses a name that the catalog does not list
    if _KEY_OF_A_FILE.search(text):
        return parse_draft(text, "The kernel file", UNNAMED)
    return Draft(UNNAMED, Text(text))


def _described(draft: Draft, form: Form) -> Draft:
    """With the form's name and class of problem, where it gives them."""
    name = "".join(c for c in " ".join(form.name.split()) if c.isprintable())
    if len(name) > _LONGEST_NAME:
        raise InputError(f"The name is past the limit of {_LONGEST_NAME} characters.")
    problem = next((known for known in PROBLEMS if known == form.problem), None)
    if form.problem and problem is None:
        raise InputError(f"The class of problem must be one of {', '.join(PROBLEMS)}.")
    return replace(draft, name=name or draft.name, problem=problem or draft.problem)


def _with_integers(draft: Draft, text: str) -> Draft:
    """With `integer: true` for each parameter that the text names, as in `p, m`."""
    declared = {spelling_of(parameter.name.text): parameter for parameter in draft.parameters}
    for name in map(spelling_of, re.findall(r"[^\s,;]+", text)):
        parameter = declared.get(name) or ParameterDraft(Text(name, "Whole numbers"), None, None)
        declared[name] = replace(parameter, integer=True)
    return replace(draft, parameters=tuple(declared.values())) if text.strip() else draft


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def _values(text: str) -> dict[str, str]:
    """`p = 2, q = log(n)/2`. A comma ends a value only if another `name =` follows it."""
    found: dict[str, str] = {}
    for entry in _lines(re.sub(r"[,;](?= *\\?\w+ *=)", "\n", text)):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not (name and equals and value):
            raise InputError(f"Values: write each as in `p = 2`, not {quoted(entry)}.")
        if found.setdefault(name, value) != value:
            raise InputError(f"Values: {quoted(name)} has two.")
    return found


def _advice_for_the_form(found: re.Match[str]) -> str:
    if name := found[1]:
        return f"Give it a range, such as `{name} > 1`, or a value, such as `{name} = 2`."
    return f"as in `{found[2]} = 3`"
