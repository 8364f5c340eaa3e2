"""Tools that need PyTorch: exporters of checkpoints, and parity with the nets' own code."""
