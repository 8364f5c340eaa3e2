apiVersion: v1
kind: Namespace
metadata:
  name: stemline
  labels:
    pod-security.kubernetes.io/enforce: restricted
