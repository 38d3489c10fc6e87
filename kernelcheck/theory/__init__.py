"""The conditions, the eight steps, orders of growth, claims and tuning."""
