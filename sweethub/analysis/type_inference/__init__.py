"""Type inference: which values can reach each column of a predicate, and each variable of a rule.

It is an abstract interpretation. `values` is the domain, and `fixpoint` solves a program over it.
"""
