"""What an analysis returns, and the one reader that builds it from theorems."""
