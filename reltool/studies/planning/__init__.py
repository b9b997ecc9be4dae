"""Planning: the best choice of investment options within a budget.

A *choice* is a set of options, and its *price* is the value of the objective (unreliability, SAIDI,
SAIFI or EENS) with those options built. The price is not the cost, which is what the budget limits.
The *open* options of a choice are those that may still be added to it. An option's *gain* is the
reduction in the objective that it brings, and a *cap* is an upper bound on a gain.
"""
