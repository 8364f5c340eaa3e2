"""A U-Net that divides each bin of a mixture's magnitude spectrogram among the stems."""

from itertools import pairwise

import torch
from torch import Tensor, nn

LEVELS = 5
SIZE_MULTIPLE = 2**LEVELS  # The numbers of frames and bins must be multiples of this.


def _with_norm_and_activation(layer: nn.Module, width: int) -> nn.Module:
    return nn.Sequential(layer, nn.BatchNorm2d(width), nn.LeakyReLU(0.1))


class UNet(nn.Module):
    """Maps magnitudes [batch, channel, frame, bin] to [batch, stem, channel, frame, bin]."""

    def __init__(self, stems: int, channels: int, width: int) -> None:
        super().__init__()
        self.stems = stems
        widths = [min(width << level, 8 * width) for level in range(LEVELS)]
        # An extra input channel tells the convolutions each bin's frequency.
        inputs = [channels + 1, *widths]
        self.down = nn.ModuleList(
            _with_norm_and_activation(nn.Conv2d(a, b, 4, stride=2, padding=1), b)
            for a, b in pairwise(inputs)
        )
        self.middle = _with_norm_and_activation(
            nn.Conv2d(widths[-1], widths[-1], 3, padding=1), widths[-1]
        )
        self.up = nn.ModuleList(
            _with_norm_and_activation(nn.ConvTranspose2d(2 * b, a, 4, stride=2, padding=1), a)
            for a, b in reversed(list(pairwise([width // 2, *widths])))
        )
        self.last = nn.Conv2d(width // 2 + channels + 1, stems * channels, 1)

    def masks(self, magnitudes: Tensor) -> Tensor:
        frequency = torch.ones_like(magnitudes[:, :1]).cumsum(3).log() / 3 - 1
        first = torch.cat([magnitudes.log1p(), frequency], 1).contiguous(
            memory_format=torch.channels_last
        )
        skips = [first]
        for layer in self.down:
            skips.append(layer(skips[-1]))
        value = self.middle(skips[-1])
        for layer in self.up:
            value = layer(torch.cat([value, skips.pop()], 1))
        logits = self.last(torch.cat([value, first], 1))
        return torch.stack(logits.chunk(self.stems, 1), 1).softmax(1)

    def forward(self, magnitudes: Tensor) -> Tensor:
        return self.masks(magnitudes) * magnitudes[:, None]
