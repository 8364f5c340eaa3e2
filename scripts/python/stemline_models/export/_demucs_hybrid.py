"""Wraps the hybrid Demucs models so that they use no complex numbers, which ONNX lacks."""

import copy
import math

import torch
from torch import Tensor, nn
from torch.nn import functional

HOPS_PER_FRAME = 4
SQUARED_HANN_SUM = 1.5  # The sum over the four frames that overlap at any sample.


class Branches(nn.Module):
    """Maps samples and their spectrum to the outputs of the time and frequency branches."""

    def __init__(self, model: nn.Module) -> None:
        super().__init__()
        if not getattr(model, "hybrid", True):
            raise ValueError("an HDemucs with no time branch cannot be exported")
        if not model.cac and model.wiener_iters > 0:
            raise ValueError("a Demucs model with built-in Wiener filtering cannot be exported")
        self.model = copy.deepcopy(model)

    def forward(self, mix: Tensor, spectrum: Tensor) -> tuple[Tensor, Tensor]:
        model = self.model
        batch, _, bins, frames = spectrum.shape
        parts = spectrum.reshape(batch, model.audio_channels, 2, bins, frames)
        magnitude = (parts * parts).sum(2, keepdim=True).sqrt()
        estimates: list[Tensor] = []
        # With the STFT steps replaced, the model's `forward` returns only the time branch.
        model._spec = lambda _: None
        model._magnitude = lambda _: spectrum if model.cac else magnitude[:, :, 0]
        model._mask = lambda _, estimate: estimates.append(estimate)
        model._ispec = lambda *_: 0.0
        samples = model(mix)
        spectra = estimates[0]
        if not model.cac:
            spectra = spectra[:, :, :, None] * self._phase(parts, magnitude)[:, None]
        stems = len(model.sources)
        return samples, spectra.reshape(batch, stems, 2 * model.audio_channels, bins, frames)

    def _phase(self, parts: Tensor, magnitude: Tensor) -> Tensor:
        if self.model.wiener_iters < 0:
            return parts / (1e-8 + magnitude)
        angle_zero = torch.tensor([1.0, 0.0]).reshape(2, 1, 1)
        return torch.where(magnitude > 0, parts / magnitude.clamp(min=1e-30), angle_zero)


class WithStft(nn.Module):
    """An HTDemucs from samples to samples. The STFT and its inverse are matrix products."""

    def __init__(self, model: nn.Module, length: int) -> None:
        super().__init__()
        self.branches = Branches(model)
        self.channels, self.stems = model.audio_channels, len(model.sources)
        self.length, self.size, self.bins = length, model.nfft, model.nfft // 2
        self.hop = self.size // HOPS_PER_FRAME
        self.pad = (self.size - self.hop) // 2
        self.frames = math.ceil(length / self.hop)
        time = torch.arange(self.size, dtype=torch.float64)
        angles = -2 * math.pi / self.size * time[: self.bins, None] * time
        window = torch.hann_window(self.size, dtype=torch.float64) / math.sqrt(self.size)
        self.register_buffer("basis", (torch.cat([angles.cos(), angles.sin()]) * window).float())
        # Every bin except the first also counts for its negative frequency.
        counts = torch.full((2, self.bins), 2.0)
        counts[:, 0] = 1
        self.register_buffer("inverse_gains", counts.flatten() / SQUARED_HANN_SUM)

    def forward(self, mix: Tensor) -> Tensor:
        samples, spectra = self.branches(mix, self._transform(mix))
        return samples + self._invert(spectra)

    def _transform(self, mix: Tensor) -> Tensor:
        ends = (self.pad, self.pad + self.frames * self.hop - self.length)
        hops = functional.pad(mix, ends, "reflect").reshape(
            -1, self.frames + HOPS_PER_FRAME - 1, self.hop
        )
        frames = torch.cat([hops[:, i : i + self.frames] for i in range(HOPS_PER_FRAME)], 2)
        spectrum = self.basis @ frames.transpose(1, 2)
        return spectrum.reshape(-1, 2 * self.channels, self.bins, self.frames)

    def _invert(self, spectra: Tensor) -> Tensor:
        rows = spectra.reshape(-1, self.size, self.frames).transpose(1, 2) * self.inverse_gains
        quarters = (rows @ self.basis).split(self.hop, 2)
        hops = torch.stack(
            [
                functional.pad(quarter, (0, 0, i, HOPS_PER_FRAME - 1 - i))
                for i, quarter in enumerate(quarters)
            ]
        ).sum(0)
        samples = hops.flatten(1)[:, self.pad : self.pad + self.length]
        return samples.reshape(-1, self.stems, self.channels, self.length)
