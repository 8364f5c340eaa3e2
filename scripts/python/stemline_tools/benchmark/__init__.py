"""Benchmarks of Stemline and other separators (its peers), as processes on the same cores."""
