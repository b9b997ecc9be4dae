"""Errors, work and memory limits, progress, logging, pickling and parallel execution."""
