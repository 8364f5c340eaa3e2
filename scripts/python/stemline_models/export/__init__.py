"""One module for each kind of checkpoint. Each has `add_arguments(parser)` and `run(arguments)`."""
