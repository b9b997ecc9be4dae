"""Benchmarks of reltool against other tools. Run ``python -m benchmarks --help``."""
