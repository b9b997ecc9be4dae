"""Writes a network, and reads it back to see what the format has lost."""
