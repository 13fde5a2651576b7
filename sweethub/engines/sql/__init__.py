"""Rules as SQL: one compiler and one fixpoint driver, for every engine that speaks it."""
