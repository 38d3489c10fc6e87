"""A section in a paper of one of the usual classes, and what a referee would object to in its form."""

import re
import shutil
import subprocess

CLASSES = ("article", "amsart", "elsarticle", "llncs")
_MACHINE = re.compile(r"machine|computer", re.I)
_RESIDUE = (
    r"\\parbox|\\allowbreak|\\qedhere|Step \d|Parameter:|Adding \\eqref|Let \$[a-z] = 1\$|\[\[|[«»\x00-\x09]"
)


def has_class(name):
    command = ["kpsewhich", f"{name}.cls"]
    return bool(shutil.which("pdflatex") and subprocess.run(command, capture_output=True).stdout)


def compiled(body, folder, name="article", preamble="", passes=2):
    """The log of the last pass. The bibliography is the one that the head of the body asks for."""
    entries = "\n".join(dict.fromkeys(re.findall(r"^% (\\bibitem.*)", body, re.M)))
    source = (
        rf"\documentclass{{{name}}}\usepackage{{amsmath}}{preamble}\begin{{document}}\section{{Analysis}}"
        f"\n{body}\n\\begin{{thebibliography}}{{9}}\n{entries}\n\\end{{thebibliography}}\\end{{document}}"
    )
    (folder / f"{name}.tex").write_text(source, encoding="ascii")
    command = [
        "pdflatex",
        "-draftmode",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        name,
    ]
    for _ in range(passes):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def faults_of_typesetting(log):
    too_wide = [f"{x} pt too wide" for x in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log) if float(x) > 5]
    return too_wide + re.findall("undefined|multiply.defined", log)


def faults_of_voice(body):
    text = body[body.index(r"\subsection") :]
    proofs = re.findall(r"\\end\{(?:theorem|corollary)\}\s*\\begin\{proof\}(.*?)\\end\{proof\}", text, re.S)
    faults = re.findall(_RESIDUE, text) + [word for proof in proofs for word in _MACHINE.findall(proof)]
    return faults + ["the machine, more than twice"] * (len(_MACHINE.findall(text)) > 2)
