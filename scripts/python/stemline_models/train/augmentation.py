"""Augments a batch of stems, given as [batch, stem, channel, sample].

The augmentations stored in a dataset are fixed, and training repeats a small dataset many times.
These augmentations are drawn again at each step, so that the model cannot learn to recognize a stem
by the sound of a few microphones and rooms.
"""

import torch
from torch import Tensor
from torch.nn import functional

EQ_BANDS = 9
EQ_RANGE_DB = 7
MONO_PROBABILITY = 0.25
REVERB_PROBABILITY = 0.5
REVERB_DECAY_SAMPLES = (1500, 12_000)  # The range of the time to decay by a factor of e.


def shuffle_stems(stems: Tensor) -> Tensor:
    """Remixes the batch, so that each stem of an example comes from a different example."""
    return torch.stack([stem.roll(index, 0) for index, stem in enumerate(stems.unbind(1))], 1)


def _random_eq(count: int, bins: int) -> Tensor:
    """Returns smooth equalizer curves over the top `EQ_BANDS` octaves, as [count, bin]."""
    knots = EQ_RANGE_DB * (2 * torch.rand(count, 1, EQ_BANDS) - 1)
    curves = functional.interpolate(knots, 256, mode="linear")[:, 0]
    octaves = torch.linspace(0, 1, bins).log2().clamp(min=-EQ_BANDS)
    return 10 ** (curves / 20)[:, (255 * (1 + octaves / EQ_BANDS)).long()]


def _random_reverb(count: int, channels: int, samples: int) -> Tensor:
    """Returns room impulse responses, as [count, channel, sample]."""
    decay = torch.empty(count, 1, 1).uniform_(*REVERB_DECAY_SAMPLES)
    tail = torch.arange(min(samples, 3 * REVERB_DECAY_SAMPLES[1]))
    wet = 0.6 * torch.rand(count, 1, 1) * (torch.rand(count, 1, 1) < REVERB_PROBABILITY)
    responses = torch.randn(count, channels, len(tail)) * torch.exp(-tail / decay)
    responses *= wet * (2 / decay).sqrt()
    responses[..., 0] = 1
    return responses


def add_random_effects(stems: Tensor) -> Tensor:
    """Applies a random downmix to mono, equalizer and reverb to each stem."""
    flat = stems.flatten(0, 1)
    count, channels, samples = flat.shape
    flat = torch.where(torch.rand(count, 1, 1) < MONO_PROBABILITY, flat.mean(1, keepdim=True), flat)
    spectra = torch.fft.rfft(flat) * torch.fft.rfft(
        _random_reverb(count, channels, samples), samples
    )
    spectra *= _random_eq(count, spectra.shape[-1])[:, None]
    return torch.fft.irfft(spectra, samples).view_as(stems)
