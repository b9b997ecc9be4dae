"""The Python side of the native core: reductions, ordering, diagrams and search."""
