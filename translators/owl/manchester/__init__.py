"""OWL's Manchester syntax: the W3C's note, with what Protégé adds to it."""
