"""Compares each model family with its reference implementation, and writes test models."""
