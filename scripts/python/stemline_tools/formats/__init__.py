"""Generators of the catalogs that the Java tests read. Each module has a `write` function."""
