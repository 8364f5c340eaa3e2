# Lets a kustomization's `images` reach the FlinkDeployment.
images:
  - kind: FlinkDeployment
    path: spec/image
