"""Reads single values: numbers, units, yes or no, and failure models."""
