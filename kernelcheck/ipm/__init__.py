"""The generic primal-dual algorithm, for any kernel."""
