"""The steps around the model, in PyTorch, as Stemline's family `magnitude` takes them."""

import torch
from torch import Tensor
from torch.nn import functional

from stemline_models.train.unet import SIZE_MULTIPLE, UNet

FFT = 2048
HOP = 1024
BINS = 512
CHUNK_FRAMES = 256
LEVEL_DB = -20
SETTINGS = {
    "fft_size": FFT,
    "fft_hop": HOP,
    "bins": BINS,
    "chunk_frames": CHUNK_FRAMES,
    "frame_multiple": SIZE_MULTIPLE,
    "level_db": LEVEL_DB,
    "mask_exponent": 1,
    "high_band": "mean",
}


def samples_covered(frames: int) -> int:
    """The samples that so many frames cover."""
    return (frames - 1) * HOP + FFT


def level_gain(signal: Tensor) -> Tensor:
    """The gains that bring [..., channel, sample] to the model's level."""
    rms = signal.square().mean((-2, -1), keepdim=True).sqrt()
    return torch.where(rms < 1e-8, 1, 10 ** (LEVEL_DB / 20) / rms)


def stft(signal: Tensor) -> Tensor:
    """[..., sample] to [..., frame, bin]."""
    return torch.fft.rfft(signal.unfold(-1, FFT, HOP) * torch.hann_window(FFT).to(signal))


def istft(frames: Tensor) -> Tensor:
    """The inverse, less the first and last hop, which only one frame covers."""
    window = torch.hann_window(FFT).to(frames.real)
    pieces = torch.fft.irfft(frames) * window
    summed = pieces[..., :-1, HOP:] + pieces[..., 1:, :HOP]
    return (summed / (window[:HOP].square() + window[HOP:].square())).flatten(-2)


def apply_masks(model: UNet, mixture: Tensor, gain: Tensor | float = 1) -> Tensor:
    """A mixture's spectra [batch, channel, frame, bin] to its stems', with one more dimension."""
    low = model.masks(mixture[..., :BINS].abs() * gain)
    high = low.mean(-1, keepdim=True).expand(*low.shape[:-1], mixture.shape[-1] - BINS)
    return torch.cat([low, high], -1) * mixture[:, None]


@torch.no_grad()
def separate(model: UNet, track: Tensor) -> Tensor:
    """A whole track [channel, sample] to [stem, channel, sample], a chunk at a time."""
    length, step = track.shape[-1], CHUNK_FRAMES * HOP
    padded = functional.pad(track, (FFT, step + FFT))
    chunks = []
    for start in range(0, FFT + length, step):
        end = start + samples_covered(CHUNK_FRAMES)
        gain = level_gain(track[:, max(0, start - FFT) : end - FFT])
        chunks.append(apply_masks(model, stft(padded[None, :, start:end]), gain)[0])
    whole = functional.pad(torch.cat(chunks, -2), (0, 0, 0, 1))
    return istft(whole)[..., FFT - HOP :][..., :length]
