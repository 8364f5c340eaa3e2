"""The error that the trainer reports without a stack trace."""


class TrainingError(Exception):
    """A dataset or checkpoint cannot be used. The message says why."""
