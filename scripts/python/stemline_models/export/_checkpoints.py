"""Reads a PyTorch file without running code from it."""

import pickle
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch

# Training scores are often stored as NumPy's scalars, under the name that NumPy 1 or 2 gives them.
_SCALAR: Any = np.float64(0).__reduce__()[0]
_SAFE_GLOBALS = [
    _SCALAR,
    (_SCALAR, "numpy.core.multiarray.scalar"),
    np.dtype,
    np.dtypes.Float32DType,
    np.dtypes.Float64DType,
    torch.torch_version.TorchVersion,
]


def read(file: Path, keys: Sequence[str], classes: Sequence[object] = ()) -> dict[str, Any]:
    """Returns the file's dictionary, which must contain `keys`.

    Besides tensors and plain values, the file may contain only instances of `classes`.
    """
    try:
        with torch.serialization.safe_globals([*_SAFE_GLOBALS, *classes]):
            content = torch.load(file, map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, IndexError, KeyError) as error:
        raise ValueError(
            f"{file} is damaged, or contains objects other than a model's weights and settings. "
            f"Save it again with only {', '.join(keys) or 'its state_dict'}."
        ) from error
    if not isinstance(content, dict) or not set(keys) <= set(content):
        raise ValueError(
            f"{file} is a different kind of checkpoint. "
            f"It must contain {', '.join(keys) or 'weights'}."
        )
    return content
