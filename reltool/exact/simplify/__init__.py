"""Simplifies a circuit before it is solved."""
