"""Problem files, and problems by name."""
