"""Ultimate Vocal Remover's MDX-Net: five levels that grow by 48 channels, with batch norms."""

from pathlib import Path

import torch
from audio_separator.separator.uvr_lib_v5.mdxnet import ConvTDFNet
from torch import nn

from stemline_models.descriptors import Descriptor
from stemline_tools.audio import decode
from stemline_tools.repository import ROOT

OPSET = 13
CALIBRATION_CLIP = ROOT / "conf/example/mixtures/morning-train.flac"
CALIBRATION_FRAMES = 64


def write(descriptor: Descriptor, graph: Path) -> None:
    host = descriptor["host"]
    size, hop, bins = host["fft_size"], host["fft_hop"], host["bins"]
    frames = host["chunk_samples"] // hop + 1
    shape = {"dim_c": 4, "dim_f": bins, "dim_t": frames}
    layers = {"num_blocks": 11, "l": 3, "g": 48, "k": 3, "bn": 8, "bias": False}
    net = ConvTDFNet("", 0, "rmsprop", n_fft=size, hop_length=hop, overlap=0, **shape, **layers)
    with torch.no_grad():
        _calibrate(net, size, hop, bins)
        torch.onnx.export(
            net.eval(),
            (torch.zeros(1, *shape.values()),),
            graph,
            input_names=["input"],
            output_names=["output"],
            dynamic_axes={port: {0: "batch_size"} for port in ("input", "output")},
            opset_version=OPSET,
            dynamo=False,
        )


def _calibrate(net: nn.Module, size: int, hop: int, bins: int) -> None:
    """Sets the batch norms from loud music, so that random weights neither vanish nor overflow."""
    clip = torch.from_numpy(decode(CALIBRATION_CLIP, "-ar", "44100", "-ac", "2").samples.T.copy())
    window = torch.hann_window(size)
    spectrum = torch.stft(
        4 * clip / clip.abs().max(), size, hop, window=window, return_complex=True
    )
    planes = torch.view_as_real(spectrum[:, :bins, :CALIBRATION_FRAMES]).permute(0, 3, 1, 2)
    for module in net.modules():
        if isinstance(module, nn.BatchNorm2d):
            module.momentum = 1
            # Without these, the exporter would store equal vectors only once.
            nn.init.uniform_(module.weight, 0.7, 1.3)
            nn.init.normal_(module.bias, 0, 0.1)
    net.train()(planes.reshape(1, 4, bins, CALIBRATION_FRAMES))
