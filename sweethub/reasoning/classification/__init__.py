"""The class hierarchy of an ontology, by a calculus that is itself a rule set."""
