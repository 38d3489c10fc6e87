"""Formulas for people to read.

`arrange` decides once how an expression is laid out, as a `tree`. `emit` spells a tree in plain text,
TeX or MathML, and `flow` cuts a long one where a line may break.
"""
