"""Kim's Mel-Band RoFormer, exported in the way of santiquiroz/port-bs-roformer-onnx.

That export has a fixed batch and length, attention as einsum and softmax, gated linear units as
slices, and a scatter that averages the overlapping bands.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
import yaml
from einops import rearrange
from msst.models.bs_roformer import MelBandRoformer
from torch import Tensor, nn

from stemline_models.descriptors import Descriptor

OPSET = 17
KIM = {"dim": 384, "depth": 6, "num_bands": 60, "dim_head": 64, "heads": 8}


class _GateBySlices(nn.Module):
    def forward(self, both: Tensor) -> Tensor:
        width = both.shape[-1] // 2
        return both[..., :width] * both[..., width:].sigmoid()


class _SpectrumToMask(nn.Module):
    def __init__(self, net: nn.Module) -> None:
        super().__init__()
        self.net = net
        for module in list(net.modules()):
            if hasattr(module, "flash"):
                module.flash = False
            if isinstance(module, nn.Sequential) and isinstance(module[-1], nn.GLU):
                module[-1] = _GateBySlices()

    def forward(self, spectrum: Tensor) -> Tensor:
        rows = self.net.freq_indices
        x = self.net.band_split(rearrange(spectrum[:, rows], "1 f t c -> 1 t (f c)"))
        for *_, over_time, over_bands in self.net.layers:
            x = over_time(rearrange(x, "b t f d -> (b f) t d"))
            x = over_bands(rearrange(x, "(b f) t d -> (b t) f d", b=1))
            x = rearrange(x, "(b t) f d -> b t f d", b=1)
        masks = torch.stack([head(x) for head in self.net.mask_estimators], dim=1)
        masks = rearrange(masks, "b n t (f c) -> b n f t c", c=2)
        sums = torch.zeros(*masks.shape[:2], *spectrum.shape[1:])
        sums.scatter_add_(2, rows.view(1, 1, -1, 1, 1).expand_as(masks), masks)
        return sums / rows.bincount().view(-1, 1, 1)


def write(descriptor: Descriptor, graph: Path, size: Mapping[str, Any] = KIM) -> None:
    """Also writes the checkpoint and the configuration that MSST runs."""
    host = descriptor["host"]
    keys = {
        **size,
        "stereo": True,
        "time_transformer_depth": 1,
        "freq_transformer_depth": 1,
        "mask_estimator_depth": 2,
        "sample_rate": descriptor["sample_rate"],
        "stft_n_fft": host["fft_size"],
        "stft_win_length": host["fft_size"],
        "stft_hop_length": host["fft_hop"],
    }
    net = MelBandRoformer(**keys).eval()
    for name, weights in net.named_parameters():
        if name.endswith("gamma"):
            nn.init.uniform_(weights, 0.7, 1.3)
    config = {
        "audio": {"sample_rate": descriptor["sample_rate"], "chunk_size": host["chunk_samples"]},
        "model": keys,
        "training": {"instruments": ["vocals", "other"], "target_instrument": "vocals"},
        "inference": {"num_overlap": round(1 / (1 - host["overlap"])), "batch_size": 1},
    }
    torch.save(net.state_dict(), graph.with_name(f"{descriptor['name']}.ckpt"))
    graph.with_name(f"{descriptor['name']}.yaml").write_text(yaml.dump(config))
    frames = host["chunk_samples"] // host["fft_hop"] + 1
    with torch.no_grad():
        torch.onnx.export(
            _SpectrumToMask(net).eval(),
            (torch.randn(1, 2 * host["bins"], frames, 2),),
            graph,
            input_names=["spec"],
            output_names=["mask"],
            opset_version=OPSET,
            dynamo=False,
        )
