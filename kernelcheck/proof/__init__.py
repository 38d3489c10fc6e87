"""Is f > 0 on this domain? Knows nothing of kernels."""
