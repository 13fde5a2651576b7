"""RDF terms, triples and syntaxes, shared by every format that is built on RDF."""
