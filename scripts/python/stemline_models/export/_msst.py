"""What the exporters of nets in MSST's package share: configurations, checkpoints and masks."""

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
        # A scatter would add in no fixed order on a GPU. So each bin gathers its first row, then
        # its second, and one that has run out of them takes row 0 with no weight.
        depth = max(map(len, rows))
        self.rows = torch.tensor([[*own, *[0] * (depth - len(own))] for own in rows]).T
        real = torch.arange(depth)[:, None] < torch.tensor([len(own) for own in rows])
        self.weights = (weights.float()[self.rows] * real)[..., None]

    def forward(self, masks: Tensor) -> Tensor:
        return sum(
            masks.index_select(2, rows) * weights
            for rows, weights in zip(self.rows, self.weights, strict=True)
        )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("checkpoint", metavar="CHECKPOINT", type=Path)
    parser.add_argument(
        "--segment", type=float, metavar="SECONDS", help="a chunk's length, if not the net's own"
    )


def load(build: Callable[..., nn.Module], keys: Mapping[str, Any], checkpoint: Path) -> nn.Module:
    """Builds a net, and gives it a checkpoint's weights without running any code from the file."""
    try:
        net = build(**keys)
    except Exception as error:  # The constructors refuse with assertions and errors of their own.
        raise ValueError(f"The configuration makes no {build.__name__}: {error!r}") from error
    state = _checkpoints.read(checkpoint, ())
    for wrapper in ("state", "state_dict", "model_state_dict"):
        state = state.get(wrapper, state)
    # Lightning keeps the net under `model`, beside its losses. DataParallel and torch.compile
    # add a level of their own to the names.
    if any(name.startswith("model.") for name in state):
        state = {name: value for name, value in state.items() if name.startswith("model.")}
    try:
        net.load_state_dict(
            {re.sub(r"^(model\.|module\.)+|_orig_mod\.", "", k): v for k, v in state.items()}
        )
    except RuntimeError as error:
        raise ValueError(
            f"{checkpoint} does not fit the configuration. Give the one that it was trained with."
            f" {str(error)[:400]}"
        ) from error
    return net.eval()


def write(core: nn.Module, keys: Mapping[str, Any], arguments: argparse.Namespace) -> Path:
    """Writes a spectral model whose `core` takes the interleaved layout and gives masks."""
    if sum(weight.nbytes for weight in core.parameters()) >= LARGEST_GRAPH_BYTES:
        raise ValueError("The net has over 2 GB of weights, more than one ONNX file holds.")
    host = {"layout": "interleaved", "output": "mask", **keys["host"]}
    frames = host["chunk_samples"] // host["fft_hop"] + 1
    graph = arguments.output / f"{arguments.name}.onnx"
    trace(core, (1, keys["channels"] * host["bins"], frames, 2), ("spec", "mask"), graph)
    descriptor = descriptors.describe(
        arguments.name, graph, {"family": "spectral", **keys, "host": host}
    )
    return descriptors.write(descriptor, arguments.output)


def trace(net: nn.Module, shape: Sequence[int], ports: tuple[str, str], graph: Path) -> None:
    """Writes the graph of a net with one input and one output, both with a free batch."""
    with torch.no_grad(), warnings.catch_warnings():
        # The tracer warns of each size that it fixes, and all but the batch are meant to be fixed.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            net.eval(),
            (torch.ones(*shape),),
            graph,
            input_names=[ports[0]],
            output_names=[ports[1]],
            dynamic_axes={port: {0: "batch"} for port in ports},
            opset_version=OPSET,
            dynamo=False,
        )
