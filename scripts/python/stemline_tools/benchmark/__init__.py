"""Races between Stemline and its peers, as whole processes on the same cores."""
