"""Loads and exports the models of the MSST (Music Source Separation Training) package."""

import argparse
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from stemline_models import descriptors
from stemline_models.export import _checkpoints
from stemline_models.graph import OPSET

LARGEST_GRAPH_BYTES = 2**31  # Protocol Buffers' limit.


class SumOfBands(nn.Module):
    """Weights the bands' masks, [batch, frame, row, 2], and adds up the rows of each bin."""

    def __init__(self, bins: Sequence[int], weights: Tensor) -> None:
        super().__init__()
        rows: list[list[int]] = [[] for _ in range(max(bins) + 1)]
        for row, target in enumerate(bins):
            rows[target].append(row)
        # A scatter is not deterministic on a GPU. So each bin gathers its first row, then its
        # second row, and so on. A bin with no more rows gathers row 0 with a weight of zero.
        depth = max(map(len, rows))
        self.rows = torch.tensor(
            [[*bin_rows, *[0] * (depth - len(bin_rows))] for bin_rows in rows]
        ).T
        real = torch.arange(depth)[:, None] < torch.tensor([len(bin_rows) for bin_rows in rows])
        self.weights = (weights.float()[self.rows] * real)[..., None]

    def forward(self, masks: Tensor) -> Tensor:
        return sum(
            masks.index_select(2, rows) * weights
            for rows, weights in zip(self.rows, self.weights, strict=True)
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "checkpoint", metavar="CHECKPOINT", type=Path, help="the PyTorch file with the weights"
    )
    parser.add_argument(
        "--segment",
        type=float,
        metavar="SECONDS",
        help="the chunk length (default: the model's setting)",
    )


def load(build: Callable[..., nn.Module], keys: Mapping[str, Any], checkpoint: Path) -> nn.Module:
    """Builds a model and loads a checkpoint's weights, without running code from the file."""
    try:
        model = build(**keys)
    except Exception as error:  # The constructors raise many different types of error.
        raise ValueError(
            f"Cannot build a {build.__name__} from the configuration: {error!r}"
        ) from error
    state = _checkpoints.read(checkpoint, ())
    for wrapper in ("state", "state_dict", "model_state_dict"):
        state = state.get(wrapper, state)
    # Lightning stores the weights under `model`, beside its losses. DataParallel and torch.compile
    # also add prefixes to the names.
    if any(name.startswith("model.") for name in state):
        state = {name: value for name, value in state.items() if name.startswith("model.")}
    try:
        model.load_state_dict(
            {re.sub(r"^(model\.|module\.)+|_orig_mod\.", "", k): v for k, v in state.items()}
        )
    except RuntimeError as error:
        raise ValueError(
            f"{checkpoint} does not match the configuration. Pass the --config that it was"
            f" trained with. {str(error)[:400]}"
        ) from error
    return model.eval()


def write(core: nn.Module, keys: Mapping[str, Any], arguments: argparse.Namespace) -> Path:
    """Writes the graph and the descriptor of a model of the family `spectral`.

    `core` takes a spectrum in the interleaved layout and returns masks.
    """
    if sum(weight.nbytes for weight in core.parameters()) >= LARGEST_GRAPH_BYTES:
        raise ValueError("The model's weights exceed the 2 GB limit of an ONNX file.")
    host = {"layout": "interleaved", "output": "mask", **keys["host"]}
    frames = host["chunk_samples"] // host["fft_hop"] + 1
    graph = arguments.output / f"{arguments.name}.onnx"
    trace(core, (1, keys["channels"] * host["bins"], frames, 2), ("spec", "mask"), graph)
    descriptor = descriptors.describe(
        arguments.name, graph, {"family": "spectral", **keys, "host": host}
    )
    return descriptors.write(descriptor, arguments.output)


def trace(model: nn.Module, shape: Sequence[int], io_names: tuple[str, str], graph: Path) -> None:
    """Writes the graph of a model with one input, one output and a dynamic batch size."""
    with torch.no_grad(), warnings.catch_warnings():
        # The tracer warns about each size that it makes constant. Only the batch size must vary.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            model.eval(),
            (torch.ones(*shape),),
            graph,
            input_names=[io_names[0]],
            output_names=[io_names[1]],
            dynamic_axes={name: {0: "batch"} for name in io_names},
            opset_version=OPSET,
            dynamo=False,
        )
