"""Generators and checks for Stemline's developers. Run them with `scripts/tool NAME`."""
