"""Analyses built on the solver: importance, time dependence, uncertainty, supply and planning."""
