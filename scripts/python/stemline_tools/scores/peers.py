"""Computes the scores other than BSS Eval with their reference packages."""

import pyloudnorm
import torch
from torch_l1_snr import L1SNRLoss, STFTL1SNRDBLoss, dbrms
from torchmetrics.functional.audio import (
    scale_invariant_signal_distortion_ratio,
    signal_noise_ratio,
)

from stemline_tools.scores.museval_command import Scores, Signal, finite

BLOCK_S = 0.4  # Of BS.1770.


def lufs(signal: Signal, rate_hz: int) -> float | None:
    if len(signal) < BLOCK_S * rate_hz:
        return None
    return finite(pyloudnorm.Meter(rate_hz).integrated_loudness(signal))


def l1_scores(reference: Signal, estimate: Signal) -> Scores:
    """A score is the negative of its loss."""
    truth, guess = (
        torch.from_numpy(signal.T.copy()).float()[None] for signal in (reference, estimate)
    )
    return {
        "l1_snr": -float(L1SNRLoss("time")(guess, truth)),
        "stft_l1_snr": -float(STFTL1SNRDBLoss("stft")(guess, truth)),
        "level_error_db": abs(float(dbrms(guess) - dbrms(truth))),
    }


def plain_scores(reference: Signal, estimate: Signal, mixture: Signal) -> Scores:
    truth, guess, mix = (
        torch.from_numpy(signal.T.copy()) for signal in (reference, estimate, mixture)
    )
    si_sdr, mixtures = (
        float(scale_invariant_signal_distortion_ratio(signal.flatten(), truth.flatten()))
        for signal in (guess, mix)
    )
    window = torch.hann_window(2048, dtype=torch.float64)
    wanted, got = (
        torch.stft(signal, 2048, 512, window=window, return_complex=True).abs()
        for signal in (truth, guess)
    )
    return {
        "sdr": float(signal_noise_ratio(guess.flatten(), truth.flatten())),
        "si_sdr": si_sdr,
        "si_sdr_gain": si_sdr - mixtures,
        "spectral_convergence": float((wanted - got).norm() / wanted.norm()),
        "log_magnitude_distance": float(
            (wanted.clamp(min=1e-4).log() - got.clamp(min=1e-4).log()).abs().mean()
        ),
    }
