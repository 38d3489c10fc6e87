"""An analysis as a section that an author puts into a paper: the format `latex-body`.

The other reports print every theorem of a result. A section tells one argument, from the kernel to the
iteration bound, and proves it by hand as far as it can. Each of its statements is a theorem of the result, or
follows from such theorems by a template whose hypotheses the code checks.

| file | job |
| --- | --- |
| `basis` | picks the theorems, and the standing assumption on the parameters |
| `sheet`, `labels` | templates, displays, numbers and references |
| `facts`, `standard` | inequalities in t: by hand, or in the one technical lemma |
| `sizes` | evident bounds, and orders of magnitude |
| `kernel`, `algorithm`, `problems` | the conditions; the algorithm, for each class of problem |
| `growth`, `barrier`, `decrease`, `count` | steps 3, 4 and 6; 1 and 2; 5; 7 and 8 |
| `members` | a member of the standing range at which a condition fails |
| `cap` | what the hypothesis of a finite barrier asks for |
| `lower` | the lower bounds |
| `bibliography` | the works that are cited |
| `steep`, `whole`, `shapes` | growth above t²; whole-number parameters; shorter ways to write a formula |
"""
