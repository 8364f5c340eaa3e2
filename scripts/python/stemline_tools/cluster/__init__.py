"""Controls the local Flink cluster, and runs test scenarios on it."""
