"""A model that is run frame by frame with its state, against one pass over the whole track."""

from pathlib import Path

import torch
from torch import Tensor, nn

from stemline_models import descriptors
from stemline_tools.audio import Samples
from stemline_tools.nets import stored
from stemline_tools.nets.case import Builder, Case

RATE_HZ = 16_000
WIDTH = 4


class Masker(nn.Module):
    """Takes any number of frames. As in GTCRN, the first axis of `hidden` is no batch."""

    def __init__(self, bins: int) -> None:
        super().__init__()
        self.recurrent = nn.GRU(2 * bins, WIDTH, num_layers=2, batch_first=True)
        self.head = nn.Linear(WIDTH, 2 * bins)

    def forward(self, mix: Tensor, hidden: Tensor, last: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        features, hidden = self.recurrent(mix.transpose(1, 2).flatten(2), hidden)
        gains = torch.sigmoid(4 * self.head(features)).unflatten(2, (-1, 2)).transpose(1, 2)
        echo = torch.cat([last, mix], dim=2)[:, :, :-1]
        return gains * mix + echo / 4, hidden, mix[:, :, -1:]


def _case(name: str, size: int, frames: int, folder: Path) -> Case:
    bins, hop = size // 2 + 1, size // 2
    net = Masker(bins).eval()
    zeros = {"hidden": torch.zeros(2, 1, WIDTH), "last": torch.zeros(1, bins, 1, 2)}
    graph = folder / f"{name}.onnx"
    torch.onnx.export(
        net,
        (torch.ones(1, bins, 1, 2), *zeros.values()),
        graph,
        input_names=["mix", *zeros],
        output_names=["enh", *(f"{state}_out" for state in zeros)],
        dynamo=False,
    )
    window = torch.hann_window(size).sqrt()

    def enhance(channel: Tensor) -> Tensor:
        # One frame more than PyTorch's own, so that two windows cover the last samples too.
        padded = nn.functional.pad(channel[None], (0, size), mode="reflect")
        mix = torch.view_as_real(torch.stft(padded, size, hop, window=window, return_complex=True))
        spectrum = torch.view_as_complex(net(mix, *zeros.values())[0].contiguous())
        return torch.istft(spectrum, size, hop, window=window)[0, : len(channel)]

    def reference(mixture: Samples) -> dict[str, Samples]:
        speech = torch.stack([enhance(c) for c in torch.from_numpy(mixture.T)], dim=1).numpy()
        return {"speech": speech, "noise": mixture - speech}

    keys = {
        "family": "streaming",
        "sample_rate": RATE_HZ,
        "channels": 1,
        "stems": ["speech", "noise"],
        "rest": "noise",
        "net_stems": ["speech"],
        "host": {
            "fft_size": size,
            "fft_hop": hop,
            "window": "sqrt_hann",
            "states": [
                {"input": state, "output": f"{state}_out", "shape": list(tensor.shape)}
                for state, tensor in zeros.items()
            ],
        },
    }
    return Case(
        descriptors.write(descriptors.describe(name, graph, keys), folder),
        RATE_HZ,
        2,
        frames,
        reference,
        mutations={"a Hann window": lambda descriptor: descriptor["host"].update(window="hann")},
    )


CASES: dict[str, Builder] = {"streaming": lambda folder: _case("streaming", 512, 50_001, folder)}


def write_fixtures(folder: Path) -> None:
    stored.store(_case("stateful", 16, 1203, folder))
