"""How each language spells a formula, and fills its template."""

import keyword
import re
from collections.abc import Collection, Mapping
from importlib.resources import files
from string import Template

import sympy as sp
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.octave import OctaveCodePrinter

from kernelcheck.formula.functions import TABLE, Function, Source, entry_of
from kernelcheck.formula.names import ELEMENTARY
from kernelcheck.support.errors import InputError

Formulas = Mapping[str, sp.Expr]

_MATLAB_WORDS = (
    "break case catch classdef continue do else elseif end endfor endfunction endif endswitch endwhile for "
    "function global if otherwise parfor persistent return spmd switch try until while pi inf from_one"
)
_MATLAB_CALLS = [word for f in TABLE.values() if f.matlab for word in re.findall(r"\w+", f.matlab.call)]


class _Language:
    template: str
    comment: str
    next_line: str
    keywords: Collection[str]
    before_routine: str

    def source(self, function: Function) -> Source | None:
        raise NotImplementedError

    def doprint(self, f: sp.Expr) -> str:
        raise NotImplementedError

    def fields(self, defaults: Formulas) -> dict[str, str]:
        raise NotImplementedError

    def identifier(self, name: str, others: Collection[str] = ()) -> str:
        """The name, changed only if the language or the template needs it for itself."""
        head = self._text().partition("<integral>")[0]  # the routines below it see no parameter
        code = re.sub(rf'""".*"""|{self.comment}.*|\$\w+|\$\{{\w+\}}', "", head)
        used = {*self.keywords, *re.findall(r"\w+", code), *ELEMENTARY, "sqrt", "x"}
        plain = re.sub(r"^(?![A-Za-z])", "kernel_", re.sub(r"[^A-Za-z0-9_]", "_", name))[:60]
        while plain in used or (plain != name and plain in others):
            plain += "_"
        return plain

    def write(self, name: str, notes: list[str], defaults: Formulas, formulas: Formulas) -> str:
        fields = {key: self._terms(f) for key, f in formulas.items()} | self.fields(defaults)
        fields |= {"name": name, "notes": "\n".join(f"{self.comment} {note}" for note in notes)}
        # A routine that these formulas do not call is left out.
        called = (
            function for function in TABLE.values() if any(f.has(function.sympy) for f in formulas.values())
        )
        routines = [source.routine for source in map(self.source, called) if source and source.routine]
        fields["routines"] = "".join(self.before_routine + routine for routine in routines)
        text = Template(self._text()).substitute(fields, arguments="".join(f", {p}" for p in defaults))
        integrates = any(f.has(sp.Integral) for f in formulas.values())
        return re.sub(r"(?ms)^<integral>\n(.*?)^</integral>\n", r"\1" if integrates else "", text)

    def _text(self) -> str:
        return files(__package__).joinpath(self.template).read_text("utf-8")

    def _terms(self, f: sp.Expr) -> str:
        """A long sum has a line for each term."""
        f = f.xreplace({r: sp.Float(r, 17) for r in f.atoms(sp.Rational) if max(abs(r.p), r.q) > 2**53})
        if len(text := self.doprint(f)) < 80:
            return text
        first, *rest = map(self.doprint, f.as_ordered_terms())
        return self.next_line.join([first, *(f"- {s[1:]}" if s[0] == "-" else f"+ {s}" for s in rest)])


def _call(function: Function, source: Source | None, argument: str) -> str:
    if source is None:
        raise InputError(f"{function.name} cannot be exported to this language.")
    return source.call.format(argument)


class _NumPyPrinter(NumPyPrinter):
    def _module_format(self, name: str, register: bool = True) -> str:
        return name.replace("numpy.", "np.")

    def _print(self, f: sp.Basic, **options: object) -> str:
        if (function := entry_of(f)) is not None:
            return _call(function, function.numpy, self._print(f.args[0]))
        if isinstance(f, sp.Integral):
            return f"_integral(lambda x: {self._print(f.function)}, {self._print(f.limits[0][2])})"
        return super()._print(f, **options)


class _MatlabPrinter(OctaveCodePrinter):
    def _print_Integral(self, f: sp.Integral) -> str:
        return f"from_one(@(x) {self._print(f.function)}, {self._print(f.limits[0][2])})"

    def _print(self, f: sp.Basic, **options: object) -> str:
        if (function := entry_of(f)) is not None:
            return _call(function, function.matlab, self._print(f.args[0]))
        return super()._print(f, **options)


class _NumPy(_Language):
    template, comment, next_line, keywords = "numpy.txt", "#", "\n        ", keyword.kwlist
    before_routine = "\n"

    def source(self, function: Function) -> Source | None:
        return function.numpy

    def doprint(self, f: sp.Expr) -> str:
        return _NumPyPrinter().doprint(f)

    def fields(self, defaults: Formulas) -> dict[str, str]:
        return {"defaults": "".join(f", {name}={_decimal(value)}" for name, value in defaults.items())}


class _Matlab(_Language):
    template, comment, next_line = "matlab.txt", "%", " ...\n    "
    keywords = (*_MATLAB_WORDS.split(), *_MATLAB_CALLS)
    before_routine = ""

    def source(self, function: Function) -> Source | None:
        return function.matlab

    def doprint(self, f: sp.Expr) -> str:
        return _MatlabPrinter().doprint(f)

    def fields(self, defaults: Formulas) -> dict[str, str]:
        lines = enumerate(defaults.items(), 2)
        return {"defaults": "".join(f"if nargin < {i}, {p} = {_decimal(v)}; end\n" for i, (p, v) in lines)}


def _decimal(value: sp.Expr) -> str:
    return repr(float(value.evalf(25)))


NUMPY, MATLAB = _NumPy(), _Matlab()
