"""The searches for proofs about a kernel. None is trusted: a fault here can only lose a proof."""
