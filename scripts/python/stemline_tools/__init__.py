"""The project's checks and generators, for contributors. Run them with `scripts/tool NAME`.

The tools for users, which export and train models, are in the package `stemline_models`.
"""
