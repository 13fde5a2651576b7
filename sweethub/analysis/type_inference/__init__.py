"""Type inference: which values can reach each column of a predicate, and each variable of a rule.

It is an abstract interpretation. `values` is the domain: kinds of value, and bounds on integers.
`fixpoint` solves a program over that domain. `tracing` uses the same fixpoint to follow any one
class of values.
"""
