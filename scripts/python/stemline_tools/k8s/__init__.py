"""Checks of k8s/ and conf/flink that need no cluster and no container engine."""
