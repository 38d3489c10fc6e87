"""Searches for proofs. They call rules, and are not trusted: a bug here can only lose a proof."""
