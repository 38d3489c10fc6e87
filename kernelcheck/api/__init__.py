"""The public functions. Each runs a search or replays proofs, and then calls the reader."""
