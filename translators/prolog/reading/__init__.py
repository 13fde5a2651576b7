"""Clauses as rules: what each predicate means for each way in which it is called."""
