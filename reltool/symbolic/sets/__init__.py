"""Minimal path sets and minimal cut sets, computed in Python."""
