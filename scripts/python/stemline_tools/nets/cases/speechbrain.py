"""A small model of SpeechBrain's sinc, Gabor, depthwise-separable and transposed convolutions."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import torch
from speechbrain.nnet.CNN import ConvTranspose1d, DepthwiseSeparableConv1d, GaborConv1d, SincConv
from torch import Tensor, nn

from stemline_models import descriptors
from stemline_models.export._waveform import trace
from stemline_tools.audio import Samples
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._waveform import reverse_stems, with_processing
from stemline_tools.nets.stored import store

RATE_HZ = 16_000
STEMS = ["speech", "noise"]
FILTERS = 8
KERNEL = 31
STRIDE = 4


class Net(nn.Module):
    """[batch, sample] to [batch, stem, sample]. In between, SpeechBrain has its channels last."""

    def __init__(self, real_numbers: bool) -> None:
        super().__init__()
        self.sinc = SincConv(FILTERS, KERNEL, in_channels=1, stride=STRIDE)
        self.gabor = GaborConv1d(
            FILTERS, KERNEL, STRIDE, in_channels=1, use_legacy_complex=real_numbers
        )
        self.mask = DepthwiseSeparableConv1d(2 * FILTERS, 5, (1, 100, 2 * FILTERS))
        self.decoder = ConvTranspose1d(
            len(STEMS), 2 * STRIDE, in_channels=2 * FILTERS, stride=STRIDE, bias=False
        )

    def forward(self, mix: Tensor) -> Tensor:
        # The Gabor filters have a far smaller gain, and would otherwise hardly count.
        features = torch.cat([self.sinc(mix), 10 * self.gabor(mix)], 2)
        stems = self.decoder(features * torch.sigmoid(self.mask(features)))
        return stems.transpose(1, 2)[:, :, : mix.shape[1]]


def _case(folder: Path) -> Case:
    net, exportable = Net(real_numbers=False).eval(), Net(real_numbers=True)
    exportable.load_state_dict(net.state_dict())
    graph = folder / "layers.onnx"
    trace(exportable, graph, [torch.randn(1, 400)], [torch.randn(2, 531)])
    keys = {
        "family": "waveform",
        "sample_rate": RATE_HZ,
        "channels": 1,
        "stems": STEMS,
        "rest": "noise",
        "host": {
            "chunk_samples": RATE_HZ,
            "lengths": {"least": KERNEL, "step": 1},
            "input_rank": 2,
            "output_rank": 3,
        },
    }
    descriptor = descriptors.write(descriptors.describe("layers", graph, keys), folder)

    def separate(samples: Samples) -> Mapping[str, Samples]:
        stems = net(torch.from_numpy(samples.T.copy()))
        return {stem: stems[:, index].numpy().T for index, stem in enumerate(STEMS)}

    mutations = {
        "the stems reversed": reverse_stems,
        "padding to a whole chunk": with_processing(lengths=None),
    }
    return Case(descriptor, RATE_HZ, 2, 11_003, separate, mutations=mutations, long_frames=100_003)


CASES: dict[str, Builder] = {"speechbrain": _case}


def write_fixtures(folder: Path) -> None:
    store(replace(_case(folder), frames=403))
