"""Renderers of results. They derive nothing."""
