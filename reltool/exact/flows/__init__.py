"""Flow networks for the native core: simplification, reduction and probability computation."""
