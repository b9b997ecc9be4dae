"""Simple paths in a graph: enumeration, graph reduction, and shortest and longest routes."""
