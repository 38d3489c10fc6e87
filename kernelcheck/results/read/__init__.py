"""The reader: from what a search found to the result. All of it is trusted, and none of it searches."""
