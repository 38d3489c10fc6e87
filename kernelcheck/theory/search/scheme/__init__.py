"""The eight steps, one file each. They search; the lemmas that they call are in `theory/lemmas`."""
