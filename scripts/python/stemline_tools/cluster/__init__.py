"""The local cluster as the checks drive it, and the scenarios that they run on it."""
