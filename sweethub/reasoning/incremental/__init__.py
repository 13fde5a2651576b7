"""Keeping conclusions up to date while a knowledge base changes, for a `Session`."""
