"""Lowering what answer set programs have, for the targets that hold normal rules alone.

ASP's aggregates and conditional literals are lowered in its own package, which has its order of
terms.
"""
