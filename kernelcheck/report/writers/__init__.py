"""One writer a format. Each spells a `Document`, and knows nothing of kernels."""
