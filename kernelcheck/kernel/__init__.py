"""The kernel, its files and the catalog."""
