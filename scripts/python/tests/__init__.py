"""Unit tests of `stemline_models`. Run them with `scripts/tool test`."""
