"""The training losses and the validation score. Stems are [batch, stem, channel, sample]."""

from collections.abc import Callable, Iterable

import torch
from torch import Tensor
from torch_l1_snr import L1SNRDBLoss, L1SNRLoss, MultiL1SNRDBLoss

from stemline_models.train import processing
from stemline_models.train.unet import UNet

LOSSES: dict[str, Callable[[], Callable[[Tensor, Tensor], Tensor]]] = {
    "l1-snr": lambda: L1SNRLoss("l1-snr"),
    "l1-snr-db": lambda: L1SNRDBLoss("l1-snr-db"),
    "multi-l1-snr-db": lambda: MultiL1SNRDBLoss("multi-l1-snr-db"),
    "l1": torch.nn.L1Loss,
}


def estimates_and_references(model: UNet, stems: Tensor) -> tuple[Tensor, Tensor]:
    """Mixes the stems and separates the mixture, at the input level that Stemline will use."""
    stems = stems * processing.level_gain(stems.sum(1))[:, None]
    estimates = processing.istft(processing.apply_masks(model, processing.stft(stems.sum(1))))
    return estimates, stems[..., processing.HOP : -processing.HOP]


def concatenate_examples(stems: Tensor) -> Tensor:
    """Joins a batch's examples in time, as [stem, channel, sample].

    The losses are ratios. A separate ratio for each example would reward a silent stem so highly
    that the model would learn to output only silence.
    """
    return stems.permute(1, 2, 0, 3).flatten(2)


@torch.no_grad()
def sdr_db(model: UNet, batches: Iterable[Tensor], device: str) -> Tensor:
    """Returns each stem's signal-to-distortion ratio (SDR) over all examples together.

    An example in which the stem is silent has no SDR by itself, but its error still counts.
    """
    energy = error = torch.zeros(model.stems)
    for stems in batches:
        estimates, references = estimates_and_references(model.eval(), stems.to(device))
        energy = energy + references.square().sum((0, 2, 3)).cpu()
        error = error + (estimates - references).square().sum((0, 2, 3)).cpu()
    return 10 * torch.log10(energy / error)
