"""Rules as clauses, with the library of built-ins that a written program carries along."""
