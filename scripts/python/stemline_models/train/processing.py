"""The pre- and post-processing of Stemline's model family `magnitude`, written in PyTorch."""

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
    """Returns the number of samples that `frames` consecutive STFT frames cover."""
    return (frames - 1) * HOP + FFT


def level_gain(signal: Tensor) -> Tensor:
    """Returns the gains that bring [..., channel, sample] to an RMS level of `LEVEL_DB`."""
    rms = signal.square().mean((-2, -1), keepdim=True).sqrt()
    return torch.where(rms < 1e-8, 1, 10 ** (LEVEL_DB / 20) / rms)


def stft(signal: Tensor) -> Tensor:
    """Returns the short-time Fourier transform (STFT) of [..., sample], as [..., frame, bin]."""
    return torch.fft.rfft(signal.unfold(-1, FFT, HOP) * torch.hann_window(FFT).to(signal))


def istft(frames: Tensor) -> Tensor:
    """Inverts `stft`, except for the first and last hop, which only one frame covers."""
    window = torch.hann_window(FFT).to(frames.real)
    pieces = torch.fft.irfft(frames) * window
    summed = pieces[..., :-1, HOP:] + pieces[..., 1:, :HOP]
    return (summed / (window[:HOP].square() + window[HOP:].square())).flatten(-2)


def apply_masks(model: UNet, mixture: Tensor, gain: Tensor | float = 1) -> Tensor:
    """Returns the stems' STFTs, as [batch, stem, channel, frame, bin].

    `mixture` is the mixture's STFT, as [batch, channel, frame, bin]. The bins above `BINS` get the
    mean of the mask.
    """
    low = model.masks(mixture[..., :BINS].abs() * gain)
    high = low.mean(-1, keepdim=True).expand(*low.shape[:-1], mixture.shape[-1] - BINS)
    return torch.cat([low, high], -1) * mixture[:, None]


@torch.no_grad()
def separate(model: UNet, track: Tensor) -> Tensor:
    """Separates a track [channel, sample] into [stem, channel, sample], one chunk at a time."""
    length, step = track.shape[-1], CHUNK_FRAMES * HOP
    padded = functional.pad(track, (FFT, step + FFT))
    chunks = []
    for start in range(0, FFT + length, step):
        end = start + samples_covered(CHUNK_FRAMES)
        gain = level_gain(track[:, max(0, start - FFT) : end - FFT])
        chunks.append(apply_masks(model, stft(padded[None, :, start:end]), gain)[0])
    spectra = functional.pad(torch.cat(chunks, -2), (0, 0, 0, 1))
    return istft(spectra)[..., FFT - HOP :][..., :length]
