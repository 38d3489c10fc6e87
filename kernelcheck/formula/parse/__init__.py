"""Tokens to clauses, and a clause to a tree."""
