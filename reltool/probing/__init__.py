"""Probing: learns a system from its verdicts on chosen states, with guaranteed bounds."""
