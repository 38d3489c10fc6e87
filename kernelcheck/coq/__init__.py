"""Writes the proofs of a result for Coq, which then checks them without trusting kernelcheck."""
