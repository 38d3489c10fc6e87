"""What each kind of result says, once for all formats."""
