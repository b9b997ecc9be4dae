"""The hot kernels of reltool. Private: use the reltool package."""

class OverBudget(MemoryError):
    pass
