"""The exporters, with one public module for each kind of checkpoint.

To add a kind, add a module with `add_arguments(parser)` and `run(arguments)`, which returns the
descriptor's path. `scripts/tool export` finds the module by its file name.
"""
