"""Export a Conv-TasNet from an Asteroid model file, such as pytorch_model.bin."""

import argparse
from pathlib import Path
from typing import Any
from unittest import mock

import torch
from asteroid.models import ConvTasNet
from torch import Tensor, nn
from torch.nn import functional

from stemline_models import descriptors
from stemline_models.export import _checkpoints
from stemline_models.export._long_sums import standardize
from stemline_models.export._waveform import trace

CHUNK_S = 8
OVERLAP = 0.5  # Speakers keep their order across any pause that is shorter than the overlap.


class LevelMatched(nn.Module):
    """Maps [batch, 1, sample] to [batch, speaker, sample], and scales it as Asteroid does."""

    def __init__(self, model: nn.Module) -> None:
        super().__init__()
        self.model = model

    def forward(self, mix: Tensor) -> Tensor:
        model = self.model
        features = model.forward_encoder(mix)
        result = model.forward_decoder(model.apply_masks(features, model.forward_masker(features)))
        result = functional.pad(result, (0, model.encoder.stride))[:, :, : mix.shape[-1]]
        level = result.abs().sum((1, 2), keepdim=True).clamp(min=1e-20)
        return result * (mix.abs().sum((1, 2), keepdim=True) / level)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("checkpoint", metavar="FILE", type=Path, help="the Asteroid model file")
    parser.add_argument(
        "--sample-rate", type=int, help="the sample rate in Hz, if the file does not store it"
    )
    parser.add_argument(
        "--speaker-scale",
        choices=["mixture", "overlap"],
        default="mixture",
        help="scale each chunk's speakers to match the mixture, or the overlap with the previous"
        " chunk (default: mixture)",
    )


def run(arguments: argparse.Namespace) -> Path:
    model = _load(arguments.checkpoint, arguments.sample_rate)
    rate_hz, kernel = int(model.sample_rate), model.encoder.filterbank.kernel_size
    graph = arguments.output / f"{arguments.name}.onnx"
    example, other = torch.randn(1, 1, 40 * kernel), torch.randn(2, 1, 53 * kernel + 1)
    with (
        # Asteroid would compile its helpers with TorchScript, which PyTorch no longer has.
        mock.patch("torch.jit.script", lambda function: function, create=True),
        mock.patch("asteroid.masknn.norms.z_norm", standardize),
    ):
        trace(LevelMatched(model), graph, [example], [other])
    keys = {
        "family": "waveform",
        "sample_rate": rate_hz,
        "channels": 1,
        **_stems(model.masker.n_src),
        "host": {
            "chunk_samples": CHUNK_S * rate_hz,
            "overlap": OVERLAP,
            "window": "triangular",
            "lengths": {"least": 2 * kernel, "step": 1},
            "output_rank": 3,
            "speaker_scale": arguments.speaker_scale,
        },
    }
    return descriptors.write(descriptors.describe(arguments.name, graph, keys), arguments.output)


def _stems(speakers: int) -> dict[str, Any]:
    if speakers == 1:
        return {"stems": ["speech", "noise"], "net_stems": ["speech"], "rest": "noise"}
    return {"stems": [f"speaker{i + 1}" for i in range(speakers)], "rest": f"speaker{speakers}"}


def _load(file: Path, rate_hz: int | None) -> nn.Module:
    package = _checkpoints.read(file, ["model_name", "model_args", "state_dict"])
    if package["model_name"] != "ConvTasNet":
        raise ValueError(f"{file} contains a {package['model_name']}, not a ConvTasNet.")
    if rate_hz is not None:
        package["model_args"]["sample_rate"] = rate_hz
    if not package["model_args"].get("sample_rate"):
        raise ValueError(f"{file} does not store its sample rate. Set it with --sample-rate.")
    try:
        return ConvTasNet.from_pretrained(package).eval()
    except (RuntimeError, TypeError) as error:
        raise ValueError(f"the weights in {file} do not match its settings: {error}") from error
