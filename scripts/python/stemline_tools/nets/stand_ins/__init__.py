"""Graphs with the architecture, size and export of the published files, and seeded weights."""
