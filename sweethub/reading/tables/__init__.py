"""What the readers of tables share: the meaning of a cell, and holding rows to a declaration."""
