"""Trains a small model on a dataset's shards, and exports the model for Stemline."""
