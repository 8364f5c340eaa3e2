"""The tools that make models for Stemline: `scripts/tool export` and `scripts/tool train`.

Both write an ONNX graph and a descriptor, which is the JSON file that tells Stemline how to run the
graph. This package never imports `stemline_tools`, which holds the project's checks and generators.
"""
