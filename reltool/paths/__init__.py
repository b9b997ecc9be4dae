"""Simple paths in a graph: the enumerators, graph reduction, and the best routes."""
