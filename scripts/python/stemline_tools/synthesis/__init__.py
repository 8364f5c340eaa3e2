"""Deterministic synthesis of a singer and a band, for example audio that is free of copyright."""
