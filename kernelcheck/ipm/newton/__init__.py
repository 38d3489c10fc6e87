"""The Newton system, and the ways to factorise it."""
