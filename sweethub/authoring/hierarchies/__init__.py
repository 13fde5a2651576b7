"""Showing a class hierarchy, and explaining a subsumption."""
