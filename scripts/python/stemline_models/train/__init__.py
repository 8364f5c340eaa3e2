"""Trains a small model on a dataset's shards, and exports it for Stemline."""
