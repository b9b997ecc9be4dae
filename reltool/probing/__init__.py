"""Probing: analyses a system by calling a function on chosen states, with guaranteed bounds.

A *state* is a set of failed components, and its *verdict* is whether the system works. A *witness*
is a set of components that alone explains a verdict. A *box* is the set of states that agree on
some components. If the function is monotone, one verdict decides many other states.
"""
