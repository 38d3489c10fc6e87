"""Searches that bound the worst case from both sides: the lower count, the sharp count, and lower orders."""
