"""Simulation and guaranteed bounds, for systems that are too large to solve exactly."""
