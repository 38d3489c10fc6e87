"""Text or LaTeX to SymPy, by a grammar with an allow-list. Nothing is evaluated as code."""
