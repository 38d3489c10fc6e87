"""The central path to follow: from a start that is given, or from one that an embedding makes."""
