"""The comparisons of each family. A case whose name ends in -full has the published size."""
