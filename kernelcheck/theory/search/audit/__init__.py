"""The audit of a paper's claims."""
