"""The unit tests that need PyTorch. Run them with `scripts/tool test --torch`."""
