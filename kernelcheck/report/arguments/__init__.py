"""Proofs as a paper would write them.

They retell theorems that the rules have accepted, and decide nothing. Each printed inequality is a statement
of the proof tree. Where `forms` rewrites one so that its sign shows, exact algebra confirms the identity.
What cannot be retold briefly is said to be checked by machine.

`names` abbreviates. `plan` and `inequalities` retell an explicit inequality. `conditions`, `steps` and
`orders` set those within the `passages` for the rules of `theory/lemmas`. `tree` lists a proof in full.
"""
