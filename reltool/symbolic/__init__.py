"""The methods of the papers in plain Python: fault trees, sets, formulas and duality."""
