"""The symbolic (pure-Python) methods: fault trees, minimal sets, formulas and duality.

They never import the native core. "The paths-tree paper" is the paper that derives minimal path
sets and cut sets from the tree of acyclic paths; docs/glossary.md has the references.
"""
