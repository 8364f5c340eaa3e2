"""Seeded synthesis of a sung voice and a band, for audio that is free of anyone's rights."""
